"""What a worker is asked to do: reduce some simplices of the nerve, glue a node of the tree, or both."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from mv_backend._arrays import Floats, Int32s
from mv_backend.complexes import Piece
from mv_backend.complexes.base import loaded
from mv_backend.covers import Nerve
from mv_backend.sweep.chains import Inbox, face_sign
from mv_backend.sweep.glue import Part, glue_parts
from mv_backend.sweep.local import Outcome, request_for, sweep_intersection, sweep_patch
from mv_backend.workers import CALLER
from mv_backend.workers.cache import Cache

T = TypeVar("T")

#: The numbers of some nerve simplices that have one dimension and one intersection, and so one reduction.
Alike = tuple[int, ...]


def find_alike(nerve: Nerve, simplices: Iterable[int]) -> list[Alike]:
    """These simplices in sets that are alike, from the highest dimension down. A patch is alone."""
    found: dict[tuple[int, bytes | int], list[int]] = {}
    for k in simplices:
        size = len(nerve.simplices[k])
        found.setdefault((size, nerve.members[k].tobytes() if size > 1 else k), []).append(k)
    return [tuple(found[key]) for key in sorted(found, key=lambda key: -key[0])]


@dataclass
class Letter:
    """What one task sends to another, or to the caller."""

    #: By the simplex that they are for and then by their sender, chains with their sign.
    chains: defaultdict[int, dict[int, tuple[int, Int32s]]] = field(default_factory=lambda: defaultdict(dict))
    parts: dict[int, Part] = field(default_factory=dict)  #: By simplex, or for node k of the tree by ~k.
    final: list[list[Floats]] = field(default_factory=list)  #: Sets of bars, each by dimension.

    def add(self, other: "Letter") -> None:
        for simplex, arrived in other.chains.items():
            self.chains[simplex].update(arrived)
        self.parts.update(other.parts)

    def take_inbox(self, simplex: int) -> Inbox:
        """In the order of the senders, so that a key of the cache does not depend on who ran them."""
        arrived = self.chains.pop(simplex, {})
        return [arrived[sender] for sender in sorted(arrived)]


class Route(NamedTuple):
    """Where the results of one simplex go."""

    faces: list[tuple[int, int]]  #: Each face, and the task that reduces it.
    keeper: int  #: The task that gets the simplex's part of the glued complex.


class Gluing(NamedTuple):
    """A node of the tree. Parts are named as in `Letter.parts`."""

    name: int
    parts: list[int]
    parent: int  #: The task that gets the glued part, and those that belong to higher nodes.


class Errand(NamedTuple):
    """One task. It reduces the simplices of `order`, and then does its gluing."""

    task: int
    order: list[Alike]
    routes: dict[int, Route]
    gluing: Gluing | None
    wakes: tuple[int, ...] = ()  #: Tasks that only wait for this one.

    @property
    def addressees(self) -> tuple[int, ...]:
        found = {task for route in self.routes.values() for _, task in route.faces}.union(self.wakes)
        found.update(route.keeper for route in self.routes.values())
        found.update((self.gluing.parent, CALLER) if self.gluing else ())
        return tuple(sorted(found - {self.task}))


class Steps(NamedTuple):
    """The options of a job. Each method is a pure function of them and of its arguments."""

    max_dim: int
    field: int
    min_persistence: float
    cache: Cache | None
    top_deaths: bool = False

    def run(self, letters: list[Letter], errand: Errand, pieces: Iterator[Piece]) -> dict[int, Letter]:
        """The letters that an errand leaves. `pieces` has one for each entry of its order."""
        post = {task: Letter() for task in (errand.task, *errand.addressees)}
        own = post[errand.task]
        for letter in letters:
            own.add(letter)
        for alike in errand.order:
            self._reduce(next(pieces), {k: errand.routes[k] for k in alike}, own, post)
        if errand.gluing is not None:
            glued, post[CALLER].final = self._glue([own.parts.pop(name) for name in errand.gluing.parts])
            post[errand.gluing.parent].parts = own.parts | {errand.gluing.name: Part(-1, 0, glued)}
        del post[errand.task]
        return post

    def _reduce(self, piece: Piece, routes: dict[int, Route], own: Letter, post: dict[int, Letter]) -> None:
        first, route = next(iter(routes.items()))
        if not route.faces:
            post[route.keeper].parts[first] = Part(first, 0, self.patch(piece, own.take_inbox(first)))
            return
        p = len(route.faces) - 1
        found = self.intersection(piece, p, {k: own.take_inbox(k) for k in routes})
        for (k, route), (outcome, chains) in zip(routes.items(), found, strict=True):
            post[route.keeper].parts[k] = Part(k, p, outcome)
            for place, (face, task) in enumerate(route.faces if len(chains) else ()):
                post[task].chains[face][k] = face_sign(place), chains

    def _glue(self, parts: list[Part]) -> tuple[Outcome, list[list[Floats]]]:
        """What is left of the parts for a higher node, and the bars that are final."""
        final = [part.outcome.final for part in parts if part.outcome.final]
        parts = [part._replace(outcome=replace(part.outcome, final=[])) for part in parts]
        if len(parts) == 1:
            return parts[0].outcome, final
        glued = self.join(parts)
        return replace(glued, final=[]), [*final, glued.final]

    def intersection(self, piece: Piece, p: int, inboxes: dict[int, Inbox]) -> list[tuple[Outcome, Int32s]]:
        request = request_for(p, self.max_dim, self.field, self.top_deaths)
        return self._call(sweep_intersection, loaded(piece), request, inboxes, p == 1)

    def patch(self, piece: Piece, inbox: Inbox) -> Outcome:
        request = request_for(0, self.max_dim, self.field)
        return self._call(sweep_patch, loaded(piece), request, inbox, self.min_persistence)

    def join(self, parts: list[Part]) -> Outcome:
        return self._call(glue_parts, parts, request_for(0, self.max_dim, self.field), self.min_persistence)

    def _call(self, function: Callable[..., T], *arguments: object) -> T:
        return function(*arguments) if self.cache is None else self.cache.call(function, *arguments)
