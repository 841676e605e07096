"""Decoders are taken in the shapes that packages give them, by file, by module or as objects."""

import sys
from pathlib import Path

import pytest
from support import run_json, surface_circuit

from qradius.codes import InputError
from qradius.decoders import load_decoder
from qradius.verify import count, decode, radius

SOURCE = """
import numpy as np, pymatching, sinter, stim

instance = sinter.BUILT_IN_DECODERS["pymatching"]
Class = type(instance)
one = {"only": instance, "a sampler": object()}
several = {"good": instance, "idle": sinter.BUILT_IN_DECODERS["vacuous"]}

def returns_one(): return one
def returns_several(**options): return several
def with_a_default(effort=3): return {"only": instance} if effort in (3, 4) else None
def returns_a_decoder(): return instance
def compiles(*, dem): return instance.compile_decoder_for_dem(dem=dem)
def from_a_circuit(circuit: stim.Circuit): return Unannotated(circuit.detector_error_model(
    decompose_errors=True))
def old_style(dem=None): return Unannotated(dem.model(decomposed=True), predicts=True)

class Unannotated:
    def __init__(self, model, **flags):
        self.decode = pymatching.Matching(model.flattened()).decode
        vars(self).update(flags)

class Annotated:
    def __init__(self, noise: stim.DetectorErrorModel, spare=0):
        self.noise = noise
    def decode_batch(self, shots):
        return pymatching.Matching(self.noise).decode_batch(shots)

class Strange:
    def __init__(self, rows, columns): pass

class Mute:
    def __init__(self, model): model.flattened()
"""
CIRCUIT = surface_circuit(3)


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shaped.py").write_text(SOURCE)
    Path("site-packages/offered").mkdir(parents=True)
    Path("site-packages/offered/inner.py").write_text(SOURCE + "print('a banner')")
    Path("site-packages/offered/__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    yield
    for name in ("offered", "offered.inner"):
        sys.modules.pop(name, None)


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    [
        *("instance", "Class", "one", "several:good", "returns_one", "returns_several:good,x=1"),
        *("with_a_default", "with_a_default:effort=4", "returns_a_decoder", "compiles"),
        *("from_a_circuit", "old_style", "Unannotated", "Annotated:spare=1"),
    ],
)
def test_every_shape_decodes(name):
    assert count(CIRCUIT, f"offered.inner:{name}", 1).failures == 0


@pytest.mark.long
def test_a_file_a_module_beside_it_and_an_object_are_alike():
    import offered.inner as inner

    names = ["shaped.py:several:idle", "shaped:several:idle", "offered.inner:several:idle"]
    flipping = count(CIRCUIT, "sinter:vacuous", 1).failures
    for decoder in (*names, {"idle": inner.several["idle"]}):
        assert count(CIRCUIT, decoder, 1).failures == flipping > 0
    assert load_decoder(names[0]).record() != load_decoder("shaped.py:several:good").record()


def test_what_a_module_prints_stays_out_of_the_results():
    assert run_json("count", "ring:3", "offered.inner:one", "--weight", 1)[1]["failures"] == 0


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("offered.inner:several", "2 decoders to choose from: good, idle"),
        ("shaped.py:returns_several:god", "Did you mean 'good'"),
        ("offered.inner:Clas", "Did you mean 'Class'"),
        ("offered.inner:Strange", r"(?s)nor from a stim model.*def make\(code\)"),
        ("offered.inner:Mute", r"(?s)cannot decode.*def make\(code\)"),
        ("offered.inner:np", r"(?s)is module.*def make\(code\)"),
        ("offered.inner:instance:effort=1", "leave out effort"),
        ("offered.inner:Annotated:quick", "key=value"),
        ("offered.inner:from_a_circuit", "built from a circuit"),
        ("offered.outer:one", "ModuleNotFoundError"),
        ("minsun:one", "Did you mean 'minsum'"),
    ],
)
def test_what_cannot_be_used_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        radius("ring:3", name)


def test_decode_shows_what_ldpc_knows():
    easy = decode("toric:5", "ldpc.bposd", "h(0,0)")
    assert (easy.decoding.converged, easy.decoding.answered_by) == (True, "bp")
    assert easy.lowest[0][0] == "h(0,0)"
    assert easy.lowest[0][1] < 0 < easy.lowest[1][1]
    tied = decode("toric:5", "ldpc.bplsd:max_iter=7", "h(0,0) v(0,0)").to_json()
    assert (tied["converged"], tied["iterations"], tied["answered_by"]) == (False, 7, "lsd")
    assert len(tied["values"]) == 50
    assert decode("toric:5", "ldpc.bp", []).decoding.converged is None


def test_soft_values_that_overflow_draw_a_warning_and_stay_valid_json():
    name = "ldpc.bp:bp_method=product_sum,max_iter=100,error_rate=0.001"
    trace = decode("bb:144", name, "0 3 6 12")
    assert "144 of the 144 soft values are NaN" in trace.notes[-1]
    assert {value for _, value in trace.to_json()["values"]} == {None}
