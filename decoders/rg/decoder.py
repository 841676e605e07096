"""The hard-decision renormalisation decoder of Rozendaal and Zemor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any

from ...codes import Code, InputError, Torus
from ...codes.spec import Spec, build
from ...logic import Bit, Circuit
from ..base import Decoder, Reference, Symmetry, require_torus
from ..fractal.patterns import levels, rg_fractal
from . import model, reference
from .files import read_rules
from .rules import LINE, PLANE, Path, RuleTable


@dataclass(frozen=True)
class Renormalisation(Decoder):
    """Hard-decision renormalisation (Rozendaal and Zemor), on toric:2^k and ring:2^k.

    Args:
        skip: Leave out this pairing step, or none for 0.
        rules: A table of your own in place of the paper's, or the TOML file that holds one.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("toric:16", Renormalisation()).lower
        2
    """

    name = "rg"
    skip: int = 0
    rules: RuleTable | str | PathLike[str] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.rules, str | PathLike):
            object.__setattr__(self, "rules", read_rules(self.rules))
        elif not isinstance(self.rules, RuleTable | None):
            raise InputError(
                f"rg: rules must be a RuleTable or the path of a TOML file, but it is a "
                f"{type(self.rules).__name__}."
            )
        steps = len((self._own or PLANE).steps)
        if self.skip not in range(steps + 1):
            choices = {0: "0", 1: "1 (or 0 for none)", 2: "1 or 2 (or 0 for none)"}
            wanted = choices.get(steps, f"from 1 to {steps} (or 0 for none)")
            raise InputError(f"rg: skip must be {wanted}, but it is {self.skip}.")

    @property
    def _own(self) -> RuleTable | None:
        return self.rules if isinstance(self.rules, RuleTable) else None

    @property
    def spec(self) -> str:
        options = [f"skip={self.skip}"] if self.skip else []
        options += [f"rules={self._own.name}"] if self._own else []
        return self.name + (":" + ",".join(options) if options else "")

    def record(self) -> dict[str, Any]:
        """A user's table is stored whole and without its file's name, so a moved file is the same
        decoder and an edited one is not."""
        record: dict[str, Any] = {"name": self.name, "options": {"skip": str(self.skip)}}
        return record | ({"table": self._own.record()} if self._own else {})

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Decoder:
        if "rules" in record["options"]:
            raise InputError("rg: a stored decoder must hold its rule table, not the name of one.")
        rules = RuleTable.from_record(record["table"]) if "table" in record else None

        def rebuild(skip: int = 0) -> Decoder:
            return cls(skip, rules)

        return build(rebuild, Spec(cls.name, (), record["options"]))

    def table(self, code: Code) -> RuleTable:
        """The rules that run on this code."""
        dimension = self._lattice(code).dimension
        table = self._own or (PLANE if dimension == 2 else LINE)
        if table.dimension != dimension:
            family = "toric:d" if table.dimension == 2 else "ring:d"
            raise InputError(
                f"the rule table {table.name} has dimension {table.dimension}, so it runs on "
                f"{family}, but the code is {code.name}."
            )
        if not self.skip:
            return table
        steps = tuple(() if n == self.skip else step for n, step in enumerate(table.steps, 1))
        return replace(table, steps=steps)

    def rule_table(self, code: Code) -> RuleTable:
        return self.table(code)

    def fractal_row(self, side: int) -> list[int] | None:
        return None if self.skip or self.rules else rg_fractal(levels(side, 2))

    def _lattice(self, code: Code) -> Torus:
        lattice = require_torus(self, code, (1, 2))
        if lattice.side & (lattice.side - 1):
            below = 1 << (lattice.side.bit_length() - 1)
            raise InputError(
                f"rg halves the lattice at each level, so d must be a power of two, but it is "
                f"{lattice.side}. Try d = {below} or {2 * below}."
            )
        return lattice

    def validate(self, code: Code) -> None:
        self.table(code)

    def reference(self, code: Code) -> Reference:
        return partial(reference.decode, self._lattice(code), self.table(code))

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Bit]) -> list[Bit]:
        return model.correction(self._lattice(code), self.table(code), circuit, syndrome)

    def residue_model(self, code: Code, circuit: Circuit, error: Sequence[Bit]) -> list[Bit]:
        return model.windings(self._lattice(code), self.table(code), circuit, error)

    def model_size(self, code: Code) -> float:
        return 8.0 * code.num_faults

    def symmetry(self, code: Code) -> Symmetry:
        """Two paths in the plane with the same ends differ by faces. So if swapping x and y
        maps the rules' ends onto themselves, it changes a correction only by a stabilizer."""

        def ends(rules: Sequence[Path], order: int, paired: bool) -> list[list[tuple[int, ...]]]:
            found = []
            for rule in rules:
                pair = [rule[0][::order], rule[-1][::order]]
                first, last = sorted(pair) if paired else pair
                block = [x - x % 2 for x in first]
                found.append(
                    [tuple(x - b for x, b in zip(p, block, strict=True)) for p in (first, last)]
                )
            return sorted(found)

        table = self.table(code)
        groups = [*((step, True) for step in table.steps), (table.shifts, False)]
        same = all(ends(rules, 1, paired) == ends(rules, -1, paired) for rules, paired in groups)
        return Symmetry(transpose=table.dimension == 2 and same)
