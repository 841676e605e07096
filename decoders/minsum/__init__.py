"""Flooded min-sum belief propagation in exact arithmetic, with ordered statistics (OSD-0).

Every prior is 1. With a normalisation factor a/b, the values of iteration i are whole multiples of
1/b^i, so they are held as integers and no rounding ever decides a tie.

- `decoder` has the options, and joins the three forms below.
- `reference` is the definition, in Python's integers.
- `schedule` has the Tanner graph, and bounds every value of each iteration.
- `model` is the same as a circuit, for SAT and SMT.
- `kernel` picks from those bounds the narrowest integers that cannot overflow, and runs
  `flooding` in machine words or `limbs` in several. `precision` says how many limbs are needed.
- `elimination` is the compiled OSD, which `bp` uses too.
"""

from .decoder import MinSum

__all__ = ["MinSum"]
