"""How many holes has a large cloud?"""

import argparse
import time

import matplotlib.figure
import numpy as np

import mv_backend as mv
from mv_backend import plot

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--points", type=int, default=300_000, help="roughly the size of the cloud")
parser.add_argument("--output", default="quickstart.png", help="where to save the picture")
arguments = parser.parse_args()

# A disc with three holes. Each square of a fine grid has one random point, so no other gap is wide.
spacing = np.sqrt(2.56 / arguments.points)  # 2.56 is the shape's area.
grid = np.mgrid[-1:1:spacing, -1:1:spacing].reshape(2, -1).T
points = grid + np.random.default_rng(0).uniform(0, spacing, grid.shape)
points = points[np.hypot(*points.T) < 1]
for centre, radius in [((-0.35, 0.2), 0.35), ((0.45, 0.3), 0.2), ((0.15, -0.55), 0.15)]:
    points = points[np.hypot(*(points - centre).T) > radius]
threshold = 2.9 * spacing
print(f"{len(points):,} points in a disc with three holes; edges up to {threshold:.4f}")

start = time.perf_counter()
result = mv.persistence(mv.Rips(points, threshold), max_dim=1, n_jobs=-1)
seconds = time.perf_counter() - start

print(result.cover)
for d, bars in enumerate(result.diagrams):
    print(f"H{d}: {len(bars):,} bars, {np.isinf(bars[:, 1]).sum()} alive at the threshold. The longest:")
    for birth, death in bars[np.argsort(bars[:, 0] - bars[:, 1])[:5]]:
        print(f"    [{birth:.5f}, {death:.5f})")
print(f"Computed in {seconds:.2f} s")

figure = matplotlib.figure.Figure(figsize=(14, 4.8), layout="constrained")
left, middle, right = figure.subplots(1, 3)
plot.cover(result, ax=left)
plot.cycle(result, 1, ax=middle)
plot.locality(result, 1, ax=right)
figure.savefig(arguments.output, dpi=120)
print(f"Saved {arguments.output}")
