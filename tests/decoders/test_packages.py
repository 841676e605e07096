"""Each command of docs/packages.md counts as a plain loop does, where its package is installed."""

import re
import shlex
from importlib import import_module

import numpy as np
import pytest
import stim
from support import ROOT, run_json, surface_circuit

from qradius.codes import load_code

LISTED = re.findall(
    r"^qradius count examples/(\S+) (\S+) (.*?)(?:  # exits (\d))?$",
    (ROOT / "docs/packages.md").read_text(),
    re.MULTILINE,
)


def by_a_plain_loop(name, model, shots):
    """The predicted observables, as the package's own manual would get them."""
    import sinter

    module, _, member = name.partition(":")
    if module == "sinter":
        decoder = sinter.BUILT_IN_DECODERS[member]
    elif module in ("stimbposd", "beliefmatching"):
        decoder = getattr(import_module(module), member)(model)
        return np.array([decoder.decode(shot) for shot in shots])
    else:
        decoder = getattr(import_module(module), member)()
    custom = decoder if isinstance(decoder, dict) else {"it": decoder}
    return sinter.predict_observables(
        dem=model, dets=shots.astype(bool), decoder=next(iter(custom)), custom_decoders=custom
    )


def test_the_page_lists_eight_packages():
    assert len({re.split("[.:]", name)[0] for _, name, _, _ in LISTED}) == 8


@pytest.mark.long
@pytest.mark.parametrize(("example", "name", "flags", "status"), LISTED, ids=[c[1] for c in LISTED])
def test_the_documented_command_counts_as_a_plain_loop(example, name, flags, status, tmp_path):
    module, _, member = name.partition(":")
    pytest.importorskip(member if module == "sinter" else module)
    path = ROOT / "examples" / example
    if example == "memory.stim":
        surface_circuit(3).to_file(path := tmp_path / example)
    code = load_code(str(path))
    try:
        model = stim.Circuit.from_file(path).detector_error_model(decompose_errors=True)
    except ValueError:
        model = stim.Circuit.from_file(path).detector_error_model()
    predicted = by_a_plain_loop(name, model, code.checks.toarray().T)
    expected = int((predicted != code.logicals.toarray().T).any(axis=1).sum())
    exit_code, result = run_json("count", path, name, *shlex.split(flags))
    assert (exit_code, result["failures"]) == (int(status or 0), expected)
