"""`qradius list`."""

import textwrap
from typing import Any

from ..arguments import taking
from ..invocation import ANSWERED, Invocation
from ..output import show, show_json

_LAST_LINES = {
    "codes": "FILE: .stim, .dem, .alist, .mtx, .npz, .npy, .txt or .csv",
    "decoders": "path/file.py:NAME: your own",
}


@taking(None, "json")
def catalogue(**shared: Any) -> int:
    """The codes, decoders and engines."""
    from ...verify.questions.catalogue import catalogue

    listed = catalogue()
    if Invocation(shared).as_json:
        show_json(listed)
        return ANSWERED
    for section, last in _LAST_LINES.items():
        show(section.capitalize())
        for item in listed[section]:
            text = item["summary"]
            if item.get("floating_point"):
                text += " Floating point, so searched by enumeration and `find` only."
            elif "engines" in item:
                text += f" Engines: {', '.join(item['engines'])}."
            _show_entry(f"{item['name']}:{','.join(item['options'])}".rstrip(":"), text)
        show(f"  {last}\n")
    show("Engines")
    _show_entry("auto", "Picks one of the others for each weight, by estimated cost.")
    for name, summary in listed["engine_summaries"].items():
        _show_entry(name, summary)
    return ANSWERED


def _show_entry(name: str, text: str) -> None:
    show(f"  {name}\n" + textwrap.indent(textwrap.fill(text, 90), " " * 6))
