import json

import pytest
from support import failures

from qradius.codes import InputError, load_code, toric
from qradius.decoders import Renormalisation
from qradius.verify import assert_no_regression, assert_radius, compare, save_baseline


def test_counts_are_the_differences_of_the_failure_sets():
    code, old, new = toric(4), Renormalisation(), Renormalisation(1)
    before, after = (
        {tuple(e) for w in (1, 2) for e, _ in failures(code, d, w)} for d in (old, new)
    )
    result = compare(code, old, new, 2)
    assert (result.regressions, result.fixes) == (len(after - before), len(before - after))
    assert result.verdict == "refuted"
    assert result.witness.indices == min(after - before, key=lambda e: (len(e), e))
    assert result.fixed.indices in before - after


def test_a_variant_that_breaks_nothing_is_proved():
    result = compare("toric:7", "minsum", "blowup", 3)
    assert (result.verdict, result.regressions, result.fixes) == ("proved", 0, 294 + 26166)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("toric:4", "rg", "minsum"),
        ("toric:3,q=3", "hdrg", "lookup"),
        ("toric:4", "pymatching", "ldpc.unionfind"),
    ],
)
@pytest.mark.long
def test_a_baseline_stands_in_for_its_decoder(name, old, new, tmp_path):
    code, path = load_code(name), tmp_path / "old.json"
    assert save_baseline(code, old, 3, path).failures > 0
    live, saved = compare(code, old, new, 3, symmetry=False), compare(code, path, new)
    assert (saved.by_weight, saved.witness, saved.fixed) == (
        live.by_weight,
        live.witness,
        live.fixed,
    )
    assert compare(code, str(path), old).verdict == "proved"


def test_a_wrong_baseline_is_refused(tmp_path):
    path = tmp_path / "old.json"
    save_baseline("toric:4", "rg", 2, path)
    content = json.loads(path.read_text())
    for question, message in (
        (("toric:8", path, "rg"), "saved for toric:4"),
        (("toric:4", path, "rg", 3), "stops at weight 2"),
    ):
        with pytest.raises(InputError, match=message):
            compare(*question)
    for text, message in (
        (json.dumps(content | {"max_weight": 3}), "edited"),
        (json.dumps(content | {"version": 9}), "format 9"),
        ("[1]", "not a qradius baseline"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            compare("toric:4", path, "rg")
    with pytest.raises(InputError, match="not a qradius baseline"):
        save_baseline("toric:4", "rg", 2, path)
    assert path.read_text() == "[1]"


def test_the_assertions_show_the_witness_and_how_to_replay_it():
    assert assert_radius("toric:16", "rg", 2).lower == 2
    with pytest.raises(
        AssertionError, match=r"qradius decode toric:5 minsum --error 'h\(0,0\) v\(0,0\)'"
    ):
        assert_radius("toric:5", "minsum", 2)
    with pytest.raises(AssertionError, match=r"(?s)breaks 150.*verify.decode\(code, decoder"):
        assert_no_regression(toric(5), "blowup", "minsum", 2)
    with pytest.raises(AssertionError, match="timeout"):
        assert_radius("toric:64", "rg", 5, engine="sat", timeout=0.2)
