"""The certificate folder: writing it atomically, and reading it with suspicion.

docs/formats.md describes the format. The hashes catch damage; they vouch for nothing, since
whoever forges a file can hash it too.
"""

import hashlib
import json
import os
import re
import stat
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ..codes import InputError
from ..runtime.files import write_folder
from ..runtime.spelling import option_name
from .errors import Rejected

T = TypeVar("T")

FORMAT = "qradius-certificate"
FORMAT_VERSION = 1
MANIFEST = "certificate.json"
_FILE_NAME = re.compile(r"[a-z0-9][a-z0-9_-]*\.[a-z]+")


@dataclass(frozen=True)
class Certificate:
    """`claim` has `lower`, `upper` and `non_degenerate`; `evidence` has a `kind` and what that
    kind needs. `files` are the evidence's bulky parts, by name."""

    claim: Mapping[str, Any]
    code: Mapping[str, Any]
    decoder: Mapping[str, Any]
    witness: Mapping[str, Any] | None
    evidence: Mapping[str, Any]
    assumptions: list[str] = field(default_factory=list)
    tools: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    def file(self, name: str) -> bytes:
        if name not in self.files:
            raise Rejected(f"the evidence needs the file {name}, which the certificate lacks.")
        return self.files[name]


def entry(record: Mapping[str, Any], key: str, kind: type[T]) -> T:
    """A stored value of exactly the expected type."""
    value = record.get(key)
    if type(value) is not kind:
        raise Rejected(f"the certificate's {key!r} is missing or is not of type {kind.__name__}.")
    return value


def _manifest_text(certificate: Certificate) -> str:
    manifest = {"format": FORMAT, "version": FORMAT_VERSION} | vars(certificate)
    manifest["files"] = {
        name: hashlib.sha256(data).hexdigest() for name, data in certificate.files.items()
    }
    return json.dumps(manifest, indent=1 if len(str(certificate.code)) < 10_000 else None) + "\n"


def write_certificate(certificate: Certificate, folder: Path) -> None:
    """The folder appears whole or not at all."""
    files = {**certificate.files, MANIFEST: _manifest_text(certificate).encode()}
    write_folder(folder, {name: [data] for name, data in files.items()})


def as_stored(certificate: Certificate) -> Certificate:
    """The certificate as `read_certificate` would give it back."""
    for name in certificate.files:
        _require_plain(name)
    return _from_manifest(json.loads(_manifest_text(certificate)), certificate.files)


def _require_plain(name: str) -> None:
    if not _FILE_NAME.fullmatch(name):
        raise Rejected(f"the certificate names {name!r}, which is not a plain file name.")


def _read(folder: Path, name: str) -> bytes:
    """A regular file that lies directly in the folder. Links are never followed."""
    _require_plain(name)
    try:
        if not stat.S_ISREG((folder / name).lstat().st_mode):
            raise Rejected(f"{name} is a link or a special file, which a certificate may not hold.")
        return (folder / name).read_bytes()
    except OSError as error:
        raise Rejected(f"cannot read {name} in the certificate ({error.strerror}).") from None


def read_certificate(folder: Path) -> Certificate:
    """Raises `Rejected` if the folder is damaged, and `InputError` if it is no certificate."""
    if folder.name == MANIFEST and not folder.is_dir():
        folder = folder.parent
    if not os.path.lexists(folder / MANIFEST):
        raise InputError(
            f"{folder} holds no {MANIFEST}. Name a folder that {option_name('certificate')} wrote."
        )
    try:
        manifest = json.loads(_read(folder, MANIFEST))
    except (ValueError, RecursionError) as error:
        raise Rejected(f"{MANIFEST} is not valid JSON ({error}).") from None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise Rejected(f"{MANIFEST} is not a qradius certificate.")
    if (version := entry(manifest, "version", int)) != FORMAT_VERSION:
        raise InputError(
            f"{folder} has certificate format {version}, and this qradius reads format "
            f"{FORMAT_VERSION}. Upgrade qradius."
        )
    files = {name: _read(folder, name) for name in entry(manifest, "files", dict)}
    for name, data in files.items():
        if hashlib.sha256(data).hexdigest() != manifest["files"][name]:
            raise Rejected(f"{name} does not match its hash, so it was damaged or changed.")
    return _from_manifest(manifest, files)


def _from_manifest(manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> Certificate:
    return Certificate(
        claim=entry(manifest, "claim", dict),
        code=entry(manifest, "code", dict),
        decoder=entry(manifest, "decoder", dict),
        witness=None if manifest.get("witness") is None else entry(manifest, "witness", dict),
        evidence=entry(manifest, "evidence", dict),
        assumptions=entry(manifest, "assumptions", list),
        tools=entry(manifest, "tools", dict),
        files=files,
    )
