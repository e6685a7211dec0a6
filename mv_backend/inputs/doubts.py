"""The warning for input that has two meanings."""

import inspect
import warnings


def warn_of_doubt(message: str) -> None:
    """Warn at the user's own line, however deep in this package the input is read."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("mv_backend."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
