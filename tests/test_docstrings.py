"""Public functions and classes are documented, their examples run, and the reference is current."""

import doctest
import inspect
import runpy
import sys
from importlib import import_module

import pytest
from released.surface import EXPORTING
from support import ROOT

reference = runpy.run_path(str(ROOT / "docs/make_api.py"))
MODULES = [import_module(f"qradius.{package}") for package in EXPORTING]
EXPORTED = [getattr(module, name) for module in MODULES for name in module.__all__]
PUBLIC = {t.__name__: t for t in EXPORTED if inspect.isfunction(t) or inspect.isclass(t)}


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_function_describes_its_arguments_and_result_and_has_an_example(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    for parameter in signature.parameters.values():
        assert f"{parameter.name}: " in text.partition("Args:")[2], parameter.name
        assert parameter.annotation not in (object, "object"), parameter.name
    assert ("Returns:" in text) == (signature.return_annotation not in (None, "None"))
    assert ">>> " in text


def test_a_class_has_a_docstring_of_its_own():
    bare = [n for n, t in PUBLIC.items() if not t.__doc__ or t.__doc__.startswith(f"{n}(")]
    assert bare == []


@pytest.mark.parametrize("name", [n for n in PUBLIC if ">>> " in (PUBLIC[n].__doc__ or "")])
@pytest.mark.long
def test_an_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    names = dict(vars(sys.modules[PUBLIC[name].__module__]))
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, None)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert tried and not failed


def test_the_reference_is_what_the_docstrings_say():
    current = reference["PAGE"].read_text(encoding="utf-8") == reference["page"]()
    assert current, "run: python docs/make_api.py"
