"""Writes api.md from the docstrings. Run `python docs/make_api.py` after changing a public one."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("api.md")
PACKAGES = ("verify", "codes", "decoders", "logic", "cli.pictures")
INTERFACES = {
    "search.engines.base": ("Engine", "Task", "Advance", "Evidence"),
    "search.engines.registry": ("register_engine",),
    "proofs.checker": ("RadiusChecker",),
    "proofs.registry": ("register_checker",),
}
INTRODUCTION = """# API reference

`docs/make_api.py` makes this page from the docstrings, whose examples run as tests.
[Python](python.md) has the shared options, and what is promised to keep working. The names of
`qradius.verify` are also in `qradius` itself. The last four modules are for
[engines and checkers](extending.md).
"""
_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises|Example):\n", re.MULTILINE)


def public() -> Iterator[tuple[str, str, Any]]:
    """The module, name and object of each public function and class, once."""
    exports = {package: import_module(f"qradius.{package}").__all__ for package in PACKAGES}
    seen = set()
    for module, names in (exports | INTERFACES).items():
        things = {name: getattr(import_module(f"qradius.{module}"), name) for name in names}
        for is_wanted in (inspect.isfunction, inspect.isclass):
            for name, thing in things.items():
                if is_wanted(thing) and thing not in seen:
                    seen.add(thing)
                    yield module, name, thing


def call_form(name: str, function: Any) -> str:
    """A signature without its types, which the docstring gives in words."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    kept = [parameter for parameter in bare if parameter.name not in ("self", "cls")]
    return name + str(signature.replace(parameters=kept, return_annotation=signature.empty))


def markdown(docstring: str) -> Iterator[str]:
    """The paragraphs for a docstring in Google's style."""
    text, *sections = _SECTION.split(docstring)
    yield text.strip()
    for title, indented in zip(sections[::2], sections[1::2], strict=True):
        body = textwrap.dedent(indented).strip()
        if title == "Example":
            yield f"```pycon\n{body}\n```"
        elif title == "Returns":
            yield f"Returns: {body}"
        else:
            items = re.sub(r"^([\w*]+): ", r"- `\1`: ", body, flags=re.MULTILINE)
            yield items if title == "Args" else f"{title}:\n\n{items}"


def members(kind: type) -> str:
    """A table of the methods and properties that a class itself documents."""
    rows = []
    for name, member in vars(kind).items():
        function = getattr(member, "__func__", member)
        is_property = inspect.isdatadescriptor(member) or hasattr(member, "attrname")
        if name.startswith("_") or not (is_property or inspect.isfunction(function)):
            continue
        if function.__doc__:
            summary = " ".join(function.__doc__.partition("\n\n")[0].split())
            shown = name if is_property else call_form(name, function)
            rows.append(f"| `{shown}` | {summary.replace('|', '&#124;')} |")
    return "\n".join(["| Member | Meaning |", "|---|---|", *rows]) if rows else ""


def page() -> str:
    """The whole reference."""
    paragraphs, current = [INTRODUCTION.strip()], ""
    for module, name, thing in public():
        if module != current:
            paragraphs.append(f"## qradius.{module}")
            current = module
        paragraphs.append(f"### {name}")
        docstring = inspect.getdoc(thing) or ""
        if inspect.isfunction(thing) or "\nArgs:\n" in docstring:
            paragraphs.append(f"`{call_form(name, thing)}`")
        paragraphs += markdown(docstring)
        if inspect.isclass(thing):
            paragraphs.append(members(thing))
    return "\n\n".join(filter(None, paragraphs)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
