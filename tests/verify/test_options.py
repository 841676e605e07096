"""Shared options: one declaration, a warning where one is of no use, and two spellings."""

import inspect
import warnings

import pytest
from support import ROOT, run, run_json

import qradius
from qradius import InputError, claims, count, distance, find, threshold
from qradius.runtime.options import OPTIONS, USES


def test_every_question_that_takes_options_says_which():
    functions = (getattr(qradius.verify, name) for name in qradius.verify.__all__)
    taking = {
        function.__name__
        for function in filter(inspect.isfunction, functions)
        if "options" in inspect.signature(function).parameters
    }
    assert {name for name in taking if not name.startswith("assert_")} == set(USES)
    assert {name for names in USES.values() for name in names} == set(OPTIONS)


def test_an_option_of_no_use_draws_a_warning_and_a_default_does_not():
    with pytest.warns(UserWarning, match="engine= has no effect on find"):
        find("toric:4", "rg", budget=10, engine="sat")
    with warnings.catch_warnings(action="error"):
        find("toric:4", "rg", budget=10, checkpoint=None, engine="auto", seed=3)


def test_an_unknown_option_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'timeout'"):
        count("toric:4", "rg", 1, timeuot=3)


def test_a_message_names_a_keyword_in_python_and_a_flag_in_the_shell():
    with pytest.raises(InputError, match=r"Give max_weight=\.$"):
        qradius.compare("toric:4", "rg", "minsum")
    assert run("compare", "toric:4", "rg", "minsum")[2].endswith("Give --max-weight.\n")
    hopeless = "toric:32", "minsum"
    assert "engine='sat'" in count(*hopeless, 20).reason
    assert "--engine sat" in run_json("count", *hopeless, "--weight", 20)[1]["reason"]


def test_a_code_option_works_in_python_the_shell_and_a_claim_file(tmp_path):
    hx, hz = (str(ROOT / "examples" / name) for name in ("hx.csv", "hz.csv"))
    plain, with_stabilizers = (
        count(hx, "lookup", 3, **given) for given in ({}, {"stabilizers": hz})
    )
    assert with_stabilizers.failures < plain.failures
    shell = run_json("count", hx, "lookup", "--weight", 3, "--stabilizers", hz)[1]
    assert shell["failures"] == with_stabilizers.failures
    assert distance(hx, stabilizers=hz).distance == 3

    claim = f"name='n'\ncheck='count'\ncode='{hx}'\ndecoder='lookup'\nweight=3\n"
    claim += f"equals={with_stabilizers.failures}\n"
    ways = [f"stabilizers='{hz}'", f"matrix.stabilizers='{hz}'", "engine='enumerate'"]
    (tmp_path / "c.toml").write_text("".join(f"[[claim]]\n{claim}{way}\n" for way in ways))
    assert [c.verdict for c in claims(tmp_path / "c.toml").claims] == [
        "proved",
        "proved",
        "refuted",
    ]


def test_threshold_takes_the_name_that_the_command_has():
    rates = [0.02, 0.04, 0.06]
    by_flag = threshold("toric", "rg", sizes=[4, 8], p=rates, shots=50)
    assert by_flag.points == threshold("toric", "rg", [4, 8], rates, 50).points
