"""What must hold of the questions about a decoder.

The brute force decodes every error of up to five faults with the decoder's reference, or with
PyMatching itself, and judges the answers by its own arithmetic.
"""

import tempfile
import warnings
from collections import Counter, defaultdict
from functools import cache
from itertools import compress, takewhile
from math import comb, fsum
from pathlib import Path

import numpy as np
import pytest
import stim
from hypothesis import reject

import qradius
from qradius.cli.pictures import decoding_figure
from qradius.cli.pictures.cycles import explain
from qradius.codes import as_code
from qradius.decoders import as_decoder

from . import brute_force
from .brute_force import mask, members
from .distances import read_faults
from .rewriting import model_of, parsed

ENGINES = {
    "matching": ["enumerate", "paths"],
    "pymatching": ["enumerate", "paths"],
    "unionfind": ["enumerate", "unionfind"],
    "unionfind:resolution=0": ["enumerate", "unionfind"],
    "lookup": ["enumerate"],
    "minsum:iterations=3": ["enumerate", "sat"],
    "bp:iterations=3": ["enumerate", "sat"],
    "bp.osd:iterations=2": ["enumerate"],
}
"""The engines that must serve each decoder. `auto` is asked as well."""

ON_GRAPHS = ["matching", "pymatching", "unionfind", "unionfind:resolution=0"]

NOT_COUNTING = ("sat", "unionfind")
"""The first would list the failures one by one, and the second only bounds the radius."""

MAX_WEIGHT = 5
"""The longest line in a model has ten faults, so every decoder fails by this weight."""

MAX_ERRORS = 3000
"""The brute force stops before a weight with more errors, which would take it over a second."""


def _by_pymatching(source):
    pymatching = pytest.importorskip("pymatching")
    model = model_of(source, decomposed=True)
    matcher = pymatching.Matching.from_detector_error_model(model)

    def answer(lit):
        shot = np.array([lit >> number & 1 for number in range(model.num_detectors)], np.uint8)
        try:
            return mask(np.flatnonzero(matcher.decode(shot)))
        except ValueError:
            return "crash"

    return answer


def _by_reference(source, decoder):
    code = as_code(source)
    reference = as_decoder(decoder).reference(code)

    def answer(lit):
        decoding = reference(dict.fromkeys(members(lit), 1))
        if decoding.fault:
            return decoding.fault
        if decoding.correction is None:
            return mask(decoding.prediction)
        effects = [code.effect(fault) for fault in decoding.correction]
        if mask(check for checks, _ in effects for check in checks) != lit:
            return "unmatched"
        return mask(logical for _, logicals in effects for logical in logicals)

    return answer


def _selected(source, selection):
    """The postselected detectors. A list of numbers is taken modulo the number of detectors."""
    if selection is None:
        return []
    if selection == "all":
        return range(source.num_detectors)
    if selection == "marked":
        points = source.get_detector_coordinates()
        return [number for number, point in points.items() if any(point[3:4])] or reject()
    return sorted({number % source.num_detectors for number in selection})


def _code(source, selection):
    is_list = isinstance(selection, list)
    return as_code(source, postselect=_selected(source, selection) if is_list else selection)


class Truth:
    """The outcome of every light error.

    Attributes:
        heaviest: The greatest weight that was tried.
        outcomes: For each weight, the outcome of each error.
        chances: Likewise, its probability.
    """

    def __init__(self, source, decoder, selection=None):
        faults, self._postselected = read_faults(source), mask(_selected(source, selection))
        try:
            self._answer = cache(
                _by_pymatching(source)
                if decoder == "pymatching"
                else _by_reference(source, decoder)
            )
        except ValueError as error:
            if "decompose" not in str(error):
                raise
            reject()
        weights = range(2, min(MAX_WEIGHT, len(faults)) + 1)
        affordable = takewhile(lambda weight: comb(len(faults), weight) <= MAX_ERRORS, weights)
        self.heaviest = max(affordable, default=1)
        self.outcomes, self.chances = defaultdict(list), defaultdict(list)
        for weight in range(self.heaviest + 1):
            for error in brute_force.errors(faults, weight):
                outcome = brute_force.outcome(error, self._answer, self._postselected)
                self.outcomes[weight].append(outcome)
                self.chances[weight].append(error.probability)

    def failures(self, weight):
        return Counter(filter(is_failure, self.outcomes[weight]))

    def chance_of_failing(self, weight):
        return sum(compress(self.chances[weight], map(is_failure, self.outcomes[weight])))

    @property
    def lightest_failure(self):
        return next(filter(self.failures, range(self.heaviest + 1)), None)

    def outcome(self, code, error):
        effect = brute_force.Fault(mask(code.syndrome(error)), mask(code.logical_class(error)), 0)
        return brute_force.outcome(effect, self._answer, self._postselected)

    def assert_fails(self, code, witness, way):
        assert self.outcome(code, witness.error) == witness.kind, way
        assert is_failure(witness.kind), way

    def assert_radius(self, code, decoder, **options):
        result = qradius.radius(code, decoder, max_weight=self.heaviest, jobs=1, **options)
        if self.lightest_failure is None:
            assert result.lower >= self.heaviest, options
        else:
            assert result.verdict == "proved", options
            assert result.lower == result.upper == self.lightest_failure - 1, options
        if result.witness:
            assert result.witness.weight == result.upper + 1 > result.lower, options
            self.assert_fails(code, result.witness, options)

    def assert_count(self, code, decoder, weight, **options):
        result = qradius.count(code, decoder, weight, jobs=1, **options)
        way = weight, options
        assert result.verdict == "proved", way
        assert (result.total, result.by_kind) == (
            len(self.outcomes[weight]),
            self.failures(weight),
        ), way
        # An engine that sees only the errors that may fail cannot count the discarded ones.
        if result.discarded is not None or result.engine == "enumerate":
            assert result.discarded == self.outcomes[weight].count("discarded"), way
        assert result.probability == _about(self.chance_of_failing(weight)), way
        if result.failures:
            self.assert_fails(code, result.witness, way)


