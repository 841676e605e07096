"""The Python API: the questions that users ask. docs/python.md is its manual."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

from ..runtime.errors import InputError, InternalError, MachineError
from ..runtime.progress import Progress
from .assertions import assert_no_failure_found, assert_no_regression, assert_radius
from .by_weight import WeightSample
from .claims import Claims, claims
from .questions.baseline import Saved, save_baseline
from .questions.blindness import Blindness, blindness
from .questions.catalogue import catalogue
from .questions.check import Checked, check
from .questions.compare import Comparison, compare
from .questions.count import Count, count
from .questions.decode import Trace, decode
from .questions.distance import Distance, distance
from .questions.export import export
from .questions.find import Found, find
from .questions.growth import Growth, growth
from .questions.radius import Bounds, radius, verify
from .questions.sample import Sample, sample
from .questions.spectrum import Spectrum, spectrum
from .questions.sweep import Sweep, sweep
from .questions.threshold import Threshold, hashing_bound, threshold
from .results import Result, Verdict, Witness

__all__ = [
    "Blindness",
    "Bounds",
    "Checked",
    "Claims",
    "Comparison",
    "Count",
    "Distance",
    "Found",
    "Growth",
    "InputError",
    "InternalError",
    "MachineError",
    "Progress",
    "Result",
    "Sample",
    "Saved",
    "Spectrum",
    "Sweep",
    "Threshold",
    "Trace",
    "Verdict",
    "WeightSample",
    "Witness",
    "assert_no_failure_found",
    "assert_no_regression",
    "assert_radius",
    "blindness",
    "catalogue",
    "check",
    "claims",
    "compare",
    "count",
    "decode",
    "distance",
    "export",
    "find",
    "growth",
    "hashing_bound",
    "radius",
    "sample",
    "save_baseline",
    "spectrum",
    "sweep",
    "threshold",
    "verify",
]


class _AlsoAQuestion(ModuleType):
    """`qradius.verify` names both this package and a question, so calling the package asks it."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Bounds:
        return verify(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module, (self.__name__,)  # a user's decoder that imports it still pickles


sys.modules[__name__].__class__ = _AlsoAQuestion
