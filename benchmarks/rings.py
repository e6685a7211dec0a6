"""All the rings of a silica glass at once, beside its diagrams and single cycles. Usage: rings.py DATA."""

import sys
import time
import timeit
from pathlib import Path

import numpy as np
from peaks import print_head, print_row

import mv_backend as mv

SIDE, OXYGEN, SILICON = 66.9905516179, 1.275, 0.375
#: This many of the rings are also found one by one.
SINGLES = 60


def main(folder: str) -> None:
    atoms, numbers = (np.load(Path(folder) / f"silica_20001{suffix}.npy") for suffix in ("", "_Z"))
    weights = np.where(numbers == 8, OXYGEN, SILICON) ** 2

    def solve() -> mv.PersistenceResult:
        return mv.persistence(mv.Alpha(atoms, weights=weights, box=SIDE), 2, n_jobs=2)

    diagrams, result = min(timeit.repeat(solve, number=1, repeat=3)), solve()
    births, deaths = result.diagrams[1].T
    rows = np.flatnonzero((births < 0.1) & (1 < deaths) & (deaths < 5))
    sample = np.random.default_rng(0).choice(len(rows), SINGLES, replace=False)
    print(f"{len(rows):,} rings; the diagrams take {diagrams:.2f} s")
    columns = "Time, s", "Times the diagrams", "Median edges", "Over 100 edges", "Edges / those of `cycle`"
    print_head("`at`", *columns)
    for at in None, 0.1:
        start = time.perf_counter()
        edges = np.array([len(cells) for cells, _ in result.cycles(1, rows, at=at)])
        seconds = time.perf_counter() - start
        singles = sum(len(result.cycle(1, row, tight=True, at=at)) for row in rows[sample])
        figures = (
            f"{np.median(edges):.0f}",
            np.count_nonzero(edges > 100),
            f"{edges[sample].sum() / singles:.2f}",
        )
        print_row(at or "The birth", f"{seconds:.1f}", f"{seconds / diagrams:.0f}", *figures)


if __name__ == "__main__":
    main(*sys.argv[1:])
