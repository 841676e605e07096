"""Describes what programs can rely on: names, arguments, flags, JSON keys and formulas.

Run `python surface.py > COMMIT.json` with a release installed to record it. A recording is never
made again; `test_released.py` holds every later version to each one.
"""

import contextlib
import dataclasses
import enum
import hashlib
import importlib
import inspect
import io
import json
import sys
import tempfile
from pathlib import Path
from unittest import mock

EXPORTING = ["codes", "logic", "decoders", "verify", "cli.pictures"]
EXPORTING += ["decoders.fractal", "decoders.hdrg", "proofs.chain", "search.chain"]
EXPORTING += ["codes.automorphisms"]
NAMED_IN_THE_MANUAL = {
    "decoders.base": ["FORMS"],
    "proofs.certificate": ["Certificate"],
    "proofs.checker": ["RadiusChecker"],
    "proofs.claim": ["RadiusClaim"],
    "proofs.errors": ["Rejected"],
    "proofs.registry": ["register_checker"],
    "runtime.errors": ["InputError"],
    "search.engines.base": ["Advance", "Engine", "Evidence", "Rounds", "Task"],
    "search.engines.heuristic": ["LEADS"],
    "search.engines.leads": ["Lead"],
    "search.engines.registry": ["register_engine"],
    "search.execution.shards": ["Job", "run_shards"],
}

COMMANDS = [
    "radius toric:4 rg --certificate proof",
    "verify toric:4 rg --radius 2",
    "count toric:4 rg --weight 2 --split",
    "decode toric:4 minsum --error 0",
    "find toric:4 rg --budget 300",
    "compare toric:4 rg rg:skip=2 --max-weight 2",
    "baseline toric:4 rg --max-weight 1 -o baseline.json",
    "distance toric:4",
    "growth ring rg",
    "check proof",
    "sample toric:4 rg --p 0.2 --shots 100",
    "threshold toric rg --sizes 4,8,16 --p 0.02:0.07:5 --shots 2000",
    "sweep toric rg --sizes 4",
    "claims claims.toml",
    "list",
    "radius repetition:5,p=0.1 matching",
    "count repetition:5,p=0.1 matching --weight 3",
    "distance toric:4 --count",
    "sample toric:4 rg --weight 1:3 --shots 100",
    "sample toric:4 rg --p 0.01 --exact 2 --shots 100",
]
CLAIMS = '[[claim]]\nname = "four"\ncheck = "distance"\ncode = "toric:4"\nequals = 4\n'

FORMULAS = [
    "toric:8 rg",
    "toric:4 rg:skip=1",
    "ring:16 rg",
    "toric:9 rg.block",
    "toric:8 rg.passing",
    "toric:4 minsum:iterations=3",
    "hamming:3 minsum:iterations=2,scale=3/4",
    "toric:7 blowup:iterations=2",
    "toric:3 hdrg",
    "toric:3,q=3 hdrg",
]


def parameters(thing):
    """Each parameter's name and kind, and its default as text, or None if it is required."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def described(thing):
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing) if inspect.isfunction(thing) else None}
    names = {name for name in dir(thing) if not name.startswith("_")}
    for parent in thing.__mro__:
        if not parent.__module__.startswith("qradius"):
            names -= set(dir(parent))
    members = {
        name: parameters(member) if inspect.isroutine(member := getattr(thing, name)) else None
        for name in sorted(names)
    }
    if dataclasses.is_dataclass(thing):
        members |= {field.name: None for field in dataclasses.fields(thing)}
    made = None if issubclass(thing, enum.Enum | Exception) else parameters(thing)
    return {"parameters": made, "members": members}


def names():
    found = {}
    for package in EXPORTING:
        module = importlib.import_module(f"qradius.{package}")
        found |= {f"{package}.{name}": described(getattr(module, name)) for name in module.__all__}
    for path, listed in NAMED_IN_THE_MANUAL.items():
        module = importlib.import_module(f"qradius.{path}")
        found |= {f"{path}.{name}": described(getattr(module, name)) for name in listed}
    return found


def flags():
    """Each command's arguments in order, and its flags with their defaults."""
    import typer

    from qradius.cli.app import app

    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        options = [p for p in command.params if p.param_type_name == "option"]
        found[name] = {
            "arguments": [[p.name, p.required] for p in command.params if p not in options],
            "flags": {flag: [p.required, repr(p.default)] for p in options for flag in p.opts},
        }
    return found


def key_paths(data, prefix=""):
    if isinstance(data, list):
        return {path for item in data for path in key_paths(item, prefix)}
    if not isinstance(data, dict):
        return set()
    paths = {prefix + key for key in data}
    return paths.union(*(key_paths(value, f"{prefix}{key}.") for key, value in data.items()))


def json_keys():
    from qradius.cli import main

    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("claims.toml").write_text(CLAIMS)
        for command in COMMANDS:
            with (
                mock.patch.object(sys, "argv", ["qradius", *command.split(), "--json"]),
                contextlib.redirect_stdout(io.StringIO()) as out,
                contextlib.suppress(SystemExit),
            ):
                main()
            found[command] = sorted(key_paths(json.loads(out.getvalue())))
    return found


def formula_hash(subject, symmetry, **version):
    from qradius.codes import load_code
    from qradius.decoders import load_decoder
    from qradius.proofs.formula import FailureModel, Formula

    code, decoder = subject.split()
    model = FailureModel(load_code(code), load_decoder(decoder), symmetry=symmetry, **version)
    formula = Formula(model)
    return hashlib.sha256(json.dumps([formula.bounded(2), formula.cubes()]).encode()).hexdigest()


if __name__ == "__main__":
    from qradius.proofs.formula import FORMULA_VERSION

    surface = {
        "names": names(),
        "flags": flags(),
        "json_keys": json_keys(),
        "formulas": {s: [formula_hash(s, False), formula_hash(s, True)] for s in FORMULAS},
    }
    sections = [
        f'"{section}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for section, entries in surface.items()
    ]
    print(f'{{"formula_version": {FORMULA_VERSION},\n' + ",\n".join(sections) + "}")
