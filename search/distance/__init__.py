"""A code's distance, and its light logical operators. docs/distance.md has the argument.

`bounds` is the way in, and picks a method: `closed_form` for the trivial cases, `cycles` and
`geodesics` for graphs, `spanning` for a small null space, `solving` for SAT, and otherwise
`connected`. That is the connected-cluster method, a depth-first search that adds only faults which
touch a lit check, with the reductions of Cheng, Guo and Pan.

1. `problem` holds the matrices, and `reductions` makes smaller problems that bound it from below.
2. `levels` finds each problem's operators, directly or by lifting those of the next smaller one.
3. `roots` picks a search's first faults, `walks` cuts it into shards, and `kernel` runs it.
4. `tables` (syndromes of a few faults) and `splits` (faults that are sums of two) prune it.
5. `upper_bound` looks for a light operator meanwhile, with `information_sets`.

`enumerator` runs the same kernel to count all undetected errors of a weight. `logicals` hands light
operators to the searches for a decoder's failures.
"""
