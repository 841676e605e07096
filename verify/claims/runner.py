"""`claims`: runs every claim of a file, or the papers', and reports them as text, JSON or JUnit."""

import inspect
import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import chdir
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ...codes import InputError
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...runtime.spelling import option_name
from ...search.execution.context import Context
from ..results import INTERRUPTED, Result, Verdict
from ..run import Question, run
from ..settings import settings_for, used_by
from .finding import (
    CONSISTENT,
    EMPTY,
    FINITE,
    INCONSISTENT,
    PROVED,
    QUESTIONS,
    REFUTED,
    SAMPLED,
    UNKNOWN,
    Finding,
)

if TYPE_CHECKING:
    from .reading import WrittenClaim

PAPERS = Path(__file__).parent / "papers"

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class ClaimResult:
    """`scope` says how far the verdict reaches: `finite`, `all sizes`, `sampled` or `empty`.

    `as_expected` is true for a claim that holds, or that fails as its file says it does.
    """

    name: str
    source: str
    range: str
    method: str = ""
    verdict: str = UNKNOWN
    scope: str = FINITE
    detail: str = "it was not run"
    note: str = ""
    as_expected: bool = False
    seconds: float = 0.0

    @property
    def label(self) -> str:
        scoped = self.verdict == PROVED or self.scope == EMPTY
        return f"{self.verdict} ({self.scope})" if scoped else self.verdict

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True, kw_only=True, repr=False)
class Claims(Result):
    """What `claims` returns.

    Attributes:
        claims: Each claim's name, range, method, verdict and detail.
        verdict: Proved if every claim came out as its file expects.
    """

    claims: tuple[ClaimResult, ...]
    verdict: Verdict = Verdict.UNKNOWN

    def headline(self) -> str:
        verdicts = [claim.verdict for claim in self.claims]
        tally = ", ".join(f"{verdicts.count(v)} {v}" for v in dict.fromkeys(verdicts))
        surprises = sum(not claim.as_expected for claim in self.claims)
        noun = "claim" if len(verdicts) == 1 else "claims"
        return f"{len(verdicts)} {noun}: {tally}; {surprises or 'none'} not as expected"

    def rows(self) -> list[tuple[str, object]]:
        return [(claim.name, f"{claim.label}\n{claim.detail}".strip()) for claim in self.claims]

    def to_junit(self) -> str:
        from xml.etree import ElementTree

        def text(value: object) -> str:
            return _NOT_XML.sub("\ufffd", str(value))

        suite = ElementTree.Element("testsuite", name="qradius claims", tests=str(len(self.claims)))
        for claim in self.claims:
            names = {
                "name": claim.name,
                "classname": claim.source or "claims",
                "time": claim.seconds,
            }
            case = ElementTree.SubElement(suite, "testcase", {k: text(v) for k, v in names.items()})
            report = text(f"{claim.label}; {claim.range}; {claim.method}\n{claim.detail}")
            if not claim.as_expected:
                kind = "error" if claim.verdict == UNKNOWN else "failure"
                ElementTree.SubElement(
                    case, kind, message=text(claim.detail or claim.label)
                ).text = report
            ElementTree.SubElement(case, "system-out").text = report
        for kind in ("failure", "error"):
            suite.set(f"{kind}s", str(len(suite.findall(f"*/{kind}"))))
        ElementTree.indent(suite)
        return (
            '<?xml version="1.0" encoding="utf-8"?>\n'
            + ElementTree.tostring(suite, "unicode")
            + "\n"
        )


def _labelled(finding: Finding, label: str) -> Finding:
    return replace(finding, detail=": ".join(filter(None, [label, finding.detail])))


def _together(cases: list[tuple[str, Finding]]) -> Finding:
    """The weakest finding among labelled cases of which none is false. Empty ones are named."""
    empty = [(label, finding) for label, finding in cases if finding.scope == EMPTY]
    checked = [(label, finding) for label, finding in cases if finding.scope != EMPTY]
    if not checked:
        return _labelled(empty[0][1], "the range is empty, so nothing was checked")
    label, weakest = max(
        checked,
        key=lambda c: (c[1].verdict == UNKNOWN, c[1].scope == SAMPLED, c[1].scope == FINITE),
    )
    details = [_labelled(weakest, label).detail] if weakest.verdict == UNKNOWN else []
    if empty:
        where = "; ".join(label for label, _ in empty)
        details.append(f"{empty[0][1].detail} for {where}, so nothing was checked there")
    methods = dict.fromkeys(finding.method for _, finding in checked)
    return replace(weakest, method=", ".join(methods), detail="; ".join(details))


