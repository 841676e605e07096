"""A renormalisation decoder's radius at any size, by dynamic programming over its levels.

Call a part of an error a segment if the first k levels turn it into two lit sites. A segment of
level k + 1 is a chain of segments of level k, whose inner ends the decoder pairs with each other.
So its least weight is bounded by a shortest path, and that of a failure by a shortest closed chain.
The lattice is periodic, so the paths are found in a small window, whatever the size.

- `tables` finds those bounds level by level, with Dijkstra's algorithm. Longer segments get a bound
  that is linear in their length, from Bellman-Ford on one block.
- `witness` traces shortest chains back into an error that really fails.
- `bound` runs both for one size, and has `proofs.chain` check the tables.
- `audit` picks the errors on which the bound is then tested against the real decoder.
- `induction` finds a level whose bounds are a multiple of an earlier one's, which covers all sizes.
"""

from .bound import ChainResult, chain_search
from .induction import find_induction

__all__ = ["ChainResult", "chain_search", "find_induction"]
