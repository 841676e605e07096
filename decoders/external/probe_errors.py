"""The errors on which someone else's decoder is probed, for any purpose."""

import itertools
import random
from collections.abc import Iterator

from ...codes import Code, Vector


def probe_errors(code: Code, heaviest: int) -> Iterator[Vector]:
    """Random errors without end, of 1, 2, ..., `heaviest` draws of a fault, and then 1 again.

    Certificates store a hash of the answers to the first of these, so the faults must never
    change. They come from `Random.random`, whose numbers Python promises to keep.

    Example:
        >>> from qradius.codes import ring
        >>> list(itertools.islice(probe_errors(ring(9), 2), 3))
        [{7: 1}, {3: 1, 6: 1}, {2: 1}]
    """
    draw_fault, draw_value = random.Random(0).random, random.Random(1).randrange
    for weight in itertools.cycle(range(1, heaviest + 1)):
        faults = {int(draw_fault() * code.num_faults) for _ in range(weight)}
        yield {fault: draw_value(1, code.modulus) for fault in sorted(faults)}
