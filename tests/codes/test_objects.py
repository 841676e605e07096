"""Codes from other packages' objects, from compressed files and from standard input."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys

import numpy as np
import pytest
import stim
from support import COMMAND

from qradius import InputError
from qradius.codes import as_code, code_from_record, from_matrices, load_code, tanner
from qradius.codes.files import text as text_files
from qradius.codes.selection import decoder_model_for

CIRCUIT = as_code("memory:2,rounds=2").circuit
TRIANGLE = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
"""Its rank is 2 modulo 2, and 3 modulo 3."""
FILES = {
    "c.stim": str(CIRCUIT),
    "m.dem": str(CIRCUIT.detector_error_model()),
    "h.csv": "1,1,0\n0,1,1\n",
    "g.txt": "XXXX\nZZZZ\n",
    "h.mtx": "%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n",
}


@pytest.fixture
def pipe(monkeypatch):
    def feed(data):
        text_files.standard_input.cache_clear()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))

    yield feed
    text_files.standard_input.cache_clear()


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_the_same_code_compressed_or_piped(tmp_path, pipe, name):
    data = FILES[name].encode()
    (tmp_path / name).write_bytes(data)
    expected = load_code(tmp_path / name).fingerprint
    for suffix, module in {".gz": gzip, ".bz2": bz2, ".xz": lzma}.items():
        packed = tmp_path / (name + suffix)
        packed.write_bytes(module.compress(data))
        assert load_code(str(packed)).fingerprint == expected
        packed.write_bytes(module.compress(data)[:-9])
        with pytest.raises(InputError, match="cannot unpack"):
            load_code(packed)
    for piped in (data, gzip.compress(data)):
        pipe(piped)
        assert load_code("-").fingerprint == load_code("-").fingerprint == expected


def test_priors_may_be_compressed_or_piped(tmp_path, pipe):
    (tmp_path / "p.txt.gz").write_bytes(gzip.compress(b"0.1 0.2 0.3"))
    pipe(b"0.1 0.2 0.3")
    for priors in (tmp_path / "p.txt.gz", "-"):
        assert as_code([[1, 1, 1]], priors=priors).priors.tolist() == [0.1, 0.2, 0.3]


def test_an_empty_pipe_and_an_endless_archive_are_refused(tmp_path, pipe, monkeypatch):
    pipe(b"")
    with pytest.raises(InputError, match="standard input is empty"):
        load_code("-")
    monkeypatch.setattr(text_files, "MAX_BYTES", 1000)
    (tmp_path / "h.txt.gz").write_bytes(gzip.compress(b"1 " * 1000))
    with pytest.raises(InputError, match="over the limit"):
        load_code(tmp_path / "h.txt.gz")


@pytest.mark.long
def test_the_command_line_reads_a_pipe():
    done = subprocess.run(
        [*COMMAND, "distance", "-", "--jobs", "1"],
        input=FILES["c.stim"],
        capture_output=True,
        text=True,
    )
    assert done.stdout.startswith("standard input: distance 2"), done.stderr


@pytest.mark.parametrize("source", [CIRCUIT, CIRCUIT.detector_error_model()])
def test_load_code_takes_stim_objects(source):
    assert load_code(source).fingerprint == as_code(source).fingerprint
    with pytest.raises(InputError, match="goes with a check matrix"):
        load_code(source, priors=0.1)


def test_a_task_brings_its_masks(tmp_path):
    sinter = pytest.importorskip("sinter")
    circuit = as_code("memory:3,rounds=2").circuit + stim.Circuit("OBSERVABLE_INCLUDE(1)")
    circuit.to_file(tmp_path / "c.stim")
    masks = {
        "postselection_mask": np.array([0b100, 0b1], np.uint8),
        "postselected_observables_mask": np.array([0b10], np.uint8),
    }
    expected = as_code(circuit, postselect="D2,D8,L1").fingerprint
    for source in ({"circuit": circuit}, {"circuit_path": tmp_path / "c.stim"}):
        assert as_code(sinter.Task(**source, **masks)).fingerprint == expected
        assert as_code(sinter.Task(**source)).fingerprint == as_code(circuit).fingerprint


def test_a_task_brings_the_model_of_its_decoder():
    sinter = pytest.importorskip("sinter")
    usual = CIRCUIT.detector_error_model(decompose_errors=True)
    other = as_code("memory:2,rounds=2,p=0.02").stim_model(decomposed=True)
    tasks = [sinter.Task(circuit=CIRCUIT, detector_error_model=model) for model in (usual, other)]
    assert decoder_model_for(as_code(tasks[0])) is None
    assert decoder_model_for(as_code(tasks[1], postselect=[0])).stim_model() == other
    sector = decoder_model_for(as_code(tasks[1], sector=True))
    assert sector.priors == pytest.approx(as_code(other, sector=True).priors)


def test_a_decoders_model_keeps_the_rows_of_the_code_even_if_it_has_no_sector_itself():
    code = as_code(CIRCUIT, sector=True)
    everything = " ".join(f"D{n}" for n in range(CIRCUIT.num_detectors))
    model = decoder_model_for(code, as_code(stim.DetectorErrorModel(f"error(0.1) {everything} L0")))
    assert model.effects() == [tuple(range(code.num_checks + 1))]
    assert code_from_record(model.record()).fingerprint == model.fingerprint


@pytest.mark.long
def test_an_array_over_a_field_brings_its_order():
    galois = pytest.importorskip("galois")
    ternary = galois.GF(3, compile="python-calculate")(TRIANGLE)
    for given in (ternary, list(ternary), [list(row) for row in ternary]):
        assert as_code(given).modulus == from_matrices(given).modulus == 3
        assert as_code(given).num_logicals == 0
    assert as_code([[1, 1, 1]], stabilizers=ternary[:1] - ternary[1:2]).modulus == 3
    for wrong in (lambda: as_code(ternary, modulus=2), lambda: tanner("petersen", ternary)):
        with pytest.raises(InputError, match="agree"):
            wrong()


def test_elements_of_another_field_are_never_read_modulo_two():
    class Ternary(np.ndarray):
        characteristic = order = 3

    class Quaternary(np.ndarray):
        characteristic, order = 2, 4

    class Residue(float):
        def modulus(self):
            return 3

    assert as_code(np.array(TRIANGLE).view(Ternary)).modulus == 3
    with pytest.raises(InputError, match="only prime fields"):
        as_code(np.array(TRIANGLE).view(Quaternary))
    residues = np.array([list(map(Residue, row)) for row in TRIANGLE], object)
    with pytest.raises(InputError, match="modulo 3"):
        as_code(residues)
    assert as_code(residues, modulus=3).num_logicals == 0


@pytest.mark.parametrize(
    ("text", "role", "cause"),
    [
        ('{"hx": [[0, 2],\n [1, 2]],\n "n": 3}', "code", "JSON object"),
        ('[{"support": [0, 1]}]', "code", "JSON object"),
        ('{"q0": 0.1, "q1": 0.1}', "priors", "JSON object"),
        ("name\nbit0\nbit1\n", "priors", "no probabilities"),
        ("0,a\n1,b\n", "priors", "no probabilities"),
    ],
)
def test_a_file_of_another_kind_is_named_for_what_it_is(tmp_path, text, role, cause):
    path = tmp_path / "given.txt"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        as_code(path) if role == "code" else as_code([[1, 1]], priors=path)
