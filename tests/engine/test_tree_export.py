"""The decoder of a SimplexTree's bytes, on good, truncated and altered ones."""

import gudhi
import numpy as np
import pytest
from diagram_checks import assert_same_diagrams
from engine_oracles import gudhi_diagrams, random_listed
from hypothesis import given, settings
from hypothesis import strategies as st

import mv_backend as mv
from mv_backend.complexes.simplicial import simplex_tree


def make_tree():
    return random_listed(np.random.default_rng(5), 2)[1]


SIZE = make_tree().num_simplices()
TRIE = make_tree().__getstate__()[-4 - 16 * SIZE :].view(np.int8)
STATE = np.r_[np.array([1, 0, 1, 0, 0, 0], np.int8), TRIE]


@pytest.mark.parametrize("state", [TRIE.view(np.uint8), TRIE, STATE], ids=["3.11", "3.12", "3.13"])
def test_the_state_of_each_release_is_read(state):
    levels = simplex_tree.decode_state(state)
    found = [pair for rows, values in levels for pair in zip(rows.tolist(), values.tolist(), strict=True)]
    tree = make_tree()
    assert sorted(found) == sorted(map(tuple, tree.get_simplices()))


def test_export_lists_the_simplices_without_iterating():
    tree = make_tree()
    assert simplex_tree._format_is_known()
    expected = sorted((tuple(s), value) for s, value in tree.get_simplices())

    class Unlisted(gudhi.SimplexTree):
        get_simplices = None

    levels = simplex_tree.export_tree(Unlisted(tree))
    assert (
        sorted((tuple(s), v) for rows, values in levels for s, v in zip(rows.tolist(), values, strict=True))
        == expected
    )


def test_an_unknown_format_is_listed_instead(monkeypatch):
    tree = make_tree()
    assert simplex_tree._format_is_known()
    monkeypatch.setattr(simplex_tree, "HEADERS", [b"\x09" * 6])
    assert simplex_tree.export_tree(tree) is None
    assert_same_diagrams(mv.persistence(tree, 2, 3).diagrams, gudhi_diagrams(tree, 2, 2))


def test_truncated_or_extended_bytes_are_rejected():
    assert all(simplex_tree.decode_state(STATE[:size]) is None for size in range(len(STATE)))
    assert simplex_tree.decode_state(np.r_[STATE, STATE[-4:]]) is None


def test_endless_nesting_is_rejected():
    blocks = np.zeros(100_000, dtype=[("count", "<i4"), ("vertex", "<i4"), ("value", "<f8")])
    blocks["count"], blocks["vertex"] = 1, np.arange(len(blocks))
    assert simplex_tree.decode_state(np.r_[STATE[:6], blocks.view(np.int8), np.zeros(4, np.int8)]) is None


@settings(max_examples=600, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(0, len(STATE) - 1), st.integers(-128, 127), min_size=1, max_size=3))
def test_altered_bytes_give_a_right_answer_or_an_error(changes):
    state = STATE.copy()
    state[list(changes)] = list(changes.values())
    if (levels := simplex_tree.decode_state(state)) is None:
        return
    listed = {
        tuple(s): v for rows, values in levels for s, v in zip(rows.tolist(), values.tolist(), strict=True)
    }
    assert len(listed) == SIZE
    faces = [(s[:k] + s[k + 1 :], value) for s, value in listed.items() for k in range(len(s)) if len(s) > 1]

    def compute():
        complex = mv.Simplicial.__new__(mv.Simplicial)
        complex._store(levels)
        return mv.persistence(complex, len(levels), 2).diagrams

    if not np.isnan(list(listed.values())).any() and all(
        listed.get(face, np.nan) <= value for face, value in faces
    ):
        assert_same_diagrams(
            compute(),
            mv.persistence(mv.Simplicial(list(listed), list(listed.values())), len(levels)).diagrams,
        )
    else:
        with pytest.raises(ValueError, match="NaN|missing|later"):
            compute()
