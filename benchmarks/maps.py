"""Time induced maps against the two diagrams alone, and print a Markdown table.

    python benchmarks/maps.py [CASE ...]

A map's time includes its image, kernel, cokernel and matching in every dimension. The exit status is 1 if any
diagrams differ, or a ratio is above --most.
"""

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

import mv_backend as mv
from mv_backend.complexes import Complex


class Pair(NamedTuple):
    a: Complex
    b: Complex
    vertices: np.ndarray | None = None


def volumes(sigma: float, related: bool, rng: np.random.Generator) -> Pair:
    """Either a volume with a tenth of noise added, or the maximum of two that are independent."""
    x, y = (ndimage.gaussian_filter(rng.random((128,) * 3), sigma) for _ in range(2))
    return Pair(
        mv.Cubical(x + 0.1 * np.ptp(x) * rng.random(x.shape) if related else np.maximum(x, y)), mv.Cubical(x)
    )


def masks(rng: np.random.Generator) -> Pair:
    """The intersection of two binary masks, in one of them."""
    x, y = (ndimage.gaussian_filter(rng.standard_normal((128,) * 3), 3) > 0 for _ in range(2))
    return Pair(mv.Cubical(x & y, superlevel=True), mv.Cubical(x, superlevel=True))


def half(axes: int, threshold: float, rng: np.random.Generator) -> Pair:
    points, rows = rng.random((200_000, axes)), rng.permutation(200_000)[:100_000]
    return Pair(mv.Rips(points[rows], threshold), mv.Rips(points, threshold), rows)


CASES: dict[str, tuple[Callable[[np.random.Generator], Pair], int]] = {
    "smooth-disturbed": (partial(volumes, 2, True), 2),
    "smooth-maximum": (partial(volumes, 2, False), 2),
    "noise-disturbed": (partial(volumes, 0, True), 2),
    "noise-maximum": (partial(volumes, 0, False), 2),
    "masks": (masks, 2),
    "half-square": (partial(half, 2, 0.007), 1),
    "half-cube": (partial(half, 3, 0.033), 2),
}


def diagrams_alone(pair: Pair, **options: int) -> list[np.ndarray]:
    return [bars for complex in pair[:2] for bars in mv.persistence(complex, **options).diagrams]


def whole_map(pair: Pair, **options: int) -> list[np.ndarray]:
    f = mv.induced_map(pair.a, pair.b, vertices=pair.vertices, **options)
    for d in range(len(f)):
        f.image[d], f.kernel[d], f.cokernel[d], f.matching(d)
    return f.domain.diagrams + f.codomain.diagrams


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", help=f"of {', '.join(CASES)}; by default all")
    parser.add_argument("--max-dim", type=int, help="by default, all that the space has")
    parser.add_argument("--field", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="the best of this many runs counts")
    parser.add_argument("--most", type=float, default=6.0, help="the largest ratio that passes")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"there is no case {unknown.pop()}")
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")

    print("| Case | `max_dim` | Bars of both | Two diagrams | Map | Ratio |\n|---|--:|--:|--:|--:|--:|")
    passed = True
    for name in args.cases or CASES:
        make, max_dim = CASES[name]
        pair, max_dim = make(np.random.default_rng(0)), max_dim if args.max_dim is None else args.max_dim
        seconds, found = [float("inf")] * 2, [[], []]
        for _ in range(args.repeats):  # In turns, so that a busy moment slows both.
            for k, job in enumerate((diagrams_alone, whole_map)):
                start = time.perf_counter()
                found[k] = job(pair, max_dim=max_dim, field=args.field, n_jobs=args.jobs)
                seconds[k] = min(seconds[k], time.perf_counter() - start)
        agree, (alone, mapped) = all(map(np.array_equal, *found)), seconds
        ratio = f"{mapped / alone:.1f}" + ("" if agree else ", and the diagrams DIFFER")
        bars = sum(map(len, found[0]))
        print(f"| {name} | {max_dim} | {bars:,} | {alone:.2f} s | {mapped:.2f} s | {ratio} |", flush=True)
        passed &= agree and mapped <= args.most * alone
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
