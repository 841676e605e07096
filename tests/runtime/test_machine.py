"""Trouble with the disk, the memory or the load is no verdict, and no internal error."""

import errno
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest
import sinter
import stim
from support import COMMAND, run, wait_for

from qradius.codes import ring
from qradius.decoders import Function
from qradius.runtime.child import Child
from qradius.runtime.errors import MachineError
from qradius.search.engines.enumeration import Enumeration
from qradius.search.execution import shards
from qradius.verify import radius, verify


def majority(syndrome):
    guess = syndrome.cumsum() % 2
    return guess if 2 * guess.sum() < len(guess) else 1 - guess


class KeepsACopy(sinter.Decoder):
    """Writes a large file natively, where a failure goes unreported, and reads it back."""

    def decode_via_files(self, *, dets_b8_in_path, obs_predictions_b8_out_path, tmp_dir, **_):
        stim.DetectorErrorModel("error(0.125) D0 D1\n" * 400).to_file(tmp_dir / "copy.dem")
        assert len(stim.DetectorErrorModel.from_file(tmp_dir / "copy.dem")) == 400
        obs_predictions_b8_out_path.write_bytes(dets_b8_in_path.read_bytes())


class UnderALimit:
    def ask(self, most_bytes):
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
        return verify(stim.DetectorErrorModel("error(0.1) D0 L0"), KeepsACopy(), 1).verdict


@pytest.mark.parametrize("most_bytes", [0, 10, 4096, 2**30])
def test_a_full_temporary_folder_is_no_failure_of_a_decoder_that_uses_files(most_bytes):
    with closing(Child(UnderALimit)) as child:
        child.send("ask", most_bytes)
        if most_bytes == 2**30:
            assert child.receive()[1] == "proved"
        else:
            with pytest.raises(MachineError, match=r"disk.*TMPDIR"):
                child.receive()


@pytest.mark.parametrize("while_building", [False, True])
@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (MemoryError(), "memory ran out"),
        (OSError(errno.EDQUOT, "Disk quota exceeded"), "disk is full"),
        (OSError(errno.EMFILE, "Too many open files"), "open files"),
    ],
)
def test_an_exception_from_the_machine_is_named_even_if_wrapped(error, cause, while_building):
    def fail(_):
        raise RuntimeError("the solver gave up") from error

    with pytest.raises(MachineError, match=cause):
        radius("ring:5", fail if while_building else lambda code: fail)


def killed_from_outside(*_):
    subprocess.run(["/bin/sh", "-c", f"kill -9 {os.getpid()}"])
    time.sleep(60)


@pytest.mark.parametrize("factory", [killed_from_outside, lambda code: killed_from_outside])
def test_a_decoder_that_is_killed_has_not_crashed(factory):
    with pytest.raises(MachineError, match="memory"):
        radius("ring:5", factory)


def test_a_worker_that_is_killed_is_no_internal_error(monkeypatch):
    monkeypatch.setattr(shards, "SHARD_SECONDS", 1e-6)
    monkeypatch.setattr(Enumeration, "run", killed_from_outside)
    status, _, complaint = run("count", "toric:5", "minsum", "--weight", 3, "--jobs", 2)
    assert status == 2
    assert "memory ran out" in complaint


def test_a_decoder_that_builds_on_its_first_call_does_not_hang():
    def factory(code):
        built = []

        def decode(syndrome):
            if syndrome.any() and not built:
                built.append(time.sleep(0.5))
            return majority(syndrome)

        return decode

    result = radius("ring:5", Function(factory, hang_after=0.15), jobs=1)
    assert (result.lower, result.witness.kind) == (2, "logical")


@pytest.mark.skipif(sys.platform != "linux", reason="only /proc tells who waits for a core")
@pytest.mark.long
def test_waiting_for_a_core_is_no_hang_but_spinning_is():
    core = {min(os.sched_getaffinity(0))}

    def computing_for(seconds):
        def decode(syndrome):
            os.sched_setaffinity(0, core)
            os.nice(5)
            until = time.process_time() + seconds * (syndrome.tolist() == [1, 1, 0])
            while time.process_time() < until:
                continue
            return majority(syndrome)

        return Function(lambda code: decode, hang_after=0.3)

    spin = f"import os, time\nos.sched_setaffinity(0, {core})\nwhile time.process_time() < 3: pass"
    with subprocess.Popen([sys.executable, "-c", spin]) as rival:
        decode = computing_for(0.1).reference(ring(3))
        answers = [decode({1: 1, 2: 1}), decode({0: 1, 1: 1})]
        rival.kill()
    assert [answer.fault for answer in answers] == [None, None]
    decode = computing_for(1000).reference(ring(3))
    assert [decode({1: 1, 2: 1}).fault, decode({0: 1, 1: 1}).fault] == [None, "hang"]


WAITS_FOR_A_SIGN = """
import pathlib, time
def make(code):
    def decode(syndrome):
        pathlib.Path("started").touch()
        while not pathlib.Path("sign").exists():
            time.sleep(0.01)
        guess = syndrome.cumsum() % 2
        return guess if 2 * guess.sum() < len(guess) else 1 - guess
    return decode
"""


@pytest.mark.long
def test_ctrl_z_pauses_the_workers_and_makes_no_hang(tmp_path):
    (tmp_path / "mine.py").write_text(WAITS_FOR_A_SIGN)
    command = [*COMMAND, "verify", "ring:5", "mine.py:make:hang_after=1", "--radius", "1"]
    with subprocess.Popen(command, cwd=tmp_path, process_group=0, stdout=subprocess.PIPE) as top:
        try:
            wait_for((tmp_path / "started").exists)
            os.killpg(top.pid, signal.SIGTSTP)
            family = [psutil.Process(top.pid), *psutil.Process(top.pid).children(recursive=True)]
            wait_for(lambda: {member.status() for member in family} == {psutil.STATUS_STOPPED})
            time.sleep(1.5)
            (tmp_path / "sign").touch()
            os.killpg(top.pid, signal.SIGCONT)
            assert b"is proved" in top.communicate()[0]
        finally:
            with suppress(OSError):
                top.kill()
    assert len(family) >= 3
