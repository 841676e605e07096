"""Stabiliser blowup followed by min-sum (du Crest, Mhalla and Savin)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from ...codes import Code, InputError
from ...logic import Bit, Circuit
from ..base import Reference, Symmetry, require_torus
from ..forms.kernels import SlicedKernel
from ..minsum.decoder import MessagePassing
from ..minsum.model import flipped_bits
from ..minsum.schedule import TannerGraph
from . import model, reference
from .patterns import Plaquette, plaquettes


@dataclass(frozen=True)
class Blowup(MessagePassing):
    """Stabiliser blowup, then min-sum, on toric:d.

    Plaquettes whose syndrome looks degenerate are replaced by a check with four spokes. The
    options are those of `MinSum`.
    """

    name = "blowup"

    def validate(self, code: Code) -> None:
        if require_torus(self, code).side < 3:
            raise InputError(f"{self.name} needs d of at least 3, but the code is {code.name}.")
        super().validate(code)

    def _scan(self, code: Code) -> list[Plaquette]:
        return plaquettes(require_torus(self, code))

    def reference(self, code: Code) -> Reference:
        graph, scan = TannerGraph.of(code), self._scan(code)
        return partial(reference.decode, graph, scan, self.options)

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Bit]) -> list[Bit]:
        scan = self._scan(code)
        present, _ = model.present_bits(circuit, scan, syndrome)
        graph = model.full_graph(TannerGraph.of(code), scan)
        lit = [*syndrome, *[circuit.false] * len(scan)]
        flipped = flipped_bits(circuit, graph, self.scale, self.iterations, lit, present)
        return model.on_edges(scan, flipped)

    def model_size(self, code: Code) -> float:
        return 4 * super().model_size(code)

    def kernel(self, code: Code) -> SlicedKernel | None:
        from .kernel import BlowupKernel

        try:
            return BlowupKernel(TannerGraph.of(code), self._scan(code), self.options)
        except OverflowError:
            return None

    def seconds_per_error(self, code: Code) -> float:
        return 2 * super().seconds_per_error(code)

    def symmetry(self, code: Code) -> Symmetry:
        """The patterns and min-sum commute with translations; only the scan has an origin.

        Where no pass finds two neighbouring plaquettes both free, every order blows up the same
        ones, so all translates of the error share one outcome. The kernel flags the rest.
        """
        return Symmetry(translations=True, conditional=True)
