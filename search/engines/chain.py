"""The chain engine. `search.chain` finds its tables, and `proofs.chain` checks them."""

from collections.abc import Mapping
from typing import Any

from ...codes import Vector
from ...decoders.base import require_torus
from ...proofs.arrays import TABLES, pack_tables
from ...proofs.chain import check_premises
from ...runtime.errors import InputError
from ...runtime.progress import Progress
from .base import Advance, Engine, Evidence, Task


class ChainEngine(Engine):
    """Tables of bounds for a renormalisation decoder, at any size."""

    name = "chain"
    needs = ("rule_table",)

    @classmethod
    def why_not(cls, task: Task) -> str:
        if reason := super().why_not(task):
            return reason
        try:
            check_premises(task.decoder.rule_table(task.code))
        except InputError as broken:
            return str(broken).rstrip(".")
        return ""

    def bound(self, limit: int) -> Advance:
        from ..chain import chain_search

        self.context.report(Progress(self.name))
        self._lattice = require_torus(self.task.decoder, self.task.code, (1, 2))
        self._found = chain_search(self._lattice, self.task.decoder)
        return Advance(max(0, self._found.bound - 1), self._found.witness)

    def hardest(self, cleared: int) -> list[Vector]:
        from ..chain.audit import hardest_errors

        return hardest_errors(self._lattice, self._found.witness, cleared)

    def record(self) -> Mapping[str, Any]:
        return {"kind": "chain"}

    def prove(self, cleared: int) -> Evidence:
        return Evidence(self.record(), {TABLES: pack_tables(self._found.evidence)})
