"""The bars of a batch in flat arrays, with the entries of the input that they come from."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mv_backend._arrays import Floats, Ints, Numbers
from mv_backend.complexes import Complex
from mv_backend.methods import Job, solve
from mv_backend.methods.choose import most_in_batch

from .samples import Samples, map_each
from .shares import Kind, Wanted, pair_shares


class Located(NamedTuple):
    """Rows go by sample, dimension, birth and death."""

    bars: Floats
    #: Of shape (bars, 2, width), padded with -1, and all -1 for a death that never comes. For an array it is
    #: an entry of the flattened array, for a Rips complex one of the flattened matrix of distances, for a
    #: lower star a vertex, and for any other complex the vertices of a simplex.
    places: Numbers
    dimension: Ints
    sample: Ints


def locate(
    kind: Kind | None,
    build: Callable[[object], Complex],
    samples: Samples,
    wanted: Wanted,
    n_jobs: int | None,
) -> Located:
    """Each sample is reduced once: by the kernel of `kind` if that takes it, and else as `build(sample)`."""
    parts, left = [], list(range(len(samples)))
    if kind is not None and most_in_batch(kind, wanted.max_dim):
        whole, left = _by_kernel(kind, samples, wanted, n_jobs)
        parts.append(whole)
    for index, part in zip(left, map_each(partial(_one, build, wanted), samples, left, n_jobs), strict=True):
        parts.append(part._replace(sample=part.sample + index))
    found = _joined(parts)
    if 0 < len(left) < len(samples):
        order = np.argsort(found.sample, kind="stable")
        return Located._make(column[order] for column in found)
    return found


def _by_kernel(kind: Kind, samples: Samples, wanted: Wanted, n_jobs: int | None) -> tuple[Located, list[int]]:
    """What the kernel found, and the samples that it declined."""
    paired = pair_shares(kind, samples, wanted._replace(with_places=True), n_jobs, lambda found: found)
    starts, shares = zip(*paired, strict=True)
    bars, places, offsets, declined = zip(*shares, strict=True)
    counts = np.concatenate([np.diff(ends) for ends in offsets])
    sample, dimension = (a.repeat(counts) for a in np.divmod(np.arange(len(counts)), wanted.degrees(kind)))
    found = Located(np.concatenate(bars), np.concatenate(places)[:, :, None], dimension, sample)
    return found, [first + k for first, left in zip(starts, declined, strict=True) for k in left]


def _one(
    build: Callable[[object], Complex],
    wanted: Wanted,
    sample: object,
    n_jobs: int | None,
    progress: bool | str,
) -> Located:
    complex, (max_dim, field, least) = build(sample), wanted[:3]
    answer = solve(Job(complex, max_dim, "auto", field, n_jobs, progress, None, least, with_cells=True))
    assert answer.solution is not None
    parts = []
    for q, bars in enumerate(answer.diagrams):
        places = complex.places(complex.critical_indices(answer.solution.critical(q), q))
        places[bars[:, 1] == np.inf, 1] = -1
        zeros = np.zeros(len(bars), np.int64)
        parts.append(Located(bars, places, zeros + q, zeros))
    return _joined(parts)


def _joined(parts: list[Located]) -> Located:
    if len(parts) == 1:
        return parts[0]
    width = max((part.places.shape[2] for part in parts), default=1)
    none = np.zeros(0, np.int64)
    widened = [Located(np.zeros((0, 2)), np.zeros((0, 2, width), np.int64), none, none)]
    for part in parts:
        if missing := width - part.places.shape[2]:
            part = part._replace(
                places=np.pad(part.places, [(0, 0), (0, 0), (0, missing)], constant_values=-1)
            )
        widened.append(part)
    return Located(*map(np.concatenate, zip(*widened, strict=True)))
