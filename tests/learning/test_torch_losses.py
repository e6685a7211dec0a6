"""The losses have the values of the core's functions, and their true gradients."""

import numpy as np
import pytest

import mv_backend as mv

torch = pytest.importorskip("torch")

from mv_backend.adapters.torch import (  # noqa: E402
    AlphaLayer,
    Bars,
    BettiMatchingLoss,
    CubicalLayer,
    RipsLayer,
    RTDLoss,
    WassersteinLoss,
)

inf = np.inf


def pair(*shape, seed=0):
    return [torch.from_numpy(x).requires_grad_() for x in np.random.default_rng(seed).random((2, *shape))]


def for_each(function, x, y):
    """For each sample and channel."""
    x, y = x.detach().numpy(), y.detach().numpy()
    return np.reshape([function(x[k], y[k]) for k in np.ndindex(x.shape[:2])], x.shape[:2])


def between_images(a, b, **options):
    sides = (mv.persistence(mv.Cubical(x)).diagrams for x in (a, b))
    return sum(mv.wasserstein(*diagrams, **options) for diagrams in zip(*sides, strict=True))


LOSSES = {
    "signals": (BettiMatchingLoss, {}, lambda a, b: mv.betti_matching(a, b, True).loss, (12,)),
    "images": (BettiMatchingLoss, {"superlevel": False}, lambda a, b: mv.betti_matching(a, b).loss, (6, 5)),
    "volumes": (BettiMatchingLoss, {}, lambda a, b: mv.betti_matching(a, b, True).loss, (4, 3, 4)),
    "rtd": (RTDLoss, {}, mv.rtd, (9, 2)),
    "wasserstein": (WassersteinLoss, {"layer": CubicalLayer()}, between_images, (6, 5)),
}


@pytest.mark.parametrize("name", LOSSES)
def test_values_and_gradients_over_samples_and_channels(name):
    (kind, options, function, shape), given = LOSSES[name], pair(3, 2, *LOSSES[name][3])
    expected = for_each(function, *given)
    assert expected.all()
    for reduction, value in {"none": expected, "sum": expected.sum(), "mean": expected.mean()}.items():
        found = kind(**options, reduction=reduction, n_jobs=2)(*given).detach().numpy()
        np.testing.assert_allclose(found, value, rtol=1e-12, strict=True)
    loss = kind(**options, reduction="none")
    assert torch.autograd.gradcheck(loss, pair(1, 2, *shape), fast_mode=name == "volumes")
    slopes = torch.autograd.grad(loss(*given).sum(), given)
    torch.testing.assert_close(torch.func.grad(lambda *x: loss(*x).sum(), (0, 1))(*given), slopes)


@pytest.mark.parametrize("name", LOSSES)
@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32])
def test_ties_short_floats_and_integer_targets(name, dtype):
    kind, options, function, shape = LOSSES[name]
    x, y = ((4 * side.detach()).round() for side in pair(2, 2, *shape))
    given = x.to(dtype).requires_grad_()
    loss = kind(**options)(given, y.to(torch.uint8))
    loss.backward()
    assert loss.dtype == torch.float32 and loss.item() == pytest.approx(for_each(function, x, y).mean(), 1e-6)
    assert given.grad.isfinite().all() and given.grad.any()


@pytest.mark.parametrize("name", LOSSES)
def test_equal_inputs_and_empty_batches_have_no_loss_and_no_gradient(name):
    kind, options, _, shape = LOSSES[name]
    for count in 2, 0:
        x = pair(count, 1, *shape)[0]
        loss = kind(**options)(x, x.detach())
        loss.backward()
        assert loss.item() == 0 and not x.grad.any()


