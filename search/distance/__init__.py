"""A code's own distance, and its light logical operators. docs/distance.md has the argument.

`narrowing` chooses among the methods: `evident`, `cycles` with `geodesics`, `spanning`, `solving`
and `connected`. The last stacks `reductions` of a `problem` into `levels`, which run `walks` of the
`kernel`, pruned by `tables`, `splits` and `orbits`, while `scouting` looks for an upper bound.
`halves` and `logicals` serve the search for decoders' failures.
"""
