"""The layers import one way only, and the wheel holds all of them."""

import ast
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

LAYERS = ["runtime", "codes", "logic", "decoders", "proofs", "search", "verify", "cli"]
BARRED = {"logic": {"codes"}, "proofs": {"pysat", "pysolvers", "z3"}}


def imported(source, package):
    """The layers and outside packages that a module names, at any depth of its code."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = list(package[: len(package) - node.level + 1]) if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name][0] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_one_way(layer):
    barred = {"qradius", *LAYERS[LAYERS.index(layer) + 1 :], *BARRED.get(layer, ())}
    for path in (ROOT / layer).rglob("*.py"):
        names = set(imported(path.read_text(), path.relative_to(ROOT).parent.parts))
        assert not names & barred, path


def test_an_upward_import_would_be_seen():
    assert list(imported("def f():\n from ...search.sat import x", ("proofs", "chain"))) == [
        "search"
    ]
    assert list(imported("from .. import cli", ("codes",))) == ["cli"]


def test_the_wheel_holds_every_file_under_one_name(tmp_path):
    source = tmp_path / "source"
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, source / layer, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {
        f"qradius/{p.relative_to(source).as_posix()}" for p in source.rglob("*") if p.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"],
        cwd=source,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
