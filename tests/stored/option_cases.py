"""The cases of a sample that release 0.1.0 could not have written: its options, methods and layers."""

import itertools

import numpy as np
from scipy.spatial.distance import pdist
from stored_facts import layer_input

import mv_backend as mv

RNG = np.random.default_rng(2)
POINTS, IMAGE = RNG.integers(0, 64, (24, 2)) / 64, RNG.integers(0, 9, (6, 7)).astype(np.uint8)
MESH = [[0, 1, 2], [1, 2, 3], [3, 4], [4, 5], [5, 0], [2, 6]]
VALUES = [0, 3, 1, 2, 5, 1, np.inf, 4]


def coarse(*shape):
    """Numbers that take little room in an archive."""
    return RNG.integers(0, 1024, shape).astype(np.uint16)


def option_cases():
    cloud = RNG.random((60, 2)).round(3)
    spaces = {
        "lower-star": mv.LowerStar(MESH, VALUES),
        "upper-star": mv.LowerStar(MESH, np.minimum(VALUES, 6), superlevel=True),
        "rips-box": mv.Rips(POINTS + 0.5, 0.3, box=1),
        "rips-box-no-threshold": mv.Rips(POINTS[:12], box=[1, 1.5]),
        "rips-repeats": mv.Rips(POINTS[[3, *range(14), 5, 5]], 0.5),
        "alpha-box": mv.Alpha(cloud, box=1),
        "alpha-box-weighted": mv.Alpha(cloud, 0.02, cloud[:, 0] / 500, precision="exact", box=[1, 1.1]),
        "alpha-four-axes": mv.Alpha(coarse(10, 4), precision="fast"),
        "superlevel": mv.Cubical(IMAGE, superlevel=True),
        "superlevel-periodic": mv.Cubical(vertices=IMAGE, periodic=True, superlevel=True),
    }
    for name, space in spaces.items():
        yield f"complex-{name}", space, {}
        least = 1 if "star" in name or "superlevel" in name else 0.002 if "alpha" in name else 0.05
        yield f"result-{name}-auto", mv.persistence(space), {"located": True}
        yield f"result-{name}-long", mv.persistence(space, min_persistence=least), {"located": True}
        result = mv.persistence(space, 2, 2, 3, min_persistence=least)
        yield f"result-{name}-two", result, {"located": True}
        if name in ("upper-star", "rips-box", "alpha-box", "superlevel"):
            yield f"sequence-{name}", mv.spectral_sequence(space, 2), {}
    yield "estimate-too-large", mv.estimate(mv.Rips(RNG.random((200_000, 3))), 2), {}


def method_cases():
    """Inputs large enough for each of the direct methods, and one that just misses them."""
    plane, wide = coarse(1500, 2), coarse(310, 12)
    jobs = {
        "all-scales": (mv.Rips(plane), {"field": 3}),
        "all-scales-repeats": (mv.Rips(plane[np.r_[7, 7, :1500, :40]], 900), {"min_persistence": 5}),
        "dense": (mv.Rips(wide), {}),
        "dense-components": (mv.Rips(wide), {"max_dim": 0}),
        "dense-repeats": (mv.Rips(wide[np.r_[:310, :9]], 1200), {"field": 5, "min_persistence": 20}),
        "dense-metric": (mv.Rips(wide[:, :3], metric="cityblock"), {}),
        "dense-matrix": (mv.Rips((pdist(plane[:300]) // 64).astype(np.uint8), metric="precomputed"), {}),
        "dense-box": (mv.Rips(plane[:310], box=1024), {}),
        "union-find": (mv.Cubical(coarse(70, 70) // 128), {}),
        "union-find-vertices": (mv.Cubical(vertices=coarse(70, 70) // 128, superlevel=True), {}),
        "union-find-signal": (mv.Cubical(coarse(5000) // 128), {"min_persistence": 2}),
        "volume-components": (mv.Cubical(coarse(17, 17, 17) // 128), {"max_dim": 0}),
    }
    for name, (space, options) in jobs.items():
        yield f"result-{name}", mv.persistence(space, **options), {"located": True}


def adapter_option_cases():
    from mv_backend.adapters import gudhi, ripser, sklearn

    cloud = RNG.random((12, 2))
    builders = {
        "alpha": gudhi.AlphaComplex(points=cloud, precision="exact", cover=2),
        "weighted": gudhi.AlphaComplex(points=cloud, weights=cloud[:, 0] / 50),
        "cech": gudhi.DelaunayCechComplex(points=cloud),
        "repeats": gudhi.RipsComplex(points=cloud[[0, 1, 2, 1, 3, 4, 5]]),
    }
    for name, builder in builders.items():
        yield f"builder-{name}", builder, {}
        radii = {"output_squared_values": False} if name == "cech" else {}
        tree = builder.create_simplex_tree(2 if name == "repeats" else 0.3, **radii)
        yield f"bounded-tree-{name}-fresh", tree, {}
        tree.compute_persistence(3, 0.001)
        yield f"bounded-tree-{name}-computed", tree, {}
    yield "ripser-long", ripser.ripser(POINTS, min_persistence=0.1, cover=2), {}
    model = ripser.Rips(verbose=False, min_persistence=0.1)
    model.fit_transform(POINTS)
    yield "ripser-class-long", model, {}
    models = {
        "rips-long": sklearn.RipsPersistence((0, 1), min_persistence=0.1),
        "cech-long": sklearn.CechPersistence([0, 1], min_persistence=0.01),
        "weighted-cech": sklearn.WeightedCechPersistence(0),
        "cubical-long": sklearn.CubicalPersistence(0, min_persistence=0.1),
        "long": sklearn.MayerVietorisPersistence(min_persistence=0.1, reduced_homology=True),
    }
    for name, model in models.items():
        yield f"transformer-{name}", model.fit([cloud]), {}


def layer_cases():
    """Each layer whole, with its `state_dict`, and one output."""
    import torch

    from mv_backend.adapters import torch as layers

    weights = torch.nn.Parameter(torch.linspace(0, 0.01, 16, dtype=torch.float64).reshape(2, 8))
    ring = list(itertools.pairwise([*range(8), 0]))
    made = {
        "rips": layers.RipsLayer(),
        "rips-metric": layers.RipsLayer(2, metric="minkowski", metric_params={"p": 1}, field=3),
        "rips-box": layers.RipsLayer(threshold=0.5, box=1, min_persistence=0.05, n_jobs=2),
        "rips-matrix": layers.RipsLayer(metric="precomputed"),
        "alpha": layers.AlphaLayer(max_alpha_square=0.2),
        "alpha-weighted": layers.AlphaLayer(weights=weights),
        "cubical": layers.CubicalLayer(),
        "cubical-options": layers.CubicalLayer(vertices=True, periodic=(True, False), superlevel=True),
        "lower-star": layers.LowerStarLayer(torch.tensor(ring), superlevel=True),
        "sequential": torch.nn.Sequential(torch.nn.ReLU(), layers.RipsLayer(0)),
    }
    for name, layer in made.items():
        yield f"layer-{name}", layer, {}
    yield "layer-state", made["alpha-weighted"].state_dict(), {}
    yield "layer-output", made["rips"](layer_input(made["rips"]).detach()), {}
