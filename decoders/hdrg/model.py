"""The clustering decoder as a circuit. Its size depends on q only through the width of a charge.

Which sites are linked is a matter of bits. Charges are moved like the registers of a program:
selected by a one-hot choice of site, added once, and written back.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...codes import Torus, Vector, vector
from ...logic import Bit, Circuit
from .geometry import Link, init_levels, levels_on, links, placed, route, search_paths

Charge = Any
"""A `Bit` on a binary code, else an `Int` in [0, q)."""

Option = tuple[Bit, Mapping[int, int]]
"""A path, as a sign on each edge, with the bit that says whether it is taken."""


class ChargeArithmetic:
    """Sums and choices in Z_q."""

    def __init__(self, circuit: Circuit, modulus: int):
        self.circuit, self.modulus = circuit, modulus
        self.zero: Charge = circuit.false if modulus == 2 else circuit.constant(0)

    def is_zero(self, charge: Charge) -> Bit:
        zero: Bit = ~charge if self.modulus == 2 else charge.equals(0)
        return zero

    def combine(self, terms: Iterable[tuple[int, Charge]]) -> Charge:
        """The sum of charges, each times a whole number."""
        if self.modulus == 2:
            return self.circuit.parity(charge for factor, charge in terms if factor % 2)
        return self.circuit.sum(charge * factor for factor, charge in terms) % self.modulus

    def add(self, *charges: Charge) -> Charge:
        return self.combine((1, charge) for charge in charges)

    def pick(self, options: Iterable[tuple[Bit, Charge]]) -> Charge:
        """The charge whose bit is set, or zero. At most one bit may be set."""
        if self.modulus == 2:
            return self.circuit.any(bit & charge for bit, charge in options)
        picked = self.zero
        for bit, charge in options:
            picked = bit.select(charge, picked)
        return picked


@dataclass(frozen=True)
class Move:
    """Adds `charge` times one of several signed paths to the correction: the one whose bit is set.
    At most one is."""

    charge: Charge
    options: Sequence[Option]


def correction(
    code: Torus, schedule: str, init: int, circuit: Circuit, syndrome: Sequence[Charge]
) -> list[Charge]:
    """The correction, as a charge on each edge."""
    field = ChargeArithmetic(circuit, code.modulus)
    moves, _ = _moves(code, schedule, init, field, syndrome)
    return [field.combine(row) for row in _terms(field, moves, code.num_faults, dict)]


def windings(
    code: Torus, schedule: str, init: int, circuit: Circuit, error: Sequence[Charge]
) -> list[Bit]:
    """Whether the residue winds round each axis. Only moves that wrap round are added up.

    A residue that winds carries charge through every wall between two columns (or rows), so the
    error or a link must touch each. Saying so changes no value, but lets a solver refute most
    cases without looking at the spanning forest.
    """
    field, q = ChargeArithmetic(circuit, code.modulus), code.modulus
    incident: list[list[tuple[int, Charge]]] = [[] for _ in range(code.num_checks)]
    crossing: list[list[tuple[int, Charge]]] = [[], []]
    for fault, value in enumerate(error):
        for rows, image in zip((incident, crossing), code.effect(fault), strict=True):
            for row, entry in image.items():
                rows[row].append((_signed(entry, q), value))
    moves, cover = _moves(code, schedule, init, field, [field.combine(row) for row in incident])
    undone = _terms(field, moves, code.num_logicals, code.logical_class)
    cover += [(~field.is_zero(value), {fault: 1}) for fault, value in enumerate(error)]
    walls: list[list[list[Bit]]] = [[[] for _ in range(code.side)] for _ in range(2)]
    for bit, path in cover:
        for axis, tail in map(code.locate, path):
            walls[axis][tail[axis]].append(bit)
    return [
        circuit.all(map(circuit.any, across))
        & ~field.is_zero(field.combine([*made, *((-factor, charge) for factor, charge in row)]))
        for across, made, row in zip(walls, crossing, undone, strict=True)
    ]


def _signed(value: int, modulus: int) -> int:
    """The representative nearest to zero, which keeps sums narrow."""
    return value - modulus if 2 * value > modulus else value


def _terms(
    field: ChargeArithmetic,
    moves: Iterable[Move],
    size: int,
    image: Callable[[Mapping[int, int]], Vector],
) -> list[list[tuple[int, Charge]]]:
    """The terms of each entry of the correction's image under a linear map."""
    terms: list[list[tuple[int, Charge]]] = [[] for _ in range(size)]
    for move in moves:
        causes: dict[tuple[int, int], list[Bit]] = {}
        for bit, path in move.options:
            for entry in image(path).items():
                causes.setdefault(entry, []).append(bit)
        for (row, factor), bits in causes.items():
            charge = field.pick([(field.circuit.any(bits), move.charge)])
            terms[row].append((_signed(factor, field.modulus), charge))
    return terms


