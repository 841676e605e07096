"""The checks that apply to any code and decoder."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from ...codes import InputError
from ...runtime.options import Options
from ..questions.compare import compare
from ..questions.count import count as count_failures
from ..questions.decode import decode as decode_one
from ..questions.distance import distance as find_distance
from ..questions.growth import growth as prove_growth
from ..questions.radius import Bounds, radius as find_radius, verify
from ..questions.sample import Sample, sample as draw_sample
from ..results import Result, Verdict
from .finding import (
    ALL_SIZES,
    PROVED,
    SAMPLED,
    UNKNOWN,
    Finding,
    asks,
    exhaustive,
    sampled,
    vacuous,
)

_SIGMAS = 3.0
"""A sample contradicts a claim only if it lies this many standard errors from it."""


def _limits(
    equals: float | None, at_least: float | None, at_most: float | None
) -> tuple[float, float]:
    lows, highs = ([x for x in (equals, bound) if x is not None] for bound in (at_least, at_most))
    if not lows and not highs:
        raise InputError("it claims nothing. Give equals, at_least or at_most.")
    return max(lows, default=-math.inf), min(highs, default=math.inf)


def _allows_discards(options: Options, postselected: bool) -> bool:
    return postselected or options.get("postselect") is not None


def _needs_postselection(method: str) -> Finding:
    detail = (
        "the decoder discards errors. If the claim is under postselection, add postselected = true"
    )
    return Finding(UNKNOWN, method, detail)


def _with_notes(finding: Finding, result: Result) -> Finding:
    """The finding, with what the result tells its reader."""
    if finding.verdict == UNKNOWN:
        return finding
    return replace(finding, detail="\n".join([finding.detail, *result.notes]).strip())


@asks("radius")
def radius(
    options: Options,
    code: str,
    decoder: str,
    equals: int | None = None,
    at_least: int | None = None,
    at_most: int | None = None,
    non_degenerate: bool = False,
    postselected: bool = False,
) -> Finding:
    """The decoder's radius is within the bounds. It is searched only as far as they need."""
    low, high = _limits(equals, at_least, at_most)
    if low < 0 and high == math.inf:
        return vacuous("none", "there is no error of negative weight")
    pair = code, decoder
    if high == math.inf:
        found = verify(*pair, max(0, int(low)), non_degenerate=non_degenerate, **options)
    else:
        limit = max(0, int(high) + 1)
        found = find_radius(*pair, max_weight=limit, non_degenerate=non_degenerate, **options)
    if found.discarded and not _allows_discards(options, postselected):
        return _needs_postselection(found.engine)
    return _with_notes(_radius_finding(found, low, high), found)


def _radius_finding(found: Bounds, low: float, high: float) -> Finding:
    upper = math.inf if found.upper is None else found.upper
    if upper < low:
        return exhaustive(found.engine, f"this fails: {found.witness}")
    if found.lower > high:
        return exhaustive(found.engine, f"every error up to weight {found.lower} is corrected")
    if (found.lower >= low and upper <= high) or (high == math.inf and found.verdict):
        return exhaustive(found.engine, None)
    return Finding(UNKNOWN, found.engine, found.reason)


@asks("count")
def count(
    options: Options,
    code: str,
    decoder: str,
    weight: int,
    equals: int | None = None,
    at_least: int | None = None,
    at_most: int | None = None,
    non_degenerate: bool = False,
    postselected: bool = False,
) -> Finding:
    """The number of failures of one weight is within the bounds."""
    low, high = _limits(equals, at_least, at_most)
    found = count_failures(code, decoder, weight, non_degenerate=non_degenerate, **options)
    if found.failures is None:
        return Finding(UNKNOWN, found.engine, found.reason)
    if found.discarded and not _allows_discards(options, postselected):
        return _needs_postselection(found.engine)
    example = f", such as {found.witness.text}" if found.witness else ""
    holds = low <= found.failures <= high
    return _with_notes(
        exhaustive(found.engine, None if holds else found.headline() + example), found
    )


@asks("distance")
def distance(
    options: Options,
    code: str,
    equals: int | None = None,
    at_least: int | None = None,
    at_most: int | None = None,
) -> Finding:
    """The code's distance is within the bounds."""
    low, high = _limits(equals, at_least, at_most)
    found = find_distance(code, **options)
    if not found.verdict:
        return Finding(UNKNOWN, "exact distance", found.reason)
    if found.distance is None:
        return vacuous("exact distance", "the code has no logical operator")
    holds = low <= found.distance <= high
    lighter = None if holds else f"{found.headline()}: {found.witness}"
    return _with_notes(exhaustive("exact distance", lighter), found)


