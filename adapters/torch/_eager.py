"""Reading a tensor's values under PyTorch's compiler, transforms and tracers.

Which entries end the bars depends on the values, so it must be found anew in each call.
"""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import NoReturn, ParamSpec, TypeVar

import torch
from torch import Tensor

from mv_backend._arrays import Numbers
from mv_backend.inputs.tensors import read_tensor

P = ParamSpec("P")
T = TypeVar("T")

WHY = "the bars of mv_backend come from other entries for each input, and their number varies"


def refuse(what: str, remedy: str) -> NoReturn:
    """Say why a feature of PyTorch cannot work."""
    raise RuntimeError(f"{what} cannot work here: {WHY}; {remedy}")


def eager(function: Callable[P, T]) -> Callable[P, T]:
    """`torch.compiler.disable`, without the seconds that loading the compiler takes where it is not used."""
    disabled: list[Callable[P, T]] = []

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        if "torch._dynamo" not in sys.modules:
            return function(*arguments, **keywords)
        if not disabled:
            disabled.append(_disable(function))
        return disabled[0](*arguments, **keywords)

    return call


def _disable(function: Callable[P, T]) -> Callable[P, T]:
    takes_reason = "reason" in inspect.signature(torch.compiler.disable).parameters  # Older releases lack it.
    reason = {"reason": f"{WHY}; compile without fullgraph=True"} if takes_reason else {}
    return torch.compiler.disable(function, **reason)


def to_numpy(tensor: Tensor) -> Numbers:
    """The values of a tensor, which share its memory if they are on the processor."""
    proxies = sys.modules.get("torch.fx.experimental.proxy_tensor")
    if torch.jit.is_tracing() or getattr(proxies, "get_proxy_mode", lambda: None)():
        refuse("tracing or exporting", "use torch.compile, or leave this module out of the traced part")
    if tensor.is_meta or type(tensor).__name__ in ("FakeTensor", "FunctionalTensor"):
        refuse("a tensor without values", "give real data")
    try:
        return read_tensor(tensor)
    except RuntimeError:  # Under `torch.func`, tensors are wrappers with no memory of their own.
        found: list[Numbers] = []
        _Unwrapped.apply(tensor.detach(), found.append)
        return found[0]


def without_tensors(option: object) -> object:
    """An option for the core: a tensor, or a list of them, in NumPy. Anything else stays as it is."""
    if isinstance(option, Tensor):
        return to_numpy(option) if option.layout == torch.strided else option
    if isinstance(option, list | tuple) and any(isinstance(item, Tensor) for item in option):
        return list(map(without_tensors, option))
    return option


class _Unwrapped(torch.autograd.Function):
    """The transforms hand the plain tensor to the `forward` of a function."""

    @staticmethod
    def forward(tensor: Tensor, receive: Callable[[Numbers], None]) -> Tensor:
        receive(read_tensor(tensor))
        return tensor.new_zeros(())

    @staticmethod
    def setup_context(ctx: object, inputs: object, output: object) -> None:
        pass

    @staticmethod
    def vmap(*arguments: object) -> NoReturn:
        refuse("vmap over the input", "pass the whole batch, whose gradient has a row for each sample")
