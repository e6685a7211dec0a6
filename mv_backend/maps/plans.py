"""The one cover of an induced map: that of the codomain, and the part of it that lies in the domain."""

import math
from dataclasses import replace

import numpy as np

from mv_backend._arrays import Int32s, Ints
from mv_backend.complexes import Complex, Cubical, Simplicial
from mv_backend.covers import Cover, Load, Nerve
from mv_backend.covers.subcomplexes import SubcomplexCover, number_simplices
from mv_backend.methods import Job
from mv_backend.sweep import Plan
from mv_backend.sweep.plan import DEFAULT_SHARE
from mv_backend.workers import free_memory

#: A task holds two reductions and the chains between them, which take this many times the memory of one.
MAP_MEMORY = 3


def outer_plan(job: Job) -> Plan:
    """The plan for the codomain, whose patches leave room for those of the domain."""
    room = min(job.memory_limit or math.inf, DEFAULT_SHARE * free_memory())
    return job.replace(memory_limit=room / MAP_MEMORY).plan()


def inner_plan(outer: Plan, complex: Complex, names: Int32s | None) -> Plan:
    """The plan for a complex that lies in that of `outer`, where its vertex v is `names[v]`, if not v."""
    if isinstance(complex, Cubical):
        return replace(outer, complex=complex)
    cover, size = outer.cover, complex.n_vertices
    names = np.arange(size, dtype=np.int32) if names is None else names
    if not isinstance(cover, SubcomplexCover):
        labels = complex.whole_cover(Load(0, 0, 0)).labels
        inner = Cover(_pulled_back(cover, names), size, cover.loads, labels, cover.grown)
    elif isinstance(complex, Simplicial):
        levels = [rows for rows, _ in complex.levels]
        numbers = [number_simplices(cover.levels, np.sort(names[rows], axis=1)) for rows in levels]
        for found, rows in zip(numbers, levels, strict=True):
            found[(names[rows] < 0).any(axis=1)] = -1
        members = _pulled_back(cover, np.concatenate(numbers))
        inner = SubcomplexCover(members, levels, cover.loads, complex.labels, cover.grown)
    else:
        raise ValueError(f"patches of simplices need two explicit complexes, but a is {complex!r}")
    return replace(outer, complex=complex, nerve=Nerve(inner, outer.max_dim + 1))


def _pulled_back(cover: Cover, images: Int32s | Ints) -> list[Int32s]:
    """For each patch, the numbers whose images are members of it."""
    sources = np.full(cover.n_members + 1, -1, dtype=np.int32)  # The last is for those without an image.
    sources[images] = np.arange(len(images), dtype=np.int32)
    return [np.sort(found[found >= 0]) for found in (sources[members] for members in cover.members)]
