"""A strategy for the memory circuits of small CSS codes, as text.

What varies is how a circuit is written: its gates, its noise, where its TICKs are, and its loops,
heralds, tags and coordinates. Each detector that is not in the observables' basis ends in the
comment `OTHER_BASIS`. Stim drops comments, so only the tests know the true sector.
"""

from dataclasses import dataclass

from hypothesis import strategies as st

from .models import PROBABILITIES, TAGS

OTHER_BASIS = "  # other basis"


@dataclass(frozen=True)
class CssCode:
    """The qubits of each Z check, of each X check and of each logical Z."""

    size: int
    z_checks: list[tuple[int, ...]]
    x_checks: list[tuple[int, ...]]
    logicals: list[tuple[int, ...]]


def _repetition(size):
    return CssCode(size, [(qubit, qubit + 1) for qubit in range(size - 1)], [], [(0,)])


_HAMMING = [(0, 2, 4, 6), (1, 2, 5, 6), (3, 4, 5, 6)]
SMALL_CODES = [
    _repetition(2),
    _repetition(3),
    CssCode(4, [(0, 1), (2, 3)], [(0, 1, 2, 3)], [(0, 2)]),
    CssCode(4, [(0, 1, 2, 3)], [(0, 1, 2, 3)], [(0, 1), (0, 2)]),
    _repetition(5),
]
CODES = [
    *SMALL_CODES,
    CssCode(6, [(0, 1), (1, 2), (3, 4), (4, 5)], [(0, 1, 2, 3, 4, 5)], [(0, 3)]),
    CssCode(7, _HAMMING, _HAMMING, [(0, 1, 2)]),
]


def _words(numbers):
    return " ".join(map(str, numbers))


def _records(offsets):
    return " ".join(f"rec[{offset}]" for offset in offsets)


class _Writer:
    """Draws the choices that hold throughout one circuit, and then writes its parts."""

    def __init__(self, draw, code):
        self.draw, self.code = draw, code
        self.checks = [(True, each) for each in code.z_checks]
        self.checks += [(False, each) for each in code.x_checks]
        # These qubits have X and Z exchanged: all in an X memory, and every other one in XZZX.
        qubits = range(code.size)
        self.turned = draw(st.sampled_from([(), qubits, qubits[::2]]))
        self.by_ancilla = draw(st.booleans())
        self.flip = draw(st.sampled_from(["", "(0.01)"]))
        self.has_coordinates = draw(st.booleans())
        self.marked = draw(st.sampled_from([None, None, *range(len(self.checks))]))
        self.tick_counts = st.sampled_from(draw(st.sampled_from([[0], [0, 1], [1], [0, 0, 0, 2]])))

    def ticks(self):
        return ["TICK"] * self.draw(self.tick_counts)

    def pauli(self, qubit, is_z):
        return "Z" if is_z != (qubit in self.turned) else "X"

    def detector(self, place, offsets, is_z=True):
        point = f"({place}, 0, 0{', 1' * (place == self.marked)})" * self.has_coordinates
        line = f"DETECTOR{self.draw(TAGS)}{point} {_records(offsets)}"
        return line if is_z else line + OTHER_BASIS

    def on_every_qubit(self, gate, noise=""):
        """A reset or a measurement of the data, in the memory's basis."""
        return [f"{gate}{self.pauli(q, True)}{noise} {q}" for q in range(self.code.size)]

    def data_noise(self):
        """The lines, and the number of heralds that they add to the measurement record."""
        size, tag, p = self.code.size, self.draw(TAGS), self.draw(PROBABILITIES)
        kinds = ["flip", "DEPOLARIZE1", "Y_ERROR", "biased", "pair", "erase", "unread erase"]
        kind, everywhere = self.draw(st.sampled_from(kinds)), _words(range(size))
        flips = [f"{self.pauli(q, False)}_ERROR{tag}({p}) {q}" for q in range(size)]
        if kind == "flip":
            return flips, 0
        if kind == "biased":
            return [f"PAULI_CHANNEL_1{tag}({p}, 0.001, 0.02) {everywhere}"], 0
        if kind == "pair":
            pair = self.draw(st.permutations(range(size)))[:2]
            targets = _words(self.draw(st.sampled_from("XYZ")) + str(qubit) for qubit in pair)
            return [*flips, f"E{tag}({p}) {targets}"], 0
        if "erase" in kind:
            read = range(size) if kind == "erase" else ()
            heralds = [self.detector(len(self.checks) + q, [q - size]) for q in read]
            return [f"HERALDED_ERASE{tag}({p}) {everywhere}", *heralds], size
        return [f"{kind}{tag}({p}) {everywhere}"], 0

    def measure_checks(self):
        lines = []
        noisy_gates = self.by_ancilla and self.draw(st.booleans())
        for number, (is_z, qubits) in enumerate(self.checks):
            if not self.by_ancilla:
                product = "*".join(f"{self.pauli(qubit, is_z)}{qubit}" for qubit in qubits)
                lines += [f"MPP{self.flip} {product}", *self.ticks()]
                continue
            ancilla = self.code.size + number
            lines.append(f"RX {ancilla}")
            for qubit in qubits:
                lines.append(f"C{self.pauli(qubit, is_z)} {ancilla} {qubit}")
                lines += [f"DEPOLARIZE2(0.001) {ancilla} {qubit}"] * noisy_gates
            lines += [*self.ticks(), f"MX{self.flip} {ancilla}", *self.ticks()]
        return lines

    def round(self, is_first):
        noise, heralds = self.data_noise()
        lines, size = (
            [*self.ticks(), *noise, *self.ticks(), *self.measure_checks()],
            len(self.checks),
        )
        for number, (is_z, _) in enumerate(self.checks):
            now, before = number - size, number - 2 * size - heralds
            if is_z or not is_first:
                lines.append(self.detector(number, [now] if is_first else [now, before], is_z))
        return lines + ["SHIFT_COORDS(0, 0, 1)"] * self.has_coordinates

    def readout(self):
        size, lines = self.code.size, [*self.ticks(), *self.on_every_qubit("M", self.flip)]
        for number, qubits in enumerate(self.code.z_checks):
            before = number - len(self.checks) - size
            lines.append(self.detector(number, [before, *(qubit - size for qubit in qubits)]))
        for number, qubits in enumerate(self.code.logicals):
            tag = self.draw(TAGS)
            lines += [f"OBSERVABLE_INCLUDE{tag}({number}) rec[{qubit - size}]" for qubit in qubits]
        return lines


@st.composite
def circuits(draw, codes=CODES, repeats=(1, 2, 3, 12)):
    """The text of a circuit. Stim folds a loop of 12 rounds, and unrolls the shorter ones."""
    writer = _Writer(draw, draw(st.sampled_from(codes)))
    lines = [*writer.on_every_qubit("R"), *writer.round(is_first=True)]
    if draw(st.booleans()):
        loop = f"REPEAT{draw(TAGS)} {draw(st.sampled_from(repeats))} {{"
        lines += [loop, *writer.round(is_first=False), "}"]
    return "\n".join(lines + writer.readout())
