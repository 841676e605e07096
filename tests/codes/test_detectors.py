import json
import pickle
import random
import re
from collections import Counter

import pytest
import stim

from qradius.codes import InputError, as_code, code_from_record, load_code


def memory(d, task="surface_code:rotated_memory_z", p=0.001):
    return as_code(f"memory:{d},p={p!r},task={task}").circuit


def faults(code):
    return [tuple(map(sorted, code.effect(fault))) for fault in range(code.num_faults)]


def lines_of(model):
    """The effect and the probability of each error line, from stim's objects."""
    lines = []
    for line in model.flattened():
        if line.type == "error":
            counts = Counter(t for t in line.targets_copy() if not t.is_separator())
            odd = [target for target, count in counts.items() if count % 2]
            detectors = sorted(t.val for t in odd if t.is_relative_detector_id())
            observables = sorted(t.val for t in odd if t.is_logical_observable_id())
            lines.append(((detectors, observables), line.args_copy()[0]))
    return lines


def assert_lines_are_faults(code):
    plain, decomposed = code.model(), code.model(decomposed=True)
    effects, priors = zip(*lines_of(plain), strict=True)
    assert list(effects) == faults(code) and priors == pytest.approx(code.priors)
    assert [effect for effect, _ in lines_of(decomposed)][: code.num_faults] == faults(code)
    for model in (plain, decomposed):
        assert (model.num_detectors, model.num_observables) == (code.num_checks, code.num_logicals)
        assert model.get_detector_coordinates() == code.stim_model().get_detector_coordinates()


def random_model(rng):
    def error():
        words = ["D0", "D1", "D2", "D11", "L0", "L70"]
        parts = [
            " ".join(rng.choices(words, k=rng.randint(1, 3))) for _ in range(rng.randint(1, 2))
        ]
        tag = rng.choice(["", "[a D5 (b) ^]"])
        return f"error{tag}({rng.choice([0, 1e-9, 0.125, 0.5, 1])}) {' ^ '.join(parts)}"

    lines = [error(), "repeat 3 {", error(), error(), f"shift_detectors {rng.randint(0, 2)}", "}"]
    return stim.DetectorErrorModel("\n".join([*lines, error(), "error(0.25) D0 L1"]))


def test_faults_are_the_distinct_effects_in_order_of_first_appearance():
    rng = random.Random(0)
    for _ in range(100):
        model, expected = random_model(rng), {}
        for (detectors, observables), p in lines_of(model):
            if p and (detectors or observables):
                key = tuple(detectors), tuple(observables)
                expected[key] = expected.get(key, 1) * (1 - 2 * p)
        code = as_code(model)
        assert faults(code) == [tuple(map(list, key)) for key in expected]
        assert code.priors == pytest.approx([(1 - bias) / 2 for bias in expected.values()])
        assert code.stim_model(decomposed=True) == code.stim_model() == model
        assert_lines_are_faults(code)


@pytest.mark.parametrize("task", ["repetition_code:memory", "surface_code:rotated_memory_x"])
def test_line_i_of_the_model_is_fault_i_though_stim_folds_the_loop(task):
    code = as_code(f"memory:3,rounds=15,task={task}")
    assert code.stim_model().num_errors > code.num_faults
    assert_lines_are_faults(code)


def test_the_decomposed_model_gives_matching_the_weights_of_stims():
    pymatching = pytest.importorskip("pymatching")
    code = as_code("memory:3,rounds=15")
    ours, stims = (
        {(a, b): (*data["fault_ids"], data["weight"]) for a, b, data in graph.edges()}
        for graph in map(pymatching.Matching, (code.model(True), code.stim_model(True)))
    )
    assert ours.keys() == stims.keys()
    assert all(ours[edge] == pytest.approx(stims[edge]) for edge in stims)


def test_a_models_tags_describe_its_faults():
    text = (
        "error[leak](0.1) D0\nerror(0.1) D1\nerror[crosstalk](0.1) D0 D1 ^ D1\nerror[leak](.2) D0"
    )
    code = as_code(stim.DetectorErrorModel(text))
    assert code.describe_all([0, 1]) == ["0 [D0]: error[leak], error[crosstalk]", "1 [D1]"]
    assert "there are 2 here, where stim lists 4 error lines" in code.count_notes()[0]
    assert not as_code(stim.DetectorErrorModel("error(0.1) D0")).count_notes()


def test_equal_detectors_with_different_observables_stay_apart():
    code = as_code(stim.DetectorErrorModel("error(.1) D0\nerror(.1) D0 L0\nlogical_observable L3"))
    assert faults(code) == [([0], []), ([0], [0])] and code.num_logicals == 4
    assert code.describe(1) == "1 [D0 L0]" and code.circuit is None


