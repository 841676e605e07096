"""Honest certificates hold. Forged ones, with every hash made consistent, are rejected."""

import hashlib
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, run, surface_circuit

from qradius.codes import InputError
from qradius.proofs import certificate as storage
from qradius.search import planner
from qradius.search.engines import sat
from qradius.search.engines.enumeration import EnumerationEngine
from qradius.verify import check, growth, radius, verify

KINDS = ("sat", "chain", "enumerate", "smt")


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    for engine in KINDS:
        radius(
            "toric:8" if engine == "smt" else "toric:16",
            "rg",
            engine=engine,
            certificate=folder / engine,
        )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sat, "CONFLICT_BUDGET", 1)
        radius(
            "toric:8", "rg", engine="sat", certificate=folder / "cubes", checkpoint=folder / "db"
        )
    growth("toric", "rg", certificate=folder / "growth")
    return folder


@pytest.fixture
def forge(honest, tmp_path):
    def forged(kind, change):
        folder = shutil.copytree(honest / kind, tmp_path / "forged")
        manifest = json.loads((folder / "certificate.json").read_text())
        change(manifest, folder)
        for name in manifest["files"]:
            if (folder / name).exists():
                manifest["files"][name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()
        (folder / "certificate.json").write_text(json.dumps(manifest))
        result = check(folder)
        assert result.verdict == "refuted"
        return result.reason

    return forged


@pytest.mark.parametrize("kind", [*KINDS, "cubes", "growth"])
def test_honest_certificates_hold(honest, kind):
    result = check(honest / kind)
    assert result.verdict == "proved"
    assert ("run again" in result.evidence) == (kind in ("enumerate", "smt"))


def raise_radius(manifest, folder):
    manifest["claim"].update(lower=manifest["claim"]["lower"] + 1, upper=None)
    manifest["witness"] = None


@pytest.mark.parametrize(
    ("kind", "reason"),
    [
        ("sat", "proof"),
        ("cubes", "proof"),
        ("chain", "clear weights below 3"),
        ("enumerate", "lighter failure"),
        ("smt", "lighter failure"),
    ],
)
def test_a_raised_radius_is_rejected(forge, kind, reason):
    assert reason in forge(kind, raise_radius)


@pytest.mark.parametrize("kind", [*KINDS, "growth"])
def test_another_decoder_is_rejected(forge, kind):
    def change(manifest, folder):
        manifest["decoder"]["options"]["skip"] = "2"
        manifest["witness"] = None
        manifest["claim"].pop("upper", None)

    assert forge(kind, change)


def steps(folder):
    return [step + b"\0" for step in (folder / "proof-0.drup").read_bytes().split(b"\0")[:-1]]


def without_a_needed_step(proof):
    lemmas = [n for n, step in enumerate(proof) if step[:1] == b"a"]
    dropped = set(lemmas[len(lemmas) // 2 :: 7])
    return [step for n, step in enumerate(proof) if n not in dropped]


@pytest.mark.parametrize(
    ("tamper", "reason"),
    [
        (without_a_needed_step, "does not follow"),
        (lambda proof: [b"a\x04\0", *proof[1:]], "step 1 of the proof does not follow"),
        (lambda proof: proof[: len(proof) // 2], "ends before"),
        (lambda proof: [*proof[:100], proof[100][:-1]], "cut short"),
        (lambda proof: [b"a\0"], "does not follow"),
        (lambda proof: [], "ends before"),
    ],
    ids=["dropped", "altered", "truncated", "cut in a step", "only the empty clause", "empty"],
)
def test_a_tampered_proof_is_rejected(forge, tamper, reason):
    assert reason in forge(
        "sat",
        lambda _, folder: (folder / "proof-0.drup").write_bytes(b"".join(tamper(steps(folder)))),
    )


def test_a_missing_cube_is_rejected(forge):
    assert "no cube covers" in forge(
        "cubes", lambda manifest, _: manifest["evidence"]["cubes"].pop()
    )


@pytest.mark.parametrize("kind", ["chain", "growth"])
@pytest.mark.parametrize("shift", [-1, 1])
def test_a_shifted_table_entry_is_rejected(forge, kind, shift):
    def change(manifest, folder):
        tables = dict(np.load(folder / "tables.npz"))
        # A cost above what the potentials support, or a potential below the costs it supports.
        table = tables["costs"][1] if shift > 0 else tables["potentials"][0]
        lowest = table[table > 0].min()
        table[table == lowest] += shift * tables["unit"]
        np.savez(folder / "tables.npz", **tables)

    assert forge(kind, change)


@pytest.mark.parametrize(
    ("kind", "change", "reason"),
    [
        ("sat", lambda m, _: m["witness"].update(indices=[0, 100, 200]), "corrects the witness"),
        (
            "sat",
            lambda m, _: m["witness"].update(indices=[0, 1, 10**9]),
            "not an error of this code",
        ),
        ("sat", lambda m, _: m["witness"].update(kind="hang"), "fails as logical"),
        ("sat", lambda m, _: m["claim"].update(lower=3, upper=3), "upper bound"),
        ("sat", lambda m, _: m["claim"].update(lower=3), "forbids"),
        ("sat", lambda m, _: m["claim"].update(lower="2"), "'lower'"),
        ("sat", lambda m, _: m["evidence"].update(kind="none"), "cannot clear"),
        ("sat", lambda m, _: m["evidence"].update(cubes=[]), "no cube covers"),
        ("sat", lambda m, _: m["evidence"].update(cubes=[[10**9]]), "does not have"),
        ("sat", lambda m, _: m["evidence"].update(symmetry=False), "proof"),
        ("sat", lambda m, _: m["code"].update(spec="/etc/passwd"), "code is not valid"),
        ("sat", lambda m, _: m["decoder"].update(options=3), "malformed"),
        ("sat", lambda m, _: m["files"].update({"../secret.drup": ""}), "plain file name"),
        ("chain", lambda m, _: m["files"].clear(), "lacks"),
        ("chain", lambda _, folder: (folder / "tables.npz").write_text("junk"), "cannot be read"),
        ("growth", lambda m, _: m["claim"].update(factor="3"), "something other"),
    ],
)
def test_other_forgeries_are_rejected_with_the_reason(forge, kind, change, reason):
    assert reason in forge(kind, change)


def test_a_link_out_of_the_folder_is_not_followed(forge, honest):
    def change(manifest, folder):
        (folder / "proof-0.drup").unlink()
        (folder / "proof-0.drup").symlink_to(honest / "sat/proof-0.drup")

    assert "link" in forge("sat", change)


def test_damage_is_caught_by_the_hash_and_exits_1(honest, tmp_path):
    folder = shutil.copytree(honest / "sat", tmp_path / "damaged")
    (folder / "proof-0.drup").write_bytes(b"")
    status, out, _ = run("check", folder)
    assert status == 1
    assert "does not match its hash" in out


def test_a_users_decoder_runs_only_when_it_is_passed(tmp_path):
    source, marker = tmp_path / "mine.py", tmp_path / "ran"
    source.write_text(
        (ROOT / "examples/bit_flip.py").read_text() + f"open({str(marker)!r}, 'w').close()\n"
    )
    radius("ring:9", f"{source}:BitFlip", engine="sat", certificate=tmp_path / "c")
    marker.unlink()
    status, _, complaint = run("check", tmp_path / "c")
    assert (status, marker.exists()) == (2, False)
    assert "--decoder" in complaint
    assert check(tmp_path / "c", f"{source}:BitFlip").verdict == "proved"
    assert "another decoder" in check(tmp_path / "c", f"{source}:BitFlip:rounds=1").reason


@pytest.mark.long
def test_a_certificate_holds_its_own_code(tmp_path):
    surface_circuit(3).to_file(tmp_path / "memory.stim")
    assert verify(tmp_path / "memory.stim", "pymatching", 1, certificate=tmp_path / "c").verdict
    (tmp_path / "memory.stim").unlink()
    assert check(tmp_path / "c", "pymatching").claim == "radius at least 1"


def test_non_degenerate_and_refuted_claims_are_certified(tmp_path):
    radius("toric:9", "minsum", non_degenerate=True, certificate=tmp_path / "a")
    verify("toric:8", "rg:skip=2", 3, engine="sat", certificate=tmp_path / "b")
    results = [check(tmp_path / name) for name in "ab"]
    assert [(r.verdict, r.claim) for r in results] == [
        ("proved", "non-degenerate radius 3"),
        ("proved", "radius 0"),
    ]


def test_a_folder_is_written_whole_or_not_at_all(tmp_path, monkeypatch):
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken/notes").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        radius("toric:4", "rg", certificate=tmp_path / "taken")

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(storage.os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        radius("toric:4", "rg", certificate=tmp_path / "new")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


def test_the_checker_loads_no_solver_and_no_search(honest):
    program = f"""
import pathlib, sys
from qradius.proofs import certificate, registry
content = certificate.read_certificate(pathlib.Path({str(honest / "sat")!r}))
checker = registry.checker_for(content.evidence)
claim = checker.read(content, None)
barred = "pysat", "pysolvers", "z3", "qradius.search"
print(checker.check(content, claim, True), [name for name in barred if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "None []\n"


def test_an_outside_checker_agrees_on_the_export(tmp_path):
    import dratify

    radius("toric:8", "rg", engine="sat", certificate=tmp_path / "c")
    assert check(tmp_path / "c", export=tmp_path / "out").verdict == "proved"
    formula = dratify.parse_dimacs((tmp_path / "out/0.cnf").read_text())
    lines = (tmp_path / "out/0.drup").read_text().splitlines(keepends=True)
    assert dratify.check_proof(formula, "".join(lines)).ok
    assert not dratify.check_proof(formula, "".join([*lines[:5], "0\n"])).ok


def edited(folder, change):
    manifest = json.loads((folder / "certificate.json").read_text())
    change(manifest)
    (folder / "certificate.json").write_text(json.dumps(manifest))
    return folder


def test_no_evidence_clears_no_weight(forge):
    def change(manifest, _):
        manifest |= {"evidence": {"kind": "none"}, "witness": None}
        manifest["claim"] |= {"lower": 1, "upper": None}

    assert "cannot clear weight 1" in forge("chain", change)


def test_a_radius_of_0_is_rejected_if_the_decoder_fails_with_no_error(tmp_path):
    def restless(code):
        return lambda syndrome: np.eye(code.num_faults, dtype=int)[0]

    def change(manifest):
        manifest |= {"witness": None, "claim": manifest["claim"] | {"lower": 0, "upper": None}}

    assert radius("ring:5", restless, certificate=tmp_path / "c").upper == -1
    assert "no error at all" in check(edited(tmp_path / "c", change), restless).reason


def test_a_degenerate_witness_does_not_bound_a_non_degenerate_radius(tmp_path):
    radius("toric:5", "minsum", certificate=tmp_path / "c")
    edited(tmp_path / "c", lambda manifest: manifest["claim"].update(non_degenerate=True))
    assert "is degenerate" in check(tmp_path / "c").reason


def test_a_rerun_that_cannot_end_proves_nothing(honest, monkeypatch):
    monkeypatch.setattr(planner, "HOPELESS", 0)
    result = check(honest / "enumerate")
    assert result.verdict == "unknown" and "years" in result.reason


def test_a_rerun_leaves_out_the_symmetry_on_request(honest, monkeypatch):
    seen, search = [], EnumerationEngine.search
    monkeypatch.setattr(
        EnumerationEngine,
        "search",
        lambda self, weight: seen.append(self.task.group.order) or search(self, weight),
    )
    assert check(honest / "enumerate", symmetry=False).verdict
    assert set(seen) == {1}


def test_a_formula_from_a_later_release_is_not_taken_for_ours(honest, tmp_path):
    folder = shutil.copytree(honest / "sat", tmp_path / "c")
    edited(folder, lambda manifest: manifest["evidence"].update(formula_version=99))
    with pytest.raises(InputError, match="formula version 99"):
        check(folder)
