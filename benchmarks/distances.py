"""Distances between diagrams: whole matrices beside the peers, or with --kinds one pair of each kind."""

import argparse
import multiprocessing
import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from shapes import Rng, smooth_noise

import mv_backend as mv

INF, JOBS = np.inf, 2
Diagrams = list[np.ndarray]


def image_loops(rng: Rng, count: int, bars: int, levels: int | None = None) -> Diagrams:
    side = round(28 * (bars / 140) ** 0.5)
    images = (
        rng.random((count, side, side)) if levels is None else rng.integers(0, levels, (count, side, side))
    )
    return [mv.persistence(mv.Cubical(image)).diagrams[1] for image in images]


def alpha_loops(rng: Rng, count: int, bars: int) -> Diagrams:
    return [np.sqrt(mv.persistence(mv.Alpha(cloud)).diagrams[1]) for cloud in rng.random((count, bars, 2))]


def components(rng: Rng, count: int, bars: int) -> Diagrams:
    return [mv.persistence(mv.Rips(cloud), 0).diagrams[0][:-1] for cloud in rng.random((count, bars, 2))]


def smooth_loops(rng: Rng, count: int, bars: int) -> Diagrams:
    """Of 8-bit images, each smoother than the one before."""
    side = round(56 * (bars / 140) ** 0.5)
    images = [smooth_noise((side, side), 0.7 + 0.3 * k / (count - 1), rng) for k in range(count)]
    return [mv.persistence(mv.Cubical(np.round(35 * image / image.std()))).diagrams[1] for image in images]


def changed(make: Callable, change: Callable) -> Callable:
    """Each diagram is changed by a share from 0 to 1, and in units of its median death."""

    def make_changed(rng: Rng, count: int, bars: int) -> Diagrams:
        pairs = zip(make(rng, count, bars), np.linspace(0, 1, count), strict=True)
        return [change(diagram / np.median(diagram[:, 1]), share) for diagram, share in pairs]

    return make_changed


KINDS = {
    "alpha": alpha_loops,
    "noise images": image_loops,
    "8-bit noise": partial(image_loops, levels=256),
    "8-bit, unlike": smooth_loops,
    "H0 of Rips": components,
    "H0, scaled": changed(components, lambda bars, share: bars * (1 + 0.3 * share)),
    "scaled": changed(alpha_loops, lambda bars, share: bars * (1 + 0.5 * share)),
    "shifted below 0": changed(alpha_loops, lambda bars, share: bars - 5 + 0.3 * share),
    "a tenth the size": changed(alpha_loops, lambda bars, share: bars[:: 1 + round(9 * share)]),
    "far from the diagonal": changed(alpha_loops, lambda bars, share: bars + [0, 1 + share]),
}
EXPONENTS = [(1, INF), (1, 2), (2, 2), (2, INF), (5, INF), (INF, INF)]


def contender(name: str, metric: str, options: dict) -> Callable[[Diagrams], np.ndarray]:
    if metric == "sliced":
        if name == "ours":
            from mv_backend.adapters.sklearn import SlicedWassersteinKernel
        else:
            from gudhi.representations import SlicedWassersteinKernel
        return SlicedWassersteinKernel(50, 10.0, n_jobs=JOBS).fit_transform
    if metric == "scale space":
        if name == "ours":
            from mv_backend.adapters.sklearn import PersistenceScaleSpaceKernel
        else:
            from gudhi.representations import PersistenceScaleSpaceKernel
        return PersistenceScaleSpaceKernel(0.1, n_jobs=JOBS).fit_transform
    if name == "ours":
        return partial(mv.pairwise_distances, metric=metric, n_jobs=JOBS, progress=False, **options)
    if name == "topp":
        import topp

        return partial(row_by_row, partial(getattr(topp, f"{metric}_distances"), **options))
    from gudhi.representations.metrics import pairwise_persistence_diagram_distances

    if name == "pot":
        import gudhi.wasserstein  # noqa: F401  Or its import would be timed.
    metric = metric if name == "gudhi" else f"{name}_{metric}"
    return partial(pairwise_persistence_diagram_distances, metric=metric, n_jobs=JOBS, **options)


def row_by_row(distances: Callable, diagrams: Diagrams) -> np.ndarray:
    matrix = np.zeros((len(diagrams),) * 2)
    for k in range(1, len(diagrams)):
        matrix[k, :k] = distances(diagrams[k], diagrams[:k])
    return matrix + matrix.T


