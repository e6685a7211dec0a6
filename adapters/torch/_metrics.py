"""SciPy's metrics in PyTorch, between the rows of two tables of float64 on the processor."""

import math
from collections.abc import Callable
from functools import partial
from typing import cast

import torch
from torch import Tensor

from mv_backend.adapters.torch._floats import in_float64
from mv_backend.inputs import Metric

Formula = Callable[[Tensor, Tensor], Tensor]


def _norm(a: Tensor, b: Tensor, p: float | Tensor = 2, w: object = None) -> Tensor:
    gaps = a - b
    if p == math.inf:
        return torch.linalg.vector_norm(gaps if w is None else gaps * (in_float64(w) > 0), math.inf, dim=-1)
    if w is None and not isinstance(p, Tensor):
        return torch.linalg.vector_norm(gaps, p, dim=-1)
    # The weights stay outside the powers, so that one of 0 has a derivative. The scale keeps those in range.
    power, weights = in_float64(p), in_float64(1 if w is None else w)
    scale = gaps.detach().abs().amax(-1, keepdim=True)
    terms = (gaps / scale).abs().masked_fill(gaps == 0, 1).pow(power) * (gaps != 0)
    return scale[..., 0] * (weights * terms).sum(-1).pow(1 / power)


def _cosine(a: Tensor, b: Tensor) -> Tensor:
    return 1 - (a * b).sum(-1) / torch.linalg.vector_norm(a, dim=-1) / torch.linalg.vector_norm(b, dim=-1)


def _haversine(a: Tensor, b: Tensor) -> Tensor:
    def on_sphere(x: Tensor) -> Tensor:
        return torch.stack([x[:, 0].cos() * x[:, 1].cos(), x[:, 0].cos() * x[:, 1].sin(), x[:, 0].sin()], -1)

    a, b = on_sphere(a), on_sphere(b)
    return 2 * torch.atan2(_norm(a, b), _norm(a, -b))


def _mahalanobis(a: Tensor, b: Tensor, VI: object) -> Tensor:
    return ((a - b) @ in_float64(VI) * (a - b)).sum(-1).sqrt()


def _canberra(a: Tensor, b: Tensor) -> Tensor:
    sizes = a.abs() + b.abs()
    return ((a - b).abs() / sizes.masked_fill(sizes == 0, 1)).sum(-1)


#: For each metric its formula, the parameters that it must have, and those that it may.
_FORMULAS: dict[str, tuple[Callable[..., Tensor], set[str], set[str]]] = {
    "euclidean": (_norm, set(), {"w"}),
    "minkowski": (_norm, set(), {"p", "w"}),
    "cityblock": (partial(_norm, p=1), set(), {"w"}),
    "chebyshev": (partial(_norm, p=math.inf), set(), {"w"}),
    "sqeuclidean": (lambda a, b, w=None: _norm(a, b, 2, w).square(), set(), {"w"}),
    "seuclidean": (lambda a, b, V: _norm(a, b, 2, 1 / in_float64(V)), {"V"}, set()),
    "mahalanobis": (_mahalanobis, {"VI"}, set()),
    "cosine": (_cosine, set(), set()),
    "correlation": (lambda a, b: _cosine(a - a.mean(-1, True), b - b.mean(-1, True)), set(), set()),
    "canberra": (_canberra, set(), set()),
    "braycurtis": (lambda a, b: _norm(a, b, 1) / _norm(a, -b, 1), set(), set()),
    "haversine": (_haversine, set(), set()),
}


def formula_of(metric: Metric) -> Formula:
    """The differentiable form of a metric. A function of two points is given tensors."""
    if metric.function is not None:
        return torch.vmap(cast(Formula, partial(metric.function, **metric.params)))
    remedy = "compute the distances in PyTorch, and give them with metric='precomputed'"
    if metric.name not in _FORMULAS:
        raise ValueError(f"the layer differentiates {', '.join(_FORMULAS)}, not {metric.name!r}; {remedy}")
    formula, required, optional = _FORMULAS[metric.name]
    if missing := required - set(metric.params):
        raise ValueError(f"the metric {metric.name!r} needs {missing.pop()!r} in metric_params")
    if unknown := set(metric.params) - required - optional:
        raise ValueError(
            f"the layer does not take {unknown.pop()!r} for the metric {metric.name!r}; {remedy}"
        )
    return partial(formula, **metric.params)
