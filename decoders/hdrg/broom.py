"""Clustering on squares that double, in which every cluster is swept into a corner of its box."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from ...codes import Code, Torus, Vector, is_prime, vector
from ..base import Decoder, Decoding, Reference, Stage, Symmetry, require_torus
from ..forms.kernels import BatchKernel
from .geometry import levels_on, route
from .reference import partition


@dataclass(frozen=True)
class Broom(Decoder):
    """Clustering on Bravyi and Haah's schedule that sweeps charged clusters too, on toric:d.

    Example:
        >>> from qradius import radius
        >>> radius("toric:4", Broom()).lower
        1
    """

    name = "hdrg.broom"

    def validate(self, code: Code) -> None:
        require_torus(self, code, binary=False)

    def reference(self, code: Code) -> Reference:
        return partial(_decode, require_torus(self, code, binary=False))

    def kernel(self, code: Code) -> BatchKernel:
        from .broom_kernel import BroomKernel

        return BroomKernel(require_torus(self, code, binary=False))

    def seconds_per_error(self, code: Code) -> float:
        return 5e-7 + 1e-9 * code.num_checks

    def symmetry(self, code: Code) -> Symmetry:
        """Scaling an error scales every charge and leaves the same sites lit."""
        return Symmetry(scaling=is_prime(code.modulus))


def _arc_start(coordinates: Iterable[int], side: int) -> int:
    """Where the shortest arc that covers the coordinates starts; of several, the lowest."""
    taken = sorted(set(coordinates))
    return min(taken, key=lambda start: max((x - start) % side for x in taken))


def _decode(code: Torus, syndrome: Vector) -> Decoding:
    charges, correction, stages = dict(syndrome), Vector(), list[Stage]()
    for number, level in enumerate(levels_on(code, "original"), 1):
        if not charges:
            break
        clusters = tuple(tuple(sorted(c.sites)) for c in partition(code, level, charges))
        moved, edges = [], list(correction.items())
        for sites in clusters:
            points = [code.point(site) for site in sites]
            left, top = (_arc_start(axis, code.side) for axis in zip(*points, strict=True))
            corner = code.site((left, top))
            for site, (x, y) in zip(sites, points, strict=True):
                path = route(code, corner, (x - left) % code.side, (y - top) % code.side)
                edges += [(edge, charges[site]) for edge, _ in path]
                moved.append((corner, charges[site]))
        charges, correction = vector(moved, code.modulus), vector(edges, code.modulus)
        stages.append(Stage(f"level {number} {level}", correction, clusters))
    return Decoding(correction, stages=tuple(stages))
