"""Stabilizer codes that are not CSS, against stim's own algebra, and priors from files."""

import json
from functools import reduce
from itertools import product
from operator import xor

import numpy as np
import pytest
import stim
from support import run, run_json

from qradius.codes import InputError, as_code, code_from_record, from_paulis, load_code
from qradius.verify import check, claims, count, distance, radius

# Gottesman's [[8, 3, 3]] code
EIGHT = ["XXXXXXXX", "ZZZZZZZZ", "IXIXYZYZ", "IXZYIXZY", "IYXZXZIY"]
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
X, Z = (np.array([[int(c in pair) for c in word] for word in EIGHT]) for pair in ("XY", "YZ"))


@pytest.fixture
def write(tmp_path):
    def write(text, name="code.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def rows(matrix, separator):
    return [separator.join(map(str, row)) for row in matrix]


def divided(separator, form="{} | {}"):
    return "\n".join(map(form.format, rows(X, separator), rows(Z, separator)))


def sparse(word, separator):
    return separator.join(f"{letter}{n}" for n, letter in enumerate(word) if letter != "I")


def test_syndromes_and_harmless_errors_are_those_of_the_group():
    generators, code = [stim.PauliString(word) for word in FIVE], from_paulis(FIVE)
    group = set()
    for chosen in product([0, 1], repeat=4):
        member = stim.PauliString(5)
        for generator, used in zip(generators, chosen, strict=True):
            member *= generator if used else stim.PauliString(5)
        group.add(str(member)[1:])
    for letters in product("_XYZ", repeat=5):
        error = {code.index(f"{p}{n}"): 1 for n, p in enumerate(letters) if p != "_"}
        pauli = stim.PauliString("".join(letters))
        lit = [n for n, generator in enumerate(generators) if not generator.commutes(pauli)]
        assert list(code.syndrome(error)) == lit
        assert (not lit and not code.logical_class(error)) == ("".join(letters) in group)


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(EIGHT),
        "The 8 qubit code\n# 3 logical qubits\n" + "\n".join(EIGHT).lower(),
        "\n".join("-" + word.replace("I", "_") for word in EIGHT),
        "\n".join(f"g{n} = {' '.join(word)}" for n, word in enumerate(EIGHT)),
        ",stabilizer\n" + "\n".join(f"{n},{word}" for n, word in enumerate(EIGHT)),
        "\n".join(",".join(word) for word in EIGHT),
        "\n".join(sparse(word, "*") for word in EIGHT),
        "\n".join(f"S{n}: {sparse(word, ' ')}" for n, word in enumerate(EIGHT)),
        "operator,name,why\n" + "\n".join(f"{word},g{n},new" for n, word in enumerate(EIGHT)),
        json.dumps(EIGHT),
        json.dumps(EIGHT, indent=2),
        repr([stim.PauliString(word) for word in EIGHT]),
        "# X | Z\n" + divided(" "),
        divided("", "{}|{}"),
        divided(", ", "[{} | {}],"),
        "%%MatrixMarket matrix array complex general\n5 8\n"
        + "\n".join(f"{x} {z}" for x, z in zip(X.T.ravel(), Z.T.ravel(), strict=True)),
    ],
)
def test_every_spelling_gives_the_same_code(write, text):
    assert load_code(write(text)).fingerprint == from_paulis(EIGHT).fingerprint


def test_objects_and_plain_matrices_give_the_same_code(write):
    codes = [
        as_code(EIGHT),
        as_code([stim.PauliString(sparse(word, "*")) for word in EIGHT]),
        as_code(np.hstack([X, Z]), layout="symplectic"),
        as_code(np.stack([X, Z], axis=2).reshape(5, 16), layout="interleaved"),
        as_code(write("\n".join(rows(np.hstack([X, Z]), ","))), layout="symplectic"),
    ]
    assert {code.fingerprint for code in codes} == {from_paulis(EIGHT).fingerprint}


@pytest.mark.long
def test_the_distance_and_the_radius_count_qubits():
    assert distance(EIGHT).distance == 3
    assert radius(FIVE, "lookup").witness.text == "X0 X1"
    pairs = count(FIVE, "lookup", 2)
    assert (pairs.failures, pairs.total) == (9 * 10, 9 * 10 + 3 * 5)
    assert "two faults on a qubit" in pairs.notes[0]


