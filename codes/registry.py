"""From a name, a file, an object or a stored record to a code."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.errors import InputError, unknown_name
from ..runtime.spelling import option_name
from .circuits.detectors import DetectorCode
from .circuits.sector import SECTOR_KINDS, released_sector, sector_of
from .code import POSTSELECTION_KEYS, Code, is_built_in
from .families.bicycle import bivariate_bicycle
from .families.classical import hamming, parity, petersen, repetition, tanner
from .families.css import planar, product_of, rotated, shor
from .families.memory import memory
from .families.pauli import pauli_toric
from .families.torus import ring, toric, toric3d
from .files import code_from_file, gauge_code, names_a_file
from .matrix import from_matrices, matrix_code_from_record
from .objects import code_from_stim, code_from_task
from .records import check_record
from .selection import Rows, select
from .spec import build, parse_spec
from .stabilizer import RECORD_KIND as STABILIZER_KIND, stabilizer_code_from_record


class Shaped(Protocol):
    """A NumPy array or a SciPy sparse matrix."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class StimObject(Protocol):
    """A `stim.Circuit` or a `stim.DetectorErrorModel`."""

    @property
    def num_detectors(self) -> int: ...


class SinterTask(Protocol):
    """A `sinter.Task`."""

    def strong_id(self) -> str: ...


CodeLike = Code | str | os.PathLike[str] | Shaped | Sequence[Any] | StimObject | SinterTask
"""What `as_code`, and so every question, takes for a code."""


def _factor(source: CodeLike, q: int | None) -> Code:
    """One factor of a hypergraph product, read over Z_q."""
    if q in (None, 2) or (isinstance(source, Code) and source.modulus == q):
        return as_code(source)
    if isinstance(source, str) and source.partition(":")[0] in FAMILIES:
        return as_code(f"{source}{',' if ':' in source else ':'}q={q}")
    return as_code(source, modulus=q)


def hypergraph_product(
    first: CodeLike,
    second: CodeLike | None = None,
    q: int | None = None,
    errors: str = "x",
    p: float | None = None,
) -> Code:
    """The hypergraph product of two classical codes, as in hgp:hamming:3,ring:4.

    With check matrices A and B, the X checks are [A (x) I, I (x) B^T] and the Z checks
    [I (x) B, -A^T (x) I].

    Args:
        first: Anything that `as_code` takes.
        second: Likewise; by default the first again.
        q: The dimension of a qudit.
        errors: "x" or "z", the type of error to decode.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: The factors' fields differ, or the product encodes nothing.

    Example:
        >>> hypergraph_product("hamming:3").num_faults
        58
    """
    left = _factor(first, q)
    return product_of(left, left if second is None else _factor(second, q), q, errors, p)


FAMILIES: dict[str, Callable[..., Code]] = {
    "memory": memory,
    "toric": toric,
    "toric3d": toric3d,
    "ring": ring,
    "pauli_toric": pauli_toric,
    "planar": planar,
    "rotated": rotated,
    "shor": shor,
    "hgp": hypergraph_product,
    "bb": bivariate_bicycle,
    "repetition": repetition,
    "parity": parity,
    "hamming": hamming,
    "tanner": tanner,
    "petersen": petersen,
}

STORED_IN_FULL = {"hgp", "memory"}
"""Families whose records hold the code and not just its name: the values of `hgp` may be paths, and
another version of stim may generate another `memory`."""


def _refuse_options(what: str, remedy: str, options: Mapping[str, object]) -> None:
    for key, value in options.items():
        if value is not None:
            raise InputError(f"{option_name(key)} goes with a check matrix, but {what}. {remedy}")


def load_code(
    text: CodeLike,
    *,
    logicals: CodeLike | None = None,
    stabilizers: CodeLike | None = None,
    modulus: int | None = None,
    layout: str | None = None,
    priors: ArrayLike | os.PathLike[str] | None = None,
) -> Code:
    """The code that the command line calls `text`.

    Args:
        text: A family such as `toric:8`, a path, or `-` for standard input. `codes.npz:hx` picks
            one array of a file. Any object that `as_code` takes is read too.
        logicals: With a check matrix, its logicals, as a path or a matrix.
        stabilizers: Likewise, the checks of the other type.
        modulus: With a check matrix, the prime q.
        layout: What an alist lists first, "columns" or "rows"; or "symplectic" or "interleaved" for
            a matrix of Paulis.
        priors: With a check matrix, one probability, one for each fault, or a file of them.

    Returns:
        The code.

    Raises:
        InputError: It cannot be read, or an option does not suit it.

    Example:
        >>> load_code("examples/hx.csv", stabilizers="examples/hz.csv").num_logicals
        1
    """
    options = {"logicals": logicals, "stabilizers": stabilizers, "modulus": modulus}
    return _read(text, options | {"layout": layout, "priors": priors})


def circuit_at_rate(source: CodeLike, p: float) -> str | None:
    """The name of a generated circuit, at another strength of its noise.

    Args:
        source: What a user gave as the code.
        p: The value of the circuit's noise parameters.

    Returns:
        The name to read instead, or None if `source` is not the name of a generated circuit.

    Example:
        >>> circuit_at_rate("memory:5,rounds=2", 0.004), circuit_at_rate("toric:5", 0.004)
        ('memory:5,rounds=2,p=0.004', None)
    """
    if not isinstance(source, str) or source.partition(":")[0].strip() != "memory":
        return None
    spec = parse_spec(source)
    options = {**spec.options, "p": str(p)}
    return "memory:" + ",".join([*spec.values, *(f"{k}={v}" for k, v in options.items())])


