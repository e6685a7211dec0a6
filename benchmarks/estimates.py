"""`mv.estimate` beside the true time and peak, and the peak under a falling `memory_limit`.

Usage: estimates.py [SCALE [NAME ...]]. A scale below 1 shrinks the inputs, to try the script. A name is
part of a case's name, or "limits".
"""

import json
import sys
import time

import numpy as np
from peaks import in_fresh_process, print_head, print_row, start_watching, status
from shapes import doughnut, smooth_noise, uniform

import mv_backend as mv


def rips(n: int, dim: int, neighbours: int):
    return lambda rng, scale: mv.Rips(*uniform(int(n * scale), dim, neighbours, rng))


def dense(n: int, dim: int):
    return lambda rng, scale: mv.Rips(rng.standard_normal((int(n * scale**0.5), dim)))


def sphere(n: int, dim: int):
    def make(rng: np.random.Generator, scale: float) -> mv.Rips:
        points = rng.standard_normal((int(n * scale**0.5), dim))
        return mv.Rips(points / np.linalg.norm(points, axis=1, keepdims=True))

    return make


def alpha(n: int, dim: int):
    return lambda rng, scale: mv.Alpha(rng.random((int(n * scale), dim)))


def grid(side: int, axes: int, sigma: float):
    return lambda rng, scale: mv.Cubical(smooth_noise((int(side * scale ** (1 / axes)),) * axes, sigma, rng))


#: For each name, the maker of the complex and the arguments of the call.
CASES = {
    "Rips, plane, 16 neighbours": (rips(1_000_000, 2, 16), {}),
    "Rips, plane, long bars only": (rips(1_000_000, 2, 16), {"min_persistence": 1.1e-3}),
    "Rips, space, 24 neighbours": (rips(400_000, 3, 24), {"max_dim": 2}),
    "Rips, space, 100 neighbours": (rips(50_000, 3, 100), {"max_dim": 2}),
    "Rips, space, 64 patches": (rips(200_000, 3, 24), {"max_dim": 2, "cover": 64}),
    "Rips, dense, H1 in 50 dimensions": (dense(3000, 50), {}),
    "Rips, a torus at all scales": (lambda rng, scale: mv.Rips(doughnut(int(50_000 * scale), rng)), {}),
    "Rips, 10 dimensions, a threshold": (
        lambda rng, scale: mv.Rips(rng.random((int(8000 * scale), 10)), 0.72),
        {"max_dim": 2},
    ),
    "Rips, dense, H2 in 3 dimensions": (dense(2000, 3), {"max_dim": 2}),
    "Rips, dense, H2 in 50 dimensions": (dense(1200, 50), {"max_dim": 2}),
    "Rips, dense, H2 on a sphere in 10": (sphere(600, 10), {"max_dim": 2}),
    "Rips, dense, H2 on a sphere in 50": (sphere(400, 50), {"max_dim": 2}),
    "Alpha, plane": (alpha(500_000, 2), {}),
    "Alpha, space": (alpha(100_000, 3), {"max_dim": 2}),
    "Image, noise": (grid(2500, 2, 0), {}),
    "Volume, smooth": (grid(220, 3, 4), {"max_dim": 2}),
    "Volume, noise": (grid(150, 3, 0), {"max_dim": 2}),
    "Volume, noise, 64 patches": (grid(150, 3, 0), {"max_dim": 2, "cover": 64}),
}
LIMITED, LIMITS = "Rips, space, 24 neighbours", (1e9, 1e8, 3e7, 1e7)


def child(name: str, scale: str, changes: str) -> None:
    make, options = CASES[name]
    space = make(np.random.default_rng(0), float(scale))
    options = {"n_jobs": 2, "progress": False} | options | json.loads(changes)
    expected = mv.estimate(space, **options)
    before, start = start_watching(), time.perf_counter()
    result = mv.persistence(space, **options)
    figures = {"seconds": time.perf_counter() - start, "peak": status("VmHWM") - before}
    figures |= {"expected_seconds": expected.seconds, "expected": expected.memory}
    print(json.dumps(figures | {"method": result.method, "patches": len(result.cover)}))


def print_case(title: str, name: str, scale: str, **changes: object) -> None:
    run = in_fresh_process(__file__, name, scale, json.dumps(changes))
    megabytes = [f"{run[key] / 1e6:,.0f}" for key in ("peak", "expected")]
    ratio = run["expected"] / max(run["peak"], 1)
    times = [f"{run[key]:.2f}" for key in ("seconds", "expected_seconds")]
    print_row(title, run["method"], run["patches"], *times, *megabytes, f"{ratio:.2f}")


def main(scale: str = "1", *names: str) -> None:
    columns = "Method", "Patches", "Time, s", "Estimate, s", "Peak, MB", "Estimate, MB", "Estimate / peak"
    if chosen := [name for name in CASES if not names or any(part in name for part in names)]:
        print_head("Input", *columns, text_columns=2)
    for name in chosen:
        print_case(name, name, scale)
    if not names or "limits" in names:
        print_head("`memory_limit`, MB", *columns, text_columns=2)
        for limit in LIMITS:
            print_case(f"{limit / 1e6:,.0f}", LIMITED, scale, memory_limit=limit)


if __name__ == "__main__":
    child(*sys.argv[2:]) if sys.argv[1:2] == ["child"] else main(*sys.argv[1:])
