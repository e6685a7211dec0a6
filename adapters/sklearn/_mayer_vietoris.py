"""A transformer for diagrams or pages of the spectral sequence, of any kind of sample."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from mv_backend import Alpha, Cubical, Rips, persistence, spectral_sequence
from mv_backend.adapters._arrays import Array
from mv_backend.adapters.sklearn._base import (
    Dimensions,
    PersistenceTransformer,
    as_cloud,
    check_choice,
    has_cell,
)
from mv_backend.adapters.sklearn._frames import Output
from mv_backend.adapters.sklearn._layout import end_infinite_bars, largest_finite, padded, without_oldest
from mv_backend.adapters.sklearn._samples import BatchJob, CoverChoice, Job, Spread
from mv_backend.barcode.diagrams import bar_order, long_bars
from mv_backend.complexes import Complex
from mv_backend.inputs import MetricLike
from mv_backend.inputs.scalars import check_bound, check_field, check_integer, check_length
from mv_backend.methods.batches import Arrays, Balls, Clouds, Kind, Table, Wanted, batch_diagrams

if TYPE_CHECKING:
    from sklearn.utils import Tags

_GRIDS = ["top_dimensional_cells", "vertices"]
_INPUT_TYPES = ["point cloud", "distance matrix", "alpha", *_GRIDS, "complex"]
# Pages depend on the cover, and the automatic one depends on the machine. Features must not.
_PATCHES_FOR_PAGES = 4


class MayerVietorisPersistence(PersistenceTransformer):
    """The diagrams of many samples, or chosen entries of a page of their spectral sequences.

    Parameters
    ----------
    homology_dimensions : int or sequence of int
        The diagrams to give, unless `entries` is set. With an int, a sample gets an array, not a list.
    input_type : str
        What a sample is: a "point cloud" or a "distance matrix", for `mv_backend.Rips`; points for an
        "alpha" complex; an array of "top_dimensional_cells" or "vertices"; or a ready "complex".
    threshold : float
        The longest edge of a Rips complex, or the largest squared radius of an alpha complex.
    metric : str or callable
        The metric of a point cloud. "precomputed" means the same as `input_type="distance matrix"`.
    homology_coeff_field : int
        A prime below 65,536.
    entries : (p, q) or sequence of (p, q), optional
        The entries of the page to give. With one pair, a sample gets an array, not a list.
    page : int, optional
        The page that `entries` are read from, 1 or more. By default, or with ``inf``, E^∞.
    output : {"list", "padded"}
        Lists of (k, 2) arrays, or giotto-tda's (samples, bars, 3) array. The last column of that is
        the dimension or, for a page, the entry's position in `entries`.
    infinite_bars : {"keep", "drop", "max"} or float
        A number becomes the death of the infinite bars. "max" is the threshold or, if there is none, the
        largest finite birth or death that `fit` saw. Infinite bars born at or after it are dropped.
    reduced_homology : bool
        Whether to drop the oldest infinite bar of H0, or of the entry (0, 0).
    cover : optional
        As in `mv_backend.persistence`, or a function that makes one from a sample. With `entries`,
        "auto" means four patches, so that the features do not depend on the machine. A Rips complex
        needs a `threshold` to be cut: without one it stays in one patch, and entries with p > 0 are empty.
    n_jobs : int, optional
        As in joblib. The samples are divided among the workers. If they are too few, each one is divided.
    min_persistence : float
        Only the bars with death - birth above it are kept. This is applied before `infinite_bars`.
    box, periodic : optional
        A periodic cell for all the clouds, as in `mv_backend.Alpha`. A sample that is an `ase.Atoms` uses
        its own cell.

    Attributes
    ----------
    infinity_value_ : float
        The death that `fit` learned. It exists only for "max" without a threshold.

    Examples
    --------
    The loop of a rectangle, in neither of two patches, shows in the entry (1, 0).

    >>> rectangle = [[0, 0], [3, 0], [3, 4], [0, 4]]
    >>> halves = [[0, 1, 2], [0, 2, 3]]
    >>> model = MayerVietorisPersistence(threshold=4.5, entries=[(0, 1), (1, 0)], cover=halves)
    >>> model.set_params(output="padded", infinite_bars="max").fit_transform([rectangle])
    array([[[0. , 0. , 0. ],
            [4. , 4.5, 1. ]]])
    """

    # For a transformer that was pickled before it had these parameters.
    min_persistence = 0.0
    box: object = None
    periodic: object = None

    def __init__(
        self,
        homology_dimensions: Dimensions = (0, 1),
        *,
        input_type: str = "point cloud",
        threshold: float = math.inf,
        metric: MetricLike = "euclidean",
        homology_coeff_field: int = 2,
        entries: ArrayLike | None = None,
        page: float | None = None,
        output: str = "list",
        infinite_bars: str | float = "keep",
        reduced_homology: bool = False,
        cover: CoverChoice = "auto",
        n_jobs: int | None = None,
        min_persistence: float = 0.0,
        box: object = None,
        periodic: object = None,
    ) -> None:
        self.homology_dimensions = homology_dimensions
        self.input_type = input_type
        self.threshold = threshold
        self.metric = metric
        self.homology_coeff_field = homology_coeff_field
        self.entries = entries
        self.page = page
        self.output = output
        self.infinite_bars = infinite_bars
        self.reduced_homology = reduced_homology
        self.cover = cover
        self.n_jobs = n_jobs
        self.min_persistence = min_persistence
        self.box = box
        self.periodic = periodic

    def _job(self) -> Job:
        check_choice(self.output, "output", ["list", "padded"])
        if self.infinite_bars is None or isinstance(self.infinite_bars, str):
            check_choice(self.infinite_bars, "infinite_bars", ["keep", "drop", "max"])
        else:
            check_bound(self.infinite_bars, "infinite_bars")
        kind = check_choice(self.input_type, "input_type", _INPUT_TYPES)
        if self.metric == "precomputed" and kind in ("point cloud", "distance matrix"):
            kind = "distance matrix"
        elif self.metric != "euclidean" and kind != "point cloud":
            raise ValueError(f"metric does not apply to input_type={kind!r}; leave it at 'euclidean'")
        threshold = check_bound(self.threshold, "threshold")
        if threshold < math.inf and kind in (*_GRIDS, "complex"):
            raise ValueError(f"threshold does not apply to input_type={kind!r}; leave it at inf")
        if has_cell(self) and kind not in ("point cloud", "alpha"):
            raise ValueError(f"box and periodic do not apply to input_type={kind!r}; leave them at None")
        build = partial(_build, kind, threshold, self.metric, self.box, self.periodic)
        field = check_field(self.homology_coeff_field, "homology_coeff_field")
        least = check_length(self.min_persistence)
        if self.entries is not None:
            page = None if self.page in (None, math.inf) else check_integer(self.page, "page", 1)
            return partial(_page_entries, build, field, least, self._entries(), page)
        if self.page is not None:
            raise ValueError("page needs entries: the (p, q) pairs to read from it")
        return partial(_diagrams, build, field, least, self._dimensions())

    def _batch_job(self) -> BatchJob | None:
        kind: Kind
        if has_cell(self) or self.entries is not None or self.metric not in ("euclidean", "precomputed"):
            return None
        if self.input_type in _GRIDS:
            kind = Arrays(self.input_type != "vertices")
        elif self.input_type in ("point cloud", "distance matrix"):
            is_matrix = self.input_type == "distance matrix" or self.metric == "precomputed"
            kind = Clouds(
                Table.SYMMETRIC if is_matrix else Table.POINTS, check_bound(self.threshold, "threshold")
            )
        elif self.input_type == "alpha":
            kind = Balls(check_bound(self.threshold, "threshold"))
        else:
            return None
        dimensions = self._dimensions()
        wanted = Wanted(max(dimensions), int(self.homology_coeff_field), float(self.min_persistence))
        return partial(batch_diagrams, kind, wanted, dimensions)

    def _entries(self) -> list[tuple[int, int]]:
        pairs = np.array(self.entries, dtype=object, ndmin=2)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
            raise ValueError(f"entries must be a pair (p, q) or a list of them, not {self.entries!r}")
        return [(check_integer(p, "p in entries", 0), check_integer(q, "q in entries", 0)) for p, q in pairs]

    def _learns(self) -> bool:
        return self.infinite_bars == "max" and self.threshold in (None, math.inf)

    def fit(self, X: object, y: object = None, *, Y: object = None) -> "MayerVietorisPersistence":
        """Check the parameters, learn `infinity_value_` if it is needed, and return the transformer."""
        super().fit(X)
        if self._learns():
            self.fit_transform(X)
        return self

    def fit_transform(self, X: object, y: object = None, *, Y: object = None) -> Output:
        """`fit` and then `transform`, computing the bars once."""
        samples = self._diagrams(X)
        if self._learns():
            self.infinity_value_ = largest_finite(samples)
        return self._lay_out(samples, X)

    def transform(self, X: object, Y: object = None) -> Output:
        """The bars of each sample of `X`, sorted by birth, in the form that `output` names."""
        check_is_fitted(self)
        return self._lay_out(self._diagrams(X), X)

    def _lay_out(self, samples: list[list[Array]], X: object) -> Output:
        on_page = self.entries is not None
        degrees = [p + q for p, q in self._entries()] if on_page else self._dimensions()
        death = self._death_of_infinite_bars()
        for sample in samples:
            for k, degree in enumerate(degrees):
                bars = without_oldest(sample[k]) if self.reduced_homology and degree == 0 else sample[k]
                sample[k] = bars if death == math.inf else end_infinite_bars(bars, death)
        if self.output == "padded":
            return padded(samples, list(range(len(degrees))) if on_page else degrees)
        several = (
            np.ndim(self.entries) > 1 if self.entries is not None else np.ndim(self.homology_dimensions) > 0
        )
        return self._output(samples, several, X)

    def _death_of_infinite_bars(self) -> float:
        if self._learns():
            return self.infinity_value_
        named: dict[object, float] = {"keep": math.inf, "drop": -math.inf, "max": self.threshold}
        return check_bound(named.get(self.infinite_bars, self.infinite_bars), "infinite_bars")

    def get_feature_names_out(self, input_features: object = None) -> list[str]:
        """The name of each diagram of a sample, such as "H1" or "E2[1,0]"."""
        if self.entries is None:
            return super().get_feature_names_out()
        return [f"E{self.page or 'inf'}[{p},{q}]" for p, q in self._entries()]

    def __sklearn_tags__(self) -> "Tags":
        tags = super().__sklearn_tags__()
        tags.requires_fit = self._learns()
        return tags


def _build(
    kind: str, threshold: float, metric: MetricLike, box: object, periodic: object, sample: object
) -> Complex:
    if kind == "point cloud":
        return Rips(as_cloud(sample), threshold, metric, box=box, periodic=periodic)
    if kind == "distance matrix":
        return Rips(sample, threshold, "precomputed")
    if kind == "alpha":
        return Alpha(as_cloud(sample), threshold, box=box, periodic=periodic)
    if kind == "complex":
        return cast(Complex, sample)  # The core also takes GUDHI's complexes, and refuses anything else.
    return Cubical(vertices=sample) if kind == "vertices" else Cubical(sample)


def _diagrams(
    build: Callable[[object], Complex],
    field: int,
    least: float,
    dimensions: list[int],
    sample: object,
    spread: Spread,
) -> list[Array]:
    cover, n_jobs, progress = spread
    result = persistence(
        build(sample), max(dimensions), cover, field, n_jobs, progress, min_persistence=least
    )
    return [result.diagrams[q] for q in dimensions]


def _page_entries(
    build: Callable[[object], Complex],
    field: int,
    least: float,
    entries: list[tuple[int, int]],
    r: int | None,
    sample: object,
    spread: Spread,
) -> list[Array]:
    cover = _PATCHES_FOR_PAGES if isinstance(spread.cover, str) and spread.cover == "auto" else spread.cover
    sequence = spectral_sequence(build(sample), cover, max(map(sum, entries)), field, spread.n_jobs)
    page = sequence.infinity if r is None else sequence.page(r)
    diagrams = [long_bars(page[entry].bars, least) for entry in entries]
    return [bars[bar_order(bars)] for bars in diagrams]
