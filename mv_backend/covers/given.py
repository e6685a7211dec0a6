"""Reading and completing the patches that a user gives."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Int32s, Ints, Numbers
from mv_backend.inputs.scalars import check_integer
from mv_backend.kernels import _engine

from .cover import Cover
from .mapper import MapperComplex, mapper_nodes
from .nerve import MOST_SIMPLICES
from .subcomplexes import SubcomplexCover

#: What the public functions take as `cover`. A mapping is a KeplerMapper graph, or has a patch for each key.
CoverLike: TypeAlias = (
    Literal["auto"]
    | int
    | Iterable[ArrayLike | Iterable[int] | Iterable[Iterable[int]]]
    | Mapping[str, object]
    | MapperComplex
)
#: A warning about a grown cover names this many of its patches.
MOST_NAMED = 3


def read_cover(cover: object) -> str | int | list[Ints]:
    """The string "auto", a number of patches, or the patches."""
    if isinstance(cover, np.ndarray) and cover.ndim == 0:
        cover = cover.item()
    if isinstance(cover, str) and cover == "auto":
        return "auto"
    if not isinstance(cover, numbers.Number):
        return read_patches(cover)
    if (count := check_integer(cover, "cover", 1)) > MOST_SIMPLICES:  # Each patch is a simplex of the nerve.
        raise ValueError(f"cover must be at most {MOST_SIMPLICES:,} patches, not {count:,}")
    return count


def read_patches(cover: object) -> list[Ints]:
    """A list of patches or a Mapper graph, as an ascending array of vertices for each patch.

    A patch that lists simplices becomes a table of ascending rows, padded by repeating a vertex.
    """
    if isinstance(cover, SubcomplexCover):
        cover = [cover.simplices(k) for k in range(len(cover))]
    nodes = mapper_nodes(cover)
    if nodes is not None:
        cover = nodes or [[]]  # A Mapper graph can be all noise.
    if isinstance(cover, str | bytes) or not isinstance(cover, Iterable):
        raise ValueError(
            f"cover must be 'auto', a number of patches, a list of vertex arrays or a Mapper graph, "
            f"not {cover!r}"
        )
    patches = [
        _read_patch(p, k) for k, p in enumerate(cover.values() if isinstance(cover, Mapping) else cover)
    ]
    if not patches:
        raise ValueError("cover has no patch; give at least one, or cover='auto'")
    return patches


def _read_patch(patch: object, number: int) -> Ints:
    if not isinstance(patch, Iterable):
        raise ValueError(
            f"cover[{number}] is {patch!r}, not an array of vertices; "
            "for one label per point, use mv.label_cover"
        )
    vertices = _as_array(patch, number)
    if vertices.dtype == bool:
        raise ValueError(f"cover[{number}] is a boolean mask; give its indices, np.flatnonzero(mask)")
    is_whole = vertices.dtype.kind in "iu" or vertices.dtype.kind == "f" and bool(np.isfinite(vertices).all())
    if vertices.ndim not in (1, 2) or not is_whole or (vertices % 1).any():
        raise ValueError(
            f"cover[{number}] must be a flat array of integers, or a list of simplices, "
            f"not of shape {vertices.shape} and type {vertices.dtype}"
        )
    if vertices.size and not -(2**63) <= int(vertices.min()) <= int(vertices.max()) < 2**63:
        raise ValueError(f"cover[{number}] holds a vertex that is out of range for 64-bit integers")
    if vertices.ndim == 2 and vertices.size:
        return np.sort(vertices.astype(np.int64, order="C"), axis=1)
    return np.unique(vertices.astype(np.int64))


def _as_array(patch: Iterable[Any], number: int) -> Numbers:
    """Vertices as they are, and simplices of any lengths as the rows of one table."""
    if hasattr(patch, "shape") and getattr(patch, "dtype", None) != np.dtype(object):
        return np.asarray(patch)
    items = list(patch)
    if not any(issubclass(kind, Iterable) and kind is not str for kind in set(map(type, items))):
        return np.asarray(items)
    if all(getattr(item, "shape", None) == () for item in items):
        return np.asarray(items)
    simplices = [list(item) if np.iterable(item) else [item] for item in items]
    lengths = np.fromiter(map(len, simplices), np.int64, len(simplices))
    vertices = list(itertools.chain.from_iterable(simplices))
    if not lengths.all() or any(issubclass(kind, list | tuple) for kind in set(map(type, vertices))):
        raise ValueError(f"cover[{number}] must list vertices, or simplices such as [(0, 1), (2,)]")
    places = np.minimum(np.arange(lengths.max()), lengths[:, None] - 1)
    return np.asarray(np.asarray(vertices)[(np.cumsum(lengths) - lengths)[:, None] + places])


def lists_simplices(cover: object) -> bool:
    """Whether, in what `read_cover` gave, some patch is a table of simplices."""
    return isinstance(cover, list) and any(patch.ndim == 2 for patch in cover)


def check_range(patches: list[Ints], size: int) -> list[Int32s]:
    """The patches, whose vertices must be numbered below `size`."""
    for number, patch in enumerate(patches):
        if patch.ndim == 2:
            raise ValueError(
                f"cover[{number}] must be a flat array of integers, not of shape {patch.shape}. Only a "
                "Simplicial, a LowerStar, an Alpha or a simplex tree takes a list of simplices as a patch"
            )
        if len(patch) and not 0 <= patch[0] <= patch[-1] < size:
            vertex = patch[0] if patch[0] < 0 else patch[-1]
            raise ValueError(
                f"cover[{number}] holds vertex {vertex}, out of range for {size} vertices numbered from 0"
            )
    return [patch.astype(np.int32) for patch in patches]


def complete(
    patches: list[Int32s], size: int, ends: Int32s, cells: Sequence[Int32s] = (), clique_size: int = 1
) -> tuple[list[Int32s], bool]:
    """The patches grown to hold all vertices, `cells` and small cliques, and whether any had to grow.

    `ends` is the graph, in lexicographic order; a vertex in no patch joins its nearest neighbour's.
    """
    grown = _engine.grow_patches(patches, size, ends, cells, clique_size)
    return grown, sum(map(len, grown)) > sum(map(len, patches))


def describe_growth(given: list[Ints], cover: Cover) -> str:
    """By how much the patches grew, those that gained most first."""
    if isinstance(cover, SubcomplexCover):
        unit, before, after = (
            "simplices",
            np.array(cover.given_sizes),
            np.array(list(map(len, cover.members))),
        )
    else:
        # A patch of an alpha complex may be given points that are no vertices, and loses those.
        unit, after = "vertices", np.array(list(map(cover.count_vertices, cover.members)))
        before = np.array([np.isin(*pair).sum() for pair in zip(cover, given, strict=True)])
    gains = after - before
    grown = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains)]
    parts = [f"patch {k} from {before[k]:,} to {after[k]:,} {unit}" for k in grown[:MOST_NAMED]]
    if len(others := grown[MOST_NAMED:]):
        parts.append(f"{len(others):,} more by {gains[others].sum():,} in all")
    return ", ".join(parts)
