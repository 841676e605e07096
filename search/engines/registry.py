"""The engines by name. Planning, validation, `--help` and `list` all read this table."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from ...runtime.errors import InputError, unknown_name
from ...runtime.plugins import load_plugins

if TYPE_CHECKING:
    from .base import Engine

AUTO = "auto"

# A built-in engine is given as its module and class, so that `--help` need not import it.
_ENGINES: dict[str, str | type[Engine]] = {
    "enumerate": "enumeration.EnumerationEngine",
    "sat": "sat.SatEngine",
    "smt": "smt.SmtEngine",
    "chain": "chain.ChainEngine",
    "paths": "paths.PathsEngine",
    "unionfind": "unionfind.UnionFindEngine",
    "connected": "connected.ConnectedEngine",
}


def register_engine(engine: type[Engine]) -> type[Engine]:
    """Make an engine known by its name. It works as a class decorator.

    Raises:
        InputError: The name is taken.
    """
    if engine.name == AUTO or _ENGINES.setdefault(engine.name, engine) is not engine:
        raise InputError(f"there is an engine called {engine.name!r} already. Pick another name.")
    return engine


def engine_names() -> list[str]:
    """The values of `--engine` that are known so far. This loads nothing, not even plug-ins."""
    return [AUTO, *_ENGINES]


def engine_named(name: str) -> type[Engine]:
    """The engine's class, or the message that lists the names."""
    if name not in _ENGINES:
        load_plugins()
    if name not in _ENGINES:
        raise unknown_name("engine", str(name), engine_names())
    engine = _ENGINES[name]
    if isinstance(engine, str):
        module, _, attribute = engine.rpartition(".")
        loaded: type[Engine] = getattr(import_module(f".{module}", __package__), attribute)
        return loaded
    return engine


def all_engines() -> list[type[Engine]]:
    """Every engine, built-in ones first."""
    load_plugins()
    return [engine_named(name) for name in _ENGINES]
