"""What a user's decoder returns or raises is read as it was meant, or the message says why not."""

import sys

import numpy as np
import pymatching
import pytest
import stim

from qradius import InputError, count, decode, radius
from qradius.codes import as_code, ring
from qradius.decoders import Decoder, Decoding, Function
from qradius.decoders.external.subclass import vetted

FOLDED = stim.Circuit.generated(
    "repetition_code:memory",
    distance=3,
    rounds=14,
    before_round_data_depolarization=0.02,
    after_reset_flip_probability=0.01,
    after_clifford_depolarization=0.01,
)
"""Stim folds its loop, and so lists some faults twice."""


def failing(decoder, code=FOLDED):
    return count(code, decoder, 1, jobs=1).failures


def predicting(answer):
    def make(code):
        def predict(syndrome):
            return answer(syndrome)

        predict.predicts = True
        return predict

    return make


@pytest.mark.long
@pytest.mark.parametrize(
    "make",
    [
        lambda code: pymatching.Matching(code.model(decomposed=True)),
        lambda code: pymatching.Matching(code.model(decomposed=True)).decode,
        lambda code: pymatching.Matching(code.model(decomposed=True)).decode_batch,
        lambda code: pymatching.Matching(code.checks),
    ],
)
def test_a_matching_is_taken_whether_it_gives_observables_or_faults(make):
    assert failing(make, "ring:5,p=0.1" if "checks" in make.__code__.co_names else FOLDED) == 0


def test_an_answer_of_the_other_length_names_the_flag_to_set():
    with pytest.raises(InputError, match="set `predicts = True`"):
        failing(lambda code: lambda syndrome: [0])
    with pytest.raises(InputError, match="set `predicts = False`"):
        failing(predicting(lambda syndrome: [0] * 5), "ring:5")


def by_line(model):
    lines = [line for line in model.flattened() if line.type == "error"]
    lit = [{t.val for t in line.targets_copy() if t.is_relative_detector_id()} for line in lines]

    def decode(syndrome):
        seen = set(np.flatnonzero(syndrome))
        return np.eye(len(lines), dtype=int)[lit.index(seen)] if seen else [0] * len(lines)

    decode.predicts = False
    return decode


def test_a_correction_may_name_the_lines_of_a_model_that_stim_folds():
    assert FOLDED.detector_error_model().num_errors > as_code(FOLDED).num_faults
    assert failing(lambda code: by_line(code.model())) == 0
    assert failing(lambda dem: by_line(dem)) == 0


@pytest.mark.long
def test_tesseract_names_the_faults_by_those_lines():
    package = pytest.importorskip("tesseract_decoder")

    def make(code):
        inner = package.tesseract.TesseractConfig(dem=code.model()).compile_decoder()

        def decode(syndrome):
            lines = list(inner.decode_to_errors(syndrome.astype(bool)))
            return np.bincount(np.array(lines, int), minlength=code.num_faults)

        return decode

    assert failing(make) == 0


class Tracked:
    """Like a tensor with a gradient, which NumPy may not read."""

    def __array__(self, *arguments, **keywords):
        raise RuntimeError("it requires grad")

    def tolist(self):
        return [0.0]


def test_a_tensor_is_read():
    assert failing(predicting(lambda syndrome: Tracked()), "ring:5") == 1


@pytest.mark.long
def test_a_tensor_of_torch_is_read_and_a_probability_is_not():
    torch = pytest.importorskip("torch")
    weight = torch.ones(1, requires_grad=True)
    assert failing(predicting(lambda syndrome: weight * 0), "ring:5") == 1
    with pytest.raises(InputError, match="round them"):
        failing(predicting(lambda syndrome: weight.sigmoid()), "ring:5")


class PanicException(BaseException):
    pass


def panic(*arguments):
    raise PanicException("index out of bounds")


def test_a_panic_is_a_crash_with_its_text_and_the_users_line(capfd):
    def make(code):
        return lambda syndrome: panic() if syndrome.any() else [0] * 5

    assert radius("ring:5", make, jobs=1).witness.kind == "crash"
    detail = decode("ring:5", make, [0]).decoding.detail
    assert "PanicException: index out of bounds (test_answers.py, line" in detail
    assert "Traceback" not in capfd.readouterr().err
    with pytest.raises(InputError, match=r"could not be built.*index out of bounds"):
        radius("ring:5", panic, jobs=1)


def test_an_exception_inside_a_library_is_placed_at_the_users_line():
    def make(code):
        return lambda syndrome: np.linalg.inv(np.zeros((2, 2)))

    assert "(test_answers.py, line" in decode("ring:5", make, [0]).decoding.detail


def answering(answer):
    class Fixed(Decoder):
        def reference(self, code):
            return answer

    return vetted(Fixed()).reference(ring(5))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda syndrome: Decoding({0: 0.5}), "the value 0.5"),
        (lambda syndrome: Decoding({0.5: 1}), "the index 0.5"),
        (lambda syndrome: Decoding(fault="oops"), "unknown fault"),
        (lambda syndrome: sys.exit(0), "SystemExit"),
        (panic, "index out of bounds"),
    ],
)
def test_a_reference_that_gives_nonsense_gives_no_verdict(answer, message):
    with pytest.raises(InputError, match=message):
        answering(answer)({})


def test_a_reference_cannot_change_a_syndrome_or_an_earlier_answer():
    reused, syndrome = {}, {1: 1, 2: 1}

    def answer(lit):
        reused.clear()
        reused[lit.popitem()[0]] = np.uint8(1)
        return Decoding(reused)

    reference = answering(answer)
    first, _ = reference(syndrome), reference({3: 1})
    assert (first.correction, syndrome) == ({2: 1}, {1: 1, 2: 1})


@pytest.mark.long
def test_editing_a_decoders_array_changes_the_next_answer_and_stored_work_notices(tmp_path):
    def make(code, weights):
        return pymatching.Matching(code.checks, weights=weights)

    decoder = Function(make, {"weights": (weights := np.ones(5))})
    assert radius("ring:5", decoder, jobs=1, checkpoint=tmp_path / "work").lower == 2
    weights[0] = 9
    assert radius("ring:5", decoder, jobs=1).lower == 0
    with pytest.raises(InputError, match="another question"):
        radius("ring:5", decoder, jobs=1, checkpoint=tmp_path / "work")
