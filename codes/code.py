"""The base class of codes: faults, with the checks and the logicals that each one flips."""

from __future__ import annotations

import copy
import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import isqrt
from typing import TYPE_CHECKING, Any, Self

from ..runtime.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from scipy.sparse import csr_matrix

Vector = dict[int, int]
"""A sparse vector over Z_q, from index to non-zero value: an error, syndrome or correction."""

MAX_MODULUS = 32749
"""The largest prime whose values fit the 16-bit arrays of the kernels."""

FULLY_DEPOLARISING = 0.75
"""The depolarising rate at which I, X, Y and Z are equally likely. No higher rate is read."""

POSTSELECTION_KEYS = ("postselected", "postselected_observables")


def vector(entries: Iterable[tuple[int, int]], modulus: int) -> Vector:
    """Add up entries into a sparse vector, sorted by index.

    Args:
        entries: Pairs of index and value. An index may repeat.
        modulus: The q of Z_q.

    Returns:
        The non-zero sums, by index.

    Example:
        >>> vector([(4, 1), (2, 2), (4, 2)], 3)
        {2: 2}
    """
    total: Vector = {}
    for index, value in entries:
        total[index] = (total.get(index, 0) + value) % modulus
    return {index: value for index, value in sorted(total.items()) if value}


def is_prime(number: int) -> bool:
    """Test a number by trial division.

    Args:
        number: Any whole number.

    Returns:
        Whether Z_number is a field.

    Example:
        >>> is_prime(7919), is_prime(9)
        (True, False)
    """
    return number >= 2 and all(number % factor for factor in range(2, isqrt(number) + 1))


def check_modulus(modulus: int) -> None:
    """Refuse a q that the kernels cannot hold."""
    if not 2 <= modulus <= MAX_MODULUS:
        raise InputError(f"the modulus q must be from 2 to {MAX_MODULUS}, but it is {modulus}.")


def entry_type(modulus: int) -> str:
    """The dtype of a code's matrices: bytes for binary codes, as other libraries expect."""
    return "uint8" if modulus == 2 else "int64"


def observables_name(kept: Sequence[int], whole: str) -> str:
    """What results call a code that was cut down to some observables, such as `L1 of a.dem`."""
    if len(kept) > 3:  # the note lists them all
        return f"{len(kept):,} observables of {whole}"
    return f"{', '.join(f'L{number}' for number in kept)} of {whole}"


def observables_note(kept: Sequence[int], total: int) -> str:
    """What a reader must know about a code that was cut down to some of its observables."""
    names = ", ".join(f"L{number}" for number in kept)
    renumbered = "" if list(kept) == list(range(len(kept))) else ", numbered afresh from L0"
    return f"Of the {total:,} observables, this code keeps only {names}{renumbered}."


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Lock an array and give a view of it. Unlike the array itself, a view cannot be unlocked."""
    array.flags.writeable = False
    return array.view()


def is_built_in(code: Code) -> bool:
    """Whether the code's class is one of this package, and so keeps it from changing."""
    return type(code).__module__.startswith(f"{__package__}.")


