"""Drop-in replacements for GUDHI, ripser.py and GUDHI's scikit-learn transformers.

Import `mv_backend.adapters.gudhi`, `mv_backend.adapters.ripser` or `mv_backend.adapters.sklearn`.
Only the first needs the library that it stands in for. To switch code that you cannot edit, call `patch`.
"""

from mv_backend.adapters._patch import patch, unpatch
from mv_backend.stored.old_names import old_module as _old_module

__all__ = ["patch", "unpatch"]

# Pickles of cubical complexes from release 0.1.0 name these.
_old_module(f"{__name__}._barcode", ["Barcode"])
_old_module(f"{__name__}._grid", ["Grid", "SubdividedGrid"])
