"""The contract of the command line: JSON keys, exit codes and messages."""

import subprocess
import sys

import pytest
from support import ROOT, run, run_json

from qradius.cli import output
from qradius.decoders import DECODERS
from qradius.runtime.progress import Progress
from qradius.search.engines.base import Advance
from qradius.search.engines.enumeration import EnumerationEngine
from qradius.search.execution import context
from qradius.verify import count, radius


@pytest.mark.parametrize(
    ("command", "status", "expected"),
    [
        ("radius toric:16 rg", 0, {"verdict": "proved", "lower": 2, "upper": 2, "engine": "chain"}),
        (
            "radius toric:7 blowup --max-weight 2",
            3,
            {"verdict": "unknown", "lower": 2, "upper": None, "witness": None},
        ),
        ("radius toric:9 minsum --non-degenerate", 0, {"lower": 3, "upper": 3}),
        ("verify toric:16 rg --radius 2", 0, {"verdict": "proved", "witness": None}),
        ("verify toric:16 rg --radius 3 --engine sat", 1, {"verdict": "refuted", "engine": "sat"}),
        ("verify toric:4 rg --radius 0", 0, {"verdict": "proved"}),
        (
            "count toric:4 rg --weight 2 --split",
            0,
            {"total": 496, "failures": 108, "by_kind": {"logical": 108}, "unavoidable": 24},
        ),
        ("count toric:4 rg --weight 0", 0, {"total": 1, "failures": 0}),
        ("count toric:32 minsum --weight 20", 3, {"verdict": "unknown", "failures": None}),
        ("decode toric:8 rg --error h(2,1),v(4,2)", 1, {"outcome": "logical"}),
        ("decode toric:5,q=3 hdrg --error h(2,1)=2", 0, {"outcome": "corrected"}),
        ("find toric:7 minsum --budget 500", 0, {"upper": 1}),
        ("find ring:99 minsum:iterations=60 --budget 1", 0, {"decodes": 1}),
        (
            "compare toric:5 minsum blowup --max-weight 2",
            0,
            {"verdict": "proved", "regressions": 0, "fixes": 150, "witness": None},
        ),
        (
            "compare toric:5 blowup minsum --max-weight 2",
            1,
            {"verdict": "refuted", "regressions": 150},
        ),
        ("distance shor:3", 0, {"distance": 3}),
        ("sample toric:4 rg --p 0 --shots 10", 0, {"shots": 10, "failures": 0}),
        ("sweep toric rg --sizes 4,8", 0, {"verdict": "proved"}),
        ("growth ring rg", 0, {"exponent": 0.5}),
    ],
)
def test_json_and_exit_codes(command, status, expected):
    code, report = run_json(*command.split())
    assert (code, {key: report[key] for key in expected}) == (status, expected)


def test_a_witness_has_its_keys_and_replays():
    witness = run_json("radius", "toric:16", "rg")[1]["witness"]
    assert (witness["weight"], witness["kind"], witness["values"]) == (3, "logical", [1, 1, 1])
    for spelling in (witness["labels"], witness["indices"]):
        assert run("decode", "toric:16", "rg", "--error", " ".join(map(str, spelling)))[0] == 1


