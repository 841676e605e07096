"""Cuts a job's shards into pieces that take a short time, however wrong the job's estimate was."""

import time
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_FIRST_SHARE = 1 / 512
"""The first piece is this much smaller than the estimate suggests, in case that is far too low."""
_TIMES_THE_QUICKEST = 4
"""A piece's overhead is at most the quickest piece's time, so this keeps it under a quarter."""
_SHARE_OF_ELAPSED, _LONGEST_SECONDS = 1 / 32, 30.0
"""Pieces grow as a search goes on, so that its checkpoint stays small."""
_ROOM_TO_GROW = 0.75
"""Pieces double while they take less than this share of the aim, and so stay near it."""
_MOST_PIECES = 2**62
"""A checkpoint holds a piece's number in 64 bits."""


class Piece(NamedTuple):
    """Part `number` of a job that is cut into `count` equal ones.

    `count` is the job's number of shards times a power of two, so a piece lies within one shard.
    """

    number: int
    count: int  # type: ignore[assignment]


class Cutter:
    """Hands out the pieces that are missing, in order, sized by the time that earlier ones took.

    Places in the job are counted in its smallest pieces, from 0 to `end`.

    Args:
        shards: The job's number of shards. No piece is larger than one.
        units: The number of indivisible things in the job. No piece is smaller than one.
        seconds: The job's estimate of its whole time.
        aim: The seconds that a piece should take.
        finished: The pieces that need no running.

    Example:
        >>> list(Cutter(1, 4, 1.0, 0.1, [Piece(1, 2)]))
        [Piece(number=0, count=4), Piece(number=1, count=4)]
    """

    def __init__(
        self, shards: int, units: int, seconds: float, aim: float, finished: Iterable[Piece]
    ):
        finished = list(finished)
        finest = shards * _power_of_two(min(units, _MOST_PIECES) // shards)
        self.end = max([finest, *(piece.count for piece in finished)])
        self._shard, self._aim = self.end // shards, aim
        self._stops = dict(map(self.span, finished))
        self._starts = [*sorted(self._stops), self.end]
        self._size = _power_of_two(self.end * _FIRST_SHARE * aim / max(seconds, aim * _FIRST_SHARE))
        self._place, self._quickest, self._began = 0, float("inf"), time.monotonic()
        self._skip_finished()

    def span(self, piece: Piece) -> tuple[int, int]:
        """The places where a piece starts and stops."""
        size = self.end // piece.count
        return piece.number * size, (piece.number + 1) * size

    @property
    def exhausted(self) -> bool:
        """Whether every missing piece has been handed out."""
        return self._place >= self.end

    def __iter__(self) -> Iterator[Piece]:
        return self

    def __next__(self) -> Piece:
        if self.exhausted:
            raise StopIteration
        gap = self._starts[bisect_right(self._starts, self._place)] - self._place
        size = min(self._size, self._shard, _power_of_two(gap))
        while self._place % size:
            size //= 2
        piece = Piece(self._place // size, self.end // size)
        self._place += size
        self._skip_finished()
        return piece

    def took(self, piece: Piece, seconds: float) -> None:
        """Size the next pieces by the time of this one."""
        self._quickest = min(self._quickest, seconds)
        grown = min((time.monotonic() - self._began) * _SHARE_OF_ELAPSED, _LONGEST_SECONDS)
        aim = max(self._aim, grown, _TIMES_THE_QUICKEST * self._quickest)
        size = self.end // piece.count
        if seconds <= _ROOM_TO_GROW * aim:
            self._size = max(self._size, 2 * size)
        elif seconds > 2 * aim:
            self._size = _power_of_two(size * aim / seconds)

    def _skip_finished(self) -> None:
        while self._place in self._stops:
            self._place = self._stops[self._place]


def _power_of_two(limit: float) -> int:
    """The largest one that is at most `limit`, or else 1."""
    return 1 << max(0, int(limit).bit_length() - 1)
