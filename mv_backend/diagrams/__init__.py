"""What is done with bars: distances and vectors. Nothing here knows a complex."""

from .bars import Batch, read_batch, read_diagram

__all__ = ["Batch", "read_batch", "read_diagram"]
