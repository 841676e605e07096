"""Stored work is reused only for the same behaviour."""

import ctypes
import json
import random
import runpy
import shutil
import sqlite3
import subprocess
import sys
import types
from collections import OrderedDict, deque
from contextlib import closing
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import pymatching
import pytest
import stim
from support import ROOT

from qradius.codes import ring
from qradius.decoders import Decoder, Decoding, Function, MinSum
from qradius.decoders.external.identity import provenance
from qradius.decoders.external.identity.state import State
from qradius.search.engines.enumeration import Enumeration
from qradius.search.execution import shards
from qradius.verify import check, compare, count, radius, save_baseline, verify

SIZE = 13
CODE = f"ring:{SIZE}"
OLD = ROOT / "tests/stored/users"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def without_the_samples(monkeypatch):
    """Sampled answers and replays could catch a change by luck, and hide a hole in the tie."""
    monkeypatch.setattr(provenance, "_SAMPLE", 0)
    monkeypatch.setattr(shards, "_replay_some", lambda *_: None)


def blind_at(read):
    """A decoder of rings that misses the one fault that `read()` names, if there is such a one."""

    def factory(code):
        blind = int(read())

        def decode(syndrome):
            guess = syndrome.cumsum() % 2
            guess = guess if 2 * guess.sum() < len(guess) else 1 - guess
            return 0 * guess if np.flatnonzero(guess).tolist() == [blind] else guess

        return decode

    return factory


class Slotted:
    __slots__ = ("value",)


class Forgetful:
    def __getstate__(self):
        return {}

    def get(self):
        return self.value


def holding(kind, value):
    holder = kind()
    holder.value = value
    return holder


def in_a_repeated_object(value):
    harmless, harmful = [-1], [max(value, 0)]
    stages = harmless, harmful, harmless if value < 0 else harmful
    return lambda: stages[-1][0]


def in_a_file(value):
    Path("setting.dat").write_text(str(value))
    return lambda: Path("setting" + str(Path(".dat"))).read_text()


def in_a_file_that_native_code_opens(value):
    Path("noise.dem").write_text(f"detector D{value + 1}")
    return lambda: stim.DetectorErrorModel.from_file("noise.dem").num_detectors - 2


def in_a_matching(value):
    matching = pymatching.Matching()
    matching.add_edge(0, 1, weight=value + 2)
    return lambda: matching.get_edge_data(0, 1)["weight"] - 2


def in_a_late_digit_of_a_circuit(value):
    circuit = stim.Circuit(f"X_ERROR({0.5 + (value + 1) * 1e-12!r}) 0")
    return lambda: round((circuit[0].gate_args_copy()[0] - 0.5) * 1e12) - 1


def in_a_module(value):
    module = types.ModuleType("settings")
    module.value = value
    return lambda: module.value


def in_a_pointer(value):
    pointer = ctypes.pointer(ctypes.c_int(value))
    return lambda: pointer[0]


def behind(make, take):
    def hide(value):
        held = make(value)
        return lambda: take(held)

    return hide


PLACES = {
    "repeated": in_a_repeated_object,
    "file": in_a_file,
    "native file": in_a_file_that_native_code_opens,
    "matching": in_a_matching,
    "circuit": in_a_late_digit_of_a_circuit,
    "module": in_a_module,
    "pointer": in_a_pointer,
    "slot": behind(partial(holding, Slotted), lambda held: held.value),
    "unpickled": lambda value: holding(Forgetful, value).get,
    "deque": behind(lambda value: deque([value]), lambda held: held[0]),
    "ordered": behind(lambda value: OrderedDict(a=value), lambda held: held["a"]),
    "array": behind(lambda value: np.array([value], object), lambda held: held[0]),
    "generator": behind(lambda value: (value for _ in range(9)), next),
    "class": behind(lambda value: type("Held", (), {"value": value}), lambda held: held.value),
    "cached": lambda value: lru_cache(lambda: value),
    "default": lambda value: lambda value=value: value,
}
WRAPPERS = [
    lambda read: read,
    lambda read: partial(lambda inner: inner(), read),
    behind(lambda read: {"stages": [read]}, lambda held: held["stages"][0]()),
    behind(partial(holding, Forgetful), lambda held: held.get()()),
    behind(lambda read: frozenset([read]), lambda held: next(iter(held))()),
]


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:The checkpoint")
@pytest.mark.usefixtures("without_the_samples")
@pytest.mark.parametrize("place", PLACES)
def test_decoders_that_differ_in_one_hidden_value_never_share_a_verdict(place, monkeypatch):
    monkeypatch.setattr(Function, "record", lambda self: {})  # so the tie alone must tell
    monkeypatch.setattr(Function, "probe_before", lambda *_: None)
    rng = random.Random(place)
    for trial in range(2):
        outer, inner = rng.choices(WRAPPERS, k=2)
        for value in rng.sample([-1, rng.randrange(SIZE)], 2):
            decoder = blind_at(outer(inner(PLACES[place](value))))
            result = count(CODE, decoder, 1, checkpoint=f"{trial}.db", jobs=1)
            assert result.failures == (value >= 0)


