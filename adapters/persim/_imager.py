"""persim's persistence images, whose pixels are integrals."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend._optional import require
from mv_backend.diagrams import Batch, vectors
from mv_backend.inputs import as_floats, real_array
from mv_backend.stored import Fields, assemble, register

_persim = require("persim", "tda")
_WEIGHTS, _KERNELS = _persim.images_weights, _persim.images_kernels


class PersistenceImager(_persim.PersistenceImager):  # type: ignore[name-defined]
    """Replaces `persim.PersistenceImager`, whose parameters, attributes and plots it inherits.

    Infinite bars are ignored, and `fit` skips empty diagrams.

    Examples
    --------
    >>> imager = PersistenceImager((0, 2), (0, 2), 1, kernel="uniform", kernel_params={"width": 2})
    >>> imager.transform([[1, 2.5], [0, np.inf]])
    array([[0.  , 0.75],
           [0.  , 0.75]])
    """

    def fit(self, pers_dgms: Any, skew: bool = True) -> None:
        """Set the ranges to hold the bars of one diagram or of many. With no bars, they stay as they are."""
        points, _ = _read(_as_many(pers_dgms)[0], skew)
        if len(points):
            self.birth_range, self.pers_range = ((values.min(), values.max()) for values in points.T)

    def transform(
        self, pers_dgms: Any, skew: bool = True, n_jobs: int | None = None
    ) -> Floats | list[Floats]:
        """The image of one diagram, or a list with that of each. An image's rows are births.

        Without `skew`, a diagram's rows are births and lengths already.
        """
        diagrams, is_one = _as_many(pers_dgms)
        points, offsets = _read(diagrams, skew)
        weights = vectors.check_weights(self._weights(points, offsets), points, offsets)
        if (bump := self._separable()) is None:
            images = [
                self._image(points[a:b], weights[a:b]) for a, b in zip(offsets, offsets[1:], strict=False)
            ]
        else:
            profile, spreads = bump
            births, lengths = map(vectors.Axis, (self._bpnts, self._ppnts), spreads)
            stack = vectors.images(points, offsets, weights, profile, births, lengths, n_jobs)
            images = list(np.ascontiguousarray(stack.transpose(0, 2, 1)))
        return images[0] if is_one else images

    def _weights(self, points: Floats, offsets: Ints) -> Floats:
        if self.weight is _WEIGHTS.persistence:
            return as_floats(self.weight(*points.T, **self.weight_params))
        if self.weight is _WEIGHTS.linear_ramp:
            return _ramp(points[:, 1], **self.weight_params)
        weights = np.empty(len(points))
        for first, end in zip(offsets, offsets[1:], strict=False):
            if first < end:  # A user's function is given whole diagrams, and may compare their bars.
                weights[first:end] = self.weight(*points[first:end].T, **self.weight_params)
        return weights

    def _separable(self) -> tuple[vectors.Profile, Floats] | None:
        """The kernel's profile and its spread on each axis, if it is a product of two such."""
        options = self.kernel_params
        profile: vectors.Profile
        if self.kernel is _KERNELS.uniform and set(options) <= {"width", "height"}:
            profile, sizes = (
                "uniform mass",
                np.array([options.get("width", 1), options.get("height", 1)], float),
            )
        elif self.kernel is _KERNELS.gaussian:
            covariance = np.array(options["sigma"], float)
            if covariance.ndim and covariance[0, 1]:
                return None
            profile, sizes = "normal mass", covariance.diagonal() if covariance.ndim else covariance.repeat(2)
        else:
            return None
        if not (np.isfinite(sizes) & (sizes > 0)).all():
            raise ValueError(f"the kernel's spread must be positive and finite on each axis, not {options}")
        return profile, np.sqrt(sizes) if profile == "normal mass" else sizes

    def _image(self, points: Floats, weights: Floats) -> Floats:
        """One image under any kernel, which is a cumulative distribution function."""
        corners = [axis.ravel() for axis in np.meshgrid(self._bpnts, self._ppnts, indexing="ij")]
        image = np.zeros(self.resolution)
        for point, weight in zip(points, weights, strict=True):
            below = np.reshape(self.kernel(*corners, mu=point, **self.kernel_params), (len(self._bpnts), -1))
            image += weight * np.diff(np.diff(below, axis=0), axis=1)
        return image


def _ramp(lengths: Floats, low: float = 0, high: float = 1, start: float = 0, end: float = 1) -> Floats:
    between = low + (lengths - start) * (high - low) / ((end - start) or 1)
    return np.where(lengths < start, low, np.where(lengths > end, high, between))


def _as_many(given: Any) -> tuple[Any, bool]:
    """A sequence of diagrams, and whether only one was given. As in persim, an empty list is one."""
    if len(getattr(given, "shape", ())) == 2:
        return [given], True
    entries = list(given)
    is_one = not entries or len(entries[0]) > 0 and np.ndim(next(iter(entries[0]))) == 0
    return [entries] if is_one else entries, is_one


def _read(diagrams: Sequence[Any], skew: bool) -> tuple[Floats, Ints]:
    """The births and lengths of the finite bars, and where each diagram's start."""
    if skew:
        batch = vectors.finite(vectors.read_samples(diagrams))
        return vectors.births_and_lengths(batch), batch.offsets
    tables = [as_floats(real_array(rows, f"sample {index}")) for index, rows in enumerate(diagrams)]
    offsets = vectors.read_samples([np.cumsum(rows, axis=-1) for rows in tables]).offsets
    # Adding the births and taking them off again would round the lengths.
    batch = vectors.finite(Batch(np.concatenate([rows.reshape(-1, 2) for rows in tables]), offsets))
    return batch.bars, batch.offsets


def _build(attributes: Fields) -> PersistenceImager:
    return assemble(PersistenceImager, **attributes)


# Opening a pickle imports the module in this name, so the file must keep its own.
register(
    PersistenceImager,
    "adapters.persim._imager.PersistenceImager",
    lambda one: {"attributes": vars(one)},
    _build,
)
