"""How pieces get to the workers: cut on the spot, as data, or as a description of a stored array."""

import math
from collections.abc import Callable, Iterator

from mv_backend._arrays import Sliceable
from mv_backend.complexes import Piece
from mv_backend.complexes.base import StoredPiece, loaded
from mv_backend.inputs.described import OutOfReach, describe
from mv_backend.sweep.plan import Plan
from mv_backend.workers import Task, Workers, worker_size


class Sender:
    """Sends descriptions until a worker cannot follow one. From then on it sends the data."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._is_local = self._describes = True
        self._described: tuple[Sliceable, Sliceable | None] | None = None
        self._room = math.inf

    def run(self, workers: Workers, tasks: list[Task]) -> list[object]:
        """The results of tasks whose first argument is the function to call."""
        self._is_local = not workers.pickles(tasks)
        if self._described is None and self._plan.complex.is_on_disk and (size := worker_size()):
            self._room = size.memory
        results = workers.run(_call, tasks)
        if missed := [i for i, result in enumerate(results) if result is None]:
            self._describes = False
            for i, result in zip(missed, workers.run(_call, [tasks[i] for i in missed]), strict=True):
                results[i] = result
        return results

    def pieces(self, simplices: list[int]) -> Iterator[Piece]:
        """A thread cuts each piece when it gets to it. A process is sent them all."""
        pieces = map(self._plan.cut, simplices)
        return pieces if self._is_local else iter([self._for_process(piece) for piece in pieces])

    def _for_process(self, piece: Piece) -> Piece:
        if not (isinstance(piece, StoredPiece) and self._describes):
            return loaded(piece)
        if self._described is None or self._described[0] is not piece.array:
            self._described = piece.array, describe(piece.array)
        description = self._described[1]
        return piece.read() if description is None else piece.described(description, self._room)


def _call(function: Callable[..., object], *arguments: object) -> object:
    try:
        return function(*arguments)
    except OutOfReach:
        return None