def _path(code: Torus, site: int, dx: int, dy: int, sign: int) -> Vector:
    return vector(((edge, sign * way) for edge, way in route(code, site, dx, dy)), code.modulus)


def _moves(
    code: Torus, schedule: str, init: int, field: ChargeArithmetic, syndrome: Sequence[Charge]
) -> tuple[list[Move], list[Option]]:
    """The moves that make up the correction, and paths whose set bits cover all of it."""
    charges = list(syndrome)
    moves = list(_initialise(code, init, field, charges))
    lit = [~field.is_zero(charge) for charge in charges]
    used = _used_links(code, schedule, field, charges, lit)
    cover = [option for move in moves for option in move.options]
    cover += [(bit, _path(code, link.tail, link.dx, link.dy, 1)) for link, bit in used.items()]
    return [*moves, *_fold_forest(code, field, charges, lit, used)], cover


def _initialise(
    code: Torus, init: int, field: ChargeArithmetic, charges: list[Charge]
) -> Iterator[Move]:
    """Run the initialisation step on `charges`, in place."""
    circuit = field.circuit
    for level in init_levels(init):
        for start in range(code.num_checks):
            before, searching = list(charges), circuit.true
            for path in search_paths(level):
                sites = placed(code, start, path)
                carried = [before[start]]
                for site in sites[1:]:
                    carried.append(field.add(carried[-1], before[site]))
                empty = circuit.all(field.is_zero(before[site]) for site in sites)
                found = searching & ~empty & field.is_zero(carried[-1])
                searching &= ~found
                for site, charge, (a, b) in zip(sites, carried, pairwise(path), strict=False):
                    yield Move(charge, [(found, _path(code, site, b[0] - a[0], b[1] - a[1], -1))])
                for site in sites:
                    charges[site] = field.pick([(~found, charges[site])])


def _used_links(
    code: Torus,
    schedule: str,
    field: ChargeArithmetic,
    charges: Sequence[Charge],
    lit: Sequence[Bit],
) -> dict[Link, Bit]:
    """For every link, whether it belongs to a cluster at the level that annihilates it."""
    used: dict[Link, Bit] = {}
    schedule_levels = list(levels_on(code, schedule))
    for level in schedule_levels:
        joined = links(code, level, range(code.num_checks))
        # The last level leaves one cluster, and a whole syndrome is neutral.
        gone = lit if level == schedule_levels[-1] else _neutral(field, charges, lit, joined)
        for link in joined:
            used[link] = used.get(link, field.circuit.false) | gone[link.tail] & gone[link.head]
        lit = [site & ~removed for site, removed in zip(lit, gone, strict=True)]
    return used