class Code(ABC):
    """Checks and logicals over Z_q.

    An error e is a vector of `num_faults` values. Its syndrome is `checks @ e` and its logical
    class is `logicals @ e`. A correction c succeeds when e - c has zero syndrome and zero class.

    A code cannot change, since results and caches depend on it. Its matrices are handed out as
    copies, its arrays are read-only, and of its attributes only `name` can be set.

    Attributes:
        name: What results call it.
        modulus: The q of Z_q.
        num_faults: The length of an error.
        num_checks: The length of a syndrome.
        num_logicals: The length of a logical class.
        postselected: The checks, in rising order, that discard a shot if any of them is lit.
        postselected_observables: The logicals that discard a shot, and do not fail it, if the
            decoder gets any of them wrong.

    Example:
        >>> from qradius.codes import repetition
        >>> code = repetition(3)
        >>> code.checks.toarray().tolist(), code.syndrome({1: 1})
        ([[1, 1, 0], [0, 1, 1]], {0: 1, 1: 1})
    """

    name: str
    modulus: int
    num_faults: int
    num_checks: int
    num_logicals: int
    postselected: tuple[int, ...] = ()
    postselected_observables: tuple[int, ...] = ()

    def __setattr__(self, key: str, value: object) -> None:
        if key in vars(self) or hasattr(type(self), key):
            self._refuse_change(key)
        super().__setattr__(key, value)

    def __delattr__(self, key: str) -> None:
        self._refuse_change(key)
        super().__delattr__(key)

    def _refuse_change(self, key: str) -> None:
        if key != "name" and not key.startswith("_") and is_built_in(self):
            raise AttributeError(
                f"cannot change {key!r}: results and caches depend on a code as it was made. "
                "Make another, with as_code or from_matrices."
            )

    @property
    @abstractmethod
    def checks(self) -> csr_matrix:
        """A copy of the check matrix, of shape (num_checks, num_faults), with entries in [0, q)."""

    @property
    @abstractmethod
    def logicals(self) -> csr_matrix:
        """A copy of the logical matrix, of shape (num_logicals, num_faults)."""

    @property
    def stabilizers(self) -> csr_matrix | None:
        """Rows that span the errors with no effect, where they are known."""
        return None

    @property
    def priors(self) -> NDArray[np.float64] | None:
        """The probability of each fault, read-only, or None if the code comes with none."""
        return None

    @property
    def marked_checks(self) -> tuple[int, ...]:
        """The detectors whose fourth coordinate is not zero, which sinter can postselect."""
        return ()

    @abstractmethod
    def effect(self, fault: int) -> tuple[Vector, Vector]:
        """The syndrome and the logical class of value 1 on one fault."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """JSON data from which `code_from_record` rebuilds this code without reading any file."""

    def label(self, fault: int) -> str:
        """A short name without spaces, which `index` reads back."""
        return str(fault)

    def describe(self, fault: int) -> str:
        """What a witness calls this fault: its label, with more detail where there is any."""
        return self.label(fault)

    def describe_all(self, faults: Sequence[int]) -> list[str]:
        """`describe` for several faults, which on a circuit takes no longer than for one."""
        return list(map(self.describe, faults))

    def index(self, label: str) -> int:
        """The fault with this label."""
        raise InputError(
            f"{self.name} has no fault called {label!r}. "
            f"Give its index, from 0 to {self.num_faults - 1}."
        )

    def notes(self) -> tuple[str, ...]:
        """Caveats that every result on this code carries, such as what is postselected."""
        notes = []
        if self.postselected:
            notes.append(
                f"{len(self.postselected):,} of the {self.num_checks:,} checks are postselected: "
                "an error that lights one is discarded, and is no failure."
            )
        if self.postselected_observables:
            names = ", ".join(f"L{number}" for number in self.postselected_observables)
            notes.append(f"An error on which the decoder gets {names} wrong is discarded.")
        return tuple(notes)

    def _copy_with(self, **attributes: object) -> Self:
        """A new object, which no cache knows, with some attributes replaced."""
        result = copy.copy(self)
        vars(result).pop("fingerprint", None)
        vars(result).update(attributes)
        return result

    def _set_postselected(self, checks: Iterable[int], observables: Iterable[int]) -> None:
        """For use in `__init__`, since the class's defaults cannot be assigned to."""
        vars(self).update(postselected=tuple(checks), postselected_observables=tuple(observables))

    def _postselection(self) -> dict[str, list[int]]:
        """The keys that a record has only under postselection, so that other fingerprints stay."""
        return {key: list(rows) for key in POSTSELECTION_KEYS if (rows := getattr(self, key))}

    def count_notes(self) -> tuple[str, ...]:
        """Further caveats for a result that counts errors, such as that faults were merged."""
        return ()

    def fault_probability(self, p: float) -> float:
        """The chance of each fault, drawn independently, that makes noise of strength p."""
        return p

    def faults_by_check(self) -> list[list[int]]:
        """For each check, the faults that flip it, in rising order."""
        rows: list[list[int]] = [[] for _ in range(self.num_checks)]
        for fault in range(self.num_faults):
            for check in self.effect(fault)[0]:
                rows[check].append(fault)
        return rows

    def syndrome(self, error: Mapping[int, int]) -> Vector:
        """The product `checks @ error`, as a sparse vector."""
        return self._image(error, 0)

    def logical_class(self, error: Mapping[int, int]) -> Vector:
        """The product `logicals @ error`, as a sparse vector."""
        return self._image(error, 1)

    def _image(self, error: Mapping[int, int], part: int) -> Vector:
        entries = (
            (row, entry * value)
            for fault, value in error.items()
            for row, entry in self.effect(fault)[part].items()
        )
        return vector(entries, self.modulus)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the code's content. Its name is left out, so a moved file is the same code."""
        content = {key: value for key, value in self.record().items() if key != "name"}
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"<Code {self.name}: {self.num_faults} faults, {self.num_checks} checks>"


class PrivateMatrices(Code):
    """The base of the built-in codes, which hold their matrices privately and hand out copies.

    Read-only views would not do, since SciPy and decoder packages tidy a matrix in place.
    """

    _checks: csr_matrix
    _logicals: csr_matrix

    @property
    def checks(self) -> csr_matrix:
        return self._checks.copy()

    @property
    def logicals(self) -> csr_matrix:
        return self._logicals.copy()