@pytest.mark.parametrize(("order", "internal_p"), [(1, inf), (2, 2), (1, 1), (1.5, 3), (40, inf), (inf, inf)])
@pytest.mark.parametrize("layer", [CubicalLayer(), RipsLayer(), AlphaLayer()], ids=lambda x: type(x).__name__)
def test_wasserstein_on_the_bars_of_any_layer(layer, order, internal_p):
    loss, (x, y) = WassersteinLoss(order, internal_p, reduction="none"), pair(2, 12, 3)
    a, b = layer(x), layer(y)
    parts = [
        [mv.wasserstein(a.diagram(k, d), b.diagram(k, d), order, internal_p) for d in (0, 1)] for k in (0, 1)
    ]
    assert loss(a, b).tolist() == pytest.approx(np.sum(parts, axis=1), 1e-12)
    assert loss(a.diagram(1, 0), b.diagram(1, 0).tolist()).item() == pytest.approx(parts[1][0], 1e-12)
    loops = WassersteinLoss(order, internal_p, dimensions=1, reduction="none")
    assert loops(a, b).tolist() == pytest.approx([row[1] for row in parts], 1e-12)
    assert torch.autograd.gradcheck(lambda x, y: loss(layer(x), layer(y)), (x, y), fast_mode=True)
    assert not torch.autograd.grad(loss(a, layer(x.detach())).sum(), x)[0].any()


def test_wasserstein_takes_one_target_for_all_and_bars_made_by_hand():
    loss, layer, (x, y) = WassersteinLoss(2, reduction="none"), CubicalLayer(), pair(3, 5, 5)
    expected = loss(layer(x), layer(y[:1].expand(3, -1, -1)))
    torch.testing.assert_close(loss(layer(x), layer(y[:1])), expected)
    torch.testing.assert_close(loss(Bars(*(column.flip(0) for column in layer(x))), layer(y[:1])), expected)
    assert loss(layer(x[:0]), layer(y[:1])).shape == (0,)
    assert loss(1e30 * torch.tensor([[0.0, 2]]), []).item() == pytest.approx(1e30)


def test_a_masked_entry_enters_last_in_the_betti_loss():
    hole = np.ma.masked_equal([[[[1, 1, 1], [1, 0, 1], [1, 1, 1]]]], 0)
    assert BettiMatchingLoss()(hole / 2, hole).item() == 0.5


def test_rtd_needs_no_leading_axis_and_descends():
    x, y = pair(40, 3)[0].detach(), pair(40, 2, seed=1)[0]
    optimiser, first = torch.optim.Adam([y], 0.03), mv.rtd(x, y)
    for _ in range(40):
        optimiser.zero_grad(), RTDLoss()(x, y).backward(), optimiser.step()
    assert mv.rtd(x, y) < first / 2
    assert RTDLoss()(x[:1], y[:1]) == RTDLoss()(x[:0], y[:0]) == 0


def test_bad_input():
    (x, y), layer = pair(2, 1, 4, 4), CubicalLayer()
    with_nan = x.detach().clone()
    with_nan[1, 0, 2, 3] = np.nan
    for call, message in [
        (lambda: BettiMatchingLoss()(x, y[:, 0]), "one-hot"),
        (lambda: BettiMatchingLoss()(with_nan, y), r"prediction\[1, 0, 2, 3\] is NaN"),
        (lambda: BettiMatchingLoss(reduction="max"), "reduction"),
        (lambda: RTDLoss()(x, y[:1]), "must have shapes"),
        (lambda: RTDLoss()(x, with_nan), r"sample 1: y\[2, 3\] is not finite"),
        (lambda: WassersteinLoss(0.5), "order"),
        (lambda: WassersteinLoss()(x, y), "layer="),
        (lambda: WassersteinLoss()(layer(x), layer(y).bars), "only prediction"),
        (lambda: WassersteinLoss(layer=layer)(layer(x), layer(y)), "not bars"),
        (lambda: WassersteinLoss(layer=layer)(x, y[:1]), "agree in those two axes"),
        (lambda: WassersteinLoss()(layer(x), layer(y[[0, 1, 1]])), "2 samples and target 3"),
        (lambda: WassersteinLoss()(layer(x), CubicalLayer(0)(y)), "choose with dimensions="),
        (lambda: WassersteinLoss(dimensions=2)(layer(x), layer(y)), "dimension 2 was not computed"),
        (lambda: WassersteinLoss()(layer(x), layer(y).finite()), "sample 0: .* infinite bars"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
