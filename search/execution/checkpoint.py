"""Finished shards in SQLite, so that a killed search resumes. docs/formats.md has the format."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...decoders.external.identity.provenance import Provenance
from ...decoders.external.identity.stored import NO_PROVENANCE
from ...runtime.errors import InputError, MachineError
from .pieces import Piece

FORMAT_VERSION = 2
_APPLICATION_ID = int.from_bytes(b"qrad")

_SCHEMA_1 = (
    "CREATE TABLE question (fingerprint TEXT NOT NULL, summary TEXT NOT NULL)",
    "CREATE TABLE jobs (job TEXT PRIMARY KEY, shards INTEGER NOT NULL)",
    "CREATE TABLE shards (job TEXT NOT NULL, shard INTEGER NOT NULL, result TEXT NOT NULL, "
    "digest TEXT NOT NULL, PRIMARY KEY (job, shard))",
    f"PRAGMA application_id = {_APPLICATION_ID}",
)
_ADDED_IN_2 = (
    "CREATE TABLE ties (prefix TEXT PRIMARY KEY, tie TEXT)",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_INHERITED = ""
"""The prefix of the jobs that format 1 stored. They have no provenance until they are resumed."""
_DISCREDITED = "[]"
"""The provenance of work that must never be used again. No decoder has it."""
_CUT_INTO = " #"
"""Stands between a job's name and the number of pieces that each of its shards was cut into."""


class StaleWorkError(Exception):
    """Stored work was run again, and came out otherwise."""


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()


