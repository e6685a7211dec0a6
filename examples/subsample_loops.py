"""Does a subsample keep the loops of its data set? Give --output to save a picture (needs the `plot` extra).

Two diagrams cannot tell: the subsample may lose a loop, and gain another of about the same size. The map
that the inclusion induces says which bars are the same loop.
"""

import argparse

import numpy as np

import mv_backend as mv

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--output", help="where to save the picture")
output = parser.parse_args().output
random = np.random.default_rng(2)


def around(x, y, radii):
    angles = random.uniform(0, 2 * np.pi, len(radii))
    return (x, y) + radii[:, None] * np.c_[np.cos(angles), np.sin(angles)]


# Two common rings, a rare ring, and a disc whose rim is denser than its middle.
points = np.vstack(
    [
        around(0, 0, random.normal(1, 0.03, 1000)),
        around(2.5, 0.9, random.normal(0.45, 0.03, 600)),
        around(2.3, -1, random.normal(0.35, 0.01, 40)),
        around(4.3, -0.4, 0.7 * random.random(400) ** 0.25),
    ]
)
rows = random.choice(len(points), len(points) // 12, replace=False)
threshold, shortest = 0.85, 0.2
f = mv.induced_map(mv.Rips(points[rows], threshold), mv.Rips(points, threshold), vertices=rows)


def is_long(bars):
    return np.minimum(bars[:, 1], threshold) - bars[:, 0] > shortest


def describe(result, cloud, row):
    on_loop = cloud[np.unique([edge for edge, _ in result.cycle(1, row, tight=True)])]
    x, y = (on_loop.min(axis=0) + on_loop.max(axis=0)) / 2
    return f"the loop around ({round(x, 1) + 0}, {round(y, 1) + 0})"


ours, theirs = (np.flatnonzero(is_long(result.diagrams[1])) for result in (f.domain, f.codomain))
print(f"{len(points):,} points have {len(theirs)} loops, and {len(rows)} of them have {len(ours)}")
kept = f.matching(1)[is_long(f.image[1])]
for row in theirs:
    print("Kept:" if row in kept[:, 1] else "Lost:", describe(f.codomain, points, row))
for row in np.setdiff1d(ours, kept[:, 0]):
    print("Made up:", describe(f.domain, points[rows], row))

if output:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10.5, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.scatter(*points.T, 3, "#2b7bba", linewidths=0)
    left.scatter(*points[rows].T, 16, "#e3610f", linewidths=0)
    left.set(aspect="equal", title="A data set (blue) and a subsample (orange)")
    left.set_axis_off()
    mv.plot.matching(f, max_bars=4, names=("subsample", "data set"), ax=right)
    figure.savefig(output, dpi=110)
