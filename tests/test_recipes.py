"""The recipes do what they say. test_docs.py runs the other commands of their page."""

import doctest
import runpy
import shlex

import numpy as np
import pytest
import stim
from support import ROOT, dense, random_errors, run

from qradius.codes import as_code

RECIPES = ROOT / "examples" / "recipes"


def recipe(file, function):
    pytest.importorskip("pymatching")
    return runpy.run_path(str(RECIPES / file))[function]


def shots(code, errors):
    """The syndromes and the flipped observables of some errors."""
    syndromes = dense([code.syndrome(error) for error in errors], code.num_checks)
    return syndromes, dense([code.logical_class(error) for error in errors], code.num_logicals)


def single_faults(code):
    return shots(code, [{fault: 1} for fault in range(code.num_faults)])


@pytest.mark.long
@pytest.mark.parametrize(
    ("file", "function", "options"),
    [("window.py", "sliding", {"buffer": 9}), ("predecoder.py", "pairs", {"rule": "off"})],
)
def test_one_window_and_no_predecoder_are_plain_matching(file, function, options):
    code = as_code("memory:3")
    syndromes, _ = shots(code, random_errors(code, 300, heaviest=4))
    plain = pytest.importorskip("pymatching").Matching(code.model(decomposed=True))
    decode = recipe(file, function)(code, **options)
    assert np.array_equal(decode(syndromes), plain.decode_batch(syndromes))


@pytest.mark.long
@pytest.mark.parametrize("commit", [1, 2])
def test_a_window_needs_a_buffer_to_correct_single_faults(commit):
    code, sliding = as_code("memory:3,rounds=8"), recipe("window.py", "sliding")
    syndromes, flipped = single_faults(code)
    assert np.array_equal(sliding(code, commit, buffer=2)(syndromes), flipped)
    assert not np.array_equal(sliding(code, commit, buffer=0)(syndromes), flipped)


@pytest.mark.long
@pytest.mark.parametrize(("rule", "flips"), [("off", 0), ("isolated", 0), ("greedy", 1)])
def test_only_the_greedy_rule_clears_the_middle_of_four_lit_detectors(rule, flips):
    model = """
        error(0.01) D0 L0
        error(0.02) D0 D1
        error(0.03) D1 D2
        error(0.02) D2 D3
        error(0.01) D3 D4
        error(0.4) D4
    """
    code = as_code(stim.DetectorErrorModel(model))
    decode = recipe("predecoder.py", "pairs")(code, rule)
    assert decode(np.array([[1, 1, 1, 1, 0]], np.uint8)).tolist() == [[flips]]


def test_the_network_is_reproducible_and_learns_the_single_faults():
    code = as_code("memory:3", sector=True)
    network = runpy.run_path(str(RECIPES / "neural.py"))["network"]
    syndromes, flipped = single_faults(code)
    assert np.array_equal(network(code)(syndromes), flipped)
    first, second = (network(code, shots=100)(syndromes) for _ in range(2))
    assert np.array_equal(first, second) and not np.array_equal(first, flipped)


def test_the_hamming_decoder_misses_only_single_faults_that_light_the_ancilla():
    code = as_code(RECIPES / "verified_steane.stim")
    decode = runpy.run_path(str(RECIPES / "hamming.py"))["decoder"](code)
    syndromes, flipped = single_faults(code)
    is_wrong = (np.array([decode(syndrome) for syndrome in syndromes]) != flipped).any(axis=1)
    assert is_wrong.any() and syndromes[is_wrong, 0].all()


@pytest.mark.long
def test_the_fitted_model_gives_what_the_page_shows(tmp_path, monkeypatch):
    """test_docs.py leaves this block alone, as it starts with a script."""
    pytest.importorskip("pymatching")
    monkeypatch.chdir(tmp_path)
    block = (ROOT / "docs" / "recipes.md").read_text().split("$ python ")[1].split("```")[0]
    script, *commands = block.split("$ qradius ")
    runpy.run_path(str(ROOT / script.strip()))
    assert len(commands) == 2
    for command in commands:
        line, shown = command.split("\n", 1)
        _, out, _ = run(*shlex.split(line, comments=True))
        assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out
