"""The examples in the manual run, and print what the manual says they print.

Each page runs in a folder that holds only `examples`. Python blocks are executed, and lines that
start with `qradius` or `$ qradius` are run. Those must exit with 0, or with N if they end in
`# exits N`. Output shown after a `$` line must match, with `...` for anything. A block after
`<!-- file: NAME -->` is saved under that name, one after `<!-- pytest -->` is run by pytest, and
one after `<!-- not run -->` is left alone.
"""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(
    r"^(\$ )?(?:\S+ .*&& \.venv/bin/)?qradius (.*)\n((?:(?!\$ |qradius ).*\n)*)", re.MULTILINE
)
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")
    shutil.copytree(ROOT / "examples", "examples")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```" in p.read_text()], ids=lambda page: page.name
)
@pytest.mark.usefixtures("users_folder")
@pytest.mark.long
def test_examples_run(page):
    for note, language, text in BLOCK.findall(page.read_text()):
        if note.startswith("file: "):
            Path(note.removeprefix("file: ")).write_text(text)
        elif note == "pytest":
            Path("test_page.py").write_text(text)
            subprocess.run([sys.executable, "-m", "pytest", "-q", "test_page.py"], check=True)
        elif language == "python" and not note:
            exec(compile(text, page.name, "exec"), {})
        elif language in ("", "sh", "console") and not note:
            for prompt, arguments, shown in COMMAND.findall(text):
                status, out, complaint = run(*shlex.split(arguments, comments=True))
                expected = re.search(r"# exits (\d)$", arguments)
                assert status == (int(expected[1]) if expected else 0), (arguments, out, complaint)
                if prompt and shown:
                    assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out


@cache
def anchors(page):
    """The anchors that GitHub gives the headings. It numbers those that repeat."""
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    return {*names, *(f"{name}-{n}" for name in names for n in range(1, names.count(name)))}


@pages
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text())
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            assert anchor in anchors(path), (target, anchor)
