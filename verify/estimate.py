"""What a sample says of a count that is not over. It proves nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp
from statistics import fmean, stdev
from typing import Any

from ..codes import Code
from ..search.judging.tally import Replicates
from .blame import Blame, blame_rows, blame_tables
from .error_rate import CONFIDENCE


@dataclass(frozen=True)
class CountEstimate:
    """The figures of a count, from a sample of the errors that may fail.

    Attributes:
        failures: About how many errors fail.
        interval: A rough 95% interval for that.
        probability: With priors, about the chance that the error is exactly one of them.
        probability_interval: A rough 95% interval for that.
        causes: On a circuit, each kind of noise's share in the failures.
    """

    failures: float
    interval: tuple[float, float]
    probability: float | None
    probability_interval: tuple[float, float] | None
    causes: tuple[Blame, ...]

    @classmethod
    def of(cls, code: Code, replicates: Replicates) -> "CountEstimate":
        """The mean of the replicates. A probability too small for a float is left out."""
        weighed = any(replicates.probabilities)
        return cls(
            fmean(replicates.failures),
            _interval(replicates.failures),
            fmean(replicates.probabilities) if weighed else None,
            _interval(replicates.probabilities) if weighed else None,
            blame_tables(code, replicates.by_fault)[0],
        )

    def rows(self) -> list[tuple[str, object]]:
        """The estimate as rows of a printed result."""
        rows: list[tuple[str, object]] = [("failures", _words(self.failures, self.interval))]
        if self.probability is not None and self.probability_interval is not None:
            rows.append(("probability", _words(self.probability, self.probability_interval)))
        rows += blame_rows(self.causes, ())
        return [(f"estimated {label}", text) for label, text in rows]

    def to_json(self) -> dict[str, Any]:
        """The estimate as `--json` prints it."""
        return {
            "failures": self.failures,
            "interval": list(self.interval),
            "probability": self.probability,
            "probability_interval": self.probability_interval and list(self.probability_interval),
            "causes": [row.to_json() for row in self.causes],
        }


def _interval(values: Sequence[float]) -> tuple[float, float]:
    """Student's interval for the mean, made on the scale of ratios, as the values lean upwards."""
    from scipy.special import stdtrit

    mean = fmean(values)
    error = stdev(value / mean for value in values) / len(values) ** 0.5
    factor = exp(float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2)) * error)
    return mean / factor, mean * factor


def _words(value: float, interval: tuple[float, float]) -> str:
    return f"{value:.2g}, rough {CONFIDENCE:.0%} interval {interval[0]:.2g} to {interval[1]:.2g}"
