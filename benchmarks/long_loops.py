"""How the time of Rips grows on a noisy cloud whose two loops outlive all others.

python long_loops.py               # 5,000 and 20,000 points
python long_loops.py 5000 40000
"""

import sys
import time

import numpy as np
from shapes import noisy_torus

import mv_backend as mv

if __name__ == "__main__":
    print("| Points | Method | Time, s |\n|--:|---|--:|")
    for size in [*map(int, sys.argv[1:])] or [5000, 20_000]:
        points = noisy_torus(size, np.random.default_rng(0))
        start = time.perf_counter()
        result = mv.persistence(mv.Rips(points), n_jobs=2)
        print(f"| {size:,} | {result.method} | {time.perf_counter() - start:.2f} |", flush=True)
