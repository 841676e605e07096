"""Tests an engine's bound on the real decoder, before the bound is called proved.

An engine such as `paths` argues about an ideal decoder and never runs the real one, which may
overflow, hang or crash. So the errors that come nearest to breaking the bound are decoded.
"""

from contextlib import closing

import numpy as np

from ..codes import Vector, format_error
from ..decoders import Outcome
from ..runtime.errors import InternalError
from ..runtime.progress import Progress
from ..runtime.spelling import option_name
from .engines.base import Engine
from .judging.backend import ReferenceBackend
from .judging.batch import Errors, Judged
from .judging.classify import FAILURE
from .judging.judge import Judge


def audit(engine: Engine, cleared: int) -> Vector | None:
    """An error within the engine's bound on which the decoder hangs or crashes, if one is found.

    Raises:
        InternalError: The decoder gives a wrong answer within the bound.
    """
    task, errors = engine.task, engine.hardest(cleared)
    errors = sorted((error for error in errors if len(error) <= cleared), key=len)
    if not errors:
        return None
    engine.context.report(Progress(f"auditing weight {cleared}"))
    judged = _decoded(task.judge, Errors.of(errors))
    for row in np.flatnonzero(judged.failing):
        error = errors[int(row)]
        if task.non_degenerate and not len(task.classifier(Errors.of([error]))[FAILURE]):
            continue
        if Outcome(judged.outcomes[row]) in (Outcome.CRASH, Outcome.HANG):
            return error
        raise InternalError(
            f"the {engine.name} engine cleared weight {cleared}, but {task.decoder.spec} gets "
            f'"{format_error(task.code, error)}" wrong. Either the engine has a bug, or the '
            "decoder is not of the kind that it is declared to be. "
            f"{option_name('engine', 'enumerate')} rests on neither."
        )
    return None


def _decoded(judge: Judge, errors: Errors) -> Judged:
    if judge.decoder.offers("kernel"):
        return judge(errors)
    # Lowering the model of a large lattice would cost far more than these few decodes.
    with closing(ReferenceBackend(judge.code, judge.decoder)) as reference:
        return reference.judge(errors)
