"""What `estimate` returns."""

from dataclasses import dataclass, field

from mv_backend.covers.cover import show_bytes


@dataclass(frozen=True, repr=False)
class Estimate:
    """What a job is expected to need.

    Attributes
    ----------
    patches : int
        The patches of the cover.
    nerve_simplices : int
        The patches and their intersections; 0 if the job does not fit.
    cells : int
        The cells that are stored, over all patches. Of a Rips complex these are the vertices and
        edges, and in a dense one of high intrinsic dimension the critical simplices.
    memory : int
        The bytes at the peak, beyond the input.
    fits : bool
        Whether `persistence` would take the job on.
    method : str or None
        What would run, as in `PersistenceResult.method`; None if the job does not fit.
    seconds : float or None
        A rough time on a recent processor, with the job's workers; None if the job does not fit.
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
