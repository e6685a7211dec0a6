"""Density plots, barcodes, Betti curves, persistence images and matchings hold the right numbers."""

import io

import numpy as np
import pytest
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from plot_tools import NO_WARNINGS, dots, named, rendered, ring, segments, words

import mv_backend as mv
from mv_backend import plot
from mv_backend.adapters.sklearn import PersistenceImage

pytestmark = NO_WARNINGS


def random_bars(count, seed, shift=0):
    random = np.random.default_rng(seed)
    return np.cumsum(np.c_[random.normal(shift, 1, count), random.exponential(0.5, count)], axis=1)


MANY = [np.r_[random_bars(60_000, 0), [(-3, 12), (0, np.inf)]], random_bars(40_000, 1, 1)]


def histogram(bars, image):
    low, high = image.get_extent()[:2]
    births, deaths = bars[np.isfinite(bars[:, 1])].T
    return np.histogram2d(deaths, births, len(image.get_array()), [(low, high)] * 2)[0]


def test_a_density_plot_counts_every_finite_bar_and_keeps_the_long_ones_as_dots():
    ax = rendered(plot.diagram(MANY[0]))
    (image,) = named(ax, "density")
    assert np.array_equal(image.get_array().filled(0), histogram(MANY[0], image))
    assert image.get_array().sum() == 60_001 and image.origin == "lower"
    longest = np.minimum(MANY[0][np.argsort(-np.diff(MANY[0])[:, 0])[:6]], ax.get_yticks()[-1])
    drawn = dots(ax, "bars").tolist()
    assert all(bar in drawn for bar in longest.tolist()) and len(drawn) < 100


def test_each_bin_shows_the_dimension_with_most_bars_on_one_scale():
    ax = rendered(plot.diagram(MANY))
    first, second = named(ax, "density")
    ours, theirs = histogram(MANY[0], first), histogram(MANY[1], second)
    assert np.array_equal(first.get_array().filled(0), ours * (ours >= theirs))
    assert np.array_equal(second.get_array().filled(0), theirs * (theirs > ours))
    assert first.get_clim() == second.get_clim() == (1, max(ours.max(), theirs.max()))
    assert first.cmap(0.5) != second.cmap(0.5) and len(ax.child_axes) == 2
    assert [text.get_text() for text in ax.get_legend().texts] == ["$H_{0}$ (60,002)", "$H_{1}$ (40,000)"]


def test_either_kind_of_diagram_can_be_forced():
    few, piled = random_bars(300, 0), np.tile([(0, 1), (0, 2)], (50_000, 1))
    assert not plot.diagram(few).images and not plot.diagram(MANY, density=False).images
    assert plot.diagram(few, density=True).images[0].get_array().sum() == 300
    assert not (ax := plot.diagram(piled)).images and words(ax) == ["×50,000"] * 2
    assert words(plot.diagram(np.r_[MANY[1], [(-3, 20)] * 40])) == ["×40"]


def test_limits_choose_the_bars_in_view():
    ax, bars = plot.diagram(MANY, 0, limits=(-1, 2)), MANY[0]
    inside = np.count_nonzero((bars[:, 0] >= -1) & (bars[:, 1] <= 2))
    assert list(ax.images[0].get_extent()) == [-1, 2, -1, 2] and ax.images[0].get_array().sum() == inside
    assert ax.get_legend().texts[0].get_text() == f"$H_{{0}}$ ({inside + 1:,} of 60,002)"


def test_ticks_follow_the_limits_that_a_user_sets():
    ax = plot.diagram([(0, 10), (1, np.inf)])
    ax.set(xlim=(0.1, 0.2))
    ticks = rendered(ax).get_xticks()
    assert len(ticks) >= 3 and [float(label.get_text()) for label in ax.get_xticklabels()] == pytest.approx(
        ticks
    )
    assert 0.099 < min(ticks) and max(ticks) < 0.201


@pytest.mark.parametrize(
    "draw, format",
    [
        (lambda: plot.diagram(MANY), "pdf"),
        (lambda: plot.diagram(MANY), "svg"),
        (lambda: plot.diagram(MANY, density=False), "svg"),
        (lambda: plot.barcode(MANY), "svg"),
        (lambda: plot.barcode(MANY[1][:5000], max_bars=None), "svg"),
        (lambda: plot.betti_curves(MANY), "svg"),
        (lambda: plot.persistence_image(MANY), "svg"),
    ],
)
def test_files_of_many_bars_are_small(draw, format):
    draw().figure.savefig(file := io.BytesIO(), format=format)
    assert file.tell() < 250_000


@pytest.mark.parametrize(
    "draw",
    [plot.diagram, lambda r: plot.diagram(r, 1), plot.locality, lambda r: plot.matching(r, r)],
    ids=["all", "one", "locality", "matching"],
)
def test_a_legend_is_boxed_and_has_no_dot_like_those_of_the_diagram(draw):
    ax = rendered(draw(mv.persistence(mv.Rips(ring(), 0.35), cover=3)))
    legend = ax.get_legend()
    assert legend.get_frame_on() and legend.get_frame().get_facecolor()[3] == 1
    assert not legend.findobj(PathCollection)
    markers = [line for line in legend.findobj(Line2D) if line.get_marker() not in ("None", "")]
    assert all(to_rgba(line.get_markerfacecolor()) == (1, 1, 1, 1) for line in markers)
    tiles = [tile.get_facecolor() for tile in legend.findobj(Rectangle) if tile.get_visible()]
    kinds = [artist for artist in ax.collections if not artist.get_label().startswith("_")]
    assert tiles == [tuple(kind.get_facecolor()[0]) for kind in kinds if len(kinds) > 1]


