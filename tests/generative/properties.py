"""Which inputs each property is tried on, and the search for one that breaks it."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings, strategies as st
from hypothesis.errors import Unsatisfiable, UnsatisfiedAssumption

from . import decodings, distances
from .circuits import SMALL_CODES, circuits
from .models import models

KEPT = Path(__file__).parent / "kept"

# PyMatching runs in child processes, which makes an input ten times as slow. So it is drawn seldom.
MATCHERS = st.sampled_from(["matching", "unionfind", "unionfind:resolution=0"] * 3 + ["pymatching"])
OTHERS = st.sampled_from([each for each in decodings.ENGINES if each not in decodings.ON_GRAPHS])
DECODERS = MATCHERS | OTHERS
SMALL_CIRCUITS = circuits(SMALL_CODES, repeats=(1, 2))
SMALL = SMALL_CIRCUITS | models(6, graphlike=True)
SELECTIONS = st.sampled_from(["all", "marked"]) | st.lists(
    st.integers(0, 9), min_size=1, max_size=4
)

PROPERTIES = {
    check.__name__: (check, arguments)
    for check, *arguments in [
        (distances.distance_of_a_model, models(24)),
        (distances.distance_of_a_rewritten_model, models(16)),
        (distances.distance_by_sat, models(8)),
        (distances.distance_of_a_circuit, circuits()),
        (distances.distance_of_an_observable, circuits() | models(12)),
        (distances.certificate_of_a_distance, SMALL_CIRCUITS | models(12)),
        (distances.undetected_errors, SMALL_CIRCUITS | models(12)),
        (distances.sector_of_a_circuit, circuits()),
        (distances.sector_of_a_model, circuits(repeats=(1, 2)) | models(12, graphlike=True)),
        (decodings.decoder_on_a_graph, models(10, graphlike=True), MATCHERS),
        (decodings.decoder_on_a_model, models(6), OTHERS),
        (decodings.decoder_on_a_circuit, SMALL_CIRCUITS, DECODERS),
        (decodings.decoder_under_postselection, SMALL, DECODERS, SELECTIONS),
        (decodings.certificate_of_a_radius, SMALL, DECODERS, st.none() | SELECTIONS),
        (decodings.found_failure, SMALL, DECODERS, st.none() | DECODERS),
        (decodings.bounds_on_the_error_rate, SMALL, DECODERS),
        (decodings.picture_of_a_failure, SMALL | models(6), DECODERS),
        (decodings.comparison, SMALL, DECODERS, DECODERS, st.none() | SELECTIONS),
    ]
}
"""By name, each property with a strategy for each of its arguments."""


def cpu_seconds():
    """Those of this process and its children, in which some decoders and solvers run."""
    return sum(os.times()[:4])


@dataclass
class Case:
    """A property's name and its arguments, of which the first is the text of a model or circuit.

    As a file it is that text below a comment with the rest, so stim and qradius read it too.
    """

    name: str
    text: str
    others: list
    error: BaseException | None = field(default=None, compare=False)

    def check(self):
        PROPERTIES[self.name][0](self.text, *self.others)

    def __str__(self):
        return f"# {json.dumps([self.name, *self.others])}\n{self.text}\n"

    @classmethod
    def read(cls, path):
        comment, text = path.read_text().split("\n", 1)
        name, *others = json.loads(comment.removeprefix("#"))
        return cls(name, text, others)


@dataclass
class Search:
    """Tries one property on random inputs.

    Attributes:
        name: The property's.
        shrinking_seconds: The most CPU time that goes into making a failure smaller.
        on_input: Is called with each case before it is checked.
        passed: On how many inputs the property has held.
        rejected: How many were of no use, such as those that are too large for the brute force.
    """

    name: str
    shrinking_seconds: float = 15
    on_input: Callable[[Case], object] = id
    passed: int = 0
    rejected: int = 0

    def run(self, examples, first_seed):
        """The smallest case found that breaks the property, or None."""
        failures, deadline = [], float("inf")

        @seed(first_seed)
        @settings(
            max_examples=examples,
            phases=[Phase.generate, Phase.shrink],
            deadline=None,
            database=None,
            derandomize=False,
            verbosity=Verbosity.quiet,
            suppress_health_check=list(HealthCheck),
        )
        @given(st.tuples(*PROPERTIES[self.name][1]))
        def holds(arguments):
            nonlocal deadline
            case = Case(self.name, arguments[0], list(arguments[1:]))
            # Hypothesis has no limit on shrinking. It stops when nothing smaller seems to fail.
            if case not in failures and (cpu_seconds() > deadline or self._holds(case)):
                return
            failures.append(case)
            deadline = min(deadline, cpu_seconds() + self.shrinking_seconds)
            raise _BrokenError

        try:
            holds()
        except _BrokenError:
            return failures[failures.index(failures[-1])]
        except Unsatisfiable:
            pass
        return None

    def _holds(self, case):
        self.on_input(case)
        try:
            case.check()
        except UnsatisfiedAssumption:
            self.rejected += 1
            raise
        except Exception as error:
            case.error = error
            return False
        self.passed += 1
        return True


class _BrokenError(Exception):
    """Tells Hypothesis that a case fails. The case itself holds the reason."""
