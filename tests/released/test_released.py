"""A program written against a release keeps working: nothing in its recording is taken away."""

import copy
import json
from pathlib import Path

import pytest
from released import surface
from support import ROOT

from qradius import check, radius
from qradius.decoders import Renormalisation
from qradius.proofs import formula
from qradius.search.engines import sat

RECORDINGS = sorted(Path(__file__).parent.glob("*.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NOT_GIVEN = (None, "None")
"""A parameter that was required, or whose default meant "unset", may get any default."""


@pytest.fixture(params=RECORDINGS, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def broken_calls(old, new):
    """How a call that suited the old parameters could go wrong with the new ones."""
    if old is None:
        return
    if new is None:
        yield "it cannot be called"
        return
    now = {name: (kind, default) for name, kind, default in new}
    was, order = ([name for name, kind, _ in each if kind in POSITIONAL] for each in (old, new))
    if order[: len(was)] != was:
        yield f"the order was {was}"
    for name, _, default in old:
        if name not in now:
            yield f"{name} is gone"
        elif default is not None and now[name][1] is None:
            yield f"{name} is now required"
        elif default not in NOT_GIVEN and "(" not in default and now[name][1] != default:
            yield f"{name} has another default"
    known = {name for name, _, _ in old}
    for name, (kind, default) in now.items():
        if name not in known and default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


def broken_names(old, new):
    for name, was in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        now = new[name]
        yield from (f"{name}: {how}" for how in broken_calls(was["parameters"], now["parameters"]))
        for member, taken in was.get("members", {}).items():
            if member not in now["members"]:
                yield f"{name}.{member} is gone"
            else:
                calls = broken_calls(taken, now["members"][member])
                yield from (f"{name}.{member}: {how}" for how in calls)


def test_every_name_and_argument_is_still_there(released):
    # `find` now picks its own budget. A call that gives one works as it did.
    broken = set(broken_names(released["names"], surface.names()))
    assert broken <= {"verify.find: budget has another default"}


@pytest.mark.parametrize(
    "damage",
    [
        lambda names: names.pop("verify.radius"),
        lambda names: names["verify.Bounds"]["members"].pop("lower"),
        lambda names: names["verify.count"]["parameters"].reverse(),
        lambda names: names["codes.toric"]["parameters"].pop(),
        lambda names: names["codes.toric"]["parameters"][1].__setitem__(2, "3"),
        lambda names: names["codes.toric"]["parameters"].append(["new", "KEYWORD_ONLY", None]),
    ],
)
def test_a_break_would_be_seen(released, damage):
    names = copy.deepcopy(released["names"])
    damage(names)
    assert list(broken_names(released["names"], names))


def test_every_flag_is_still_there(released):
    commands = surface.flags()
    for command, was in released["flags"].items():
        now = commands[command]
        assert len(now["arguments"]) >= len(was["arguments"]), command
        assert sum(need for _, need in now["arguments"]) <= sum(n for _, n in was["arguments"])
        for flag, (required, default) in was["flags"].items():
            assert flag in now["flags"], (command, flag)
            if not required and default not in NOT_GIVEN:
                assert now["flags"][flag][1] == default, (command, flag)
        needed = {flag for flag, (required, _) in now["flags"].items() if required}
        assert all(was["flags"].get(flag, [False])[0] for flag in needed), command


def test_every_json_key_is_still_there(released):
    keys = surface.json_keys()
    for command, paths in released["json_keys"].items():
        assert set(paths) <= set(keys[command]), command


def test_every_released_formula_is_rebuilt_exactly(released):
    version = released["formula_version"]
    for subject, hashes in released["formulas"].items():
        rebuilt = [surface.formula_hash(subject, on, version=version) for on in (False, True)]
        assert rebuilt == hashes, subject


def test_an_encoding_can_change_while_old_proofs_still_check(tmp_path, monkeypatch):
    newer, usual = formula.FORMULA_VERSION + 1, Renormalisation.residue_model
    before = surface.formula_hash("toric:8 rg", True)

    def residue_model(self, code, circuit, error):
        return None if circuit.version >= newer else usual(self, code, circuit, error)

    monkeypatch.setattr(Renormalisation, "residue_model", residue_model)
    for module in (formula, sat):
        monkeypatch.setattr(module, "FORMULA_VERSION", newer)
    assert surface.formula_hash("toric:8 rg", True) != before
    assert check(ROOT / "tests/stored/clausal-rg").verdict == "proved"
    radius("toric:8", "rg", engine="sat", certificate=tmp_path / "new")
    assert check(tmp_path / "new").verdict == "proved"
