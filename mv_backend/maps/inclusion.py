"""Checks that one complex lies in another at every value, and names a cell that does not."""

from typing import NoReturn

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.complexes import Alpha, Complex, Cubical, Rips, Simplicial
from mv_backend.complexes.cubical.block import Negated
from mv_backend.complexes.rips.graph import BYTES_PER_EDGE
from mv_backend.covers import TooLargeError
from mv_backend.covers.cover import show_bytes
from mv_backend.cycles.cells import Level, cells_of
from mv_backend.cycles.cells.rows import find_rows
from mv_backend.inputs.arrays import rows_per_block
from mv_backend.inputs.points import sample_places
from mv_backend.workers import free_memory

#: The edges among this many points are compared first. A threshold that was forgotten then shows at once.
PROBE = 300
ALPHA_REMEDY = (
    "alpha complexes of different points are no inclusion, as a new point removes simplices of the Delaunay "
    "triangulation. Use mv.Rips with a threshold for both, or as `a` the part of `b` that the points span: "
    "b.with_values([np.where(np.isin(b.labels, rows)[s].all(axis=1), v, np.inf) for s, v in b.levels])"
)


def check_kinds(a: Complex, b: Complex, vertices: object) -> None:
    """Refuse the pairs whose cells cannot be compared."""
    if isinstance(a, Alpha) and (
        vertices is not None or isinstance(b, Alpha) and a.points.shape != b.points.shape
    ):
        raise ValueError(ALPHA_REMEDY)
    if not isinstance(a, Cubical) and not isinstance(b, Cubical):
        return
    if not (isinstance(a, Cubical) and isinstance(b, Cubical)) or _grid(a) != _grid(b):
        raise ValueError(
            "an array maps only to one of the same shape, with the same periodic axes, and with its values "
            f"on the same kind of cell; but a is {a!r} and b is {b!r}"
        )
    if vertices is not None:
        raise ValueError("vertices does not apply to arrays; give inf to the entries that a leaves out")


def _grid(array: Cubical) -> tuple[object, ...]:
    return array.shape, array.periodic, array.top_cells


def labels_of(complex: Complex) -> Ints:
    return complex.labels if isinstance(complex, Simplicial) else np.arange(complex.n_vertices)


def read_vertices(a: Complex, b: Complex, vertices: object) -> Int32s | None:
    """The number in `b` of each vertex of `a`, or -1; None if both number them alike."""
    if isinstance(a, Cubical):
        return None
    labels = labels_of(b)
    if vertices is None and isinstance(a, Rips) and isinstance(b, Rips) and a.n_vertices != b.n_vertices:
        raise ValueError(
            f"a has {a.n_vertices:,} points and b has {b.n_vertices:,}; "
            "if a has some of the points of b, give their rows as vertices"
        )
    given = labels_of(a) if vertices is None else _read_rows(vertices, a.n_vertices, labels)
    if np.array_equal(given, labels):
        return None
    places = np.searchsorted(labels, given)
    is_known = (places < len(labels)) & (np.append(labels, 0)[places] == given)
    if vertices is not None and not is_known.all():
        raise ValueError(f"vertices[{is_known.argmin()}] is {given[is_known.argmin()]}, not a vertex of b")
    return np.where(is_known, places, -1).astype(np.int32)


def _read_rows(vertices: object, count: int, labels: Ints) -> Ints:
    rows = np.asarray(vertices)
    if rows.dtype == bool and rows.shape == labels.shape:
        rows = labels[rows]
    with np.errstate(invalid="ignore"):
        is_whole = rows.dtype.kind in "iuf" and bool((rows == rows.astype(np.int64)).all())
    if not is_whole or rows.shape != (count,):
        raise ValueError(
            f"vertices must have an integer for each of the {count:,} vertices of a, or be a mask on those "
            f"of b, not of shape {rows.shape} and type {rows.dtype}"
        )
    ordered = np.sort(rows := rows.astype(np.int64))
    for twice in ordered[1:][ordered[1:] == ordered[:-1]][:1]:
        raise ValueError(f"vertices holds {twice} twice; take each point once, as np.unique does")
    return rows


