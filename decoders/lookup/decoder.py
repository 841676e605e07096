"""An exact minimum-weight decoder for small codes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from ...codes import Code, InputError, Vector, vector
from ...codes.algebra import can_reduce, row_reduce
from ..base import Decoder, Decoding, Reference
from ..forms.kernels import BatchKernel

MAX_FAULTS = 2000
"""The table is filled by trying every fault on every syndrome, so the time grows with this."""

MAX_TABLE = 2**26
"""The table has a byte for each syndrome, and every worker holds one."""


@dataclass(frozen=True)
class Lookup(Decoder):
    """A lightest error with the syndrome, exactly, for small codes. Priors are ignored.

    Of several it returns the first, comparing their (index, value) pairs in order. With at most
    2^26 syndromes it uses a table; otherwise it searches, which is quick for light errors only.

    Example:
        >>> from qradius import radius
        >>> radius("hamming:3", Lookup()).lower
        1
    """

    name = "lookup"

    def validate(self, code: Code) -> None:
        if code.num_faults > MAX_FAULTS:
            raise InputError(
                f"lookup is for codes of at most {MAX_FAULTS} faults, but {code.name} has "
                f"{code.num_faults:,}. On a graphlike code, pymatching is exact too."
            )

    def reference(self, code: Code) -> Reference:
        effects = [code.effect(fault)[0] for fault in range(code.num_faults)]
        reach = max(map(len, effects))
        touching = code.faults_by_check()

        def explanations(syndrome: Vector, budget: int, chosen: Vector) -> Iterator[Vector]:
            """Any error with this syndrome has a fault on its first lit check."""
            if not syndrome:
                yield dict(sorted(chosen.items()))
            elif len(syndrome) <= budget * reach:
                for fault in (f for f in touching[min(syndrome)] if f not in chosen):
                    for value in range(1, code.modulus):
                        undone = [(check, -value * x) for check, x in effects[fault].items()]
                        rest = vector([*syndrome.items(), *undone], code.modulus)
                        yield from explanations(rest, budget - 1, chosen | {fault: value})

        def decode(syndrome: Vector) -> Decoding:
            found = (list(explanations(syndrome, weight, {})) for weight in count())
            return Decoding(min(next(filter(None, found)), key=lambda e: list(e.items())))

        return decode

    def kernel(self, code: Code) -> BatchKernel | None:
        from .kernel import LookupKernel

        rows = _indexing_checks(code)
        return None if rows is None else LookupKernel(code, rows)

    def seconds_per_error(self, code: Code) -> float:
        return 1e-3 if _indexing_checks(code) is None else 1e-8 * code.num_faults


@lru_cache(maxsize=1)  # planning asks for an estimate at every weight
def _indexing_checks(code: Code) -> list[int] | None:
    """Checks that determine the whole syndrome, if they index a table of bearable size."""
    rows = list(range(code.num_checks))
    if can_reduce(code.num_faults, code.num_checks, code.modulus):
        rows = row_reduce(code.checks.T.tocsr(), code.modulus)[1]
    return rows if code.modulus ** len(rows) <= MAX_TABLE else None
