"""The sweep: a reduction for each simplex of the nerve, and the complex that glues their results.

"The paper" is Álvaro Torras Casas, Distributing Persistent Homology via Spectral Sequences. The sections,
definitions, propositions and equations that are cited here are its own.
"""

from .glue import GluedComplex
from .logistics.tree import choose_tree
from .plan import ComplexLike, Plan, make_plan
from .run import Sweep, Swept, run_sweep, run_tree

__all__ = [
    "ComplexLike",
    "GluedComplex",
    "Plan",
    "Sweep",
    "Swept",
    "choose_tree",
    "make_plan",
    "run_sweep",
    "run_tree",
]