def as_code(
    source: CodeLike,
    *,
    sector: bool = False,
    gauge: bool = False,
    postselect: Rows | None = None,
    observable: Rows | None = None,
    **options: Any,
) -> Code:
    """A code from any of the forms that users give.

    Args:
        source: A `Code`, a name or a path, a NumPy or SciPy check matrix, a `stim.Circuit`, a
            `stim.DetectorErrorModel`, a `sinter.Task`, or a list of Pauli strings. A task brings
            its postselection masks, and its model as the one that decoders are built for.
        sector: On a CSS circuit, keep only the detectors of the observables' basis.
        gauge: On a circuit, allow detectors that are random without noise.
        postselect: Discard a shot that lights one of these checks: "all", "marked" for those with
            a fourth coordinate that is not zero, text such as "D2,D7", or a list of indices. "L1"
            discards a shot on which the decoder gets that observable wrong.
        observable: Keep only these observables: an index, or a list of them.
        **options: Those of `load_code`.

    Returns:
        The code. Indices in the options are those of `source`.

    Raises:
        InputError: It cannot be read, or an option does not suit it.

    Example:
        >>> as_code([[1, 1, 0], [0, 1, 1]], priors=0.01).num_faults
        3
        >>> as_code("memory:3", postselect="D2,D7").postselected
        (2, 7)
    """
    if gauge:
        _refuse_options("gauge detectors are a circuit's", "Leave it out.", options)
    code = gauge_code(source) if gauge else load_code(source, **options)
    return select(code, postselect, observable, sector=sector)


def _read(source: CodeLike, options: Mapping[str, Any]) -> Code:
    if isinstance(source, str):
        family = source.partition(":")[0].strip()
        if family in FAMILIES:
            remedy = (
                "Leave it out; families take options after the colon, as in toric:9,q=3,p=0.01."
            )
            _refuse_options(f"{family} is a family", remedy, options)
            return build(FAMILIES[family], parse_spec(source))
        if not names_a_file(source):
            raise InputError(f"{unknown_name('code', family, FAMILIES)} Or give a file's path.")
    if isinstance(source, Code):
        _refuse_options(f"{source.name} is a code already", "Leave it out.", options)
        return source if is_built_in(source) else _snapshot(source)
    if code := code_from_stim(source) or code_from_task(source):
        _refuse_options("a stim object is a whole code", "Leave it out.", options)
        return code
    if not (isinstance(source, str | os.PathLike | list | tuple) or hasattr(source, "shape")):
        raise InputError(
            f"cannot make a code from {type(source).__name__}. Give a name such as 'toric:8', a "
            "path, a check matrix, a stim.Circuit, a stim.DetectorErrorModel, a sinter.Task, or a "
            "list of Pauli strings, such as the stabilizers of a tableau without its logicals."
        )
    return code_from_file(source, **options)


def _snapshot(code: Code) -> Code:
    """A code of a user's class as it is now, in a new object that no cache knows.

    A subclass may override its matrices or priors, yet inherit its parent's record and pass for a
    torus. Certificates and symmetries would then be the parent's, so it becomes a plain matrix.
    """
    try:
        is_faithful = _same_content(code, code_from_record(code.record()))
    except InputError:
        is_faithful = True  # a record of the user's own kind cannot be taken for another code
    if is_faithful:
        return code._copy_with()
    plain = from_matrices(
        code.checks, code.logicals, modulus=code.modulus, priors=code.priors, name=code.name
    )
    return plain._copy_with(**{key: getattr(code, key) for key in POSTSELECTION_KEYS})


def _same_content(first: Code, second: Code) -> bool:
    pairs = (first.checks, second.checks), (first.logicals, second.logicals)
    return (
        first.modulus == second.modulus
        and all(a.shape == b.shape and not (a != b).nnz for a, b in pairs)
        and np.array_equal(np.asarray(first.priors), np.asarray(second.priors))
    )


def code_from_record(record: Mapping[str, Any]) -> Code:
    """Rebuild a code from `Code.record`. No file is read.

    Args:
        record: What `Code.record` gave.

    Returns:
        The code.

    Raises:
        InputError: The record is malformed, or is from a newer release.

    Example:
        >>> code_from_record(toric(4).record()).name
        'toric:4'
    """
    check_record(record)
    postselect = [
        *record.get("postselected", ()),
        *(f"L{number}" for number in record.get("postselected_observables", ())),
    ]
    code = select(_whole_code(record), postselect, record.get("observables"), sector=False)
    if not isinstance(code, DetectorCode):
        return code
    for reading in _sectors(code) if record["kind"] in SECTOR_KINDS else [code]:
        if reading.numbering == record["numbering"]:
            return reading
    raise InputError(
        f"the faults of {code.name} are not those that were stored: it was edited, or this "
        "version of stim orders them differently. Run the search again."
    )


def _sectors(whole: DetectorCode) -> Iterator[DetectorCode]:
    """What a stored sector may be: today's, or that of release 8df7d32, which kept no heralds."""
    with suppress(InputError):
        yield sector_of(whole)
    if released := released_sector(whole):
        yield released


def _whole_code(record: Mapping[str, Any]) -> Code:
    """The code of a record, before any of its checks or observables are selected."""
    if record["kind"] == "matrix":
        return matrix_code_from_record(record)
    if record["kind"] == STABILIZER_KIND:
        return stabilizer_code_from_record(record)
    if record["kind"] == "family":
        spec, known = parse_spec(record["spec"]), FAMILIES.keys() - STORED_IN_FULL
        if spec.name not in known:
            raise unknown_name("stored family", spec.name, known)
        return build(FAMILIES[spec.name], spec)
    kind = SECTOR_KINDS.get(record["kind"], record["kind"])
    return DetectorCode(record["text"], record["name"], is_circuit=kind == "circuit")
