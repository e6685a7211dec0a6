"""The layers among the rest of PyTorch: transforms, the compiler, loaders, buffers and devices."""

import copy
import pickle

import numpy as np
import pytest

import mv_backend as mv

torch = pytest.importorskip("torch")

from mv_backend.adapters.torch import (  # noqa: E402
    AlphaLayer,
    Bars,
    BettiMatchingLoss,
    CubicalLayer,
    LowerStarLayer,
    RipsLayer,
    RTDLoss,
    WassersteinLoss,
)
from mv_backend.adapters.torch._floats import float_type  # noqa: E402

needs_cuda = pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a GPU")


def random(*shape, seed=0):
    return torch.from_numpy(np.random.default_rng(seed).random(shape))


def total(out):
    return out.finite().bars.diff().square().sum()


def slope(function, x):
    return torch.autograd.grad(function(given := x.detach().requires_grad_()), given)[0]


def assert_same_output(found, expected):
    torch.testing.assert_close((*found, found.critical), (*expected, expected.critical), check_device=False)
    assert (found.n_samples, found.max_dim) == (expected.n_samples, expected.max_dim)


LAYERS = {
    "image": (CubicalLayer(superlevel=True), random(3, 1, 6, 5)),
    "volume": (CubicalLayer(2, periodic=True), random(3, 4, 4, 4)),
    "graph": (LowerStarLayer(torch.tensor([[k, (k + 1) % 9] for k in range(9)])), random(3, 9)),
    "rips": (RipsLayer(metric_params={"w": torch.tensor([1.0, 2])}), random(3, 12, 2)),
    "matrix": (RipsLayer(metric="precomputed"), torch.cdist(*[random(3, 9, 2)] * 2)),
    "alpha": (AlphaLayer(weights=random(40).float() / 400, box=torch.ones(2)), random(3, 40, 2)),
}
each_layer = pytest.mark.parametrize(("layer", "batch"), LAYERS.values(), ids=LAYERS)


@each_layer
def test_transforms_give_the_gradient_of_autograd(layer, batch):
    def loss(x):
        return total(layer(x))

    expected = slope(loss, batch)
    for transform in torch.func.grad, torch.func.jacrev:
        torch.testing.assert_close(transform(loss)(batch), expected)
    torch.testing.assert_close(torch.func.jvp(loss, (batch,), (batch,))[1], (expected * batch).sum())
    with pytest.raises(RuntimeError, match="vmap over the input cannot work"):
        torch.vmap(loss)(batch[:, None])


@each_layer
def test_modes_change_nothing(layer, batch):
    expected = layer(batch.float())
    for mode in torch.inference_mode(), torch.autocast("cpu"), torch.device("meta"):
        with mode:
            found = layer(batch.float())
            assert found.critical is not None
        assert_same_output(found, expected)


@each_layer
def test_collated_gathered_and_copied_outputs_are_those_of_one_batch(layer, batch, monkeypatch):
    expected, parts = layer(batch), [layer(batch[:2]), layer(batch[:0]), layer(batch[2:])]
    # The gather of `DataParallel`, with its one step that needs a GPU replaced.
    monkeypatch.setattr(
        "torch.nn.parallel._functions.Gather.apply", lambda device, dim, *xs: torch.cat(xs, dim)
    )
    joined = [
        Bars.cat(parts),
        torch.utils.data.default_collate(parts),
        torch.nn.parallel.gather(parts, "cpu"),
    ]
    joined.append(torch.utils.data.default_collate([{"bars": part} for part in parts])["bars"])
    for found in *joined, pickle.loads(pickle.dumps(expected)), copy.deepcopy(expected):
        assert_same_output(found, expected)


