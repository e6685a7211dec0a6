"""Morphisms of persistence modules, with their kernels, images and cokernels (Sections 3.2 and 3.4)."""

import numpy as np
from numpy.typing import ArrayLike

from mv_backend._arrays import Floats
from mv_backend._once import lazy
from mv_backend.barcode import modular
from mv_backend.barcode.basis import BarcodeBasis, describe_bar, drop_dead
from mv_backend.barcode.elimination import Elimination, Span
from mv_backend.barcode.modular import Matrix
from mv_backend.barcode.subquotient import DerivedModule, Subquotient
from mv_backend.barcode.vector import BarcodeVector, as_basis, column_of
from mv_backend.inputs.scalars import check_field


class Morphism:
    """A map of persistence modules, as a matrix in barcode bases.

    ``f(v)`` applies it to a `BarcodeVector`, and ``g @ f`` is f followed by g.

    Parameters
    ----------
    domain, codomain : BarcodeBasis
    matrix : array_like or SciPy sparse, of shape (len(codomain), len(domain))
        ``matrix[i, j]`` is the coefficient of the codomain's i-th bar in the image of the domain's j-th.
        A bar [a, b) can map to a bar [c, d) only if ``c <= a < d <= b``.
    field : int
        A prime below 65,536.

    Attributes
    ----------
    domain, codomain : BarcodeBasis
    matrix : scipy.sparse.csc_array
        A read-only copy, with entries in ``1..field-1``.
    field : int

    Raises
    ------
    ValueError
        If the matrix is not that of a morphism.

    Examples
    --------
    >>> f = Morphism(BarcodeBasis([[1, 4]]), BarcodeBasis([[0, 3]]), [[1]])
    >>> f.kernel(), f.image(), f.cokernel()
    (Kernel([3, 4), field=2), Image([1, 3), field=2), Cokernel([0, 1), field=2))
    """

    def __init__(
        self, domain: BarcodeBasis, codomain: BarcodeBasis, matrix: ArrayLike | Matrix, field: int = 2
    ) -> None:
        self.domain, self.codomain = as_basis(domain), as_basis(codomain)
        self.field = check_field(field)
        shape = len(self.codomain), len(self.domain)
        self.matrix = modular.read_only(modular.as_matrix(matrix, shape, self.field))
        self._check_natural()

    def _check_natural(self) -> None:
        rows, columns = self.matrix.indices, modular.entry_columns(self.matrix)
        source, target = self.domain.bars.take(columns, axis=0), self.codomain.bars.take(rows, axis=0)
        # The commuting square of Definition 2.7, for one bar on each side.
        faults = {
            "is not yet born when the former is": target[:, 0] > source[:, 0],
            "is already dead when the former is born": target[:, 1] <= source[:, 0],
            "outlives the former": target[:, 1] > source[:, 1],
        }
        for fault, where in faults.items():
            for k in np.flatnonzero(where)[:1]:
                raise ValueError(
                    f"not a morphism: matrix[{rows[k]}, {columns[k]}] sends {describe_bar(source[k])} to "
                    f"{describe_bar(target[k])}, which {fault}; that entry must be 0"
                )

    @property
    def is_zero(self) -> bool:
        """Whether every vector maps to zero."""
        return not self.matrix.nnz

    def kernel(self) -> "Kernel":
        """The submodule of the domain that maps to zero."""
        return Kernel(self)

    def image(self) -> "Image":
        """The submodule of the codomain that is reached."""
        return Image(self)

    def cokernel(self) -> "Cokernel":
        """The codomain modulo the image."""
        return Cokernel(self)

    def preimage(self, vector: BarcodeVector) -> BarcodeVector:
        """A vector that is born with `vector` and maps to it. ValueError if there is none."""
        column = self._elimination.preimages_of(*column_of(vector, self.codomain, self.field))
        return BarcodeVector(self.domain, column, self.field, vector.birth)

    @lazy
    def _elimination(self) -> Elimination:
        return Elimination(self.domain, self.codomain, self.matrix, self.field)

    def __call__(self, vector: BarcodeVector) -> BarcodeVector:
        column = modular.multiply(self.matrix, column_of(vector, self.domain, self.field)[0], self.field)
        return BarcodeVector(self.codomain, column, self.field, vector.birth)

    def __matmul__(self, first: "Morphism") -> "Morphism":
        if not isinstance(first, Morphism):
            return NotImplemented
        if first.field != self.field:
            raise ValueError(f"cannot compose a morphism over F{self.field} with one over F{first.field}")
        if first.codomain != self.domain:
            raise ValueError(
                f"cannot compose: one ends in {first.codomain}, the next starts in {self.domain}"
            )
        product = modular.multiply(self.matrix, first.matrix, self.field)
        product = drop_dead(self.codomain, product, first.domain.births)
        return Morphism(first.domain, self.codomain, product, self.field)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Morphism):
            return NotImplemented
        alike = (self.domain, self.codomain, self.field) == (other.domain, other.codomain, other.field)
        return alike and not (self.matrix != other.matrix).nnz

    def __repr__(self) -> str:
        sizes = f"{len(self.domain):,} -> {len(self.codomain):,} bars"
        return f"Morphism({sizes}, nonzero={self.matrix.nnz:,}, field={self.field})"