@pytest.mark.long
def test_logicals_and_gauge_operators_narrow_what_fails():
    assert distance(["ZZI", "IZZ"]).distance == 1
    assert distance(from_paulis(["ZZI", "IZZ"], logicals=["Z0"])).distance == 3
    gauge = [f"X{n}*X{n + 3}" for n in range(6)] + [f"Z{n}*Z{n + 1}" for n in (0, 1, 3, 4, 6, 7)]
    bacon_shor = ["XXXXXXIII", "IIIXXXXXX", "ZZIZZIZZI", "IZZIZZIZZ"]
    assert distance(bacon_shor).distance == 2
    assert distance(bacon_shor, stabilizers=gauge).distance == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("XXI\nZIZ", {}, "generator 0 and generator 1 do not commute"),
        ("XX\nZZ", {}, "encodes nothing"),
        ("XXXX\nZZZ", {}, "line 2 has 3 qubits, but line 1 has 4"),
        ("XXXO\nZZZZ", {}, "line 1: cannot read 'XXXO'"),
        ("name,pauli\ns1,to do\ns2,ZZZZ", {}, "line 2: cannot read 's1,to do'"),
        ("0: ???\n1: ZZZZ", {}, "line 1: cannot read"),
        ("XXXX\nZZ2Z", {}, "line 2: cannot read"),
        ("X0*X1*X1\nZ0*Z1*Z2", {}, "line 1: .* each qubit once"),
        ("Q0 X1 X2\nZ0 Z1 Z2", {}, "line 1: cannot read"),
        ("X1*X2*X3*X4\nZ1*Z2*Z3*Z4", {}, "from 0"),
        ("XXXX\n# ZZZZ", {}, "line 2 looks like an operator"),
        ("XXXX\nZZZZ\n# logicals\nZZII", {}, "line 3 starts logical"),
        ("S1: XXXX\nZ_L: ZZII", {}, "line 2 starts logical"),
        ("1 1 1 | 0 0 0\n# logical Z\n0 0 0 | 1 1 0", {}, "two blocks"),
        ("1 0 | 1 1 0\n0 1 | 0 1 1", {}, "equal halves"),
        ("1 1 0 | 0 0 ?\n0 0 0 | 1 1 0", {}, "line 1"),
        ("1 1 0 0 1", {"layout": "symplectic"}, "5 columns"),
        ("XXXX", {"modulus": 3}, "qubits only"),
        ("XXXX", {"logicals": ["ZIII"]}, "generator 0 and logical 0"),
        ("XXXX", {"logicals": ["ZZI"]}, "on 3 and 4 qubits"),
        ("XXXX", {"logicals": [[0, 0, 0, 0, 1, 1, 0, 0]]}, "layout='symplectic'"),
        ("XXXX", {"priors": [0.1, 0.1]}, "4 qubits"),
        ("XXXX", {"priors": 0.8}, "below 0.75"),
        ("XXXX", {"priors": [[0.1, 0, 0.1]] * 4}, "no independent"),
    ],
)
def test_doubtful_operators_are_refused_with_the_cause(write, text, options, message):
    with pytest.raises(InputError, match=message):
        load_code(write(text), **options)


@pytest.mark.parametrize(
    ("priors", "wanted"),
    [
        (0.3, [[0.1] * 3] * 2),
        ([0.3, 0.0], [[0.1] * 3, [0] * 3]),
        ([[0.01, 0.02, 0.3], [0, 0, 0.2]], [[0.01, 0.02, 0.3], [0, 0, 0.2]]),
    ],
)
def test_independent_faults_multiply_to_exactly_the_channel(priors, wanted):
    code = from_paulis(["ZZ"], priors=priors)
    for chances, channel in zip(code.priors.reshape(2, 3), wanted, strict=True):
        totals = np.zeros(4)
        for present in product([0, 1], repeat=3):
            pauli = reduce(xor, np.multiply(present, [1, 2, 3]))
            totals[pauli] += np.where(present, chances, 1 - chances).prod()
        assert totals[1:] == pytest.approx(channel)
    assert code.fault_probability(0.3) == from_paulis(["ZZ"], priors=0.3).priors[0]


