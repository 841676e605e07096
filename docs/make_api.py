"""Writes api.md from the docstrings. Run `python docs/make_api.py` after changing a public one."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from itertools import groupby
from pathlib import Path
from typing import Any

from qradius.runtime.options import OPTIONS, USES, CodeOptions, Options

PAGE = Path(__file__).with_name("api.md")
PACKAGES = {
    "codes": "Codes",
    "decoders": "Decoders",
    "logic": "Models of decoders",
    "cli.pictures": "Drawing",
}
INTERFACES = {
    "search.engines.base": ("Engine", "Task", "Advance", "Evidence"),
    "search.engines.registry": ("register_engine",),
    "proofs.checker": ("RadiusChecker",),
    "proofs.registry": ("register_checker",),
}
INTRODUCTION = """# API reference

`docs/make_api.py` makes this page from the docstrings, whose examples run as tests.
[Python](python.md) has an introduction, and says what is promised to keep working."""
SHARED = """## Shared arguments

The questions take these, and their entries do not repeat them.

| Argument | Type | Takes |
|---|---|---|
| `code` | `CodeLike` | A `Code`, a family's name, a path, a NumPy or SciPy check matrix, a list \
of Pauli strings, a `stim.Circuit`, a `stim.DetectorErrorModel` or a `sinter.Task` |
| `decoder` | `DecoderLike` | A `Decoder`, its name, a sinter decoder, or \
[a function of yours](writing-a-decoder.md) |
| `error` | `ErrorLike` | Text such as `"h(2,1) v(4,2)"`, a list of faults, or a `Vector`, which \
maps each fault to its value |

`**options` are the keywords below. One that a question cannot use draws a warning.

| Keyword | Type | Default | Meaning | Used by |
|---|---|---|---|---|"""
PYTHON_MEANINGS = {"symmetry": "Try one error of each orbit. `False` tries every error."}
"""Where a keyword means something else than its flag."""

_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises|Example):\n", re.MULTILINE)
_SHARED_ARGUMENT = re.compile(
    r"^(code: A code, a family's name.*|decoder: A decoder, its name, a sinter.*"
    r"|\*\*options: The shared options\.)(\n|$)",
    re.MULTILINE,
)
_WIDTH = 100


def public() -> Iterator[tuple[str, str, str, Any]]:
    """The section, module, name and object of each public function and class, once."""
    seen = set()
    for module in ("verify", *PACKAGES, *INTERFACES):
        loaded = import_module(f"qradius.{module}")
        things = {name: getattr(loaded, name) for name in INTERFACES.get(module) or loaded.__all__}
        if module == "verify":
            things = {name: things[name] for name in USES} | things
        for is_wanted in (inspect.isfunction, inspect.isclass):
            section = PACKAGES.get(module, "Engines and checkers")
            if module == "verify":
                section = "Questions" if is_wanted is inspect.isfunction else "Results and errors"
            for name, thing in things.items():
                if is_wanted(thing) and thing not in seen:
                    seen.add(thing)
                    yield section, module, name, thing


def definition(thing: Any) -> Any:
    """The syntax tree of a function or class, whose types are as their author wrote them."""
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def field_types(kind: type) -> dict[str, str]:
    """The type of each annotated attribute, inherited ones included."""
    types = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("qradius."):
            for node in definition(base).body:
                if isinstance(node, ast.AnnAssign):
                    types[node.target.id] = plain_type(node.annotation)
    return types


def plain_type(annotation: ast.expr) -> str:
    """A type as text, without `Annotated` or quotes."""
    if isinstance(annotation, ast.Subscript) and ast.unparse(annotation.value) == "Annotated":
        annotation = annotation.slice.elts[0]
    if isinstance(annotation, ast.Constant) and isinstance(annotation.value, str):
        return annotation.value
    return ast.unparse(annotation)


def call_form(name: str, thing: Any, *, wrap: bool = False) -> str:
    """The signature of a function or of a class's constructor, with its types."""
    function = inspect.unwrap(thing.__init__ if inspect.isclass(thing) else thing)
    if function.__code__.co_filename.startswith("<"):  # the constructor of a dataclass
        types, returns = field_types(thing), ""
    else:
        tree = definition(function)
        arguments = [node for node in ast.walk(tree.args) if isinstance(node, ast.arg)]
        types = {each.arg: plain_type(each.annotation) for each in arguments if each.annotation}
        is_shown = tree.returns is not None and not inspect.isclass(thing)
        returns = f" -> {plain_type(tree.returns)}" if is_shown else ""
    parts = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name in ("self", "cls"):
            continue
        if parameter.kind is parameter.KEYWORD_ONLY and not any("*" in p[:1] for p in parts):
            parts.append("*")
        text = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
        if parameter.name in types and parameter.name != "options":
            text += f": {types[parameter.name]}"
        parts.append(text + ("" if parameter.default is parameter.empty else default(parameter)))
    line = f"{name}({', '.join(parts)}){returns}"
    if not wrap or len(line) <= _WIDTH:
        return line
    rows = [""]
    for part in parts:
        if len(rows[-1]) + len(part) > _WIDTH - 6:
            rows.append("")
        rows[-1] += f" {part},"
    return "\n".join([f"{name}(", *(f"   {row}" for row in rows), f"){returns}"])


