"""Replaces `gudhi.bottleneck_distance` and for `gudhi.wasserstein`, which needs no POT here."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import mv_backend as mv
from mv_backend._arrays import Floats, Ints
from mv_backend._optional import require
from mv_backend.diagrams import read_diagram
from mv_backend.inputs.tensors import is_tensor


def bottleneck_distance(diagram_1: ArrayLike, diagram_2: ArrayLike, e: float | None = None) -> float:
    """The exact bottleneck distance, whatever error `e` would allow."""
    return mv.bottleneck(diagram_1, diagram_2)


def wasserstein_distance(
    X: Any,
    Y: Any,
    matching: bool = False,
    order: float = 1.0,
    internal_p: float = np.inf,
    enable_autodiff: bool = False,
    keep_essential_parts: bool = True,
) -> Any:
    """The exact Wasserstein distance, and with `matching` the pairs of rows, with -1 for the diagonal.

    An infinite distance comes with a warning, and its matching is None. Unless `keep_essential_parts`,
    bars with an infinite end are left out. `enable_autodiff` leaves them out too, and makes the distance
    between PyTorch's tensors a tensor with a gradient. TensorFlow's and JAX's go to GUDHI's own function.
    """
    if enable_autodiff:
        if matching:
            raise ValueError("matching and enable_autodiff cannot be used together")
        if any(type(bars).__module__.startswith(("tensorflow", "jax")) for bars in (X, Y)):
            original = require("gudhi.wasserstein", "gudhi").wasserstein_distance
            return original(X, Y, matching, order, internal_p, enable_autodiff, keep_essential_parts)
        if keep_essential_parts:
            warnings.warn("enable_autodiff=True sets keep_essential_parts to False", stacklevel=2)
    a, b = read_diagram(X, "X"), read_diagram(Y, "Y")
    if keep_essential_parts and not enable_autodiff:
        distance, pairs = mv.wasserstein(a, b, order, internal_p, matching=True)
    else:
        distance, pairs = _match_finite(a, b, order, internal_p)
    if enable_autodiff and (is_tensor(X) or is_tensor(Y)):
        return _with_gradient(X, Y, pairs, order, internal_p)
    if distance == np.inf:
        warn_of_infinity()
    return (distance, None if distance == np.inf else pairs) if matching else distance


def warn_of_infinity() -> None:
    """Programs filter GUDHI's warning by its first words."""
    warnings.warn("Cardinality of essential parts differs, so the distance is +inf.", stacklevel=3)


def _match_finite(a: Floats, b: Floats, order: float, norm: float) -> tuple[float, Ints]:
    """The pairs still name rows of the whole diagrams."""
    first, second = (np.flatnonzero(np.isfinite(bars).all(axis=1)) for bars in (a, b))
    distance, pairs = mv.wasserstein(a[first], b[second], order, norm, matching=True)
    return distance, np.column_stack([np.append(first, -1)[pairs[:, 0]], np.append(second, -1)[pairs[:, 1]]])


def _with_gradient(X: Any, Y: Any, pairs: Ints, order: float, norm: float) -> Any:
    """The cost of a matching, in PyTorch's operations."""
    torch, device = require("torch", "torch"), (X if is_tensor(X) else Y).device
    a, b = (torch.as_tensor(bars, device=device).reshape(-1, 2) for bars in (X, Y))
    i, j = torch.as_tensor(pairs, device=device).T
    both = (i >= 0) & (j >= 0)
    alone = torch.cat([a[i[j < 0]], b[j[i < 0]]])
    to_diagonal = (alone[:, 1] - alone[:, 0]) * 2 ** (1 / norm - 1)
    moves = torch.linalg.vector_norm((a[i[both]] - b[j[both]]).to(to_diagonal.dtype), norm, dim=1)
    return torch.linalg.vector_norm(torch.cat([moves, to_diagonal, moves.new_zeros(1)]), order)
