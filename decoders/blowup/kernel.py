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
        with_middles = self._lit(len(syndromes))
        with_middles[:, : syndromes.shape[1]] = syndromes  # the middle checks stay dark
        flipped, unmet = self._minsum.decode(with_middles, effort, self._scan(syndromes))
        return self._on_edges(flipped), unmet

    def asymmetric(self, syndromes: Words) -> Words:
        return self._scan(syndromes)[:, -1].copy()
