"""Tensor network contraction under linear constraints, recorded as a list of dot products.

The factors are merged two at a time. A merged factor is a table over what it adds to the
constraints that are still open, so its size depends on its boundary and not on its digits. The
messages are the derivatives by each factor, which reverse-mode differentiation gives all at once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

from .cells import points

ONE = 0
"""The register that holds the number 1."""

Registers = list[int]
Form = Mapping[Hashable, int]
State = tuple[int, ...]
Tree = int | tuple["Tree", "Tree"]

_EXACT_PARTS = 8
"""The last merges are ordered by exhaustive search, and the earlier ones greedily."""

_REPEATS = 8
"""Roughly how often a merge that involves a message is paid for: each round, and both ways."""


@dataclass(frozen=True)
class Factor:
    """A table over variables that no other factor has, the first one least significant."""

    variables: Sequence[Hashable]
    registers: Registers
    message: bool = False


@dataclass
class Tape:
    """Registers that are written once: as inputs, or as a sum of products of two others."""

    size: int = 1
    sums: dict[int, list[tuple[int, int]]] = field(default_factory=dict)

    def inputs(self, count: int) -> Registers:
        self.size += count
        return list(range(self.size - count, self.size))

    def dot(self, pairs: list[tuple[int, int]]) -> int:
        if len(pairs) == 1 and min(pairs[0]) == ONE:
            return max(pairs[0])
        (register,) = self.inputs(1)
        self.sums[register] = pairs
        return register

    def cone(self, outputs: Iterable[int], given: Iterable[int] = ()) -> list[int]:
        """The registers that `outputs` depend on, in order, looking no further than `given`."""
        needed, known = set(outputs), set(given)
        for register in reversed(self.sums):
            if register in needed and register not in known:
                needed.update(*self.sums[register])
        return sorted(needed)

    def dependants(self, inputs: Iterable[int]) -> set[int]:
        found = set(inputs)
        for register, pairs in self.sums.items():
            if any(a in found or b in found for a, b in pairs):
                found.add(register)
        return found


@dataclass
class _Node:
    """Some factors, merged. `terms` lists the pairs of the children's entries behind each entry."""

    factors: frozenset[int]
    states: list[State]
    registers: Registers
    children: tuple[_Node, ...] = ()
    terms: list[list[tuple[int, int]]] = field(default_factory=list)


class Network:
    """The product of `factors`, summed over the values at which every constraint is 0 modulo q.

    `result` is that sum as a table over the `outputs`.
    """

    def __init__(
        self,
        tape: Tape,
        q: int,
        factors: Sequence[Factor],
        constraints: Sequence[Form],
        outputs: Sequence[Form] = (),
    ):
        self.tape, self.q, self.factors = tape, q, factors
        self.forms, self.constraints = [*constraints, *outputs], len(constraints)
        self.users = [
            {n for n, factor in enumerate(factors) if any(v in form for v in factor.variables)}
            for form in constraints
        ]
        self.root = self._merge(self._build(self._order()), self._unit())
        states = (state[self.constraints :] for state in self.root.states)
        registers = dict(zip(states, self.root.registers, strict=True))
        self.result = [registers[state] for state in points((q,) * len(outputs))]

    def _unit(self) -> _Node:
        return _Node(frozenset(), [(0,) * len(self.forms)], [ONE])

    def _build(self, tree: Tree) -> _Node:
        if isinstance(tree, tuple):
            return self._merge(self._build(tree[0]), self._build(tree[1]))
        factor = self.factors[tree]
        rows = [[form.get(v, 0) for v in factor.variables] for form in self.forms]
        states = [
            tuple(sum(a * x for a, x in zip(row, values, strict=True)) % self.q for row in rows)
            for values in points((self.q,) * len(factor.variables))
        ]
        return self._merge(_Node(frozenset([tree]), states, factor.registers), self._unit())

    def _merge(self, left: _Node, right: _Node) -> _Node:
        factors, q = left.factors | right.factors, self.q
        closed = [n for n, users in enumerate(self.users) if users <= factors]
        partners = defaultdict(list)
        for j, state in enumerate(right.states):
            partners[tuple(-state[n] % q for n in closed)].append(j)
        terms = defaultdict(list)
        for i, state in enumerate(left.states):
            for j in partners[tuple(state[n] for n in closed)]:
                total = tuple((a + b) % q for a, b in zip(state, right.states[j], strict=True))
                terms[total].append((i, j))
        registers = [
            self.tape.dot([(left.registers[i], right.registers[j]) for i, j in pairs])
            for pairs in terms.values()
        ]
        return _Node(factors, list(terms), registers, (left, right), list(terms.values()))

    def derivatives(self) -> list[Registers]:
        """For each factor, the sum with that factor left out, as a table over its variables."""
        found: dict[int, Registers] = {}

        def descend(node: _Node, outside: Mapping[int, int]) -> None:
            if not node.children:
                for factor in node.factors:
                    found[factor] = [outside[entry] for entry in range(len(node.states))]
            for side, child in enumerate(node.children):
                sibling, pairs = node.children[1 - side], defaultdict(list)
                for entry, register in outside.items():
                    for term in node.terms[entry]:
                        pairs[term[side]].append((register, sibling.registers[term[1 - side]]))
                descend(child, {entry: self.tape.dot(each) for entry, each in pairs.items()})

        descend(self.root, {0: ONE})
        return [found[n] for n in range(len(self.factors))]

    def _order(self) -> Tree:
        """A cheap tree of merges. Sets of factors are bit masks, and the outputs count as one more
        factor that is never merged. Any tree is correct, so ranks modulo 2 serve for every q."""
        columns = [
            [sum(1 << n for n, form in enumerate(self.forms) if v in form) for v in f.variables]
            for f in self.factors
        ]
        columns.append([1 << n for n in range(self.constraints, len(self.forms))])
        everything = (1 << len(columns)) - 1
        messages = sum(1 << n for n, factor in enumerate(self.factors) if factor.message)

        @cache
        def rank(members: int) -> int:
            pivots: dict[int, int] = {}
            for n, group in enumerate(columns):
                for column in group if members >> n & 1 else ():
                    while column and column.bit_length() in pivots:
                        column ^= pivots[column.bit_length()]
                    if column:
                        pivots[column.bit_length()] = column
            return len(pivots)

        def size(members: int) -> int:
            return int(self.q ** (rank(members) + rank(everything ^ members) - rank(everything)))

        def cost(a: int, b: int) -> int:
            terms = self.q ** (rank(a) + rank(b) + rank(everything ^ a ^ b) - rank(everything))
            return int(terms + size(a | b)) * (_REPEATS if (a | b) & messages else 1)

        def greed(pair: tuple[int, int]) -> tuple[bool, int]:
            a, b = pair
            return size(a | b) > max(size(a), size(b)), cost(a, b)

        parts: dict[int, Tree] = {1 << n: n for n in range(len(self.factors))}
        while len(parts) > _EXACT_PARTS:
            a, b = min(combinations(parts, 2), key=greed)
            parts[a | b] = parts.pop(a), parts.pop(b)

        @cache
        def best(group: tuple[int, ...]) -> tuple[int, Tree]:
            if len(group) == 1:
                return 0, parts[group[0]]
            options = []
            for count in range(1, len(group)):
                for right in combinations(group[1:], count):
                    left = tuple(part for part in group if part not in right)
                    total = best(left)[0] + best(right)[0] + cost(sum(left), sum(right))
                    options.append((total, (best(left)[1], best(right)[1])))
            return min(options, key=lambda option: option[0])

        return best(tuple(parts))[1]
