"""Stopping, killing, resuming and spreading a search."""

import json
import os
import resource
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing, suppress
from multiprocessing import get_context

import psutil
import pytest
from support import COMMAND, ROOT, wait_for

from qradius.codes import InputError, InternalError
from qradius.decoders import MinSum
from qradius.runtime import child
from qradius.search.engines.enumeration import Enumeration
from qradius.search.execution import shards
from qradius.search.execution.checkpoint import Checkpoint
from qradius.verify import compare, count, radius, sample, verify

SLOW_DECODER = """
import os, time
def slow(code):
    def decode(syndrome):
        time.sleep(0.002)
        with open(os.environ["CALL_LOG"], "a") as log:
            log.write(f"{os.getpid()}\\n")
        correction = syndrome.cumsum() % 2
        return correction if correction.sum() < 3 or correction[7] == 0 else 1 - correction
    return decode
"""


def running(processes):
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            alive += [process] * (process.status() != psutil.STATUS_ZOMBIE)
    return alive


@pytest.mark.parametrize(
    ("code", "decoder", "engine"),
    [
        ("toric:64", "rg", "enumerate"),
        ("toric:64", "rg", "sat"),
        ("toric:64", "rg", "smt"),
        ("toric:15", "ldpc.bposd", "auto"),
    ],
)
def test_a_timeout_gives_the_bounds_so_far_and_leaves_no_process(code, decoder, engine):
    before = set(psutil.Process().children(recursive=True))
    result = radius(code, decoder, engine=engine, timeout=1.5, jobs=2)
    assert (result.verdict, result.reason) == ("unknown", "the timeout of 1.5 s was reached")
    assert not result.verdict
    assert -1 <= result.lower < 5
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize(
    ("engine", "stop"),
    [("enumerate", signal.SIGINT), ("sat", signal.SIGINT), ("enumerate", signal.SIGKILL)],
)
@pytest.mark.long
def test_a_signal_ends_every_process(engine, stop):
    arguments = [
        "radius",
        "toric:32",
        "rg",
        "--engine",
        engine,
        "--jobs",
        "2",
        "--json",
        "--no-symmetry",
    ]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A script's background job ignores SIGINT, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: len(psutil.Process(process.pid).children(recursive=True)) > 1)
        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(stop)
        out, err = process.communicate()
    wait_for(lambda: not running(family))
    assert "Traceback" not in err
    if stop == signal.SIGINT:
        assert (process.returncode, json.loads(out)["reason"]) == (3, "interrupted")


def test_a_hopeless_search_says_so_with_its_size():
    result = count("toric:32", "minsum", 20)
    assert (result.verdict, result.failures) == ("unknown", None)
    assert "6.3e+47 errors" in result.reason
    assert "find" in result.reason
    assert "years" in count("toric:4096", "rg", 1_000_000).reason
    assert verify("toric:32", "minsum", 20).verdict == "refuted"  # a light failure still settles it


@pytest.mark.long
def test_workers_can_be_spawned_where_they_cannot_be_forked(monkeypatch):
    monkeypatch.setattr(child, "START_METHOD", "spawn")
    result = radius(
        "ring:9",
        f"{ROOT}/examples/bit_flip.py:BitFlip",
        engine="sat",
        timeout=300,
        progress=lambda _: None,
    )
    assert (result.verdict, result.lower) == ("proved", 1)


@pytest.fixture
def fine_shards(monkeypatch):
    monkeypatch.setattr(shards, "SHARD_SECONDS", 1e-4)


