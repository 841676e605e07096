"""Finished shards in SQLite, so that a killed search resumes. docs/formats.md has the format."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...codes import InputError

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"qrad")

_SCHEMA = (
    "CREATE TABLE question (fingerprint TEXT NOT NULL, summary TEXT NOT NULL)",
    "CREATE TABLE jobs (job TEXT PRIMARY KEY, shards INTEGER NOT NULL)",
    "CREATE TABLE shards (job TEXT NOT NULL, shard INTEGER NOT NULL, result TEXT NOT NULL, "
    "digest TEXT NOT NULL, PRIMARY KEY (job, shard))",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()


class Checkpoint:
    """One question's file, locked against other writers until `close`.

    Each shard is committed as it arrives, with a digest that ties it to the question, the job and
    the job's division into shards. A shard whose digest is wrong is never used.
    """

    def __init__(self, path: Path, question: Mapping[str, Any], summary: str):
        self._path, self._fingerprint = path, _digest(question)
        self._shards: dict[str, int] = {}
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
            for statement in _SCHEMA:
                self._db.execute(statement)
            self._db.execute("INSERT INTO question VALUES (?, ?)", (self._fingerprint, summary))
        elif self._one("PRAGMA application_id") != _APPLICATION_ID:
            raise InputError(f"{self._path} is some other database. Name a new checkpoint file.")
        elif (version := self._one("PRAGMA user_version")) != FORMAT_VERSION:
            raise InputError(
                f"{self._path} has checkpoint format {version}, and this qradius reads format "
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
        self._db.execute("COMMIT")

    def _one(self, query: str) -> Any:
        return (self._db.execute(query).fetchone() or [None])[0]

    def resume(self, job: str, shards: int) -> tuple[int, dict[int, Any]]:
        """The job's number of shards, which its first run fixed, and the finished ones' results."""
        with self._explained():
            self._db.execute("INSERT OR IGNORE INTO jobs VALUES (?, ?)", (job, shards))
            (shards,) = self._db.execute("SELECT shards FROM jobs WHERE job = ?", (job,)).fetchone()
            if not isinstance(shards, int) or shards < 1:
                raise sqlite3.DatabaseError(f"job {job!r} has no shards")
            self._shards[job] = shards
            finished = {}
            query = "SELECT shard, result, digest FROM shards WHERE job = ?"
            for shard, result, digest in self._db.execute(query, (job,)):
                if digest != _digest(self._fingerprint, job, shards, shard, result):
                    raise sqlite3.DatabaseError(f"shard {shard} does not match its digest")
                finished[shard] = json.loads(result)
        return shards, finished

    def store(self, job: str, shard: int, result: Any) -> None:
        text = json.dumps(result)
        digest = _digest(self._fingerprint, job, self._shards[job], shard, text)
        with self._explained():
            self._db.execute("INSERT INTO shards VALUES (?, ?, ?, ?)", (job, shard, text, digest))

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
                problem = (
                    f"cannot be written ({error}); the disk may be full. The shards stored so far "
                    "are safe: free some space and run the same command again."
                )
            elif name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
                problem = "cannot be opened for writing. Name a file in a folder you can write to."
            else:
                problem = (
                    f"is damaged or is no checkpoint ({error}). It was left as it is; restore a "
                    "copy, or name a new file to start again."
                )
            raise InputError(f"the checkpoint {self._path} {problem}") from None
