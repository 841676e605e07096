"""An engine and a checker from another package work with no edit to this one."""

import json
import os
import shutil
import subprocess

import pytest
from support import COMMAND, ROOT

from qradius import InputError, InternalError, compare, count, radius
from qradius.search.engines import registry
from qradius.search.engines.base import Advance, Engine
from qradius.search.judging.tally import Tally


@pytest.fixture(params=["tests/released/8df7d32", pytest.param("examples", marks=pytest.mark.long)])
def installed(tmp_path, request):
    """Runs the command line beside a package that holds the example and a broken plug-in.

    The example is today's, or that of a release, which must work unchanged.
    """
    site = tmp_path / "site"
    (info := site / "toy-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: toy\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[qradius.plugins]\ntoy = listing_engine\nbad = absent\n"
    )
    shutil.copy(ROOT / request.param / "listing_engine.py", site)
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))

    def run(command):
        done = subprocess.run(
            [*COMMAND, *command.split(), "--json"],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
        )
        assert "the plug-in bad is left out" in done.stderr
        return done.returncode, json.loads(done.stdout)

    return run


@pytest.mark.long
def test_radius_check_and_list_use_a_plugin(installed, tmp_path):
    listed = installed("list")[1]
    assert "listing" in listed["engines"] and "listing" in listed["decoders"][0]["engines"]

    status, result = installed("radius toric:4 rg --engine listing --certificate c")
    assert (status, result["lower"], result["upper"], result["engine"]) == (0, 1, 1, "listing")
    status, checked = installed("check c")
    assert (status, checked["evidence"]) == (0, "a list of corrections")

    manifest = json.loads((tmp_path / "c/certificate.json").read_text())
    manifest["claim"] |= {"lower": 2, "upper": None}
    (tmp_path / "c/certificate.json").write_text(json.dumps(manifest | {"witness": None}))
    assert installed("check c")[0] == 1


@pytest.fixture
def register(monkeypatch):
    monkeypatch.setattr(registry, "_ENGINES", dict(registry._ENGINES))

    def made(name, search):
        members = {"name": name, "seconds": lambda self, weight: 0.0, "search": search}
        return registry.register_engine(type("Made", (Engine,), members))

    return made


def test_auto_picks_the_cheapest_engine(register):
    register("instant", lambda self, weight: Advance(0, {0: 1}))
    assert radius("ring:2", "lookup", max_weight=0).lower == 0
    with pytest.raises(InternalError, match="its reference corrects it"):
        radius("ring:5", "lookup")


def test_an_engine_that_settles_nothing_is_an_error(register):
    register("idle", lambda self, weight: Advance(weight - 1))
    with pytest.raises(InternalError, match="did not settle weight 1"):
        radius("ring:5", "lookup", engine="idle")


@pytest.mark.parametrize("name", ["auto", "sat"])
def test_a_taken_name_is_refused(register, name):
    with pytest.raises(InputError, match="already"):
        register(name, None)


def test_an_engine_that_contradicts_itself_is_an_error(register):
    register("hasty", lambda self, weight: Advance(3, {0: 1, 1: 1, 2: 1}))
    with pytest.raises(InternalError, match="had been cleared"):
        radius("ring:5", "lookup", engine="hasty")


def test_a_count_that_misses_errors_is_no_count(register):
    register("lazy", None).count = lambda self, weight: iter([Tally(covered=4)])
    with pytest.raises(InternalError, match="missed errors of weight 1"):
        count("ring:5", "lookup", 1, engine="lazy")
    with pytest.raises(InternalError, match="missed errors of weight 0"):
        compare("ring:5", "lookup", "minsum", 1, engine="lazy")
