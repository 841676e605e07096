"""Rewrites a circuit with integers as one of AND and XOR gates alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from .circuit import FALSE, TRUE, Bit, Circuit, Int, Op


def width(low: int, high: int) -> int:
    """The bits of an integer: plain binary if it cannot be negative, else two's complement."""
    if low >= 0:
        return max(1, high.bit_length())
    return 1 + max((-low - 1).bit_length(), max(high, 0).bit_length())


@dataclass(frozen=True)
class Word:
    """The literals of one value, lowest bit first."""

    bits: Sequence[int]
    signed: bool = False

    def resized(self, size: int) -> list[int]:
        fill = self.bits[-1] if self.signed else FALSE
        return [*self.bits[:size], *[fill] * (size - len(self.bits))]

    def value(self, truth: Sequence[int]) -> int:
        """The integer whose bits have these truth values."""
        plain = sum(bit << place for place, bit in enumerate(truth))
        return plain - (truth[-1] << len(truth)) if self.signed else plain


@dataclass(frozen=True)
class Blasted:
    """`gates` computes `outputs` from `inputs`, wherever the literal `valid` says that every
    integer input lies within its bounds."""

    gates: Circuit
    inputs: list[Word]
    outputs: list[Word]
    valid: int

    def cone(self, literals: Sequence[int]) -> list[int]:
        return self.gates.cone(Bit(self.gates, literal) for literal in literals)


def blast(circuit: Circuit, outputs: Sequence[Bit | Int]) -> Blasted:
    """The gates that compute `outputs`, with every integer as a word of bits."""
    if not circuit.bounds:  # it has no integers, so a copy would only double the memory
        bits_out = [Word([out.literal]) for out in outputs if isinstance(out, Bit)]
        return Blasted(circuit, [Word([2 * node]) for node in circuit.inputs], bits_out, TRUE)
    gates = Circuit()
    literal: dict[int, int] = {0: FALSE}
    word: dict[int, Word] = {}
    inputs, valid = [], TRUE
    for node in circuit.inputs:
        if node in circuit.bounds:
            low, high = circuit.bounds[node]
            word[node] = Word([gates.bit().literal for _ in range(width(low, high))], low < 0)
            below = _less(gates, word[node], _constant(low))
            above = _less(gates, _constant(high), word[node])
            valid = gates.conjoin(valid, gates.conjoin(below ^ 1, above ^ 1))
            inputs.append(word[node])
        else:
            literal[node] = gates.bit().literal
            inputs.append(Word([literal[node]]))

    for node in circuit.cone(outputs):
        op, a, b, c = circuit.nodes[node]
        if op in (Op.AND, Op.XOR):
            gate = gates.conjoin if op == Op.AND else gates.differ
            literal[node] = gate(literal[a >> 1] ^ (a & 1), literal[b >> 1] ^ (b & 1))
        elif op == Op.LESS:
            literal[node] = _less(gates, word[a], word[b])
        elif op == Op.EQUAL:
            literal[node] = _equal(gates, word[a], word[b])
        elif op == Op.CONSTANT:
            word[node] = _constant(a)
        elif op in (Op.ADD, Op.SUBTRACT, Op.SCALE, Op.SELECT):
            # The result fits its width, so working modulo 2^size loses nothing.
            low, high = circuit.bounds[node]
            size = width(low, high)
            if op == Op.ADD:
                bits = _add(gates, word[a].resized(size), word[b].resized(size), FALSE)
            elif op == Op.SUBTRACT:
                inverse = [bit ^ 1 for bit in word[b].resized(size)]
                bits = _add(gates, word[a].resized(size), inverse, TRUE)
            elif op == Op.SCALE:
                bits = _scale(gates, word[a].resized(size), b)
            else:
                pairs = zip(word[b].resized(size), word[c].resized(size), strict=True)
                bits = [_select(gates, literal[a >> 1] ^ (a & 1), x, y) for x, y in pairs]
            word[node] = Word(bits, low < 0)

    results = [
        Word([literal[out.node] ^ (out.literal & 1)]) if isinstance(out, Bit) else word[out.node]
        for out in outputs
    ]
    return Blasted(gates, inputs, results, valid)


def _constant(value: int) -> Word:
    return Word([value >> place & 1 for place in range(width(value, value))], value < 0)


def _either(gates: Circuit, a: int, b: int) -> int:
    return gates.conjoin(a ^ 1, b ^ 1) ^ 1


def _select(gates: Circuit, condition: int, a: int, b: int) -> int:
    if a == b:
        return a
    return _either(gates, gates.conjoin(condition, a), gates.conjoin(condition ^ 1, b))


def _majority(gates: Circuit, a: int, b: int, c: int) -> int:
    return _either(gates, gates.conjoin(a, b), gates.conjoin(c, _either(gates, a, b)))


def _add(gates: Circuit, left: Sequence[int], right: Sequence[int], carry: int) -> list[int]:
    total = []
    for a, b in zip(left, right, strict=True):
        total.append(gates.differ(gates.differ(a, b), carry))
        carry = _majority(gates, a, b, carry)
    return total


def _scale(gates: Circuit, bits: Sequence[int], factor: int) -> list[int]:
    total = [FALSE] * len(bits)
    for shift in range(len(bits)):
        if factor >> shift & 1:
            total = _add(gates, total, [*[FALSE] * shift, *bits[: len(bits) - shift]], FALSE)
    return total


def _aligned(left: Word, right: Word) -> list[tuple[int, int]]:
    """The bits of both as two's complement numbers of one width."""
    size = max(len(word.bits) + (not word.signed) for word in (left, right))
    return list(zip(left.resized(size), right.resized(size), strict=True))


def _less(gates: Circuit, left: Word, right: Word) -> int:
    *lower, (left_sign, right_sign) = _aligned(left, right)
    less = FALSE
    for a, b in lower:
        less = _majority(gates, a ^ 1, b, less)
    return _majority(gates, left_sign, right_sign ^ 1, less)


def _equal(gates: Circuit, left: Word, right: Word) -> int:
    equal = TRUE
    for a, b in _aligned(left, right):
        equal = gates.conjoin(equal, gates.differ(a, b) ^ 1)
    return equal
