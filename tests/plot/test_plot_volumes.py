"""Loops in volumes come with their object and its spacing, and rings in a periodic box are whole."""

import numpy as np
import pytest
from matplotlib import pyplot
from plot_tools import NO_WARNINGS, named, rendered, segments, words

import mv_backend as mv
from mv_backend import plot
from mv_backend.plot import _cycle, _solid

pytestmark = NO_WARNINGS
SPACING = np.array([0.5, 0.5, 1.5])


def from_the_ring(points):
    """The distance to a circle of radius 6."""
    x, y, z = np.moveaxis(points - [9.75, 9.75, 4.5], -1, 0)
    return np.hypot(np.hypot(x, y) - 6, z)


DISTANCES = from_the_ring(np.moveaxis(np.indices((40, 40, 7)), 0, -1) * SPACING)


@pytest.fixture
def drawn(monkeypatch):
    """The corners of the last cycle and object. Matplotlib has no public way to read 3-D artists back."""
    found = {}

    def record(module, name):
        original = getattr(module, name)

        def spy(ax, corners, **style):
            found[style["gid"]] = corners
            original(ax, corners, **style)

        monkeypatch.setattr(module, name, spy)

    record(_cycle, "draw_edges")
    record(_cycle, "draw_polygons")
    record(_solid, "draw_polygons")
    return found


@pytest.mark.parametrize(
    "complex, options",
    [
        (mv.Cubical(DISTANCES), {"at": 2.5}),
        (mv.Cubical(vertices=-DISTANCES, superlevel=True), {"at": 2.5}),
        (mv.Cubical(DISTANCES <= 2.5, superlevel=True), {}),
        (mv.Cubical(DISTANCES), {"data": np.uint8(DISTANCES <= 2.5)}),
    ],
)
def test_a_loop_lies_in_the_surface_of_its_object(complex, options, drawn):
    ax = rendered(plot.cycle(mv.persistence(complex), tight=True, spacing=SPACING, **options))
    surface, loop = from_the_ring(drawn["object"]), drawn["cycle"]
    assert abs(surface.mean() - 2.5) < 0.25 and np.abs(surface - 2.5).max() < 0.85
    assert from_the_ring(loop).max() < 2.5 + np.linalg.norm(SPACING) / 2
    steps = np.abs(loop[:, 1] - loop[:, 0])
    assert ((steps == 0) | (steps == SPACING)).all() and np.ptp(loop[..., :2], axis=(0, 1)).min() > 6
    sides = np.ptp([ax.get_xlim(), ax.get_ylim(), ax.get_zlim()], axis=1)
    assert np.allclose(sides / ax.get_box_aspect(), sides[0] / ax.get_box_aspect()[0])
    assert len(named(ax, "object")[0].get_paths()) == len(surface)


def test_features_take_the_spacing_of_the_complex_unless_one_is_given(drawn):
    complex = mv.Cubical(DISTANCES <= 2.5, superlevel=True)
    complex.spacing = tuple(SPACING)
    result = mv.persistence(complex)
    plot.features(result)
    own = dict(drawn)
    plot.features(result, spacing=1)
    assert all(np.allclose(own[name], drawn[name] * SPACING) for name in ("object", "cycle"))


def test_a_large_volume_on_disk_is_coarsened_and_keeps_a_thin_loop(tmp_path, drawn):
    volume = np.lib.format.open_memmap(tmp_path / "volume.npy", "w+", np.uint8, (300, 200, 3))
    volume[10:290, 11:190, 1], volume[11:289, 12:189, 1] = 1, 0
    plot.features(mv.persistence(mv.Cubical(volume, superlevel=True)))
    corners = drawn["object"].reshape(-1, 3)
    assert np.allclose([corners.min(axis=0), corners.max(axis=0)], [(10, 11, 1), (289, 189, 1)], atol=4)
    assert np.abs(corners[:, :2] - [150, 100]).max(axis=1).min() > 80


def test_the_surface_of_noise_stays_small():
    noise = np.random.default_rng(0).random((60, 60, 60))
    assert 0 < len(_solid.surface(noise, lambda values: values < 0.1, [range(60)] * 3)) <= 25_000


def test_the_view_turns_to_a_loop_that_would_be_seen_edge_on():
    angles = np.arange(12) * np.pi / 6
    result = mv.persistence(mv.Rips(np.c_[np.outer(np.cos(angles), [0.5, -(0.75**0.5)]), np.sin(angles)]))
    assert abs(np.cos(np.radians(plot.features(result).azim - 30))) > 0.8
    (ax := pyplot.figure().add_subplot(projection="3d")).view_init(10, -60)
    assert plot.cycle(result, ax=ax).azim == -60


def test_an_image_is_stretched_by_its_spacing():
    image = np.zeros((5, 8))
    image[1, 6] = 1
    result = mv.persistence(mv.Cubical(image))
    ax = plot.cycle(result, tight=True, spacing=(3, 0.5))
    assert set(map(tuple, segments(ax, "cycle").reshape(-1, 2))) == {
        (x, y) for x in (2.75, 3.25) for y in (1.5, 4.5)
    }
    for picture in ax, plot.cover(result, spacing=(3, 0.5)):
        assert list(named(picture, "data")[0].get_extent()) == [-0.25, 3.75, 13.5, -1.5]


