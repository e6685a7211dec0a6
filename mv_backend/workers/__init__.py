"""Runs tasks on whichever joblib backend the user has configured.

A *job* is the user's whole call, a *task* one call of a function, and a *batch* the tasks that a worker gets
at once. In a *graph*, tasks send *letters* to later ones, and each starts when all its letters are there. A
*wave* is a set of tasks that send none, and so can run in any order.
"""

from mv_backend.kernels.interrupts import check as check_cancelled

from .backends import count_workers, worker_size, workers_are_local
from .memory import free_memory
from .pool import Workers
from .tasks import CALLER, Task

__all__ = [
    "CALLER",
    "Task",
    "Workers",
    "check_cancelled",
    "count_workers",
    "free_memory",
    "worker_size",
    "workers_are_local",
]
