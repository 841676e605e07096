"""Searching one error of each orbit. docs/symmetry.md says which maps are used, and why.

`group` chooses the maps that a decoder allows on a code. They are a torus's own, in `lattice`, or
automorphisms that are found in the matrices and tabulated in `permutations`. `supports` lists the
first support of each orbit, and `canonical` finds the least image of a given one.
"""
