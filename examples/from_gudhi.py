"""What does a GUDHI script gain from a change of import? Needs the `gudhi` extra."""

import time

import gudhi as original
import numpy as np

import mv_backend.adapters.gudhi as adapter

# A torus, with radii 2 and 1.
u, v = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 4000))
points = np.c_[(2 + np.cos(v)) * np.cos(u), (2 + np.cos(v)) * np.sin(u), np.sin(v)]


def script(gudhi):
    """The same lines, whichever module is called `gudhi`."""
    tree = gudhi.RipsComplex(points=points, max_edge_length=0.55).create_simplex_tree(max_dimension=2)
    tree.compute_persistence()
    return tree.betti_numbers(), tree.persistence_intervals_in_dimension(1)


diagrams = []
for line, module in [("import gudhi", original), ("import mv_backend.adapters.gudhi as gudhi", adapter)]:
    start = time.perf_counter()
    betti, loops = script(module)
    print(f"{line:<42} {time.perf_counter() - start:5.2f} s, Betti numbers {betti}, {len(loops):,} loops")
    diagrams.append(loops[np.lexsort(loops.T)])

before, after = diagrams
print("The diagrams agree:", before.shape == after.shape and np.allclose(before, after, rtol=1e-12, atol=0))
