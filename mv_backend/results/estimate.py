"""What `estimate` returns."""

from dataclasses import dataclass, field

from mv_backend.covers.cover import show_bytes


@dataclass(frozen=True, repr=False)
class Estimate:
    """The time and memory that a computation is expected to need.

    Attributes
    ----------
    patches : int
        The number of patches in the cover.
    nerve_simplices : int
        The number of patches and their intersections; 0 if the computation does not fit.
    cells : int
        The number of cells that are stored, over all patches. For a Rips complex these are the vertices and
        edges, and for a dense one of high intrinsic dimension the critical simplices.
    memory : int
        The peak memory in bytes, not counting the input.
    fits : bool
        Whether `persistence` would run, and not raise `TooLargeError`.
    method : str or None
        The method that would run, as in `PersistenceResult.method`; None if the computation does not fit.
    seconds : float or None
        A rough time on a recent processor, with the given workers; None if the computation does not fit.
    """

    patches: int
    nerve_simplices: int
    cells: int
    memory: int
    fits: bool
    method: str | None = None
    seconds: float | None = field(default=None, compare=False)  # It may come from a clock.

    def __repr__(self) -> str:
        memory = show_bytes(self.memory)
        run = "" if self.seconds is None else f", method={self.method!r}, seconds={self.seconds:.2g}"
        return f"Estimate(patches={self.patches:,}, cells={self.cells:,}, {memory=!s}, fits={self.fits}{run})"