W1, W2 = {"order": 1, "internal_p": INF}, {"order": 2, "internal_p": 2}
#: The kind of diagram, how many, and of about how many bars; the metric and its options; the peers.
MATRICES = {
    "w-small": ("noise images", 80, 140, "wasserstein", W1, "pot topp"),
    "w-medium": ("alpha", 5, 2000, "wasserstein", W2, "hera pot"),
    "w-large": ("alpha", 2, 20_000, "wasserstein", W1, "hera"),
    "w-components": ("H0 of Rips", 50, 140, "wasserstein", W2, "pot topp"),
    "w-8-bit": ("8-bit, unlike", 2, 2000, "wasserstein", W2, "hera pot"),
    "w-far": ("far from the diagonal", 2, 2000, "wasserstein", W2, "hera pot"),
    "b-small": ("noise images", 80, 140, "bottleneck", {}, "gudhi topp"),
    "b-large": ("alpha", 3, 20_000, "bottleneck", {}, "gudhi"),
    "b-components": ("H0 of Rips", 50, 140, "bottleneck", {}, "gudhi topp"),
    "b-8-bit": ("8-bit, unlike", 2, 20_000, "bottleneck", {}, "gudhi"),
    "b-far": ("far from the diagonal", 2, 5000, "bottleneck", {}, "gudhi"),
    "sliced": ("noise images", 200, 140, "sliced", {}, "gudhi"),
    "scale-space": ("noise images", 50, 140, "scale space", {}, "gudhi"),
}


def timed(job: str, name: str) -> tuple[float, np.ndarray]:
    kind, count, bars, metric, options, _ = MATRICES[job]
    diagrams, call = KINDS[kind](np.random.default_rng(0), count, bars), contender(name, metric, options)
    start = time.perf_counter()
    matrix = call(diagrams)
    return time.perf_counter() - start, matrix


def in_fresh_process(job: str, name: str, limit: float) -> tuple[float, np.ndarray]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(timed, (job, name)).get(limit)


def race(job: str, runs: int, limit: float, with_peers: bool) -> bool:
    """Prints the times. Returns whether the values agree: to 1% with Hera's, and else to nine digits."""
    found = [in_fresh_process(job, "ours", limit) for _ in range(runs)]
    ours, agree = statistics.median(seconds for seconds, _ in found), True
    print(f"{job:13} ours  {ours:7.3f} s", flush=True)
    for name in MATRICES[job][-1].split() if with_peers else []:
        try:
            seconds, matrix = in_fresh_process(job, name, limit)
        except multiprocessing.TimeoutError:
            print(f"{job:13} {name:5} over {limit:g} s", flush=True)
            continue
        same = np.allclose(matrix, found[0][1], rtol=0.01 if name == "hera" else 1e-9, atol=0)
        agree &= same
        print(
            f"{job:13} {name:5} {seconds:7.3f} s {seconds / ours:6.0f}x{'' if same else '  DIFFERENT'}",
            flush=True,
        )
    return agree


def survey(bars: int) -> None:
    """Milliseconds of one core for a pair: the mean over a small matrix, or one pair if they are large."""
    print(f"{f'{bars} bars; order, norm':24}", *(f"{f'{q:g}, {p:g}':>9}" for q, p in EXPONENTS))
    for kind, make in KINDS.items():
        count = 20 if bars < 1000 else 2
        diagrams = make(np.random.default_rng(0), count, bars)
        print(f"{kind:24}", end="")
        for order, norm in EXPONENTS:
            start = time.process_time()
            mv.pairwise_distances(diagrams, order=order, internal_p=norm, progress=False)
            print(f" {2000 * (time.process_time() - start) / (count * (count - 1)):9.2f}", end="", flush=True)
        print()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"default: all of {', '.join(MATRICES)}")
    parser.add_argument(
        "--kinds", type=int, nargs="+", metavar="BARS", help="about how many bars a diagram has"
    )
    parser.add_argument("--runs", type=int, default=3, help="of ours, whose median counts; a peer runs once")
    parser.add_argument("--limit", type=float, default=120, help="seconds for one run")
    parser.add_argument("--alone", action="store_true", help="leave the peers out")
    args = parser.parse_args()
    if args.kinds:
        for bars in args.kinds:
            survey(bars)
        return 0
    return not all([race(job, args.runs, args.limit, not args.alone) for job in args.jobs or MATRICES])


if __name__ == "__main__":
    raise SystemExit(main())