def test_find_with_nothing_found_exits_3(tmp_path):
    (tmp_path / "h.txt").write_text("1 0 0\n0 1 0\n0 0 1\n")  # every error has its own syndrome
    with pytest.warns(UserWarning, match="no logical"):
        status, report = run_json("find", tmp_path / "h.txt", "lookup", "--budget", 50)
    assert (status, report["witness"], report["decodes"], report["reason"]) == (3, None, 50, "")
    assert run_json("find", "toric:64", "rg", "--timeout", 0.001)[0] == 3


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("radius toric:12 rg", "power of two"),
        ("radius torik:8 rg", "Did you mean 'toric'"),
        ("radius toric:8 minsun", "Did you mean 'minsum'"),
        ("radius toric:8 rg:skp=1", "Did you mean 'skip'"),
        ("radius toric:8 minsum:iterations=2**9", "whole number"),
        ("radius toric:8,q=3 minsum", "binary"),
        ("radius toric:1000000000 rg", "size d from 2"),
        ("radius toric:4096 minsum", "at most"),
        ("radius toric:4096 rg --engine sat", "gates"),
        ("radius toric:8 rg --engine magic", "unknown engine"),
        ("radius toric:4 lookup --engine smt", "has no model"),
        ("radius toric:8 minsum --engine chain", "rule table"),
        ("radius toric:8 rg --jobs 0", "jobs"),
        ("radius toric:8 rg --timeout -1", "timeout"),
        ("radius toric:8 rg --timeout nan", "timeout"),
        ("radius toric:8 rg --plot picture.bmp", ".svg"),
        ("radius missing.dem pymatching", "missing.dem"),
        ("count toric:8 rg --weight -1", "0 or more"),
        ("count toric:2 rg --weight 9", "only 8 faults"),
        ("count toric:8 rg --weight 2 --engine chain", "cannot count"),
        ("verify toric:8 rg --radius -1", "0 or more"),
        ("decode toric:8 rg --error h(2,1", "cannot read the error"),
        ("decode toric:8 rg --error h(8,1)", "no edge"),
        ("decode toric:8 rg --error 128", "no fault 128"),
        ("decode toric:8 rg --error 3=2", "values on toric:8"),
        ("decode toric:8 rg --error 3,3", "twice"),
        ("compare toric:8 rg minsum", "--max-weight"),
        ("sample toric:8 rg --p 2", "from 0 to 1"),
        ("threshold toric:8 rg --sizes 4,8 --p 0.1:0.2:3", "without a size"),
        ("threshold toric rg --sizes 4,x --p 0.1", "cannot read --sizes"),
        ("export toric:8 rg", "--weight"),
        ("check nowhere", "no certificate.json"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(command, message):
    status, out, complaint = run(*command.split())
    assert (status, out, complaint.count("\n")) == (2, "", 1)
    assert message in complaint


def test_an_unknown_flag_exits_2():
    status, _, complaint = run("radius", "toric:8", "rg", "--fast")
    assert status == 2
    assert "--fast" in complaint


def test_an_internal_error_exits_4_without_a_verdict(monkeypatch):
    monkeypatch.setattr(EnumerationEngine, "search", lambda self, weight: Advance(0, {0: 1}))
    status, out, complaint = run("radius", "toric:5", "minsum")
    assert (status, out) == (4, "")
    assert "its reference corrects it" in complaint


def test_list_names_every_decoder_and_its_engines():
    decoders = {item["name"]: item for item in run_json("list")[1]["decoders"]}
    assert list(decoders) == list(DECODERS)
    assert decoders["rg"]["engines"] == ["enumerate", "sat", "smt", "chain", "connected"]
    assert decoders["softrg"]["engines"] == ["enumerate", "connected"]
    assert "Floating point" in run("list")[1]


@pytest.mark.parametrize(
    "command",
    [
        "decode toric:8 rg --error 20",
        "radius toric:8 rg",
        "count toric:4 minsum --weight 3",
        "sweep toric rg --sizes 4,8,16",
        "threshold toric rg --sizes 4,8 --p 0.02:0.08:4 --shots 500",
        "distance rotated:3",
    ],
)
def test_plot_writes_a_picture(command, tmp_path):
    assert run(*command.split(), "--plot", tmp_path / "picture.svg")[0] in (0, 3)
    assert "<svg" in (tmp_path / "picture.svg").read_text()


def test_files_are_written_where_asked(tmp_path):
    assert run("export", "toric:4", "rg", "--weight", 1, "-o", tmp_path / "f.smt2")[0] == 0
    assert "(check-sat)" in (tmp_path / "f.smt2").read_text()
    assert run("baseline", "toric:4", "rg", "--max-weight", 2, "-o", tmp_path / "b.json")[0] == 0
    assert run("compare", "toric:4", tmp_path / "b.json", "rg:skip=2")[0] == 1


def test_help_loads_nothing_heavy():
    program = (
        "import sys, qradius.__main__; print([m for m in ('numpy', 'rich') if m in sys.modules])"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT / "docs")
        == "[]\n"
    )


def test_progress_gives_an_estimate_on_standard_error(monkeypatch, capsys):
    reports = []
    monkeypatch.setattr(context, "TICK", 0)
    count("toric:7", "minsum", 4, symmetry=False, progress=reports.append)
    assert reports[0].seconds_left is None  # nothing has been measured yet
    assert any(report.seconds_left for report in reports)
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    output.ProgressDisplay()(Progress("enumerate weight 4", 0.25, 600))
    assert capsys.readouterr() == ("", "enumerate weight 4: 25%, 0 s so far, about 10 min left\n")


def test_results_show_in_notebooks_with_text_kept_as_text():
    def decoder(code):
        return lambda syndrome: syndrome * 0

    decoder.__name__ = "<script>"
    page = radius("ring:3", decoder)._repr_html_()
    assert "&lt;script&gt; on ring:3: radius 0, proved" in page
    assert "<script>" not in page
