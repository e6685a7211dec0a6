"""Kernels, images, cokernels, quotients and homology of random morphisms, against ranks."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rank_oracle import apply, barcode, columns, echelon, null_space

from mv_backend.barcode import BarcodeBasis, BarcodeVector, Morphism, homology, image_kernel, quotient

VALUES = [-math.inf, 0, 1, 2, 3, 4, 5, math.inf]
FIELDS = [2, 3, 5, 65521]


def random_basis(rng, most=16):
    return BarcodeBasis([np.sort(rng.choice(VALUES, 2, replace=False)) for _ in range(rng.integers(2, most))])


def random_morphism(rng, field, codomain=None):
    domain, codomain = random_basis(rng), random_basis(rng) if codomain is None else codomain
    (a, b), (c, d) = domain.bars.T[:, None, :], codomain.bars.T[:, :, None]
    chosen = (c <= a) & (a < d) & (d <= b) & (rng.random((len(codomain), len(domain))) < rng.uniform(0.4, 1))
    return Morphism(domain, codomain, chosen * rng.integers(1, field, chosen.shape), field)


def alive(basis, t):
    return [i for i, (birth, death) in enumerate(basis.bars.tolist()) if birth <= t < death]


def restrict(basis, vector, t):
    return {i: vector[i] for i in alive(basis, t) if i in vector}


def map_at(f, t):
    images = columns(f.matrix)
    return {j: restrict(f.codomain, images[j], t) for j in alive(f.domain, t)}


def everything(basis):
    return lambda t: [{i: 1} for i in alive(basis, t)]


def nothing(t):
    return []


def kernel_of(f):
    return lambda t: null_space(map_at(f, t), f.field)


def image_of(f):
    return lambda t: list(map_at(f, t).values())


def assert_is_basis_of(module, top, bottom):
    """The bars are right, and at each value the living generators are a basis and the dead ones zero."""
    ambient, field = module.ambient, module.field
    expected = barcode(VALUES, top, bottom, field, lambda vector, s, t: restrict(ambient, vector, t))
    assert module.bars.tolist() == expected
    generators = columns(module.generators)
    for t in VALUES[:-1]:
        zero, whole = echelon(bottom(t), field), echelon(top(t), field)
        living = [restrict(ambient, generators[j], t) for j in alive(module.basis, t)]
        dead = [restrict(ambient, generators[j], t) for j in np.flatnonzero(module.bars[:, 1] <= t)]
        assert len(zero) + len(living) == len(echelon(living, field, zero)) == len(whole)
        assert len(echelon(living, field, whole)) == len(whole)
        assert len(echelon(dead, field, zero)) == len(zero)
    assert all(set(g) <= set(alive(ambient, t)) for g, t in zip(generators, module.bars[:, 0], strict=True))
    for j, unit in list(enumerate(np.eye(len(module))))[::3]:
        assert module.coordinates(module.generator(j)) == BarcodeVector(module.basis, unit, field)


@pytest.mark.parametrize("field", FIELDS)
def test_kernel_image_and_cokernel(field):
    new_bars = np.zeros(3, int)
    for seed in range(40):
        f = random_morphism(np.random.default_rng([field, seed]), field)
        (image, kernel), cokernel = image_kernel(f), f.cokernel()
        assert_is_basis_of(kernel, kernel_of(f), nothing)
        assert_is_basis_of(image, image_of(f), nothing)
        assert_is_basis_of(cokernel, everything(f.codomain), image_of(f))

        assert image.inclusion @ image.projection == f
        assert (f @ kernel.inclusion).is_zero and (cokernel.projection @ f).is_zero
        assert not len(kernel.inclusion.kernel()) and not len(cokernel.projection.cokernel())
        assert np.array_equal(cokernel.projection.kernel().bars, image.bars)
        for j, birth in enumerate(image.bars[:, 0]):
            assert f(BarcodeVector(f.domain, image.preimages[:, [j]], field, birth)) == image.generator(j)

        old = f.domain.bars.tolist() + f.codomain.bars.tolist()
        new_bars += [any(bar not in old for bar in m.bars.tolist()) for m in (kernel, image, cokernel)]
    assert new_bars.min() >= 3


@pytest.mark.parametrize("field", FIELDS)
def test_quotient(field):
    proper = 0
    for seed in range(25):
        rng = np.random.default_rng([field, seed])
        larger = random_morphism(rng, field)
        smaller = larger @ random_morphism(rng, field, larger.domain)
        result = quotient(larger, smaller)
        assert_is_basis_of(result, image_of(larger), image_of(smaller))
        proper += len(result) > 0 and not smaller.is_zero
    assert proper >= 3


@pytest.mark.parametrize("field", FIELDS)
def test_homology(field):
    proper = 0
    for seed in range(15):
        rng = np.random.default_rng([field, seed])
        chain = [random_morphism(rng, field)]
        for _ in range(2):
            cycles = chain[-1].kernel()
            chain.append(cycles.inclusion @ random_morphism(rng, field, cycles.basis))
        tops = [everything(chain[0].codomain), *map(kernel_of, chain)]
        for module, top, bottom in zip(homology(chain), tops, [*map(image_of, chain), nothing], strict=True):
            assert_is_basis_of(module, top, bottom)
        proper += not chain[0].is_zero and not chain[1].is_zero
    assert proper >= 3


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 2**32), st.sampled_from(FIELDS), st.sampled_from(VALUES[:-1]))
def test_maps_at_one_value(seed, field, t):
    rng = np.random.default_rng(seed)
    g = random_morphism(rng, field)
    f = random_morphism(rng, field, g.domain)
    v, w, target = (
        BarcodeVector(basis, rng.integers(field, size=len(basis)) * (basis.births <= t), field, t)
        for basis in (f.domain, f.domain, f.codomain)
    )

    def as_dict(vector):
        return {i: k for i, k in enumerate(vector.coefficients.tolist()) if k}

    assert as_dict(f(v)) == apply(map_at(f, t), as_dict(v), field)
    assert (g @ f)(v) == g(f(v))
    assert f(v - 2 * w.step(t + 1)) == f(v) - 2 * f(w).step(t + 1)
    assert f(f.preimage(f(v))) == f(v)

    image = echelon(image_of(f)(t), field)
    if len(echelon([as_dict(target)], field, image)) == len(image):
        assert f(f.preimage(target)) == target
    else:
        with pytest.raises(ValueError, match="not in the image"):
            f.preimage(target)
