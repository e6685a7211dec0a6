"""Input as tensors of floats, and the limits of their types."""

import warnings
from typing import Any

import numpy as np
import torch
from torch import Tensor

from mv_backend.adapters.torch._eager import refuse
from mv_backend.inputs.arrays import as_sliceable


def as_floats(given: Any, name: str, masked: float | None = None) -> Tensor:
    """A masked entry takes the value `masked`, or is an error if that is None."""
    if isinstance(given, torch.fx.Proxy):
        refuse("symbolic tracing", "make this module a leaf of the tracer")
    if not isinstance(given, Tensor):
        array = np.asarray(as_sliceable(given, name, masked))
        given = torch.from_numpy(np.array(array, array.dtype.newbyteorder("=")))
    elif hasattr(given, "get_mask"):
        if masked is None and not given.get_mask().all():
            raise ValueError(f"{name} has masked entries; drop them, or fill them with .to_tensor(value)")
        return as_floats(given.get_data(), name).masked_fill(~given.get_mask(), masked or 0)
    if given.is_complex() or given.layout != torch.strided:
        raise ValueError(f"{name} must be dense and real, not a {given.layout} tensor of {given.dtype}")
    if given.is_quantized:
        return given.dequantize()
    if given.is_floating_point():
        return given
    floats = given.to(float_type(given.dtype, given.device))
    if given.element_size() >= floats.element_size() and (floats.to(given.dtype) != given).any():
        warnings.warn(
            f"{name} holds integers that lose precision in {floats.dtype}, so close values may merge; "
            "subtract an offset first, or convert them to floats yourself",
            stacklevel=2,
        )
    return floats


def float_type(integers: torch.dtype, device: torch.device) -> torch.dtype:
    """An infinite bar needs a float. Accelerators are slow in float64, or lack it."""
    return torch.float64 if integers.itemsize > 2 and device.type == "cpu" else torch.float32


def in_float64(value: object) -> Tensor:
    """Numbers, a tensor or a list of both, on the processor. It stays differentiable."""
    if isinstance(value, Tensor):
        return value.cpu().double()
    if isinstance(value, list | tuple) and any(isinstance(item, Tensor | list | tuple) for item in value):
        return torch.stack([in_float64(item) for item in value])
    return torch.from_numpy(np.array(value, np.float64))


def narrowed(exact: Tensor, dtype: torch.dtype) -> Tensor:
    """Ends of bars in a shorter type. A finite one that became infinite would pass for an infinite bar."""
    short = exact.to(dtype)
    if dtype != exact.dtype and (lost := short.isinf() & exact.isfinite()).any():
        raise ValueError(
            f"a bar has an end at {exact[lost].abs().max().item():.6g}, which overflows {dtype}; "
            "scale the input down, or give it in a wider type"
        )
    return short
