"""Stand-ins for GUDHI, ripser.py and GUDHI's scikit-learn transformers.

Import `mv_backend.adapters.gudhi`, `mv_backend.adapters.ripser` or `mv_backend.adapters.sklearn`.
Only the first needs the library that it stands in for.
"""
