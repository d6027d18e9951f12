"""Every kind of factor, on the same matrices, against a dense solve."""

import numpy as np
import pytest
import scipy.sparse as sp

from sparsebp.base.sparse import Sparse
from sparsebp.base.threads import single_threaded
from sparsebp.linalg import symbolic
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.cholesky.panels import Panels
from sparsebp.linalg.cholesky.supernodal import SupernodalFactor
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.symbolic import SymbolicAnalysis


def pattern(kind, rng):
    if kind == "random":
        return sp.random_array((700, 700), density=0.005, random_state=rng)
    if kind == "band":
        return sp.diags_array([rng.random(300 - k) for k in range(1, 7)], offsets=range(1, 7))
    if kind == "dense":
        return sp.coo_array(rng.random((530, 530)))
    if kind == "diagonal":
        return sp.coo_array((20, 20))
    blocks = sp.block_diag(
        [sp.random_array((n, n), density=0.3, random_state=rng) for n in (90, 1, 150, 5, 70, 120)]
    )
    if kind == "blocks":
        return blocks
    border = sp.random_array((60, blocks.shape[0]), density=0.1, random_state=rng)
    return sp.block_array([[blocks, None], [border, sp.coo_array((60, 60))]])


def dominant(kind, positive_share, seed=0):
    """A diagonally dominant matrix, whose pivots have the signs of its diagonal in any order."""
    rng = np.random.default_rng(seed)
    off = sp.triu(pattern(kind, rng) + pattern(kind, rng).T, 1).toarray()
    size, off = len(off), off + off.T
    positive = int(positive_share * size)
    matrix = off + np.diag((1 + off.sum(axis=0)) * np.where(np.arange(size) < positive, 1, -1))
    lower = sp.csc_array(np.tril(matrix))
    return matrix, Sparse(size, lower.indptr, lower.indices, lower.data), positive


@pytest.fixture
def eager_threads(monkeypatch):
    monkeypatch.setattr(symbolic, "_THREAD_SOLVE_WORK", 1)
    monkeypatch.setattr(symbolic, "_THREAD_FACTOR_WORK", 1)
    with single_threaded():
        yield


@pytest.mark.parametrize("kind", ["random", "band", "dense", "diagonal", "blocks", "bordered"])
@pytest.mark.parametrize("signs", ["definite", "quasi-definite", "unknown"])
@pytest.mark.parametrize(("factor", "threads"), [("auto", 1), ("auto", 3), ("cholmod", 1)])
def test_a_factor_solves_and_counts_its_pivots(eager_threads, kind, signs, factor, threads):
    matrix, lower, positive = dominant(kind, 1 if signs == "definite" else 0.4)
    algebra = LinearAlgebra(threads=threads, factor=factor)
    analysis = SymbolicAnalysis(lower, None if signs == "unknown" else positive, None, algebra)
    solver, rhs = analysis.factor(), np.sin(np.arange(lower.rows))
    for scale in (1, 3):
        lower.data[:] *= scale
        assert solver.factorize() and solver.positive_pivots() == positive
        np.testing.assert_allclose(scale * matrix @ solver.solve(rhs), rhs, atol=1e-11)
    analysis.count_factorization()
    share = algebra.who_factored()["cholmod_share"]
    assert share == 1 if factor == "cholmod" else (share > 0) == (signs == "definite" and algebra.flops > 4e5)


@pytest.mark.parametrize("kind", ["random", "bordered"])
def test_the_same_threads_give_the_same_bits(eager_threads, kind):
    _, lower, positive = dominant(kind, 0.4)
    solutions = set()
    for _ in range(10):
        solver = SymbolicAnalysis(lower, positive, None, LinearAlgebra(threads=2)).factor()
        assert solver.factorize()
        solutions.add(solver.solve(np.ones(lower.rows)).tobytes())
    assert len(solutions) == 1


@pytest.mark.parametrize("place", [0, -1])
@pytest.mark.parametrize(("factor", "known"), [(-1, True), (np.nan, True), (np.inf, False), (np.nan, False)])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_bad_pivot_is_refused_and_leaves_no_trace(eager_threads, place, factor, known, threads):
    matrix, lower, positive = dominant("random", 1 if factor == -1 and threads == 1 else 0.4)
    analysis = SymbolicAnalysis(lower, positive if known else None, None, LinearAlgebra(threads=threads))
    solver = analysis.factor()
    entry = lower.indptr[solver.order[place]]
    good = lower.data[entry]
    lower.data[entry] *= factor
    assert not solver.factorize()
    lower.data[entry] = good
    assert solver.factorize()
    np.testing.assert_allclose(matrix @ solver.solve(np.ones(lower.rows)), 1)


def test_every_subtree_is_a_run_of_panels():
    """Threads take such runs without waiting. Here two children meet different panels of one supernode."""
    filled = np.zeros((900, 900))
    for block, rows in ((range(200), range(400, 430)), (range(200, 400), range(800, 830))):
        filled[np.ix_([*block, *rows], block)] = 1
    filled[400:, 400:] = 1
    lower = sp.csc_array(np.tril(filled))
    lower = Sparse(900, lower.indptr, lower.indices, lower.data)
    tree = EliminationTree(lower, np.arange(900, dtype=np.int32))
    counts = np.diff(lower.indptr)
    parents = np.append(lower.indices[lower.indptr[:-2] + 1], np.int32(900))
    assert tree.nonzeros == counts.sum()
    above = Panels(lower, parents, counts).tree()[0]
    assert above.size > 6
    assert all((above[panel:parent] <= parent).all() for panel, parent in enumerate(above))


@pytest.mark.parametrize("width", [*range(1, 15), 119, 120, 121, 133])
def test_panels_of_every_width_with_gaps_in_their_updates(width):
    """Two supernodes update every second and every fifth unknown of a third, so that no tile is full."""
    rng, size = np.random.default_rng(width), 2 * width + 203
    filled = np.zeros((size, size), bool)
    for first, every in ((0, 2), (width, 5)):
        block = range(first, first + width)
        filled[np.ix_([*block, *range(2 * width, size, every)], block)] = True
    filled[2 * width :, 2 * width :] = True
    off = np.tril(filled, -1) * rng.uniform(0.1, 1, filled.shape)
    signs = rng.choice([-1.0, 1.0], size)
    matrix = off + off.T + np.diag(signs * size)
    lower = sp.csc_array(np.tril(matrix))
    lower = Sparse(size, lower.indptr, lower.indices, lower.data)
    parents = np.append(lower.indices[lower.indptr[:-2] + 1], np.int32(size))
    factor, rhs = SupernodalFactor(lower, parents, np.diff(lower.indptr), signs, 1), rng.normal(size=size)
    assert factor.factorize()
    np.testing.assert_allclose(matrix @ factor.solve(rhs), rhs, atol=1e-12)
