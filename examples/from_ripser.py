"""What does a ripser.py script gain from a change of import? Needs the `tda` extra."""

import time

import numpy as np
from ripser import ripser as original

from mv_backend.adapters.ripser import ripser as adapter

# A sphere.
points = np.random.default_rng(0).normal(size=(3000, 3))
points /= np.linalg.norm(points, axis=1, keepdims=True)


def script(ripser):
    """The same line, whichever function is called `ripser`."""
    return ripser(points, maxdim=2, thresh=0.28)["dgms"]


results = []
for line, function in [("ripser", original), ("mv_backend.adapters.ripser", adapter)]:
    start = time.perf_counter()
    diagrams = script(function)
    seconds = time.perf_counter() - start
    betti = [int(np.isinf(bars[:, 1]).sum()) for bars in diagrams]
    print(f"{f'from {line} import ripser':<46} {seconds:5.2f} s, Betti numbers {betti}")
    # ripser.py rounds to float32, which loses the very shortest bars.
    rounded = [bars.astype(np.float32) for bars in diagrams]
    results.append(np.concatenate([np.sort(bars[bars[:, 0] < bars[:, 1]], axis=0) for bars in rounded]))

before, after = results
print(
    "Births and deaths agree to float32:", before.shape == after.shape and np.allclose(before, after, 1e-6, 0)
)
