"""`mv-backend distance`."""

import itertools
from argparse import Namespace

import numpy as np

from mv_backend.diagrams import pairwise_distances
from mv_backend.files import read_bars
from mv_backend.files.spreadsheets import text_cell

from .streams import check_outputs, input_of, write_text


def run(options: Namespace) -> None:
    """A row for each dimension. With more than two files, for each pair too, with their names."""
    names = [options.first, *options.others]
    metrics = [options.metric] if options.metric else ["wasserstein", "bottleneck"]
    given = {name: value for name in ("order", "internal_p") if (value := getattr(options, name)) is not None}
    if given and "wasserstein" not in metrics:
        raise ValueError("--order and --internal-p apply only to --metric wasserstein")
    check_outputs([options.output], names)
    files = [read_bars(input_of(name), decimal=options.decimal) for name in names]
    dimensions = range(max(1, *map(len, files))) if options.dim is None else [options.dim]
    tables = {}
    for d, metric in itertools.product(dimensions, metrics):
        diagrams = [bars[d] if d < len(bars) else np.zeros((0, 2)) for bars in files]
        keywords = given if metric == "wasserstein" else {}
        tables[d, metric] = pairwise_distances(diagrams, metric=metric, n_jobs=-1, **keywords)
    has_names = len(names) > 2
    rows = [["a", "b"] * has_names + ["dimension", *metrics]]
    for (i, j), d in itertools.product(itertools.combinations(range(len(names)), 2), dimensions):
        pair = [text_cell(names[i]), text_cell(names[j])] * has_names
        rows.append([*pair, str(d), *(repr(float(tables[d, metric][i, j])) for metric in metrics)])
    write_text(options.output, ["".join(",".join(row) + "\n" for row in rows)])
