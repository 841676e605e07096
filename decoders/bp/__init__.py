"""Min-sum belief propagation in small saturating integers, as hardware runs it.

`decoder` has the options, and `propagation` makes them concrete for one code. `reference` is the
definition, and `model` the same as a circuit. `kernel` runs two iterations on all syndromes in
`opening`, and passes those that are still open to `stream`. Both are built on `iteration`.
"""

from .decoder import BeliefPropagation

__all__ = ["BeliefPropagation"]
