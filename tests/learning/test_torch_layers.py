"""The layers give the core's bars, and their true gradients."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial import Delaunay

import mv_backend as mv
from mv_backend.kernels import _engine

torch = pytest.importorskip("torch")

from mv_backend.adapters.torch import AlphaLayer, CubicalLayer, LowerStarLayer, RipsLayer  # noqa: E402


def random(*shape, seed=0):
    return torch.from_numpy(np.random.default_rng(seed).random(shape))


def distances(points):
    return (points[..., None, :] - points[..., None, :, :]).norm(dim=-1)


def case(layer, complex, batch, max_dim=2, **options):
    return layer(max_dim=max_dim, **options), lambda x: complex(x, **options), batch


def on_mesh(axes, **options):
    cells = Delaunay(random(14, axes)).simplices[::2]
    return LowerStarLayer(cells, 2, **options), lambda x: mv.LowerStar(cells, x, **options), random(2, 14)


METRICS = "sqeuclidean manhattan chebyshev cosine correlation canberra braycurtis".split()
PARAMETERS = {
    "minkowski": {"p": 3, "w": [1, 2, 3]},
    "seuclidean": {"V": [1, 2, 3]},
    "mahalanobis": {"VI": np.eye(3) + 1},
}
CASES = {
    "signal": case(CubicalLayer, mv.Cubical, random(2, 30)),
    "image": case(CubicalLayer, mv.Cubical, random(2, 6, 7)),
    "channel": case(CubicalLayer, mv.Cubical, random(2, 1, 6, 7), superlevel=True),
    "torus": case(CubicalLayer, mv.Cubical, random(1, 5, 4), periodic=True),
    "volume": case(CubicalLayer, mv.Cubical, random(1, 4, 5, 4), superlevel=True),
    "vertices": (CubicalLayer(vertices=True), lambda x: mv.Cubical(vertices=x), random(2, 6, 7)),
    "mesh": on_mesh(2),
    "solid": on_mesh(3, superlevel=True),
    "plane": case(RipsLayer, mv.Rips, random(2, 15, 2), 1),
    "threshold": case(RipsLayer, mv.Rips, random(2, 15, 3), 1, threshold=0.5),
    "sphere": case(RipsLayer, mv.Rips, torch.nn.functional.normalize(random(1, 18, 3) - 0.5, dim=-1)),
    "matrix": case(
        RipsLayer, mv.Rips, distances(random(1, 9, 2)) - torch.eye(9) * random(9), 1, metric="precomputed"
    ),
    "births": case(
        RipsLayer, mv.Rips, distances(random(1, 9, 2)) + random(9).diag() / 2, metric="precomputed"
    ),
    "globe": case(RipsLayer, mv.Rips, random(1, 12, 2), 1, metric="haversine"),
    "function": case(RipsLayer, mv.Rips, random(2, 9, 2), 1, metric=lambda a, b: ((a - b) ** 2).sum() ** 0.5),
    **{name: case(RipsLayer, mv.Rips, random(1, 10, 3), 1, metric=name) for name in METRICS},
    **{
        name: case(RipsLayer, mv.Rips, random(1, 10, 3), 1, metric=name, metric_params=params)
        for name, params in PARAMETERS.items()
    },
    "alpha plane": case(AlphaLayer, mv.Alpha, random(2, 14, 2)),
    "alpha space": case(AlphaLayer, mv.Alpha, random(1, 20, 3)),
    "box": case(RipsLayer, mv.Rips, random(1, 25, 2) * 3, 1, threshold=0.32, box=1),
    "alpha box": case(AlphaLayer, mv.Alpha, random(1, 40, 2) * 3, box=(1, 1.2)),
    "alpha cube": case(AlphaLayer, mv.Alpha, random(1, 120, 3), box=1),
    "skew": case(RipsLayer, mv.Rips, random(2, 12, 2) * 3, 1, box=((1, 0.2), (2.3, 1.3))),
    "alpha skew": case(AlphaLayer, mv.Alpha, random(2, 5, 2) * 3, box=((1, 0.2), (2.3, 1.3))),
    "alpha slab": case(AlphaLayer, mv.Alpha, random(1, 6, 3), box=1, periodic=(True, False, True)),
    "alpha tilted": case(AlphaLayer, mv.Alpha, random(1, 5, 3), box=((1, 0.2, 0.3), (0.1, 1.1, -0.4))),
    "alpha weights": case(AlphaLayer, mv.Alpha, random(2, 14, 3), weights=random(14, seed=1) / 50),
}


def assert_bars_of_the_core(out, complexes, max_dim, **options):
    results = [mv.persistence(complex, max_dim, 1, **options).diagrams for complex in complexes]
    rows = [[k, q, *bar] for k, result in enumerate(results) for q, bars in enumerate(result) for bar in bars]
    found = torch.column_stack([out.sample, out.dimension, out.bars.detach().double()])
    np.testing.assert_allclose(found.numpy(), np.reshape(rows, (-1, 4)), rtol=1e-12)


def finite_ends(out):
    return out.bars[out.bars.isfinite()]


@pytest.mark.parametrize("name", CASES)
def test_bars_and_gradients(name):
    layer, complex, batch = CASES[name]
    assert_bars_of_the_core(layer(batch), map(complex, batch.numpy()), layer.max_dim)
    given = batch.clone().requires_grad_()
    assert torch.autograd.gradcheck(lambda x: finite_ends(layer(x)), given, fast_mode=batch.numel() > 200)


@pytest.mark.parametrize("name", CASES)
def test_ties_and_repeated_points_give_finite_gradients(name):
    layer, _, batch = CASES[name]
    tied = (batch * 2).round()
    if getattr(layer, "box", None):  # The points must still fill it.
        tied = (batch * 8).round() / 8
    if name in ("cosine", "correlation", "braycurtis"):
        tied[..., 0] = 5  # These have no value at a zero or constant point.
    for dtype in torch.float32, torch.bfloat16:
        given = tied.to(dtype).requires_grad_()
        out = layer(given)
        finite_ends(out).sum().backward()
        assert out.bars.dtype == dtype and given.grad.isfinite().all()


@pytest.mark.parametrize(
    ("layer", "shapes"),
    [
        (CubicalLayer(min_persistence=np.inf), [(3, 3), (0, 2)]),
        (RipsLayer(min_persistence=np.inf), [(1, 2), (0, 2), (5, 2)]),
        (RipsLayer(metric="precomputed", min_persistence=np.inf), [(1, 1), (0, 0)]),
        (AlphaLayer(min_persistence=np.inf), [(1, 2), (0, 2), (5, 2)]),
        (LowerStarLayer([], min_persistence=np.inf), [(3,), (0,)]),
    ],
)
def test_empty_diagrams_give_zero_gradients(layer, shapes):
    for shape in shapes:
        batch = random(2, *shape).requires_grad_()
        out = layer(batch)
        out.bars.sum().backward()
        assert out.bars.shape == (0, 2) and out.sample.dtype == torch.int64 and not batch.grad.any()
    assert layer([]).bars.shape == layer(random(0, *shapes[0])).bars.shape == (0, 2)


@pytest.mark.parametrize(
    ("layer", "complex", "shapes"),
    [
        (CubicalLayer, mv.Cubical, [(40, 30), (3, 4, 5), (50,), (9, 2)]),
        (RipsLayer, mv.Rips, [(9, 2), (400, 2), (1, 2), (30, 3)]),
        (AlphaLayer, mv.Alpha, [(9, 2), (40, 3), (1, 2), (2, 2)]),
    ],
)
def test_lists_of_different_sizes(layer, complex, shapes):
    batch = [random(*shape, seed=k).requires_grad_() for k, shape in enumerate(shapes)]
    module = pickle.loads(pickle.dumps(copy.deepcopy(layer(min_persistence=0.001, field=3, n_jobs=2))))
    out = module(batch)
    assert_bars_of_the_core(out, map(complex, batch), 1, field=3, min_persistence=0.001)
    for x, together in zip(batch, torch.autograd.grad(finite_ends(out).sum(), batch), strict=True):
        torch.testing.assert_close(together, torch.autograd.grad(finite_ends(module(x[None])).sum(), x)[0])


def test_each_sample_may_have_its_own_graph():
    graphs, batch = [[[0, 1], [1, 2]], torch.tensor([[0, 1], [1, 2], [2, 3], [3, 0]])], [random(3), random(4)]
    assert_bars_of_the_core(LowerStarLayer()(batch, graphs), map(mv.LowerStar, graphs, batch), 1)


def test_weights_are_differentiable_and_so_are_gradients():
    inputs = random(1, 10, 2).requires_grad_(), (random(1, 10, seed=1) / 40).requires_grad_()
    for check in torch.autograd.gradcheck, torch.autograd.gradgradcheck:
        assert check(lambda x, w: finite_ends(AlphaLayer()(x, w)), inputs)


def test_a_matrix_stays_symmetric_and_one_triangle_will_do():
    matrix, layer = distances(random(1, 12, 2)).requires_grad_(), RipsLayer(metric="precomputed")
    finite_ends(layer(matrix)).sum().backward()
    assert matrix.grad.any() and torch.equal(matrix.grad, matrix.grad.mT)
    assert torch.equal(layer(matrix.tril()).bars, layer(matrix).bars)
    assert torch.equal(layer(matrix.triu()).bars, layer(matrix).bars)


def test_an_endless_bar_has_a_gradient_for_its_birth():
    signal = torch.tensor([[3.0, 1, 2]], requires_grad=True)
    out = CubicalLayer()(signal)
    out.bars[:, 0].sum().backward()
    assert out.bars.tolist() == [[1, np.inf]] and signal.grad.tolist() == [[0, 1, 0]]
    assert not len(out.finite().bars) and CubicalLayer()(signal.to(torch.uint8)).bars.tolist() == [
        [1, np.inf]
    ]


def test_a_volume_is_reduced_once(monkeypatch):
    calls, reduce = [], _engine.reduce_block
    monkeypatch.setattr(_engine, "reduce_block", lambda *arguments: calls.append(1) or reduce(*arguments))
    assert 2 in CubicalLayer(2)(random(2, 70, 70, 70)).dimension and len(calls) == 2


def test_bad_input():
    batch = random(5, 6, 6)
    batch[3, 1, 2] = np.nan
    for layer in CubicalLayer(), RipsLayer():
        with pytest.raises(ValueError, match=r"sample 3: .*\[1, 2\] is NaN"):
            layer(batch)
    for call, message in [
        (lambda: RipsLayer(metric="precomputed")(batch), "sample 0: the matrix is not symmetric"),
        (lambda: RipsLayer()(batch[0]), r"pass x\[None\]"),
        (lambda: RipsLayer(metric="jaccard"), "precomputed"),
        (lambda: CubicalLayer(field=4), "prime"),
        (lambda: LowerStarLayer()(batch[0]), "give the cells"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_missing_torch_names_the_extra():
    code = "import sys, mv_backend; sys.modules['torch'] = None; import mv_backend.adapters.torch"
    assert (
        "mv_backend[torch]"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )


@pytest.mark.parametrize("superlevel", [False, True])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_a_large_batch_has_the_derivatives_of_a_plain_gather(superlevel, dtype, monkeypatch):
    images = torch.rand(3, 6, 7, dtype=dtype, generator=torch.Generator().manual_seed(0))
    images[0, 2, 2] = -np.inf if superlevel else np.inf
    layer, functional = CubicalLayer(superlevel=superlevel), torch.autograd.functional

    def answers():
        def cubes(x):
            return layer(x).finite().bars.pow(3).sum(0)

        with torch.autograd.forward_ad.dual_level():
            dual = torch.autograd.forward_ad.make_dual(images, torch.ones_like(images))
            tangent = torch.autograd.forward_ad.unpack_dual(cubes(dual)).tangent
        jacobians = [functional.jacobian(cubes, images, vectorize=at_once) for at_once in (False, True)]
        return layer(images).bars, tangent, jacobians, functional.hessian(lambda x: cubes(x).sum(), images)

    expected = answers()
    monkeypatch.setattr("mv_backend.adapters.torch._gather.LARGE_PAGES", 0)
    torch.testing.assert_close(answers(), expected, rtol=0, atol=0)