@asks("decode")
def decode(options: Options, code: str, decoder: str, error: str, outcome: str) -> Finding:
    """Decoding one error has this outcome."""
    found = decode_one(code, decoder, error, **options)
    if found.reason:
        return Finding(UNKNOWN, "replay", found.reason)
    return exhaustive("replay", None if found.outcome == outcome else f"it is {found.outcome}")


@asks("compare")
def no_regression(
    options: Options,
    code: str,
    old: str,
    new: str,
    max_weight: int | None = None,
    postselected: bool = False,
) -> Finding:
    """No error up to `max_weight` is corrected by the old decoder and fails the new one."""
    found = compare(code, old, new, max_weight, **options)
    if found.verdict is Verdict.UNKNOWN:
        return Finding(UNKNOWN, found.engine, found.reason)
    if found.verdict and found.discarded and not _allows_discards(options, postselected):
        return _needs_postselection(found.engine)
    broken = f"it breaks {found.witness}" if found.witness else None
    return _with_notes(exhaustive(found.engine, broken), found)


@asks("sample")
def rate(
    options: Options,
    code: str,
    decoder: str,
    shots: int,
    p: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Finding:
    """The confidence interval of a sampled failure rate meets the bounds."""
    low, high = _limits(None, at_least, at_most)
    found = draw_sample(code, decoder, p, shots, **options)
    if found.reason:
        return Finding(UNKNOWN, "sampling", found.reason, SAMPLED)
    if found.discarded == found.shots:
        return vacuous("sampling", "there is no shot that is not discarded")
    overlaps = found.interval[0] <= high and low <= found.interval[1]
    return sampled(f"{shots:,} shots", None if overlaps else found.headline())


@asks("sample")
def rates_fall(options: Options, codes: list[str], decoder: str, p: float, shots: int) -> Finding:
    """The failure rate never clearly rises along `codes`, and clearly falls from first to last."""
    if len(codes) < 2:
        raise InputError("rates_fall compares codes, so list at least two.")
    samples = [draw_sample(code, decoder, p, shots, **options) for code in codes]
    if reason := next((each.reason for each in samples if each.reason), None):
        return Finding(UNKNOWN, "sampling", reason, SAMPLED)

    if any(each.discarded == each.shots for each in samples):
        return vacuous("sampling", "there is no shot that is not discarded")

    def clearly_above(a: Sample, b: Sample) -> bool:
        variance = sum(x.rate * (1 - x.rate) / (x.shots - x.discarded) for x in (a, b))
        return a.rate - b.rate > _SIGMAS * math.sqrt(variance)

    rates = [each.rate for each in samples]
    rises = any(clearly_above(b, a) for a, b in pairwise(samples))
    falls = clearly_above(samples[0], samples[-1]) and not rises
    return sampled(f"{shots:,} shots", None if falls else f"the failure rates are {rates}")


def growth(family: str, decoder: str, factor: str, levels: int, first: list[str]) -> Finding:
    """At side 2^k a failure weighs at least first[k-1], times `factor` for every `levels` beyond.

    Both this sequence and the proved one are geometric in the end, so it is enough that the proved
    one grows as fast and leads through one common period.
    """
    try:
        step, claimed = Fraction(factor), [Fraction(weight) for weight in first]
    except (ValueError, ZeroDivisionError):
        raise InputError('write factor and first as fractions, such as "6/5".') from None
    if not 1 <= levels <= len(claimed):
        raise InputError("first needs at least as many weights as levels, which must be positive.")
    proof = prove_growth(family, decoder)
    if not proof.verdict:
        return Finding(UNKNOWN, "chain induction", proof.reason, ALL_SIZES)
    proved, leap = [Fraction(weight) for weight in proof.first], Fraction(proof.factor)
    horizon = max(len(claimed), len(proved)) + levels * proof.levels
    for sequence, ratio, period in ((claimed, step, levels), (proved, leap, proof.levels)):
        while len(sequence) < horizon:
            sequence.append(sequence[-period] * ratio)
    if leap**levels >= step**proof.levels and all(map(Fraction.__ge__, proved, claimed)):
        return Finding(PROVED, "chain induction", "", ALL_SIZES)
    return Finding(UNKNOWN, "chain induction", f"only this is proved: {proof.statement}", ALL_SIZES)
