"""The compiled loops. The folder `x` is the module `_x`, which `_x.pyi` describes."""

import pkgutil

# Python started in a checkout finds this folder first; the compiled modules are in the installed one.
__path__ = pkgutil.extend_path(__path__, __name__)
