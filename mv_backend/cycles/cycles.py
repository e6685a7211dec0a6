"""Chooses the method for a tight cycle, and the part of the complex in which it works."""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from mv_backend._arrays import Floats, Ints
from mv_backend._once import lazy
from mv_backend.cycles.cells import Cells, Chain
from mv_backend.methods import Solution
from mv_backend.workers import Workers, free_memory

from .cocycles import Cocycles
from .descent import descend
from .dual import fill
from .enclosure import enclose
from .ends import join_ends
from .finder import VoidFinder
from .loops import Search, close_birth_edge, shorten
from .questions import Questions
from .rings import Rings
from .voids import void_inside

#: The first search stays close to a loop: it adds this many members for each of the loop's, and a few more.
NARROW, LEAST_MEMBERS = 3, 300
#: Later ones take in the loop's inside, up to this many members. In a larger complex that is done only for
#: a bar that stands out: one that is this many times as long as all but this share of the bars.
MOST_MEMBERS, STANDS_OUT, LONGEST_SHARE = 30_000, 3.0, 0.01
#: Where more than this many bars stand out, as endless ones may, their searches stop at this many members.
FEW_FEATURES, SHARED_MEMBERS = 20, 8000
#: The search is repeated around the new loop while that saves this share of its length.
WORTHWHILE, MOST_SEARCHES = 0.02, 6
#: A bar that does not stand out gets another search only after one that saved this share.
LARGE_SAVING = 0.5
#: Among so few bars, all stand out.
FEW_BARS = 1000
#: After the birth, a search reaches this many edges' lengths from the loop.
REACH = 2.0
#: The most cycles of other bars that are fetched to help with one loop.
MOST_SPARE = 16
#: Reducing a whole complex pays if more than one loop is wanted for every so many members. It takes these
#: bytes for each member.
MEMBERS_PER_LOOP, MEMBER_BYTES = 4000, 8000


