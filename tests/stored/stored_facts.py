"""What an object tells through its public interface, as plain values. This runs under every release."""

import json
import tarfile
from collections import OrderedDict
from pathlib import Path

import numpy as np
from scipy import sparse

import mv_backend as mv
from mv_backend import barcode
from mv_backend.complexes import Complex
from mv_backend.covers import Cover, Nerve
from mv_backend.spectral import Entry, Extension, Page

HERE = Path(__file__).parent


def read_sample(name):
    """The cases of an archive. Each has `facts`, and `files`: its pickles by protocol, and joblib's file."""
    with tarfile.open(HERE / f"{name}.tar.xz") as archive:
        files = {member.name: archive.extractfile(member).read() for member in archive}
    cases = json.loads(files.pop("expected.json"))
    for path, content in files.items():
        case, _, way = path.rpartition(".")
        cases[case].setdefault("files", {})[way] = content
    return cases


def plain(value):
    if sparse.issparse(value):
        entries = sparse.coo_array(value)
        return [plain(value.shape), sorted(plain(np.c_[entries.row, entries.col, entries.data]))]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, str | int | float | None) else facts(value)


def read(thing, names):
    return {name: plain(getattr(thing, name)) for name in names.split()}


def facts(thing):
    """All that must come back unchanged. Cycles may be others, so they are not among these."""
    if isinstance(thing, mv.PersistenceResult):
        return read(thing, "diagrams complex cover nerve max_dim field") | {"repr": repr(thing)}
    if isinstance(thing, Complex):
        return _complex_facts(thing)
    if isinstance(thing, Cover):
        return {"patches": plain(list(thing)), "grown": thing.grown}
    if isinstance(thing, Nerve):
        vertices = [thing.vertices(k) for k in range(len(thing))]
        return read(thing, "simplices dimension") | {"vertices": plain(vertices)}
    if isinstance(thing, mv.Estimate):
        return read(thing, "patches nerve_simplices cells memory fits")
    if isinstance(thing, mv.TooLargeError):
        return read(thing, "args figures")
    if isinstance(thing, mv.SpectralSequence):
        return _sequence_facts(thing)
    if isinstance(thing, Page):
        return read(thing, "r max_dim field") | {"entries": plain(dict(thing.items()))}
    if isinstance(thing, Entry) and thing.r == 0:
        return read(thing, "p q bars simplices cells")
    if isinstance(thing, Entry):
        return read(thing, "r p q bars basis generators" + " simplices" * (thing.r == 1))
    if isinstance(thing, Extension):
        return read(thing, "n field pieces p coefficients bars first_piece last_piece generators is_trivial")
    if hasattr(thing, "unmatched_label"):
        return read(thing, "matched unmatched_prediction unmatched_label matched_entries error loss")
    if hasattr(thing, "matching"):
        by_dimension = [(morphism, thing.matching(d)) for d, morphism in enumerate(thing)]
        return read(thing, "domain codomain image kernel cokernel") | {"maps": plain(by_dimension)}
    if isinstance(thing, list | tuple | dict):
        return plain(thing)
    return _barcode_facts(thing)


def _complex_facts(space):
    kinds = [
        kind for kind in ("Alpha", "Rips", "Cubical", "Simplicial") if isinstance(space, getattr(mv, kind))
    ]
    if not kinds:
        return {"kind": "left on disk", "n_vertices": space.n_vertices}
    names = {"Alpha": "points", "Rips": "threshold n_vertices", "Simplicial": "n_vertices"}
    found = read(space, names.get(kinds[0], "shape periodic top_cells"))
    if kinds[0] in ("Rips", "Cubical"):
        data = space.points if kinds[0] == "Rips" else space.array
        found["data"] = None if data is None else plain(np.asarray(data[...]))
    if space.n_vertices > 200:  # Its voids would take too long. It is there for its result.
        return found | {"kind": kinds[0]}
    return found | {"kind": kinds[0], "diagrams": plain(mv.persistence(space, 2, field=3).diagrams)}


def _sequence_facts(ss):
    degrees = range(ss.max_dim + 2)
    arrows = {(r, p, n - p): None for r in (1, 2, 3) for n in degrees for p in range(n + 1)}
    return read(ss, "complex cover nerve max_dim field collapse_page diagrams infinity") | {
        "pages": plain([ss.page(r) for r in (1, 2, 3)]),
        "differentials": plain({key: ss.differential(*key) for key in arrows}),
        "extensions": plain([ss.extension(n) for n in degrees[:-1]]),
    }