def stored(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("SELECT count(*) FROM shards").fetchone()[0]


@pytest.mark.parametrize(
    "question",
    [
        lambda **o: count("toric:7,p=0.1", "minsum", 3, symmetry=False, **o),
        lambda **o: compare("toric:5", "minsum", "blowup", 3, **o),
        lambda **o: sample("toric:8", "rg", 0.05, 8000, **o),
        lambda **o: radius("toric:16", "rg", engine="enumerate", **o),
    ],
)
def test_a_partial_checkpoint_resumes_to_the_same_result(
    question, tmp_path, fine_shards, monkeypatch
):
    path = tmp_path / "search.db"
    expected = question(jobs=1)
    assert question(checkpoint=path, jobs=2) == expected
    whole = stored(path)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("DELETE FROM shards WHERE shard % 2")
    monkeypatch.setattr(shards, "SHARD_SECONDS", 1)  # the stored division into shards wins
    assert question(checkpoint=path, jobs=1) == expected
    assert stored(path) > whole / 2 > 2


def test_a_finished_checkpoint_decodes_only_a_sample_again(tmp_path, monkeypatch, fine_shards):
    first, run, calls = (
        count("toric:7", "minsum", 3, checkpoint=tmp_path / "db"),
        Enumeration.run,
        [],
    )
    monkeypatch.setattr(Enumeration, "run", lambda *given: calls.append(given) or run(*given))
    assert count("toric:7", "minsum", 3, checkpoint=tmp_path / "db", jobs=1) == first
    assert len(calls) == 3 < stored(tmp_path / "db")


@pytest.mark.long
def test_kill_9_loses_nothing(tmp_path):
    path = tmp_path / "search.db"
    arguments = ["count", "toric:9", "minsum", "--weight", "4", "--json", "--jobs", "1"]
    resumable = [*COMMAND, *arguments, "--no-symmetry", "--checkpoint", path]
    for shard in (1, 3):
        with subprocess.Popen(resumable, stdout=subprocess.DEVNULL) as process:
            wait_for(lambda n=shard: path.exists() and path.read_bytes().count(b"covered") > n)
            family = psutil.Process(process.pid).children(recursive=True)
            process.kill()
        wait_for(lambda family=family: not running(family))
    kept = stored(path)
    resumed = json.loads(subprocess.run(resumable, capture_output=True, check=True).stdout)
    assert 0 < kept < stored(path)
    assert resumed == count("toric:9", "minsum", 4, symmetry=False).to_json()


def refused(path, message, weight=2, decoder="minsum"):
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        count("ring:9", decoder, weight, checkpoint=path)
    assert path.read_bytes() == before


def test_a_wrong_or_damaged_checkpoint_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "search.db"
    count("ring:9", "minsum", 2, checkpoint=path)
    good = path.read_bytes()
    refused(path, "another question .*weight=2", weight=3)
    refused(path, "another question", decoder="minsum:iterations=3")
    for content in (
        good[:5000],
        b"my notes" * 200,
        good.replace(b'"covered": ', b'"covered":1'),
    ):
        path.write_bytes(content)
        refused(path, "damaged")
    for change, message in (
        ("PRAGMA user_version = 99", "format 99"),
        ("PRAGMA application_id = 1", "other database"),
        ("UPDATE jobs SET shards = 2", "damaged"),
    ):
        path.write_bytes(good)
        with closing(sqlite3.connect(path)) as db, db:
            db.execute(change)
        refused(path, message)
    with pytest.raises(InputError, match="cannot be opened"):
        count("ring:9", "minsum", 2, checkpoint=tmp_path / "missing" / "search.db")


def test_an_edited_decoder_is_another_question(tmp_path):
    source = tmp_path / "mine.py"
    source.write_text("def make(code):\n    return lambda s: s.cumsum() % 2\n")
    count("ring:9", f"{source}:make", 2, checkpoint=tmp_path / "db")
    source.write_text("def make(code):\n    return lambda s: 1 - s.cumsum() % 2\n")
    refused(tmp_path / "db", "source", decoder=f"{source}:make")


def test_an_edited_subclass_is_another_question(tmp_path):
    def variant(limit):
        class Mine(MinSum):
            def kernel(self, code):
                return MinSum(limit).kernel(code)

        return Mine()

    first = count("ring:9", variant(15), 2, checkpoint=tmp_path / "db")
    assert count("ring:9", variant(15), 2, checkpoint=tmp_path / "db") == first
    refused(tmp_path / "db", "another question", decoder=variant(1))


def test_a_second_writer_is_refused(tmp_path):
    with closing(Checkpoint(tmp_path / "db", {}, "")):
        done = subprocess.run(
            [
                *COMMAND,
                "count",
                "ring:9",
                "minsum",
                "--weight",
                "2",
                "--checkpoint",
                tmp_path / "db",
            ],
            capture_output=True,
            text=True,
        )
    assert done.returncode == 2
    assert "in use by another search" in done.stderr


class OnAFullDisk:
    def run(self, path):
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))
        count("toric:7", "minsum", 3, symmetry=False, checkpoint=path, jobs=1)


