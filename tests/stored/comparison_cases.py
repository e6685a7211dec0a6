"""The cases of a sample that release 0.2.0 could not have written: maps, cells, weights, features, losses."""

import numpy as np
from option_cases import IMAGE, MESH, POINTS, VALUES
from stored_facts import diagrams_for

import mv_backend as mv


def comparison_cases():
    skew, weights = [[1, 0], [0.25, 1]], POINTS[:, 0] / 16
    spaces = {
        "rips-weighted": mv.Rips(POINTS, 0.6, weights=weights),
        "rips-skew": mv.Rips(POINTS, 0.3, box=skew),
        "alpha-skew": mv.Alpha(POINTS, box=skew),
        "alpha-slab": mv.Alpha(POINTS, box=(1, np.inf)),
    }
    for name, space in spaces.items():
        yield f"complex-{name}", space, {}
        yield f"result-{name}", mv.persistence(space, field=3), {}
    yield "map-images", mv.induced_map(mv.Cubical(np.maximum(IMAGE, 4)), mv.Cubical(IMAGE), field=3), {}
    yield "map-points", mv.induced_map(mv.Rips(POINTS[:14]), mv.Rips(POINTS), vertices=range(14)), {}
    yield "betti-matching", mv.betti_matching(IMAGE / 8, IMAGE > 3, superlevel=True), {}
    yield "extended", mv.extended_persistence(mv.LowerStar(MESH, np.minimum(VALUES, 6))), {}
    ring = mv.LowerStar([[0, 1], [1, 2], [0, 2]], [0, 1, 2])
    sequence = mv.spectral_sequence(ring, [[(0, 1), (1, 2)], [(0, 2)]])
    yield "sequence-subcomplexes", sequence, {}
    yield "entry-of-cells", sequence.page(0)[0, 1], {}


def feature_cases():
    from mv_backend.adapters import sklearn
    from mv_backend.adapters.gudhi import representations
    from mv_backend.adapters.gudhi.dtm_rips_complex import DTMRipsComplex

    models = [
        sklearn.BettiCurve(resolution=6),
        sklearn.Entropy(),
        sklearn.Landscape(2, 6),
        sklearn.PersistenceImage(0.2, resolution=[3, 3]),
        sklearn.PersistenceStatistics(),
        sklearn.Silhouette(resolution=6),
        representations.DiagramSelector(True),
        representations.DimensionSelector(1),
        representations.BottleneckDistance(),
        representations.WassersteinDistance(2),
        representations.SlicedWassersteinDistance(4),
        representations.SlicedWassersteinKernel(4),
        representations.PersistenceScaleSpaceKernel(0.5),
    ]
    for model in models:
        yield f"features-{type(model).__name__}", model.fit(diagrams_for(model)), {}
    yield "transformer-extended", sklearn.ExtendedPersistence().fit([([[0, 1]], [0, 1])]), {}
    yield "weighted-rips-tree", DTMRipsComplex(points=POINTS[:8], k=3).create_simplex_tree(2), {}


def loss_cases():
    from mv_backend.adapters import torch as layers

    yield "layer-betti-loss", layers.BettiMatchingLoss(), {}
    yield "layer-rtd-loss", layers.RTDLoss(), {}
    yield "layer-wasserstein-loss", layers.WassersteinLoss(2, layer=layers.CubicalLayer()), {}