def test_a_last_sample_with_no_bars_keeps_its_place():
    layer, signals = CubicalLayer(), torch.tensor([[0.0, 2, 1], [0, 1, 2]])
    joined = Bars.cat([layer(signals).finite()] * 2)
    assert joined.sample.tolist() == [0, 2] and joined.diagram(-1, 0).shape == (0, 2)
    with pytest.raises(IndexError, match="no sample 4 in a batch of 4"):
        joined.diagram(4, 0)
    with pytest.raises(ValueError, match="different max_dim"):
        Bars.cat([joined, CubicalLayer(0)(signals)])


def test_a_compiled_model_follows_its_input():
    layer, scale = RipsLayer(), random(2).requires_grad_()

    def model(x):
        out = layer(x * scale).finite()
        losses = RTDLoss()(x * scale, x), BettiMatchingLoss()(x * scale, x), WassersteinLoss()(out, target)
        return out.diagram(1, 0).sum() + sum(losses), out

    target, compiled = layer(random(1, 7, 2)).finite(), torch.compile(model, backend="eager")
    for x in random(2, 9, 2), random(2, 9, 2, seed=1):
        found, expected = compiled(x), model(x)
        assert_same_output(found[1], expected[1])
        torch.testing.assert_close(*(torch.autograd.grad(loss, scale) for loss, _ in (found, expected)))
    with pytest.raises(RuntimeError, match="without fullgraph=True|disable"):
        torch.compile(lambda x: layer(x), backend="eager", fullgraph=True)(x)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::torch.jit.TracerWarning")
def test_what_cannot_work_says_why():
    layer, x = CubicalLayer(), random(1, 4, 4)
    for call in [
        lambda: torch.jit.script(layer),
        lambda: torch.jit.trace(layer, x),
        lambda: torch.export.export(layer, (x,), strict=False),
        lambda: torch.fx.symbolic_trace(layer),
        lambda: layer(x.to("meta")),
    ]:
        with pytest.raises(RuntimeError, match="cannot work here: the bars"):
            call()


def test_critical_cells_hold_the_ends_of_the_bars():
    for name, value in {
        "image": lambda x, sample, cells: -x[(sample, *cells.unbind(2))],
        "volume": lambda x, sample, cells: x[(sample, *cells.unbind(2))],
        "graph": lambda x, sample, cells: x[sample, cells[..., 0]],
        "matrix": lambda x, sample, cells: x[(sample, *cells.unbind(2))],
        "rips": lambda x, sample, cells: (
            (x[sample[..., None], cells].diff(dim=2) ** 2 @ x.new([1, 2])) ** 0.5
        ),
    }.items():
        layer, batch = LAYERS[name]
        out, finite = layer(batch), layer(batch).finite()
        assert torch.equal((out.critical < 0).all(2), out.bars.isinf())
        torch.testing.assert_close(
            value(batch, finite.sample[:, None], finite.critical).view(-1, 2), finite.bars
        )
    triangle = AlphaLayer()(torch.tensor([[[0.0, 0], [6, 0], [3, 4]]]))
    assert triangle.critical[triangle.dimension == 1].tolist() == [[[0, 1, -1], [0, 1, 2]]]


@pytest.mark.parametrize("periodic", [True, (True, True), (False, True, True)])
def test_a_channel_is_not_periodic(periodic):
    images = random(2, 5, 6)
    found, expected = (
        CubicalLayer(2, periodic=periodic)(images[:, None]),
        CubicalLayer(2, periodic=True)(images),
    )
    torch.testing.assert_close(tuple(found), tuple(expected))


