"""What a file holds, and the complexes that can be built on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from mv_backend._arrays import Floats, Ints, Sliceable
from mv_backend.complexes import Alpha, Complex, Cubical, LowerStar, Rips
from mv_backend.inputs import DenseMatrix, SparseMatrix

from .converted import converted


@dataclass(frozen=True)
class Filtration:
    """The arguments of `read` that go to the complex."""

    kind: str
    threshold: float = math.inf
    superlevel: bool = False
    box: object = None
    spacing: Sequence[float] | None = None

    def capped(self, values: Floats) -> Floats:
        """The values of pixels or vertices, such that those beyond the threshold are left out."""
        sign = -1 if self.superlevel else 1
        return np.where(sign * values > self.threshold, sign * math.inf, values)

    def refuse(self, *names: str) -> None:
        for name in names:
            if (value := getattr(self, name)) is not None and value is not False:
                raise ValueError(f"{name}= does not apply to the {self.kind} complex of this file")


def _with(complex: Complex, **attributes: object) -> Complex:
    """What the file says beyond the filtration goes with the complex, for pictures and for cycles' files."""
    vars(complex).update(attributes)
    return complex


@dataclass(frozen=True)
class Points:
    """A table of coordinates, or an `ase.Atoms`. The first of `kinds` is the default complex."""

    points: Any
    names: Sequence[str] | None = None
    kinds: tuple[str, ...] = ("rips", "alpha")
    what: str = "points"

    def build(self, asked: Filtration) -> Complex:
        asked.refuse("superlevel", "spacing")
        kind = Rips if asked.kind == "rips" else Alpha
        species = self.names if hasattr(self.points, "get_positions") else None
        complex = kind(self.points, asked.threshold, box=asked.box)
        return _with(complex, point_names=self.names, species=species)


@dataclass(frozen=True)
class Distances:
    """`entries` counts the lines of a sparse file that give an edge, as Ripser reports them."""

    matrix: DenseMatrix | SparseMatrix
    names: Sequence[str] | None = None
    entries: int = 0
    kinds: ClassVar = ("rips",)
    what: ClassVar = "distances"

    def build(self, asked: Filtration) -> Complex:
        asked.refuse("superlevel", "spacing", "box")
        return _with(Rips(self.matrix, asked.threshold, "precomputed"), point_names=self.names)


@dataclass(frozen=True)
class Image:
    """`axes` names the array's axes in space, such as "zyx", and `spacing` has a step for each."""

    array: Sliceable
    axes: str | None = None
    spacing: Sequence[float] | None = None
    kinds: ClassVar = ("cubical",)
    what: ClassVar = "an image"

    def build(self, asked: Filtration) -> Complex:
        asked.refuse("box")
        array, spacing = self.array, self.spacing if asked.spacing is None else asked.spacing
        if asked.threshold < math.inf:
            array = converted(array, asked.capped)
        spacing = None if spacing is None else check_spacing(spacing, len(array.shape))
        return _with(Cubical(array, superlevel=asked.superlevel), spacing=spacing, axes=self.axes)


@dataclass(frozen=True)
class Mesh:
    """Simplices of one or more dimensions, and a value for each vertex."""

    points: Floats
    cells: list[Ints]
    values: Floats
    kinds: ClassVar = ("lower-star", "rips", "alpha")
    what: ClassVar = "a mesh"

    def build(self, asked: Filtration) -> Complex:
        asked.refuse("spacing", "box")
        is_mixed = len({block.shape[1] for block in self.cells}) > 1
        cells = [r for block in self.cells for r in block.tolist()] if is_mixed else np.vstack(self.cells)
        values = asked.capped(self.values)
        return _with(LowerStar(cells, values, superlevel=asked.superlevel), points=self.points)


Contents: TypeAlias = Points | Distances | Image | Mesh


def check_spacing(spacing: Sequence[float] | float, axes: int) -> tuple[float, ...]:
    steps = np.asarray(spacing, np.float64)
    if steps.shape not in ((), (1,), (axes,)) or not ((steps > 0) & (steps < math.inf)).all():
        raise ValueError(f"spacing= needs a positive step for each of the {axes} axes, not {spacing!r}")
    return tuple(np.broadcast_to(steps, axes).tolist())