def is_failure(outcome):
    return outcome not in ("corrected", "discarded")


def _about(probability):
    return pytest.approx(probability, rel=1e-6, abs=0)


def _assert_every_way(source, decoder, selection=None):
    truth, code = Truth(source, decoder, selection), _code(source, selection)
    engines = ENGINES[decoder] + (["connected"] if selection == "all" else [])
    for options in [{}, {"symmetry": False}, *({"engine": engine} for engine in engines)]:
        truth.assert_radius(code, decoder, **options)
        if options.get("engine") not in NOT_COUNTING:
            truth.assert_count(code, decoder, truth.heaviest, **options)


def decoder_on_a_graph(text, decoder):
    _assert_every_way(parsed(text), decoder)


def decoder_on_a_model(text, decoder):
    _assert_every_way(parsed(text), decoder)


def decoder_under_postselection(text, decoder, selection):
    _assert_every_way(parsed(text), decoder, selection)


def decoder_on_a_circuit(text, decoder):
    """Each way of writing it numbers the faults in its own order, and so may break ties anew."""
    circuit, engine = stim.Circuit(text), ENGINES[decoder][-1]
    try:
        model = model_of(circuit, decomposed=decoder in ON_GRAPHS)
    except ValueError:
        reject()
    for source in (circuit, circuit.flattened(), model):
        truth, code = Truth(source, decoder), as_code(source)
        truth.assert_radius(code, decoder, engine=engine)
        truth.assert_count(code, decoder, truth.heaviest)


def certificate_of_a_radius(text, decoder, selection):
    source = parsed(text)
    truth, code = Truth(source, decoder, selection), _code(source, selection)
    for engine in ENGINES[decoder] + (["connected"] if selection == "all" else []):
        with tempfile.TemporaryDirectory() as folder:
            proof = Path(folder) / "proof"
            truth.assert_radius(code, decoder, engine=engine, certificate=proof)
            assert qradius.check(proof, decoder=decoder, jobs=1).verdict == "proved", engine


def found_failure(text, decoder, old):
    source = parsed(text)
    truth, code = Truth(source, decoder), as_code(source)
    before = Truth(source, old) if old else None
    if witness := qradius.find(code, decoder, against=old, budget=300, jobs=1).witness:
        truth.assert_fails(code, witness, "find")
        assert before is None or before.outcome(code, witness.error) == "corrected"


def bounds_on_the_error_rate(text, decoder):
    """The lower bound is the chance of the counted failures. The upper adds all heavier errors."""
    source = parsed(text)
    truth = Truth(source, decoder)
    failing = sum(map(truth.chance_of_failing, truth.outcomes))
    heavier = 1 - fsum(chance for chances in truth.chances.values() for chance in chances)
    proved = qradius.sample(source, decoder, exact=truth.heaviest, shots=10, jobs=1).proved
    assert proved.lower == _about(failing)
    assert proved.upper == pytest.approx(failing + heavier, rel=1e-6, abs=1e-12)


def picture_of_a_failure(text, decoder):
    """It can be drawn whatever the coordinates are, and its cycle is a logical operator."""
    source = parsed(text)
    truth, code, decoder = Truth(source, decoder), as_code(source), as_decoder(decoder)
    witness = qradius.radius(code, decoder, max_weight=truth.heaviest, jobs=1).witness or reject()
    error = witness.error
    decoding = decoder.reference(code)(code.syndrome(error))
    if cycle := explain(code, error, decoding, decoder).cycle:
        assert not mask(detector for term in cycle for detector in term.detectors)
        assert mask(observable for term in cycle for observable in term.observables)
    with warnings.catch_warnings(action="error"):
        decoding_figure(code, error, decoding, "", decoder).draw_without_rendering()


def comparison(text, old, new, selection):
    source = parsed(text)
    before, after = Truth(source, old, selection), Truth(source, new, selection)
    chances = defaultdict(list)
    for weight, outcomes in before.outcomes.items():
        rows = zip(outcomes, after.outcomes[weight], before.chances[weight], strict=True)
        for first, second, chance in rows:
            chances[is_failure(first), is_failure(second)].append(chance)
    broken, mended, code = chances[False, True], chances[True, False], _code(source, selection)
    for options in ({}, {"symmetry": False}):
        result = qradius.compare(code, old, new, before.heaviest, jobs=1, **options)
        assert (result.regressions, result.fixes) == (len(broken), len(mended)), options
        assert result.regression_probability == _about(sum(broken)), options
        assert result.fix_probability == _about(sum(mended)), options