def test_a_barcode_shows_the_longest_bars_in_order_of_birth():
    ax = rendered(plot.barcode(MANY, max_bars=7))
    rows = []
    for d, bars in enumerate(MANY):
        longest = sorted(sorted(bars.tolist(), key=lambda bar: bar[0] - bar[1])[:7])
        lines = segments(ax, f"$H_{{{d}}}$")
        assert np.array_equal(lines[:, :, 0], np.minimum(longest, ax.get_xticks()[-1]))
        rows += lines[:, 0, 1].tolist()
    assert (np.diff(rows) > 0).all() and ax.yaxis_inverted()
    assert ax.get_yticklabels()[1].get_text() == "$H_{1}$\nlongest 7\nof 40,000"


def test_a_betti_curve_is_exact_between_its_steps_too():
    bars = np.r_[random_bars(200, 0).round(1), [(-np.inf, 0), (1, np.inf)]]
    (line,) = plot.betti_curves(bars).lines
    (xs, counts), values = line.get_data(), np.arange(-60, 100) / 20
    values = values[(xs[0] <= values) & (values <= xs[-1])]
    alive = ((bars[:, :1] <= values) & (values < bars[:, 1:])).sum(axis=0)
    assert line.get_drawstyle() == "steps-post" and len(values) > 80
    assert np.array_equal(counts[np.searchsorted(xs, values, "right") - 1], alive)


def test_a_sampled_betti_curve_keeps_a_narrow_peak():
    bars = np.r_[random_bars(50_000, 0) * 1e-6, [(0, 1000)]]
    ax = plot.betti_curves(bars)
    xs, counts = ax.lines[0].get_data()
    births, deaths = np.sort(bars, axis=0).T
    assert np.array_equal(counts, births.searchsorted(xs, "right") - deaths.searchsorted(xs, "right"))
    peak = (np.arange(len(bars)) + 1 - deaths.searchsorted(births, "right")).max()
    assert len(xs) <= 2002 and 0.99 * peak < counts.max() < ax.get_ylim()[1]


def test_a_persistence_image_is_the_sum_of_weighted_normal_densities():
    bars = random_bars(30, 0)
    ax = rendered(plot.persistence_image(np.r_[bars, [(0, np.inf)]], bandwidth=0.3, resolution=(12, 9)))
    left, right, bottom, top = ax.images[0].get_extent()
    xs, ys = np.meshgrid(np.linspace(left, right, 25)[1::2], np.linspace(bottom, top, 19)[1::2])
    squares = [(xs - birth) ** 2 + (ys - (death - birth)) ** 2 for birth, death in bars]
    expected = np.tensordot(np.diff(bars)[:, 0], np.exp(-np.array(squares) / 0.18), 1) / (0.18 * np.pi)
    assert np.allclose(ax.images[0].get_array(), expected) and ax.images[0].origin == "lower"
    assert left < bars[:, 0].min() and bars[:, 0].max() < right and np.diff(bars).max() < top
    assert ax.get_title().endswith("without 1 infinite bar")


def test_a_persistence_image_shows_the_features_of_the_transformer():
    options = {
        "bandwidth": 0.2,
        "weight": lambda p: p[1] ** 2,
        "resolution": [7, 5],
        "im_range": [-1, 1, 0, 2],
    }
    bars = random_bars(100, 0)
    pixels = plot.persistence_image(bars, **options).images[0].get_array()
    assert np.array_equal(pixels.ravel(), PersistenceImage(**options).fit_transform([bars])[0])


def lengths_of_lines(ax):
    ends = np.concatenate([segments(ax, "matched"), segments(ax, "to the diagonal")])
    return np.abs(ends[:, 0] - ends[:, 1]).max(axis=1)


def test_the_lines_of_a_matching_add_up_to_the_distance():
    a, b = random_bars(40, 0), random_bars(25, 1)
    ax, distance = rendered(plot.matching(a, b, order=2)), mv.wasserstein(a, b, order=2)
    assert np.linalg.norm(lengths_of_lines(ax)) == pytest.approx(distance)
    assert ax.get_title() == f"2-Wasserstein distance {distance:.4g}"
    assert np.array_equal(*segments(ax, "to the diagonal")[:, 1].T)
    ax = rendered(plot.matching(a, b, metric="bottleneck"))
    ((start, end),) = segments(ax, "bottleneck")
    assert np.abs(start - end).max() == lengths_of_lines(ax).max() == pytest.approx(mv.bottleneck(a, b))


def test_a_given_matching_is_drawn_as_it_is():
    a, b, pairs = [(0, 4), (1, 3), (2, np.inf)], [(1, 6), (3, np.inf)], [(1, 0), (0, -1), (2, 1)]
    for given in pairs, (7.0, np.array(pairs)):
        ax = plot.matching(a, b, given, names=("mask", "scan"))
        top = ax.get_yticks()[-1]
        assert sorted(segments(ax, "matched").tolist()) == [[[1, 3], [1, 6]], [[2, top], [3, top]]]
        assert segments(ax, "to the diagonal").tolist() == [[[0, 4], [2, 2]]]
        assert ax.get_legend_handles_labels()[1] == ["mask (3)", "scan (2)"]
    ax = plot.matching([(5, np.inf), (0, 5)], [], metric="bottleneck")
    assert ax.get_title().endswith("∞") and segments(ax, "bottleneck")[0, 0, 0] == 5


def test_a_large_matching_shows_its_longest_lines():
    a = MANY[1]
    b = a + np.random.default_rng(0).random((len(a), 1))
    ax = plot.matching(a, b, np.arange(len(a)).repeat(2).reshape(-1, 2), ax=Figure().add_subplot())
    assert np.allclose(np.sort(lengths_of_lines(ax)), np.sort((b - a)[:, 0])[-2000:])
    assert ax.get_title().endswith("the longest 2,000 of 40,000 lines")
