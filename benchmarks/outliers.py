"""A Rips complex weighted by the distance to measure, beside the plain one, up to H1 on two workers.

Usage: outliers.py POINTS.npy [SIZE ...]. Each size is that of a random sample; by default 14,000 and all.
"""

import json
import sys
import time

import numpy as np
from peaks import in_fresh_process, print_head, print_row, start_watching, status

import mv_backend as mv

NEIGHBOURS = 20


def child(path: str, size: str, kind: str) -> None:
    points = np.random.default_rng(0).permutation(np.load(path))[: int(size)]
    before, start = start_watching(), time.perf_counter()
    weights = mv.dtm(points, NEIGHBOURS, n_jobs=2) if kind == "weighted" else None
    mv.persistence(mv.Rips(points, weights=weights), n_jobs=2, progress=False)
    print(json.dumps([f"{time.perf_counter() - start:.1f}", f"{(status('VmHWM') - before) / 1e6:,.0f}"]))


def main(path: str, *sizes: str) -> None:
    print_head("Points", "Plain, s", "Plain, MB", "Weighted, s", "Weighted, MB", text_columns=0)
    for size in map(int, sizes or (14_000, len(np.load(path)))):
        plain, weighted = (in_fresh_process(__file__, path, size, kind) for kind in ("plain", "weighted"))
        print_row(f"{size:,}", *plain, *weighted)


if __name__ == "__main__":
    child(*sys.argv[2:]) if sys.argv[1:2] == ["child"] else main(*sys.argv[1:])
