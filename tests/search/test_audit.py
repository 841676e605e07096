"""A bound is tried on the real decoder, and a witness has no fault that it could spare."""

import time

import numpy as np
import pytest

from qradius import InternalError, radius
from qradius.search import radius as radius_search
from qradius.search.engines import registry
from qradius.search.engines.base import Advance, Engine

RING = "ring:9"


def majority(syndrome):
    flips = np.cumsum(syndrome) % 2
    return flips if 2 * flips.sum() < len(flips) else 1 - flips


def misbehaving(answer):
    """A decoder of radius 4, but for chains of three faults or more, where it calls `answer`."""

    def build(code):
        checks = code.checks.toarray()

        def decode(syndrome):
            best = min(
                (np.roll(majority(syndrome), shift) for shift in range(code.num_faults)),
                key=lambda flips: (checks @ flips % 2 != syndrome).any(),
            )
            is_long_chain = syndrome.sum() == 2 and best.sum() >= 3
            return answer(best) if is_long_chain else best

        return decode

    return build


def overflow(correction):
    raise OverflowError("the region is too large")


@pytest.fixture
def register(monkeypatch):
    """Adds the engine "ideal", which argues about a perfect decoder and never runs the real one."""
    monkeypatch.setattr(registry, "_ENGINES", dict(registry._ENGINES))

    def made(advance, **members):
        members = {
            "name": "ideal",
            "bound": lambda self, limit: advance,
            "hardest": lambda self, cleared: [dict.fromkeys(range(cleared), 1)],
        } | members
        registry.register_engine(type("Ideal", (Engine,), members))

    return made


PERFECT = Advance(4, dict.fromkeys(range(5), 1))


def test_a_sound_bound_passes(register):
    register(PERFECT)
    result = radius(RING, misbehaving(lambda best: best), jobs=1)
    assert (result.claim, result.verdict, result.engine) == ("radius 4", "proved", "ideal")


def test_a_crash_within_the_bound_is_the_failure(register):
    register(PERFECT)
    result = radius(RING, misbehaving(overflow), jobs=1)
    assert (result.claim, result.verdict, result.witness.kind) == ("radius 2", "proved", "crash")
    assert any("ideal engine's bound is not used" in note for note in result.notes)


def test_without_the_audit_that_bound_would_be_called_proved(register, monkeypatch):
    register(PERFECT)
    monkeypatch.setattr(radius_search, "audit", lambda engine, cleared: None)
    monkeypatch.setattr(radius_search, "shrink", lambda *_, **__: ())
    assert radius(RING, misbehaving(overflow), jobs=1).claim == "radius 4"


def test_a_wrong_class_within_the_bound_gives_no_verdict(register):
    register(PERFECT)
    with pytest.raises(InternalError, match=r"cleared weight 4, but .* wrong"):
        radius(RING, misbehaving(lambda best: 1 - best), jobs=1)


def test_a_witness_loses_the_faults_that_it_can_spare(register):
    register(Advance(1, dict.fromkeys(range(8), 1)))
    result = radius(RING, "lookup", max_weight=1, jobs=1)
    assert (result.lower, result.upper, result.witness.weight) == (1, 4, 5)


def test_the_timeout_covers_an_engine_that_is_slow_to_say_whether_it_serves(register):
    register(PERFECT, why_not=classmethod(lambda cls, task: time.sleep(3600)))
    result = radius(RING, "lookup", engine="ideal", timeout=0.2, jobs=1)
    assert (result.claim, result.verdict) == ("radius unknown", "unknown")
    assert "timeout" in result.reason
