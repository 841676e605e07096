"""Users' rule tables: the file, the record, and the decoder's three forms on them."""

import json
import pickle
import random
from pathlib import Path

import pytest
from rule_tables import failures, random_table, varied_table

from qradius.codes import InputError, Torus, ring, toric
from qradius.decoders.outcome import Outcome, replay
from qradius.decoders.registry import decoder_from_record, load_decoder
from qradius.decoders.rg import LINE, PLANE, Renormalisation, RuleTable
from qradius.logic import Circuit
from qradius.logic.evaluate import evaluator

EXAMPLE = Path(__file__).parents[2] / "examples" / "rules.toml"
TEXT = EXAMPLE.read_text()
RING = "version = 1\ndimension = 1\nshifts = [[[1], [0]]]\n"


def test_the_example_is_the_papers_table():
    decoder = load_decoder(f"rg:rules={EXAMPLE}")
    assert decoder.table(toric(8)) == PLANE
    assert decoder == Renormalisation(rules=EXAMPLE) == Renormalisation(rules=PLANE)
    assert load_decoder(decoder.spec) == pickle.loads(pickle.dumps(decoder)) == decoder


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_editors_file_is_read(tmp_path, encoding, ending):
    path = tmp_path / "rules.toml"
    path.write_bytes(TEXT.replace("Zemor", "Zémor").replace("\n", ending).encode(encoding))
    assert Renormalisation(rules=path).rules == PLANE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("version = = 1", "not valid TOML.*line 1"),
        ("a = " + "[" * 5000, "not valid TOML"),
        (RING.replace("version = 1", ""), "has no 'version'"),
        (RING.replace("version = 1", "version = 2\nnew = 1"), "has version 2"),
        (RING.replace("dimension = 1", "dimension = 3"), "dimension must be 1"),
        (RING.replace("dimension = 1", "dimension = true"), "dimension must be 1"),
        (RING.replace("dimension = 1", "dimension = 2"), r"shift 1 has \[1\] for a point"),
        (RING.replace("shifts", "shift"), "Did you mean 'shifts'"),
        (RING.replace("[[[1], [0]]]", "7"), "shifts must be a list"),
        (RING.replace("[[[1], [0]]]", "[]"), r"0 shifts start at \[1\]"),
        (RING.replace("[[[1], [0]]]", "[[[1], [0]], [[3], [4]]]"), "2 shifts start"),
        (RING.replace("[[[1], [0]]]", "[[[0], [1]]]"), "already on the next lattice"),
        (RING.replace("[0]]]", "[2], [3]]]"), r"ends at \[3\]"),
        (RING.replace("[0]]]", "[4]]]"), "not neighbours"),
        (RING.replace("[0]]]", "[0.0]]]"), "whole numbers"),
        (RING.replace("[[1], [0]]", "[[101], [100]]"), "more than 64"),
        (RING + "[step]\npairs = []", "double brackets"),
        (RING + "[[step]]", "step 1 has no 'pairs'"),
        (RING + "step = [3]", "step 1 must have the key 'pairs'"),
        (RING + "[[step]]\npairs = [[[1], [2], [1]]]", "pair 1 of step 1 needs two different"),
        (RING + "[[step]]\npairs = [[[1], [2]], [[0], [-1]]]", "pairs 1 and 2 of step 1"),
        ("[[step]]\npairs = []\n" + RING, "above the first"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, text, message):
    path = tmp_path / "bad.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=f"bad.toml.*{message}"):
        Renormalisation(rules=path)


def test_bad_options_are_refused(tmp_path):
    for path in (tmp_path, tmp_path / "missing.toml"):
        with pytest.raises(InputError, match="cannot read"):
            Renormalisation(rules=path)
    with pytest.raises(InputError, match="needs the path"):
        load_decoder("rg:rules=")
    with pytest.raises(InputError, match="must be a RuleTable"):
        Renormalisation(rules={})
    with pytest.raises(InputError, match="skip must be 1 or 2"):
        Renormalisation(skip=3)
    with pytest.raises(InputError, match="runs on ring:d"):
        Renormalisation(rules=LINE).validate(toric(4))


def test_skip_leaves_out_a_step_of_the_users_table():
    table = RuleTable(1, [[], [], [[[1], [2]]]], [[[1], [0]]])
    assert Renormalisation(3, table).table(ring(4)).steps == ((), (), ())


def test_the_record_holds_the_table_and_not_its_file(tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text(TEXT)
    decoder = Renormalisation(1, path)
    stored = json.dumps(decoder.record())
    path.write_text(TEXT.replace("[[0, 1], [0, 2]],", ""))
    assert Renormalisation(1, path).record() != decoder.record() == json.loads(stored)
    path.unlink()
    assert "rules.toml" not in stored
    assert decoder_from_record(json.loads(stored)) == decoder
    assert decoder_from_record(Renormalisation(2).record()) == Renormalisation(2)


def test_a_record_cannot_name_a_file():
    with pytest.raises(InputError, match="must hold its rule table"):
        decoder_from_record({"name": "rg", "options": {"rules": str(EXAMPLE)}})
    with pytest.raises(InputError, match="must have the key"):
        decoder_from_record({"name": "rg", "options": {}, "table": str(EXAMPLE)})


@pytest.mark.long
@pytest.mark.parametrize(("dimension", "side"), [(1, 2), (1, 16), (2, 2), (2, 4), (2, 8)])
def test_the_models_equal_the_reference_on_any_table(dimension, side):
    code, rng = Torus(side, dimension), random.Random(side)
    for seed in range(6):
        decoder = Renormalisation(rules=random_table(seed, dimension, premises=False))
        circuit = Circuit()
        error, syndrome = (
            [circuit.bit() for _ in range(n)] for n in (code.num_faults, code.num_checks)
        )
        wires = [
            *decoder.model(code, circuit, syndrome),
            *decoder.residue_model(code, circuit, error),
        ]
        evaluate = evaluator(circuit, wires)
        for _ in range(10):
            faults = {n: 1 for n in range(code.num_faults) if rng.random() < 0.2}
            outcome, decoding = replay(code, decoder, faults)
            lit = code.syndrome(faults)
            bits = [n in faults for n in range(len(error))] + [
                n in lit for n in range(len(syndrome))
            ]
            values = evaluate(bits)
            assert {n for n in range(len(error)) if values[n]} == set(decoding.correction)
            assert outcome is (Outcome.LOGICAL if any(values[len(error) :]) else Outcome.CORRECTED)


@pytest.mark.long
def test_a_transpose_is_claimed_only_where_the_failures_have_it():
    code, seen = toric(4), set()

    def transposed(fault):
        axis, point = code.locate(fault)
        return code.edge(1 - axis, point[::-1])

    for table in (PLANE, *map(varied_table, range(12)), *map(random_table, range(3))):
        decoder = Renormalisation(rules=table)
        failing = set(failures(code, decoder, 2))
        holds = failing == {tuple(sorted(map(transposed, support))) for support in failing}
        seen.add((decoder.symmetry(code).transpose, holds))
    assert {(True, True), (False, False)} <= seen
    assert (True, False) not in seen
