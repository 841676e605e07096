"""What every command does around its question: read the shared options, and show the result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ..runtime.options import CODE, OPTIONS, Options
from .output import ProgressDisplay, complain, show, show_json

if TYPE_CHECKING:
    from ..codes import Code
    from ..decoders import Decoder
    from ..verify import Result

ANSWERED, REFUTED, UNKNOWN = 0, 1, 3
READER_LEFT = 141
"""What a shell reports for a program that wrote to a closed pipe. It is no verdict."""


def exit_code(result: Result) -> int:
    """That of the verdict. An estimate has none, and counts as answered unless it was cut short."""
    verdict = getattr(result, "verdict", "unknown" if result.reason else "proved")
    return {"proved": ANSWERED, "refuted": REFUTED, "unknown": UNKNOWN}[verdict]


class Invocation:
    """The shared flags of one run of a command.

    Args:
        shared: Their values, by Python keyword, as `arguments.taking` passes them.

    Attributes:
        as_json: Whether to print JSON.
        plot: The file for a picture, if any.
    """

    def __init__(self, shared: Mapping[str, Any]):
        self.as_json: bool = shared.get("json", False)
        self.plot: Path | None = shared.get("plot")
        self._replay: Path | None = shared.get("replay")
        self._options = {name: value for name, value in shared.items() if name in OPTIONS}
        if "symmetry" in shared:  # its flag is --no-symmetry
            self._options["symmetry"] = not shared["symmetry"]
        if self.plot:
            from .pictures import check_plot_path

            check_plot_path(self.plot)

    def read_code(self, name: str) -> Code:
        """The code. This uses up the options that say how to read it."""
        from ..codes.circuits.faulty import require_circuit
        from ..runtime.files import require_writable
        from ..verify.settings import read_code, read_decoder_model

        code = read_code(name, self._options)
        if (model := read_decoder_model(self._options)) is not None:
            self._options["decoder_model"] = model
        self._options = {key: value for key, value in self._options.items() if key not in CODE}
        if self._replay:
            require_circuit(code)
            require_writable(self._replay)
        return code

    def read(self, code: str, decoder: str) -> tuple[Code, Decoder]:
        """`read_code`, and the decoder."""
        from ..decoders import load_decoder

        return self.read_code(code), load_decoder(decoder)

    @contextmanager
    def options(self) -> Iterator[Options]:
        """The keywords for a question, whose progress is shown until the block ends."""
        # Any timeout, even an endless one, moves the work to a child, which Ctrl-C can always stop.
        timeout = self._options.get("timeout")
        with closing(ProgressDisplay()) as progress:
            watch = {"timeout": math.inf if timeout is None else timeout, "progress": progress}
            yield cast(Options, self._options | watch)

    def report(self, result: Result) -> int:
        """Print the result, and return the exit code."""
        if self.as_json:
            show_json(result.to_json())
        else:
            show(str(result))
        return exit_code(result)

    def report_with_error(self, result: Result, code: Code, decoder: Decoder | None) -> int:
        """`report`, then draw the error that the result is about, and write its circuit."""
        from ..codes.circuits.faulty import faulty_circuit_text
        from ..runtime.files import write_file
        from ..verify.settings import resolve
        from . import drawing

        status = self.report(result)
        if self._replay:
            if (witness := drawing.error_shown(result)) is None:
                complain(f"there is no failure to replay, so {self._replay} was not written.")
            else:
                write_file(self._replay, faulty_circuit_text(code, witness.error))
        if decoder is not None and self._options.get("decoder_model") is not None:
            decoder = resolve(code, decoder, self._options)[1]
        drawing.draw_result(code, decoder, result, self.plot, lattice=not self.as_json)
        return status
