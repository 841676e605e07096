"""The slow, obvious meaning of a circuit. Every back end is tested against it."""

from collections.abc import Callable, Sequence

from .circuit import Bit, Circuit, Int, Op


def evaluator(
    circuit: Circuit, outputs: Sequence[Bit | Int]
) -> Callable[[Sequence[int]], list[int]]:
    """Evaluate a circuit, slowly and plainly.

    Args:
        circuit: The circuit.
        outputs: The bits and integers that are wanted.

    Returns:
        A function from the inputs' values, in order of creation, to the outputs' values.

    Example:
        >>> circuit = Circuit()
        >>> a, n = circuit.bit(), circuit.integer(0, 9)
        >>> evaluator(circuit, [~a, n + 3])([1, 4])
        [0, 7]
    """
    steps = [(node, *circuit.nodes[node]) for node in circuit.cone(outputs)]

    def evaluate(inputs: Sequence[int]) -> list[int]:
        value = [0] * len(circuit.nodes)

        def bit(literal: int) -> int:
            return value[literal >> 1] ^ (literal & 1)

        for node, op, a, b, c in steps:
            if op == Op.AND:
                value[node] = bit(a) & bit(b)
            elif op == Op.XOR:
                value[node] = bit(a) ^ bit(b)
            elif op in (Op.BIT_INPUT, Op.INT_INPUT):
                value[node] = int(inputs[a])
            elif op == Op.LESS:
                value[node] = int(value[a] < value[b])
            elif op == Op.EQUAL:
                value[node] = int(value[a] == value[b])
            elif op == Op.CONSTANT:
                value[node] = a
            elif op == Op.ADD:
                value[node] = value[a] + value[b]
            elif op == Op.SUBTRACT:
                value[node] = value[a] - value[b]
            elif op == Op.SCALE:
                value[node] = value[a] * b
            elif op == Op.SELECT:
                value[node] = value[b] if bit(a) else value[c]
        return [bit(out.literal) if isinstance(out, Bit) else value[out.node] for out in outputs]

    return evaluate