@pytest.mark.parametrize(("d", "count"), [(3, 219), (5, 1677)])
def test_a_circuit_has_the_faults_of_its_model_decomposed_or_not(tmp_path, d, count):
    memory(d).to_file(tmp_path / "memory.stim")
    code = load_code(tmp_path / "memory.stim")
    assert code.num_faults == count and code.circuit == memory(d)
    assert faults(code) == faults(as_code(memory(d).detector_error_model()))
    assert sorted(faults(code)) == sorted(faults(as_code(code.model(decomposed=True))))
    assert "^" in str(code.model(decomposed=True))
    assert len(code.coordinates) == code.num_checks


def test_the_named_pauli_at_the_named_gate_has_the_faults_effect():
    circuit = memory(3)
    code, checked = as_code(circuit), 0
    for fault in range(0, code.num_faults, 5):
        pattern = r"\d+ \[.*\]: (\S+) from (\w+) ([\d ]+?)(?: \w+ (\w+) [\d ]+)? at tick (\d+)"
        paulis, noise, qubits, gate, tick = re.fullmatch(pattern, code.describe(fault)).groups()
        assert noise != "DEPOLARIZE2" or gate == "CX"
        effects, flat = [], circuit.flattened()
        for place, item in enumerate(flat):
            if item.name == noise and flat[:place].num_ticks == int(tick):
                assert {p[1:] for p in paulis.split("*")} <= set(qubits.split())
                injected = stim.Circuit(f"E(0.1) {paulis.replace('*', ' ')}")
                alone = flat[:place].without_noise() + injected + flat[place:].without_noise()
                if alone.detector_error_model().num_errors:
                    effects += faults(as_code(alone))
        checked += faults(code)[fault] in effects
    assert checked == len(range(0, code.num_faults, 5))


def test_noisy_measurements_and_heralds_are_named():
    circuit = "TICK\nM(0.1) 0\nDETECTOR rec[-1]\nHERALDED_ERASE(0.1) 1\nDETECTOR rec[-1]"
    code = as_code(stim.Circuit(circuit))
    assert code.describe(0) == "0 [D0]: a flip of measurement 0 from M 0 at tick 1"
    assert "HERALDED_ERASE 1" in code.describe(1)


@pytest.mark.parametrize("as_model", [False, True])
def test_records_and_pickles_keep_every_digit(as_model):
    circuit = memory(3, "repetition_code:memory", p=1 / 300)
    code = as_code(circuit.detector_error_model() if as_model else circuit)
    record = json.loads(json.dumps(code.record()))
    for copy in (code_from_record(record), pickle.loads(pickle.dumps(code))):
        assert copy.model(decomposed=False) == circuit.detector_error_model()
        assert copy.fingerprint == code.fingerprint and faults(copy) == faults(code)
    for change in ({"numbering": "0"}, {"text": "nonsense"}, {"text": "\ud800"}, {"version": 2}):
        with pytest.raises(InputError):
            code_from_record(record | change)


def test_a_circuit_that_cannot_be_decomposed_still_loads():
    code = as_code(stim.Circuit("X_ERROR(0.1) 0\nM 0\n" + "DETECTOR rec[-1]\n" * 3))
    assert faults(code) == [([0, 1, 2], [])]
    with pytest.raises(InputError, match="do not decompose"):
        code.model(decomposed=True)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.dem", "repeat 999999999999 {\nerror(0.1) D0\n}", "unrolled"),
        ("a.dem", "repeat 4294967296 {\nrepeat 4294967296 {\n}\n}", "unrolled"),
        ("a.dem", "repeat 1 {\n" * 50 + "}\n" * 50, "nests"),
        ("a.dem", "error(0.1) D4000000000", "detectors"),
        ("a.dem", "error(0.1) D0 L4000000", "observables"),
        ("a.dem", "error(0.1) D0\nerror(1.5) D1", "line 2"),
        ("a.dem", "error[open(0.1) D0", "not closed"),
        ("a.dem", "error(0) D0 L0", "no fault"),
        ("a.dem", "H 0", "not a stim detector error model"),
        ("a.stim", "REPEAT 999999999999 {\nM 0\n}", "unrolled"),
        ("a.stim", "M 16000000", "qubits"),
        ("a.stim", "M 0\nDETECTOR rec[-1]", "Add noise"),
        ("a.stim", "H 0\nM 0\nDETECTOR rec[-1]", "non-deterministic"),
        ("a.stim", "DETECTOR rec[-1]", "no error model"),
    ],
)
def test_bad_or_oversized_stim_files_are_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        load_code(tmp_path / name)


@pytest.mark.slow
def test_a_distance_25_circuit_loads():
    code = as_code(memory(25))
    assert code.num_checks == 25 * (25**2 - 1) and "at tick" in code.describe(code.num_faults - 1)
