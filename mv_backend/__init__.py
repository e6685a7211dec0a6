"""Exact persistent homology, patch by patch, glued by the Mayer-Vietoris spectral sequence."""

import pkgutil

# Python started in a checkout finds this folder first; the compiled modules are in the installed one.
__path__ = pkgutil.extend_path(__path__, __name__)
