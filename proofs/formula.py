"""The statement "this decoder fails on some error", as a circuit and as clauses.

The search and the checker both build it from here, so a certificate never stores a formula.
Stored proofs refer to its variables by number. So a change that renumbers them, here, in `logic`
or in a built-in model, raises `FORMULA_VERSION` and goes under `if circuit.version >= N`, with the
old encoding in the other branch. A test holds each released version to its recorded hashes.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from ..codes import Code, InputError, Torus, Vector, vector
from ..codes.automorphisms import Automorphism, AutomorphismTest, fault_orbits
from ..decoders import Decoder, Symmetry
from ..decoders.forms.model import checked_model, input_wires
from ..decoders.outcome import is_postselected
from ..logic import Bit, Circuit
from ..logic.cardinality import Totalizer
from ..logic.cnf import Cnf
from .errors import Rejected

FORMULA_VERSION = 1
MAX_GATES = 2e7
"""A larger formula takes many gigabytes to build, and no solver would finish it."""


class FailureModel:
    """A circuit whose inputs are an error, and whose `require` bits say that `decoder` fails.

    With `unless`, that decoder must also succeed. With `symmetry`, only some member of each orbit
    of non-zero errors need satisfy it. `support` has a bit per fault, neighbours close together.
    Off the torus the orbits are those of `generators`, which are verified here. They are an input
    that certificates store, so a change in how they are found renumbers nothing.
    `version` picks an older encoding than today's. A discarded error is no failure, and under
    postselection no symmetry is used, since one may move the postselected checks.
    """

    def __init__(
        self,
        code: Code,
        decoder: Decoder,
        *,
        symmetry: bool,
        unless: Decoder | None = None,
        version: int | None = None,
        generators: Sequence[Automorphism] = (),
    ):
        for each in (decoder, unless or decoder):
            _require_model(code, each)
        self.code, self.circuit = code, Circuit(version or FORMULA_VERSION)
        self.error = input_wires(self.circuit, code.modulus, code.num_faults)
        present = [self._nonzero(wire) for wire in self.error]
        self.support = [present[fault] for fault in _counting_order(code)]

        symmetry = symmetry and not is_postselected(code)
        usable = symmetry and unless is None and isinstance(code, Torus)
        shared = decoder.symmetry(code) if usable else Symmetry()
        unmatched, flipped = self._failure(decoder)
        self.require = []
        if isinstance(code, Torus) and not shared.conditional:
            if shared.translations:
                # Move some fault to site 0. Swapping x and y then turns v(0,0) into h(0,0).
                axes = [a for a in range(code.dimension) if not (shared.transpose and a == 1)]
                self.require.append(self.circuit.any(present[axis] for axis in axes))
            elif shared.transpose:
                flipped = flipped[:1]  # a vertical winding has a horizontal mirror image
        if generators and symmetry and unless is None:
            _require_symmetries(code, decoder, generators)
            self.require.append(self._starts_on_a_leader(present, generators))
        self.require.append(self._fails(unmatched, flipped))
        if unless is not None:
            self.require.append(~self._fails(*self._failure(unless)))
        if code.postselected:
            syndrome = self._images(self.error)[0]
            self.require += [~self._nonzero(syndrome[check]) for check in code.postselected]

    def _fails(self, unmatched: list[Bit], flipped: list[Bit]) -> Bit:
        """Whether this residue is a failure. To flip a postselected observable is none."""
        if self.code.postselected_observables:
            discarded = self.circuit.any(flipped[n] for n in self.code.postselected_observables)
            flipped = [self.circuit.any(flipped) & ~discarded]
        return self.circuit.any([*unmatched, *flipped])

    def _starts_on_a_leader(self, present: list[Bit], generators: Sequence[Automorphism]) -> Bit:
        """The first orbit of faults that the error touches holds that orbit's least fault.

        Some symmetry moves a fault there, and none changes which orbits are touched.
        """
        orbits: dict[int, list[Bit]] = {}
        for fault, leader in enumerate(fault_orbits(len(present), generators).tolist()):
            orbits.setdefault(leader, []).append(present[fault])
        untouched, cases = self.circuit.true, []
        for members in orbits.values():
            cases.append(untouched & members[0])
            untouched &= ~self.circuit.any(members)
        return self.circuit.any(cases)

    def _nonzero(self, wire: Any) -> Bit:
        return wire if isinstance(wire, Bit) else ~wire.equals(0)

    def _failure(self, decoder: Decoder) -> tuple[list[Bit], list[Bit]]:
        """For each check and for each logical, whether the residue is non-zero there."""
        windings = decoder.residue_model(self.code, self.circuit, self.error)
        if windings is not None:
            return [], windings
        syndrome, classes = self._images(self.error)
        correction = checked_model(self.code, decoder, self.circuit, syndrome)
        unmatched, flipped = (
            [a ^ b if isinstance(a, Bit) else ~a.equals(b) for a, b in zip(*pair, strict=True)]
            for pair in zip((syndrome, classes), self._images(correction), strict=True)
        )
        return unmatched, flipped

    def _images(self, wires: Sequence[Any]) -> list[list[Any]]:
        """The syndrome and the logical class of a vector."""
        code, circuit, modulus = self.code, self.circuit, self.code.modulus
        parts: list[list[list[Any]]] = [
            [[] for _ in range(size)] for size in (code.num_checks, code.num_logicals)
        ]
        for fault, wire in enumerate(wires):
            for rows, effect in zip(parts, code.effect(fault), strict=True):
                for row, entry in effect.items():
                    least = entry - modulus if 2 * entry > modulus else entry
                    rows[row].append(wire if modulus == 2 else wire * least)
        if modulus == 2:
            return [[circuit.parity(terms) for terms in rows] for rows in parts]
        return [[circuit.sum(terms) % modulus for terms in rows] for rows in parts]


class Formula:
    """The clauses of a `FailureModel`, with a counter for the error's weight."""

    CUBES = 16

    def __init__(self, model: FailureModel):
        self._modulus, size = model.code.modulus, len(model.support)
        ends = [size * number // self.CUBES for number in range(self.CUBES)]
        regions = [model.circuit.any(model.support[a:b]) for a, b in pairwise(ends)]
        self.cnf = Cnf(model.circuit, model.require, [*model.support, *regions])
        self.support, self._regions = self.cnf.watched[:size], self.cnf.watched[size:]
        self._counter = Totalizer(self.cnf, self.support)

    def at_most(self, weight: int) -> int:
        """The literal that bounds the weight. It may add clauses to `cnf`."""
        return self._counter.at_most(weight)

    def bounded(self, weight: int) -> list[list[int]]:
        """The whole formula for failures of at most `weight`."""
        bound = self.at_most(weight)
        return [*self.cnf.clauses, [bound]]

    def cubes(self) -> list[list[int]]:
        """Cases that cover everything: which region holds the first fault."""
        return [
            [*(-region for region in self._regions[:first]), *self._regions[first : first + 1]]
            for first in range(self.CUBES)
        ]

    def error(self, model: Iterable[int]) -> Vector:
        """The error in a solver's model."""
        return vector(enumerate(self.cnf.read(model)), self._modulus)


def require_version(version: int) -> None:
    """Refuse a version of the formula that this release cannot rebuild."""
    if not 1 <= version <= FORMULA_VERSION:
        raise InputError(f"this qradius does not know formula version {version}. Upgrade it.")


def too_large(code: Code, decoder: Decoder) -> str:
    """Why the decoder's model is not worth building, or "" if it is."""
    gates = decoder.model_size(code)
    if gates <= MAX_GATES:
        return ""
    return (
        f"the model of {decoder.spec} on {code.name} would have about {gates:.0e} gates, and the "
        f"limit is {MAX_GATES:.0e}"
    )


def _require_symmetries(code: Code, decoder: Decoder, generators: Sequence[Automorphism]) -> None:
    declared = decoder.symmetry(code)
    on_lattice = isinstance(code, Torus) and (declared.translations or declared.transpose)
    if not declared.automorphisms or declared.conditional or code.modulus != 2 or on_lattice:
        raise Rejected(f"generators of a symmetry do not apply to {decoder.spec} on {code.name}.")
    test = AutomorphismTest.of(code, declared.colours_on(code))
    for number, generator in enumerate(generators):
        if not test.passes(generator):
            raise Rejected(f"generator {number} is no symmetry of the code and the decoder.")


def _require_model(code: Code, decoder: Decoder) -> None:
    if not decoder.has_model:
        raise InputError(f"{decoder.spec} has no model to make a formula of. Use another decoder.")
    if reason := too_large(code, decoder):
        raise InputError(f"{reason}. Use a smaller code.")


def _counting_order(code: Code) -> Sequence[int]:
    """Z-order on a torus, so that each node of the counter covers a compact region."""
    if not isinstance(code, Torus):
        return range(code.num_faults)

    def interleaved(fault: int) -> list[int]:
        point = code.locate(fault)[1][::-1]
        return [x >> bit & 1 for bit in reversed(range(code.side.bit_length())) for x in point]

    return sorted(range(code.num_faults), key=interleaved)
