"""The bars of a morphism's image, kernel and cokernel, without the bases that `barcode` finds with them."""

import numpy as np
from scipy import sparse

from mv_backend._arrays import Floats, Ints
from mv_backend.barcode import Morphism, modular
from mv_backend.barcode.diagrams import merge_bars
from mv_backend.barcode.modular import Matrix


def image_bars(f: Morphism) -> Floats:
    """A vector of the image lives as long as the last of its bars, so those that die last are the pivots."""
    deaths = f.codomain.deaths
    return _diagram(modular.reach(f.matrix, f.domain.births, deaths, deaths, f.field), deaths)


def cokernel_bars(f: Morphism) -> Floats:
    return _diagram(f.codomain.births, _cut_short(f.matrix, f.domain.bars, f.codomain.bars, f.field))


def kernel_bars(f: Morphism) -> Floats:
    """The kernel is dual to the cokernel of the transpose, in which the values run backwards."""
    domain, codomain = (-basis.bars[:, ::-1] for basis in (f.codomain, f.domain))
    return _diagram(-_cut_short(sparse.csc_array(f.matrix.T), domain, codomain, f.field), f.domain.deaths)


def _cut_short(matrix: Matrix, domain: Floats, codomain: Floats, field: int) -> Floats:
    """When each bar of the codomain ends in the cokernel. A vector of the image ends its youngest bar."""
    return modular.reach(matrix, domain[:, 0], codomain[:, 1], codomain[:, 0], field)


def _diagram(births: Floats, deaths: Floats) -> Floats:
    bars = np.column_stack([births, deaths])[births < deaths]
    return merge_bars([bars[np.argsort(bars[:, 0])]])


def induced_matching(domain: Floats, image: Floats, codomain: Floats) -> Ints:
    """For each bar of the image, its rows in the two diagrams (Bauer and Lesnick).

    Among the bars with one birth, the k-th longest of the image belongs to the k-th longest of the domain.
    Among those with one death, it belongs to the k-th longest of the codomain.
    """
    backwards = -image[:, ::-1], -codomain[:, ::-1]
    return np.column_stack([_match_births(image, domain), _match_births(*backwards)])


def _match_births(some: Floats, others: Floats) -> Ints:
    mine, theirs = (np.lexsort((-bars[:, 1], bars[:, 0])) for bars in (some, others))
    births = some[mine, 0]
    ranks = np.arange(len(some)) - np.searchsorted(births, births)
    rows = np.empty(len(some), dtype=np.int64)
    rows[mine] = theirs[np.searchsorted(others[theirs, 0], births) + ranks]
    return rows