@pytest.mark.parametrize("kind", [AlphaLayer, RipsLayer])
def test_the_box_has_a_gradient(kind):
    points, box = 2 * random(1, 40, 2), torch.tensor([1, 1.2], dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(lambda box: total(kind(box=box)(points)), box)
    assert torch.autograd.gradcheck(lambda box: total(kind(box=[box[0], 1.1])(points)), box)


def test_short_floats_do_not_overflow_in_silence():
    far = torch.tensor([[[-40000.0, 0], [40000, 0]]], dtype=torch.float16)
    for layer in RipsLayer(), AlphaLayer():
        with pytest.raises(ValueError, match="overflows torch.float16"):
            layer(far)
    near = (far / 100).requires_grad_()  # The squares overflow, and the distance does not.
    out = RipsLayer()(near).finite()
    out.bars.sum().backward()
    assert out.bars.tolist() == [[0, 800]] and near.grad.tolist() == [[[-1, 0], [1, 0]]]


@pytest.mark.filterwarnings("ignore:.*MaskedTensors is in prototype")
@pytest.mark.parametrize("superlevel", [False, True])
def test_masks_are_those_of_the_core(superlevel):
    values = random(1, 6, 6)
    array, layer = np.ma.masked_less(values.numpy(), 0.2), CubicalLayer(superlevel=superlevel)
    expected = np.concatenate(mv.persistence(mv.Cubical(array[0], superlevel=superlevel)).diagrams)
    for given in array, list(array), torch.masked.masked_tensor(values, values >= 0.2):
        assert layer(given).bars.tolist() == expected.tolist()
        with pytest.raises(ValueError, match="masked entries"):
            RipsLayer()(given)


def test_fixed_weights_are_buffers_and_learnt_ones_parameters():
    points, weights = random(2, 9, 2), random(9) / 50
    layer, other = AlphaLayer(weights=weights.tolist()), AlphaLayer(weights=torch.zeros_like(weights))
    other.load_state_dict(layer.state_dict())
    other.load_state_dict({})  # As release 0.2.0 stored it.
    assert_same_output(other(points), layer(points))
    assert dict(layer.to("meta").named_buffers())["weights"].is_meta and not list(layer.parameters())
    layer.weights = torch.nn.Parameter(weights)
    assert list(layer.state_dict()) == ["weights"] and not list(layer.buffers())
    rips = RipsLayer(metric_params={"w": torch.nn.Parameter(torch.ones(2))})
    found = torch.func.functional_call(rips, {"metric_w": torch.full((2,), 4.0)}, points)
    torch.testing.assert_close(found.bars, 2 * rips(points).bars)


def test_integers_are_float64_only_on_the_processor():
    assert CubicalLayer()(torch.tensor([[0, 2**40 + 1, 2**40]])).bars[1].tolist() == [2**40, 2**40 + 1]
    for device in "cuda", "mps":
        assert float_type(torch.int64, torch.device(device)) == torch.float32


@needs_cuda
@each_layer
@pytest.mark.parametrize("dtype", [torch.float16, torch.float32, torch.float64])
def test_a_layer_on_cuda(layer, batch, dtype):
    moved, batch = copy.deepcopy(layer).cuda(), batch.to(dtype)
    out = moved(batch.cuda())
    assert all(column.is_cuda for column in (*out, out.critical)) and out.bars.dtype == dtype
    assert_same_output(out, layer(batch))
    found, expected = slope(lambda x: total(moved(x)), batch.cuda()), slope(lambda x: total(layer(x)), batch)
    if dtype != torch.float16:  # A GPU adds the terms of a gradient in any order.
        torch.testing.assert_close(found.cpu(), expected)
    assert found.is_cuda and found.isfinite().all()


@needs_cuda
@pytest.mark.parametrize("loss", [BettiMatchingLoss(), RTDLoss(), WassersteinLoss(2, layer=CubicalLayer())])
def test_a_loss_on_cuda(loss):
    x, y = random(2, 2, 9, 8), (9 * random(2, 2, 9, 8, seed=1)).long()
    found = slope(lambda x: loss(x, y.cuda()), x.cuda())
    assert found.is_cuda and CubicalLayer()(y.cuda()).bars.dtype == torch.float32
    torch.testing.assert_close(found.cpu(), slope(lambda x: loss(x, y), x))


@needs_cuda
@each_layer
def test_data_parallel_on_cuda(layer, batch):
    devices = [0, min(torch.cuda.device_count() - 1, 1)]
    assert_same_output(
        torch.nn.DataParallel(copy.deepcopy(layer).cuda(), devices)(batch.cuda()), layer(batch)
    )