class Checkpoint:
    """One question's file, locked against other writers until `close`.

    Each piece is committed as it arrives, with a digest that ties it to the question, the job and
    the job's division. A piece whose digest is wrong is never used. Work is filed under the
    provenance of its decoders: their source, inputs and libraries. So after a decoder is edited,
    its earlier work is neither used nor lost. The format's word for a provenance is "tie".

    Args:
        path: The file, which need not exist.
        question: JSON data that says what is asked.
        summary: The same in a few words.

    Attributes:
        notes: What a result should say about the stored work, after `tie_to`.
        keeps_work: False if the decoders cannot be identified, so that nothing is stored or used.

    Raises:
        InputError: The file is damaged, in use, or belongs to another question.

    Example:
        >>> checkpoint = Checkpoint(Path("example.db"), {"weight": 2}, "an example")
        >>> checkpoint.tie_to([])
        >>> checkpoint.resume("count", 8)
        (8, {})
        >>> checkpoint.close()
    """

    def __init__(self, path: Path, question: Mapping[str, Any], summary: str):
        self._path, self._fingerprint = path, _digest(question)
        self._shards: dict[str, int] = {}
        self.notes: tuple[str, ...] = ()
        self.keeps_work = False
        with self._explained():
            self._db = sqlite3.connect(path, timeout=0.5, isolation_level=None)
            try:
                self._open(summary)
            except BaseException:
                self._db.close()
                raise

    def _open(self, summary: str) -> None:
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
        self._db.execute("BEGIN EXCLUSIVE")
        if not self._one("SELECT count(*) FROM sqlite_master"):
            for statement in (*_SCHEMA_1, *_ADDED_IN_2):
                self._db.execute(statement)
            self._db.execute("INSERT INTO question VALUES (?, ?)", (self._fingerprint, summary))
        elif self._one("PRAGMA application_id") != _APPLICATION_ID:
            raise InputError(f"{self._path} is some other database. Name a new checkpoint file.")
        elif (version := self._one("PRAGMA user_version")) not in (1, FORMAT_VERSION):
            raise InputError(
                f"{self._path} has checkpoint format {version}, and this qradius reads up to "
                f"{FORMAT_VERSION}. Upgrade qradius, or name a new checkpoint file."
            )
        elif self._one("PRAGMA quick_check") != "ok":
            raise sqlite3.DatabaseError("its pages do not fit together")
        elif self._one("SELECT fingerprint FROM question") != self._fingerprint:
            raise InputError(
                f"{self._path} belongs to another question "
                f"({self._one('SELECT summary FROM question')}), or the code, the decoder's source "
                "or its library has changed since. Name a new checkpoint file."
            )
        elif version == 1:
            for statement in _ADDED_IN_2:
                self._db.execute(statement)
            self._db.execute("INSERT INTO ties VALUES (?, NULL)", (_INHERITED,))
        self._db.execute("COMMIT")

    def _one(self, query: str) -> Any:
        return (self._db.execute(query).fetchone() or [None])[0]

    def tie_to(self, provenances: Sequence[Provenance], erratum: str = "") -> None:
        """Choose the stored work that was done with this provenance, or begin new work for it.

        Work of format 1 has no provenance, and is adopted unless a decoder has an `erratum`.
        """
        self._provenance = json.dumps([each.to_json() for each in provenances], sort_keys=True)
        self._opaque = sorted({name for each in provenances for name in each.opaque})
        with self._explained():
            rows = self._db.execute("SELECT tie, prefix FROM ties ORDER BY rowid").fetchall()
            prefixes = dict(rows)
            prefix = prefixes.get(self._provenance, prefixes.get(None))
            if prefix is None:
                self._begin(self._changes(provenances, rows[-1][0]) if rows else "")
                return
            if prefix == _INHERITED and erratum:
                self._db.execute("UPDATE ties SET tie = ? WHERE prefix = ?", (_DISCREDITED, prefix))
                self._begin(f"it was done by an earlier release, in which {erratum}")
                return
            self._db.execute("UPDATE ties SET tie = ? WHERE prefix = ?", (self._provenance, prefix))
        self._prefix, self.keeps_work = prefix, True
        if prefix == _INHERITED:
            self.notes = (
                f"The checkpoint {self._path} {NO_PROVENANCE}, nor the version of qradius. Its "
                "work is reused, with only a sample of it run again. To avoid that, name a new "
                "file.",
            )

    def set_aside(self) -> None:
        """Never use the chosen work again, and begin anew."""
        with self._explained():
            update = "UPDATE ties SET tie = ? WHERE prefix = ?"
            self._db.execute(update, (_DISCREDITED, self._prefix))
            self._begin("a sample of it came out otherwise when it was run again")

    def _begin(self, why: str) -> None:
        self.keeps_work = not self._opaque
        if self._opaque:
            self.notes = (
                f"The checkpoint {self._path} is neither read nor added to, because the decoder "
                f"holds native state that cannot be identified ({', '.join(self._opaque)}). Build "
                "such objects inside the function that receives the code.",
            )
            return
        self._prefix = f"{self._one('SELECT count(*) FROM ties') + 1}: "
        self._db.execute("INSERT INTO ties VALUES (?, ?)", (self._prefix, self._provenance))
        if why:
            self.notes = (f"The earlier work in {self._path} is kept but not used, as {why}.",)

    @staticmethod
    def _changes(provenances: Sequence[Provenance], stored: str) -> str:
        try:
            pairs = zip(provenances, map(Provenance.from_json, json.loads(stored)), strict=True)
            changes = [change for now, before in pairs for change in now.changes(before)]
        except (ValueError, TypeError):
            return "it does not say which decoder did it"
        return f"these have changed: {'; '.join(dict.fromkeys(changes))}"

    def resume(self, job: str, shards: int) -> tuple[int, dict[Piece, Any]]:
        """The job's number of shards, which its first run fixed, and the finished pieces."""
        if not self.keeps_work:
            return shards, {}
        name = self._prefix + job
        with self._explained():
            self._db.execute("INSERT OR IGNORE INTO jobs VALUES (?, ?)", (name, shards))
            (shards,) = self._db.execute(
                "SELECT shards FROM jobs WHERE job = ?", (name,)
            ).fetchone()
            if not isinstance(shards, int) or shards < 1:
                raise sqlite3.DatabaseError(f"job {job!r} has no shards")
            self._shards[job] = shards
            finished = {}
            query = (
                "SELECT job, shard, result, digest FROM shards WHERE job = ? OR instr(job, ?) = 1"
            )
            for row, number, result, digest in self._db.execute(query, (name, name + _CUT_INTO)):
                if digest != _digest(self._fingerprint, row, shards, number, result):
                    raise sqlite3.DatabaseError(f"shard {number} does not match its digest")
                cuts = int(row.removeprefix(name).removeprefix(_CUT_INTO) or 1)
                finished[Piece(number, shards * cuts)] = json.loads(result)
        return shards, finished

    def store(self, job: str, piece: Piece, result: Any) -> None:
        """Commit the result of a piece of a job that was resumed."""
        if not self.keeps_work:
            return
        text, shards, name = json.dumps(result), self._shards[job], self._prefix + job
        if piece.count > shards:
            name += f"{_CUT_INTO}{piece.count // shards}"
        digest = _digest(self._fingerprint, name, shards, piece.number, text)
        with self._explained():
            row = name, piece.number, text, digest
            self._db.execute("INSERT INTO shards VALUES (?, ?, ?, ?)", row)

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "")
            if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                problem = "is in use by another search. Wait for that one, or name another file."
            elif name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise MachineError(
                    f"the checkpoint {self._path} cannot be written ({error}); the disk may be "
                    "full. The shards stored so far are safe: free some space and run the same "
                    "command again."
                ) from None
            elif name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
                problem = "cannot be opened for writing. Name a file in a folder you can write to."
            else:
                problem = (
                    f"is damaged or is no checkpoint ({error}). It was left as it is; restore a "
                    "copy, or name a new file to start again."
                )
            raise InputError(f"the checkpoint {self._path} {problem}") from None
