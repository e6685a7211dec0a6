"""Persistence modules in barcode bases: vectors, morphisms, kernels, images, quotients and homology.

"The paper" is Álvaro Torras Casas, Distributing Persistent Homology via Spectral Sequences. The sections,
definitions, propositions and equations that are cited here are its own.
"""

from mv_backend.barcode.basis import BarcodeBasis
from mv_backend.barcode.morphism import Cokernel, Image, Kernel, Morphism
from mv_backend.barcode.operations import homology, image_kernel, quotient
from mv_backend.barcode.subquotient import Subquotient
from mv_backend.barcode.vector import BarcodeVector

__all__ = [
    "BarcodeBasis",
    "BarcodeVector",
    "Cokernel",
    "Image",
    "Kernel",
    "Morphism",
    "Subquotient",
    "homology",
    "image_kernel",
    "quotient",
]
