"""The sector of a CSS memory: the detectors of the observables' basis, without the others.

`bases.py` proposes the detectors to keep. The premise is that the others are a code of their own,
and it is verified here from the effects of faults alone: an elementary fault that flips both kept
and deleted rows must be the sum of two faults, one on each side, as Y is the sum of X and Z.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import filterfalse
from typing import Any

import numpy as np

from ...runtime.errors import InputError
from ...runtime.spelling import option_name
from ..code import Code
from .bases import (
    Mask,
    basis_at_ticks,
    basis_from_faults,
    circuit_basis,
    model_bases,
    no_sector,
)
from .detectors import DetectorCode
from .effects import Effect, decomposed_effects
from .noise import elementary_faults
from .parsing import circuit_lines, renamed_targets

SECTOR_KINDS = {"circuit sector": "circuit", "model sector": "model"}
"""The kind of a sector's record, and the kind of the text that it holds."""


class SectorCode(DetectorCode):
    """A circuit or model from which the detectors of the other basis were deleted.

    Faults that then have the same effect merge. Detectors keep their order and are numbered afresh.
    Postselected detectors stay, whatever their basis.

    Attributes:
        whole: The code with all its detectors.
        kept: For each detector, its number in `whole`.
        keeps_distance: Whether each of its faults occurs in `whole` with no deleted detector. The
            two then have one distance. Otherwise the sector's may be the lower.
    """

    def __init__(self, whole: DetectorCode, basis: Mask):
        self.whole = whole
        self.kept = tuple(sorted({*np.flatnonzero(basis).tolist(), *whole.postselected}))
        effects = set(whole.effects())
        self.keeps_distance = all(kept in effects for kept, _ in _halves(effects, basis))
        lines = (_circuit_lines if whole.is_circuit else _model_lines)(whole, self.kept)
        name = f"the sector of {whole.name}"
        super().__init__("\n".join(lines), name, is_circuit=whole.is_circuit)
        self._verify_restriction(whole, self.kept, range(whole.num_logicals))
        postselected = np.searchsorted(self.kept, whole.postselected).tolist()
        self._set_postselected(postselected, whole.postselected_observables)

    def _source_notes(self) -> tuple[str, ...]:
        notes = list(self.whole._source_notes())
        if self.num_checks == self.whole.num_checks:
            notes.append(
                "No detector was found in another basis than the observables', so all are kept."
            )
        else:
            notes.append(
                f"Only the detectors of the observables' basis are kept, {self.num_checks:,} of "
                f"{self.whole.num_checks:,}. A verdict is about the decoder of that sector, and "
                "not about one that reads every detector."
            )
        if not self.keeps_distance:
            notes.append(
                "Some faults of the sector never occur without lighting a deleted detector, so "
                f"the distance of {self.whole.name} may be higher than the sector's."
            )
        return tuple(notes)

    def record(self) -> dict[str, Any]:
        """The whole text is stored, so that whoever reads it finds the sector again."""
        whole = self.whole.record()
        return whole | {"kind": f"{whole['kind']} sector", "numbering": self.numbering}


def sector_of(code: Code) -> SectorCode:
    """Keep only the detectors of the observables' basis.

    A circuit's basis is read from its gates, so coordinates and TICKs are not needed, and
    single-qubit rotations such as those of a CZ circuit or the XZZX code do no harm. A model's is
    read from its faults, its decomposition or its coordinates.

    Args:
        code: A stim circuit or detector error model, as `as_code` gives it.

    Returns:
        The code that a decoder of that one basis sees.

    Raises:
        InputError: The code is no circuit or model, or has no such sector.

    Example:
        >>> import stim
        >>> from qradius.codes import as_code
        >>> task = "surface_code:rotated_memory_z"
        >>> noise = {"after_clifford_depolarization": 0.001}
        >>> whole = as_code(stim.Circuit.generated(task, distance=3, rounds=3, **noise))
        >>> whole.num_checks, sector_of(whole).num_checks
        (24, 16)
    """
    if isinstance(code, SectorCode):
        return code
    if not isinstance(code, DetectorCode):
        raise InputError(
            f"{option_name('sector', True)} goes with a stim circuit or detector error model, but "
            f"{code.name} is neither. Leave it out: a CSS code's check matrix is one sector."
        )
    if not code.num_logicals:
        raise no_sector(code.name, "it has no observable to take the basis from")
    circuit = code.circuit
    if circuit is None:
        return SectorCode(code, _model_basis(code))
    basis = circuit_basis(code, circuit)
    if code.num_checks and not basis.any():
        raise no_sector(code.name, "no detector is in the basis of its observables")
    if not separates(code, basis):
        raise no_sector(
            code.name,
            "an error on one qubit lights detectors of both bases and is no product of an error "
            "of each, so it is not a CSS memory",
        )
    return SectorCode(code, basis)


