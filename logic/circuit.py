"""Circuits over bits and bounded integers, with constant folding and shared gates.

A circuit is a list of nodes, each after its operands. A bit is a literal: twice a node's number,
plus one if negated. Node 0 is the constant false. Every integer node carries bounds that hold
for all inputs, and its width follows from them, so no arithmetic can overflow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NoReturn, TypeVar, overload

T = TypeVar("T")

FALSE, TRUE = 0, 1


class Op(IntEnum):
    """Operands a, b, c are literals for bits and node numbers for integers."""

    FALSE = 0
    BIT_INPUT = 1  # input number a
    AND = 2  # bits a, b
    XOR = 3  # bits a, b
    LESS = 4  # integers a < b
    EQUAL = 5  # integers a == b
    CONSTANT = 6  # the value a
    INT_INPUT = 7  # input number a
    ADD = 8  # integers a + b
    SUBTRACT = 9  # integers a - b
    SCALE = 10  # integer a times the positive constant b
    SELECT = 11  # integer b if bit a, else integer c


Node = tuple[Op, int, int, int]


class Circuit:
    """Makes inputs and constants. Operators on the `Bit` and `Int` it returns add the gates."""

    def __init__(self, version: int = 1) -> None:
        self.version = version
        self.nodes: list[Node] = [(Op.FALSE, 0, 0, 0)]
        self.bounds: dict[int, tuple[int, int]] = {}
        self.inputs: list[int] = []
        self._known: dict[Node, int] = {}
        self.false, self.true = Bit(self, FALSE), Bit(self, TRUE)

    def bit(self) -> Bit:
        """A new input bit."""
        return Bit(self, 2 * self._input(Op.BIT_INPUT))

    def integer(self, low: int, high: int) -> Int:
        """A new input integer from `low` to `high`, both included."""
        if low > high:
            raise ValueError(f"an integer needs low <= high, but got {low} and {high}")
        node = self._input(Op.INT_INPUT)
        self.bounds[node] = (low, high)
        return Int(self, node)

    def constant(self, value: int) -> Int:
        node = self._node((Op.CONSTANT, value, 0, 0))
        self.bounds[node] = (value, value)
        return Int(self, node)

    def any(self, bits: Iterable[Bit]) -> Bit:
        return _balanced(Bit.__or__, list(bits), self.false)

    def all(self, bits: Iterable[Bit]) -> Bit:
        return _balanced(Bit.__and__, list(bits), self.true)

    def parity(self, bits: Iterable[Bit]) -> Bit:
        return _balanced(Bit.__xor__, list(bits), self.false)

    def sum(self, terms: Iterable[Bit | Int | int]) -> Int:
        """The sum of integers, with a bit counting as 0 or 1."""
        return _balanced(Int.__add__, [self.as_int(term) for term in terms], self.constant(0))

    def as_int(self, value: Bit | Int | int) -> Int:
        if isinstance(value, Int):
            return value
        if isinstance(value, Bit):
            return value.select(1, 0)
        return self.constant(value.__index__())

    def conjoin(self, a: int, b: int) -> int:
        """The literal for a AND b."""
        if a > b:
            a, b = b, a
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        return 2 * self._node((Op.AND, a, b, 0))

    def differ(self, a: int, b: int) -> int:
        """The literal for a XOR b."""
        negated = (a ^ b) & 1
        a, b = (a & ~1, b & ~1) if a < b else (b & ~1, a & ~1)
        if a == b:
            return negated
        if a == FALSE:
            return b ^ negated
        return 2 * self._node((Op.XOR, a, b, 0)) ^ negated

    def cone(self, outputs: Iterable[Bit | Int]) -> list[int]:
        """The nodes that the outputs depend on, in order."""
        needed = bytearray(len(self.nodes))
        for output in outputs:
            needed[output.node] = 1
        for node in range(len(self.nodes) - 1, 0, -1):
            if needed[node]:
                for operand in _operands(self.nodes[node]):
                    needed[operand] = 1
        return [node for node, flag in enumerate(needed) if flag]

    def _input(self, op: Op) -> int:
        node = self._node((op, len(self.inputs), 0, 0))
        self.inputs.append(node)
        return node

    def _node(self, node: Node) -> int:
        number = self._known.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def _integer(self, node: Node, low: int, high: int) -> Int:
        """An integer node whose value the caller knows to lie within the bounds."""
        if low == high:
            return self.constant(low)
        number = self._node(node)
        known_low, known_high = self.bounds.get(number, (low, high))
        self.bounds[number] = (max(low, known_low), min(high, known_high))
        return Int(self, number)


def _operands(node: Node) -> tuple[int, ...]:
    op, a, b, c = node
    if op in (Op.AND, Op.XOR):
        return a >> 1, b >> 1
    if op in (Op.LESS, Op.EQUAL, Op.ADD, Op.SUBTRACT):
        return a, b
    if op == Op.SELECT:
        return a >> 1, b, c
    return (a,) if op == Op.SCALE else ()


def _balanced(join: Callable[[T, T], T], items: Sequence[T], empty: T) -> T:
    while len(items) > 1:
        pairs = [join(items[i], items[i + 1]) for i in range(0, len(items) - 1, 2)]
        items = [*pairs, *items[2 * len(pairs) :]]
    return items[0] if items else empty


class _Symbolic:
    """Refuses the Python tests that would silently build the wrong circuit."""

    __slots__ = ()

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a circuit value is not known while the model is built, so `if`, `and`, `or`, `not` "
            "and `min` cannot test it. Use &, |, ~, bit.select(a, b) or value.minimum(other)."
        )

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError("== and != do not build gates. Use value.equals(other), or ^ on bits.")


class Bit(_Symbolic):
    """A truth value in a circuit, with the operators &, |, ^ and ~."""

    __slots__ = ("circuit", "literal")

    def __init__(self, circuit: Circuit, literal: int):
        self.circuit, self.literal = circuit, literal

    @property
    def node(self) -> int:
        return self.literal >> 1

    def __invert__(self) -> Bit:
        return Bit(self.circuit, self.literal ^ 1)

    def __and__(self, other: Bit) -> Bit:
        return Bit(self.circuit, self.circuit.conjoin(self.literal, other.literal))

    def __or__(self, other: Bit) -> Bit:
        return Bit(self.circuit, self.circuit.conjoin(self.literal ^ 1, other.literal ^ 1) ^ 1)

    def __xor__(self, other: Bit) -> Bit:
        return Bit(self.circuit, self.circuit.differ(self.literal, other.literal))

    @overload
    def select(self, then: Bit, otherwise: Bit) -> Bit: ...
    @overload
    def select(self, then: Int | int, otherwise: Int | int) -> Int: ...
    def select(self, then: Bit | Int | int, otherwise: Bit | Int | int) -> Bit | Int:
        """`then` where this bit is set, else `otherwise`."""
        if isinstance(then, Bit) and isinstance(otherwise, Bit):
            if then.literal == otherwise.literal:
                return then
            return (self & then) | (~self & otherwise)
        a, b = self.circuit.as_int(then), self.circuit.as_int(otherwise)
        return self._select_within(a, b, min(a.low, b.low), max(a.high, b.high))

    def _select_within(self, then: Int, otherwise: Int, low: int, high: int) -> Int:
        if self.literal & 1:
            then, otherwise = otherwise, then
        if self.node == 0 or then.node == otherwise.node:
            return otherwise
        node = (Op.SELECT, 2 * self.node, then.node, otherwise.node)
        return self.circuit._integer(node, low, high)


class Int(_Symbolic):
    """An exact integer in a circuit, with +, -, abs, comparisons, and *, //, % by a constant."""

    __slots__ = ("circuit", "node")

    def __init__(self, circuit: Circuit, node: int):
        self.circuit, self.node = circuit, node

    @property
    def low(self) -> int:
        return self.circuit.bounds[self.node][0]

    @property
    def high(self) -> int:
        return self.circuit.bounds[self.node][1]

    def __add__(self, other: Int | Bit | int) -> Int:
        other = self.circuit.as_int(other)
        if other.low == other.high == 0:
            return self
        if self.low == self.high == 0:
            return other
        node = (Op.ADD, min(self.node, other.node), max(self.node, other.node), 0)
        return self.circuit._integer(node, self.low + other.low, self.high + other.high)

    __radd__ = __add__

    def __sub__(self, other: Int | Bit | int) -> Int:
        other = self.circuit.as_int(other)
        if other.low == other.high == 0:
            return self
        if other.node == self.node:
            return self.circuit.constant(0)
        node = (Op.SUBTRACT, self.node, other.node, 0)
        return self.circuit._integer(node, self.low - other.high, self.high - other.low)

    def __rsub__(self, other: Bit | int) -> Int:
        return self.circuit.as_int(other) - self

    def __neg__(self) -> Int:
        return 0 - self

    def __mul__(self, factor: int) -> Int:
        factor = factor.__index__()
        if factor < 0:
            return -(self * -factor)
        if factor == 1:
            return self
        node = (Op.SCALE, self.node, factor, 0)
        return self.circuit._integer(node, self.low * factor, self.high * factor)

    __rmul__ = __mul__

    def __mod__(self, modulus: int) -> Int:
        """The remainder in [0, modulus)."""
        return self._long_division(modulus.__index__())[1]

    def __floordiv__(self, divisor: int) -> Int:
        """The quotient, rounded down."""
        divisor = divisor.__index__()
        if divisor == 1:
            return self
        short = self._long_division(divisor)[0]
        digits = (bit.select(0, 1 << place) for place, bit in enumerate(reversed(short)))
        return self.circuit.sum(digits) + self.low // divisor

    def _long_division(self, divisor: int) -> tuple[list[Bit], Int]:
        """Whether each step fell short, from the quotient's highest digit, and the remainder."""
        if divisor < 1:
            raise ValueError(f"the modulus or divisor must be positive, but it is {divisor}")
        rest, short = self - self.low // divisor * divisor, []
        for shift in reversed(range((rest.high // divisor).bit_length())):
            step = divisor << shift  # rest < 2 * step here, and rest < step afterwards
            short.append(rest < step)
            rest = short[-1]._select_within(rest, rest - step, 0, step - 1)
        return short, rest

    def __lt__(self, other: Int | int) -> Bit:
        other = self.circuit.as_int(other)
        if self.high < other.low:
            return self.circuit.true
        if self.low >= other.high or self.node == other.node:
            return self.circuit.false
        return Bit(self.circuit, 2 * self.circuit._node((Op.LESS, self.node, other.node, 0)))

    def __gt__(self, other: Int | int) -> Bit:
        return self.circuit.as_int(other) < self

    def __le__(self, other: Int | int) -> Bit:
        return ~(self > other)

    def __ge__(self, other: Int | int) -> Bit:
        return ~(self < other)

    def equals(self, other: Int | int) -> Bit:
        other = self.circuit.as_int(other)
        if self.node == other.node:
            return self.circuit.true
        if self.high < other.low or other.high < self.low:
            return self.circuit.false
        node = (Op.EQUAL, min(self.node, other.node), max(self.node, other.node), 0)
        return Bit(self.circuit, 2 * self.circuit._node(node))

    def minimum(self, other: Int | int) -> Int:
        a, b = self, self.circuit.as_int(other)
        if a.high <= b.low:
            return a
        return (a < b)._select_within(a, b, min(a.low, b.low), min(a.high, b.high))

    def maximum(self, other: Int | int) -> Int:
        a, b = self, self.circuit.as_int(other)
        if a.high <= b.low:
            return b
        return (a < b)._select_within(b, a, max(a.low, b.low), max(a.high, b.high))

    def __abs__(self) -> Int:
        return (self < 0)._select_within(-self, self, 0, max(-self.low, self.high))
