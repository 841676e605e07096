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


def table_rows(heading):
    """The cells of each row of the first table under a heading, without the rule."""
    section = (ROOT / "docs/results.md").read_text().partition(f"\n## {heading}\n")[2]
    lines = re.search(r"(^\|.*\n)+", section, re.MULTILINE)[0].splitlines()
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines[:1] + lines[2:]]


def bounds_in_the_manual():
    """The code, the decoder, whether it is decomposed by basis, and the radius's upper bound."""
    for decoder, code, sizes, _, radii in table_rows("Radius")[1:]:
        for size, radius in zip(sizes.split(", "), radii.split(", "), strict=True):
            if " to " in radius:
                yield code.replace(":d", f":{size}"), decoder, False, int(radius.split()[-1])
    matchers = {"Plain": "pymatching", "Correlated": "pymatching:enable_correlations=true"}
    for heading in ("Matching on circuits", "Other decoders on circuits"):
        sizes, *rows = table_rows(heading)
        for name, *cells in rows:
            decoder = matchers.get(name.removesuffix(", by basis"), name)
            for size, cell in zip(sizes[1:], cells, strict=True):
                if cell.startswith("≤"):
                    code = f"memory:{size.split()[-1]}"
                    yield code, decoder, name.endswith("by basis"), int(cell.split()[1])


def test_every_bound_in_the_manual_has_its_witness():
    stored = {(w["code"], w["decoder"], "by_basis" in w, w["weight"] - 1) for w in STORED}
    bounds = set(bounds_in_the_manual())
    assert len(bounds) > 30
    assert bounds - stored == set()
