"""Reading and completing the patches that a user gives."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Int32s, Ints
from mv_backend.inputs.scalars import check_integer
from mv_backend.kernels import _engine

from .mapper import MapperComplex, mapper_nodes
from .nerve import MOST_SIMPLICES

#: What the public functions take as `cover`. A mapping is a KeplerMapper graph, or has a patch for each key.
CoverLike: TypeAlias = (
    Literal["auto"] | int | Iterable[ArrayLike | Iterable[int]] | Mapping[str, object] | MapperComplex
)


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
    """The ascending vertex arrays of a list of patches or a Mapper graph."""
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
    vertices = np.asarray(patch if hasattr(patch, "shape") else list(patch))
    if vertices.dtype == bool:
        raise ValueError(f"cover[{number}] is a boolean mask; give its indices, np.flatnonzero(mask)")
    is_whole = vertices.dtype.kind in "iu" or vertices.dtype.kind == "f" and bool(np.isfinite(vertices).all())
    if vertices.ndim != 1 or not is_whole or (vertices % 1).any():
        raise ValueError(
            f"cover[{number}] must be a flat array of integers, "
            f"not of shape {vertices.shape} and type {vertices.dtype}"
        )
    if len(vertices) and not -(2**63) <= int(vertices.min()) <= int(vertices.max()) < 2**63:
        raise ValueError(f"cover[{number}] holds a vertex that is out of range for 64-bit integers")
    return np.unique(vertices.astype(np.int64))


def check_range(patches: list[Ints], size: int) -> list[Int32s]:
    """The patches, whose vertices must be numbered below `size`."""
    for number, patch in enumerate(patches):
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
