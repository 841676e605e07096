"""`check`: whether a certificate's evidence holds."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from ...codes import FAMILIES, Code, CodeLike
from ...codes.registry import STORED_IN_FULL
from ...codes.selection import decoder_model_for
from ...decoders import DecoderLike, as_decoder
from ...decoders.external.identity.stored import OtherDecoderError, mismatches, predates_correction
from ...decoders.external.subclass import vetted
from ...proofs.certificate import Certificate, read_certificate
from ...proofs.checker import Checker, Rerun
from ...proofs.claim import Claim, RadiusClaim, read_decoder_model as stored_model
from ...proofs.clausal import ClausalChecker, OutdatedClausalChecker
from ...proofs.distance import DistanceClaim
from ...proofs.errors import Rejected
from ...proofs.registry import checker_for
from ...runtime.errors import InputError
from ...runtime.files import require_vacant, write_folder
from ...runtime.options import CODE, OPTIONS, Options
from ...runtime.progress import Progress
from ...runtime.spelling import option_name
from ...search.engines.base import Task
from ...search.engines.registry import all_engines
from ...search.execution.context import Context
from ...search.judging.agreement import disagreement
from ...search.judging.batch import Errors
from ...search.judging.judge import Judge
from ..results import Result, Verdict
from ..run import Question, run
from ..settings import read_code, read_decoder_model, settings_for
from .distance import search_again
from .radius import verify


@dataclass(frozen=True, kw_only=True, repr=False)
class Checked(Result):
    """What `check` returns.

    Attributes:
        verdict: Proved if the evidence establishes the claim, and refuted if it is rejected.
        claim: The statement, in the words of the result that it came from.
        lower: The claim's lower bound, where it has one.
        upper: The claim's upper bound, where it has one.
        evidence: The kind of evidence, in words.
        num_faults: The size of the code that was checked.
        num_checks: Likewise.
        fingerprint: That code's `fingerprint`.
        named: Whether `code` is known to be that code's name. A stored matrix or circuit carries
            only a label, until it is compared with a code that you give.
        model_fingerprint: That of the model which the decoder was built for, if it has its own.
    """

    verdict: Verdict = Verdict.UNKNOWN
    claim: str = ""
    lower: int | None = None
    upper: int | None = None
    evidence: str = ""
    num_faults: int | None = None
    num_checks: int | None = None
    fingerprint: str = ""
    named: bool = True
    model_fingerprint: str = ""

    @property
    def subject(self) -> str:
        if self.named:
            return super().subject
        return " on ".join(filter(None, [self.decoder, "the code that is stored in it"]))

    def headline(self) -> str:
        status = {Verdict.PROVED: "holds", Verdict.REFUTED: "is rejected"}
        return f"the certificate {status.get(self.verdict, 'was not checked to the end')}"

    def rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [("claim", self.claim), ("evidence", self.evidence)]
        if not self.named:
            size = f"{self.num_faults:,} faults, {self.num_checks:,} checks"
            rows += [
                ("code", f"{size}, fingerprint {self.fingerprint[:16]}"),
                (
                    "label",
                    f"{self.code}; to compare with your own copy, give {option_name('code')}",
                ),
            ]
        if self.model_fingerprint:
            hint = f"to compare with your own copy, give {option_name('decoder_model')}"
            rows.append(("decoder's model", f"fingerprint {self.model_fingerprint[:16]}; {hint}"))
        return rows

    @property
    def _reason_label(self) -> str:
        return "because" if self.verdict is Verdict.REFUTED else "stopped"


def check(
    certificate: str | os.PathLike[str],
    decoder: DecoderLike | None = None,
    *,
    code: CodeLike | None = None,
    export: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Checked:
    """Check a certificate.

    Args:
        certificate: The folder that a question wrote.
        decoder: Needed if the certificate is about your own decoder or a library's, since a
            certificate never starts such code.
        code: The code that you mean. The certificate is rejected if it is about another.
        export: A new folder, for the formula and proof of clausal evidence as text.
        **options: The shared options. With `symmetry=False` nothing rests on a declared symmetry,
            and a proof that used one is replaced by a new search. `decoder_model` is compared with
            the stored one, as `code` is.

    Returns:
        A result whose verdict is proved if the certificate holds, and refuted if it is rejected.

    Raises:
        InputError: The folder holds no certificate, or one from a newer release.

    Example:
        >>> from qradius import radius
        >>> _ = radius("toric:8", "rg", certificate="proof")
        >>> result = check("proof", code="toric:8")
        >>> print(result.verdict, result.claim)
        proved radius 1
    """
    settings = settings_for("check", options)
    if export is not None:
        require_vacant(Path(export))
    stray = [name for name in CODE if settings.get(name) is not OPTIONS[name].default]
    if code is None and stray:
        raise InputError(
            f"{option_name(stray[0])} says how to read {option_name('code')}. Give that too."
        )
    expected = None if code is None else read_code(code, settings)
    model = read_decoder_model(settings)
    result = Checked(code="", decoder="")
    try:
        content = read_certificate(Path(certificate))
        checker = checker_for(content.evidence)
        claim = checker.read(content, None if decoder is None else vetted(as_decoder(decoder)))
        if isinstance(checker, ClausalChecker) and predates_correction(
            content.decoder, claim.decoder, claim.code
        ):
            checker = OutdatedClausalChecker()
        result = _described(content, checker, claim, settings["symmetry"])
        if expected is not None:
            result = _compared(result, expected)
        if (model := decoder_model_for(expected or claim.code, model)) is not None:
            _compare_model(result, model)
    except Rejected as reason:
        return replace(result, verdict=Verdict.REFUTED, reason=str(reason))
    folder = None if export is None else Path(export)
    return run(CheckQuestion(result, settings, content, checker, claim, folder))


class CheckQuestion(Question[Checked]):
    """`check`, once the certificate has been read."""

    def __init__(
        self,
        start: Checked,
        settings: Options,
        content: Certificate,
        checker: Checker[Any],
        claim: Claim,
        export: Path | None,
    ):
        self._content, self._checker, self._claim, self._export = content, checker, claim, export
        self._rerun_settings = settings  # a search that is run again connects to the scheduler
        super().__init__(start, settings | {"scheduler": None})

    def steps(self, context: Context) -> Iterator[Checked]:
        content, checker, claim = self._content, self._checker, self._claim
        result, symmetry = self.start, self.settings["symmetry"]
        context.report(Progress("checking"))
        try:
            result = result.noting(*_provenance_notes(content, claim))
            files = None if self._export is None else checker.export(content, claim)
            rerun = checker.check(content, claim, symmetry)
            if isinstance(claim, RadiusClaim):
                _check_by_search(claim, symmetry and content.evidence.get("symmetry") is True)
            if rerun and (unfinished := _run_again(claim, rerun, self._rerun_settings, context)):
                yield result.stopped(unfinished)
                return
        except Rejected as reason:
            yield replace(result, verdict=Verdict.REFUTED, reason=str(reason))
            return
        if self._export is not None and files is not None:
            write_folder(self._export, files)  # streamed from here, as it may be gigabytes
        yield replace(result, verdict=Verdict.PROVED)


def _described(
    content: Certificate, checker: Checker[Any], claim: Claim, symmetry: bool
) -> Checked:
    code, decoder = claim.names()
    named = content.code["kind"] == "family"
    family = code.partition(":")[0].strip()
    if not named and family in FAMILIES and family not in STORED_IN_FULL:
        code = f"a matrix or circuit that calls itself {code}"
    record = content.evidence if symmetry else {**content.evidence, "symmetry": False}
    trusts = checker.trusts(record, claim.code, getattr(claim, "decoder", None))
    lower, upper = claim.bounds()
    model = stored_model(content)
    return Checked(
        code=code,
        decoder=decoder,
        assumptions=(*claim.assumptions(), *trusts),
        notes=claim.notes(),
        claim=claim.words(),
        lower=lower,
        upper=upper,
        evidence=checker.description,
        num_faults=claim.code.num_faults,
        num_checks=claim.code.num_checks,
        fingerprint=claim.code.fingerprint,
        named=named,
        model_fingerprint="" if model is None else model.fingerprint,
    )


def _compared(result: Checked, expected: Code) -> Checked:
    if expected.fingerprint != result.fingerprint:
        raise Rejected(
            f"it is about another code than {expected.name}, which has {expected.num_faults:,} "
            f"faults, {expected.num_checks:,} checks and fingerprint {expected.fingerprint[:16]}."
        )
    return result if result.named else replace(result, code=expected.name, named=True)


def _compare_model(result: Checked, model: Code) -> None:
    if not result.model_fingerprint:
        if model.fingerprint != result.fingerprint:
            raise Rejected(f"its decoder was built for the code itself, not for {model.name}.")
    elif model.fingerprint != result.model_fingerprint:
        raise Rejected(
            f"its decoder was built for another model than {model.name}, which has fingerprint "
            f"{model.fingerprint[:16]}."
        )


def _provenance_notes(content: Certificate, claim: Claim) -> tuple[str, ...]:
    """Raise `Rejected` if the decoder behaves otherwise than the one that was certified."""
    decoder = getattr(claim, "decoder", None)
    try:
        mismatch = "" if decoder is None else mismatches(content.decoder, decoder, claim.code)
    except OtherDecoderError as difference:
        raise Rejected(f"it is about another decoder: {difference}.") from None
    if not mismatch:
        return ()
    return (f"The certificate {mismatch}. This check is of the decoder as it is now.",)


def _check_by_search(claim: RadiusClaim, symmetry: bool) -> None:
    """What takes a search, so that the checkers in `proofs` cannot do it."""
    if claim.decoder.has_untested_forms:
        with closing(Judge(claim.code, claim.decoder)) as judge:
            if reason := disagreement(judge, Task(judge, symmetry=symmetry).group):
                raise Rejected(f"{reason}.")
    if claim.non_degenerate and claim.witness is not None:
        from ...search.judging.degeneracy import Rivals

        if Rivals(claim.code).degenerate(Errors.of([claim.witness]))[0]:
            raise Rejected("the witness is degenerate, so it does not bound this radius.")


def _run_again(claim: Claim, rerun: Rerun, settings: Options, context: Context) -> str:
    """Raise `Rejected` if a new search contradicts the claim. Say why if it did not finish."""
    options = Options(
        engine=rerun.engine,
        symmetry=rerun.symmetry,
        jobs=settings["jobs"],
        checkpoint=settings["checkpoint"],
        scheduler=settings["scheduler"],
        executor=settings["executor"],
        timeout=settings["timeout"] if settings["executor"] else None,
        progress=context.listener,
    )
    if isinstance(claim, DistanceClaim):
        return search_again(claim, options)
    if not isinstance(claim, RadiusClaim):
        raise Rejected("only a radius or a distance can be searched for again.")
    if rerun.engine not in (engine.name for engine in all_engines()):
        raise Rejected(f"the evidence names an unknown engine, {rerun.engine!r}.")
    bounds = verify(
        claim.code,
        claim.decoder,
        max(claim.lower, 0),
        non_degenerate=claim.non_degenerate,
        **options,
    )
    if bounds.witness and bounds.witness.weight <= claim.lower:
        raise Rejected(f"running the search again finds a lighter failure, {bounds.witness.text}.")
    if bounds.lower < claim.lower:
        return bounds.reason or "the search did not reach the claimed weight"
    if claim.lower >= 0 and (bounds.discarded and bounds.discarded.weight) != claim.discarded:
        raise Rejected(f"running the search again gives another claim: {bounds.claim}.")
    return ""
