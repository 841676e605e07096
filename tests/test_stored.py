"""Files that released versions wrote still open. Add to `stored`, and never regenerate it."""

import shutil

import pytest
from support import ROOT

from qradius.decoders import Decoding, Symmetry
from qradius.decoders.fingerprint import fingerprint
from qradius.search.engines.enumeration import Enumeration
from qradius.search.execution import shards
from qradius.verify import check, claims, compare, count

STORED = ROOT / "tests/stored"


@pytest.mark.parametrize(
    "manifest", sorted(STORED.glob("*/certificate.json")), ids=lambda path: path.parent.name
)
def test_a_stored_certificate_holds(manifest):
    result = check(manifest.parent)
    assert (result.verdict, result.reason) == ("proved", "")


def test_a_stored_checkpoint_resumes_without_decoding(tmp_path, monkeypatch):
    monkeypatch.setattr(Enumeration, "run", None)
    monkeypatch.setattr(shards, "_replay_some", lambda *_: None)
    path = shutil.copy(STORED / "checkpoint.db", tmp_path)
    assert count("toric:5", "minsum", 2, checkpoint=path).failures == 150


def test_a_stored_baseline_compares():
    result = compare("toric:4", STORED / "baseline.json", "rg")
    assert (result.verdict, result.fixes, result.complete_to) == ("proved", 0, 2)


def test_a_stored_claim_file_runs():
    assert [claim.verdict for claim in claims(STORED / "claims.toml").claims] == [
        "proved",
        "refuted",
    ]


def test_a_decoder_that_holds_our_objects_keeps_the_hash_that_was_released():
    released = "1b29520d93e03173be95bdf44588ff2000ca2f829af26312ca77bada59f63227"
    assert fingerprint([Symmetry(translations=True), Decoding({1: 1})]) == released
