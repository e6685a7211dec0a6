"""Every picture of bars takes them in every form, and says what is wrong with anything else."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from plot_tools import NO_WARNINGS, dots, rendered, segments

import mv_backend as mv
from mv_backend import plot

pytestmark = NO_WARNINGS
IMAGE = np.array([[1, 1, 1, 1, 1, 8, 3], [1, 9, 1, 5, 1, 8, 8], [1, 1, 1, 1, 1, 6, 4]]) + 0.5
RESULT = mv.persistence(mv.Cubical(IMAGE))
H0, H1 = [[1.5, np.inf], [3.5, 8.5], [4.5, 6.5]], [[1.5, 5.5], [1.5, 9.5]]
TRIPLES = np.array([[*bar, d] for d, bars in enumerate([H0, H1]) for bar in bars])
PADDED = np.r_[TRIPLES, [[1.5, 1.5, 1]] * 3]


def matching(bars, d=None, **options):
    return plot.matching(bars, bars, d=d, **options)


def tensors():
    torch = pytest.importorskip("torch")
    return [torch.tensor(bars, requires_grad=True) for bars in (H0, H1)]


def layer_output():
    torch = pytest.importorskip("torch")
    from mv_backend.adapters.torch import CubicalLayer

    return CubicalLayer()(torch.tensor(IMAGE[None], requires_grad=True))


def csv():
    return io.StringIO(RESULT.to_frame().to_csv(index=False))


PICTURES = [plot.diagram, plot.barcode, plot.betti_curves, plot.persistence_image, matching]
FORMS = {
    "result": lambda: RESULT,
    "lists": lambda: [H0, H1],
    "float32": lambda: (np.float32(H0), np.float32(H1)),
    "generator": lambda: (np.array(bars) for bars in (H0, H1)),
    "objects": lambda: np.array([np.array(H0), np.array(H1)], dtype=object),
    "dict": lambda: {1: H1, 0: H0},
    "ripser": lambda: {"dgms": [np.array(H0), np.array(H1)], "num_edges": 3},
    "gudhi": lambda: [(int(d), (birth, death)) for birth, death, d in TRIPLES[::-1]],
    "giotto": lambda: PADDED,
    "giotto batch": lambda: PADDED[None],
    "frame": RESULT.to_frame,
    "labelled frame": lambda: RESULT.to_frame().assign(name="a").rename(columns=str.title).iloc[::-1, ::-1],
    "csv": lambda: np.loadtxt(csv(), delimiter=",", skiprows=1),
    "records": lambda: np.genfromtxt(csv(), delimiter=",", names=True),
    "tensors": tensors,
    "layer": layer_output,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bars(form):
    ax = plot.barcode(FORMS[form](), ax=Figure().add_subplot())
    infinity = ax.get_xticks()[-1]
    assert 9.5 < infinity and ax.get_xticklabels()[-1].get_text() == "∞"
    for name, bars in [("$H_{0}$", H0), ("$H_{1}$", H1)]:
        assert sorted(segments(ax, name)[:, :, 0].tolist()) == np.minimum(bars, infinity).tolist()


@pytest.mark.parametrize("draw", PICTURES)
def test_a_bare_array_gives_the_pixels_of_a_result(draw):
    ours, theirs = (np.asarray(rendered(draw(bars, 1)).figure.canvas.buffer_rgba()) for bars in (RESULT, H1))
    assert np.array_equal(ours, theirs) and ours.min() < 100


@pytest.mark.parametrize("draw", PICTURES)
@pytest.mark.parametrize("empty", [[], np.empty((0, 2)), [[], []], np.empty((0, 3)), RESULT.to_frame()[:0]])
def test_no_bars(draw, empty):
    ax = Figure().add_subplot()
    assert draw(empty, ax=ax) is ax and [text.get_text() for text in ax.texts] == ["no bars"]
    assert not pyplot.get_fignums()


@pytest.mark.parametrize("draw", [*PICTURES, lambda bars, ax: plot.diagram(bars, density=True, ax=ax)])
@pytest.mark.parametrize(
    "bars",
    [[(0, np.inf)], [(-np.inf, np.inf), (np.inf, np.inf), (-np.inf, 1)], [(2, 2)], [(1e9, 1e9 + 1)]]
    + [[(0, 1e-30)], [(5, -np.inf), (4, 1)]],
)
def test_odd_bars_give_finite_limits_and_distinct_ticks(draw, bars):
    ax = draw(bars, ax=Figure().add_subplot())
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all() and 2 <= len(labels) == len(set(labels))


def test_a_table_without_a_dimension_has_no_bars_there():
    assert plot.diagram(RESULT.to_frame(), 2).texts[0].get_text() == "no bars"


def test_deaths_below_births_are_drawn_as_given():
    bars = np.array([(9, -np.inf), (7, 2), (6, 5)])
    diagram = rendered(plot.diagram(bars, count=2))
    lowest = diagram.get_yticks()[0]
    assert diagram.get_yticklabels()[0].get_text() == "−∞" and lowest < 2
    assert sorted(dots(diagram, "bars").tolist()) == [[6, 5], [7, 2], [9, lowest]]
    marked = [artist.get_offsets()[0, 0] for artist in diagram.collections if artist.get_gid() == "marked"]
    legend = diagram.get_legend().get_window_extent().transformed(diagram.transData.inverted())
    assert marked == [9, 7] and legend.x1 < legend.y0
    assert segments(plot.barcode(bars, max_bars=2), "bars")[:, :, 0].tolist()[1] == [7, 2]
    xs, counts = plot.betti_curves(bars).lines[0].get_data()
    assert counts.tolist() == [np.count_nonzero((bars[:, 0] >= x) & (x > bars[:, 1])) for x in xs]
    assert plot.matching(bars, [(8, -np.inf), (7, 3)]).get_title() == "1-Wasserstein distance 2.5"
    pixels = plot.persistence_image(bars, resolution=6, im_range=[2, 7, 0, 5]).images[0].get_array()
    assert np.unravel_index(pixels.argmax(), pixels.shape) == (5, 5)


@pytest.mark.parametrize("draw", [plot.diagram, plot.barcode, plot.betti_curves, plot.persistence_image])
def test_the_axes_of_a_superlevel_result_say_that_its_values_are_negated(draw):
    assert draw(mv.persistence(mv.Cubical(IMAGE, superlevel=True)), 0).get_xlabel().endswith("(negated)")
    assert "negated" not in draw(RESULT, 0).get_xlabel()


@pytest.mark.parametrize("draw", PICTURES)
@pytest.mark.parametrize(
    "bad, error, message",
    [
        ([H0, [(0, 1), (1, np.nan)]], ValueError, r"dimension 1 of the .*diagram, row 1, holds NaN"),
        ([(0, 1), (3, 2)], ValueError, "row 1, has its death, 2.0, before its birth"),
        (np.ones((5, 4)), ValueError, r"shape \(5, 4\)"),
        ([0, 1], ValueError, r"shape \(2,\)"),
        (np.full((5, 3), 0.5), ValueError, "must be integers"),
        (np.stack([PADDED, PADDED]), ValueError, "2 samples"),
        ([[H0, H1], [H0, H1]], ValueError, "differ in length"),
        ([(0, 1e308)], ValueError, "too large to draw"),
        ({"H1": H1}, ValueError, "each key"),
        (pd.DataFrame({"birth": ["a"], "death": [1]}), ValueError, "column 'birth'"),
        ("bars.csv", TypeError, "is a path"),
        (mv.Cubical(IMAGE), TypeError, r"mv.persistence\(complex\)"),
        (object(), TypeError, "must be a result"),
    ],
)
def test_bad_bars_are_refused_before_a_figure_is_opened(draw, bad, error, message):
    with pytest.raises(error, match=message):
        draw(bad)
    assert not pyplot.get_fignums()


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: plot.barcode([H0, H1], 2), "at most max_dim=1"),
        (lambda: plot.barcode(H0, max_bars=0), "max_bars must be"),
        (lambda: plot.betti_curves(H0, 0.5), "must be an integer"),
        (lambda: plot.diagram(H0, density="yes"), "True, False or None"),
        (lambda: plot.diagram(H0, limits=(2, 1)), "the lower one first"),
        (lambda: plot.persistence_image(H1, bandwidth=0), "bandwidth must be"),
        (lambda: plot.persistence_image(H1, resolution=10**6), "up to 4,000"),
        (lambda: plot.persistence_image(H1, im_range=[0, 1]), "four numbers"),
        (lambda: plot.persistence_image(H1, weight=2), "must be a function"),
        (lambda: plot.matching(H1, H1, [(0, 0), (1, 0)]), "rows of the second diagram once"),
        (lambda: plot.matching(H1, H1, [0, 1]), r"shape \(k, 2\)"),
        (lambda: plot.matching(H1, H1, metric="sliced"), "metric must be"),
        (lambda: plot.matching(H1, H1, names="ab"), "a pair of strings"),
        (lambda: plot.matching(H1, [(2, 1)]), "negate one"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(ValueError, match=message):
        call()
    assert not pyplot.get_fignums()
