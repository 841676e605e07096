"""`growth`: a lower bound on a renormalisation decoder's lightest failure, for every size."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from ...codes import InternalError
from ...decoders import DecoderLike
from ...proofs.arrays import TABLES, pack_tables
from ...proofs.chain import check_induction, check_premises
from ...proofs.chain.bounds import rounded_down
from ...proofs.chain.checkers import growth_record
from ...proofs.errors import Rejected
from ...proofs.registry import trusted
from ...runtime.errors import unknown_name
from ...runtime.files import require_vacant
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...search.chain import find_induction
from ...search.engines.base import Evidence, Task
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ..certify import checked_certificate
from ..results import Result, Verdict
from ..run import Question, run
from ..settings import resolve, settings_for
from ..trust import probe_decoders


@dataclass(frozen=True, kw_only=True, repr=False)
class Growth(Result):
    """What `growth` returns.

    Attributes:
        verdict: Proved if the induction was found and checked.
        exponent: The lightest failure grows at least as d to this power.
        first: At side 2^k a failure weighs at least `first[k - 1]`, a fraction, rounded up.
        factor: Beyond those sizes the bound is multiplied by this fraction, again and again.
        levels: The number of levels that each such step takes.
        statement: All that, in a sentence.
        certificate: The folder that was written, if any.
    """

    verdict: Verdict = Verdict.UNKNOWN
    exponent: float | None = None
    factor: str = ""
    levels: int = 0
    first: tuple[str, ...] = ()
    statement: str = ""
    certificate: str | None = None

    def headline(self) -> str:
        if self.exponent is None:
            return "growth unknown"
        return f"the lightest failure grows at least as d^{rounded_down(self.exponent)}, proved"

    def rows(self) -> list[tuple[str, object]]:
        return [("statement", self.statement), ("certificate", self.certificate)]


def growth(
    family: str,
    decoder: DecoderLike,
    *,
    certificate: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Growth:
    """Prove by induction how fast the radius grows, over all sides that are powers of two.

    Args:
        family: "toric" or "ring".
        decoder: A decoder that offers a rule table, such as "rg".
        certificate: A new folder, for evidence that `check` verifies.
        **options: The shared options.

    Returns:
        A lower bound on the weight of the lightest failure, for every size.

    Raises:
        InputError: The decoder has no rule table, or its table breaks a premise of the argument.

    Example:
        >>> growth("ring", "rg").exponent
        0.5
    """
    settings = settings_for("growth", options)
    if family not in ("toric", "ring"):
        raise unknown_name("family", family, ("toric", "ring"))
    return run(GrowthQuestion(family, decoder, settings, certificate))


class GrowthQuestion(Question[Growth]):
    """`growth`."""

    def __init__(
        self,
        family: str,
        decoder: DecoderLike,
        settings: Options,
        folder: str | os.PathLike[str] | None,
    ):
        self._code, self._decoder = resolve(f"{family}:2", decoder)
        self._table = self._decoder.rule_table(self._code)
        check_premises(self._table)
        self._folder = None if folder is None else Path(folder)
        if self._folder is not None:
            require_vacant(self._folder)
        super().__init__(Growth(code=family, decoder=self._decoder.spec), settings)

    def steps(self, context: Context) -> Iterator[Growth]:
        code, decoder = self._code, self._decoder
        if decoder.has_untested_forms:  # on the smallest lattices nearly every table behaves alike
            judge = Judge(*resolve(f"{self.start.code}:16", decoder))
            probe_decoders(context, Task(judge, symmetry=False))
        context.report(Progress("induction"))
        tables = find_induction(self._table)
        try:
            found = check_induction(self._table, tables)
        except Rejected as reason:
            raise InternalError(f"the induction does not check: {reason}") from None
        claim, record = growth_record(found), {"kind": "induction"}
        result = replace(
            self.start,
            verdict=Verdict.PROVED,
            exponent=found.exponent,
            factor=claim["factor"],
            levels=found.levels,
            first=tuple(claim["first"]),
            statement=str(found),
            assumptions=(*decoder.assumptions(), *trusted(record, code, decoder)),
        )
        if self._folder is not None:
            evidence = Evidence(record, {TABLES: pack_tables(tables)})
            self.outputs.certificates[self._folder] = checked_certificate(
                code, decoder, claim, None, evidence, result.assumptions
            )
            result = replace(result, certificate=str(self._folder))
        yield result
