"""What a picture of a decoding says, before any geometry: its frames and its verdict."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import exp
from statistics import median

from ...codes import Code, Torus, Vector, vector
from ...codes.families.pauli import PauliTorus
from ...decoders.base import Decoding, Stage
from ...decoders.outcome import Outcome, outcome_of
from ...runtime.spelling import counted

MAX_STAGES = 6
"""With the error and the residue, these fill two rows of four panels."""


@dataclass(frozen=True)
class Frame:
    """What one panel shows.

    Attributes:
        title: Its heading.
        detail: The line below that.
        error: The error.
        lit: The checks that are lit at this point.
        earlier: The part of the correction that the previous panel showed too.
        fresh: The rest of the correction.
        harmful: The connected pieces of the residue that light a check or flip a logical.
        harmless: Its other pieces.
        flipping: The faults to mark as flipping a logical.
        clusters: The checks of each cluster.
        suspicion: By fault, the decoder's soft value on a scale from 0 to 1.
        spacing: That of the coarse lattice at a level of renormalisation, or 0.
        unsettled: The faults whose estimate was still changing when message passing gave up.
        spanning: The checks of each cluster in which a union-find failure lies.
    """

    title: str
    detail: str = ""
    error: Vector = field(default_factory=dict)
    lit: Vector = field(default_factory=dict)
    earlier: Vector = field(default_factory=dict)
    fresh: Vector = field(default_factory=dict)
    harmful: Vector = field(default_factory=dict)
    harmless: Vector = field(default_factory=dict)
    flipping: Sequence[int] = ()
    clusters: Sequence[Sequence[int]] = ()
    suspicion: Mapping[int, float] = field(default_factory=dict)
    spacing: int = 0
    unsettled: Vector = field(default_factory=dict)
    spanning: Sequence[Sequence[int]] = ()

    @property
    def vectors(self) -> tuple[Vector, ...]:
        return self.error, self.harmful, self.fresh, self.earlier, self.harmless, self.unsettled


def residue(code: Code, error: Mapping[int, int], correction: Mapping[int, int]) -> Vector:
    """Error minus correction. Two Paulis on one qubit are multiplied into one."""
    entries = [*error.items(), *((fault, -value) for fault, value in correction.items())]
    if not isinstance(code, PauliTorus):
        return vector(entries, code.modulus)
    # Faults 3e, 3e + 1 and 3e + 2 are X, Y and Z on edge e. As bits for X and Z those are 1, 3, 2.
    bits: dict[int, int] = defaultdict(int)
    for fault, _ in entries:
        bits[fault // 3] ^= (1, 3, 2)[fault % 3]
    return {3 * edge + (1, 3, 2).index(bit): 1 for edge, bit in sorted(bits.items()) if bit}


def split_residue(code: Code, rest: Vector) -> tuple[Vector, Vector]:
    """The connected pieces that trip a check or flip a logical, and those that do nothing."""
    checks = {fault: code.effect(fault)[0] for fault in rest}
    meeting = defaultdict(list)
    for fault, tripped in checks.items():
        for check in tripped:
            meeting[check].append(fault)
    harmful: Vector = {}
    harmless: Vector = {}
    while checks:
        piece, queue = {}, [next(iter(checks))]
        for fault in queue:
            if fault in checks:
                piece[fault] = rest[fault]
                queue += [other for check in checks.pop(fault) for other in meeting.pop(check, ())]
        (harmful if code.syndrome(piece) or code.logical_class(piece) else harmless).update(piece)
    return harmful, harmless


def logical_names(flipped: Vector) -> str:
    """The first few logicals of a class, such as "L0 L2"."""
    names = [f"L{row}" + (f"={value}" if value > 1 else "") for row, value in flipped.items()]
    return " ".join(names[:8]) + " ..." * (len(names) > 8) or "no logical"


def _harm(code: Code, flipped: Vector) -> str:
    if isinstance(code, Torus) and code.dimension == 1:
        return "winds round the ring"
    if isinstance(code, Torus):
        axes = ("xy"[axis] + f" ({n} times)" * (n > 1) for axis, n in flipped.items())
        return f"winds round the torus in {' and '.join(axes)}"
    if isinstance(code, PauliTorus):
        loops = (f"{'XZ'[row // 2]} in {'xyyx'[row]}" for row in flipped)
        return f"winds round the torus: {', '.join(loops)}"
    return f"flips {logical_names(flipped)}"


def verdict(code: Code, error: Vector, decoding: Decoding, *, has_edges: bool = False) -> str:
    """A sentence or two on what went wrong, if anything did.

    `has_edges` says that the picture shows a correction although `decoding` holds none.
    """
    if decoding == Decoding():
        return "The decoder's answer is not shown."
    outcome = outcome_of(code, error, decoding)
    opening = {Outcome.CORRECTED: "Corrected", Outcome.LOGICAL: "Logical failure"}.get(
        outcome, str(outcome).capitalize()
    )
    if decoding.fault or decoding.discarded:
        return f"{opening}: {decoding.detail or 'the decoder gave no answer.'}"
    if decoding.correction is None:
        return (
            f"{opening}: the error flips {logical_names(code.logical_class(error))}, and the "
            f"decoder predicts {logical_names(decoding.prediction or {})}."
        ) + ("" if has_edges else " It gives no correction to draw.")
    rest = residue(code, error, decoding.correction)
    if outcome == Outcome.UNMATCHED:
        return f"{opening}: the correction leaves {counted(len(code.syndrome(rest)), 'check')} lit."
    if outcome == Outcome.CORRECTED:
        return f"{opening}: the correction " + (
            "differs from the error by a residue with no effect." if rest else "equals the error."
        )
    if not decoding.correction:
        harm = _harm(code, code.logical_class(error))
        return (
            f"A logical operator: this error of weight {len(error):,} lights no check, yet {harm}."
        )
    return (
        f"{opening}: an error of weight {len(error):,} gets a correction of weight "
        f"{len(decoding.correction):,}, and their residue {_harm(code, code.logical_class(rest))}."
    )


def suspicion_of(values: Mapping[int, float], faults: Iterable[int]) -> dict[int, float]:
    """The soft values of some faults, on a scale from 0 to 1.

    Probabilities stay as they are. Log-likelihood ratios grow with every iteration, so they are
    scaled by their median size and passed through a logistic curve: 0 gives 1/2, and a typical
    ratio gives 0.02.
    """
    wanted = {fault: values[fault] for fault in faults if fault in values}
    if all(0 <= value <= 1 for value in values.values()):
        return wanted
    typical = median(map(abs, values.values())) or 1
    return {f: 1 / (1 + exp(max(-30, min(30, 4 * v / typical)))) for f, v in wanted.items()}


def _coarsening(code: Code, stages: Sequence[Stage], lit: Sequence[Vector]) -> int:
    """The factor by which each level coarsens the lattice, or 0 if the stages do no such thing."""
    levels = stages and all(re.fullmatch(r"level \d+", stage.name) for stage in stages)
    if isinstance(code, Torus) and levels:
        for block in sorted(range(2, 10), key=lambda b: b ** len(stages) != code.side):
            if code.side % block ** len(stages) == 0 and all(
                x % block**level == 0
                for level, sites in enumerate(lit, 1)
                for site in sites
                for x in code.point(site)
            ):
                return block
    return 0


def _stage_frames(code: Code, error: Vector, stages: Sequence[Stage], most: int) -> list[Frame]:
    """The stages that change something: of a long run, a few and the last two."""

    def state(stage: Stage) -> object:
        return stage.correction, stage.clusters, stage.values

    before = [Stage("", {}), *stages]
    shown = [i for i, stage in enumerate(stages) if state(stage) != state(before[i])]
    if len(shown) > most:
        power = 2 if stages[0].values else 1  # soft values change fastest at the start
        spare, gaps = len(shown) - most, most - 2
        picks = (n + spare * n**power // gaps**power for n in range(most - 1))
        shown = [*(shown[n] for n in picks), shown[-1]]
    lit = [code.syndrome(residue(code, error, stage.correction)) for stage in stages]
    block, frames, last = _coarsening(code, stages, lit), [], Stage("", {})
    for i in shown:
        stage = stages[i]
        fresh = {f: v for f, v in stage.correction.items() if last.correction.get(f) != v}
        left = counted(len(lit[i]), "check")
        frames.append(
            Frame(
                stage.name[:1].upper() + stage.name[1:],
                f"correction of weight {len(stage.correction):,}, {left} lit",
                error,
                lit[i],
                earlier={f: v for f, v in stage.correction.items() if f not in fresh},
                fresh=fresh,
                clusters=stage.clusters,
                suspicion=suspicion_of(stage.values, stage.values),
                spacing=block ** (i + 1) if lit[i] else 0,
            )
        )
        last = stage
    return frames


def _unsettled_frame(error: Vector, decoding: Decoding) -> Frame:
    """The faults whose estimate was still changing when message passing gave up."""
    detail = f"{counted(len(decoding.unsettled), 'fault')} changed most often"
    return Frame("Does not settle", detail, error, unsettled=dict.fromkeys(decoding.unsettled, 1))


def frames(
    code: Code, error: Vector, decoding: Decoding, max_stages: int = MAX_STAGES
) -> list[Frame]:
    """The error, the stages, the correction unless the last stage shows it, and the residue."""
    lit, correction = code.syndrome(error), decoding.correction
    detail = f"weight {len(error):,}, {counted(len(lit), 'check')} lit"
    alone = correction is None or not (correction or lit)
    crossing = [fault for fault in error if alone and code.effect(fault)[1]]
    result = [Frame("Error", detail, error, lit, flipping=crossing)]
    result += _stage_frames(code, error, decoding.stages, max_stages)
    shown = result[-1]
    if decoding.unsettled:
        result.append(_unsettled_frame(error, decoding))
    if correction is None or alone:
        return result
    rest = residue(code, error, correction)
    lit = code.syndrome(rest)
    if shown is result[0] or shown.earlier | shown.fresh != correction:
        detail = f"weight {len(correction):,}, {counted(len(lit), 'check')} lit"
        result.append(Frame("Correction", detail, error, lit, fresh=correction))
    if not rest:
        return result
    harmful, harmless = split_residue(code, rest)
    flipped = code.logical_class(rest)
    if lit:
        detail, flipped = f"open at {counted(len(lit), 'check')}", {}
    elif flipped:
        detail = _harm(code, flipped)
    else:  # pieces that wind may cancel each other
        detail, harmful, harmless = "has no effect", {}, rest
    crossing = [fault for fault in harmful if flipped.keys() & code.effect(fault)[1].keys()]
    return [*result, Frame("Residue", detail, {}, lit, {}, {}, harmful, harmless, crossing)]
