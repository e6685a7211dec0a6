"""Distances by their definitions, and diagrams to try them on. Nothing here shares code with the package."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_flow


def norm(vectors, p):
    """Along the last axis, without overflow."""
    sizes = np.abs(np.asarray(vectors, float))
    top = sizes.max(axis=-1, initial=0)
    if p == np.inf:
        return top
    return top * ((sizes / np.where(top > 0, top, 1)[..., None]) ** p).sum(axis=-1) ** (1 / p)


def to_diagonal(bars, p):
    return (bars[:, 1] - bars[:, 0]) * 2 ** (1 / p - 1)


def square_of_lengths(a, b, p):
    """Each diagram with as many points of the diagonal as the other has bars."""
    n, m = len(a), len(b)
    lengths = np.zeros((n + m, m + n))
    lengths[:n, :m] = norm(a[:, None] - b, p)
    lengths[:n, m:], lengths[n:, :m] = to_diagonal(a, p)[:, None], to_diagonal(b, p)
    return lengths


def has_perfect_matching(allowed):
    n = len(allowed)
    rows, columns = np.nonzero(allowed)
    tails = np.r_[rows, np.full(n, 2 * n), n + np.arange(n)]
    heads = np.r_[n + columns, np.arange(n), np.full(n, 2 * n + 1)]
    graph = csr_matrix((np.ones(len(tails), np.int32), (tails, heads)), shape=(2 * n + 2,) * 2)
    return maximum_flow(graph, 2 * n, 2 * n + 1).flow_value == n


def by_assignment(a, b, order, p, unit=1.0):
    """`unit` should be near the distance if the order is high."""
    lengths = square_of_lengths(a, b, p)
    return norm(
        lengths[linear_sum_assignment(np.minimum(lengths / unit, 1e300 ** (1 / order)) ** order)], order
    )


def all_matchings(n, m):
    if n == 0:
        yield [(-1, j) for j in m]
        return
    for j in [-1, *m]:
        for rest in all_matchings(n - 1, [k for k in m if k != j]):
            yield [(n - 1, j), *rest]


def length_of_pair(first, second, p):
    """Of two bars, either of which may be None for the diagonal."""
    if first is None or second is None:
        birth, death = first or second
        return 0.0 if birth == death else (death / 2 - birth / 2) * 2 ** (1 / p)
    gaps = [0.0 if x == y else abs(x - y) for x, y in zip(first, second, strict=True)]
    return size_of(gaps, p)


def size_of(lengths, p):
    top = max(lengths, default=0.0)
    return top if top in (0, np.inf) or p == np.inf else top * sum((x / top) ** p for x in lengths) ** (1 / p)


def cost_of(a, b, pairs, order, p):
    a, b = ([*np.reshape(bars, (-1, 2)).tolist(), None] for bars in (a, b))
    return size_of([length_of_pair(a[i], b[j], p) for i, j in pairs], order)


def by_brute_force(a, b, order, p):
    return min(cost_of(a, b, pairs, order, p) for pairs in all_matchings(len(a), range(len(b))))


def assert_is_matching(pairs, n, m):
    assert pairs.shape[1:] == (2,) and pairs.dtype.kind == "i" and (pairs.max(axis=1) >= 0).all()
    for column, count in zip(pairs.T, (n, m), strict=True):
        assert sorted(column[column != -1]) == list(range(count))


def sliced_by_definition(a, b, angles):
    feet = [np.repeat(bars.mean(axis=1, keepdims=True), 2, axis=1) for bars in (a, b)]
    lines = np.array([np.cos(angles), np.sin(angles)])
    first, second = np.sort(np.r_[a, feet[1]] @ lines, axis=0), np.sort(np.r_[b, feet[0]] @ lines, axis=0)
    return np.abs(first - second).sum(axis=0).mean()


def scattered(rng, count):
    return np.sort(rng.random((count, 2)), axis=1)


def short(rng, count):
    return np.cumsum(np.c_[rng.normal(size=count), rng.exponential(0.1, count)], axis=1)


def from_zero(rng, count):
    return np.c_[np.zeros(count), rng.rayleigh(size=count)]


def nudged(rng, bars):
    return bars, rng.permutation(bars + [0, 1e-9] * rng.random(bars.shape))


#: Each makes two diagrams of about `n` and `m` bars.
PAIRS = {
    "alike": lambda rng, n, m: (scattered(rng, n), scattered(rng, m)),
    "short": lambda rng, n, m: (short(rng, n), short(rng, m)),
    "scaled": lambda rng, n, m: (short(rng, n), 2 * short(rng, m)),
    "shifted": lambda rng, n, m: (scattered(rng, n) - 5, scattered(rng, m) - 4.8),
    "lifted": lambda rng, n, m: (scattered(rng, n) + [0, 2], scattered(rng, m) + [0, 3]),
    "nearly equal": lambda rng, n, m: nudged(rng, scattered(rng, n)),
    "one birth": lambda rng, n, m: (from_zero(rng, n), 1.3 * from_zero(rng, m)),
    "one death": lambda rng, n, m: (-from_zero(rng, n)[:, ::-1], -from_zero(rng, m)[:, ::-1].round(1)),
    "levels": lambda rng, n, m: ((12 * scattered(rng, n)).round(), (14 * scattered(rng, m)).round()),
    "levels and not": lambda rng, n, m: ((3 * scattered(rng, n)).round(), 3 * scattered(rng, m)),
}
