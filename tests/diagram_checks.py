"""The one comparison of diagrams. It keeps each birth with its death."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching


def assert_same_diagrams(found, expected, *, rtol=0.0, atol=0.0, any_order=False, slivers=False):
    """Two results, or two lists with a diagram for each dimension, have the same bars.

    By default the rows are in the same order and identical to the bit, but for the sign of a zero. They are
    float64, or of the expected dtype.
    With `any_order` or a tolerance, the bars are matched one to one, so that both ends of each are within
    ``atol + rtol * abs(expected)``. With `slivers`, a bar no longer than that needs no partner.
    """
    __tracebackhide__ = True
    found, expected = (getattr(side, "diagrams", side) for side in (found, expected))
    assert len(found) == len(expected), f"{len(found)} diagrams, where {len(expected)} were expected"
    for dimension, (ours, theirs) in enumerate(zip(found, expected, strict=True)):
        where, dtype = f"diagram {dimension}", getattr(theirs, "dtype", np.dtype(float))
        theirs = _bars(theirs)
        if not (rtol or atol or any_order or slivers):
            assert ours.dtype in (np.float64, dtype), f"{where} has dtype {ours.dtype}"
            assert ours.shape == theirs.shape, f"{where} has shape {ours.shape}, not {theirs.shape}"
            np.testing.assert_array_equal(ours, theirs, err_msg=where)
            continue
        extra, missing = _unmatched(_bars(ours), theirs, rtol, atol, slivers)
        assert not len(extra) + len(missing), (
            f"{where} has {len(extra)} bars too many, {extra[:5].tolist()}, "
            f"and lacks {len(missing)}, {missing[:5].tolist()}"
        )


def _bars(diagram):
    bars = np.asarray(diagram, dtype=np.float64)
    assert bars.shape[1:] == (2,) or bars.shape == (0,), f"a diagram has shape {bars.shape}"
    assert not np.isnan(bars).any(), "a diagram holds NaN"
    return bars.reshape(-1, 2)


def _slack(bars, rtol, atol):
    """An infinite end matches only itself."""
    return atol + rtol * np.abs(np.where(np.isinf(bars), 0, bars))


def _unmatched(ours, theirs, rtol, atol, slivers):
    """The bars of each side that a largest matching leaves without the partner that they need."""
    ours, theirs = (bars[np.lexsort(bars.T[::-1])] for bars in (ours, theirs))
    low, high = theirs - _slack(theirs, rtol, atol), theirs + _slack(theirs, rtol, atol)
    if len(ours) == len(theirs) and ((low <= ours) & (ours <= high)).all():
        return ours[:0], theirs[:0]
    # Rounding can swap two births that nearly tie, and then the sorted rows are not partners.
    near = _in_boxes(ours, low, high)
    # If one matching serves all of ours and another all of theirs, one serves both (Mendelsohn and Dulmage).
    left = []
    for bars, graph in ((ours, near.T.tocsr()), (theirs, near)):
        is_sliver = bars[:, 1] <= bars[:, 0] + _slack(bars, rtol, atol)[:, 0]
        needy = np.flatnonzero(~(is_sliver & slivers))
        left.append(bars[needy[maximum_bipartite_matching(graph[needy], perm_type="column") < 0]])
    return left


def _in_boxes(bars, low, high):
    """A sparse matrix with a row for each box, and an entry for each bar in it."""
    windows = []
    for end in (0, 1):
        order = np.argsort(bars[:, end])
        first = np.searchsorted(bars[order, end], low[:, end], "left")
        windows.append((np.searchsorted(bars[order, end], high[:, end], "right") - first, first, order))
    # In dimension 0 all births may be equal, so the end that leaves fewer candidates is searched.
    counts, first, order = min(windows, key=lambda window: window[0].sum())
    boxes = np.repeat(np.arange(len(low)), counts)
    rows = order[np.arange(len(boxes)) + (first - np.cumsum(counts) + counts)[boxes]]
    inside = ((low[boxes] <= bars[rows]) & (bars[rows] <= high[boxes])).all(axis=1)
    return sparse.csr_matrix((inside[inside], (boxes[inside], rows[inside])), shape=(len(low), len(bars)))
