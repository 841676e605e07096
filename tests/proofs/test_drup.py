"""The proof checker, against a naive one."""

import random
from itertools import product

import pytest

from qradius.proofs.clausal import check_cover
from qradius.proofs.drup import check_refutation, text_lines
from qradius.proofs.errors import Rejected
from qradius.search.engines import sat


def encode(steps):
    data = bytearray()
    for kind, clause in steps:
        data += kind.encode()
        for number in (2 * abs(literal) + (literal < 0) for literal in clause):
            while number > 127:
                data.append(number & 127 | 128)
                number >>= 7
            data.append(number)
        data.append(0)
    return bytes(data)


def conflicts(clauses, true):
    true = set(true)
    while not any(-literal in true for literal in true):
        open_parts = [{x for x in c if -x not in true} for c in clauses if not true.intersection(c)]
        if not all(open_parts):
            break
        if not (units := {min(part) for part in open_parts if len(part) == 1}):
            return False
        true |= units
    return True


def naively_valid(clauses, lemmas):
    clauses = list(clauses)
    for lemma in lemmas:
        if not conflicts(clauses, [-literal for literal in lemma]):
            return False
        clauses.append(lemma)
    return conflicts(clauses, [])


def accepted(size, clauses, proof):
    try:
        check_refutation(size, clauses, proof)
    except Rejected:
        return False
    return True


def random_clause(rng, size, length):
    return [rng.choice((1, -1)) * rng.randint(1, size) for _ in range(length)]


def test_it_accepts_exactly_what_the_naive_checker_does():
    rng, verdicts = random.Random(0), []
    for _ in range(1500):
        clauses = [random_clause(rng, 6, rng.choice((2, 3, 3))) for _ in range(rng.randint(18, 34))]
        lemmas = [random_clause(rng, 6, rng.choice((1, 1, 2))) for _ in range(rng.randint(0, 4))]
        verdicts.append(naively_valid(clauses, lemmas))
        assert accepted(6, clauses, encode(("a", lemma) for lemma in lemmas)) == verdicts[-1]
    assert 200 < sum(verdicts) < 1300


def test_no_proof_of_a_satisfiable_formula_passes():
    """A true refutation, deletions and all, is tried on the formula less each of its clauses."""
    rng, satisfiable = random.Random(1), 0
    for _ in range(12):
        clauses = [random_clause(rng, 30, 3) for _ in range(140)]
        with sat.new_solver(clauses, with_proof=True) as solver:
            if solver.solve():
                continue
            proof = sat.raw_proof(solver)
        assert accepted(30, clauses, proof)
        for dropped in range(len(clauses)):
            weaker = clauses[:dropped] + clauses[dropped + 1 :]
            with sat.new_solver(weaker) as solver:
                if solver.solve():
                    satisfiable += 1
                    assert not accepted(30, weaker, proof)
    assert satisfiable > 20


SQUARE = [[1, 200], [1, -200], [-1, 200], [-1, -200]]


def test_a_deleted_clause_cannot_be_used_but_its_copy_can():
    steps = [("d", [200, 1]), ("a", [1])]
    assert not accepted(200, SQUARE, encode(steps))
    assert accepted(200, [*SQUARE, [1, 200]], encode(steps))
    assert list(text_lines(encode(steps), 200)) == ["d 200 1 0\n", "1 0\n", "0\n"]


@pytest.mark.parametrize(
    "proof",
    [
        b"a\x02",
        b"x\x02\x00",
        b"a\x01\x00",
        b"a" + b"\xff" * 20 + b"\x00",
        b"a" + b"\x80" * 20 + b"\x00",
        encode([("a", [201])]),
    ],
)
def test_malformed_bytes_are_rejected(proof):
    with pytest.raises(Rejected, match="malformed"):
        check_refutation(200, SQUARE, proof)


def test_cubes_cover_exactly_when_every_assignment_meets_one():
    rng, verdicts = random.Random(2), []
    for _ in range(300):
        cubes = [random_clause(rng, 4, rng.randint(1, 3)) for _ in range(rng.randint(0, 9))]
        assignments = product(*((x, -x) for x in range(1, 5)))
        verdicts.append(all(any(set(cube) <= set(a) for cube in cubes) for a in assignments))
        if verdicts[-1]:
            check_cover(cubes)
        else:
            with pytest.raises(Rejected, match="no cube covers"):
                check_cover(cubes)
    assert 30 < sum(verdicts) < 270
