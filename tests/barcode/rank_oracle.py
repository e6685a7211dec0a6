"""Barcodes from ranks alone, in plain Python. A vector is a dict from keys to non-zero coefficients."""

import math


def combine(terms, field):
    """The sum of (factor, vector) terms."""
    total = {}
    for factor, vector in terms:
        for key, coefficient in vector.items():
            total[key] = (total.get(key, 0) + factor * coefficient) % field
    return {key: coefficient for key, coefficient in total.items() if coefficient}


def apply(linear_map, vector, field):
    return combine(((k, linear_map[key]) for key, k in vector.items()), field)


def echelon(vectors, field, start=()):
    """A basis of the span of `start` (an earlier result) and the vectors, keyed by largest key."""
    basis = dict(start)
    for vector in map(dict, vectors):
        while vector and (top := max(vector)) in basis:
            factor = vector[top]
            for key, coefficient in basis[top].items():
                if rest := (vector.pop(key, 0) - factor * coefficient) % field:
                    vector[key] = rest
        if vector:
            basis[top] = combine([(pow(vector[top], -1, field), vector)], field)
    return basis


def null_space(linear_map, field):
    """A basis of the kernel of {key: image}: the part of the map's graph that lies over zero."""
    graph = [{(0, key): 1} | {(1, row): k for row, k in image.items()} for key, image in linear_map.items()]
    over_zero = (vector for top, vector in echelon(graph, field).items() if top[0] == 0)
    return [{key: k for (_, key), k in vector.items()} for vector in over_zero]


def barcode(values, top, bottom, field, carry=lambda vector, s, t: vector):
    """The sorted bars of the module (top(t) + bottom(t)) / bottom(t), which changes only at `values`."""
    values = sorted(set(values) - {math.inf})
    tops, rank = [top(t) for t in values], {}
    for j, t in enumerate(values):
        zero = echelon(bottom(t), field)
        for i, s in enumerate(values[: j + 1]):
            rank[i, j] = len(echelon([carry(v, s, t) for v in tops[i]], field, zero)) - len(zero)
    bars = []
    for i, birth in enumerate(values):
        for j, death in enumerate([*values, math.inf][i + 1 :], i + 1):
            before, after = (rank.get((i, k), 0) - rank.get((i - 1, k), 0) for k in (j - 1, j))
            assert before >= after, "these ranks are not those of a persistence module"
            bars += [[birth, death]] * (before - after)
    return bars


def columns(matrix):
    """The columns of a SciPy matrix as vectors."""
    return [{i: k for i, k in enumerate(column) if k} for column in matrix.toarray().T.tolist()]
