"""A headline, its JSON and its certificate state one claim, and no more than was established."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from support import COMMAND, ROOT, run, run_json

from qradius import InputError, MachineError, check, count, growth, radius, threshold, verify
from qradius.codes import from_matrices, ring
from qradius.proofs.chain.bounds import rounded_down
from qradius.search.engines import sat
from qradius.verify import Growth


def test_a_condition_stays_in_the_headline_when_nothing_fails(tmp_path):
    result = radius("toric:2", "lookup", non_degenerate=True, certificate=tmp_path / "c")
    assert count("toric:2", "lookup", 1).failures > 0
    assert result.headline() == "no non-degenerate error of any weight fails, proved"
    assert check(tmp_path / "c").claim == result.to_json()["claim"] == result.claim


@pytest.mark.parametrize("non_degenerate", [False, True])
@pytest.mark.parametrize(
    "ask",
    [
        lambda **given: radius("toric:5", "minsum", **given),
        lambda **given: radius("toric:5", "blowup", max_weight=1, **given),
        lambda **given: verify("toric:4", "rg", 1, engine="sat", **given),
        lambda **given: verify("toric:4", "rg", 3, symmetry=False, **given),
        lambda **given: verify("toric:4", "rg", 0, engine="enumerate", **given),
    ],
)
def test_result_certificate_and_check_agree(ask, non_degenerate, tmp_path):
    result = ask(non_degenerate=non_degenerate, certificate=tmp_path / "c")
    stored, checked = (
        json.loads((tmp_path / "c/certificate.json").read_text()),
        check(tmp_path / "c"),
    )
    assert checked.verdict and checked.claim == result.to_json()["claim"]
    assert list(checked.assumptions) == result.to_json()["assumptions"] == stored["assumptions"]
    for text in (result.headline(), checked.claim):
        assert ("non-degenerate" in text) == non_degenerate


def test_a_symmetry_is_listed_only_where_it_is_used():
    for on in (True, False):
        for result in (
            radius("toric:5", "minsum", symmetry=on),
            count("toric:5", "minsum", 1, symmetry=on),
        ):
            assert any("symmetry" in each for each in result.assumptions) == on


def test_a_renamed_matrix_is_not_taken_for_the_family(tmp_path):
    code = from_matrices(ring(9).checks, logicals=ring(9).logicals)
    radius(code, "lookup", certificate=tmp_path / "c")
    path = tmp_path / "c/certificate.json"
    manifest = json.loads(path.read_text())
    manifest["code"]["name"] = "toric:5"
    path.write_text(json.dumps(manifest))

    status, out, _ = run("check", tmp_path / "c")
    assert status == 0 and "toric:5" not in out.splitlines()[0]
    assert f"9 faults, 9 checks, fingerprint {code.fingerprint[:16]}" in out
    assert run_json("check", tmp_path / "c")[1]["code"] != "toric:5"
    status, out, _ = run("check", tmp_path / "c", "--code", "toric:5")
    assert status == 1 and "another code than toric:5" in out
    assert check(tmp_path / "c", code=code).subject == f"lookup on {code.name}"


def test_the_code_to_compare_with_takes_its_options(tmp_path):
    hx, hz = (ROOT / "examples" / name for name in ("hx.csv", "hz.csv"))
    radius(hx, "lookup", stabilizers=hz, certificate=tmp_path / "c")
    assert run("check", tmp_path / "c", "--code", hx, "--stabilizers", hz)[0] == 0
    assert run("check", tmp_path / "c", "--code", hx)[0] == 1
    assert run("check", tmp_path / "c", "--stabilizers", hz)[0] == 2


def test_a_bound_on_growth_is_rounded_down():
    for exponent in np.random.default_rng(0).random(200).tolist():
        assert exponent - 1e-4 < float(rounded_down(exponent)) <= exponent
    assert "d^0.4338," in Growth(code="", decoder="", exponent=0.43387).headline()
    assert "d^0.5," in growth("ring", "rg").headline()


def test_a_proof_that_does_not_check_is_not_delivered(tmp_path, monkeypatch):
    whole = sat.raw_proof
    monkeypatch.setattr(sat, "raw_proof", lambda solver: whole(solver)[:200])
    with pytest.raises(MachineError, match="does not check"):
        radius("toric:16", "rg", engine="sat", certificate=tmp_path / "c")
    assert not list(tmp_path.iterdir())


def test_a_limit_on_file_sizes_gives_no_certificate(tmp_path):
    command = [*COMMAND, "radius", "toric:16", "rg", "--engine", "sat", "--certificate", "c"]
    limited = ["bash", "-c", 'ulimit -f 60; exec "$@"', "bash", *command]
    done = subprocess.run(limited, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "no certificate" in done.stderr


@pytest.mark.parametrize("condition", ["non_degenerate", "split"])
def test_a_checkpoint_does_not_serve_a_question_with_another_condition(condition, tmp_path):
    count("toric:4", "minsum", 2, checkpoint=tmp_path / "s.db")
    with pytest.raises(InputError, match="another question"):
        count("toric:4", "minsum", 2, checkpoint=tmp_path / "s.db", **{condition: True})


def test_a_sweep_is_proved_only_if_every_size_is():
    status, report = run_json("sweep", "toric", "lookup", "--sizes", "2,4", "--max-weight", 1)
    assert [row["verdict"] for row in report["radii"]] == ["proved", "unknown"]
    assert (status, report["verdict"]) == (3, "unknown")


def test_an_estimate_that_was_cut_short_exits_3():
    assert run("sample", "toric:4", "rg", "--p", 0.1, "--timeout", 1e-6)[0] == 3


def test_a_name_cannot_steer_the_terminal_or_a_spreadsheet(tmp_path):
    (path := tmp_path / "\x1b[2J.csv").write_text("1,1,0\n0,1,1\n")
    out = run("distance", path)[1]
    assert "\x1b" not in out and r"\x1b[2J" in out
    sampled = threshold("toric", "rg", [2, 4], [0.1, 0.2, 0.3], 5)
    assert ",'=1+1," in replace(sampled, decoder="=1+1").to_csv()