def claims(
    file: str | os.PathLike[str] | None = None,
    *,
    full: bool = False,
    only: str = "",
    **options: Unpack[Options],
) -> Claims:
    """Decide each claim of a file.

    Args:
        file: A claim file. By default, the claims of the papers behind the built-in decoders.
        full: Cover each claim's whole range, not just its quick part.
        only: Keep the claims whose name contains this.
        **options: The shared options.

    Returns:
        The verdict on each claim.

    Raises:
        InputError: The file is not a valid claim file. Nothing has been run then.

    Example:
        >>> lines = ['[[claim]]', 'name = "five"', 'check = "distance"', 'code = "toric:5"']
        >>> _ = Path("mine.toml").write_text(chr(10).join([*lines, "equals = 5"]))
        >>> claims("mine.toml").headline()
        '1 claim: 1 proved; none not as expected'
    """
    from .reading import read_claims

    settings = settings_for("claims", options)
    paths = sorted(PAPERS.glob("*.toml")) if file is None else [Path(file)]
    listed = [c for path in paths for c in read_claims(path, full=full) if only in c.name]
    if not listed:
        raise InputError(
            f"no claim has {only!r} in its name. Leave out {option_name('only')} to see them all."
        )
    return run(ClaimsQuestion(listed, settings, paths[0].absolute().parent))


class ClaimsQuestion(Question[Claims]):
    """`claims`, once the file in `folder` has been read."""

    def __init__(self, listed: Sequence["WrittenClaim"], settings: Options, folder: Path):
        self._listed, self._folder = listed, folder
        blanks = tuple(ClaimResult(c.name, c.source, c.span, note=c.note) for c in listed)
        super().__init__(Claims(code="", decoder="", claims=blanks), settings)

    def _decide(self, claim: "WrittenClaim", context: Context) -> Finding:
        """The first case that does not hold, or else all the cases together."""
        inner: Options = {
            "jobs": self.settings["jobs"],
            "seed": self.settings["seed"],
            "symmetry": self.settings["symmetry"],
            "executor": context.executor,
        }
        if claim.check in QUESTIONS:
            inner = used_by(QUESTIONS[claim.check], inner)
        takes_options = "options" in inspect.signature(claim.check).parameters
        findings: list[tuple[str, Finding]] = []
        for number, case in enumerate(claim.cases):
            context.report(Progress(claim.name, number / len(claim.cases)))
            extra = {"options": inner | case.options} if takes_options else {}
            try:
                with chdir(self._folder):  # a claim's paths start from its file
                    finding: Finding = claim.check(**case.arguments, **extra)
            except InputError as error:
                raise InputError(f"claim {claim.name!r}: {error}") from None
            if finding.detail == INTERRUPTED:
                raise KeyboardInterrupt
            if finding.verdict not in (PROVED, CONSISTENT, UNKNOWN):
                return _labelled(finding, case.label)
            findings.append((case.label, finding))
        return _together(findings)

    def steps(self, context: Context) -> Iterator[Claims]:
        results, verdict = list(self.start.claims), Verdict.UNKNOWN
        for number, claim in enumerate(self._listed):
            started = time.monotonic()
            finding = self._decide(claim, context)
            wanted = (REFUTED, INCONSISTENT) if claim.expect_false else (PROVED, CONSISTENT)
            results[number] = replace(
                results[number],
                **vars(finding),
                as_expected=finding.verdict in wanted,
                seconds=round(time.monotonic() - started, 3),
            )
            if all(result.as_expected for result in results):
                verdict = Verdict.PROVED
            elif finding.verdict not in (*wanted, UNKNOWN):
                verdict = Verdict.REFUTED
            yield replace(self.start, claims=tuple(results), verdict=verdict)