@pytest.mark.long
def test_a_certificate_and_a_checkpoint_keep_the_code_and_its_priors(write, tmp_path):
    path, priors = write("\n".join(EIGHT)), write("0.01\n0.02\n" * 4, "p.txt")
    radius(path, "lookup", priors=priors, certificate=tmp_path / "proof")
    assert check(tmp_path / "proof", code=path, priors=priors).verdict == "proved"
    assert check(tmp_path / "proof", code=path, priors=0.01).verdict != "proved"
    first = count(path, "lookup", 2, priors=priors, checkpoint=tmp_path / "c.db")
    assert count(path, "lookup", 2, priors=priors, checkpoint=tmp_path / "c.db") == first
    with pytest.raises(InputError, match="another question"):
        count(
            path,
            "lookup",
            2,
            priors=write("0.02\n0.01\n" * 4, "p.txt"),
            checkpoint=tmp_path / "c.db",
        )


def test_a_record_whose_faults_are_not_paulis_is_refused():
    record = from_paulis(FIVE).record()
    assert code_from_record(json.loads(json.dumps(record))).label(4) == "Y1"
    with pytest.raises(InputError, match="not X, Y and Z"):
        code_from_record(as_code([[1, 0, 0], [0, 1, 1]]).record() | {"kind": record["kind"]})


@pytest.mark.long
def test_a_claim_on_the_parameters_counts_qubits(write):
    write("\n".join(EIGHT))
    text = '[[claim]]\nname = "a"\ncheck = "parameters"\ncode = "code.txt"\nn = 8\nk = 3\nd = 3'
    assert claims(write(text, "claims.toml")).verdict == "proved"


@pytest.mark.parametrize(
    "text",
    [
        "0.01\n0.25\n0.002",
        "1e-2, 0.25, 2E-3",
        "[0.01, 0.25, 0.002]",
        "// fitted\n[\n  0.01,\n  0.25,\n  0.002\n]",
        "prior\n0,01\n0,25\n0,002",
        ",0\n0,0.01\n1,0.25\n2,0.002",
        "# measured\nfault;p;note\nq0;1%;\nq1;25 %;noisy\nq2;0,2%;",
        "q0,q1,q2\n0.01,0.25,0.002",
    ],
)
def test_priors_are_read_from_a_table(write, text):
    code = as_code([[1, 1, 0], [0, 1, 1]], priors=write(text, "p.csv"))
    assert code.priors.tolist() == [0.01, 0.25, 0.002]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.1\n0.2", r"3 faults, but their shape is \(2,\)"),
        ("0.1\n#N/A\n0.2", "shape|line 2"),
        ("q0,\nq1,0.2", "line 1: .* an empty cell"),
        ("about 0.1\n0.2", "line 1"),
        ("0.1\nNaN\n0.2", "line 2: .* 'NaN'"),
        ("0.1\n4.6\n0.2", "line 2: .* '4.6'"),
        ("q1,0.1\nq0,0.2\nq2,0.3", "out of order"),
        ("2,0.1\n0,0.2\n1,0.3", "line 1: .* '2'"),
        ("p (%)\n0.1\n0.2\n0.3", "per cent"),
        ("a,0.1\nb,0.2\nTotal,0.3", "line 3 is a row of totals"),
        ("to be measured", "no probabilities"),
    ],
)
def test_doubtful_priors_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        as_code([[1, 1, 0], [0, 1, 1]], priors=write(text, "p.csv"))


@pytest.mark.long
def test_the_flag_takes_a_number_or_a_file(write, tmp_path):
    np.savez(tmp_path / "all.npz", h=[[1, 1]], p=[[0.1], [0.2]])
    asked = "count", f"{tmp_path}/all.npz:h", "lookup", "--weight", 1, "--prior"
    assert run_json(*asked, "0.1")[1]["probability"] == pytest.approx(0.1 * 0.9)
    assert run_json(*asked, f"{tmp_path}/all.npz:p")[1]["probability"] == pytest.approx(0.2 * 0.9)
    assert "is neither" in run(*asked, "0,1")[2]
