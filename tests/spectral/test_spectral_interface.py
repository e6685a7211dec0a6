"""Reading, printing and pickling a spectral sequence."""

import pickle
from math import inf

import numpy as np
import pytest
from diagram_checks import assert_same_diagrams

import mv_backend as mv
from mv_backend.spectral.tables import html_table


@pytest.fixture
def ss():
    triangle = mv.Simplicial([[0], [1], [2], [0, 1], [1, 2], [0, 2]], [-inf, 0, 0, 1, 2, 3])
    return mv.spectral_sequence(triangle, [[0, 1], [1, 2], [0, 2]], field=3)


def test_results_are_kept(ss):
    assert ss.page(2)[1, 0] is ss.page(2)[1, 0]
    assert ss.differential(1, 1, 0) is ss.differential(1, 1, 0)
    assert ss.extension(1) is ss.extension(1)


def test_changing_a_diagram_changes_nothing_else(ss):
    ss.diagrams[0][:] = 0
    assert ss.extension(0).bars.tolist() == [[-inf, inf], [0, 1], [0, 2]]


def test_entries_beyond_the_quadrant_and_the_collapse(ss):
    assert (
        ss.page(1)[-1, 1].bars.shape == ss.page(3)[5, -1].bars.shape == ss.infinity[0, 1].bars.shape == (0, 2)
    )
    assert ss.page(10**9)[1, 0].bars.tolist() == [[3, inf]]
    assert ss.differential(10**9, 1, 0).matrix.shape == (0, 1)
    assert ss.differential(1, 0, 0).matrix.shape == (0, 6)


def test_no_points():
    ss = mv.spectral_sequence(mv.Rips(np.empty((0, 2))), 1, max_dim=2)
    assert [bars.shape for bars in ss.diagrams] == [(0, 2)] * 3
    assert ss.collapse_page == 1 and ss.page(1)[0, 0].simplices == []


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda ss: ss.page(-1), ValueError, "r must be an integer of at least 0"),
        (lambda ss: ss.page(0)[0, 0].generators, ValueError, "cells"),
        (lambda ss: ss.page(1)[1, 0].cycle(0), ValueError, "page from 2 on"),
        (lambda ss: ss.infinity[1, 0].cycle(1), IndexError, "no bar 1 among the 1"),
        (lambda ss: ss.page(0)[1, 0].representative(0.0), IndexError, "no bar"),
        (lambda ss: ss.page(1)[1, 1], IndexError, "max_dim=2"),
        (lambda ss: ss.page(1)[0], TypeError, "two integers"),
        (lambda ss: ss.page(1)[0.5, 0], TypeError, "two integers"),
        (lambda ss: ss.page(2)[0, 0].simplices, ValueError, "page 1"),
        (lambda ss: ss.differential(1, 3, 0), IndexError, "max_dim=2"),
        (lambda ss: ss.extension(2), IndexError, "max_dim=2"),
        (lambda ss: ss.extension(-1), ValueError, "at least 0"),
    ],
)
def test_errors_name_the_cause(ss, call, error, message):
    with pytest.raises(error, match=message):
        call(ss)


def test_summaries(ss):
    assert repr(ss) == "SpectralSequence(patches=3, nerve_simplices=6, max_dim=1, field=3)"
    grid = [line.split() for line in repr(ss.infinity).splitlines()[1:]]
    assert grid == [["p=0", "p=1"], ["q=1", "0"], ["q=0", "3", "1"]]
    assert repr(ss.extension(1)).splitlines()[-1].split() == ["PH_1", "1", "[3,", "inf)"]
    for shown in (ss, ss.page(1)):
        assert "<tr><th>q=0</th><td>6</td><td>3</td></tr>" in shown._repr_html_()
    assert "<td>[3, inf)</td>" in ss.extension(1)._repr_html_()


def test_html_is_escaped():
    table = html_table("<b>", [["a&b"], ["<i>"]])
    assert "&lt;b&gt;" in table and "a&amp;b" in table and "<i>" not in table


@pytest.mark.parametrize("pages_before", [0, 2, 4])
def test_pickle_at_any_stage(pages_before):
    rips = mv.Rips(np.random.default_rng(0).random((300, 2)), threshold=0.15)
    ss = mv.spectral_sequence(rips, 6, max_dim=2, field=5)
    for r in range(1, pages_before + 1):
        repr(ss.page(r))
    copy = pickle.loads(pickle.dumps(ss))
    assert_same_diagrams(copy.diagrams, ss.diagrams)
    assert copy.differential(1, 1, 0) == ss.differential(1, 1, 0)
    assert copy.nerve.simplices == ss.nerve.simplices

    page, entry, extension = pickle.loads(pickle.dumps((ss.page(2), ss.page(1)[1, 0], ss.extension(1))))
    assert repr(page) == repr(ss.page(2))
    assert entry.simplices == ss.page(1)[1, 0].simplices
    assert np.array_equal(extension.generators.toarray(), ss.extension(1).generators.toarray())


def test_a_pickle_keeps_the_complex_unless_it_is_on_disk(tmp_path):
    image = np.add.outer(np.arange(200.0), np.arange(200.0))
    cubical = mv.Cubical(image)
    ss = mv.spectral_sequence(cubical, 2)
    assert ss.complex is cubical
    assert np.array_equal(pickle.loads(pickle.dumps(ss)).complex.array, image)

    np.save(tmp_path / "image.npy", image)
    mapped = mv.spectral_sequence(mv.Cubical(np.load(tmp_path / "image.npy", mmap_mode="r")), 2)
    state = pickle.dumps(mapped)
    assert len(state) < image.nbytes and mapped.complex is not None
    assert pickle.loads(state).complex is None
    assert_same_diagrams(pickle.loads(state).diagrams, ss.diagrams)
