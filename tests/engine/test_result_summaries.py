"""A result's Betti numbers and its data frame."""

import pickle

import numpy as np
import pytest
from engine_oracles import MAKERS, Span, cells_of
from numpy.testing import assert_array_equal

import mv_backend as mv

RECTANGLE = mv.Rips([[0, 0], [3, 0], [3, 4], [0, 4]])


def betti_by_ranks(cells, value, field):
    counts, ranks, spans = np.zeros(9, int), np.zeros(9, int), [Span(field) for _ in range(9)]
    for d, enters, faces in cells.values():
        if enters <= value:
            counts[d] += 1
            ranks[d] += spans[d].add(faces)
    return counts[:3] - ranks[:3] - ranks[1:4]


@pytest.mark.parametrize("field", [2, 3])
@pytest.mark.parametrize("kind", MAKERS)
def test_betti_numbers_are_those_of_the_ranks(kind, field):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        complex, oracle = MAKERS[kind](rng, 2)
        result, cells = mv.persistence(complex, 2, field=field), cells_of(oracle)
        values = [np.inf, *rng.choice([-9.0, *(value for _, value, _ in cells.values())], 3), -np.inf]
        assert_array_equal(result.betti(values), [betti_by_ranks(cells, value, field) for value in values])


def test_betti_numbers_follow_the_shape_of_the_values():
    result = mv.persistence(RECTANGLE)
    assert_array_equal(result.betti(4), np.array([1, 1], np.int64), strict=True)
    assert result.betti(np.float32([[0], [5]])).tolist() == [[[4, 0]], [[1, 0]]]
    assert result.betti([]).shape == (0, 2)


@pytest.mark.parametrize("at", [np.nan, [1, np.nan], "1", None, 1j])
def test_betti_numbers_need_numbers(at):
    with pytest.raises(ValueError, match="^at"):
        mv.persistence(RECTANGLE).betti(at)


@pytest.mark.parametrize("complex", [RECTANGLE, mv.Cubical([np.inf])])
def test_the_frame_holds_a_copy_of_every_bar(complex):
    result = pickle.loads(pickle.dumps(mv.persistence(complex, 2)))
    frame, expected = result.to_frame(), [(d, *bar) for d, bars in enumerate(result.diagrams) for bar in bars]
    assert frame.dtypes.to_dict() == {"dimension": np.int64, "birth": np.float64, "death": np.float64}
    assert list(frame.itertuples(index=False, name=None)) == expected
    frame.iloc[:, 1] = 7.0
    assert list(result.to_frame().itertuples(index=False, name=None)) == expected
