"""The blowup's logic runs as a lowered circuit, around the min-sum kernel."""

from collections.abc import Sequence

from ...logic import Circuit
from ...logic.simd import Scratch
from ...logic.sliced import Program
from ..forms.kernels import SlicedKernel, Words
from ..minsum.kernel import MinSumKernel
from ..minsum.schedule import MinSumOptions, TannerGraph
from . import model
from .patterns import Plaquette


class BlowupKernel(SlicedKernel):
    """Min-sum on the graph of every blowup, of which each lane uses its own part."""

    def __init__(self, graph: TannerGraph, scan: Sequence[Plaquette], options: MinSumOptions):
        full = model.full_graph(graph, scan)
        self._minsum = MinSumKernel(full, options)
        self.efforts, self.event = self._minsum.efforts, self._minsum.event
        self._lit = Scratch(len(full.rows))

        circuit = Circuit()
        present, contested = model.present_bits(circuit, scan, [circuit.bit() for _ in graph.rows])
        self._scan = Program(circuit, [*present, contested])

        circuit = Circuit()
        flipped = [circuit.bit() for _ in range(full.num_bits)]
        self._on_edges = Program(circuit, model.on_edges(scan, flipped))

    def decode(self, syndromes: Words, effort: int) -> tuple[Words, Words | None]:
        lit, present = self._with_middles(syndromes), self._scan(syndromes)
        flipped, unmet = self._minsum.decode(lit, effort, present)
        return self._on_edges(flipped), unmet

    def asymmetric(self, syndromes: Words) -> Words:
        present = self._scan(syndromes)
        contested = present[:, -1].copy()
        if self.event:  # OSD breaks ties by index
            contested |= self._minsum.unmet(self._with_middles(syndromes), present)
        return contested

    def _with_middles(self, syndromes: Words) -> Words:
        lit = self._lit(len(syndromes))
        lit[:, : syndromes.shape[1]] = syndromes  # the middle checks stay dark
        return lit
