"""Pictures of bars, cycles, covers and the spectral sequence. They need the ``plot`` extra.

Each function draws on the matplotlib axes ``ax``, or on a new figure, and returns the axes.
"""

from mv_backend._optional import require

require("matplotlib", "plot")

from ._barcode import barcode  # noqa: E402
from ._cover import cover  # noqa: E402
from ._cycle import cycle, features  # noqa: E402
from ._diagram import diagram  # noqa: E402
from ._extension import extension  # noqa: E402
from ._locality import locality  # noqa: E402
from ._matching import matching  # noqa: E402
from ._page import page  # noqa: E402
from ._vectors import betti_curves, persistence_image  # noqa: E402

__all__ = [
    "barcode",
    "betti_curves",
    "cover",
    "cycle",
    "diagram",
    "extension",
    "features",
    "locality",
    "matching",
    "page",
    "persistence_image",
]
