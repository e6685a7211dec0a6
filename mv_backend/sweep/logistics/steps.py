"""What a worker is asked to do: reduce an intersection or a patch, sweep a group, or glue a join."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

from mv_backend._arrays import Int32s
from mv_backend.barcode.diagrams import merge_bars
from mv_backend.complexes import Piece
from mv_backend.complexes.base import loaded
from mv_backend.covers import Nerve
from mv_backend.sweep.chains import Inbox, Post
from mv_backend.sweep.glue import Part, glue_parts
from mv_backend.sweep.local import Outcome, request_for, sweep_intersection, sweep_patch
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


class Steps(NamedTuple):
    """The options of a job. Each method is a pure function of them and of its arguments."""

    max_dim: int
    field: int
    min_persistence: float
    cache: Cache | None
    top_deaths: bool = False

    def intersection(
        self, pieces: Iterator[Piece], p: int, inboxes: dict[int, Inbox]
    ) -> list[tuple[Outcome, Int32s]]:
        request = request_for(p, self.max_dim, self.field, self.top_deaths)
        inboxes = {k: self._in_order(inbox) for k, inbox in inboxes.items()}
        return self._call(sweep_intersection, loaded(next(pieces)), request, inboxes, p == 1)

    def patch(self, pieces: Iterator[Piece], inbox: Inbox) -> Outcome:
        request, inbox = request_for(0, self.max_dim, self.field), self._in_order(inbox)
        return self._call(sweep_patch, loaded(next(pieces)), request, inbox, self.min_persistence)

    def group(
        self,
        pieces: Iterator[Piece],
        order: list[Alike],
        simplices: dict[int, tuple[int, ...]],
        inboxes: dict[int, Inbox],
    ) -> Outcome:
        """Sweep the simplices within a group, and glue them. `inboxes` has what came from outside."""
        post, parts, final = Post(simplices), [], []
        post.inboxes.update({k: list(inbox) for k, inbox in inboxes.items()})
        for alike in order:
            arrived = {k: post.inboxes.pop(k, []) for k in alike}
            if p := len(simplices[alike[0]]) - 1:
                for k, (outcome, chains) in zip(alike, self.intersection(pieces, p, arrived), strict=True):
                    post.send(k, chains)
                    parts.append(Part(k, p, outcome))
            else:
                outcome = self.patch(pieces, arrived[alike[0]])
                if len(order) == 1:
                    return outcome
                final.append(outcome.final)
                parts.append(Part(alike[0], 0, replace(outcome, final=[])))
        outcome = self.join(parts)
        return replace(outcome, final=[merge_bars(bars) for bars in zip(*final, outcome.final, strict=True)])

    def join(self, parts: list[Part]) -> Outcome:
        return self._call(glue_parts, parts, request_for(0, self.max_dim, self.field), self.min_persistence)

    def _call(self, function: Callable[..., T], *arguments: object) -> T:
        return function(*arguments) if self.cache is None else self.cache.call(function, *arguments)

    def _in_order(self, inbox: Inbox) -> Inbox:
        """The order of arrival depends on the workers, and must not change a key of the cache."""
        if self.cache is None:
            return inbox
        return sorted(
            inbox, key=lambda sent: (sent[0], len(sent[1]), sent[1][0].tobytes(), sent[1][-1].tobytes())
        )
