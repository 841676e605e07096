"""Learns from a population's own moves which kinds of move and of fault keep an error failing."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .moves import MoveKind, Proposals
from .tanner import FaultGraph

_Floats = NDArray[np.float64]

_LIGHTENING = {MoveKind.DROP: 0.18, MoveKind.MERGE: 0.12}
"""These keep fixed shares. They nearly always miss, and yet only they make progress."""
_PRIOR_TRIES, _PRIOR_RATE = 10.0, 0.1
"""A move is taken to have been tried so often already, and accepted at this rate."""
_MEMORY = 0.98
"""Counts fade by this factor with each batch, since what pays changes as the weight falls."""
_RARITY_EXPONENT = 1.0
"""Decoders that use priors fail on rare faults, so a fault's odds start as 1 / prior."""
_SHARPNESS = 3.0
"""Odds follow the fitted strengths to this power. An error must fail by a margin to spare a fault,
so it pays to favour strong faults by more than their chance of being accepted."""
_PRIOR_INFORMATION = 3.0
"""The Fisher information that a strength starts with, which keeps its first steps small."""
_STEP = 0.4
"""A swap moves several offsets at once, so each takes only this part of a Newton step."""
_RESOLUTION = 64
"""Numbers are stored as whole multiples of one over this, which keeps a checkpoint small."""
_STRONGEST = 12.0
"""A bound on the logarithm of the odds, which keeps them finite."""


@dataclass
class Preferences:
    """How often to try each move, and which faults to favour.

    A move's share goes with the square root of its acceptance rate, so that none dies out.

    Each fault has a strength, fitted online by logistic regression, as in a Bradley-Terry
    model: swapping f for g multiplies the odds of still failing by exp(strength of g - that of f).
    A strength is a slope times the fault's rarity, plus an offset for each of its traits.

    Attributes:
        tried: For each move, a fading count of its proposals.
        accepted: Likewise, of those that still failed.
        coefficients: The offset of each trait, and then the slope.
        information: The Fisher information about each coefficient, which sets its step size.
    """

    tried: _Floats
    accepted: _Floats
    coefficients: _Floats
    information: _Floats

    @classmethod
    def initial(cls, graph: FaultGraph) -> "Preferences":
        """Before any move was tried."""
        return cls(*np.zeros((2, len(MoveKind))), *np.zeros((2, len(graph.rarities) + 1)))

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Preferences":
        return cls(**{name: np.array(values) / _RESOLUTION for name, values in data.items()})

    def to_json(self) -> dict[str, Any]:
        scaled = {name: np.rint(values * _RESOLUTION) for name, values in vars(self).items()}
        return {name: values.astype(np.int64).tolist() for name, values in scaled.items()}

    def _rates(self) -> _Floats:
        return (self.accepted + _PRIOR_RATE * _PRIOR_TRIES) / (self.tried + _PRIOR_TRIES)

    def _strengths(self, graph: FaultGraph) -> _Floats:
        strengths: _Floats = self.coefficients[:-1] + self.coefficients[-1] * graph.rarities
        return strengths

    def draw_moves(self, count: int, rng: Generator) -> NDArray[np.int64]:
        """That many moves, each kind with its present share."""
        shares = np.sqrt(self._rates())
        shares *= (1 - sum(_LIGHTENING.values())) / shares[len(_LIGHTENING) :].sum()
        shares[: len(_LIGHTENING)] = list(_LIGHTENING.values())
        return np.cumsum(shares[:-1]).searchsorted(rng.random(count))

    def odds(self, graph: FaultGraph) -> _Floats:
        """For each trait, how much the moves should favour its faults."""
        logarithms = _SHARPNESS * self._strengths(graph) + _RARITY_EXPONENT * graph.rarities
        odds: _Floats = np.exp(logarithms.clip(-_STRONGEST, _STRONGEST))
        return odds

    def learn(
        self,
        graph: FaultGraph,
        moves: NDArray[np.int64],
        proposals: Proposals,
        accepted: NDArray[np.bool_],
    ) -> None:
        """Take in one batch of moves, and whether each was accepted."""
        swaps = np.flatnonzero(proposals.added >= 0)
        if len(swaps):
            old, new = graph.traits[proposals.removed[swaps]], graph.traits[proposals.added[swaps]]
            self._fit_strengths(graph, old, new, self._rates()[moves[swaps]], accepted[swaps])
        self.tried = _MEMORY * self.tried + np.bincount(moves, minlength=len(MoveKind))
        self.accepted = _MEMORY * self.accepted + np.bincount(moves, accepted, len(MoveKind))

    def _fit_strengths(
        self,
        graph: FaultGraph,
        old: NDArray[np.int32],
        new: NDArray[np.int32],
        rates: _Floats,
        accepted: NDArray[np.bool_],
    ) -> None:
        """One Newton step with a diagonal Hessian. `rates` are those of the swaps' moves."""
        strengths, size = self._strengths(graph), len(self.coefficients)
        gains = (strengths[new] - strengths[old]).sum(axis=1)
        factors = np.exp(gains.clip(-_STRONGEST, _STRONGEST))
        raised = rates * factors * (len(factors) / factors.sum())  # the rates cover the mean factor
        expected = raised / (1 - rates + raised)
        surprise, variance = accepted - expected, expected * (1 - expected)
        rarer = graph.rarities[new[:, 0]] - graph.rarities[old[:, 0]]

        swaps, sorts = np.nonzero(old != new)
        traits = np.append(new[swaps, sorts], old[swaps, sorts])
        gradient = _STEP * np.bincount(traits, np.append(surprise[swaps], -surprise[swaps]), size)
        gradient[-1] = (surprise * rarer).sum()
        information = np.bincount(traits, np.tile(variance[swaps], 2), size).astype(np.float64)
        information[-1] = (variance * rarer * rarer).sum()
        self.information = _MEMORY * self.information + information
        self.coefficients += gradient / (self.information + _PRIOR_INFORMATION)
