"""A weighted sample of the tree of walks, by sequential Monte Carlo.

The particles are walks, which grow one link at a time. At each step the next generation is drawn
from all their onward moves, by systematic resampling. A sum over the particles, each times its
importance weight, is an unbiased estimate of that sum over all walks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...decoders.matching.graph import Integers
from .walks import Walk, WalkMove, Walks, without_links

Masses = NDArray[np.float64]

_PIECES_PER_GAIN = 10
"""`_lookahead` counts walks as if their totals came in steps of a tenth of a usual gain. This and
the next two numbers affect only the variance, and never the mean."""
_LEAST_LOG_LOOKAHEAD = -6.0
"""No move gets less than e^-6 of the best one's chance, in case the lookahead is far off."""
_CAUTIOUS_POWER = 0.4
"""A cautious sample raises the lookahead to this power, which flattens it. The lookahead ignores
that a walk's links must be distinct, and so overrates the best moves on a small graph."""
_LEFT = WalkMove._fields.index("left")


class Particle(NamedTuple):
    """One sampled walk.

    Attributes:
        walk: Its moves so far.
        onward: The moves that may follow, or None if it has closed.
        importance: The product of its links' masses, over the expected number of its copies.
    """

    walk: Walk
    onward: Integers | None
    importance: float


def particles(
    walks: Walks,
    link_masses: Masses,
    size: int,
    rng: np.random.Generator,
    *,
    cautious: bool = False,
) -> Iterator[Particle]:
    """Up to `size` particles of each length.

    Args:
        walks: The tree of walks.
        link_masses: A number above 0 for each link. Links of great mass are drawn more often.
        size: The number of particles in a generation.
        rng: The source of randomness.
        cautious: For a small sample of any tree. The guess at each move's subtree counts for less,
            and a move that repeats a link is dropped before the draw, and not after it.
    """
    parents: list[tuple[Walk, Integers, float]] = []
    if len(walks.openings):
        parents.append(((), walks.openings, 1.0))
    while parents:
        prefixes, onward, importances = zip(*parents, strict=True)
        moves = np.concatenate(onward)
        parent_of = np.repeat(np.arange(len(parents)), list(map(len, onward)))
        lookahead = _lookahead(walks, moves) ** (_CAUTIOUS_POWER if cautious else 1)
        running = np.cumsum(np.array(importances)[parent_of] * link_masses[moves[:, 0]] * lookahead)
        spacing = running[-1] / size
        evenly_spaced = (np.arange(size) + rng.random()) * spacing
        parents = []
        for row in np.searchsorted(running[:-1], evenly_spaced, side="right").tolist():
            prefix, move = prefixes[parent_of[row]], WalkMove(*moves[row].tolist())
            if any(move.link == earlier.link for earlier in prefix):
                continue
            child = Particle((*prefix, move), walks.onward(move), float(spacing / lookahead[row]))
            yield child
            later = child.onward
            if cautious and later is not None:
                later = without_links(later, [move.link for move in child.walk])
            if later is not None and len(later):
                parents.append((child.walk, later, child.importance))


def _lookahead(walks: Walks, moves: Integers) -> Masses:
    """A guess at how many walks follow from each move, as a share of the most.

    With h pieces of headroom and s steps left, there are C(h + s, s) ways to spend the one on the
    other. Any positive numbers would keep the sample unbiased, and these lower its variance.
    """
    pieces, steps = walks.headroom(moves) * _PIECES_PER_GAIN, moves[:, _LEFT]
    logs = _log_factorial(pieces + steps) - _log_factorial(pieces) - _log_factorial(steps)
    return np.asarray(np.exp(np.maximum(logs - logs.max(), _LEAST_LOG_LOOKAHEAD)))


def _log_factorial(n: Masses | Integers) -> Masses:
    """Burnside's form of Stirling's formula, which is within 0.08. It spares a short count the
    import of `scipy.special`."""
    return np.asarray((n + 0.5) * (np.log(n + 0.5) - 1) + np.log(2 * np.pi) / 2)