def test_a_full_disk_spoils_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SHARD_SECONDS", 2e-5)
    expected = count("toric:7", "minsum", 3, symmetry=False, jobs=1)
    with closing(child.Child(OnAFullDisk)) as process:
        process.send("run", tmp_path / "db")
        with pytest.raises(InputError, match="disk may be full"):
            process.receive()
    assert stored(tmp_path / "db") > 0
    assert count("toric:7", "minsum", 3, symmetry=False, checkpoint=tmp_path / "db") == expected


@pytest.mark.parametrize(
    "make", [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(1, get_context("spawn"))]
)
@pytest.mark.long
def test_any_executor_runs_the_same_shards(make, fine_shards):
    with make() as executor:
        for decoder in ("blowup", f"{ROOT}/examples/bit_flip.py:BitFlip"):
            assert count("toric:6", decoder, 3, executor=executor) == count("toric:6", decoder, 3)


@pytest.mark.parametrize("flaw", ["lost", "repeated"])
def test_a_lost_or_repeated_shard_never_gives_a_proof(flaw, fine_shards):
    class Unreliable(ThreadPoolExecutor):
        def submit(self, function, payload, shard, total):
            if shard != 1:
                return super().submit(function, payload, shard, total)
            if flaw == "repeated":
                return super().submit(function, payload, 0, total)
            future = Future()
            future.set_exception(ConnectionError("the worker has gone"))
            return future

    with Unreliable(2) as executor, pytest.raises(InternalError, match="lost"):
        verify("toric:7", "blowup", 3, symmetry=False, executor=executor)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder that holds none of the user's files."""
    (folder := tmp_path / "cluster").mkdir()
    environment = os.environ | {"CALL_LOG": str(tmp_path / "calls")}
    started = []

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
        started.append(
            subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        wait_for(
            lambda: (
                (folder / "scheduler.json").exists()
                and (folder / "scheduler.json").read_text().endswith("}")
            )
        )
        yield json.loads((folder / "scheduler.json").read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.long
def test_a_cluster_survives_the_death_of_a_worker(cluster, tmp_path, monkeypatch):
    address, workers = cluster
    monkeypatch.setattr(shards, "SHARD_SECONDS", 1e-3)
    monkeypatch.setenv("CALL_LOG", str(tmp_path / "local-calls"))
    (tmp_path / "mine.py").write_text(SLOW_DECODER)
    decoder, killed = f"{tmp_path}/mine.py:slow", []

    def kill_a_busy_worker(progress):
        if not killed and 0.1 < (progress.fraction or 0) < 0.9:
            killed.extend([w for w in workers if psutil.Process(w.pid).children()][:1])
            for worker in killed:
                worker.kill()

    result = count("ring:24", decoder, 3, scheduler=address, progress=kill_a_busy_worker)
    assert len(killed) == 1
    assert len(set((tmp_path / "calls").read_text().split())) >= 2
    (tmp_path / "mine.py").write_text(SLOW_DECODER.replace("0.002", "0"))
    assert result == count("ring:24", decoder, 3)
    assert result.covered == 2024
    assert result.failures > 0
