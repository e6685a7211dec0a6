"""The exact ways to a complex's bars. `choose.py` is the one table that says which of them runs."""

from .choose import forecast, solve
from .job import Job
from .protocol import Answer, Solution

__all__ = ["Answer", "Job", "Solution", "forecast", "solve"]