def same_sector(model: DetectorCode, sector: SectorCode) -> DetectorCode:
    """Another model of `sector.whole`, such as a fitted one, with the detectors of `sector`."""
    with suppress(InputError):
        if (own := sector_of(model)).kept == sector.kept:
            return own
    # The record of a sector means the detectors that its own text suggests, so this is none.
    cut = SectorCode(model, np.isin(np.arange(model.num_checks), sector.kept))
    return DetectorCode(cut.text, cut.name, is_circuit=cut.is_circuit)


def _model_basis(code: DetectorCode) -> Mask:
    """The first candidate that meets the premise. Only a graphlike model may be kept whole."""
    checks = code.checks
    is_graph, can_fire = checks.getnnz(axis=0).max() <= 2, checks.getnnz(axis=1) > 0
    for basis in model_bases(code):
        if basis.any() and (is_graph or not basis[can_fire].all()) and separates(code, basis):
            return basis
    raise InputError(
        f"neither the faults of {code.name}, nor its decomposition, nor its coordinates split its "
        "detectors into two bases with every observable in one. Give the circuit, whose gates "
        f"show the basis, or leave out {option_name('sector', True)}."
    )


def released_sector(whole: DetectorCode) -> SectorCode | None:
    """The sector that release 8df7d32 took, or None if it took none.

    Raises:
        InputError: It is no true sector.
    """
    circuit = whole.circuit
    basis = basis_from_faults(whole) if circuit is None else basis_at_ticks(whole, circuit)
    if basis is None:
        return None
    if circuit is not None and not separates(whole, basis):
        raise InputError(
            f"the stored sector of {whole.name} is not its sector. Release 8df7d32 lost detectors "
            "that live between two TICKs, and this circuit has some. Run the search again."
        )
    return SectorCode(whole, basis)


def separates(code: DetectorCode, basis: Mask) -> bool:
    """Whether the detectors outside `basis` are a code of their own: the premise of a sector.

    It is enough that the code's own faults split. They need not where the noise has Y without X,
    or where a model was fitted, and then the elementary faults decide: each Pauli on one qubit of
    a circuit, or each part of a model's decomposition.
    """
    effects = set(code.effects())
    if all(effects.issuperset(halves) for halves in _halves(effects, basis)):
        return True
    if code.is_circuit:
        elementary = elementary_faults(code.text)
    else:
        elementary = list(decomposed_effects(code.stim_model()))
    effects.update(elementary)
    return all(effects.issuperset(halves) for halves in _halves(elementary, basis))


def _halves(effects: Iterable[Effect], basis: Mask) -> Iterator[tuple[Effect, Effect]]:
    """The kept and the deleted rows of each effect that has both. Observables are kept."""
    deleted = set(np.flatnonzero(~basis).tolist())
    is_deleted = deleted.__contains__
    for effect in effects:
        if not deleted.isdisjoint(effect) and not deleted.issuperset(effect):
            yield tuple(filterfalse(is_deleted, effect)), tuple(filter(is_deleted, effect))


def _circuit_lines(whole: DetectorCode, kept: Sequence[int]) -> Iterator[str]:
    assert whole.circuit is not None
    wanted, detector = set(kept), -1
    for line in circuit_lines(whole.circuit.flattened()):
        if line.startswith("DETECTOR"):
            detector += 1
            if detector not in wanted:
                continue
        yield line


def _model_lines(whole: DetectorCode, kept: Sequence[int]) -> Iterator[str]:
    names = {f"D{old}": f"D{new}" for new, old in enumerate(kept)}
    yield from renamed_targets(whole.stim_model().flattened(), "D", names)
    yield f"detector D{len(kept) - 1}"
    yield f"logical_observable L{whole.num_logicals - 1}"
