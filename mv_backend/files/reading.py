"""`mv.read`."""

from collections.abc import Sequence
from typing import IO, Any

from mv_backend.complexes import Complex
from mv_backend.inputs.scalars import check_bound

from .contents import Filtration
from .formats import read_contents
from .options import Options
from .source import FileError, PathLike, Source

COMPLEXES = "rips", "alpha", "cubical", "lower-star"


def read(
    path: PathLike | IO[Any],
    format: str | None = None,
    *,
    complex: str | None = None,
    threshold: float | None = None,
    superlevel: bool = False,
    box: object = None,
    spacing: Sequence[float] | None = None,
    columns: str | Sequence[int | str] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    channel: int | None = None,
    values: str | None = None,
) -> Complex:
    """The complex of a file: the one that ``mv-backend persistence`` computes with.

    A table is points for `Rips`, an image or a stack is `Cubical`, a crystal is `Alpha` in its own cell,
    and a mesh is `LowerStar`. A large array is mapped, not loaded, so leave its file unchanged.

    Parameters
    ----------
    path : path or open file
    format : str, optional
        One of Ripser's "point-cloud", "distance", "lower-distance", "upper-distance", "sparse", "dipha" and
        "binary", or "npy", "image", "tiff", "nifti", "mesh" or "crystal". By default the file's first bytes
        and its name tell. The last five need the ``files`` extra.
    complex : {"rips", "alpha", "cubical", "lower-star"}, optional
        Another complex than the default.
    threshold : float, optional
        The largest filtration value, in the units of the bars: for an alpha complex, a squared radius.
    superlevel : bool
        Whether the highest values of an image or a mesh enter first. The bars are of the negated values.
    box : float or array, optional
        A periodic cell for points, as in `Alpha`.
    spacing : sequence of float, optional
        The size of a pixel along each axis of the array, in place of the file's. It does not change the bars.
    columns : str, or sequence of str or int, optional
        The columns of a table to read, by name or by number from 1, such as ``"x,y,z"`` or ``"2-4"``.
    header : bool, optional
        Whether a first row of numbers names the columns.
    decimal : {".", ","}, optional
        The decimal mark, where a table leaves it in doubt.
    channel : int, optional
        The channel of an image, or the volume of a 4-D NIfTI file, from 0.
    values : str, optional
        What filters a mesh: "x", "y", "z" or the name of data on its vertices. Or an array in an ``.npz``.

    Returns
    -------
    Rips, Alpha, Cubical or LowerStar
        Beyond the usual attributes, an image has its ``spacing``, a mesh its ``points``, and points have
        their labels as ``point_names``. A pickle leaves these out.

    Raises
    ------
    ValueError
        If the file is broken or ambiguous. The message names the line and the cause.

    Examples
    --------
    >>> import io, mv_backend as mv
    >>> table = io.StringIO("name;x;y\\na;0;0\\nb;0;1,5\\nc;2;0\\nd;2;1,5")
    >>> mv.persistence(mv.read(table)).diagrams[1]
    array([[2. , 2.5]])
    """
    if complex not in (None, *COMPLEXES):
        raise ValueError(f"complex= must be one of {', '.join(COMPLEXES)}, not {complex!r}")
    bound = check_bound(threshold, "threshold")
    options, source = Options(format, complex, columns, header, decimal, channel, values), Source.of(path)
    try:
        contents = read_contents(source, options)
        if complex not in (None, *contents.kinds):
            kinds = " or ".join(contents.kinds)
            raise source.error(f"this holds {contents.what}, whose complex is {kinds}, not {complex}")
        return contents.build(Filtration(complex or contents.kinds[0], bound, superlevel, box, spacing))
    except FileError:
        raise
    except ValueError as error:
        raise source.error(str(error)) from None
