"""A discarded error is counted, is no failure, and is a condition of every claim."""

import json
from functools import partial
from math import comb

import numpy as np
import pytest
import sinter
from support import ROOT, run

from qradius import assert_no_regression, assert_radius, claims
from qradius.decoders import DISCARD, Decoder, Decoding
from qradius.verify import (
    check,
    compare,
    count,
    decode,
    find,
    radius,
    sample,
    save_baseline,
    verify,
)

RING = "ring:7"
STORED = ROOT / "tests/stored/users"


def guess(syndrome):
    flips = np.cumsum(syndrome) % 2
    return flips if 2 * flips.sum() < len(flips) else 1 - flips


def trusting(most):
    """Corrects up to `most` faults. It discards up to weight 6 - most, and fails beyond."""
    return lambda code: lambda s: guess(s) if guess(s).sum() <= most else DISCARD


def batched(code):
    def decode_many(syndromes):
        return list(map(trusting(1)(code), syndromes))

    decode_many.batched = True
    return decode_many


class ExtraByte(sinter.Decoder, sinter.CompiledDecoder):
    def __init__(self, code):
        self.logical = code.logicals.toarray()[0]

    def compile_decoder_for_dem(self, *, dem):
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        shots = np.unpackbits(bit_packed_detection_event_data, 1, 7, bitorder="little")
        guesses = np.array([guess(shot) for shot in shots])
        return np.column_stack([guesses @ self.logical % 2, 128 * (guesses.sum(1) > 1)])


class AsAClass(Decoder):
    def reference(self, code):
        def answer(lit):
            flips = np.flatnonzero(guess([check in lit for check in range(7)])).tolist()
            return (
                Decoding(dict.fromkeys(flips, 1)) if len(flips) <= 1 else Decoding(discarded=True)
            )

        return answer


@pytest.mark.parametrize("decoder", [trusting(1), batched, lambda code: ExtraByte(code), AsAClass])
@pytest.mark.long
def test_each_way_to_discard_gives_the_same_claim(decoder):
    result = radius(RING, decoder)
    assert result.headline() == (
        "radius 5 under postselection (the lightest discarded error has weight 2), proved"
    )
    assert (result.discarded.indices, result.witness.weight) == ((0, 1), 6)
    counts = [count(RING, decoder, weight) for weight in (1, 2, 6)]
    assert [(each.failures, each.discarded) for each in counts] == [(0, 0), (0, 21), (7, 0)]
    assert counts[1].by_kind == {}
    assert "under postselection, and 21 are discarded" in counts[1].headline()


def test_the_condition_is_stated_exactly_where_the_claim_needs_it():
    assert verify(RING, trusting(1), 1).headline() == "radius at least 1 is proved"
    assert "under postselection" in verify(RING, trusting(1), 2).headline()
    assert radius(RING, trusting(-1)).claim.endswith("discarded error has weight 0)")
    assert count(RING, trusting(0), 1).discarded == 7


def test_a_discarded_error_is_no_witness():
    assert find(RING, trusting(1), budget=2000).witness.weight == 6
    assert decode(RING, trusting(1), [0, 1]).outcome == "discarded"


def test_sampling_leaves_discarded_shots_out_of_the_rate():
    result = sample(RING, trusting(1), 0.5, shots=4000)
    assert result.discarded / 4000 == pytest.approx(112 / 128, abs=0.03)
    assert result.rate == result.failures / (4000 - result.discarded)
    bounds = sample(RING, trusting(1), 0.5, shots=10, exact=7).proved
    assert (bounds.lower, bounds.upper) == pytest.approx((0.5, 0.5))


def test_comparisons_and_baselines_count_discards_apart(tmp_path):
    saved = save_baseline(RING, trusting(1), 4, tmp_path / "b.json")
    discarded = sum(comb(7, weight) for weight in (2, 3, 4))
    assert (saved.failures, saved.discarded) == (0, discarded)
    for old in (trusting(1), tmp_path / "b.json", STORED / "discards.json"):
        bolder = compare(RING, old, "lookup", 4)
        assert (bolder.regressions, bolder.fixes, bolder.old_discarded) == (35, 0, discarded)
    warier = compare(RING, "lookup", trusting(1), 4)
    assert (warier.regressions, warier.fixes, warier.discarded) == (0, 0, discarded)
    assert "under postselection" in warier.headline()


@pytest.mark.parametrize("most", [-1, 1])
@pytest.mark.parametrize("forged", [None, 1, 3, 9, "2"])
@pytest.mark.long
def test_a_certificate_holds_only_with_its_condition(most, forged, tmp_path):
    result = verify(RING, trusting(most), 3, certificate=tmp_path / "c")
    checked = check(tmp_path / "c", trusting(most))
    assert (checked.verdict, checked.claim) == ("proved", result.claim)
    manifest = json.loads((tmp_path / "c/certificate.json").read_text())
    del manifest["claim"]["discarded"]
    manifest["claim"] |= {} if forged is None else {"discarded": forged}
    (tmp_path / "c/certificate.json").write_text(json.dumps(manifest))
    assert check(tmp_path / "c", trusting(most)).verdict == "refuted"


def test_the_shell_draws_a_discard_and_reads_a_stored_certificate(tmp_path):
    name = f"{STORED}/wary.py:detect"
    status, out, _ = run("decode", "toric:3", name, "--error", "0", "--plot", tmp_path / "a.svg")
    assert (status, out.splitlines()[0].split()[-1]) == (0, "discarded")
    assert "Discarded" in (tmp_path / "a.svg").read_text()
    status, out, _ = run("check", STORED / "postselected", "--decoder", name)
    assert status == 0
    assert "under postselection" in out


DETECTING = """
from qradius.decoders import DISCARD

def detect(code):
    return lambda syndrome: DISCARD if syndrome.any() else [0] * code.num_faults
"""


@pytest.mark.long
def test_an_assertion_or_a_claim_must_name_the_condition(tmp_path):
    (tmp_path / "detecting.py").write_text(DETECTING)
    detect = f"{tmp_path}/detecting.py:detect"
    for asserted in (
        partial(assert_radius, "ring:5", detect, 2),
        partial(assert_no_regression, "ring:5", "lookup", detect, 2),
    ):
        with pytest.raises(AssertionError, match="postselected=True"):
            asserted()
        assert asserted(postselected=True).verdict

    checks = [
        f"check='radius'\ndecoder='{detect}'\nat_least=2",
        f"check='count'\ndecoder='{detect}'\nweight=1\nequals=0",
        f"check='no_regression'\nold='lookup'\nnew='{detect}'\nmax_weight=1",
    ]
    for condition, verdict in (("", "unknown"), ("postselected=true", "proved")):
        text = "".join(f"[[claim]]\nname='n'\ncode='ring:5'\n{c}\n{condition}\n" for c in checks)
        (tmp_path / "c.toml").write_text(text)
        assert {claim.verdict for claim in claims(tmp_path / "c.toml").claims} == {verdict}