@pytest.mark.parametrize("spacing", [(1, 1), (1, 0, 1), np.inf, (1, np.nan, 1)])
def test_a_bad_spacing(spacing):
    with pytest.raises(ValueError, match="a positive size for each of the 3 axes"):
        plot.features(mv.persistence(mv.Cubical(np.zeros((2, 2, 2)))), spacing=spacing)
    with pytest.raises(ValueError, match="is for images and volumes"):
        plot.cycle(mv.persistence(mv.Rips(np.eye(3))), spacing=spacing)


def sheet(cell):
    """A periodic sheet of points, with a hole of radius 1.5 at the cell's corner and a wider one inside."""
    shares = (np.indices((20, 20)).reshape(2, -1).T + np.random.default_rng(0).random((400, 2)) / 2) / 20
    to_corner, to_middle = (
        np.linalg.norm(x @ cell, axis=1) for x in ((shares + 0.5) % 1 - 0.5, shares - 0.5)
    )
    return (shares @ cell)[(to_corner > 1.5) & (to_middle > 2.2)]


@pytest.mark.parametrize("cell", [np.diag([10, 10]), np.array([[10, 0], [3, 10]])], ids=["square", "oblique"])
@pytest.mark.parametrize(
    "kind, limit", [(mv.Alpha, np.inf), (mv.Alpha, 0.6), (mv.Rips, 1.2), (mv.Rips, np.inf)]
)
def test_the_first_feature_in_a_box_is_a_ring_in_one_piece(cell, kind, limit):
    # On a torus the widest hole has no bar in H1, so there is one long ring, round either hole.
    result = mv.persistence(kind(sheet(cell), limit, box=cell), field=3)
    ax = plot.features(result, count=1)
    ends = segments(ax, "cycle")
    centres = (
        np.array([(x, y) for x in np.arange(-2, 5) for y in np.arange(-2, 5) if x % 2 == y % 2]) / 2 @ cell
    )
    starts, stops = ((ends[:, k, None] - centres) @ [1, 1j] for k in (0, 1))
    # The loop encloses a centre if a ray from there crosses it an odd number of times.
    crosses = (starts.imag * stops.imag < 0) & ((starts.conj() * stops).imag * stops.imag > 0)
    assert np.count_nonzero(crosses.sum(axis=0) % 2) == 1
    if limit == np.inf:  # The tight cycle hugs the smaller hole, which lies across the walls.
        assert np.abs(starts).max(axis=0).min() < 2.3 and len(named(ax, "copy"))
    assert (np.unique(ends.reshape(-1, 2).round(6), axis=0, return_counts=True)[1] == 2).all()
    assert ax.get_title().endswith("apart from those round the box")
    # The diagram numbers the same bar: the youngest of three, as the hole's wall closes last.
    bars, (mark,) = result.diagrams[1], named(plot.diagram(result, 1, 1), "marked")
    assert mark.get_offsets()[0, 0] == bars[np.argsort(bars[:, 0] - bars[:, 1])[:3], 0].max()
    # Each corner of the ring is on a point, or on its periodic image.
    points = np.concatenate([artist.get_offsets() for artist in named(ax, "data") + named(ax, "copy")])
    assert np.abs(segments(ax, "cycle")[:, :1] - points).sum(axis=2).min(axis=1).max() < 1e-9


@pytest.mark.parametrize("kind", ["top_dimensional_cells", "vertices"])
@pytest.mark.parametrize("draw", [plot.features, lambda result: plot.cycle(result, tight=True)])
def test_a_ring_across_the_edges_of_a_periodic_image_is_whole(kind, draw):
    image = np.zeros((12, 12))
    image[np.ix_([-1, 0, 1], [-2, -1, 0])], image[4:9, 3:8] = 1, 2
    ax = rendered(draw(mv.persistence(mv.Cubical(**{kind: image}, periodic=True))))
    ends, reach = segments(ax, "cycle"), 2 if kind == "vertices" else 1.5
    assert np.array_equal(np.ptp(ends, axis=(0, 1)), [2 * reach] * 2)
    assert np.array_equal((ends.min(axis=(0, 1)) + reach) % 12, [11, 0]) and len(named(ax, "copy")) == 3


def test_voids_in_a_box_are_closed_surfaces(drawn):
    volume = np.zeros((8, 8, 8))
    volume[[0, -1], 2, 2], volume[3:5, 4:6, 4:6] = 1, 2
    plot.features(mv.persistence(mv.Cubical(volume, periodic=True), 2), 2)
    assert len(drawn["cycle"]) == 10 and np.ptp(drawn["cycle"], axis=(0, 1)).tolist() == [2, 1, 1]


def test_a_box_with_only_its_own_loops():
    result = mv.persistence(mv.Cubical(np.zeros((4, 4)), periodic=True))
    assert words(plot.features(result)) == ["the longest bars wind round the box"]
    assert len(segments(plot.cycle(result, tight=True), "cycle")) == 4
