"""The public functions."""

import numbers
import warnings

from .covers import Cover, CoverLike, TooLargeError
from .covers.given import describe_growth
from .methods import Job, forecast, solve
from .results import Estimate, PersistenceResult
from .spectral import SpectralSequence
from .spectral.origin import sweep_for_pages
from .sweep import ComplexLike
from .workers.cache import CacheLike


def persistence(
    complex: ComplexLike,
    max_dim: int = 1,
    cover: CoverLike = "auto",
    field: int = 2,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    memory_limit: float | None = None,
    *,
    min_persistence: float = 0.0,
    cache: CacheLike = None,
) -> PersistenceResult:
    """Compute the persistence diagrams of a complex. They depend on neither the cover nor the workers.

    Parameters
    ----------
    complex : Rips, Cubical, Simplicial, LowerStar or Alpha
        Or a GUDHI ``SimplexTree``, ``CubicalComplex`` or ``PeriodicCubicalComplex``.
    max_dim : int
        The highest dimension of homology.
    cover : "auto", int, list of arrays, or Mapper graph
        How to split the data into overlapping patches. Give a number of patches, or each patch's vertices:
        indices of points, indices into the flattened array, or the labels of a simplicial complex. A patch of
        a simplicial complex may also be a list of simplices, and then includes their faces. Patches are
        enlarged if they miss a vertex or a cell.
    field : int
        A prime below 65,536.
    n_jobs : int, optional
        The number of workers, as in joblib, whose ``parallel_config`` also chooses the backend. Threads are
        preferred.
    progress : "auto" or bool
        "auto" shows a progress bar for a long computation in a terminal or a notebook.
    memory_limit : int, optional
        A bound on the estimated bytes of the patches that are being reduced at one time; on a cluster, for
        each worker. It does not count the input, the cover, the merging of the patches or the bars. The
        default is half of the free memory. A method that uses no cover stays within twice this, or stops.
    min_persistence : float
        Only the bars with death - birth above this are kept. The others are dropped early, to save memory.
    cache : folder or joblib.Memory, optional
        Where intermediate results are saved. A run that was killed then resumes, and after an edit of the
        input only the patches that changed are computed again.

    Returns
    -------
    PersistenceResult

    Raises
    ------
    TooLargeError
        If the computation is not expected to fit in memory, or turns out not to fit.

    Examples
    --------
    >>> import mv_backend as mv
    >>> mv.persistence(mv.Rips([[0, 0], [0, 3], [4, 0], [4, 3]]), cover=2).diagrams[1]
    array([[4., 5.]])
    """
    job = Job(complex, max_dim, cover, field, n_jobs, progress, memory_limit, min_persistence, cache)
    return PersistenceResult(job, solve(job))


def spectral_sequence(
    complex: ComplexLike,
    cover: CoverLike = "auto",
    max_dim: int = 1,
    field: int = 2,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    memory_limit: float | None = None,
) -> SpectralSequence:
    """Compute the Mayer-Vietoris spectral sequence of a covered complex.

    Each argument means what it does in `persistence`, but the order differs: here `cover` comes second
    and `max_dim` third. Pages depend on the cover, so there is a warning if it had to be enlarged, or if a
    number of patches was given and the complex could not be split.

    Returns
    -------
    SpectralSequence
        Its pages, differentials and extension are computed when they are asked for.

    Examples
    --------
    A square's loop lies in neither half, and so appears in column 1:

    >>> import mv_backend as mv
    >>> square = mv.Rips([[0, 0], [0, 1], [1, 1], [1, 0]], threshold=1)
    >>> mv.spectral_sequence(square, cover=[[0, 1, 2], [2, 3, 0]]).infinity[1, 0].bars
    array([[ 1., inf]])
    """
    job = Job(complex, max_dim, cover, field, n_jobs, progress, memory_limit)
    plan = job.plan()
    if isinstance(job.cover, list) and plan.cover.grown:
        warnings.warn(
            "the cover missed some vertices or cells and was grown to hold them: "
            f"{describe_growth(job.cover, plan.cover)}. The pages are those of the grown cover, which is "
            "the result's `cover`",
            stacklevel=2,
        )
    elif isinstance(cover, numbers.Number) and _is_uncut(plan.cover):
        warnings.warn(
            "no cut separates this complex, so one patch has all of it and the pages are its diagrams; "
            "give a threshold, or lower it",
            stacklevel=2,
        )
    return SpectralSequence(sweep_for_pages(plan, n_jobs, progress), plan)


def _is_uncut(cover: Cover) -> bool:
    """Whether all patches but one are empty, although there are vertices enough for all."""
    sizes = [cover.count_vertices(members) for members in cover.members]
    return 1 < len(sizes) < max(sizes) == sum(sizes)


def estimate(
    complex: ComplexLike,
    max_dim: int = 1,
    cover: CoverLike = "auto",
    field: int = 2,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    memory_limit: float | None = None,
    *,
    min_persistence: float = 0.0,
    cache: CacheLike = None,
) -> Estimate:
    """Predict the time and memory of `persistence` for the same arguments, from samples of the input.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> import numpy as np, mv_backend as mv
    >>> points = np.random.default_rng(0).random((500_000, 3))
    >>> mv.estimate(mv.Rips(points), 2).fits, mv.estimate(mv.Rips(points, threshold=0.02), 2).fits
    (False, True)
    """
    job = Job(complex, max_dim, cover, field, n_jobs, progress, memory_limit, min_persistence, cache)
    try:
        method, patches, simplices, cells, memory, seconds = forecast(job)
    except TooLargeError as refusal:
        patches, cells, memory = refusal.figures
        return Estimate(patches, 0, round(cells), round(memory), fits=False)
    return Estimate(patches, simplices, round(cells), round(memory), True, method, seconds)
