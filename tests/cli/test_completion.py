"""The shell completes commands, codes, decoders and engines."""

import pytest
from support import run


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("rad", ["radius"]),
        ("radius mem", ["memory:", "mem.stim"]),
        ("radius memory:3 pymat", ["pymatching"]),
        ("radius memory:3 mine", ["mine.py"]),
        ("radius memory:3 pymatching --engine pa", ["paths"]),
    ],
)
def test_what_bash_is_offered(typed, expected, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("mem.stim", "mine.py", "mine.txt"):
        (tmp_path / name).touch()
    monkeypatch.setenv("_QRADIUS_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"qradius {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert run()[1].split() == expected
