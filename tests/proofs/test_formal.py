"""The Coq theorem is about our decoder, and the script that checks it can fail.

Only the definitions are compiled here. `bash proofs/formal/check` builds the proofs.
"""

import ast
import shutil
import subprocess
from itertools import product

import pytest
from support import ROOT, random_errors

from qradius.codes import toric
from qradius.decoders import Renormalisation, outcome_of
from qradius.proofs.chain import check_induction
from qradius.search.chain import find_induction

pytestmark = pytest.mark.skipif(
    shutil.which("coqc") is None, reason="needs Coq, which `bash .ci/formal` installs"
)

FORMAL = ROOT / "proofs" / "formal"

# Sites and edges are numbered as `toric` numbers them. Coq prints machine integers fastest.
PREAMBLE = """
From Coq Require Import List ZArith.
From Coq Require Uint63.
From Radius Require Import Statement.
Import ListNotations.
Set Printing Depth 1000000.
Definition site d (u : vertex) := (snd u mod d) * d + fst u mod d.
Definition index d a := 2 * site d (tail a) + match a with h _ _ => 0 | v _ _ => 1 end.
Definition upto d := map Z.of_nat (seq 0 (Z.to_nat d)).
Definition lit_sites d e := map (site d) (filter (syndrome d e) (list_prod (upto d) (upto d))).
Definition mask d e := fold_left (fun m a => Z.lxor m (Z.shiftl 1 (index d a))) e 0.
Fixpoint subsets (size : nat) : list (list bool) :=
  match size with
  | O => [[]]
  | S n => flat_map (fun first => map (cons first) (subsets n)) [false; true]
  end.
"""


@pytest.fixture(scope="module")
def in_coq(tmp_path_factory):
    """Has Coq compute a term made of lists, tuples and integers, and returns it as Python's."""
    folder = tmp_path_factory.mktemp("coq")

    def coqc(name):
        command = ["coqc", "-q", "-Q", ".", "Radius", name]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def compute(term):
        (folder / "Query.v").write_text(f"{PREAMBLE}Eval vm_compute in ({term}).\n")
        value = coqc("Query.v").partition("=")[2].rpartition(":")[0]
        return ast.literal_eval(value.strip().replace(";", ",").replace("%uint63", ""))

    shutil.copy(FORMAL / "Statement.v", folder)
    coqc("Statement.v")
    return compute


def as_coq(code, error):
    edges = (code.locate(fault) for fault in error)
    return "[" + "; ".join(f"{'hv'[axis]} {x} {y}" for axis, (x, y) in edges) + "]"


def modulo_two(indices):
    odd = set()
    for index in indices:
        odd ^= {index}
    return odd


@pytest.mark.parametrize("k", [1, 2])
def test_the_decoders_agree_on_every_syndrome(in_coq, k):
    code = toric(2**k)
    decode = Renormalisation().reference(code)
    # The last site is lit when the others need it for an even number.
    masks = in_coq(f"""
        map (fun bits => let all := bits ++ [parity id bits] in
               let s u := nth (Z.to_nat (site {code.side} u)) all false in
               Uint63.of_Z (mask {code.side} (decode {k} s)))
            (subsets {code.num_checks - 1})""")
    for bits, mask in zip(product((0, 1), repeat=code.num_checks - 1), masks, strict=True):
        syndrome = {site: 1 for site, bit in enumerate((*bits, sum(bits) % 2)) if bit}
        assert mask == sum(1 << edge for edge in decode(syndrome).correction), syndrome


@pytest.mark.parametrize(
    ("k", "count", "heaviest"), [(1, 20, 8), (3, 60, 30), (4, 12, 70), (5, 2, 90)]
)
def test_syndromes_corrections_and_cuts_agree_on_seeded_errors(in_coq, k, count, heaviest):
    code = toric(2**k)
    decode = Renormalisation().reference(code)
    errors = random_errors(code, count, heaviest, seed=k)
    answers = in_coq(f"""
        let d := side {k} in
        map (fun e => let c := correction {k} e in
               (weight e, lit_sites d e, map (index d) c,
                map (fun cut => Z.b2z (parity (cut d) (e ++ c))) [wraps_x; wraps_y]))
            [{"; ".join(as_coq(code, error) for error in errors)}]""")
    for error, (weight, lit, correction, cuts) in zip(errors, answers, strict=True):
        decoding = decode(code.syndrome(error))
        residue = sorted(modulo_two([*error, *decoding.correction]))
        assert weight == len(error)
        assert set(lit) == set(code.syndrome(error))
        assert modulo_two(correction) == set(decoding.correction)
        assert cuts == (code.logicals.toarray()[:, residue].sum(axis=1) % 2).tolist()
        assert any(cuts) == bool(outcome_of(code, error, decoding))
    if count >= 20:
        assert len({tuple(cuts) for *_, cuts in answers}) == 4, "some outcome is never compared"


def test_the_proved_weights_are_those_of_the_chain_engine(in_coq):
    table = Renormalisation().table(toric(2))
    growth = check_induction(table, find_induction(table))
    assert in_coq("map lightest_failure (seq 1 40)") == [growth.bound(k) for k in range(1, 41)]


def test_the_fractal_error_fails_in_the_reference(in_coq):
    """The construction of docs/formal.md, which Fractal.v proves to fail at every size."""
    smallest = {1: [(0, 0)], 2: [(0, 0), (2, 0)], 4: [(4, 3), (6, 3), (8, 4)]}

    def fractal(k):
        return smallest.get(k) or [
            (4 * x + dx, 4 * y + dy) for x, y in fractal(k - 2) for dx, dy in ((2, 1), (4, 2))
        ]

    for k, weight in enumerate(in_coq("map lightest_failure (seq 1 12)"), 1):
        code = toric(2**k)
        error = {code.edge(0, tail): 1 for tail in fractal(k)}
        assert len(error) == weight
        assert outcome_of(code, error, Renormalisation().reference(code)(code.syndrome(error)))


HONEST = "Theorem all_claims : claims. Proof. reflexivity. Qed."


@pytest.mark.parametrize(
    ("proof", "complaint"),
    [
        (HONEST, None),
        ("Theorem all_claims : claims. Proof. exact I. Qed.", "Coq rejects Theorems.v"),
        ("Theorem all_claims : claims. Admitted.", "has assumptions"),
        ("Axiom given : claims. Definition all_claims := given.", "has assumptions"),
        (f"Lemma unused : False. Admitted. {HONEST}", "assumed or admitted"),
        ("Definition claims := True. Definition all_claims : claims := I.", "does not prove"),
        (
            "Unset Guard Checking. Fixpoint loop (n : nat) : claims := loop n. "
            "Definition all_claims := loop 0.",
            "has assumptions",
        ),
    ],
    ids=["honest", "wrong", "admitted", "axiom", "unused", "another claim", "circular"],
)
def test_the_check_passes_only_a_whole_proof_of_the_statement(tmp_path, proof, complaint):
    shutil.copy(FORMAL / "check", tmp_path)
    (tmp_path / "Statement.v").write_text("Definition claims := 1 + 1 = 2.\n")
    (tmp_path / "Theorems.v").write_text(f"From Radius Require Import Statement.\n{proof}\n")
    done = subprocess.run(["bash", tmp_path / "check"], capture_output=True, text=True, timeout=600)
    assert (done.returncode == 0) == (complaint is None), done.stderr
    assert ("are proved" in done.stdout) == (complaint is None)
    assert complaint is None or complaint in done.stderr
