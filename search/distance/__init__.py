"""A code's distance, and its light logical operators. docs/distance.md has a worked example.

`bounds` is the way in. It picks a `method`: `closed_form` for the trivial cases, `cycles` and
`geodesics` for graphlike codes, `spanning` for a small null space, `solving` for SAT, and otherwise
`connected`. That is the connected-cluster method, with the reductions of Cheng, Guo and Pan: a
depth-first search over sets of faults, which adds only faults that touch a lit check.

1. `problem` holds the matrices, and `reductions` makes smaller problems that bound it from below.
2. `levels` finds each problem's operators, directly or by lifting those of the next smaller one.
3. `roots` picks a search's first faults, `walks` cuts it into shards, and `kernel` runs it.
4. `tables` (syndromes of a few faults) and `splits` (faults that are sums of two) prune it.
5. Between weights, `upper_bound` looks for a light operator with `information_sets`.

`enumerator` runs the same kernel to count all undetected errors of a weight. `logicals` hands light
operators to the searches for a decoder's failures.
"""
