"""Both orderings, on graphs whose least fill is known."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.ordering import has_metis, minimum_fill, nested_dissection
from sparsebp.linalg.ordering.local_fill import eliminate_low_degrees
from sparsebp.linalg.ordering.quotient_graph import QuotientGraph
from sparsebp.linalg.ordering.remainder import Remainder
from sparsebp.linalg.ordering.subtrees import subtree_sizes

needs_metis = pytest.mark.skipif(not has_metis(), reason="pymetis is not installed")
both = pytest.mark.parametrize("ordering", [minimum_fill, pytest.param(nested_dissection, marks=needs_metis)])


def triangle(matrix):
    matrix = abs(sp.csc_array(matrix, dtype=float))
    lower = sp.csc_array(sp.tril(matrix + matrix.T + sp.diags_array(np.ones(matrix.shape[0]))))
    lower.sort_indices()
    return Sparse(lower.shape[0], lower.indptr.astype(np.int32), lower.indices.astype(np.int32), lower.data)


def analysed(lower, order):
    assert order.dtype == np.int32
    assert np.array_equal(np.sort(order), np.arange(lower.rows))
    return EliminationTree(lower, order)


def edges(size, one, other):
    return sp.coo_array((np.ones(len(one)), (one, other)), shape=(size, size))


def grid(side, dimensions):
    path = mesh = sp.diags_array(np.ones(side - 1), offsets=1)
    for _ in range(dimensions - 1):
        mesh = sp.kronsum(mesh, path)
    return mesh


def with_hubs(rng, size):
    """Degrees of every scale, and some repeated rows: stale variables, supervariables and moved lists."""
    count = int(size * rng.uniform(1, 5))
    graph = edges(
        size, (size * rng.random(count) ** rng.uniform(1, 8)).astype(int), rng.integers(size, size=count)
    )
    copies = np.r_[np.arange(size), rng.integers(size, size=size // 4)]
    return triangle(sp.csr_array(graph + graph.T + sp.identity(size))[copies][:, copies])


@both
@pytest.mark.parametrize("size", [1, 2, 7, 40, 300])
@pytest.mark.parametrize("density", [0, 0.01, 0.1, 1])
def test_the_order_is_a_permutation_and_repeats(ordering, size, density):
    lower = triangle(np.random.default_rng(size).random((size, size)) < density)
    order = ordering(lower)
    analysed(lower, order)
    assert np.array_equal(order, ordering(lower))


@both
def test_a_matrix_with_no_rows(ordering):
    lower = Sparse(0, np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0))
    assert ordering(lower).size == 0


@both
def test_a_tree_has_no_fill(ordering):
    rng, size = np.random.default_rng(0), 500
    names, children = rng.permutation(size), np.arange(1, size)
    lower = triangle(edges(size, names[children], names[rng.integers(children)]))
    assert analysed(lower, ordering(lower)).nonzeros == lower.nnz


@both
def test_dense_rows_come_last(ordering):
    """Reading their lists at each pivot would take 10¹¹ steps."""
    size, hubs = 200_000, 3
    lower = triangle(edges(size, np.repeat(np.arange(hubs), size), np.tile(np.arange(size), hubs)))
    assert analysed(lower, ordering(lower)).nonzeros == lower.nnz


def test_a_long_row_goes_early_once_its_neighbours_are_gone():
    """The centre of a star hangs on a cycle. Its updates are postponed, yet it must cause no fill."""
    leaves, cycle = np.arange(1, 200), np.arange(200, 1000)
    graph = edges(1000, np.r_[0 * leaves, 0, cycle], np.r_[leaves, 200, np.roll(cycle, 1)])
    lower = triangle(graph)
    assert analysed(lower, minimum_fill(lower)).nonzeros == lower.nnz + cycle.size - 3


def test_minimum_fill_beats_the_minimum_degree_of_superlu_on_a_mesh():
    lower = triangle(grid(14, 3))
    matrix = sp.csc_array((lower.data, lower.indices, lower.indptr))
    places = splu(sp.csc_array(matrix + matrix.T + 20 * sp.identity(lower.rows)), "MMD_AT_PLUS_A").perm_c
    by_degree = analysed(lower, np.argsort(places).astype(np.int32))
    assert analysed(lower, minimum_fill(lower)).flops < 0.9 * by_degree.flops


@needs_metis
def test_dissection_beats_minimum_fill_on_a_large_mesh():
    lower = triangle(grid(24, 3))
    assert analysed(lower, nested_dissection(lower)).flops < 0.8 * analysed(lower, minimum_fill(lower)).flops


@pytest.mark.parametrize("share", [0, 0.1, 0.9, 1])
def test_marked_unknowns_come_last(share):
    rng = np.random.default_rng(1)
    lower = with_hubs(rng, 400)
    last = rng.random(lower.rows) < share
    order = minimum_fill(lower, last)
    analysed(lower, order)
    assert np.array_equal(last[order], np.sort(last))


@pytest.mark.parametrize("seed", range(24))
def test_the_remainder_is_the_graph_of_the_schur_complement(seed):
    rng = np.random.default_rng(seed)
    lower = with_hubs(rng, int(rng.integers(20, 400)))
    graph = QuotientGraph(lower)
    eliminate_low_degrees(graph, (2, 6, 15)[seed % 3])
    remainder = Remainder(graph)
    vertices = np.arange(remainder.weights.size, dtype=np.int32)
    order, vertex_of = remainder.complete(vertices), np.repeat(vertices, remainder.weights)
    analysed(lower, order)

    pattern = sp.csc_array((lower.data, lower.indices, lower.indptr)).toarray() != 0
    pattern = (pattern | pattern.T)[order][:, order]
    for _ in range(lower.rows - vertex_of.size):
        pattern = pattern[1:, 1:] | np.outer(pattern[0, 1:], pattern[0, 1:])
    adjacent = np.eye(vertices.size, dtype=int)
    np.add.at(adjacent, (np.repeat(vertices, np.diff(remainder.indptr)), remainder.indices), 1)
    assert np.array_equal(adjacent[vertex_of][:, vertex_of], pattern)


def test_subtree_sizes_of_a_forest():
    assert subtree_sizes(np.array([2, 2, 4, 4, 6, 6], np.int32)).tolist() == [1, 1, 3, 1, 5, 1]
