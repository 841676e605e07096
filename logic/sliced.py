"""Bit-sliced evaluation: each gate acts on 512 inputs in one vector instruction.

The gates become a table that one compiled loop runs, so a new circuit needs no compilation.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .blast import blast
from .circuit import Bit, Circuit, Int, Op
from .jit import compiled
from .simd import Scratch, aligned_zeros, bit_and, bit_xor, load8, splat, store

Words = NDArray[np.uint64]

LANES = 512
"""The bits of a cache line, and of the widest vector registers."""


class Program:
    """A circuit made ready to run on arrays of shape (blocks, bits, 8).

    An integer takes one row per bit, lowest first; `input_widths` and `output_widths` say how
    many rows each value has. Inputs must lie within their bounds. Each call overwrites the
    array that the last one returned.
    """

    def __init__(self, circuit: Circuit, outputs: Sequence[Bit | Int]):
        blasted = blast(circuit, outputs)
        self.input_widths = [len(word.bits) for word in blasted.inputs]
        self.output_widths = [len(word.bits) for word in blasted.outputs]
        results = [bit for word in blasted.outputs for bit in word.bits]
        nodes = blasted.gates.nodes
        gates = [node for node in blasted.cone(results) if nodes[node][0] in (Op.AND, Op.XOR)]

        # Reusing a register after its last reader keeps the working set in the cache.
        last_reader = {operand >> 1: node for node in gates for operand in nodes[node][1:3]}
        last_reader.update({bit >> 1: -1 for bit in results})
        register = {node: place for place, node in enumerate([0, *blasted.gates.inputs])}
        size = len(register)
        free: list[int] = []
        table = []
        for node in gates:
            op, a, b, _ = nodes[node]
            free += [register[x >> 1] for x in (a, b) if last_reader[x >> 1] == node]
            register[node] = free.pop() if free else size
            size = max(size, register[node] + 1)
            table.append(
                (
                    2 * register[node] + (op == Op.XOR),
                    2 * register[a >> 1] + (a & 1),
                    2 * register[b >> 1] + (b & 1),
                )
            )
        self._table = np.array(table, np.uint32).reshape(-1, 3)
        self._outputs = np.array([2 * register[x >> 1] + (x & 1) for x in results], np.uint32)
        self._registers = aligned_zeros((size, 8), np.uint64)
        self._results = Scratch(len(results))

    def __call__(self, inputs: Words) -> Words:
        if inputs.shape[1:] != (sum(self.input_widths), 8):
            raise ValueError(f"expected {sum(self.input_widths)} input rows, got {inputs.shape}")
        outputs = self._results(len(inputs))
        _run(self._table, self._outputs, self._registers, np.ascontiguousarray(inputs), outputs)
        return outputs


@compiled
def _run(
    table: NDArray[np.uint32],
    results: NDArray[np.uint32],
    registers: Words,
    inputs: Words,
    outputs: Words,
) -> None:
    zero = load8(registers, 0)
    height = inputs.shape[1]
    for block in range(len(inputs)):
        for row in range(height):
            store(registers, 1 + row, load8(inputs, block * height + row))
        for gate in range(len(table)):
            out, left, right = np.int64(table[gate, 0]), table[gate, 1], table[gate, 2]
            a, b = load8(registers, left >> 1), load8(registers, right >> 1)
            if out & 1:  # the operands of an XOR gate are never negated
                store(registers, out >> 1, bit_xor(a, b))
            else:
                a = bit_xor(a, splat(zero, -np.int64(left & 1)))
                b = bit_xor(b, splat(zero, -np.int64(right & 1)))
                store(registers, out >> 1, bit_and(a, b))
        for row in range(len(results)):
            value = load8(registers, results[row] >> 1)
            negation = splat(zero, -np.int64(results[row] & 1))
            store(outputs, block * len(results) + row, bit_xor(value, negation))


def slice_rows(bits: NDArray[np.uint8]) -> Words:
    """From one vector of bits per row to the sliced layout, padded with zero vectors."""
    padded = np.zeros((-(-len(bits) // LANES) * LANES, bits.shape[1]), np.uint8)
    padded[: len(bits)] = bits
    lanes = padded.reshape(len(padded) // LANES, LANES, bits.shape[1]).transpose(0, 2, 1)
    return np.ascontiguousarray(np.packbits(lanes, axis=2, bitorder="little")).view(np.uint64)


def unslice_rows(words: Words, count: int) -> NDArray[np.uint8]:
    """The first `count` vectors of the sliced layout, one per row."""
    lanes = np.unpackbits(words.view(np.uint8), axis=2, bitorder="little")
    return lanes.transpose(0, 2, 1).reshape(len(words) * LANES, words.shape[1])[:count]


def unslice_mask(mask: Words, count: int) -> NDArray[np.bool_]:
    """The first `count` flags of a mask of shape (blocks, 8)."""
    return np.unpackbits(mask.view(np.uint8), count=count, bitorder="little").view(np.bool_)
