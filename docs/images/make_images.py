"""Draw the manual's pictures, beside this file or in the folder given as an argument."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import gaussian_filter

import mv_backend as mv
from mv_backend import plot

HERE = Path(__file__).resolve().parent


def overview(path):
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

    figure = Figure(figsize=(13, 4.5), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    plot.cover(result, ax=left).set_title("A cloud, its patches and their nerve")
    plot.cycle(result, patches=True, ax=middle).set_title("A loop that no patch holds")
    plot.locality(result, ax=right).set_title("The exact diagram, glued from the patches")
    left.set_axis_off()
    middle.set_axis_off()
    right.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=125, bbox_inches="tight")


def cycles(path):
    random = np.random.default_rng(0)
    rows, columns = np.ogrid[-1:1:110j, -1:1:110j]
    wobble = gaussian_filter(random.normal(size=(110, 110)), 9)
    membrane = np.exp(-(((np.hypot(rows, columns) + 4 * wobble - 0.65) / 0.1) ** 2))
    image = 1 - membrane + gaussian_filter(random.normal(size=(110, 110)), 1.5) / 2
    sphere = random.normal(size=(12_000, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    x, y, z = np.ogrid[-1:1:24j, -1:1:24j, -1:1:24j]
    volume = np.abs(np.sqrt(x**2 + 2 * y**2 + 2 * z**2) - 0.8).round(1)

    figure = Figure(figsize=(13, 4.3), layout="constrained")
    left, middle, right = (figure.add_subplot(1, 3, k, projection="3d" if k > 1 else None) for k in (1, 2, 3))
    plot.cycle(mv.persistence(mv.Cubical(image)), ax=left)
    plot.cover(mv.persistence(mv.Rips(sphere, threshold=0.08), cover=6), ax=middle)
    plot.cycle(mv.persistence(mv.Cubical(volume), max_dim=2), 2, ax=right)
    figure.savefig(path, dpi=90, bbox_inches="tight")


def pages(path):
    script = HERE.parents[1] / "examples" / "extension_problem.py"
    subprocess.run([sys.executable, script, "--output", path], check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    for draw in (overview, cycles, pages):
        path = Path(sys.argv[1] if sys.argv[1:] else HERE) / f"{draw.__name__}.png"
        draw(path)
        # A palette makes the file several times smaller.
        with Image.open(path) as picture:
            small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
        small.save(path, optimize=True)