def test_native_state_is_named_and_never_resumed():
    with pytest.warns(UserWarning, match="native state .*pymatching"):
        result = verify(CODE, blind_at(in_a_matching(-1)), 1, checkpoint="db")
    assert "neither read nor added to" in result.notes[0]
    with closing(sqlite3.connect("db")) as db:
        assert db.execute("SELECT count(*) FROM shards").fetchone() == (0,)


FROM_DATA = """
import os, pathlib

def make(code):
    blind = int(pathlib.Path(os.environ["BLIND_FILE"]).read_text())

    def decode(syndrome):
        guess = syndrome.cumsum() % 2
        guess = guess if 2 * guess.sum() < len(guess) else 1 - guess
        return 0 * guess if guess.nonzero()[0].tolist() == [blind] else guess

    return decode
"""


@pytest.fixture
def from_data(monkeypatch):
    monkeypatch.setenv("BLIND_FILE", "blind.txt")
    Path("data.py").write_text(FROM_DATA)
    Path("blind.txt").write_text("-1")
    return "data.py:make"


@pytest.mark.usefixtures("without_the_samples")
def test_a_changed_data_file_gets_new_work_and_the_old_is_kept(from_data, monkeypatch):
    assert verify(CODE, from_data, 2, checkpoint="db").verdict == "proved"
    Path("blind.txt").write_text("4")
    second = verify(CODE, from_data, 2, checkpoint="db")
    assert second.verdict == "refuted"
    assert "the file blind.txt" in second.notes[0]
    Path("blind.txt").write_text("-1")
    monkeypatch.setattr(Enumeration, "run", None)
    third = verify(CODE, from_data, 2, checkpoint="db")
    assert (third.verdict, third.notes) == ("proved", ())


@pytest.mark.long
@pytest.mark.usefixtures("without_the_samples")
def test_an_upgraded_library_under_a_library_gets_new_work(monkeypatch):
    def install(name, version, source, requires=""):
        folder = Path("site-packages", f"{name}-0.dist-info")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n{requires}")
        Path("site-packages", f"{name}.py").write_text(source)

    def read():
        import upper

        return upper.BLIND

    install("upper", 1, "from lower import BLIND", "Requires-Dist: lower>=1\n")
    install("lower", 1, "BLIND = -1")
    monkeypatch.syspath_prepend(Path("site-packages").resolve())
    assert verify(CODE, blind_at(read), 1, checkpoint="db").verdict == "proved"
    install("lower", 2, "BLIND = 3")
    result = verify(CODE, blind_at(read), 1, checkpoint="db")
    assert result.verdict == "refuted"
    assert "lower (1 then, 2 now)" in result.notes[0]


def test_a_mended_qradius_gets_new_work(monkeypatch):
    count("toric:4", "minsum", 2, checkpoint="db")
    monkeypatch.setattr("qradius.verify.run.own_release", lambda: "mended")
    assert "then, mended now" in count("toric:4", "minsum", 2, checkpoint="db").notes[0]


def test_a_change_that_no_tie_sees_is_caught_by_the_replay(monkeypatch):
    first, kernel = count("toric:5", "minsum", 2, checkpoint="db"), MinSum.kernel
    monkeypatch.setattr(MinSum, "kernel", lambda self, code: kernel(MinSum(1), code))
    monkeypatch.setattr(MinSum, "reference", lambda self, code: lambda _: Decoding({}))
    second = count("toric:5", "minsum", 2, checkpoint="db")
    assert first.failures != second.failures == count("toric:5", "minsum", 2).failures
    assert "came out otherwise" in second.notes[0]
    assert count("toric:5", "minsum", 2, checkpoint="db").notes == ()


class ReadsAFile(Decoder):
    def reference(self, code):
        answers = json.loads(Path("answers.json").read_text())
        return lambda lit: Decoding(dict.fromkeys(answers.get(str(sorted(lit)), []), 1))