def _neutral(
    field: ChargeArithmetic, charges: Sequence[Charge], lit: Sequence[Bit], joined: Iterable[Link]
) -> list[Bit]:
    """Whether each site lies in a neutral cluster.

    Sites are eliminated in order. Each hands its charge and its other neighbours to its first
    later neighbour, so a cluster's last site ends with the total, and its verdict flows back.
    """
    circuit, totals = field.circuit, list(charges)
    later: list[dict[int, Bit]] = [{} for _ in lit]
    for link in joined:
        first, second = sorted((link.tail, link.head))
        later[first][second] = lit[first] & lit[second]
    parents: list[dict[int, Bit]] = [{} for _ in lit]
    for site, parent in enumerate(parents):
        neighbours, taken = sorted(later[site].items(), key=lambda item: item[0]), circuit.false
        for place, (other, linked) in enumerate(neighbours):
            parent[other] = linked & ~taken
            taken |= linked
            for third, also in neighbours[place + 1 :]:
                later[other][third] = later[other].get(third, circuit.false) | linked & also
        merged = field.add(totals[site], field.pick((b, totals[p]) for p, b in parent.items()))
        for other, chosen in parent.items():
            totals[other] = chosen.select(merged, totals[other])
    neutral = [circuit.false] * len(lit)
    for site in reversed(range(len(lit))):
        last = lit[site] & ~circuit.any(later[site].values())
        inherited = circuit.any(linked & neutral[other] for other, linked in later[site].items())
        neutral[site] = inherited | last & field.is_zero(totals[site])
    return neutral


def _grow_forest(
    circuit: Circuit, lit: Sequence[Bit], used: Mapping[Link, Bit]
) -> Iterator[tuple[list[Bit], list[Bit], dict[Link, Bit]]]:
    """Prim's algorithm, which finds Kruskal's forest because no two links rank equal.

    Each round adds a site: by the first used link out of those reached, or else the first lit
    site not reached. Yields the sites reached before it, the ends of the link, and the link.
    Unlit sites count as reached from the start, so a light error keeps few rounds busy.
    """
    reached = _with_root([~site for site in lit], circuit.true)
    for _ in lit[1:]:
        ends: list[list[Bit]] = [[] for _ in lit]
        chosen, taken = {}, circuit.false
        for link in sorted(used):
            leaves = used[link] & (reached[link.tail] ^ reached[link.head])
            chosen[link] = leaves & ~taken
            taken |= leaves
            ends[link.tail].append(chosen[link])
            ends[link.head].append(chosen[link])
        touched = [circuit.any(bits) for bits in ends]
        yield reached, touched, chosen
        reached = _with_root([old | end for old, end in zip(reached, touched, strict=True)], ~taken)


def _with_root(reached: Sequence[Bit], wanted: Bit) -> list[Bit]:
    """If `wanted`, the first site not reached joins those reached."""
    result = []
    for site in reached:
        result.append(site | wanted)
        wanted &= site
    return result


def _fold_forest(
    code: Torus,
    field: ChargeArithmetic,
    charges: Sequence[Charge],
    lit: Sequence[Bit],
    used: Mapping[Link, Bit],
) -> Iterator[Move]:
    """Carry the charges to the roots of the spanning forest, leaves first."""
    totals = list(charges)
    paths = {
        (link, sign): _path(code, link.tail, link.dx, link.dy, sign)
        for link in used
        for sign in (1, -1)
    }
    for reached, touched, chosen in reversed(list(_grow_forest(field.circuit, lit, used))):
        parent = [end & old for end, old in zip(touched, reached, strict=True)]
        child = [end & ~old for end, old in zip(touched, reached, strict=True)]
        charge = field.pick(zip(child, totals, strict=True))
        merged = field.add(charge, field.pick(zip(parent, totals, strict=True)))
        totals = [bit.select(merged, total) for bit, total in zip(parent, totals, strict=True)]
        options = [
            (bit & reached[start], paths[link, sign])
            for link, bit in chosen.items()
            for start, sign in ((link.tail, 1), (link.head, -1))
        ]
        yield Move(charge, options)
