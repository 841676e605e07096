"""A write that fails at any point leaves no false result and no spoiled file."""

import errno
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, ROOT, run

from qradius.runtime import files
from qradius.runtime.errors import MachineError


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def full_after(monkeypatch):
    """Makes the disk take only so many more bytes. It may also say so only when flushed."""

    def fill(room, late):
        write = files._write_through

        def refuse(*_):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        def limited(content):
            nonlocal room
            for chunk in content:
                yield chunk[: max(room, 0)]
                room -= len(chunk)
                if room < 0 and late:
                    monkeypatch.setattr(os, "fsync", refuse)
                elif room < 0:
                    refuse()

        monkeypatch.setattr(files, "_write_through", lambda path, data: write(path, limited(data)))

    return fill


WRITERS = [
    "radius toric:4 rg --plot old.svg",
    "radius toric:4 rg --certificate new",
    "growth ring rg --certificate new",
    "baseline toric:4 rg --max-weight 2 -o old.json",
    "export toric:4 rg --weight 1 -o old.cnf",
    f"check {ROOT}/tests/stored/clausal-rg --export new",
    "threshold toric rg --sizes 4,8 --p 0.02:0.08:3 --shots 20 --csv old.csv",
    f"claims {ROOT}/tests/stored/claims.toml --junit old.xml",
]


@pytest.mark.parametrize("command", WRITERS, ids=lambda command: command.split()[-2])
@pytest.mark.long
def test_a_full_disk_spoils_nothing(command, tmp_path, monkeypatch, full_after):
    monkeypatch.chdir(tmp_path)
    assert run(*command.replace(" new", " earlier").split())[0] in (0, 3)
    before = snapshot(tmp_path)
    size = sum(len(content or b"") for content in before.values())
    rng = np.random.default_rng(len(command))
    for late in (False, True):
        full_after(int(rng.integers(size * 9 // 10)), late)
        status, _, complaint = run(*command.split())
        assert status == 2 and "No space left" in complaint
        assert snapshot(tmp_path) == before


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def interrupted():
        yield "new"
        raise KeyboardInterrupt

    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        files.write_file(tmp_path / "file", interrupted())
    assert snapshot(tmp_path) == {tmp_path / "file": b"old"}


def test_a_replaced_file_keeps_its_link_and_its_permissions(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    files.write_file(link, ["new"])
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_a_full_device_is_named_and_not_replaced():
    with pytest.raises(MachineError, match="No space left"):
        files.write_file(Path("/dev/full"), ["text"])
    assert Path("/dev/full").is_char_device()


@pytest.mark.parametrize("command", ["radius toric:4 rg", "export toric:4 rg --weight 1"])
def test_a_full_standard_output_is_no_verdict(command):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, *command.split()], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert re.fullmatch(rb"error: cannot write the output \(No space left.*\n", done.stderr)


def test_a_reader_that_leaves_early_gets_a_status_that_is_no_verdict():
    command = [*COMMAND, "export", "toric:32", "rg", "--weight", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as export:
        export.stdout.readline()
        export.stdout.close()
        assert (export.wait(), export.stderr.read()) == (141, b"")
