"""The diagram, the longest bars' cycles, and a result in a notebook."""

import base64
import importlib.util
import io
import re

import numpy as np
import pytest
from matplotlib import pyplot
from PIL import Image
from plot_tools import NO_WARNINGS, PAPER_POINTS, dots, named, paper_example, rendered, segments, words
from scipy.spatial.distance import pdist

import mv_backend as mv
from mv_backend import plot
from mv_backend._notebook import summary_html

pytestmark = NO_WARNINGS
HOLES = [((-0.4, 0.0), 0.35), ((0.5, 0.4), 0.2)]


@pytest.fixture(scope="module")
def result():
    points = np.random.default_rng(0).uniform(-1, 1, (4000, 2))
    for centre, radius in HOLES:
        points = points[np.hypot(*(points - centre).T) > radius]
    return mv.persistence(mv.Rips(points))


def test_the_diagram_and_the_data_mark_the_same_bars_alike(result):
    diagram, data = rendered(plot.diagram(result, 1, 2)), rendered(plot.features(result, 1, 2))
    bars = result.diagrams[1]
    assert words(data) == [text for text in words(diagram) if "×" not in text] == ["1", "2"]
    marks = zip(
        named(diagram, "marked"),
        named(data, "cycle"),
        np.argsort(bars[:, 0] - bars[:, 1]),
        HOLES,
        strict=False,
    )
    for dot, loop, row, (centre, radius) in marks:
        assert np.array_equal(dot.get_offsets()[0], bars[row])
        assert np.array_equal(dot.get_facecolor(), loop.get_color())
        distances = np.hypot(*(np.concatenate(loop.get_segments()) - centre).T)
        assert radius < distances.min() and distances.max() < radius + 0.1


def test_bars_on_one_dot_are_counted():
    ax = rendered(plot.diagram(mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]]))))
    assert sorted(dots(ax, "$H_{0}$").tolist())[:2] == [[0, 3], [0, 4]] and words(ax) == ["×2"]
    assert dots(ax, "$H_{1}$").tolist() == [[4, 5]]


@pytest.mark.parametrize("middle", [9, np.inf])
@pytest.mark.parametrize("rim", [1, -np.inf])
def test_features_of_bars_with_infinite_ends(middle, rim):
    image = np.full((3, 3), float(rim))
    image[1, 1] = middle
    assert len(segments(rendered(plot.features(mv.persistence(mv.Cubical(image)))), "cycle")) == 4


def test_no_bars():
    result = mv.persistence(mv.Rips([[0, 0], [1, 1]]))
    assert words(plot.diagram(result, 1, 3)) == ["no bars"] and "no bars" in words(plot.features(result))[0]


def test_a_cover_shows_the_edges_at_a_value():
    ends = segments(rendered(plot.cover(paper_example(), PAPER_POINTS, at=6)), "edges")
    lengths = pdist(PAPER_POINTS)
    assert np.allclose(np.sort(np.hypot(*(ends[:, 0] - ends[:, 1]).T)), np.sort(lengths[lengths <= 6]))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda result: plot.diagram(result, count=2), "give `d` too"),
        (lambda result: plot.diagram(result, 2), "max_dim=1"),
        (lambda result: plot.features(result, count=-1), "count must be"),
        (lambda result: plot.features(result, along=1), "along must be"),
        (lambda result: plot.cover(result, at=0.1), "at most 2,000 vertices"),
    ],
)
def test_errors_name_the_cause(result, draw, message):
    with pytest.raises(ValueError, match=message):
        draw(result)
    assert not pyplot.get_fignums()


def test_a_notebook_shows_the_summary_and_the_diagram(result, monkeypatch):
    shown = summary_html(result)
    assert f"<td>{len(result.diagrams[1]):,}</td>" in shown and not pyplot.get_fignums()
    with Image.open(io.BytesIO(base64.b64decode(re.search('base64,([^"]+)', shown)[1]))) as picture:
        assert (0xF0, 0x94, 0x2F) in {colour for _, colour in picture.convert("RGB").getcolors(10**6)}
    assert "too large to draw" in summary_html(mv.persistence(mv.Cubical([0, 1e308, 0])))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "<table>" in summary_html(result) and "Install Matplotlib" in summary_html(result)
