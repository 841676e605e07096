"""A lattice in plain ASCII, for the terminal."""

from collections.abc import Iterator, Mapping, Sequence

from ...codes import Code, Torus, Vector
from ...codes.families.css import SurfaceCode
from ...codes.families.pauli import PAULIS, PauliTorus
from ...decoders.base import Decoding
from .axis import window
from .frames import residue

MAX_LINES = 72
"""A taller picture is left out, as it would take three screens of a plain terminal."""

MAX_WHOLE = 8
"""A larger torus is cropped to where things happen."""

_GAP = 3
"""The columns between two panels."""

Panel = tuple[str, Vector, Vector]
"""A title, faults and lit checks."""

Block = list[str]


class _Grid:
    """Text cells on a grid with twice the lattice's resolution: sites are at even places."""

    def __init__(self, code: Torus | PauliTorus, panels: Sequence[Panel]):
        self._code = code
        self._torus = torus = code.lattice if isinstance(code, PauliTorus) else code
        touched = {check for _, faults, _ in panels for f in faults for check in code.effect(f)[0]}
        points = [(*torus.point(check % torus.num_checks), 0, 0) for check in touched]
        self.times = sorted({point[2] for point in points}) or [0]
        self.xs, self.ys = (self._shown({point[axis] for point in points}) for axis in range(2))
        self.ys = self.ys if torus.dimension > 1 else [0]
        self._digits = len(str(code.modulus - 1))
        edges_have_text = code.modulus > 2 or isinstance(code, PauliTorus)
        self.cell = (2 if edges_have_text else 1) * self._digits + 2

    def _shown(self, touched: set[int]) -> list[int]:
        """The coordinates along one axis. No terminal fits 1,000, so the list stops there."""
        side = self._torus.side
        start, length = window(side, touched, 1) if side > MAX_WHOLE else (0, side)
        return [(start + step) % side for step in range(min(length, 1000))]

    def _edge(self, faults: Vector, axis: int, point: Sequence[int]) -> str:
        """What marks an edge: nothing, its value, its Paulis, or `*` where there is no choice."""
        if axis >= self._torus.dimension:
            return ""
        edge = self._torus.edge(axis, point[: self._torus.dimension])
        if isinstance(self._code, PauliTorus):
            return "".join(name for i, name in enumerate(PAULIS) if 3 * edge + i in faults)
        if edge not in faults:
            return ""
        return str(faults[edge]) if self._code.modulus > 2 else "*"

    def block(self, faults: Vector, lit: Vector, t: int) -> Block:
        """The lines of one time slice, with the coordinates above and to the left."""
        torus, margin = self._torus, len(str(max(self.ys))) + 1
        every = -(-(len(str(max(self.xs))) + 1) // self.cell)
        lines = [" " * margin + "".join(f"{x:<{every * self.cell}}" for x in self.xs[::every])]
        for y in self.ys:
            row = f"{y if torus.dimension > 1 else '':>{margin - 1}} "
            below = " " * margin
            for x in self.xs:
                site = torus.site((x, y, t)[: torus.dimension])
                across, down, onward = (self._edge(faults, axis, (x, y, t)) for axis in range(3))
                mark = "." if site not in lit else str(lit[site]) if torus.modulus > 2 else "@"
                line = across.replace("*", "").center(self.cell - len(mark), "-" if across else " ")
                row += mark + line
                inside = "^" + onward.replace("*", "") if onward else ""
                inside = "@" if torus.num_checks + site in lit else inside
                down = down.replace("*", "|").ljust(self._digits)
                below += down + inside.center(self.cell - len(down))
            lines += [row, below]
        return lines if torus.dimension > 1 else lines[:-1]


def _torus_blocks(
    code: Torus | PauliTorus, panels: Sequence[Panel], width: int
) -> list[list[Block]]:
    """Groups of blocks, each group to start a new line. There are none if they cannot fit."""
    grid = _Grid(code, panels)
    if len(grid.xs) * grid.cell > width or len(grid.ys) > MAX_LINES or len(grid.times) > MAX_LINES:
        return []
    if not isinstance(code, Torus) or code.dimension < 3:
        return [[[title, *grid.block(faults, lit, 0)] for title, faults, lit in panels]]
    return [
        [[f"{title}, t={t}", *grid.block(faults, lit, t)] for t in grid.times]
        for title, faults, lit in panels
    ]


def _surface_block(code: SurfaceCode, faults: Vector, lit: Vector) -> Block:
    """Qubits as `.` or `x`, with a rotated code's checks between them."""
    zoom = 2 if (code.check_points % 1).any() else 1
    cells = {}
    for points, marked, marks in (
        (code.fault_points, faults, ".x"),
        (code.check_points, lit, " @"),
    ):
        for number, (x, y) in enumerate((zoom * points).astype(int).tolist()):
            cells[x, y] = marks[number in marked]
    low, size = 1 - zoom, int(zoom * code.fault_points.max()) + zoom
    return [" ".join(cells.get((x, y), " ") for x in range(low, size)) for y in range(low, size)]


def _flowed(blocks: Sequence[Block], width: int) -> Iterator[str]:
    """Blocks of one height side by side, in as many rows as the width needs."""
    size = max(len(line) for block in blocks for line in block) + _GAP
    across = max(1, (width + _GAP) // size)
    for start in range(0, len(blocks), across):
        for parts in zip(*blocks[start : start + across], strict=True):
            yield "".join(part.ljust(size) for part in parts).rstrip()
        yield ""


def lattice_text(
    code: Code, error: Mapping[int, int], decoding: Decoding, width: int
) -> str | None:
    """The error, the correction and the residue on the lattice, in plain ASCII.

    Args:
        code: The code.
        error: A mapping from fault to value.
        decoding: What the decoder answered.
        width: The most characters in a line.

    Returns:
        The text, or None if it does not fit or the code has no lattice.

    Example:
        >>> from qradius.codes import toric
        >>> lattice_text(toric(4), {0: 1}, Decoding(correction={0: 1}), 80).split()[:2]
        ['error', 'correction']
    """
    panels: list[Panel] = [("error", dict(error), code.syndrome(error))]
    if decoding.correction is not None and (decoding.correction or panels[0][2]):
        rest = residue(code, error, decoding.correction)
        panels.append(("correction", decoding.correction, code.syndrome(decoding.correction)))
        if rest:
            panels.append(("residue", rest, code.syndrome(rest)))
    key = ["@ lit check" if code.modulus == 2 else "numbers are charges and values"]
    if isinstance(code, Torus | PauliTorus):
        groups = _torus_blocks(code, panels, width)
        if isinstance(code, Torus) and code.dimension == 3:
            key.append("^ fault to the next t")
    elif isinstance(code, SurfaceCode) and code.num_faults < MAX_LINES**2:
        groups = [[[title, *_surface_block(code, faults, lit)] for title, faults, lit in panels]]
        key.append("x flipped qubit")
    else:
        return None
    lines = [line for group in groups for line in _flowed(group, width)]
    while lines and not lines[-1]:
        lines.pop()
    lines.append(f"({', '.join(key)})")
    fits = groups and len(lines) <= MAX_LINES and max(map(len, lines)) <= width
    return "\n".join(lines) if fits else None
