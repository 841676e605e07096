"""One run of a decoder that is random or keeps state. It can show a failure, and proves nothing.

One copy of the decoder meets the errors in their order, in batches that depend on nothing else, so
the same seed gives the same run.
"""

import math
from collections.abc import Iterator

from ..codes import Vector
from ..decoders import Outcome
from ..runtime.errors import InputError
from ..runtime.options import OPTIONS, Options
from ..runtime.progress import Progress
from ..runtime.randomness import seeded_process
from ..runtime.spelling import option_name
from ..search.engines.base import Task
from ..search.engines.enumeration import Enumeration
from ..search.execution.context import Context
from ..search.execution.pieces import Cutter
from ..search.judging.classify import FAILURE, Failures
from ..search.judging.judge import Judge
from ..search.judging.tally import Tally
from ..search.symmetry.group import Group
from .results import Witness

_LARGEST_BATCH = 256
_NOT_IN_ONE_RUN = ("checkpoint", "scheduler", "executor")


def require_one_run(settings: Options, certificate: object = None) -> None:
    """Refuse the options that would split a run, or make it pass for a proof."""
    given = dict(settings) | {"certificate": certificate}
    clashing = [name for name in (*_NOT_IN_ONE_RUN, "certificate") if given[name] is not None]
    if settings["engine"] not in (OPTIONS["engine"].default, "enumerate"):
        clashing.append("engine")
    if clashing:
        raise InputError(
            f"{option_name('one_run', True)} tries each error in turn in one process, and proves "
            f"nothing. Leave out {option_name(clashing[0])}."
        )


class OneRun:
    """A run of the task's decoder. It ends with the question.

    Args:
        task: The code, the decoder and what to count. No symmetry is used.
        seed: For the random numbers of Python and NumPy in the decoder's process.
        context: The deadline and the listener.

    Attributes:
        judge: Decodes with the run's copy of the decoder.
        note: What every result of the run says.

    Example:
        >>> from qradius import count
        >>> count("ring:5", "pymatching", 3, one_run=True).headline()
        'in one run, 10 of 10 errors of weight 3 fail'
    """

    def __init__(self, task: Task, seed: int, context: Context):
        self.judge = judge = context.close_at_end(Judge(task.code, task.decoder.seeded(seed)))
        context.cleanup.enter_context(seeded_process(seed))  # a subclass decodes in this process
        self._classifier = Failures(judge, split=task.split, non_degenerate=task.non_degenerate)
        self._code, self._context = task.code, context
        self.note = (
            f"This is one run, with seed {seed}. Another may differ, so nothing is proved. The "
            "seed reaches Python's and NumPy's random numbers, but not those of native code."
        )

    def tallies(self, weight: int, until: str | None = None) -> Iterator[Tally]:
        """The running tally of one weight. It stops early only on meeting the category `until`."""
        job, tally = Enumeration(self._classifier, weight, Group(), until), Tally()
        cutter = Cutter(max(1, job.units // _LARGEST_BATCH), job.units, math.inf, 1.0, [])
        for piece in cutter:
            self._context.report(Progress(f"one run, weight {weight}", tally.covered / job.total))
            tally.add(Tally.from_json(job.run(*piece)))
            cutter.took(piece, 0.0)  # whatever it took, the pieces double up to the largest
            yield tally
            if until in tally.counts:
                return

    def first_failure(self, tally: Tally) -> Witness | None:
        """The failure as the run saw it. Replaying it would be another run."""
        error = tally.firsts.get(FAILURE)
        if error is None:
            return None
        kind = next(kind for kind in Outcome if tally.firsts.get(str(kind)) == error)
        return self.witness(error, kind)

    def witness(self, error: Vector, kind: Outcome) -> Witness:
        """An error that failed in this way during the run."""
        return Witness.of(
            self._code, error, str(kind), "as seen in this run; alone it may not fail"
        )
