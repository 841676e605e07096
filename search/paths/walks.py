"""Lists the walks that close, by a depth-first search over links that the potentials prune."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...decoders.matching.graph import Integers
from ...logic.jit import compiled
from .potentials import FAR, CoverArcs, Potentials

_REMEMBERED_MOVES = 2**18
"""Many walks share a move, so its successors are kept, in up to about 20 MB."""
_ENTRY_SIZE = 4
"""An entry in that cache takes as much memory as this many of its successors do."""
_NO_LINK = -1


class WalkMove(NamedTuple):
    """A link that a walk has just taken, and where that leaves the walk.

    Attributes:
        link: The link.
        state: The state that it leads to.
        total: The costs so far, less the gains, the slack and the ceiling.
        left: The charge that may still be spent.
        table: The place of the walk's table among those given.
        goal: The state in which the walk must end.
    """

    link: int
    state: int
    total: int
    left: int
    table: int
    goal: int


Walk = tuple[WalkMove, ...]


def without_links(moves: Integers, links: Sequence[int]) -> Integers:
    """The rows of moves that take none of these links."""
    return np.asarray(moves[(moves[:, :1] != links).all(axis=1)])


class Walks:
    """The walks that spend at most `budget` on distinct links, and end at a total within `ceiling`.

    A walk is known by its links, and takes a cheapest path from each to the next. It ends as soon
    as it can close, since more links could only narrow the errors that hold them all.

    Attributes:
        openings: The first moves, a row each, in the order in which walks are listed.
        needs_no_link: Whether a cycle closes along edges of weight 0 alone. Such a walk is never
            listed, and no error can be ruled out.
    """

    def __init__(self, tables: Sequence[Potentials], budget: int, ceiling: int = 0):
        self._tables = [(table.arcs, table.up_to(budget)) for table in tables]
        self._totals = np.full(max((table.states for table in tables), default=0), FAR)
        self._remembered: dict[WalkMove, Integers | None] = {}
        self._size = 0
        firsts = [
            self._onward(
                WalkMove(_NO_LINK, source, -ceiling - table.arcs.slack, budget, place, source ^ 1)
            )
            for place, table in enumerate(tables)
            for source in table.sources.tolist()
        ]
        self.needs_no_link = any(moves is None for moves in firsts)
        nothing = np.zeros((0, len(WalkMove._fields)), np.int64)
        self.openings = np.concatenate([nothing, *(m for m in firsts if m is not None)])
        self._by_link = np.argsort(self.openings[:, 0], kind="stable")
        self._sorted_links = self.openings[self._by_link, 0]

    def _onward(self, move: WalkMove) -> Integers | None:
        arcs, table = self._tables[move.table]
        closes, moves = _next_moves(arcs, table, self._totals, move)
        return None if closes else moves

    def onward(self, move: WalkMove) -> Integers | None:
        """The moves that may follow, a row each, or None if the walk closes here."""
        if move not in self._remembered:
            if self._size > _REMEMBERED_MOVES:
                self._remembered, self._size = {}, 0
            moves = self._remembered[move] = self._onward(move)
            self._size += _ENTRY_SIZE + (0 if moves is None else len(moves))
        return self._remembered[move]

    @cached_property
    def _usual_gain(self) -> float:
        return max(1.0, float(np.median(self._tables[0][0].gains)))

    def headroom(self, moves: Integers) -> NDArray[np.float64]:
        """By how much the best walk that follows each move closes, in units of a usual gain."""
        _, states, totals, lefts, places, _ = moves.T
        least = totals.copy()
        for place in np.unique(places).tolist():
            rows = places == place
            least[rows] += self._tables[place][1][lefts[rows], states[rows] ^ 1]
        return np.asarray(-least / self._usual_gain)

    def closing(self, openings: Integers) -> Iterator[Walk]:
        """Every walk that begins with one of these rows."""
        return filter(None, self._steps(openings))

    def first_within(self, links: Collection[int]) -> Walk | None:
        """The first of all the walks that take no other links than these."""
        return next(filter(None, self._steps_within(links)), None)

    def cost_of_first_within(self, links: Collection[int], most: int) -> tuple[int, Walk | None]:
        """The steps that `first_within` takes and its answer, or `most` and None if cut short."""
        count = 0
        for count, walk in enumerate(islice(self._steps_within(links), most), 1):
            if walk is not None:
                return count, walk
        return count, None

    def _steps_within(self, links: Collection[int]) -> Iterator[Walk | None]:
        starts, stops = np.searchsorted(self._sorted_links, [list(links), [n + 1 for n in links]])
        rows = [row for a, b in zip(starts, stops, strict=True) for row in self._by_link[a:b]]
        return self._steps(self.openings[sorted(rows)], links)

    def _steps(
        self, openings: Integers, only: Collection[int] | None = None
    ) -> Iterator[Walk | None]:
        """For each step of the search, the walk if it closes there. It takes `only` those links."""
        walk: list[WalkMove] = []
        pending = [iter(openings)]
        while pending:
            row = next(pending[-1], None)
            if row is None:
                pending.pop()
                del walk[-1:]
                continue
            move = WalkMove(*row.tolist())
            if any(move.link == earlier.link for earlier in walk):
                continue
            moves = self.onward(move)
            if moves is None:
                yield *walk, move
                continue
            yield None
            if only is not None:
                moves = moves[[link in only for link in moves[:, 0].tolist()]]
            walk.append(move)
            pending.append(iter(moves))

    def random(self, rng: np.random.Generator) -> list[int]:
        """The links of a walk that picks each move at random, until it closes or has no move."""
        links: list[int] = []
        moves: Integers | None = self.openings
        while moves is not None:
            if links:
                moves = without_links(moves, links)
            if not len(moves):
                break
            move = WalkMove(*moves[rng.integers(len(moves))].tolist())
            links.append(move.link)
            moves = self.onward(move)
        return links


@compiled
def _next_moves(
    arcs: CoverArcs, table: Integers, totals: Integers, move: WalkMove
) -> tuple[bool, Integers]:
    """Whether the walk closes along edges alone, and the links that it may take next.

    Reversed, the rest of a walk from state s is a walk from the source to the other state of the
    same node. So `table[left, s ^ 1]` is the least that it can add. `totals` is `FAR` throughout,
    before and after.
    """
    edges, links, costs, gains, charges, _ = arcs
    found: list[Any] = [0 for _ in range(0)]  # empty, but numba sees its type
    totals[move.state] = move.total
    heap: list[tuple[Any, Any]] = [(move.total, move.state)]
    touched: list[Any] = [move.state]
    while heap:
        here, tail = heappop(heap)
        if here > totals[tail]:
            continue
        for arc in range(links.starts[tail], links.starts[tail + 1]):
            head, link = np.int64(links.indices[arc]), links.values[arc]
            total, left = here - gains[link], move.left - charges[link]
            if left >= 0 and total + table[left, head ^ 1] <= 0:
                for number in (link, head, total, left, move.table, move.goal):
                    found.append(number)
        for arc in range(edges.starts[tail], edges.starts[tail + 1]):
            head, total = np.int64(edges.indices[arc]), here + costs[edges.values[arc]]
            if total < totals[head] and total + table[move.left, head ^ 1] <= 0:
                totals[head] = total
                heappush(heap, (total, head))
                touched.append(head)
    closes = totals[move.goal] <= 0
    for state in touched:
        totals[state] = FAR
    return closes, np.array(found).reshape(-1, len(move))
