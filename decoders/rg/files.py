"""Reading a rule table from a TOML file."""

import os
import tomllib
from pathlib import Path

from ...codes import InputError
from ...codes.files.text import decode, read_bytes
from .rules import RuleTable

MAX_BYTES = 2**20
"""Far more than `MAX_POINTS` points take, so a larger file is something else."""


def read_rules(path: str | os.PathLike[str]) -> RuleTable:
    """The table in a rule file. docs/chain.md gives the format."""
    name = os.fspath(path)
    if not name:
        raise InputError("rg: rules needs the path of a TOML file, as in rg:rules=table.toml.")
    data = read_bytes(Path(os.path.expanduser(name)))  # noqa: PTH111 (Path's raises on ~nobody)
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is over 1 MiB, too large for a rule table. Check the path.")
    text = decode(data, name)
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not valid TOML: {error}. docs/chain.md shows the format of a rule table."
        ) from None
    try:
        return RuleTable.from_record(content, name)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
