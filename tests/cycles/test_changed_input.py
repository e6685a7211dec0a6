"""What reads the input again, for tight cycles and page 0, notices that it has changed."""

import pickle

import numpy as np
import pytest
from unfused import cdist

import mv_backend as mv
from mv_backend.inputs.imprint import imprint


def random(*shape):
    return np.random.default_rng(0).random(shape)


def distances(size):
    return cdist(random(size, 2), random(size, 2))


SHARED = {
    "few points": (lambda: random(20, 2), mv.Rips),
    "cloud": (lambda: random(1200, 2), lambda x: mv.Rips(x, 0.1)),
    "no threshold": (lambda: random(400, 2), mv.Rips),
    "metric": (lambda: random(150, 2), lambda x: mv.Rips(x, 0.3, "cityblock")),
    "matrix": (lambda: distances(90), lambda x: mv.Rips(x, 0.3, "precomputed")),
    "small image": (lambda: random(8, 8), mv.Cubical),
    "image": (lambda: random(90, 90).T, mv.Cubical),
    "volume": (lambda: random(9, 9, 9), lambda x: mv.Cubical(vertices=x, periodic=True)),
}


def longest(result):
    bars = result.diagrams[1]
    return int(np.where(np.isinf(bars[:, 1]), 0, bars[:, 1] - bars[:, 0]).argmax())


@pytest.mark.parametrize("name", SHARED)
@pytest.mark.parametrize("cover", ["auto", 3])
@pytest.mark.parametrize("asked_before", [False, True])
def test_a_tight_cycle_notices_a_change(name, cover, asked_before):
    data = SHARED[name][0]()
    result = mv.persistence(SHARED[name][1](data), cover=cover)
    row, kept = longest(result), data.copy()
    if asked_before:
        cycle = result.cycle(1, row, tight=True)
        data[0, 1] += 1e-9
    else:
        data *= 0.75
    for question in (lambda: result.cycle(1, row, tight=True), lambda: result.interior(1, row)):
        with pytest.raises(ValueError, match="the input has changed"):
            question()
    if asked_before:
        data[:] = kept
        assert result.cycle(1, row, tight=True) == cycle


def test_complexes_that_copy_their_input_answer_as_before():
    ring = [[k, (k + 1) % 9] for k in range(9)]
    for data, make in [
        (random(60, 2), mv.Alpha),
        (random(60, 2), lambda x: mv.Rips(x, 0.3, box=1)),
        (random(9), lambda x: mv.LowerStar(ring, x)),
    ]:
        kept, result = (mv.persistence(make(x)) for x in (data.copy(), data))
        data[:] = data[::-1] / 2
        assert result.cycle(1, longest(kept), tight=True) == kept.cycle(1, longest(kept), tight=True)


def test_a_complex_may_be_used_again_after_a_change():
    space = mv.Cubical(image := random(20, 20))
    mv.persistence(space)
    image[:] = image[::-1]
    expected = mv.persistence(mv.Cubical(image.copy())).cycle(1, 0, tight=True)
    result = mv.persistence(space)
    assert result.cycle(1, 0, tight=True) == expected
    assert pickle.loads(pickle.dumps(result)).cycle(1, 0, tight=True) == expected


def test_a_sequence_notices_a_change():
    ss = mv.spectral_sequence(mv.Cubical(image := random(9, 9)), 2)
    image[4, 4] += 1e-9
    for question in (lambda: ss.page(0)[0, 1], lambda: ss.result.cycle(1, 0, tight=True)):
        with pytest.raises(ValueError, match="the input has changed"):
            question()


@pytest.mark.parametrize("side", [3, 64, 300, 1100])
@pytest.mark.parametrize(
    "layout", [np.array, np.asfortranarray, lambda x: x.repeat(2, 1)[:, ::2], np.float32]
)
def test_an_imprint_shows_the_usual_edits(side, layout):
    array = layout(random(side, side))
    before, kept = imprint(array), array.copy()
    edits = [-kept, kept[::-1], kept.T, np.roll(kept, 1, 0), 2 * kept]
    if side < 500:  # Of a larger array only a sample is read.
        edits.append(np.where(kept == kept[side // 3, 1], 0, kept))
    for edited in [*edits, kept]:
        array[:] = edited
        assert (imprint(array) == before) == (edited is kept)
