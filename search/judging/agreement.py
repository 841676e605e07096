"""Probes that the forms and the symmetry of a user's decoder agree with its reference.

The built-in decoders have tests for that. A probe can miss, so results still list it as assumed.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice, product

import numpy as np

from ...codes import Code, Vector, format_error
from ...decoders import Decoder, Outcome, Renormalisation
from ...decoders.external.probe_errors import probe_errors
from ...logic import Circuit, evaluator
from ...runtime.spelling import option_name
from ..symmetry.group import Group
from .backend import ReferenceBackend
from .batch import Errors, Judged
from .judge import MAX_LOWERED_GATES, Judge, backend_for

_SINGLES, _RANDOM = 256, 512
"""A form that is wrong on 1% of the random errors slips through with a chance under 1%."""
_HEAVIEST = 12
"""Errors this heavy reach the ties and fallbacks in which two forms are likeliest to differ."""
_BATCH, _SECONDS = 32, 1.5
"""The clock is read after each batch, and each form gets this long, so that a user hardly waits."""
_IMAGES, _MOST_VALUES = 64, 64
"""An error costs the product of its images and, over Z_q, its values, so both are limited."""

_Outcomes = Callable[[list[Vector]], list[int]]


def disagreement(judge: Judge, group: Group) -> str:
    """How a form that a search would use, or `group`, contradicts the reference, or ""."""
    code, decoder = judge.code, judge.decoder
    reference = ReferenceBackend(code, decoder)
    for noun, outcomes in _other_forms(judge):
        for errors in _probes(code):
            expected = reference.judge(Errors.of(errors)).outcomes.tolist()
            for error, wanted, got in zip(errors, expected, outcomes(errors), strict=True):
                if got != wanted:
                    return (
                        f'on "{format_error(code, error)}" the reference of {decoder.spec} gives '
                        f"{Outcome(wanted)} but its {noun} gives {Outcome(got)}. Make them agree"
                    )
    if group.reduces and (pair := _asymmetry(judge, group)):
        first, second = (format_error(code, error) for error in pair)
        return (
            f'{decoder.spec} treats "{first}" and "{second}" differently, so the symmetry that it '
            f"declares is false. Remove the declaration, or use {option_name('symmetry', False)}"
        )
    return ""


def _probes(code: Code) -> Iterator[list[Vector]]:
    """Batches of single faults, then of heavier errors, until the time is up."""
    errors = [{fault: 1} for fault in range(min(code.num_faults, _SINGLES))]
    if code.num_faults > _SINGLES:
        errors = list(islice(probe_errors(code, 1), _SINGLES))
    errors += islice(probe_errors(code, min(code.num_faults, _HEAVIEST)), _RANDOM)
    yield [{}, *errors[:_BATCH]]  # not timed, since it may compile
    deadline = time.monotonic() + _SECONDS
    for start in range(_BATCH, len(errors), _BATCH):
        if time.monotonic() < deadline:
            yield errors[start : start + _BATCH]


def _other_forms(judge: Judge) -> Iterator[tuple[str, _Outcomes]]:
    """The name of each form beside the reference, and a function that judges errors by it."""
    from ...decoders.forms.model_kernel import lowered_kernel

    code, decoder = judge.code, judge.decoder

    def by(source: Callable[[Errors], Judged]) -> _Outcomes:
        return lambda errors: source(Errors.of(errors)).outcomes.tolist()

    if decoder.offers("kernel"):
        yield "kernel", by(judge)
    if decoder.has_model and decoder.model_size(code) <= MAX_LOWERED_GATES:
        with closing(backend_for(code, lowered_kernel(code, decoder))) as model:
            yield "model", by(model.judge)
        if residue := _by_residue(code, decoder):
            yield "residue model", residue
    if decoder.offers("rule_table"):
        rules = Renormalisation(rules=decoder.rule_table(code))
        yield "rule table", by(ReferenceBackend(code, rules).judge)


def _by_residue(code: Code, decoder: Decoder) -> _Outcomes | None:
    from ...decoders.forms.model import input_wires

    circuit = Circuit()
    flipped = decoder.residue_model(
        code, circuit, input_wires(circuit, code.modulus, code.num_faults)
    )
    if flipped is None:
        return None
    evaluate = evaluator(circuit, flipped)

    def outcome(error: Vector) -> Outcome:
        values = [error.get(fault, 0) for fault in range(code.num_faults)]
        return Outcome.LOGICAL if any(evaluate(values)) else Outcome.CORRECTED

    return lambda errors: [outcome(error) for error in errors]


def _asymmetry(judge: Judge, group: Group) -> tuple[Vector, Vector] | None:
    """Two errors that the group takes for alike, and whose outcomes say otherwise."""
    modulus, rng = judge.code.modulus, np.random.default_rng(0)
    for errors in _probes(judge.code):
        for error in filter(None, errors):
            if group.symmetry.scaling:
                factor = int(rng.integers(2, modulus))
                scaled = {fault: value * factor % modulus for fault, value in error.items()}
                if len(set(judge(Errors.of([error, scaled])).outcomes.tolist())) > 1:
                    return error, scaled
            if group.order > 1 and (modulus - 1) ** len(error) <= _MOST_VALUES:
                images = group.orbit(np.array(list(error), np.int32), group.order)
                chosen = rng.choice(len(images), min(len(images), _IMAGES), replace=False)
                if other := _unlike(judge, list(error), images[chosen].tolist()):
                    return error, dict.fromkeys(other, 1)
    return None


def _unlike(judge: Judge, support: list[int], images: list[list[int]]) -> list[int] | None:
    """An image of a support whose errors, over all their values, have other outcomes."""
    values = np.array(list(product(range(1, judge.code.modulus), repeat=len(support))), np.int16)
    supports = np.array([support, *images], np.int32)
    errors = Errors(supports.repeat(len(values), axis=0), np.tile(values, (len(supports), 1)))
    own = errors.take(slice(len(values)))
    if judge.symmetry.conditional and judge.backend.asymmetric(own).any():
        return None
    outcomes = np.sort(judge(errors).outcomes.reshape(len(supports), -1), axis=1)
    unlike = np.flatnonzero((outcomes[1:] != outcomes[0]).any(axis=1))
    return images[unlike[0]] if len(unlike) else None