@pytest.mark.long
def test_a_users_class_is_tied_to_its_data_too():
    code = ring(5)
    answers = {str(sorted(code.effect(fault)[0])): [fault] for fault in range(5)}
    Path("answers.json").write_text(json.dumps(answers))
    assert verify(code, ReadsAFile, 1, checkpoint="db", certificate="c").verdict == "proved"
    Path("answers.json").write_text("{}")
    assert verify(code, ReadsAFile, 1, checkpoint="db").verdict == "refuted"
    assert "the file answers.json" in check("c", ReadsAFile).reason


@pytest.mark.long
def test_a_certificate_follows_its_decoder_to_another_folder_but_not_to_other_data(from_data):
    verify(CODE, from_data, 1, certificate="c")
    Path("moved").mkdir()
    shutil.move("data.py", "moved")
    result = check("c", "moved/data.py:make")
    assert (result.verdict, result.notes) == ("proved", ())
    Path("blind.txt").write_text("-2")
    assert "the file blind.txt" in check("c", "moved/data.py:make").reason


@pytest.mark.long
def test_a_certificate_and_a_baseline_own_up_to_native_state():
    decoder = blind_at(in_a_matching(-1))
    verify(CODE, decoder, 1, certificate="c")
    assert "native state" in check("c", decoder).notes[0]
    save_baseline(CODE, decoder, 1, "b.json")
    assert "native state" in compare(CODE, "b.json", "lookup").notes[0]


@pytest.mark.long
def test_a_state_is_the_same_in_every_process():
    script = (
        "import dataclasses, enum, logging, numba, numpy, scipy.sparse, stim\n"
        "from stim import read_shot_data_file\n"
        "from qradius.decoders.external.identity.state import State\n"
        "@dataclasses.dataclass\nclass Settings:\n    names: frozenset = frozenset('abcdef')\n"
        "held = [Settings(), enum.Enum('Way', 'UP DOWN').UP, logging.getLogger(), numpy.add,\n"
        "    numba.njit(lambda: 1), scipy.sparse.eye(3).tocsr(), read_shot_data_file, print]\n"
        "state = State(lambda: held)\nprint(state.digest, state.opaque)"
    )
    first, second = (subprocess.check_output([sys.executable, "-c", script]) for _ in range(2))
    assert first == second
    assert first.endswith(b" set()\n")


def test_a_long_chain_and_a_cycle_are_hashed():
    chain = cycle = []
    for _ in range(5000):
        chain = [chain]
    before = State(chain).digest
    cycle.append(chain)
    assert State(chain).digest != before


def stored_decoder(kind):
    names = runpy.run_path(str(OLD / "mine.py"), run_name="mine")
    return {
        "function": names["majority"],
        "file": f"{OLD}/mine.py:majority",
        "subclass": f"{OLD}/mine.py:Patient",
        "instance": names["Patient"](9),
        "model": f"{OLD}/mine.py:Neighbours",
        "library": "pymatching",
    }[kind]


@pytest.mark.long
@pytest.mark.parametrize("kind", ["function", "file", "subclass", "instance", "model", "library"])
def test_what_the_first_release_stored_opens_and_says_that_its_tie_is_weaker(kind):
    manifest = json.loads((OLD / kind / "certificate.json").read_text())
    same_python = manifest["tools"]["python"].startswith("{}.{}.".format(*sys.version_info))
    if kind in ("function", "subclass", "instance") and not same_python:
        pytest.skip("that release named Python objects by their bytecode")
    if manifest["decoder"].get("library", pymatching.__version__) != pymatching.__version__:
        pytest.skip("it is about another release of PyMatching")
    checked = check(OLD / kind, stored_decoder(kind))
    assert (checked.verdict, checked.reason) == ("proved", "")
    assert any("earlier release" in note for note in checked.notes)
    path = shutil.copy(OLD / f"{kind}.db", ".")
    for _ in range(2):
        result = radius("ring:5", stored_decoder(kind), checkpoint=path, engine="enumerate")
        assert (result.verdict, result.lower) == ("proved", manifest["claim"]["lower"])
        assert any("earlier release" in note for note in result.notes)


def test_an_old_baseline_opens_and_says_that_its_tie_is_weaker():
    result = compare("ring:5", OLD / "baseline.json", "lookup")
    assert (result.verdict, result.complete_to) == ("proved", 3)
    assert "earlier release" in result.notes[0]


@pytest.mark.long
def test_a_stored_tie_is_read_and_work_of_another_qradius_is_set_aside():
    assert check(OLD / "tied", stored_decoder("file")).verdict == "proved"
    result = radius("ring:5", stored_decoder("file"), checkpoint=shutil.copy(OLD / "tied.db", "."))
    assert (result.verdict, result.lower) == ("proved", 2)
    assert "qradius (" in result.notes[0]
