"""How many holes does a large point cloud have, how wide are they, and where?"""

import argparse
import time

import matplotlib.figure
import numpy as np

import mv_backend as mv
from mv_backend import plot

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--points", type=int, default=100_000, help="roughly the number of points")
parser.add_argument("--output", default="quickstart.png", help="where to save the picture")
arguments = parser.parse_args()

# Random points in a disc with three holes. The shape takes 64% of the square.
points = np.random.default_rng(0).uniform(-1, 1, (round(arguments.points / 0.64), 2))
points = points[np.hypot(*points.T) < 1]
for centre, radius in [((-0.35, 0.2), 0.35), ((0.45, 0.3), 0.22), ((0.15, -0.55), 0.13)]:
    points = points[np.hypot(*(points - centre).T) > radius]
print(f"{len(points):,} points in a disc with three holes")

start = time.perf_counter()
result = mv.persistence(mv.Rips(points), n_jobs=-1)
print(f"Rips without a threshold took {time.perf_counter() - start:.2f} s")

loops = result.diagrams[1]
print(f"H1 has {len(loops):,} bars. The longest:")
for birth, death in loops[np.argsort(loops[:, 0] - loops[:, 1])[:5]]:
    print(f"    [{birth:.4f}, {death:.4f})")

figure = matplotlib.figure.Figure(figsize=(10, 4.8), layout="constrained")
left, right = figure.subplots(1, 2)
plot.diagram(result, 1, count=3, ax=left)
plot.features(result, 1, count=3, ax=right)
figure.savefig(arguments.output, dpi=120)
print(f"Saved {arguments.output}")
