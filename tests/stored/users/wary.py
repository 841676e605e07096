"""A decoder that postselects."""

from qradius.decoders import DISCARD


def detect(code):
    return lambda syndrome: DISCARD if syndrome.any() else [0] * code.num_faults


def one_fault(code):
    def decode(syndrome):
        flips = syndrome.cumsum() % 2
        flips = flips if 2 * flips.sum() < len(flips) else 1 - flips
        return flips if flips.sum() <= 1 else DISCARD

    return decode
