"""Submits large pieces to Dask without its warning about large graphs."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import dask
from dask.utils import parse_bytes

_THRESHOLD = "distributed.admin.large-graph-warning-threshold"
#: Dask's configuration belongs to the whole process, so only one thread at a time changes and restores it.
_configuration = threading.Lock()


@contextmanager
def allowing(size: int) -> Iterator[None]:
    """Raise the warning's threshold for the moment of a submission, if one of `size` bytes needs that."""
    with _configuration:
        # Half of the threshold is left for what Dask wraps around the batch.
        is_small = 2 * size < parse_bytes(dask.config.get(_THRESHOLD))
        with nullcontext() if is_small else dask.config.set({_THRESHOLD: "1 PB"}):
            yield
