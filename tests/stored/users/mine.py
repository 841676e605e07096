"""A decoder of each kind that users write. The files beside this one are about them."""

from dataclasses import dataclass

from qradius.decoders import MinSum, ModelDecoder


def majority(code):
    def decode(syndrome):
        correction = syndrome.cumsum() % 2
        return correction if 2 * correction.sum() < code.num_faults else 1 - correction

    return decode


@dataclass(frozen=True)
class Patient(MinSum):
    def reference(self, code):
        return MinSum(self.iterations).reference(code)


class Neighbours(ModelDecoder):
    def model(self, code, circuit, lit):
        effects = map(code.effect, range(code.num_faults))
        return [circuit.all(lit[check] for check in checks) for checks, _ in effects]
