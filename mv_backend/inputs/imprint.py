"""A short record of an array that is still the user's, by which a later change of it is noticed."""

import numpy as np

from mv_backend._arrays import Numbers

#: So much is read in about a tenth of a millisecond. Of a larger array, this much is read in some runs.
MOST_BYTES, RUNS = 1 << 21, 16
#: Words are added up in this many sums. It is a prime, so that moving rows about changes them.
SUMS = 1021


def imprint(array: object) -> bytes:
    """Empty for what is not a NumPy array, and may be slow to read."""
    if not isinstance(array, np.ndarray):
        return b""
    if array.nbytes <= 16 * SUMS:
        return array.tobytes()
    if array.nbytes <= MOST_BYTES:
        return _sums(array)
    entries = array.ravel("K") if array.flags.forc else array.flat
    # Entries that do not lie side by side are many times as slow to read.
    length = MOST_BYTES // (RUNS * array.itemsize * (1 if array.flags.forc else 16))
    starts = np.linspace(0, array.size - length, RUNS).astype(np.int64).tolist()
    return _sums(np.concatenate([entries[start : start + length] for start in starts]))


def _sums(array: Numbers) -> bytes:
    """The last words are kept as they are, since changes of sign can cancel in a sum."""
    content = np.ascontiguousarray(array.ravel("K")).view(np.uint8)
    summed = (len(content) // (8 * SUMS) - 1) * 8 * SUMS
    sums = content[:summed].view(np.uint64).reshape(-1, SUMS).sum(axis=0)
    return bytes(sums.tobytes() + content[summed:].tobytes())
