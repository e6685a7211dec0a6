"""Tight cycles: short ones that still represent their bars. See docs/contributing/cycles.md.

A bar's cycle may be changed by boundaries, and by the cycles of bars that are born no later and die no later.
Each method makes only changes that it has seen to be of that kind in a part of the complex. What holds in a
part holds in the whole, so the choice of the part bears on the length alone.
"""

from .cycles import TightCycles

__all__ = ["TightCycles"]
