"""Which loops does a Mapper graph see, and which hide inside its nodes? Needs the `tda` extra.

With the nodes as the cover, a loop through several nodes is in column 1 of the spectral sequence, and
a loop inside one node is in column 0.
"""

import kmapper
import numpy as np
from sklearn.cluster import DBSCAN

import mv_backend as mv

random = np.random.default_rng(0)


def ring(x, y, radius, count):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return (x, y) + radius * np.c_[np.cos(angles), np.sin(angles)] + random.normal(0, 0.02, (count, 2))


# A large ring with two small ones attached, each narrower than an interval of the lens.
points = np.vstack([ring(0, 0, 3, 900), ring(0, 3.35, 0.35, 120), ring(3.35, 0, 0.35, 120)])
scale = 0.25
graph = kmapper.KeplerMapper().map(
    points[:, :1], points, clusterer=DBSCAN(eps=scale), cover=kmapper.Cover(n_cubes=5, perc_overlap=0.3)
)
names = list(graph["nodes"])
print(f"The Mapper graph has {len(names)} nodes and {sum(map(len, graph['links'].values()))} edges")

complex = mv.Rips(points, threshold=scale)
limit = mv.spectral_sequence(complex, cover=graph).infinity
print(f"Loops at scale {scale} that the graph sees: {np.isinf(limit[1, 0].bars[:, 1]).sum()}")
print(f"Loops at scale {scale} that hide in nodes: {np.isinf(limit[0, 1].bars[:, 1]).sum()}")

result = mv.persistence(complex, cover=graph)
locality = result.locality(1)
for i in np.flatnonzero(np.isinf(result.diagrams[1][:, 1])):
    on_cycle = points[np.unique([edge for edge, _ in result.cycle(1, i)])]
    x, y = (on_cycle.min(axis=0) + on_cycle.max(axis=0)) / 2
    nodes = locality[i]
    place = f"inside {names[nodes[0]]}" if len(nodes) == 1 else f"through {len(nodes)} nodes"
    print(f"    around ({round(x, 1) + 0}, {round(y, 1) + 0}): {place}")