class TightCycles:
    """The tight cycles of one result, and the cocycles, which need the same cells."""

    def __init__(self, cells: Cells, locations: Solution, field: int) -> None:
        self._cells, self._questions, self._field = cells, Questions(locations), field
        self._voids = VoidFinder(cells, self._questions, cells.space - 1, field) if cells.space else None
        self._cocycles = Cocycles(cells, field)
        self._plain_loops: dict[int, Chain] = {}
        self._born_loops: dict[int, Chain] = {}

    @property
    def diagrams(self) -> list[Floats]:
        return self._questions.diagrams

    def cycle(self, q: int, row: int, at: float) -> Chain:
        """A short cycle for a bar, in lexicographic order."""
        return _ordered(self._find(q, row, at)[0])

    def cycles(self, q: int, rows: Ints, at: float | None, workers: Workers) -> list[Chain]:
        """Those of some different bars, each at its birth unless `at` is given."""
        cells, bars, found = self._cells, self.diagrams[q][rows], {}
        is_worthwhile = len(rows) > max(1, cells.size / MEMBERS_PER_LOOP)
        if q == 1 and is_worthwhile and cells.can_list_all and cells.size * MEMBER_BYTES < free_memory():
            ends = np.where(bars[:, 1] < math.inf, bars[:, 1], bars[:, 0] if at is None else at)
            cells.check_listed(float(ends.max()), "find this bar's tight cycle")
            rings = Rings(cells, bars, at, self._field)
            found = dict(zip(rows[rings.rows].tolist(), map(_ordered, rings.find(workers)), strict=True))
        values = bars[:, 0].tolist() if at is None else [at] * len(rows)
        return [
            found.get(row) or self.cycle(q, row, value)
            for row, value in zip(rows.tolist(), values, strict=True)
        ]

    def cocycle(self, q: int, row: int, at: float) -> Chain:
        """One that is 1 on the bar's plain cycle, in lexicographic order."""
        return _ordered(self._cocycles.find(q, self.diagrams[q][row].tolist(), self._plain(q, row), at))

    def interior(self, q: int, row: int, at: float) -> Chain | None:
        """The chain of top cells that the tight cycle bounds, if the complex has one."""
        cycle, inside = self._find(q, row, at)
        if inside is None and (found := fill(self._cells, cycle, q, self.diagrams[q][row, 1], self._field)):
            inside = found[0].inside(found[1], self._field)
        return None if inside is None else _ordered(inside)

    def _find(self, q: int, row: int, at: float) -> tuple[Chain, Chain | None]:
        """The tight cycle, and the cells inside it if its method finds those too."""
        cells, field = self._cells, self._field
        birth, death = self.diagrams[q][row].tolist()
        cells.check_listed(at if death == math.inf else death, "find this bar's tight cycle")
        if q == 0:
            cycle = self._plain(q, row)
            is_least = len(cycle.names) <= 1 + (death < math.inf)
            return cycle if is_least else join_ends(cells, cycle, death, field), None
        if self._voids and cells.space == q + 1 and death < math.inf and (void := self._voids.find(row)):
            return enclose(cells, void, death, at, field)
        if q == 1:
            return self._loop(row, at), None
        cycle = self._plain(q, row)
        if cells.space in (q + 1, None) and (void := void_inside(cells, cycle, q, (birth, death), field)):
            return enclose(cells, void, death, at, field)
        for scale in birth, *cells.stages(birth, at):
            cycle = descend(cells, cycle, q, scale, field)
        return cycle, None

    def _plain(self, q: int, row: int) -> Chain:
        if q == 1 and row in self._plain_loops:
            return self._plain_loops[row]
        names, coefficients = self._questions.cycle(q, row)
        cycle = self._cells.chain(names[:, : self._cells.width(q)], coefficients, self._field)
        return self._plain_loops.setdefault(row, cycle) if q == 1 else cycle

    def _loop(self, row: int, at: float) -> Chain:
        cells, (birth, death) = self._cells, self.diagrams[1][row].tolist()
        # Equal bars may be added to each other, but their cycles must stay independent. So they are
        # shortened in turn, each by the others as those then stand.
        first, end = bisect_left(self.diagrams[1][:, 0], birth), bisect_right(self.diagrams[1][:, 0], birth)
        equal = first + np.flatnonzero(self.diagrams[1][first:end, 1] == death)
        group = equal[(equal - equal[0]) // MOST_SPARE == (row - equal[0]) // MOST_SPARE].tolist()
        for turn in group[: group.index(row) + 1]:
            if turn not in self._born_loops:
                others = [self._born_loops[k] if k < turn else self._plain(1, k) for k in group if k != turn]
                self._born_loops[turn] = self._at_birth(turn, others)
        cycle = self._born_loops[row]
        for scale in cells.stages(birth, at):
            for search in range(MOST_SEARCHES):
                own = cells.support(cycle.names)
                # A wide search is thinned out, so a narrow one follows it.
                count = _narrow(own) if search % 2 else MOST_MEMBERS
                members = cells.thinned(
                    cells.near(own, count, REACH * scale if scale > 0 else math.inf), own, scale
                )
                cycle, saved = shorten(
                    cells, cycle, Search(birth, death, members, scale, scale), [], self._field
                )
                if scale < at or search and saved < WORTHWHILE:
                    break
        return cycle

    def _at_birth(self, row: int, spare: list[Chain]) -> Chain:
        cells, cycle, bars = self._cells, self._plain(1, row), self.diagrams[1]
        birth, death = bars[row].tolist()
        bars = bars[: bisect_right(bars[:, 0], birth)]  # They are in order of birth.
        # The holes that are open at the birth, and that the loop may pass on either side.
        shorter = np.flatnonzero((birth < bars[:, 1]) & (bars[:, 1] <= death))
        shorter = shorter[(bars[shorter] != (birth, death)).any(axis=1) & (bars[shorter, 1] < math.inf)]
        if death == math.inf:  # Then whatever is older may be added, however long it lives.
            shorter = shorter[bars[shorter, 0] == birth]
        wanted, searched = bars[shorter, 1].max(initial=birth), np.zeros(0, dtype=np.int64)
        is_outlasted = bool(((bars[:, 0] < birth) & (death < bars[:, 1])).any())
        is_wide = cells.size <= MOST_MEMBERS or death - birth > self._feature_length
        for search in range(MOST_SEARCHES):
            own = cells.support(cycle.names)
            inside = min(is_wide * search * len(cycle.names) ** 2 // 2, self._most_inside)
            count = min(_narrow(own) + inside, MOST_MEMBERS)
            members = cells.thinned(cells.near(own, count), own, birth)
            if search and np.isin(members, searched).all():
                break
            searched = members
            found = None if is_outlasted else close_birth_edge(cells, cycle, birth, members, self._field)
            if found is None:
                bound = cells.affordable(members, birth, wanted)
                lasting = self._loops_among(shorter[bars[shorter, 1] > bound], members)
                place = Search(birth, death, members, birth, bound)
                found = shorten(cells, cycle, place, spare + lasting, self._field)
            cycle, saved = found
            if (search and saved < WORTHWHILE) if is_wide else saved < LARGE_SAVING:
                break
        return cycle

    @lazy
    def _feature_length(self) -> float:
        """A bar that is longer stands out."""
        lengths = np.sort(np.diff(self.diagrams[1])[:, 0])
        if len(lengths) <= FEW_BARS:
            return 0.0
        return STANDS_OUT * float(lengths[-int(LONGEST_SHARE * len(lengths)) - 1])

    @lazy
    def _most_inside(self) -> int:
        features = np.count_nonzero(np.diff(self.diagrams[1]) > self._feature_length)
        return SHARED_MEMBERS if self._cells.size > MOST_MEMBERS and features > FEW_FEATURES else MOST_MEMBERS

    def _loops_among(self, rows: Ints, members: Ints) -> list[Chain]:
        """Of some bars that cannot be followed to their deaths, the plain cycles of the last to die."""
        if len(rows) > MOST_SPARE:
            rows = rows[np.isin(self._questions.critical(1)[rows, 0, 0], members)]
            rows = rows[np.argsort(-self.diagrams[1][rows, 1], kind="stable")[:MOST_SPARE]]
        return [self._plain(1, row) for row in rows.tolist()]


def _narrow(members: Ints) -> int:
    return NARROW * len(members) + LEAST_MEMBERS


def _ordered(chain: Chain) -> Chain:
    order = np.lexsort(chain.names.T[::-1])
    return Chain(chain.names[order], chain.coefficients[order])
