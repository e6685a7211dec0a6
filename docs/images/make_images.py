"""Draw the manual's pictures."""

import argparse
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import gaussian_filter, label

import mv_backend as mv
from mv_backend import plot

HERE = Path(__file__).resolve().parent


def teapot(path: Path, scan: Path) -> None:
    """The china of the Boston teapot (volvis.org), as one point for each voxel."""
    volume = np.load(scan)["volume"]
    parts, _ = label(volume > 70)
    china = parts == np.bincount(parts[parts > 0]).argmax()  # This leaves out the lobster inside.
    points = np.argwhere(china)
    result = mv.persistence(mv.Rips(points), n_jobs=-1)

    figure = Figure(figsize=(9.5, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[1.6, 1])
    plot.features(result, 1, 2, points[:, [2, 1]] * [1, -1], along=0.1, ax=left)
    # An X-ray shows the shape better than its dots do.
    left.findobj(lambda artist: artist.get_gid() == "data")[0].remove()
    with_limits = {"xlim": left.get_xlim(), "ylim": left.get_ylim()}
    left.imshow(china.sum(axis=0) ** 0.5, cmap="Greys", vmax=16, extent=(-0.5, 255.5, -255.5, 0.5))
    left.set(title=f"A CT scan of a teapot: {len(points):,} points", **with_limits)
    left.set_axis_off()
    plot.diagram(result, 1, 2, ax=right).set_title("Its exact $H_1$, with no threshold")
    right.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=140, bbox_inches="tight")


def overview(path: Path) -> None:
    """A ring of uneven width, with some round gaps in it."""
    random = np.random.default_rng(5)
    grid = np.mgrid[-1.3:1.3:0.021, -1.3:1.3:0.021].reshape(2, -1).T
    points = grid + random.uniform(0, 0.021, grid.shape)
    radius, angle = np.hypot(*points.T), np.arctan2(points[:, 1], points[:, 0])
    points = points[(radius > 0.56 + 0.05 * np.sin(3 * angle)) & (radius < 1.08 + 0.07 * np.cos(5 * angle))]
    for angle in np.arange(13) * 2 * np.pi / 13:
        centre = random.uniform(0.76, 0.88) * np.array([np.cos(angle), np.sin(angle)])
        points = points[np.hypot(*(points - centre).T) > random.uniform(0.025, 0.06)]
    # Eight sectors that overlap.
    turns = np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi)
    cover = [np.flatnonzero((turns - k / 8) % 1 < 0.135) for k in range(8)]
    result = mv.persistence(mv.Rips(points, threshold=0.13), cover=cover)

    figure = Figure(figsize=(11, 3.9), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    plot.cover(result, ax=left).set_title("The patches and their nerve")
    plot.cycle(result, tight=True, at=0.1, patches=True, ax=middle).set_title(
        "A loop that lies in no single patch"
    )
    plot.locality(result, ax=right).set_title("The exact diagram of $H_1$")
    left.set_axis_off()
    middle.set_axis_off()
    right.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=125, bbox_inches="tight")


def cycles(path: Path) -> None:
    random = np.random.default_rng(0)
    rows, columns = np.ogrid[-1:1:110j, -1:1:110j]
    wobble = gaussian_filter(random.normal(size=(110, 110)), 9)
    membrane = np.exp(-(((np.hypot(rows, columns) + 4 * wobble - 0.65) / 0.1) ** 2))
    image = 1 - membrane + gaussian_filter(random.normal(size=(110, 110)), 1.5) / 2
    angles, radii = random.uniform(0, 2 * np.pi, 1500), random.uniform(0.6, 1, (1500, 1))
    ring = mv.persistence(mv.Rips(radii * np.c_[np.cos(angles), np.sin(angles)]))
    x, y, z = np.ogrid[-1:1:24j, -1:1:24j, -1:1:24j]
    volume = np.abs(np.sqrt(x**2 + 2 * y**2 + 2 * z**2) - 0.8).round(1)

    figure = Figure(figsize=(11, 3.8), layout="constrained")
    left, middle, right = (figure.add_subplot(1, 3, k, projection="3d" if k > 2 else None) for k in (1, 2, 3))
    plot.features(mv.persistence(mv.Cubical(image)), along=0, ax=left).set_title("Three holes of an image")
    plot.cycle(ring, ax=middle).findobj(lambda artist: artist.get_gid() == "cycle")[0].set_color("#2b7bba")
    plot.cycle(ring, tight=True, at=0.2, ax=middle).set_title("Default (blue) and tight (orange) cycle")
    plot.cycle(mv.persistence(mv.Cubical(volume), max_dim=2), 2, tight=True, ax=right)
    right.set_title("The surface of a void")
    figure.savefig(path, dpi=110, bbox_inches="tight")


