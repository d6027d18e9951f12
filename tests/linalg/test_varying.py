import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import null_space

from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.varying import LowRank, VaryingGram


def bare(matrix):
    matrix = sp.csc_array(matrix)
    return Sparse(matrix.shape[0], matrix.indptr, matrix.indices, matrix.data)


def assert_solves(gram, A, W, delta, rng):
    f, g = rng.normal(size=A.shape[1]), rng.normal(size=A.shape[0])
    exact = np.linalg.solve(np.block([[W, -A.T], [A, delta * np.eye(len(A))]]), np.concatenate([f, g]))
    np.testing.assert_allclose(np.concatenate(gram.solve(f, g)), exact, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("backend", ["", "cvxopt"])
@pytest.mark.parametrize("size", [12, 90])
def test_the_inertia_tells_whether_the_reduced_hessian_is_positive(size, backend, monkeypatch):
    monkeypatch.setenv("SPARSEBP_BACKEND", backend)
    rng = np.random.default_rng(size)
    A = np.eye(size // 2, size) + np.eye(size // 2, size, 3) * rng.normal(size=size)
    # The later columns have only a diagonal entry, of either sign, and are eliminated.
    coupling = np.diag(rng.normal(size=size - 1) * (np.arange(size - 1) < size // 2), 1)
    W = np.diag(rng.normal(size=size)) + coupling + coupling.T
    Z = null_space(A)
    threshold = -np.linalg.eigvalsh(Z.T @ W @ Z)[0]
    gram = VaryingGram(LinearAlgebra())
    gram.load(bare(A), bare(W))
    assert not gram.factor(np.full(size, threshold - 0.01))
    assert gram.factor(np.full(size, threshold + 0.01))
    assert_solves(gram, A, W + (threshold + 0.01) * np.eye(size), 0.0, rng)


def test_a_dense_factor_is_condensed_and_keeps_the_inertia_test():
    rng = np.random.default_rng(5)
    A = np.eye(100, 900) + rng.normal(size=(100, 900)) * (rng.random((100, 900)) < 0.004)
    W = rng.normal(size=(900, 900)) * (rng.random((900, 900)) < 0.006)
    W += W.T
    Z = null_space(A)
    threshold = -np.linalg.eigvalsh(Z.T @ W @ Z)[0]
    gram = VaryingGram(LinearAlgebra(factor="cholmod"))
    gram.load(bare(A), bare(W))
    assert gram._gram.plan.condensed and gram._gram.plan.symbolic.supernodal
    assert not gram.factor(np.full(900, threshold - 0.01))
    assert gram.factor(np.full(900, threshold + 0.01))
    assert_solves(gram, A, W + (threshold + 0.01) * np.eye(900), 0.0, rng)


@pytest.mark.parametrize("delta", [0.0, 0.3])
def test_a_low_rank_term_stays_out_of_the_factor(delta):
    rng = np.random.default_rng(0)
    A, U, signs = rng.normal(size=(3, 8)), rng.normal(size=(8, 2)), np.array([1.0, -1.0])
    gram = VaryingGram(LinearAlgebra())
    gram.load(bare(A), LowRank(np.full(8, 20.0), U, signs))
    assert gram.factor(np.ones(8), delta)
    assert_solves(gram, A, 21 * np.eye(8) + U * signs @ U.T, delta, rng)
