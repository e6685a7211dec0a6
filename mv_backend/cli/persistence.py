"""`mv-backend persistence`."""

from argparse import Namespace

from mv_backend._optional import require
from mv_backend.api import persistence
from mv_backend.files import read, write_cycles
from mv_backend.files.bars import bars_as_csv
from mv_backend.files.cycles import check_cycles
from mv_backend.files.output import whole_file
from mv_backend.inputs.scalars import check_field, check_integer
from mv_backend.results import PersistenceResult

from .streams import check_outputs, input_of, write_text

#: The options that go to `read` as they are.
_READING = "format complex threshold superlevel box spacing columns header decimal channel values".split()
_PICTURES = ".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff"
_INCHES, _DPI = 5, 300


def run(options: Namespace) -> None:
    cycle_dim = min(options.dim, 2) if options.cycle_dim is None else options.cycle_dim
    _check(options, cycle_dim)
    complex = read(input_of(options.file), **{name: getattr(options, name) for name in _READING})
    for name in options.cycles:
        check_cycles(name, complex, cycle_dim)
    result = persistence(
        complex,
        options.dim,
        field=options.modulus,
        n_jobs=options.jobs,
        memory_limit=options.memory_limit,
        min_persistence=options.min_persistence,
    )
    # The bars come first, so that no later failure costs them. Nor does a closed pipe cost the other files.
    try:
        write_text(options.output, bars_as_csv(result.diagrams))
    except OSError:
        _write_others(options, result, cycle_dim)
        raise
    _write_others(options, result, cycle_dim)


def _write_others(options: Namespace, result: PersistenceResult, cycle_dim: int) -> None:
    if options.plot is not None:
        _plot(options.plot, result)
    for name in options.cycles:
        write_cycles(name, result, cycle_dim, count=options.count)


def _check(options: Namespace, cycle_dim: int) -> None:
    """All that can fail without the input."""
    check_field(options.modulus, "--modulus")
    check_integer(options.count, "--count", 1)
    if cycle_dim > options.dim:
        raise ValueError(f"--cycle-dim {cycle_dim} needs --dim {cycle_dim}")
    check_outputs([options.output, options.plot, *options.cycles], [options.file])
    for name in options.cycles:
        check_cycles(name)
    if options.plot is not None:
        if not options.plot.lower().endswith(_PICTURES):
            raise ValueError(f"{options.plot}: the name of a picture must end in {', '.join(_PICTURES)}")
        require("matplotlib", "plot")


def _plot(name: str, result: PersistenceResult) -> None:
    """A figure made without pyplot needs no display."""
    from matplotlib.figure import Figure

    from mv_backend import plot

    figure = Figure(figsize=(_INCHES, _INCHES), layout="constrained")
    plot.diagram(result, ax=figure.add_subplot())
    with whole_file(name) as file:
        figure.savefig(file, format=name.rpartition(".")[2].lower(), dpi=_DPI)