def check_inclusion(a: Complex, b: Complex, names: Int32s | None, top: int) -> None:
    """Raise unless each cell of `a`, up to dimension `top`, is in `b` by then."""
    if isinstance(a, Cubical) and isinstance(b, Cubical):
        return _check_arrays(a, b)
    names = np.arange(a.n_vertices, dtype=np.int32) if names is None else names
    labels = labels_of(a), labels_of(b)
    _check_level(_level(a, 0), _level(b, 0), names, *labels)
    if isinstance(a, Rips) and isinstance(b, Rips) and _are_dense_clouds(a, b):
        if _is_subset(a, b, names):
            return None
        ours = np.unique(sample_places(a.n_vertices, min(a.n_vertices, PROBE)))
        theirs = np.sort(names[ours])
        few = _level(a.among(ours), 1), _level(b.among(theirs), 1)
        _check_level(*few, np.searchsorted(theirs, names[ours]).astype(np.int32), ours, theirs)
    # A simplex enters a Rips complex with its last edge.
    for q in range(1, 2 if isinstance(b, Rips) else top + 1):
        _check_level(_level(a, q), _level(b, q), names, *labels)
    return None


def _check_arrays(a: Cubical, b: Cubical) -> None:
    arrays = [Negated(side.array) if side.superlevel else side.array for side in (a, b)]
    step = rows_per_block(a.n_vertices // max(a.shape[0], 1))
    for first in range(0, a.shape[0], step):
        ours, theirs = (np.asarray(array[first : first + step]) for array in arrays)
        if (is_early := ours < theirs).any():
            place = np.unravel_index(is_early.argmax(), is_early.shape)
            entry = [first + int(place[0]), *map(int, place[1:])]
            remedy = f"check their order, or use np.{'minimum' if a.superlevel else 'maximum'}(a, b) as a"
            _refuse(f"the entry {entry}", "it", float(ours[place]), float(theirs[place]), remedy)


def _are_dense_clouds(*complexes: Rips) -> bool:
    return all(isinstance(rips.points, np.ndarray) and rips.n_vertices for rips in complexes)


def _is_subset(a: Rips, b: Rips, names: Int32s) -> bool:
    """Whether the same points have the same lengths, so that no edge need be listed.

    Their weights have been compared already, as births. A sum of two rounds by the order of the points.
    """
    ours, theirs = a.fitted_metric, b.fitted_metric
    assert ours is not None and theirs is not None
    return (
        a.threshold <= b.threshold
        and (a.weights is None and b.weights is None or bool((np.diff(names) > 0).all()))
        and a.weights is b.weights is None
        and (ours.name, ours.function, ours.params.keys())
        == (theirs.name, theirs.function, theirs.params.keys())
        and all(np.array_equal(value, theirs.params[key]) for key, value in ours.params.items())
        and np.array_equal(np.asarray(a.box), np.asarray(b.box))
        and np.array_equal(np.asarray(a.points), np.asarray(b.points)[names])
    )


def _level(complex: Complex, q: int) -> Level:
    """The q-simplices, with some that never enter."""
    if isinstance(complex, Simplicial):
        levels = complex.levels
        return Level(*levels[q]) if q < len(levels) else Level(np.zeros((0, q + 1), np.int32), np.zeros(0))
    assert isinstance(complex, Rips)
    if q and complex.is_complete and (edges := complex.count_edges()) * BYTES_PER_EDGE > free_memory():
        raise TooLargeError(
            f"to compare a with b, an estimated {edges:,.0f} edges would be listed in "
            f"{show_bytes(edges * BYTES_PER_EDGE)} of memory; give a threshold, or lower it"
        )
    if q == 1:
        return Level(*complex.edges())
    size = complex.n_vertices
    return cells_of(complex, size).levels(np.arange(size), range(q, q + 1))[0]


def _check_level(ours: Level, theirs: Level, names: Int32s, labels: Ints, their_labels: Ints) -> None:
    rows = names[ours.names]
    if (np.diff(names) < 0).any():
        rows.sort(axis=1)
    values: Floats = theirs.values
    if not np.array_equal(rows, theirs.names):
        values = np.append(values, np.inf)[find_rows(theirs.names, rows)]
    for k in np.flatnonzero(ours.values < values)[:1]:
        kind = {1: "vertex", 2: "edge"}.get(rows.shape[1], "simplex")
        cell = tuple(labels[ours.names[k]].tolist())
        image = cell if rows[k].min() < 0 else tuple(their_labels[rows[k]].tolist())
        remedy = "check their order, and that no value of a is below that of b, nor its threshold above"
        _refuse(
            f"the {kind} {cell}", "it" if image == cell else str(image), ours.values[k], values[k], remedy
        )


def _refuse(cell: str, image: str, ours: float, theirs: float, remedy: str) -> NoReturn:
    later = "never enters b" if theirs == np.inf else f"enters b only at {float(theirs)!r}"
    raise ValueError(
        f"a does not lie in b: {cell} enters a at {float(ours)!r}, but {image} {later}; {remedy}"
    )
