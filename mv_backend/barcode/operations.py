"""Images with kernels, quotients, and the homology of a chain of persistence modules (Section 3)."""

from collections.abc import Iterable
from itertools import pairwise

from mv_backend.barcode.elimination import Outside
from mv_backend.barcode.morphism import Image, Kernel, Morphism
from mv_backend.barcode.subquotient import Subquotient


def image_kernel(morphism: Morphism) -> tuple[Image, Kernel]:
    """Barcode bases of the image, with preimages, and of the kernel, from one elimination.

    Examples
    --------
    >>> image_kernel(Morphism([[1, 4]], [[0, 3]], [[1]]))
    (Image([1, 3), field=2), Kernel([3, 4), field=2))
    """
    _check_morphisms([morphism])
    # What Algorithm 1 returns.
    return morphism.image(), morphism.kernel()


def quotient(numerator: Morphism, denominator: Morphism) -> Subquotient:
    """The image of one morphism modulo the image of another, which it must contain.

    Parameters
    ----------
    numerator, denominator : Morphism
        Maps into the same module, such as the inclusions of two submodules.

    Examples
    --------
    >>> ambient = [[0, 9]]
    >>> quotient(Morphism([[1, 9]], ambient, [[1]]), Morphism([[4, 9]], ambient, [[1]]))
    Subquotient([1, 4), field=2)
    """
    _check_morphisms([numerator, denominator])
    ambient = numerator.codomain
    if denominator.codomain != ambient:
        raise ValueError(f"the two must map into one module, not into {ambient} and {denominator.codomain}")
    # The quotient G / H of Section 3.4.
    span = numerator._elimination.image_span()
    try:
        return Subquotient(ambient, span, denominator.matrix, denominator.domain.births, numerator.field)
    except Outside:
        raise ValueError("the denominator's image must lie in the numerator's at every value") from None


def homology(differentials: Iterable[Morphism]) -> list[Subquotient]:
    """The homology of a chain complex ``V_0 <- V_1 <- ... <- V_n`` of persistence modules.

    Parameters
    ----------
    differentials : iterable of Morphism
        ``d_1, ..., d_n``, where ``d_k`` maps ``V_k`` to ``V_(k-1)``.

    Returns
    -------
    list of Subquotient
        ``H_0, ..., H_n``. The generators of ``H_k`` are cycles in ``V_k``.

    Examples
    --------
    Two vertices, joined by one edge at 1 and by another at 2:

    >>> inf = float("inf")
    >>> homology([Morphism([[1, inf], [2, inf]], [[0, inf], [0, inf]], [[1, 1], [-1, -1]], field=3)])
    [Cokernel([0, 1), [0, inf), field=3), Kernel([2, inf), field=3)]
    """
    chain = list(differentials)
    if not chain:
        raise ValueError("homology needs at least one differential")
    _check_morphisms(chain)
    for k, (outgoing, incoming) in enumerate(pairwise(chain), 1):
        if incoming.codomain != outgoing.domain:
            raise ValueError(f"d_{k + 1} must end where d_{k} starts; give them as d_1, d_2, ...")
        # Definition 2.8.
        if not (outgoing @ incoming).is_zero:
            raise ValueError(f"not a chain: d_{k + 1} followed by d_{k} is not zero")
    return [chain[0].cokernel(), *(homology_at(*pair) for pair in pairwise(chain)), chain[-1].kernel()]


def homology_at(outgoing: Morphism, incoming: Morphism) -> Subquotient:
    """The kernel of `outgoing` modulo the image of `incoming`, which the caller knows it contains."""
    # Section 3.5.
    cycles, boundaries = outgoing._elimination.kernel_span(), incoming.image()
    return Subquotient(
        outgoing.domain, cycles, boundaries.generators, boundaries.basis.births, outgoing.field
    )


def _check_morphisms(morphisms: list[Morphism]) -> None:
    for morphism in morphisms:
        if not isinstance(morphism, Morphism):
            raise TypeError(f"expected a Morphism, not {type(morphism).__name__}")
        if morphism.field != morphisms[0].field:
            raise ValueError(
                f"the morphisms must share a field, not F{morphisms[0].field} and F{morphism.field}"
            )
