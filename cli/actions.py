"""From parsed arguments to a call of `qradius.verify`, and from its result to an exit code."""

import math
import re
import textwrap
from collections.abc import Callable, Iterable
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from .. import verify
from ..codes import FAMILIES, Code, InputError
from ..codes.circuits.faulty import faulty_circuit_text, require_circuit
from ..decoders import load_decoder
from ..runtime.files import require_writable, write_file
from ..runtime.options import CODE, OPTIONS
from ..verify.settings import paired, read_code
from . import drawing, pictures
from .arguments import Shared
from .output import ProgressDisplay, complain, show, show_claims, show_json, show_lines

R = TypeVar("R", bound=verify.Result)

ANSWERED, REFUTED, UNKNOWN = 0, 1, 3
READER_LEFT = 141
"""What a shell reports for a program that wrote to a closed pipe. It is no verdict."""
_STATUS = {"proved": ANSWERED, "refuted": REFUTED, "unknown": UNKNOWN}


def _code(shared: Shared, name: str) -> Code:
    return read_code(name, shared)


def _run(question: Callable[..., R], shared: Shared, *arguments: Any, **keywords: Any) -> R:
    if shared.get("plot"):
        pictures.check_plot_path(shared["plot"])
    options = {key: value for key, value in shared.items() if key in OPTIONS and key not in CODE}
    # Any timeout, even an endless one, moves the work to a child, which Ctrl-C can always stop.
    if options["timeout"] is None:
        options["timeout"] = math.inf
    with closing(ProgressDisplay()) as progress:
        return question(*arguments, **keywords, **options, progress=progress)


def _report(shared: Shared, result: verify.Result) -> int:
    if shared["json"]:
        show_json(result.to_json())
    else:
        show(str(result))
    if isinstance(result, verify.Trace):
        return {"corrected": ANSWERED, "discarded": ANSWERED, "unknown": UNKNOWN}.get(
            result.outcome, REFUTED
        )
    if isinstance(result, verify.Found):
        return ANSWERED if result.witness else UNKNOWN
    verdict = getattr(result, "verdict", "unknown" if result.reason else "proved")
    return _STATUS[verdict]


def ask(question: str, shared: Shared, code_name: str, decoder_name: str, **keywords: Any) -> int:
    """Any of the questions about one code and one decoder."""
    code, decoder = _code(shared, code_name), load_decoder(decoder_name)
    keywords["new" if question == "compare" else "decoder"] = decoder
    if replay := shared.get("replay"):
        require_circuit(code)
        require_writable(replay)
    result = _run(getattr(verify, question), shared, code, **keywords)
    status = _report(shared, result)
    if replay:
        _write_replay(code, result, replay)
    plot = shared.get("plot")
    if plot and isinstance(result, verify.Count) and (result.estimate or result).causes:
        pictures.save(pictures.causes_figure(result), plot)
        plot = None
    if plot and isinstance(result, verify.Count) and result.verdict:
        lighter = [
            _run(verify.count, shared | {"checkpoint": None}, code, **keywords | {"weight": weight})
            for weight in range(1, result.weight)
        ]
        drawing.draw_counts([*lighter, result], plot)
        plot = None
    decoder = paired(code, decoder, shared)[1] if shared.get("decoder_model") else decoder
    drawing.draw_result(code, decoder, result, plot, lattice=not shared["json"])
    return status


def _write_replay(code: Code, result: verify.Result, path: Path) -> None:
    witness = drawing.error_shown(result)
    if witness is None:
        complain(f"there is no failure to replay, so {path} was not written.")
    else:
        write_file(path, faulty_circuit_text(code, witness.error))


def distance(shared: Shared, code_name: str, **keywords: Any) -> int:
    code = _code(shared, code_name)
    result = _run(verify.distance, shared, code, **keywords)
    status = _report(shared, result)
    drawing.draw_result(code, None, result, shared["plot"], lattice=not shared["json"])
    return status


def sweep(
    shared: Shared, names: list[str], decoder: str, sizes: str | None, max_weight: int | None
) -> int:
    grid = None if sizes is None else _numbers("--sizes", sizes, int)
    is_family = len(names) == 1 and names[0].partition(":")[0].strip() in FAMILIES
    codes = names[0] if is_family else names
    keywords = {"max_weight": max_weight} | {key: shared[key] for key in CODE if key in shared}
    result = _run(verify.sweep, shared, codes, load_decoder(decoder), grid, **keywords)
    status = _report(shared, result)
    if shared["plot"]:
        drawing.draw_sweep(result, shared["plot"])
    return status


