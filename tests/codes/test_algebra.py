from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from qradius.codes import InputError, algebra


def span(rows, q):
    return {tuple(np.array(c, int) @ rows % q) for c in product(range(q), repeat=len(rows))}


@pytest.mark.parametrize("q", [2, 3, 5])
def test_algebra_agrees_with_listing_every_vector(q):
    rng = np.random.default_rng(q)
    for _ in range(40):
        height, width = rng.integers(0, 5), rng.integers(1, 5)
        matrix = rng.integers(-q, q, (height, width)) * (rng.random((height, width)) < 0.6)
        reduced, pivots = algebra.row_reduce(csr_array(matrix), q)
        assert span(reduced, q) == span(matrix, q)
        assert len(span(matrix, q)) == q ** algebra.rank(matrix, q)
        assert (reduced[:, pivots] == np.eye(len(pivots))).all()
        kernel = {x for x in product(range(q), repeat=width) if not (matrix @ x % q).any()}
        basis = algebra.nullspace(matrix, q)
        assert span(basis, q) == kernel and len(kernel) == q ** len(basis)


@pytest.mark.parametrize("width", [63, 64, 65, 200])
def test_packed_elimination_equals_the_unpacked_one_across_words(width):
    rng = np.random.default_rng(width)
    for height, density in [(20, 0.02), (70, 0.05), (90, 0.5)]:
        matrix = rng.random((height, width)) < density
        packed, pivots = algebra.row_reduce(np.asfortranarray(matrix))
        plain, expected = algebra._reduce_residues(matrix.astype(np.int32), 2)
        assert pivots == expected and (packed == plain).all()


def test_the_largest_prime_does_not_overflow():
    q = 32749
    matrix = np.random.default_rng(0).integers(q - 50, q, (6, 9))
    basis = algebra.nullspace(matrix, q)
    assert len(basis) == 3 and not (matrix @ basis.T % q).any()


def test_rings_and_huge_matrices_are_refused():
    with pytest.raises(InputError, match="prime"):
        algebra.rank([[2]], 4)
    with pytest.raises(InputError, match="too large"):
        algebra.rank(csr_array((10**5, 10**5)))
