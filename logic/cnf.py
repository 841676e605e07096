"""Circuits as clauses, by Tseitin's encoding. No solver is imported here."""

from collections.abc import Iterable, Iterator, Sequence

from .blast import blast
from .circuit import Bit, Circuit, Op


class Cnf:
    """Clauses that hold exactly when every bit of `require` is true.

    `watched` has the DIMACS literal of each bit of `watch`. Variable 1 is the constant true.
    """

    def __init__(self, circuit: Circuit, require: Sequence[Bit], watch: Sequence[Bit] = ()):
        blasted = blast(circuit, [*require, *watch])
        outputs = [word.bits[0] for word in blasted.outputs]
        variable = {0: -1}
        self.num_variables = 1
        self.clauses: list[list[int]] = [[1]]

        def dimacs(literal: int) -> int:
            return -variable[literal >> 1] if literal & 1 else variable[literal >> 1]

        for node in blasted.gates.inputs:
            variable[node] = self.variable()
        for node in blasted.cone([*outputs, blasted.valid]):
            op, left, right, _ = blasted.gates.nodes[node]
            if op in (Op.AND, Op.XOR):
                a, b = dimacs(left), dimacs(right)
                out = variable[node] = self.variable()
                if op == Op.AND:
                    self.clauses += [[-out, a], [-out, b], [out, -a, -b]]
                else:
                    self.clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        self.clauses += [[dimacs(bit)] for bit in (*outputs[: len(require)], blasted.valid)]
        self.watched = [dimacs(bit) for bit in outputs[len(require) :]]
        self._words = blasted.inputs
        self.inputs = [[dimacs(bit) for bit in word.bits] for word in blasted.inputs]

    def variable(self) -> int:
        """A fresh variable."""
        self.num_variables += 1
        return self.num_variables

    def read(self, model: Iterable[int]) -> list[int]:
        """The values of the circuit's inputs in a solver's model."""
        true = {literal for literal in model if literal > 0}
        return [
            word.value([int(variable in true) for variable in variables])
            for word, variables in zip(self._words, self.inputs, strict=True)
        ]


def clause_line(clause: Iterable[int]) -> str:
    """One clause in DIMACS."""
    return " ".join(map(str, [*clause, 0])) + "\n"


def dimacs_lines(num_variables: int, clauses: Sequence[Sequence[int]]) -> Iterator[str]:
    """A whole formula in DIMACS, line by line."""
    yield f"p cnf {num_variables} {len(clauses)}\n"
    yield from map(clause_line, clauses)