def default(parameter: inspect.Parameter) -> str:
    """The default value, unless it has no short text."""
    text = repr(parameter.default)
    return " = ..." if text.startswith("<") or len(text) > _WIDTH // 2 else f" = {text}"


def markdown(docstring: str, types: dict[str, str], is_question: bool) -> Iterator[str]:
    """The paragraphs for a docstring in Google's style. `types` are those of its attributes."""

    def item(match: re.Match[str]) -> str:
        kind = f" (`{types[match[1]]}`)" if title == "Attributes" and match[1] in types else ""
        return f"- `{match[1]}`{kind}: "

    text, *sections = _SECTION.split(docstring)
    yield text.strip()
    for title, indented in zip(sections[::2], sections[1::2], strict=True):
        body = textwrap.dedent(indented).strip()
        if title == "Args" and is_question:
            body = _SHARED_ARGUMENT.sub("", body).strip()
        if title == "Example":
            yield f"```pycon\n{body}\n```"
        elif title == "Returns":
            yield f"Returns: {body}"
        else:
            items = re.sub(r"^([\w*]+): ", item, body, flags=re.MULTILINE)
            yield items if title == "Args" else f"{title}:\n\n{items}"


def row(*cells: str) -> str:
    """One row of a table."""
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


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
            rows.append(row(f"`{name if is_property else call_form(name, function)}`", summary))
    return "\n".join(["| Member | Meaning |", "|---|---|", *rows]) if rows else ""


def shared_arguments() -> str:
    """The section on what every question takes."""
    types, rows = field_types(CodeOptions) | field_types(Options), []
    for name, declared in OPTIONS.items():
        users = [question for question in USES if name in USES[question]]
        others = [question for question in USES if question not in users]
        used_by = ", ".join(users) if len(users) <= len(others) else f"all but {', '.join(others)}"
        meaning = PYTHON_MEANINGS.get(name, declared.help)
        rows.append(
            row(f"`{name}`", f"`{types[name]}`", f"`{declared.default!r}`", meaning, used_by)
        )
    return "\n".join([SHARED, *rows])


def entry(section: str, module: str, name: str, thing: Any) -> Iterator[str]:
    """The paragraphs about one function or class."""
    yield f"### {name}"
    docstring, is_class = inspect.getdoc(thing) or "", inspect.isclass(thing)
    path = f"qradius.{name}" if module == "verify" else f"qradius.{module}.{name}"
    if not is_class or "\nArgs:\n" in docstring:
        yield f"```py\n{call_form(path, thing, wrap=True)}\n```"
    else:
        yield f"`class {path}`"
    yield from markdown(docstring, field_types(thing) if is_class else {}, section == "Questions")
    if is_class:
        yield members(thing)


def page() -> str:
    """The whole reference."""
    contents = ["| Section | Entries |", "|---|---|", "| [Shared arguments](#shared-arguments) | |"]
    paragraphs, anchors = [], ["api-reference", "shared-arguments"]

    def link(heading: str) -> str:
        anchor = heading.lower().replace(" ", "-")
        repeats = anchors.count(anchor)  # a repeated heading is numbered, as `count` and `Count`
        anchors.append(anchor)
        return f"[{heading}](#{anchor}{f'-{repeats}' if repeats else ''})"

    for section, grouped in groupby(public(), key=lambda each: each[0]):
        entries = list(grouped)
        contents.append(row(link(section), ", ".join(link(name) for _, _, name, _ in entries)))
        paragraphs.append(f"## {section}")
        for each in entries:
            paragraphs += entry(*each)
    opening = [INTRODUCTION, "\n".join(contents), shared_arguments()]
    return "\n\n".join(filter(None, [*opening, *paragraphs])) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
