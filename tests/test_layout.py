"""The layers import one way only, in no circle, and the wheel holds all of them."""

import ast
import graphlib
import os
import re
import shutil
import subprocess
import sys
import types
import zipfile
from collections import Counter, defaultdict

import pytest
from support import ROOT

import qradius

LAYERS = ["runtime", "codes", "logic", "decoders", "proofs", "search", "verify", "cli"]
SOURCES = [path for layer in LAYERS for path in sorted((ROOT / layer).rglob("*.py"))]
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


def module_of(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return parts[:-1] if parts[-1] == "__init__" else parts


def needs(path, modules):
    """The modules that one imports when it runs, inside functions too."""
    tree, package = ast.parse(path.read_text()), path.relative_to(ROOT).parent.parts
    for node in ast.walk(tree):
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            node.body.clear()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = package[: len(package) - node.level + 1]
            base += tuple(node.module.split(".")) if node.module else ()
            for alias in node.names:
                yield (*base, alias.name) if (*base, alias.name) in modules else base


def test_imports_make_no_circle():
    modules = {module_of(path): path for path in SOURCES}
    graph = {module: set(needs(path, modules)) - {module} for module, path in modules.items()}
    assert ("verify", "run") in graph["verify", "questions", "count"]
    graphlib.TopologicalSorter(graph).prepare()


def room_of(module):
    """A subpackage of a layer counts as one room, and so does each of the layer's own files."""
    return module[:2]


def test_rooms_make_no_circle():
    modules, graph = {module_of(path): path for path in SOURCES}, defaultdict(set)
    for module, path in modules.items():
        graph[room_of(module)] |= set(map(room_of, needs(path, modules))) - {room_of(module)}
    assert ("search", "paths") in graph["search", "engines"]
    graphlib.TopologicalSorter(graph).prepare()


def test_no_two_public_classes_share_a_name():
    found = (re.findall(r"^class ([A-Z]\w*)", path.read_text(), re.MULTILINE) for path in SOURCES)
    counts = Counter(name for names in found for name in names)
    assert "Engine" in counts
    assert [name for name, times in counts.items() if times > 1] == []


def test_nothing_asks_a_decoder_for_its_class():
    kinds = "|".join(kind.__name__ for kind in qradius.decoders.DECODERS.values())
    asks = re.compile(rf"is(instance|subclass)\([^()]*\b({kinds})\b")
    assert asks.search("isinstance(decoder, Lookup | MinSum)")
    assert [path for path in SOURCES if asks.search(path.read_text())] == []


def test_only_one_module_writes_files():
    writes = re.compile(r"""(?m)^(?! *>>>).*(\.write_(text|bytes)\(|open\([^()]*["'][wxa]b?["'])""")
    writers = [module_of(path) for path in SOURCES if writes.search(path.read_text())]
    assert writers == [("runtime", "files")]


def test_the_root_offers_every_question_to_programs_and_to_type_checkers():
    declared = set(re.findall(r"(\w+) as \1\b", (ROOT / "__init__.py").read_text()))
    assert declared == set(qradius.verify.__all__) <= set(dir(qradius))
    assert qradius.radius is qradius.verify.radius
    assert isinstance(qradius.verify, types.ModuleType)
    assert qradius.verify("toric:4", "rg", 1).verdict == "proved"
    assert not hasattr(qradius, "radios")


def test_the_questions_load_without_the_heavy_libraries():
    program = "import sys, qradius.verify; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "networkx", "numba", "pysat", "scipy", "stim", "z3"}


@pytest.mark.long
def test_the_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    source = tmp_path / "qradius-main"
    for layer in LAYERS:
        unwanted = shutil.ignore_patterns("__pycache__", "formal")
        shutil.copytree(ROOT / layer, source / layer, ignore=unwanted)
    for name in ("__init__.py", "__main__.py", "py.typed"):
        shutil.copy(ROOT / name, source)
    expected = {
        f"qradius/{p.relative_to(source).as_posix()}" for p in source.rglob("*") if p.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    shutil.copytree(ROOT / "examples", source / "examples")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(build, cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(tmp_path / "site")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert str(tmp_path) in python("-c", "import qradius; print(qradius.__file__)")
    assert python("-m", "qradius", "--version") == f"qradius {qradius.__version__}\n"
    assert "radius 1, proved" in python("-m", "qradius", "radius", "toric:8", "rg")

    # pytest loads the root's __init__.py too, though this checkout's name is no package's.
    (source / "tests").mkdir()
    (source / "tests/test_one.py").write_text("import qradius\ndef test(): assert qradius.radius")
    assert "1 passed" in python("-m", "pytest", source / "tests")
