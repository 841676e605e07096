"""The cache of compiled code saves time, and never changes or stops a result."""

import os
import subprocess
import sys

import numba
import pytest

import qradius.logic.jit  # noqa: F401 (it listens to numba)
from qradius.runtime.progress import COMPILING, Progress
from qradius.verify import Count
from qradius.verify.run import Question, run
from qradius.verify.settings import settings_for

SCRIPT = """
import resource, sys
if len(sys.argv) > 1:
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
from caller import outer
print(outer(), sum(outer.stats.cache_hits.values()))
"""
HEAD = "from qradius.logic.jit import compiled\n"


@pytest.mark.long
def test_a_full_disk_an_edit_and_a_damaged_file_give_the_right_answer(tmp_path):
    def answer(*limit):
        command = [sys.executable, "-B", "-c", SCRIPT, *limit]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    callee, caller = tmp_path / "callee.py", tmp_path / "caller.py"
    callee.write_text(HEAD + "@compiled\ndef inner(): return 1")
    caller.write_text(HEAD + "from callee import inner\n@compiled\ndef outer(): return inner()")
    assert [answer(), answer()] == [["1", "0"], ["1", "1"]]
    callee.write_text(HEAD + "@compiled\ndef inner(): return 22")
    assert answer("3000") == ["22", "0"]  # room for an index, but not for the code
    assert answer() == ["22", "0"]
    for index in (tmp_path / "cache").rglob("*.nbi"):
        index.write_bytes(b"")
    assert answer() == ["22", "0"]


@pytest.mark.long
def test_a_cache_that_names_a_moved_type_is_rebuilt(tmp_path):
    (tmp_path / "kernel.py").write_text(
        "from qradius.logic.jit import compiled\n@compiled\ndef first(pair):\n    return pair[0]\n"
    )
    for name in ("before", "after"):
        (home := tmp_path / f"{name}.py").write_text(
            "import collections\nPair = collections.namedtuple('Pair', 'a b')\n"
        )
        program = f"import kernel, {name}; print(kernel.first({name}.Pair(7, 8)))"
        assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path) == b"7\n"
        home.unlink()


@pytest.mark.long
def test_a_constant_or_a_function_reached_through_another_module_is_not_stale(tmp_path):
    (tmp_path / "kernel.py").write_text(
        HEAD + "import other\nfrom other import SIZE\n"
        "@compiled\ndef total(): return SIZE + other.inner()"
    )
    program = "from kernel import total; print(total(), sum(total.stats.cache_hits.values()))"

    def answer(size=None, inner=None):
        if size:
            other = tmp_path / "other.py"
            other.write_text(
                HEAD + f"from size import SIZE\n@compiled\ndef inner(): return {inner}"
            )
            os.utime(other, (inner, inner))  # so that only `inner` tells two copies apart
            (tmp_path / "size.py").write_text(f"SIZE = {size}")
        command = [sys.executable, "-B", "-c", program]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    assert [answer(10, 1), answer()] == [["11", "0"], ["11", "1"]]
    assert answer(20, 1) == ["21", "0"]
    assert answer(20, 2) == ["22", "0"]


def test_progress_says_when_compiling_is_the_wait():
    class Compiles(Question):
        def steps(self, context):
            context.report(Progress("adding"))
            add_one = numba.njit(lambda number: number + 1)
            assert add_one(add_one(0)) == 2
            yield self.start

    seen = []
    run(
        Compiles(
            Count(code="", decoder="", weight=0), settings_for("count", {"progress": seen.append})
        )
    )
    assert seen == [Progress("adding"), COMPILING, Progress("adding")]
    numba.njit(lambda: 0)()
    assert len(seen) == 3