class Kernel(Subquotient):
    """The kernel of a morphism. Its `generators` are vectors of the domain."""

    def __init__(self, morphism: Morphism) -> None:
        nothing = modular.zeros(len(morphism.domain), 0)
        span = morphism._elimination.kernel_span()
        super().__init__(morphism.domain, span, nothing, np.empty(0), morphism.field)

    @lazy
    def inclusion(self) -> Morphism:
        """The map from the kernel into the domain."""
        # The map j of Section 3.2.
        return Morphism(self.basis, self.ambient, self.generators, self.field)


class Image(DerivedModule):
    """The image of a morphism f, which is ``inclusion @ projection``. `generators` are in the codomain."""

    def __init__(self, morphism: Morphism) -> None:
        self._morphism, self.ambient, self.field = morphism, morphism.codomain, morphism.field
        self.basis = morphism._elimination.image_basis

    @lazy
    def preimages(self) -> Matrix:
        """A sparse matrix whose j-th column, in the domain, maps to the j-th generator at its birth."""
        # The matrix T of Algorithm 1.
        return modular.read_only(self._morphism._elimination.preimages)

    @lazy
    def inclusion(self) -> Morphism:
        """The map from the image into the codomain."""
        # The map ι of Section 3.2.
        return Morphism(self.basis, self.ambient, self.generators, self.field)

    @lazy
    def projection(self) -> Morphism:
        """The map from the domain onto the image."""
        # The map q of Section 3.2.
        domain = self._morphism.domain
        return Morphism(
            domain, self.basis, self._coordinates(self._morphism.matrix, domain.births), self.field
        )

    def _generators(self) -> Matrix:
        return self._morphism._elimination.images

    def _coordinates(self, vectors: Matrix, values: Floats) -> Matrix:
        # The inclusion is injective, so these depend on the generators alone, which may be stored ones.
        return self.inclusion._elimination.preimages_of(vectors, values)


class Cokernel(Subquotient):
    """The cokernel of a morphism. Its `generators` are vectors of the codomain that represent its bars."""

    def __init__(self, morphism: Morphism, by_rows: bool = False) -> None:
        codomain, values = morphism.codomain, morphism.domain.births
        super().__init__(codomain, Span.whole(codomain), morphism.matrix, values, morphism.field, by_rows)

    @lazy
    def projection(self) -> Morphism:
        """The map from the codomain onto the cokernel."""
        classes = self._coordinates(Span.whole(self.ambient).columns, self.ambient.births)
        return Morphism(self.ambient, self.basis, classes, self.field)
