"""Both orderings, on graphs whose least fill is known."""

import numpy as np
import pytest
import scipy.sparse as sp

from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.ordering import minimum_fill, nested_dissection

both = pytest.mark.parametrize("ordering", [minimum_fill, nested_dissection])


def triangle(matrix):
    matrix = abs(sp.csc_array(matrix, dtype=float))
    lower = sp.csc_array(sp.tril(matrix + matrix.T + sp.diags_array(np.ones(matrix.shape[0]))))
    lower.sort_indices()
    return Sparse(lower.shape[0], lower.indptr.astype(np.int32), lower.indices.astype(np.int32), lower.data)


def analysed(lower, order):
    assert order.dtype == np.int32
    assert np.array_equal(np.sort(order), np.arange(lower.rows))
    return EliminationTree(lower, order)


@both
@pytest.mark.parametrize("size", [1, 2, 7, 40, 300])
@pytest.mark.parametrize("density", [0, 0.01, 0.1, 1])
def test_the_order_is_a_permutation_and_repeats(ordering, size, density):
    lower = triangle(np.random.default_rng(size).random((size, size)) < density)
    order = ordering(lower)
    analysed(lower, order)
    assert np.array_equal(order, ordering(lower))
