"""How covers, nerves and refusals are stored."""

import numpy as np

from mv_backend._arrays import Floats, Int32s, Ints
from mv_backend.stored import Fields, assemble, attributes, items, register

from .blocks import BlockCover
from .cover import Cover, Load, TooLargeError
from .nerve import Nerve
from .subcomplexes import SubcomplexCover


def _cover_fields(state: Fields) -> Fields:
    loads = np.array(state["loads"], dtype=np.float64).reshape(-1, 3)
    return items("members", "size", "labels", "grown")(state) | {"loads": loads}


def _cover(members: list[Int32s], size: int, loads: Floats, labels: Ints | None, grown: bool) -> Cover:
    return Cover(members, size, [Load(*load) for load in loads.tolist()], labels, grown)


def _block_fields(state: Fields) -> Fields:
    runs = [[(run.start, run.stop) for run in axis] for axis in state["_runs"]]
    return _cover_fields(state) | {"shape": state["shape"], "runs": runs}


def _block_cover(shape: tuple[int, ...], runs: list[list[tuple[int, int]]], **fields: object) -> BlockCover:
    """The blocks are taken as stored, because a later release may cut the same array in another way."""
    ranges = [[range(*run) for run in axis] for axis in runs]
    plain = _cover(**fields)  # type: ignore[arg-type]
    return assemble(BlockCover, **vars(plain), shape=shape, _runs=ranges, _grid=tuple(map(len, runs)))


def _subcomplex_cover(levels: list[Int32s], **fields: object) -> SubcomplexCover:
    plain = _cover(**fields)  # type: ignore[arg-type]
    assert plain.labels is not None
    return SubcomplexCover(plain.members, levels, plain.loads, plain.labels, plain.grown)


def _refusal(args: tuple[object, ...], attributes: Fields) -> TooLargeError:
    error = TooLargeError(*args)
    vars(error).update(attributes)
    return error


register(Cover, "Cover", lambda cover: _cover_fields(vars(cover)), _cover, _cover_fields)
register(BlockCover, "BlockCover", lambda cover: _block_fields(vars(cover)), _block_cover, _block_fields)
register(
    SubcomplexCover,
    "SubcomplexCover",
    lambda cover: _cover_fields(vars(cover)) | {"levels": cover.levels},
    _subcomplex_cover,
)
# A nerve's simplices have a documented order, so they follow from its cover.
register(Nerve, "Nerve", attributes("cover", "dimension"), from_0_1_0=items("cover", "dimension"))
register(
    TooLargeError, "TooLargeError", lambda error: {"args": error.args, "attributes": vars(error)}, _refusal
)
