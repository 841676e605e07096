"""A decoder's model as a kernel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...logic import Circuit
from ...logic.sliced import Program, slice_rows, unslice_rows
from ..base import Decoder
from .kernels import Answers, BatchKernel, Kernel, SlicedKernel, Words
from .model import checked_model, input_wires


def lowered_kernel(code: Code, decoder: Decoder) -> Kernel:
    """The model as compiled bit-sliced code."""
    circuit = Circuit()
    syndrome = input_wires(circuit, code.modulus, code.num_checks)
    program = Program(circuit, checked_model(code, decoder, circuit, syndrome))
    return _Binary(program) if code.modulus == 2 else _Qudit(program)


class _Binary(SlicedKernel):
    def __init__(self, program: Program):
        self._program = program

    def decode(self, syndromes: Words, effort: int) -> tuple[Words, None]:
        return self._program(syndromes), None


class _Qudit(BatchKernel):
    def __init__(self, program: Program):
        self._program = program

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        inputs, outputs = self._program.input_widths, self._program.output_widths
        bits = np.repeat(syndromes, inputs, axis=1) >> _places(inputs) & 1
        result = unslice_rows(self._program(slice_rows(bits.astype(np.uint8))), len(syndromes))
        firsts = np.cumsum([0, *outputs[:-1]])
        return Answers(np.add.reduceat(result << _places(outputs), firsts, axis=1))


def _places(widths: Sequence[int]) -> NDArray[np.int16]:
    return np.array([place for width in widths for place in range(width)], np.int16)
