"""A true answer must not mislead: each condition that it depends on is said where it is read."""

import numpy as np
import pytest
import stim
from support import run, run_json

from qradius import check, compare, count, radius, sample
from qradius.codes import as_code


@pytest.mark.parametrize("exact", [None, 1])
def test_a_rate_that_replaces_a_circuits_priors_says_so(exact):
    result = sample("memory:3", "pymatching", 0.002, 100, exact=exact, jobs=1)
    assert "every fault's prior replaced by p = 0.002" in result.headline()
    assert any("memory:3,p=0.002" in note for note in result.notes)
    assert "replaced" not in sample("memory:3", "pymatching", None, 100, jobs=1).headline()
    assert "replaced" not in sample("ring:5", "lookup", 0.1, 100, exact=exact, jobs=1).headline()


def test_a_radius_that_is_not_known_is_called_unknown():
    def coin(code):
        return lambda syndrome: np.random.randint(2, size=code.num_faults)

    result = radius("ring:9", coin, jobs=1)
    assert (result.headline(), result.verdict) == ("radius unknown", "unknown")
    assert "-1" not in str(result)


def test_a_count_on_a_circuit_says_that_faults_are_merged():
    (note,) = (n for n in count("memory:3", "pymatching", 1, jobs=1).notes if "merged" in n)
    assert f"{as_code('memory:3').num_faults} here, where stim lists" in note
    assert not any("merged" in note for note in count("ring:5", "lookup", 1, jobs=1).notes)


def chain(*priors):
    effects = ["D0 L0", "D0 D1", "D1"]
    lines = (f"error({p}) {effect}" for p, effect in zip(priors, effects, strict=True))
    return stim.DetectorErrorModel("\n".join(lines))


def test_regressions_and_fixes_are_weighed_by_probability():
    code, stale = chain(0.001, 0.2, 0.2), chain(0.2, 0.2, 0.2)
    # A decoder that is built for `stale` explains D0 by one fault. The right one takes two.
    result = compare(code, "matching", "matching", 3, decoder_model=stale, jobs=1)
    assert (result.regressions, result.fixes) == (1, 1)
    assert result.regression_probability == pytest.approx(0.999 * 0.2 * 0.2)
    assert result.fix_probability == pytest.approx(0.001 * 0.8 * 0.8)
    assert "by probability it breaks 0.04 and mends 0.00064" in result.headline()
    assert compare("ring:5", "lookup", "minsum", 1, jobs=1).regression_probability is None


def test_check_compares_the_model_that_the_decoder_was_built_for(tmp_path):
    code, model, other = chain(0.1, 0.1, 0.1), chain(0.1, 0.1, 0.12), chain(0.1, 0.1, 0.13)
    radius(code, "matching", decoder_model=model, certificate=tmp_path / "own", jobs=1)
    assert as_code(model).fingerprint[:16] in str(check(tmp_path / "own", jobs=1))
    assert check(tmp_path / "own", decoder_model=model, jobs=1).verdict == "proved"
    rejected = check(tmp_path / "own", decoder_model=other, jobs=1)
    assert rejected.verdict == "refuted" and "another model" in rejected.reason

    radius(code, "matching", certificate=tmp_path / "plain", jobs=1)
    assert check(tmp_path / "plain", decoder_model=code, jobs=1).verdict == "proved"
    assert check(tmp_path / "plain", decoder_model=model, jobs=1).verdict == "refuted"


def test_counts_are_read_as_people_write_them():
    assert run_json("sample", "ring:3", "lookup", "--p", 0, "--shots", "1e3")[1]["shots"] == 1000
    assert sample("ring:3", "lookup", 0, 1e3, jobs=1).shots == 1000
    status, _, complaint = run("sample", "ring:3", "lookup", "--p", 0, "--shots", "1.5")
    assert status == 2 and "not a whole number" in complaint
    status, _, complaint = run("sample", "ring:3", "lookup", "--weight", "1:1000000000")
    assert status == 2 and "ring:3 has 3 faults" in complaint


def test_enumeration_names_the_same_causes_as_the_paths_engine():
    code = "memory:3,rounds=1"
    paths, listed = (count(code, "pymatching", 2, engine=e, jobs=1) for e in ("paths", "enumerate"))
    assert [row.cause for row in listed.causes] == [row.cause for row in paths.causes] != []
    assert [row.share for row in listed.causes] == pytest.approx([r.share for r in paths.causes])
