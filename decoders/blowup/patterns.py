"""Where stabiliser blowup acts: section 4.2 of du Crest, Mhalla and Savin, as data."""

from typing import NamedTuple

from ...codes import Torus

# Figure 9. The plaquette has the corners c1, c2, c3, c4, and is named after c1.
_NEIGHBOURHOOD = (
    (7, 8, 9, 10),
    (6, 1, 2, 11),
    (5, 4, 3, 12),
    (16, 15, 14, 13),
)
_OFFSETS = {
    number: (x - 1, y - 1) for y, row in enumerate(_NEIGHBOURHOOD) for x, number in enumerate(row)
}


class Pattern(NamedTuple):
    """Checks that must be lit, checks that must not, and checks of which an even number are."""

    lit: tuple[int, ...]
    dark: tuple[int, ...] = ()
    even: tuple[int, ...] = ()


PASSES = (
    (
        Pattern((1, 2, 3, 4)),
        Pattern((2, 4), (1, 3), (9, 11, 5, 15)),
        Pattern((1, 3), (2, 4), (6, 8, 12, 14)),
    ),
    (Pattern((2, 4), (1, 3)), Pattern((1, 3), (2, 4))),
    (
        Pattern((1, 12), (2, 11, 4, 3)),
        Pattern((11, 4), (1, 2, 3, 12)),
        Pattern((1, 14), (2, 4, 3, 15)),
        Pattern((2, 15), (1, 4, 3, 14)),
    ),
)


class Plaquette(NamedTuple):
    """A face of the torus, with the checks, edges and faces around it."""

    number: int
    checks: dict[int, int]
    """The check index of each of c1 to c16."""
    sides: tuple[int, int, int, int]
    """The edges c1-c2, c2-c3, c3-c4 and c4-c1."""
    neighbours: tuple[int, ...]
    """The plaquettes that share an edge with it."""


def plaquettes(code: Torus) -> list[Plaquette]:
    """Every plaquette, in the order of the scan: by x, then by y."""
    return [
        Plaquette(
            code.site((x, y)),
            {number: code.site((x + dx, y + dy)) for number, (dx, dy) in _OFFSETS.items()},
            (
                code.edge(0, (x, y)),
                code.edge(1, (x + 1, y)),
                code.edge(0, (x, y + 1)),
                code.edge(1, (x, y)),
            ),
            tuple(code.site(p) for p in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1))),
        )
        for x in range(code.side)
        for y in range(code.side)
    ]