def bars(path: Path) -> None:
    """Two samples of a torus."""
    u, v = np.random.default_rng(3).uniform(0, 2 * np.pi, (2, 2, 600))
    samples = np.stack([(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)], axis=-1)
    samples += np.random.default_rng(0).normal(0, 0.04, samples.shape)
    first, second = (
        [np.sqrt(bars) for bars in mv.persistence(mv.Alpha(points), max_dim=2).diagrams] for points in samples
    )
    figure = Figure(figsize=(11, 6.9), layout="constrained")
    axes = figure.subplot_mosaic("aabbbb;ccddee")
    plot.diagram(first, ax=axes["a"])
    plot.barcode(first, max_bars=12, ax=axes["b"])
    plot.betti_curves(first, ax=axes["c"])
    plot.persistence_image(first, 1, ax=axes["d"])
    long = [bars[np.argsort(bars[:, 0] - bars[:, 1])[:k]] for bars, k in [(first[1], 9), (second[1], 6)]]
    plot.matching(*long, ax=axes["e"])
    figure.savefig(path, dpi=110, bbox_inches="tight")


def density(path: Path) -> None:
    """A face-centred cubic crystal whose atoms are displaced at random, as by heat."""
    sites = np.argwhere(np.indices((32, 32, 32)).sum(axis=0) % 2)
    atoms = sites + np.random.default_rng(0).normal(0, 0.11, sites.shape)
    result = mv.persistence(mv.Alpha(atoms, box=32), max_dim=2, n_jobs=-1)
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    plot.diagram(result, ax=left).set_title("All dimensions")
    plot.diagram(result, 2, limits=(0.5, 1.3), ax=right).set_title("The voids, close up")
    figure.savefig(path, dpi=120, bbox_inches="tight")


def volume(path: Path) -> None:
    """A vessel with two loops in a scan of thick slices, and a periodic sheet with holes."""
    spacing = np.array([0.5, 0.5, 1.25])
    x, y, z = np.indices((84, 52, 17)) * spacing[:, None, None, None]
    z = z - 10 - 3 * np.sin(x / 6)
    rings = [np.hypot(np.hypot(x - centre, y - 13) - radius, z) for centre, radius in [(13, 9.5), (30, 7.5)]]
    vessel = mv.persistence(mv.Cubical(np.minimum(*rings) - 2.2))

    random = np.random.default_rng(1)
    atoms = (np.indices((26, 26)).reshape(2, -1).T + 0.6 * random.random((26**2, 2))) / 2.6
    for centre, radius in [((0.2, 7), 1.5), ((3.5, 0.3), 1.2), ((7.7, 2.6), 0.9), ((5, 5.8), 1.7)]:
        atoms = atoms[np.hypot(*((atoms - centre + 5) % 10 - 5).T) > radius]

    figure = Figure(figsize=(10, 4.4), layout="constrained")
    left, right = figure.add_subplot(1, 2, 1, projection="3d"), figure.add_subplot(1, 2, 2)
    plot.features(vessel, count=2, data=vessel.complex.array < 0, along=0.02, spacing=spacing, ax=left)
    left.set(title="Two loops in a volume", xlabel="x (mm)", ylabel="y (mm)", zlabel="z (mm)")
    plot.features(mv.persistence(mv.Alpha(atoms, box=10)), ax=right).set_title(
        "Three rings in a periodic box"
    )
    figure.savefig(path, dpi=120, bbox_inches="tight")


def by_example(name: str, path: Path) -> None:
    script = HERE.parents[1] / "examples" / name
    subprocess.run([sys.executable, script, "--output", path], check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=HERE, help="where to save them")
    parser.add_argument("--teapot", type=Path, help="an .npz with the scan as `volume`, for teapot.png")
    arguments = parser.parse_args()
    pictures = {
        "bars": bars,
        "density": density,
        "volume": volume,
        "overview": overview,
        "cycles": cycles,
        "pages": partial(by_example, "extension_problem.py"),
        "matching": partial(by_example, "subsample_loops.py"),
    }
    if arguments.teapot:
        pictures["teapot"] = partial(teapot, scan=arguments.teapot)
    for name, draw in pictures.items():
        path = arguments.folder / f"{name}.png"
        draw(path)
        # A palette makes the file several times smaller.
        with Image.open(path) as picture:
            small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
        small.save(path, optimize=True)
