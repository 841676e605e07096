"""Checks on the statements of Rozendaal and Zemor about one or two stages of their decoder."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product

from ...codes import InputError, Torus, format_error, ring, toric, vector
from ...codes.families.points import Point
from ...decoders import Outcome, Renormalisation, replay
from ...decoders.fractal import fractal_error
from ...decoders.rg import model
from ...decoders.rg.rules import PLANE, Path
from ...logic import Bit, Circuit, Int
from ...logic.cnf import Cnf
from ...runtime.errors import unknown_name
from ...search.engines.sat import new_solver
from ..settings import resolve
from .finding import Finding, exhaustive, none_among


def _example(circuit: Circuit, bad: Bit) -> list[int] | None:
    """The inputs that are set in some case where `bad` holds."""
    cnf = Cnf(circuit, [bad])
    with new_solver(cnf.clauses) as solver:
        if not solver.solve():
            return None
        return [index for index, value in enumerate(cnf.read(solver.get_model())) if value]


def reduction(d: int, skip: int = 0) -> Finding:
    """On no syndrome do two rules of a step touch one site, or does an odd site stay lit."""
    code, circuit = toric(d), Circuit()
    lit = [circuit.bit() for _ in range(code.num_checks)]
    steps = model.stage(
        code, Renormalisation(skip).table(code), lit, [circuit.false] * code.num_faults
    )
    faults = [lit[site] for site in range(code.num_checks) if any(x % 2 for x in code.point(site))]
    for firings in steps:
        faults += [a & b for rules in firings.values() for a, b in combinations(rules, 2)]
    found = _example(circuit, circuit.any(faults))
    return exhaustive(
        "SAT", None if found is None else f"the syndrome {list(map(code.point, found))}"
    )


def preimages(d: int, inequality: str) -> Finding:
    """An inequality between a one-dimensional error and its images one and two stages on."""
    code, circuit = ring(d), Circuit()
    table = Renormalisation().table(code)
    if d < 4:
        raise InputError("two stages need d of at least 4.")
    fine = [circuit.bit() for _ in range(d)]
    once = model.coarsened(code, table, circuit, fine)
    twice = model.coarsened(ring(d // 2), table, circuit, once)

    def paths(error: Sequence[Bit]) -> Int:
        return circuit.sum(a & ~b for a, b in pairwise([*error, error[0]]))

    weight = circuit.sum
    holds = {
        "wt(e') >= wt(e) + P(e)": weight(fine) >= weight(once) + paths(once),
        "wt(e') + P(e') >= 2 wt(e)": weight(fine) + paths(fine) >= 2 * weight(once),
        "wt(e'') >= 2 wt(e)": weight(fine) >= 2 * weight(twice),
        "wt(e') >= 2 wt(e)": weight(fine) >= 2 * weight(once),
    }
    if inequality not in holds:
        raise unknown_name("inequality", inequality, holds)
    found = _example(circuit, ~holds[inequality])
    return exhaustive(
        "SAT", None if found is None else f"the error {format_error(code, dict.fromkeys(found, 1))}"
    )


def fractal(code: str, decoder: str, weight: int) -> Finding:
    """The paper's construction has this weight, and the decoder fails on it."""
    pair = resolve(code, decoder)
    error = fractal_error(*pair)
    outcome = replay(*pair, error)[0]
    holds = len(error) == weight and outcome == Outcome.LOGICAL
    return exhaustive("replay", None if holds else f"it has weight {len(error)} and is {outcome}")


_Segment = tuple[Point, Point]
"""A path, as its two ends in the plane that covers the torus."""


def _partners(rules: Sequence[Path], point: Point) -> Iterator[Point]:
    for first, last in ((rule[0], rule[-1]) for rule in rules):
        if (point[0] - first[0]) % 2 == (point[1] - first[1]) % 2 == 0:
            yield point[0] + last[0] - first[0], point[1] + last[1] - first[1]


def _one_stage(segments: Sequence[_Segment], side: int) -> tuple[list[_Segment], int]:
    """The paths on the next lattice, and the number of non-trivial cycles that closed."""
    ends = {
        (a[0] % side, a[1] % side): (b[0] - a[0], b[1] - a[1])
        for s in segments
        for a, b in (s, s[::-1])
    }
    cycles = 0

    def site(point: Point, offset: Point) -> tuple[int, int]:
        return (point[0] + offset[0]) % side, (point[1] + offset[1]) % side

    for rules, pairing in (*((step, True) for step in PLANE.steps), (PLANE.shifts, False)):
        for start, stop in [(a, b) for a in list(ends) for b in _partners(rules, a)]:
            target = site(stop, (0, 0))
            if start not in ends or (pairing and target not in ends):
                continue
            back = ends.pop(start)
            far = site(start, back)
            reach = stop[0] - start[0] - back[0], stop[1] - start[1] - back[1]  # from far to target
            if far == target:
                del ends[far]
                cycles += any(x // side % 2 for x in reach)
                continue
            onward = ends.pop(target, (0, 0))
            ends[far] = reach[0] + onward[0], reach[1] + onward[1]
            ends[site(far, ends[far])] = -ends[far][0], -ends[far][1]
    halved = [
        ((x // 2, y // 2), ((x + dx) // 2, (y + dy) // 2))
        for (x, y), (dx, dy) in ends.items()
        if (x, y) < site((x, y), (dx, dy))
    ]
    return list(halved), cycles


def _size(segments: Sequence[_Segment], side: int) -> int:
    """The reduced weight plus the number of paths."""
    steps = [(x - y) % side for a, b in segments for x, y in zip(a, b, strict=True)]
    return sum(min(step, side - step) for step in steps) + len(segments)


def _edges(code: Torus, segments: Sequence[_Segment]) -> str:
    edges = []
    for (x, y), (u, v) in segments:
        edges += [code.edge(0, (i, y)) for i in range(min(x, u), max(x, u))]
        edges += [code.edge(1, (u, j)) for j in range(min(y, v), max(y, v))]
    return format_error(code, vector(((edge, 1) for edge in edges), 2))


def reduced_weight(d: int, paths: int, length: int, ratio: str) -> Finding:
    """One stage shrinks reduced weight plus paths by `ratio`, for every few short paths."""
    code, least = toric(d), Fraction(ratio)
    Renormalisation().validate(code)
    moves = [
        m
        for m in product(range(-length, length + 1), repeat=2)
        if m > (0, 0) and sum(map(abs, m)) <= length
    ]
    every: list[_Segment] = [
        ((x, y), (x + dx, y + dy)) for x in range(d) for y in range(d) for dx, dy in moves
    ]
    checked = 0
    # Moving everything by whole blocks changes nothing, so one path starts in the first block.
    for first, others in product([s for s in every if max(s[0]) < 2], range(paths)):
        for segments in ((first, *rest) for rest in combinations(every, others)):
            if len({(x % d, y % d) for segment in segments for x, y in segment}) == 2 * len(
                segments
            ):
                checked += 1
                coarse, cycles = _one_stage(segments, d)
                before, after = _size(segments, d), _size(coarse, d // 2) + cycles * (d // 2)
                if before < least * after:
                    return exhaustive(
                        "enumeration", f"{_edges(code, segments)} goes from {before} to {after}"
                    )
    return none_among("enumeration", checked, "such set of paths")
