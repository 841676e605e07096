"""Random circuits, held to Python's own arithmetic through every back end."""

import operator
import random
from itertools import product
from math import comb

import numpy as np
import pytest
import z3
from pysat.solvers import Solver

from qradius.logic import Circuit, Int, blast, evaluator, smt
from qradius.logic.cardinality import Totalizer
from qradius.logic.cnf import Cnf
from qradius.logic.sliced import Program, slice_rows, unslice_rows

SEEDS = range(25)
COMPARISONS = [operator.lt, operator.le, operator.gt, operator.ge]


class Sample:
    """A random circuit, with each wire's value on every input worked out by plain Python."""

    def __init__(self, seed):
        rng, self.circuit = random.Random(seed), Circuit()
        lows = [rng.randint(-6, 3), rng.randint(0, 2)]
        ranges = [range(2), range(2), *(range(low, low + rng.randint(2, 6)) for low in lows)]
        self.inputs = list(product(*ranges))
        columns = list(zip(*self.inputs, strict=True))
        bits = [(self.circuit.bit(), column) for column in columns[:2]]
        ints = [
            (self.circuit.integer(r[0], r[-1]), c)
            for r, c in zip(ranges[2:], columns[2:], strict=True)
        ]
        self.input_wires = [wire for wire, _ in bits + ints]
        bits.append((self.circuit.true, [1] * len(self.inputs)))
        ints.append((self.circuit.constant(3), [3] * len(self.inputs)))

        def add(pool, gate, meaning, *pools):
            wires, values = zip(*map(rng.choice, pools), strict=True)
            pool.append((gate(*wires), [int(x) for x in map(meaning, *values)]))

        for _ in range(3):
            k, m = rng.randint(-5, 5), rng.randint(1, 7)
            for op in (operator.and_, operator.or_, operator.xor):
                add(bits, op, op, bits, bits)
            add(bits, operator.invert, operator.not_, bits)
            add(bits, op := rng.choice(COMPARISONS), op, ints, ints)
            add(bits, Int.equals, operator.eq, ints, ints)
            for op in (operator.add, operator.sub):
                add(ints, op, op, ints, ints)
            for op in (abs, operator.neg, lambda x, k=k: x * k, lambda x, m=m: x % m):
                add(ints, op, op, ints)
            add(ints, Int.minimum, min, ints, ints)
            add(ints, Int.maximum, max, ints, ints)
            add(ints, operator.add, operator.add, ints, bits)
            for pool in (bits, ints):
                add(
                    pool,
                    lambda c, a, b: c.select(a, b),
                    lambda c, a, b: a if c else b,
                    bits,
                    pool,
                    pool,
                )
        self.wires = [wire for wire, _ in bits + ints]
        self.values = [
            list(row) for row in zip(*(values for _, values in bits + ints), strict=True)
        ]

    def wrong(self):
        """A bit that is set on an input where some wire has another value than Python's."""

        def matches(wires, values):
            return self.circuit.all(
                self.circuit.as_int(w).equals(v) for w, v in zip(wires, values, strict=True)
            )

        rows = zip(self.inputs, self.values, strict=True)
        return ~self.circuit.any(
            matches(self.input_wires, i) & matches(self.wires, v) for i, v in rows
        )


def sliced_values(sample):
    program, words = (
        Program(sample.circuit, sample.wires),
        blast.blast(sample.circuit, sample.wires),
    )
    bits = [
        [
            value >> place & 1
            for value, width in zip(row, program.input_widths, strict=True)
            for place in range(width)
        ]
        for row in sample.inputs
    ]
    rows = unslice_rows(program(slice_rows(np.array(bits, np.uint8))), len(bits)).tolist()
    return [
        [word.value([next(row) for _ in word.bits]) for word in words.outputs]
        for row in map(iter, rows)
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_evaluation_bounds_and_slices_match_python(seed):
    sample = Sample(seed)
    evaluate = evaluator(sample.circuit, sample.wires)
    assert [evaluate(row) for row in sample.inputs] == sample.values
    assert sliced_values(sample) == sample.values
    for wire, values in zip(sample.wires, zip(*sample.values, strict=True), strict=True):
        assert not isinstance(wire, Int) or wire.low <= min(values) <= max(values) <= wire.high


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS[:10])
def test_clauses_have_one_right_model_for_each_input_in_range(seed):
    sample = Sample(seed)
    cnf = Cnf(sample.circuit, [], [sample.wrong()])
    seen = []
    with Solver(bootstrap_with=cnf.clauses) as solver:
        for model in solver.enum_models():
            assert -cnf.watched[0] in model
            seen.append(tuple(cnf.read(model)))
    assert sorted(seen) == sample.inputs


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_z3_finds_no_wrong_value(seed):
    sample = Sample(seed)
    wrong = sample.wrong()
    for bit, expected in ((wrong, z3.unsat), (~wrong, z3.sat)):
        solver = z3.SolverFor("QF_FD")
        solver.from_string("".join(smt.script(sample.circuit, [bit])))
        assert solver.check() == expected


def test_a_planted_carry_bug_is_caught(monkeypatch):
    monkeypatch.setattr(blast, "_majority", lambda gates, a, b, c: gates.conjoin(a, b))
    assert sliced_values(Sample(0)) != Sample(0).values


def test_constants_fold_and_gates_are_shared():
    circuit = Circuit()
    a, b, x = circuit.bit(), circuit.bit(), circuit.integer(0, 5)
    assert (a & b).literal == (b & a).literal
    assert (~a ^ b).literal == (~(b ^ a)).literal
    size = len(circuit.nodes)
    folded = [a & ~a, a ^ a, ~(a | circuit.true), ~x.equals(x)]
    assert {bit.literal for bit in folded} == {circuit.false.literal}
    assert len(circuit.nodes) == size
    assert (x < 6).literal == circuit.true.literal


@pytest.mark.parametrize("misuse", [bool, lambda bit: bit == bit, lambda bit: bit != bit])
def test_python_tests_on_a_wire_are_refused(misuse):
    with pytest.raises(TypeError):
        misuse(Circuit().bit())


@pytest.mark.parametrize("size", [1, 2, 5, 8])
def test_the_totalizer_admits_the_binomial_sums(size):
    circuit = Circuit()
    cnf = Cnf(circuit, [], [circuit.bit() for _ in range(size)])
    counter = Totalizer(cnf, cnf.watched)
    for bound in range(size + 2):
        literal = counter.at_most(bound)
        with Solver(bootstrap_with=cnf.clauses) as solver:
            cases = product(*((x, -x) for x in cnf.watched))
            admitted = sum(solver.solve([literal, *case]) for case in cases)
        assert admitted == sum(comb(size, k) for k in range(bound + 1))
