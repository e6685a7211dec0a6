"""Runs the sweep's tasks through joblib, on whichever backend the user has configured.

A *job* is the user's whole call. A *task* is one call of a function; in the sweep, for one simplex of the
nerve. A *wave* is a set of tasks that can run in any order, and a *batch* the tasks that joblib gets at once.
"""

from mv_backend.kernels.interrupts import check as check_cancelled

from .backends import count_workers, worker_size, workers_are_local
from .memory import free_memory
from .pool import Workers
from .tasks import Task

__all__ = [
    "Task",
    "Workers",
    "check_cancelled",
    "count_workers",
    "free_memory",
    "worker_size",
    "workers_are_local",
]
