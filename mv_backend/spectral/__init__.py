"""The pages, differentials and extensions of the persistent Mayer-Vietoris spectral sequence.

"The paper" is Álvaro Torras Casas, Distributing Persistent Homology via Spectral Sequences. The sections,
definitions, propositions and equations that are cited here are its own.
"""

from mv_backend.spectral.entry import Entry
from mv_backend.spectral.extension import Extension
from mv_backend.spectral.page import Page
from mv_backend.spectral.sequence import SpectralSequence

__all__ = ["Entry", "Extension", "Page", "SpectralSequence"]