def claims(shared: Shared, file: Path | None, full: bool, only: str, junit: Path | None) -> int:
    if junit:
        require_writable(junit)
    result = _run(verify.claims, shared, file, full=full, only=only)
    if not shared["json"]:
        show_claims(result)
    if junit:
        write_file(junit, [result.to_junit()])
    return _report(shared, result) if shared["json"] else _STATUS[result.verdict]


def growth(shared: Shared, family: str, decoder: str, certificate: Path | None) -> int:
    return _report(shared, _run(verify.growth, shared, family, decoder, certificate=certificate))


def check(
    shared: Shared, certificate: Path, decoder: str | None, code: str | None, export: Path | None
) -> int:
    reading = {key: shared[key] for key in CODE}
    result = _run(verify.check, shared, certificate, decoder, code=code, export=export, **reading)
    return _report(shared, result)


def _numbers(option: str, text: str, read: Callable[[str], Any]) -> list[Any]:
    try:
        if read is float and text.count(":") == 2:
            first, last, count = text.split(":")
            if not 2 <= int(count) <= 1000:
                raise ValueError(count)
            step = (float(last) - float(first)) / (int(count) - 1)
            return [round(float(first) + step * place, 10) for place in range(int(count))]
        return [read(part) for part in text.split(",")]
    except ValueError:
        example = "0.03,0.04,0.05 or 0.03:0.05:5" if read is float else "8,16,32"
        raise InputError(f"cannot read {option} {text!r}. Write it as in {example}.") from None


def _weights(text: str) -> Iterable[int]:
    """`3`, `2,4` or `1:6`, which includes both ends."""
    parts = [
        re.fullmatch(r"(\d{1,9})(?:(?::|-|\.\.)(\d{1,9}))?", p.strip()) for p in text.split(",")
    ]
    spans = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in parts if part]
    if len(spans) < len(parts) or not all(spans):
        raise InputError(f"cannot read --weight {text!r}. Write it as in 3, 2,4 or 1:6.")
    return chain(*spans)


def sample(
    shared: Shared,
    code: str,
    decoder: str,
    p: float | None,
    shots: int,
    weight: str | None,
    exact: int | None,
) -> int:
    if shared["plot"] and weight is None and exact is None:
        raise InputError("--plot draws the failing share by weight. Give --weight, as in 1:6.")
    weights = None if weight is None else _weights(weight)
    arguments = _code(shared, code), load_decoder(decoder), p, shots
    result: Any = _run(verify.sample, shared, *arguments, weight=weights, exact=exact)
    status = _report(shared, result)
    if shared["plot"]:
        pictures.save(pictures.shares_figure(result), shared["plot"])
    return status


def threshold(
    shared: Shared, family: str, decoder: str, sizes: str, rates: str, shots: int, csv: Path | None
) -> int:
    grid = _numbers("--sizes", sizes, int), _numbers("--p", rates, float)
    if csv:
        require_writable(csv)
    result = _run(verify.threshold, shared, family, load_decoder(decoder), *grid, shots)
    status = _report(shared, result)
    if csv:
        write_file(csv, [result.to_csv()])
    if shared["plot"] and result.points:
        drawing.draw_threshold(result, shared["plot"])
    return status


def export(
    shared: Shared,
    code: str,
    decoder: str,
    weight: int | None,
    form: str | None,
    output: Path | None,
) -> int:
    if output:
        require_writable(output)
    form = form or {".wcnf": "wcnf", ".smt2": "smtlib"}.get(
        output.suffix if output else "", "dimacs"
    )
    lines = verify.export(_code(shared, code), decoder, weight, format=form)
    if output:
        write_file(output, lines)
        return ANSWERED
    return ANSWERED if show_lines(lines) else READER_LEFT


def catalogue(shared: Shared) -> int:
    listed = verify.catalogue()
    if shared["json"]:
        show_json(listed)
        return ANSWERED
    closings = {
        "codes": "FILE: .stim, .dem, .alist, .mtx, .npz, .npy, .txt or .csv",
        "decoders": "path/file.py:NAME: your own",
    }
    for section, last in closings.items():
        show(section.capitalize())
        for item in listed[section]:
            show(f"  {item['name']}:{','.join(item['options'])}".rstrip(":"))
            text = item["summary"]
            if item.get("floating_point"):
                text += " Floating point, so searched by enumeration and `find` only."
            elif "engines" in item:
                text += f" Engines: {', '.join(item['engines'])}."
            show(textwrap.indent(textwrap.fill(text, 90), " " * 6))
        show(f"  {last}\n")
    show("Engines\n  auto\n      Picks one of the others for each weight, by estimated cost.")
    for name, summary in listed["engine_summaries"].items():
        show(f"  {name}\n" + textwrap.indent(textwrap.fill(summary, 90), " " * 6))
    return ANSWERED
