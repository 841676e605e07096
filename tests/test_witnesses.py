"""Each upper bound in docs/results.md replays from a failure stored in tests/witnesses."""

import json
import re
import runpy

import pytest
from support import ROOT

from qradius.codes.notation import as_error
from qradius.decoders import replay
from qradius.verify.settings import resolve

FOLDER = ROOT / "tests/witnesses"
STORED = [each for path in sorted(FOLDER.glob("*.json")) for each in json.loads(path.read_text())]


def name_of(witness):
    return " ".join([witness["code"], witness["decoder"], *["by basis"] * ("by_basis" in witness)])


@pytest.mark.slow
@pytest.mark.parametrize("witness", STORED, ids=name_of)
def test_a_stored_witness_fails_and_has_no_fault_to_spare(witness):
    if package := witness.get("needs"):
        pytest.importorskip(package)
    settings = dict(witness.get("options", {}))
    if witness.get("by_basis"):
        by_basis = runpy.run_path(ROOT / "benchmarks/find_decomposition.py")["by_basis"]
        settings["decoder_model"] = by_basis(witness["code"])
    code, decoder = resolve(witness["code"], witness["decoder"], settings)
    error = as_error(code, witness["error"])
    assert len(error) == witness["weight"]
    assert replay(code, decoder, error)[0].fails
    for spared in error:
        part = {fault: value for fault, value in error.items() if fault != spared}
        assert not replay(code, decoder, part)[0].fails
