"""Makes a cover of an explicit complex from patches that list their simplices."""

import numpy as np

from mv_backend._arrays import Int32s, Ints, group_by
from mv_backend.covers import Load
from mv_backend.covers.given import complete
from mv_backend.covers.subcomplexes import (
    SubcomplexCover,
    first_holders,
    first_numbers,
    number_simplices,
    with_faces,
)

from .skeleton import Skeleton


def cover_by_simplices(
    skeleton: Skeleton, labels: Ints, patches: list[Int32s], top: int, simplex_load: Load
) -> SubcomplexCover:
    """The patches with their faces, grown to hold every simplex up to dimension `top` that enters.

    A patch is a table of simplices, as `read_patches` gives it, or vertices that stand for all they span.
    """
    levels = skeleton.simplices
    given = with_faces(levels, _numbered(levels, labels, patches))
    members = _grown(skeleton, given, top)
    end = first_numbers(levels[: top + 1])[-1]
    loads = [simplex_load.times(int(patch.searchsorted(end))) for patch in members]
    cover = SubcomplexCover(members, levels, loads, labels, members is not given)
    cover.given_sizes = tuple(map(len, given))
    return cover


def _numbered(levels: list[Int32s], labels: Ints, patches: list[Int32s]) -> list[Ints]:
    """The numbers of each patch's simplices. All tables are looked up at once."""
    tables = {k: patch for k, patch in enumerate(patches) if patch.ndim == 2}
    owners = np.repeat(list(tables), [len(table) for table in tables.values()])
    width = max(table.shape[1] for table in tables.values())
    names = np.concatenate([np.pad(t, [(0, 0), (0, width - t.shape[1])], "edge") for t in tables.values()])
    names[:, 1:][names[:, 1:] == names[:, :-1]] = -1
    names = np.sort(names.view(np.uint32), axis=1).view(np.int32)  # The padding goes last.
    numbers = number_simplices(levels, names)
    for row in np.flatnonzero(numbers < 0)[:1]:
        simplex = tuple(labels[names[row][names[row] >= 0]].tolist())
        raise ValueError(f"cover[{owners[row]}] holds {simplex}, which is not a simplex of the complex")
    listed = group_by(owners, numbers, len(patches))
    return [listed[k] if k in tables else _spanned(levels, patch) for k, patch in enumerate(patches)]


def _spanned(levels: list[Int32s], vertices: Int32s) -> Ints:
    is_inside = np.zeros(len(levels[0]), dtype=bool)
    is_inside[vertices] = True
    return np.flatnonzero(np.concatenate([is_inside[level].all(axis=1) for level in levels]))


def _grown(skeleton: Skeleton, patches: list[Int32s], top: int) -> list[Int32s]:
    """The very same list if it misses nothing. A missing simplex joins a patch that has its vertices."""
    levels, size = skeleton.simplices[: top + 1], len(skeleton.values[0])
    starts = first_numbers(skeleton.simplices)
    is_missing = np.concatenate(skeleton.values) < np.inf
    is_missing[:size] = True
    is_missing[np.concatenate(patches)] = False
    missing = [np.flatnonzero(is_missing[starts[q] : starts[q + 1]]) for q in range(len(levels))]
    if not any(map(len, missing)):
        return patches
    cells = [level[rows] for level, rows in zip(levels, missing, strict=True)]
    edges = levels[1][skeleton.values[1] < np.inf]
    vertices, _ = complete([patch[patch < size] for patch in patches], size, edges, cells[1:])
    hosts = np.concatenate([first_holders(vertices, size, simplices) for simplices in cells])
    numbers = np.concatenate([start + rows for start, rows in zip(starts, missing, strict=False)])
    gains = group_by(hosts, numbers, len(patches))
    return with_faces(skeleton.simplices, [np.append(*pair) for pair in zip(patches, gains, strict=True)])
