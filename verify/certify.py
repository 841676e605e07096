"""Makes a certificate, and checks it before it is delivered."""

import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from .. import __version__
from ..codes import Code
from ..decoders import Decoder
from ..decoders.external.identity.stored import entry_for
from ..proofs.certificate import Certificate, as_stored
from ..proofs.errors import Rejected
from ..proofs.registry import checker_for
from ..runtime.errors import MachineError
from ..search.engines.base import Evidence
from .results import Witness


def checked_certificate(
    code: Code,
    decoder: Decoder | None,
    claim: Mapping[str, Any],
    witness: Witness | None,
    evidence: Evidence,
    assumptions: Sequence[str],
) -> Certificate:
    """A certificate that has been checked as `check` would, short of running a search again."""
    content = Certificate(
        claim=claim,
        code=code.record(),
        decoder=entry_for(decoder, code) if decoder else {},
        witness=witness.to_json() if witness else None,
        evidence=evidence.record,
        assumptions=list(assumptions),
        tools=_tool_versions(),
        files=evidence.files,
    )
    try:
        stored = as_stored(content)
        checker = checker_for(stored.evidence)
        checker.check(stored, checker.read(stored, decoder), symmetry=True)
    except Rejected as reason:
        raise MachineError(
            f"no certificate was written, because it does not check: {reason} A full temporary "
            "folder or a limit on file sizes can cut a proof short. Free some space, and run "
            "again without the old checkpoint, if you used one."
        ) from None
    return content


def _tool_versions() -> dict[str, str]:
    versions = {"python": platform.python_version(), "qradius": __version__}
    for package in ("numpy", "numba", "python-sat", "z3-solver", "stim"):
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            continue
    return versions
