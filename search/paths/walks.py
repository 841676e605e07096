"""Lists the walks that close, link by link. The potentials say which steps can still get there."""

from collections.abc import Collection, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...decoders.matching.graph import Integers
from ...logic.jit import compiled
from .potentials import FAR, CoverArcs, Potentials

_REMEMBERED_MOVES = 2**18
_NO_LINK = -1


class WalkMove(NamedTuple):
    """A link that a walk has just taken, and where that leaves the walk.

    Attributes:
        link: The link.
        state: The state that it leads to.
        total: The costs so far, less the gains and the ceiling.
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
            self._onward(WalkMove(_NO_LINK, source, -ceiling, budget, place, source ^ 1))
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
            self._size += 4 if moves is None else 4 + len(moves)
        return self._remembered[move]

    def slack(self, moves: Integers) -> NDArray[np.float64]:
        """By how much the best walk that follows each move closes, in units of a usual gain."""
        _, states, totals, lefts, places, _ = moves.T
        slack = np.zeros(len(moves))
        for place in np.unique(places).tolist():
            (arcs, table), rows = self._tables[place], places == place
            usual = max(1.0, float(np.median(arcs.gains)))
            slack[rows] = -(totals[rows] + table[lefts[rows], states[rows] ^ 1]) / usual
        return slack

    def closing(self, openings: Integers, only: Collection[int] | None = None) -> Iterator[Walk]:
        """Every walk that begins with one of these rows, and takes no link outside `only`."""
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
            if only is not None:
                moves = moves[[link in only for link in moves[:, 0].tolist()]]
            walk.append(move)
            pending.append(iter(moves))

    def first_within(self, links: Collection[int]) -> Walk | None:
        """The first of all the walks that take no other links than these."""
        starts, stops = np.searchsorted(self._sorted_links, [list(links), [n + 1 for n in links]])
        rows = [row for a, b in zip(starts, stops, strict=True) for row in self._by_link[a:b]]
        return next(self.closing(self.openings[sorted(rows)], links), None)

    def random(self, rng: np.random.Generator) -> tuple[list[int], list[int], bool]:
        """A walk that picks each move at random, and stops where it closes or has no move.

        Returns:
            Its links, the number of moves that each was picked from, and whether it closed.
        """
        links: list[int] = []
        choices: list[int] = []
        moves: Integers | None = self.openings
        while moves is not None:
            if links:
                moves = moves[(moves[:, :1] != links).all(axis=1)]
            if not len(moves):
                return links, choices, False
            move = WalkMove(*moves[rng.integers(len(moves))].tolist())
            links.append(move.link)
            choices.append(len(moves))
            moves = self.onward(move)
        return links, choices, True


@compiled
def _next_moves(
    arcs: CoverArcs, table: Integers, totals: Integers, move: WalkMove
) -> tuple[bool, Integers]:
    """Whether the walk closes along edges alone, and the links that it may take next.

    Reversed, the rest of a walk from state s is a walk from the source to the other state of the
    same node. So `table[left, s ^ 1]` is the least that it can add. `totals` is `FAR` throughout,
    before and after.
    """
    edges, links, costs, gains, charges = arcs
    found = [0 for _ in range(0)]
    totals[move.state] = move.total
    heap, touched = [(move.total, move.state)], [move.state]
    while heap:
        here, tail = heappop(heap)
        if here > totals[tail]:
            continue
        for arc in range(links.starts[tail], links.starts[tail + 1]):
            head, link = links.heads[arc], links.labels[arc]
            total, left = here - gains[link], move.left - charges[link]
            if left >= 0 and total + table[left, head ^ 1] <= 0:
                for number in (link, head, total, left, move.table, move.goal):
                    found.append(number)
        for arc in range(edges.starts[tail], edges.starts[tail + 1]):
            head, total = edges.heads[arc], here + costs[edges.labels[arc]]
            if total < totals[head] and total + table[move.left, head ^ 1] <= 0:
                totals[head] = total
                heappush(heap, (total, head))
                touched.append(head)
    closes = totals[move.goal] <= 0
    for state in touched:
        totals[state] = FAR
    return closes, np.array(found).reshape(-1, 6)
