"""Files in and out. `formats` has the table of what is read."""

from .bars import read_bars, write_bars
from .cycles import write_cycles
from .reading import read

__all__ = ["read", "read_bars", "write_bars", "write_cycles"]
