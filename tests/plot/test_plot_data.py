"""Covers and cycles are drawn where the data is."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from plot_tools import NO_WARNINGS, PAPER_POINTS, dots, named, paper_example, rendered, ring, segments, words
from scipy.spatial.distance import cdist

import mv_backend as mv
from mv_backend import plot

pytestmark = NO_WARNINGS
POINTS = ring()


@pytest.fixture(scope="module")
def result():
    return mv.persistence(mv.Rips(POINTS, 0.35), cover=5)


def test_a_point_has_the_colour_of_its_patch_or_of_the_overlaps(result):
    ax = rendered(plot.cover(result))
    assert np.array_equal(dots(ax, "data"), POINTS)
    holders = np.array([np.isin(np.arange(len(POINTS)), patch) for patch in result.cover])
    kinds = np.where(holders.sum(axis=0) > 1, -1, holders.argmax(axis=0))
    colours = list(map(tuple, named(ax, "data")[0].get_facecolors()))
    assert len(set(zip(kinds, colours, strict=True))) == len(set(kinds)) == len(set(colours)) == 6


def test_the_nerve_joins_the_centres_of_patches_that_meet(result):
    ax, patches = plot.cover(result), list(result.cover)
    centres = np.array([POINTS[patch].mean(axis=0) for patch in patches])
    meeting = [(i, j) for i in range(5) for j in range(i + 1, 5) if set(patches[i]) & set(patches[j])]
    assert np.allclose(segments(ax, "nerve edges"), centres[meeting])
    assert words(ax) == list("01234")
    assert not named(plot.cover(result, nerve=False), "nerve edges")


def test_an_empty_patch_has_no_node():
    ax = rendered(plot.cover(mv.persistence(mv.Rips(POINTS, 0.3), cover=[[], range(300), range(9)])))
    assert words(ax) == ["1", "2"]


def test_neighbouring_blocks_of_an_image_differ_in_colour():
    result = mv.persistence(mv.Cubical(np.zeros((91, 91))), cover=81)
    tint = np.asarray(named(rendered(plot.cover(result)), "patches")[0].get_array())[5::10, 5::10]
    assert np.diff(tint, axis=0).any(axis=2).all() and np.diff(tint, axis=1).any(axis=2).all()


@pytest.mark.parametrize("kind", [mv.Rips, mv.Alpha])
def test_the_cycle_is_that_of_the_bar(kind):
    result = mv.persistence(kind(POINTS, 0.35), cover=4)
    for i, row in [(None, np.diff(result.diagrams[1]).argmax()), (3, 3), (-1, -1)]:
        edges = sorted(edge for edge, _ in result.cycle(1, row))
        ax = rendered(plot.cycle(result, 1, i, patches=i is None))
        assert np.array_equal(segments(ax, "cycle"), POINTS[edges])


@pytest.mark.parametrize("kind, reach", [("top_dimensional_cells", (0.5, 1.5)), ("vertices", (1,))])
def test_a_cycle_on_an_image_goes_round_its_pixel(kind, reach):
    image = np.full((9, 14), np.inf)
    image[1:4, 9:12], image[2, 10] = 0, 7
    ax = rendered(plot.cycle(mv.persistence(mv.Cubical(**{kind: image}), cover=2)))
    offsets = segments(ax, "cycle") - (10, 2)
    assert set(np.abs(offsets).max(axis=2).ravel()) <= set(reach)
    assert (offsets.min(axis=(0, 1)) < 0).all() and (offsets.max(axis=(0, 1)) > 0).all()
    assert ax.yaxis_inverted() and named(ax, "data")[0].get_extent() == [-0.5, 13.5, 8.5, -0.5]


@pytest.mark.parametrize("d", [0, 1, 2])
def test_cycles_of_each_dimension_in_a_periodic_volume(d):
    result = mv.persistence(mv.Cubical(np.random.default_rng(0).random((4, 5, 6)), periodic=True), 3, cover=2)
    ax = rendered(plot.cycle(result, d, 0))
    (drawn,) = named(ax, "cycle")
    count = len(drawn.get_paths() if d else drawn.get_offsets())
    assert ax.name == "3d" and count == len(result.cycle(d, 0))
    with pytest.raises(ValueError, match="fills the whole"):
        plot.cycle(result, 3)


def test_cross_polytopes_in_space():
    corners = np.vstack([np.eye(4), -np.eye(4)])
    octahedron = mv.persistence(mv.Rips(np.vstack([np.eye(3), -np.eye(3)]), 1.5), 2, cover=2)
    assert len(named(rendered(plot.cycle(octahedron, 2)), "cycle")[0].get_paths()) == 8
    assert rendered(plot.cover(octahedron)).name == "3d"
    ax = plot.cycle(mv.persistence(mv.Rips(corners, 1.5), 3), 3, data=corners @ ring(4))
    assert len(segments(ax, "cycle")) == 24


def test_a_small_cycle_in_a_large_cloud_is_shown_close_up_with_all_its_neighbours():
    points = np.random.default_rng(0).random((100_000, 2))
    result = mv.persistence(mv.Rips(points, 0.002), cover=4)
    near, far = plot.cycle(result), plot.cycle(result, zoom=False)
    assert np.ptp(near.get_xlim()) < 0.1 and np.ptp(far.get_xlim()) > 1
    assert set(map(tuple, segments(near, "cycle").reshape(-1, 2))) <= set(map(tuple, dots(near, "data")))
    assert len(dots(far, "data")) == 40_000


def test_a_large_image_on_disk_is_sampled(tmp_path):
    zarr = pytest.importorskip("zarr")
    image = zarr.open(str(tmp_path / "image"), mode="w", shape=(2000, 30), dtype="u1")
    image[:] = np.tile(np.arange(2000)[:, None] // 8, 30)
    pixels = named(rendered(plot.cover(mv.persistence(mv.Cubical(image), cover=2))), "data")[0].get_array()
    assert np.array_equal(pixels, image[::3])


@pytest.mark.parametrize("form", [np.ndarray.tolist, pd.DataFrame, np.asfortranarray, mv.Rips])
def test_a_matrix_is_drawn_at_the_positions_given(form):
    result = mv.persistence(mv.Rips(cdist(POINTS, POINTS), 0.35, "precomputed"), cover=3)
    assert np.array_equal(dots(plot.cover(result, form(POINTS)), "data"), POINTS)
    with pytest.raises(ValueError, match="no positions"):
        plot.cycle(result)


def test_a_spectral_sequence_has_a_cover_too():
    ss = paper_example()
    assert len(segments(plot.cover(ss, PAPER_POINTS), "nerve edges")) == 1
    with pytest.raises(ValueError, match="vertex 13 has no position"):
        plot.cover(ss, PAPER_POINTS[:-1])


def test_a_spectral_sequence_is_drawn_over_its_own_data():
    assert np.array_equal(dots(plot.cover(mv.spectral_sequence(mv.Rips(POINTS, 0.2), 3)), "data"), POINTS)
    image = mv.Cubical(np.arange(100).reshape(10, 10))
    assert len(segments(plot.cover(mv.spectral_sequence(image, 2)), "nerve edges")) == 1


@pytest.mark.parametrize(
    "complex",
    [mv.Rips([]), mv.Rips(np.zeros((0, 3))), mv.Rips([[1, 1]] * 3), mv.Cubical(np.zeros((0, 4)))]
    + [mv.Cubical(np.full((2, 2), np.inf)), mv.Cubical([[3]])],
)
def test_data_with_no_loops(complex):
    result = mv.persistence(complex)
    assert rendered(plot.cover(result)).get_title() == "1 patch"
    assert words(rendered(plot.cycle(result, patches=True))) == ["no bars in $H_{1}$"]


@pytest.mark.parametrize("draw", [plot.cover, plot.cycle, plot.locality])
def test_given_axes_are_used_and_no_figure_is_opened(draw, result):
    ax = Figure().add_subplot()
    assert draw(result, ax=ax) is ax and ax.has_data() and not pyplot.get_fignums()


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda r: plot.cover(r.diagrams), TypeError, "PersistenceResult or a SpectralSequence, not a list"),
        (lambda r: plot.page(r), TypeError, "from a SpectralSequence"),
        (lambda r: plot.cover(r, np.zeros((300, 5))), ValueError, "a projection"),
        (lambda r: plot.cover(r, POINTS[:10]), ValueError, "10 positions, but the complex 300"),
        (lambda r: plot.cover(r, mv.Cubical(np.zeros((20, 20)))), ValueError, "only for a cubical"),
        (lambda r: plot.cover(r, np.where(POINTS == POINTS[7, 1], np.nan, POINTS)), ValueError, "vertex 7"),
        (lambda r: plot.cover(r, ax=Figure().subplots(2)), TypeError, "one matplotlib Axes"),
        (lambda r: plot.cover(r, np.zeros((300, 3)), ax=Figure().subplots()), ValueError, "with projection"),
        (lambda r: plot.cycle(r, 2), ValueError, "max_dim=1"),
        (lambda r: plot.cycle(r, 1, 10_000), IndexError, "no bar 10000"),
        (lambda r: plot.locality(r, -1), ValueError, "at least 0"),
        (lambda r: plot.cover(mv.persistence(mv.Cubical([1, 2]))), ValueError, "2 or 3 axes"),
        (lambda r: plot.cycle(mv.persistence(mv.Cubical([[1, 2]])), data=POINTS), ValueError, "its shape"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_a_figure_is_opened(call, error, message, result):
    with pytest.raises(error, match=message):
        call(result)
    assert not pyplot.get_fignums()
