"""PyTorch layers whose bars are differentiable in their input, and topological losses.

The processor finds which entries give the bars their ends. The bars are then read from those entries, on
the input's device, and autograd does the rest.
"""

from mv_backend._optional import require as _require

_require("torch", "torch")

from mv_backend.adapters.torch._alpha import AlphaLayer  # noqa: E402
from mv_backend.adapters.torch._bars import Bars  # noqa: E402
from mv_backend.adapters.torch._betti import BettiMatchingLoss  # noqa: E402
from mv_backend.adapters.torch._rips import RipsLayer  # noqa: E402
from mv_backend.adapters.torch._rtd import RTDLoss  # noqa: E402
from mv_backend.adapters.torch._values import CubicalLayer, LowerStarLayer  # noqa: E402
from mv_backend.adapters.torch._wasserstein import WassersteinLoss  # noqa: E402

__all__ = [
    "AlphaLayer",
    "Bars",
    "BettiMatchingLoss",
    "CubicalLayer",
    "LowerStarLayer",
    "RTDLoss",
    "RipsLayer",
    "WassersteinLoss",
]
