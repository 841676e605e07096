"""The exact radius of minimum-weight matching, by resource-constrained shortest paths.

A matcher fails only if its correction and the error make a logical cycle on which the error's side
is at least as heavy. So cost each edge at its weight, let each fault refund the weight of its own
edges, and find the cheapest logical cycle that uses at most t faults. While that is above 0, every
error of weight t is corrected. docs/matching.md has the proof, and `proofs.paths` checks it.

The bound, which `bound.PathBound` puts together:

1. `links` decomposes each fault into edge-like links, along the shortest paths of `routes`.
2. `joins` finds the few edges, if any, that connect the X and Z graphs, so they can be set aside.
3. `roots` picks nodes that every logical cycle must pass.
4. `potentials` runs Dijkstra's algorithm from those, with one layer for each unit of faults.

The errors that the bound leaves open:

5. `walks` lists the cycles that cost at most 0, and `incidence` the errors on each.
6. `guesses` draws the likeliest failures among them, for a witness and for the audit.
7. `candidates` decodes them all, to count the failures or to clear the weight.
8. `particles` samples the walks by sequential Monte Carlo. From such a sample `cost` predicts the
   time of step 7, and `sampling` estimates its count.

`probe` tests a user's promise to match exactly, and `weaknesses` says what loosened the bound.
"""
