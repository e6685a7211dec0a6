"""Diagrams, pages and extensions show the right bars, however many there are."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from plot_tools import NO_WARNINGS, dots, named, paper_example, rendered, ring, segments, words
from scipy.spatial import KDTree

import mv_backend as mv
from mv_backend import plot
from mv_backend.plot._bars import longest
from mv_backend.plot._canvas import BLUE, ORANGE

pytestmark = NO_WARNINGS


def arrows(ax):
    names = [patch.get_gid() or "" for patch in ax.patches]
    return {tuple(map(int, name.split()[1].split(","))) for name in names if name.startswith("differential")}


def test_the_diagram_marks_the_bars_that_span_patches():
    result = mv.persistence(mv.Rips(ring(), 0.35), cover=5)
    ax = rendered(plot.locality(result))
    assert ax.get_yticklabels()[-1].get_text() == "∞"
    bars = np.minimum(result.diagrams[1], ax.get_yticks()[-1])
    spans = np.array([len(patches) > 1 for patches in result.locality(1)])
    for name, chosen in [("in one patch", bars[~spans]), ("across patches", bars[spans])]:
        assert set(map(tuple, dots(ax, name))) <= set(map(tuple, chosen))
        assert KDTree(dots(ax, name)).query(chosen)[0].max() < 0.002
        assert f"{name} ({len(chosen)})" in ax.get_legend_handles_labels()[1]
    assert dots(ax, "across patches")[:, 1].max() == ax.get_yticks()[-1]


def test_the_first_page_of_the_paper_example():
    ax = rendered(plot.page(paper_example(), 1))
    assert [len(segments(ax, f"bars {place}")) for place in ("0,0", "1,0", "0,1")] == [18, 4, 2]
    assert arrows(ax) == {(1, 0)}
    colours = {p: list(map(to_hex, named(ax, f"bars {p},0")[0].get_colors())) for p in (0, 1)}
    assert colours[1] == [ORANGE] * 4 and BLUE in colours[0] and ORANGE not in colours[0]


@pytest.mark.parametrize("r", [2, np.inf])
def test_entries_share_one_scale_and_the_limit_has_no_arrows(r):
    ax = rendered(plot.page(paper_example(), r))
    (across,), inside = segments(ax, "bars 1,0")[:, :, 0] - 1, segments(ax, "bars 0,1")[:, :, 0]
    # The bar [5, 6) ends where the two [6, 10) begin.
    assert np.allclose(inside, [across[1], across[1] + 4 * np.ptp(across)])
    assert not arrows(ax)


def test_an_arrow_for_each_differential_that_is_not_zero():
    ss = mv.spectral_sequence(mv.Cubical(np.random.default_rng(0).random((12, 12, 12))), 8, max_dim=2)
    for r in (1, 2):
        sources = [(p, q) for p in range(4) for q in range(4 - p) if not ss.differential(r, p, q).is_zero]
        ax = rendered(plot.page(ss, r))
        assert sources and arrows(ax) == set(sources)
        assert words(ax).count("past max_dim") == sum(p + q == 3 for p, q in sources)


def test_the_extension_of_the_paper_example():
    ax = rendered(plot.extension(paper_example(), 1))
    assert segments(ax, "pieces")[:, :, 0].tolist() == [[5, 6], [6, 10], [6, 10]]
    assert segments(ax, "bars")[:, :, 0].tolist() == [[5, 10], [6, 10]]
    assert len(named(ax, "becomes")) == 2


@pytest.mark.parametrize("seed, field", [(0, 2), (1, 3), (2, 5)])
def test_changed_bars_come_first_and_each_end_is_linked_to_a_piece_that_has_it(seed, field):
    ss = mv.spectral_sequence(mv.Cubical(np.random.default_rng(seed).random((25, 25))), 9, field=field)
    ax = rendered(plot.extension(ss, 1, max_bars=4))
    pieces, bars = segments(ax, "pieces"), segments(ax, "bars")
    shown = set(map(tuple, bars[:, :, 0]))
    assert len(shown) == 4 and shown <= set(map(tuple, ss.diagrams[1])) - set(
        map(tuple, ss.extension(1).pieces)
    )
    links = segments(ax, "links")
    assert set(map(tuple, links[:, 0])) <= set(map(tuple, pieces.reshape(-1, 2)))
    assert set(map(tuple, links[:, 1])) == set(map(tuple, bars.reshape(-1, 2)))
    assert f"4 of {len(ss.diagrams[1])} bars" in ax.get_title()


@pytest.mark.parametrize("values", [[-np.inf, 3, -np.inf, 2, 1], [-np.inf], [5], [1e18], [0, 1e-200, 0]])
def test_infinite_and_degenerate_values_stay_in_view(values):
    complex = mv.Cubical(vertices=values)
    result, ss = mv.persistence(complex, 0, cover=2), mv.spectral_sequence(complex, 2, 0)
    diagram, joins, page = map(rendered, (plot.locality(result, 0), plot.extension(ss, 0), plot.page(ss)))
    points = np.vstack([dots(diagram, "in one patch"), dots(diagram, "across patches")])
    for ax, ends in [(diagram, points), (joins, segments(joins, "bars")[:, :, 0])]:
        assert len(ends) == len(result.diagrams[0]) and (ends[:, 0] < ends[:, 1]).all()
        assert ax.get_xlim()[0] < ends.min() and ends.max() < ax.get_xlim()[1]
        assert (ax.get_xticklabels()[0].get_text() == "−∞") == (-np.inf in values)
    assert np.abs(segments(page, "bars 0,0")).max() < 0.5


def test_no_bars():
    nothing = mv.Rips(np.zeros((0, 2)))
    ss = mv.spectral_sequence(nothing, 2)
    assert words(rendered(plot.locality(mv.persistence(nothing)))) == ["no bars"]
    assert words(rendered(plot.extension(ss))) == ["no bars"]
    assert words(rendered(plot.page(ss))) == ["0"] * 3


def test_a_million_bars_are_drawn_as_few_and_the_outlier_is_kept():
    signal = np.random.default_rng(0).random(3_100_000)
    signal[:3] = -1, 3, -2
    complex = mv.Cubical(vertices=signal)
    result, ss = mv.persistence(complex, 0, cover=1), mv.spectral_sequence(complex, 2, 0)
    assert len(result.diagrams[0]) > 1_000_000
    diagram = dots(rendered(plot.locality(result, 0)), "in one patch")
    assert len(diagram) < 10_000 and [-1, 3] in diagram.tolist()
    page = rendered(plot.page(ss, np.inf))
    assert len(segments(page, "bars 0,0")) == 24
    assert f"longest 24 of {len(result.diagrams[0]):,} bars" in words(page)
    assert [-1, 3] in segments(rendered(plot.extension(ss, 0)), "bars")[:, :, 0].tolist()


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 3), st.sampled_from([1, 2, np.inf]))), st.integers(0, 6))
def test_the_longest_bars_are_those_of_a_full_sort(births_and_lengths, most):
    bars = np.cumsum(np.reshape(births_and_lengths, (-1, 2)), axis=1, dtype=float)
    ranked = sorted(range(len(bars)), key=lambda k: (bars[k, 0] - bars[k, 1], bars[k, 0]))
    assert longest(bars, most).tolist() == sorted(ranked[:most])


@pytest.mark.parametrize("draw", [plot.page, plot.extension])
def test_axes_and_bad_arguments(draw):
    ss, ax = paper_example(), Figure().add_subplot()
    assert draw(ss, ax=ax) is ax and ax.has_data()
    with pytest.raises(ValueError, match="must be an integer"):
        draw(ss, -1)
    with pytest.raises(ValueError, match="max_bars"):
        draw(ss, max_bars=0)
    with pytest.raises(ValueError, match="without projection"):
        draw(ss, ax=Figure().add_subplot(projection="3d"))
    with pytest.raises(ValueError, match="too large to draw"):
        draw(mv.spectral_sequence(mv.Cubical(vertices=np.pad([[1e308]], 1)), 1))


def test_notebook_tables_hold_the_counts_and_escape_names():
    class Named(mv.Rips):
        def __repr__(self):
            return "<b>mine</b>"

    table = mv.persistence(Named(ring(), 0.35))._repr_html_()
    assert "&lt;b&gt;mine" in table and "<b>" not in table and "<td>300</td>" in table
    ss = paper_example()
    for shown, content in [(ss, ">18<"), (ss.page(2), ">14<"), (ss.extension(1), "[5, 10)")]:
        assert "<table" in shown._repr_html_() and content in shown._repr_html_()