def _barcode_facts(thing):
    if isinstance(thing, barcode.BarcodeBasis):
        return plain(thing.bars)
    if isinstance(thing, barcode.BarcodeVector):
        return read(thing, "basis coefficients field birth death")
    if isinstance(thing, barcode.Morphism):
        return read(thing, "domain codomain matrix field") | {"kernel": plain(thing.kernel().bars)}
    own = {"Kernel": "inclusion", "Image": "inclusion projection preimages", "Cokernel": "projection"}
    units = [thing.coordinates(thing.generator(k)) for k in range(len(thing))]
    found = read(thing, "ambient basis field generators " + own.get(type(thing).__name__, ""))
    return found | {"kind": type(thing).__name__, "units": plain([unit.support for unit in units])}


def adapter_facts(thing):
    """The same for the adapters' objects. What was computed before pickling is read before anything else."""
    points = np.random.default_rng(1).random((2, 14, 2))
    if type(thing).__name__.endswith("Loss"):
        return _loss_facts(thing)
    if hasattr(thing, "state_dict"):
        return _layer_facts(thing)
    if hasattr(thing, "finite"):
        return {name: tensor.tolist() for name, tensor in thing.finite()._asdict().items()}
    if isinstance(thing, OrderedDict):
        return {name: tensor.tolist() for name, tensor in thing.items()}
    if isinstance(thing, dict):
        found = {key: plain(value) for key, value in thing.items() if key != "dperm2all"}
        return found | {"dperm2all": _corner(thing["dperm2all"])}
    if hasattr(thing, "dgms_"):
        found = read(thing, "maxdim thresh coeff dgms_ cocycles_ num_edges_ idx_perm_ r_cover_")
        return found | {"dperm2all_": _corner(thing.dperm2all_), "again": plain(thing.transform(points[0]))}
    if type(thing).__name__ == "ExtendedPersistence":
        return {"output": plain(thing.transform([([[0, 1], [1, 2], [2, 0], [2, 3]], points[0, :4, 0])]))}
    if (
        hasattr(thing, "transform")
        and not type(thing).__name__.endswith("Persistence")
        and not hasattr(thing, "steps")
    ):
        return {"output": plain(np.round(thing.transform(diagrams_for(thing)), 9))}
    if hasattr(thing, "transform"):
        return {"output": plain(thing.transform(points))}
    if hasattr(thing, "create_simplex_tree"):
        return adapter_facts(thing.create_simplex_tree(2))
    try:
        found = {"computed": plain([thing.betti_numbers(), _sorted_bars(thing, 0), _sorted_bars(thing, 1)])}
    except RuntimeError:
        found = {"computed": None}
    if hasattr(thing, "all_cells"):
        if found["computed"] and 40 not in thing.all_cells():  # A cell that was written to has no pixel.
            pairs = "vertices" if thing.all_cells()[0, 0] >= 100 else "cofaces"
            found["pairs"] = plain(getattr(thing, f"{pairs}_of_persistence_pairs")())
        return found | {"cells": plain(thing.all_cells()), "persistence": plain(sorted(thing.persistence()))}
    found["persistence"] = plain(sorted(thing.persistence()))
    if thing.num_vertices() == 4:  # The tree with an extended filtration.
        found["extended"] = plain([sorted(part) for part in thing.extended_persistence()])
    return found | {"simplices": plain(sorted(thing.get_simplices()))}


def diagrams_for(model):
    diagrams = np.sort(np.random.default_rng(1).random((3, 5, 2)), axis=2)
    return [[bars, bars / 2] for bars in diagrams] if hasattr(model, "index") else list(diagrams)


def _loss_facts(loss):
    import torch

    x, y = torch.tensor(np.random.default_rng(1).random((2, 2, 1, 6, 5)))
    return {"loss": round(float(loss(x[0, 0], y[0, 0]) if "RTD" in type(loss).__name__ else loss(x, y)), 9)}


def layer_input(layer):
    import torch

    data = np.random.default_rng(1).random((2, 8, 2))
    if getattr(layer, "metric", None) == "precomputed":
        data = np.abs(data[:, None] - data[:, :, None]).sum(axis=3)
    return torch.tensor(data[:, :, 0] if hasattr(layer, "cells") else data, requires_grad=True)


def _layer_facts(layer):
    """It must also take the `state_dict` that it gives."""
    layer.load_state_dict(layer.state_dict())
    out = layer(batch := layer_input(layer))
    out.finite().bars.diff().sum().backward()
    found = {"output": adapter_facts(out), "endless": int(out.bars.isinf().sum())}
    return found | {"state": adapter_facts(layer.state_dict()), "slopes": plain(batch.grad.numpy().round(9))}


def _sorted_bars(thing, dimension):
    return sorted(thing.persistence_intervals_in_dimension(dimension).tolist())


def _corner(matrix):
    if matrix is None:
        return None
    return plain((matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix))[:4, :4].round(9))
