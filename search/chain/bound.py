"""A checked bound on the lightest failure at one size, and a failure to set against it."""

from dataclasses import dataclass

from ...codes import Torus, Vector
from ...codes.code import vector
from ...decoders import Decoder
from ...decoders.outcome import Outcome, replay
from ...proofs.chain import check_chain
from ...proofs.chain.evidence import Integers
from ...proofs.chain.relations import relations_of
from ...proofs.errors import Rejected
from ...runtime.errors import InternalError
from .tables import find_tables
from .witness import Edges, Traceback

MAX_REPLAY_SIDE = 2**18
"""The reference lists every edge of its correction, which on a longer ring takes gigabytes."""


@dataclass(frozen=True)
class ChainResult:
    """Every error lighter than `bound` is corrected, as `check_chain` finds from `evidence`.
    `witness` is the lightest failure found, and has been replayed through the reference."""

    bound: int
    witness: Vector | None
    evidence: dict[str, Integers]


def _lightest_found(traceback: Traceback, code: Torus, bound: int) -> Edges:
    best = None
    for best in traceback.failures():
        if len(best) <= bound:
            break
    if best is not None and len(best) <= code.side // 2:
        return best
    # The two halves of a row have one syndrome and differ by a logical, so one of them fails.
    row = [(0, (x, 0)[: code.dimension]) for x in range(code.side)]
    left, right = frozenset(row[: code.side // 2]), frozenset(row[code.side // 2 :])
    return left if traceback.fails(left) else right


def chain_search(code: Torus, decoder: Decoder) -> ChainResult:
    """Bound the lightest failure at one size from both sides.

    Args:
        code: A ring or a torus whose side is a power of two.
        decoder: A decoder that offers a rule table.

    Returns:
        The bound, its tables and a failure.

    Raises:
        InputError: The decoder's table breaks a premise of the argument.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import Renormalisation
        >>> found = chain_search(toric(64), Renormalisation())
        >>> found.bound, len(found.witness)
        (6, 6)
    """
    table = decoder.rule_table(code)
    relations = relations_of(table)
    tables = find_tables(relations, code.side.bit_length() - 1)
    evidence = tables.evidence()
    try:
        bound = check_chain(table, code.side, evidence)
    except Rejected as error:
        raise InternalError(f"the chain engine's own tables were rejected: {error}") from error
    if code.side > MAX_REPLAY_SIDE:
        return ChainResult(bound, None, evidence)

    edges = _lightest_found(Traceback(table, relations, tables), code, bound)
    witness = vector(((code.edge(axis, tail), 1) for axis, tail in edges), 2)
    if replay(code, decoder, witness)[0] is Outcome.CORRECTED:
        raise InternalError(f"the reference of {decoder.spec} corrects the chain engine's witness.")
    if len(witness) < bound:
        raise InternalError(
            f"the chain engine's bound is {bound}, but an error of weight {len(witness)} fails."
        )
    return ChainResult(bound, witness, evidence)
