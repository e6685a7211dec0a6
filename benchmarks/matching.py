"""Betti matching beside the authors' code, the compiled module of `pip install --no-deps topolosses`.

Each run is a fresh process. Both sides get two threads, and their counts of bars must agree.
"""

import argparse
import importlib.util
import json
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from scipy import ndimage

import mv_backend as mv

SIZES = {"images": (8, 512, 512), "volumes": (2, 96, 96, 96)}
KINDS = "prediction", "masks", "noise"


def make(kind: str, shape: tuple[int, ...]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Predictions and labels of thin sheets, the same as two masks, or two arrays of white noise."""
    rng, predictions, labels = np.random.default_rng(0), [], []

    def field(sigma: float) -> np.ndarray:
        noise = ndimage.gaussian_filter(rng.standard_normal(shape[1:]), sigma)
        return noise / noise.std()

    for _ in range(shape[0]):
        if kind == "noise":
            prediction, label = rng.random((2, *shape[1:]))
        else:
            logits = 8 * (0.4 - np.abs(field(3)))
            prediction, label = 1 / (1 + np.exp(logits + 1.5 * field(1))), (logits <= 0).astype(float)
        predictions.append(prediction.round() if kind == "masks" else prediction), labels.append(label)
    return predictions, labels


def ours(predictions: list[np.ndarray], labels: list[np.ndarray]) -> list[object]:
    found = (mv.betti_matching(*pair, n_jobs=2) for pair in zip(predictions, labels, strict=True))
    return [
        [list(map(len, x)) for x in (m.matched, m.unmatched_prediction, m.unmatched_label)] for m in found
    ]


def authors(predictions: list[np.ndarray], labels: list[np.ndarray]) -> list[object]:
    folder = Path(importlib.util.find_spec("topolosses").origin).parent
    spec = importlib.util.spec_from_file_location("betti_matching", next(folder.rglob("betti_matching*.so")))
    found = importlib.util.module_from_spec(spec).compute_matching(predictions, labels)
    return [
        [x.tolist() for x in (m.num_matched, m.num_unmatched_input1, m.num_unmatched_input2)] for m in found
    ]


def child(contender: str, kind: str, *shape: str) -> None:
    import psutil

    pairs = make(kind, tuple(map(int, shape)))
    before, start = psutil.Process().memory_info().rss, time.perf_counter()
    counts = {"ours": ours, "authors": authors}[contender](*pairs)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([seconds, (peak - before) / 2**20, counts]))


def measure(contender: str, kind: str, shape: tuple[int, ...], runs: int) -> tuple[float, float, object]:
    command = [sys.executable, __file__, "--child", contender, kind, *map(str, shape)]
    seconds, sizes, counts = zip(
        *(json.loads(subprocess.check_output(command)) for _ in range(runs)), strict=True
    )
    return statistics.median(seconds), statistics.median(sizes), counts[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS)
    parser.add_argument("--sizes", nargs="+", default=list(SIZES), choices=list(SIZES))
    parser.add_argument("--runs", type=int, default=3, help="our runs, of which the median counts")
    parser.add_argument("--side", type=int, help="instead, one pair of volumes with this side, and no peer")
    args, differ = parser.parse_args(), False
    has_peer = not args.side and importlib.util.find_spec("topolosses") is not None
    for shape in [(1, *[args.side] * 3)] if args.side else map(SIZES.get, args.sizes):
        for kind in args.kinds:
            seconds, size, counts = measure("ours", kind, shape, args.runs)
            print(f"{shape} {kind:10} {seconds:6.3f} s {size:5.0f} MB", end="", flush=True)
            if has_peer:
                their_seconds, their_size, their_counts = measure("authors", kind, shape, 1)
                differ |= counts != their_counts
                print(f"; the authors' {their_seconds:6.2f} s {their_size:5.0f} MB", end="")
                print(
                    f"; {their_seconds / seconds:.1f}x" + "; COUNTS DIFFER" * (counts != their_counts), end=""
                )
            print(flush=True)
    return differ


if __name__ == "__main__":
    sys.exit(child(*sys.argv[2:]) if sys.argv[1:2] == ["--child"] else main())
