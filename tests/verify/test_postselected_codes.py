"""`postselect` and `observable`, in every question and engine, against brute force."""

from itertools import combinations
from math import prod

import numpy as np
import pytest
import stim
from support import run, run_json

from qradius import check, compare, count, decode, find, radius, sample
from qradius.codes import as_code
from qradius.decoders import load_decoder
from qradius.search.judging import postselection

FLAGGED = """
R 0 1 2 3
X_ERROR(0.02) 0 1 2
E(0.001) X1 X2 X3
M 0 1 2 3
DETECTOR(0, 0, 0) rec[-4] rec[-3]
DETECTOR(1, 0, 0) rec[-3] rec[-2]
DETECTOR(2, 0, 0, 1) rec[-1]
OBSERVABLE_INCLUDE(0) rec[-2]
"""


def random_model(seed):
    """A chain between two boundaries with a few more edges, two observables and two flags."""
    rng = np.random.default_rng(seed)
    effects = ["D0 L0", *(f"D{n} D{n + 1}" for n in range(5)), "D5", "D2 L1"]
    for _ in range(3):
        pair = sorted(rng.choice(8, 2, replace=False))
        effects.append(f"D{pair[0]} D{pair[1]}")
    effects += ["D6 D1", "D7 D4"]
    lines = [f"error({rng.uniform(0.02, 0.1):.3f}) {effect}" for effect in dict.fromkeys(effects)]
    return stim.DetectorErrorModel("\n".join(lines))


def brute_force(model, decoder, flags, weight):
    """The failing and the discarded errors of one weight. The decoder knows of no flag."""
    code = as_code(model)
    checks, logicals = code.checks.toarray(), code.logicals.toarray()
    reference = load_decoder(decoder).reference(code)
    failing, discarded = [], []
    for support in combinations(range(code.num_faults), weight):
        syndrome = checks[:, support].sum(axis=1) % 2
        if syndrome[flags].any():
            discarded.append(support)
            continue
        answer = reference(dict.fromkeys(np.flatnonzero(syndrome).tolist(), 1))
        actual = dict.fromkeys(np.flatnonzero(logicals[:, support].sum(axis=1) % 2).tolist(), 1)
        if answer.correction is None:
            is_right = answer.prediction == actual
        else:
            residue = [*support, *answer.correction]
            is_right = not (np.vstack([checks, logicals])[:, residue].sum(axis=1) % 2).any()
        if not is_right:
            failing.append(support)
    return failing, discarded


def lightest(model, decoder, flags):
    return next(w for w in range(1, 9) if brute_force(model, decoder, flags, w)[0])


FLAGS = [[6, 7], [0, 3, 6, 7], list(range(8))]


@pytest.mark.parametrize("flags", FLAGS)
@pytest.mark.parametrize("decoder", ["lookup", "matching"])
def test_counts_match_brute_force(decoder, flags):
    for seed in range(3):
        model = random_model(seed)
        priors = as_code(model).priors
        for weight in (1, 2, 3):
            failing, discarded = brute_force(model, decoder, flags, weight)
            chance = sum(
                prod(p if fault in error else 1 - p for fault, p in enumerate(priors))
                for error in failing
            )
            for engine in ("enumerate", "auto"):
                result = count(model, decoder, weight, postselect=flags, engine=engine, jobs=1)
                assert result.failures == len(failing)
                assert result.discarded == len(discarded) or engine == "auto"
                assert result.probability == pytest.approx(chance)
                assert "under postselection" in result.headline()


def test_a_judge_that_ignored_a_flag_would_be_seen(monkeypatch):
    usual = postselection.lights_any
    monkeypatch.setattr(postselection, "lights_any", lambda rows, q, e: usual(rows[1:], q, e))
    model = random_model(0)
    result = count(model, "lookup", 1, postselect=[6, 7], engine="enumerate", jobs=1)
    assert result.discarded != len(brute_force(model, "lookup", [6, 7], 1)[1])


@pytest.mark.parametrize("flags", FLAGS)
@pytest.mark.parametrize(
    ("decoder", "engine"),
    [
        ("lookup", "enumerate"),
        ("lookup", "auto"),
        ("matching", "paths"),
        pytest.param("minsum:iterations=3", "sat", marks=pytest.mark.long),
        pytest.param("minsum:iterations=3", "smt", marks=pytest.mark.long),
    ],
)
def test_radii_match_brute_force_and_their_certificates_hold(decoder, engine, flags, tmp_path):
    model = random_model(1)
    result = radius(
        model, decoder, postselect=flags, engine=engine, certificate=tmp_path / "c", jobs=1
    )
    assert (result.verdict, result.lower) == ("proved", lightest(model, decoder, flags) - 1)
    assert "under postselection" in result.claim
    checked = check(tmp_path / "c", jobs=1)
    assert (checked.verdict, checked.claim) == ("proved", result.claim)
    assert check(tmp_path / "c", code=model, postselect=flags, jobs=1).verdict == "proved"
    assert check(tmp_path / "c", code=model, jobs=1).verdict == "refuted"


def test_the_other_questions_discard_too():
    model, flags = random_model(2), [0, 3, 6, 7]
    options = {"postselect": flags, "jobs": 1}
    assert find(model, "lookup", **options).witness.weight == lightest(model, "lookup", flags)
    old, new = (set(brute_force(model, each, flags, 3)[0]) for each in ("lookup", "minsum"))
    row = compare(model, "lookup", "minsum", 3, **options).by_weight[-1]
    assert row == (3, len(new - old), len(old - new))
    assert sample(model, "lookup", shots=200, **options).discarded > 0
    assert str(decode(model, "lookup", [0], postselect=flags).outcome) == "discarded"


def test_a_lattice_keeps_its_postselection_when_it_is_given_a_rate():
    assert sample("toric:3", "lookup", 0.1, 200, postselect="all", jobs=1).discarded > 100


def test_a_discarded_error_costs_no_decode():
    def build(code):
        def decode_kept(syndrome):
            if syndrome[2]:
                raise ValueError("a flagged shot was decoded")
            return {(0, 0): [0], (1, 0): [0], (1, 1): [0], (0, 1): [1]}[tuple(syndrome[:2])]

        decode_kept.predicts = True
        return decode_kept

    result = radius(stim.Circuit(FLAGGED), build, postselect="marked", jobs=1)
    assert (result.lower, result.witness.kind) == (1, "logical")


def test_marked_detectors_draw_a_note_until_they_are_postselected(tmp_path):
    (path := tmp_path / "flagged.stim").write_text(FLAGGED)
    assert "--postselect marked" in run("radius", path, "lookup")[1]
    for detectors in ("marked", "D2"):
        status, report = run_json("radius", path, "lookup", "--postselect", detectors)
        assert (status, report["lower"], report["postselected"]) == (0, 1, True)
        assert not any("--postselect" in note for note in report["notes"])


def test_one_observable_is_judged_alone(tmp_path):
    weak = ["D0 L0", "D0"]
    strong = ["D1 L1", "D1 D2", "D2"]
    (path := tmp_path / "two.dem").write_text("".join(f"error(0.1) {e}\n" for e in weak + strong))
    radii = [
        run_json("radius", path, "matching", *flags)[1]["lower"]
        for flags in ([], ["--observable", 1], ["--observable", 0, "--observable", 1])
    ]
    assert radii == [0, 1, 0]
