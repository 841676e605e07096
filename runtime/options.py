"""The options that questions share, each declared once, for Python, the shell and claim files.

To add one, give it a line in `CodeOptions` or `Options`, and name it in `USES`. Nothing heavy is
imported here, because `--help` reads this file.
"""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from .progress import Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Declared:
    """An option's default, and the `help` of its flag.

    `text_type` is what a flag or a claim file gives for it, or None if only Python can give it.
    A flag that `repeats` may be given several times.
    """

    help: str
    text_type: type | None
    default: Any = None
    metavar: str | None = None
    repeats: bool = False


class CodeOptions(TypedDict, total=False):
    """The keywords that say how to read a code. They go to `qradius.codes.as_code`."""

    logicals: Annotated[
        "str | os.PathLike[str] | ArrayLike | None",
        Declared("With a check matrix: its logicals.", str, metavar="FILE"),
    ]
    stabilizers: Annotated[
        "str | os.PathLike[str] | ArrayLike | None",
        Declared("With a check matrix: the other type's checks.", str, metavar="FILE"),
    ]
    modulus: Annotated[int | None, Declared("With a check matrix: the prime q.", int)]
    layout: Annotated[
        str | None,
        Declared(
            "An alist's first list, columns or rows; or symplectic or interleaved Paulis.", str
        ),
    ]
    priors: Annotated[
        "ArrayLike | os.PathLike[str] | None",
        Declared(
            "With a check matrix: the faults' probability, or a file of them.",
            str,
            metavar="P|FILE",
        ),
    ]
    sector: Annotated[
        bool,
        Declared("With a CSS memory: keep only detectors of the observables' basis.", bool, False),
    ]
    gauge: Annotated[
        bool,
        Declared("With a circuit: allow detectors that are random without noise.", bool, False),
    ]
    postselect: Annotated[
        str | Iterable[int | str] | None,
        Declared(
            "Discard a shot that lights one of these detectors: all, marked, or as in D2,D7.",
            str,
            metavar="DETECTORS",
        ),
    ]
    observable: Annotated[
        int | str | Iterable[int | str] | None,
        Declared(
            "Judge this observable alone. It may be repeated.", str, metavar="N", repeats=True
        ),
    ]


class Options(CodeOptions, total=False):
    """The keywords that questions take. One that a question cannot use draws a warning."""

    engine: Annotated[str, Declared("How to search.", str, "auto")]
    symmetry: Annotated[bool, Declared("Try every error, not one of each orbit.", bool, True)]
    seed: Annotated[int, Declared("Seeds sampling, and the search for light errors.", int, 0)]
    one_run: Annotated[
        bool,
        Declared("For a random or stateful decoder: search once, and prove nothing.", bool, False),
    ]
    decoder_model: Annotated[
        Any, Declared("Build the decoder for this code or model instead.", str, metavar="CODE")
    ]
    jobs: Annotated[int | None, Declared("Worker processes; all cores by default.", int)]
    checkpoint: Annotated[
        str | os.PathLike[str] | None,
        Declared("Store finished work, and resume from it.", Path, metavar="FILE"),
    ]
    scheduler: Annotated[str | None, Declared("Run on a dask cluster.", str, metavar="ADDRESS")]
    executor: Annotated[
        "Executor | None", Declared("Any `concurrent.futures` executor, to run the shards.", None)
    ]
    timeout: Annotated[
        float | None, Declared("Stop, and report what is known.", float, metavar="SECONDS")
    ]
    progress: Annotated[
        Callable[[Progress], None] | None, Declared("Called a few times a second.", None)
    ]


OPTIONS: dict[str, Declared] = {
    name: annotation.__metadata__[0] for name, annotation in Options.__annotations__.items()
}

CODE = tuple(CodeOptions.__annotations__)
_ON_FAMILIES = ("sector", "postselect", "observable")
_WATCH = ("timeout", "progress")
_SPREAD = ("jobs", "scheduler", "executor")
_SHARDS = (*_SPREAD, "checkpoint")
_SEARCH = (*CODE, "engine", "symmetry", *_SHARDS, *_WATCH)

USES: dict[str, tuple[str, ...]] = {
    "radius": (*_SEARCH, "seed", "one_run", "decoder_model"),
    "verify": (*_SEARCH, "seed", "one_run", "decoder_model"),
    "count": (*_SEARCH, "seed", "one_run", "decoder_model"),
    "compare": (*_SEARCH, "decoder_model"),
    "save_baseline": (*CODE, "decoder_model", *_SHARDS, *_WATCH),
    "decode": (*CODE, "decoder_model", *_WATCH),
    "find": (*CODE, "decoder_model", "seed", "one_run", *_SHARDS, *_WATCH),
    "distance": (*_SEARCH, "seed"),
    "export": CODE,
    "growth": _WATCH,
    "check": (*CODE, "decoder_model", "symmetry", *_SHARDS, *_WATCH),
    "sample": (*CODE, "decoder_model", "seed", *_SHARDS, *_WATCH),
    "spectrum": (*CODE, "decoder_model", "seed", *_SHARDS, *_WATCH),
    "threshold": (*_ON_FAMILIES, "seed", *_SHARDS, *_WATCH),
    "sweep": (*CODE, "decoder_model", "engine", "symmetry", "seed", *_SPREAD, *_WATCH),
    "claims": ("symmetry", "seed", *_SPREAD, *_WATCH),
}
"""The options that have an effect on each question."""
