"""The bound on the radius of union-find. `proofs.unionfind` checks its potentials."""
