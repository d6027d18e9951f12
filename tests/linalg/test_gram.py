import numpy as np
import pytest
import scipy.sparse as sp

from sparsebp.base.sparse import Sparse
from sparsebp.linalg.assembly import Assembly
from sparsebp.linalg.cholesky.backends import BACKENDS
from sparsebp.linalg.cholesky.hybrid import HybridFactor
from sparsebp.linalg.elimination import Elimination
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import LinearAlgebra, OutOfTime


@pytest.fixture(params=BACKENDS)
def algebra(request):
    """Every test here is a conformance test of both bindings."""
    module = pytest.importorskip(BACKENDS[request.param].module)
    if hasattr(module, "CholeskyFactor"):
        pytest.skip("scikit-sparse 0.5 is not supported")
    return LinearAlgebra(backend=BACKENDS[request.param])


def bare(matrix):
    matrix = sp.csc_array(matrix)
    return Sparse(matrix.shape[0], matrix.indptr, matrix.indices, matrix.data)


def random_matrix(rng, rows, columns, density):
    return (rng.random((rows, columns)) < density) * rng.normal(size=(rows, columns)) + np.eye(rows, columns)


def assert_solves(gram, A, d, rng, H=0):
    f, g = rng.normal(size=A.shape[1]), A @ rng.normal(size=A.shape[1])
    dx, du = gram.solve(f, g)
    np.testing.assert_allclose(A @ dx, g, atol=1e-9)
    np.testing.assert_allclose((np.diag(d) + H) @ dx - A.T @ du, f, atol=1e-7)


@pytest.mark.parametrize(("rows", "density", "supernodal"), [(30, 0.03, False), (200, 0.1, True)])
def test_new_values_reuse_the_analysis(algebra, rows, density, supernodal):
    rng = np.random.default_rng(0)
    matrix = bare(random_matrix(rng, rows, 2 * rows, density))
    algebra.factor = "cholmod"
    gram = Gram(matrix, algebra)
    assert gram.plan.symbolic.supernodal == supernodal
    for _ in range(3):
        matrix.data[:] *= rng.uniform(0.5, 2, matrix.nnz)
        d = 10 ** rng.uniform(-3, 3, 2 * rows)
        gram.factor(d)
        assert_solves(gram, sp.csc_array((matrix.data, matrix.indices, matrix.indptr)).toarray(), d, rng)
    assert (algebra.analyses, algebra.factorizations) == (1, 3)


@pytest.mark.parametrize(("rows", "columns", "density"), [(400, 900, 0.004), (330, 400, 1.0)])
@pytest.mark.parametrize("kept", [[], [3, 50]])
def test_the_assembled_matrix_with_listed_products_and_with_too_many_to_list(rows, columns, density, kept):
    rng = np.random.default_rng(5)
    A, d = random_matrix(rng, rows, columns, density), 10 ** rng.uniform(-3, 3, columns)
    g = np.where(np.isin(np.arange(columns), kept), 0, 1 / d)
    assembly = Assembly(bare(A), *bare(A).transpose(), None, np.array(kept, np.int32))
    assembly.list_places()
    assembly.load_hessian()
    assembly.fill(d, g)
    expected = np.block([[A * g @ A.T, A[:, kept]], [A[:, kept].T, -np.diag(d[kept])]])
    np.testing.assert_allclose(assembly.lower.as_scipy().toarray(), np.tril(expected), atol=1e-8)


@pytest.mark.parametrize("threads", [1, 3])
def test_products_with_lines_of_every_length(threads):
    rng = np.random.default_rng(7)
    A = (rng.random((130, 2100)) < rng.random(2100) ** 6) * rng.normal(size=(130, 2100))
    A[5], kept = 0, np.arange(0, 2100, 7, dtype=np.int32)
    elimination = Elimination(bare(A), *bare(A).transpose(), None, kept, threads)
    elimination.load_values()
    d, f, dx, g, du = 1 + rng.random(2100), *rng.normal(size=(2, 2100)), *rng.normal(size=(2, 130))
    inverse = elimination.load_diagonal(d)
    np.testing.assert_allclose(elimination.reduce(f, g), np.append(g - A @ (inverse * f), -f[kept]))
    expanded = np.where(inverse > 0, inverse * (f + A.T @ du), dx)
    np.testing.assert_allclose(elimination.expand(f, np.append(du, dx[kept])), expanded)
    left = np.append(g - A @ dx - 0.5 * du, (d * dx - A.T @ du - f)[kept])
    residual, size = elimination.residual(f, g, dx, du, 0.5)
    np.testing.assert_allclose([*residual, size], [*left, left @ left])


@pytest.mark.parametrize("rows", [10, 150])
def test_dependent_and_empty_rows(algebra, rows):
    rng = np.random.default_rng(1)
    A = random_matrix(rng, rows, 2 * rows, 0.2)
    A = np.vstack([A, A[:3].sum(axis=0), A[4], np.zeros(2 * rows)])
    gram, d = Gram(bare(A), algebra), np.ones(2 * rows)
    gram.factor(d)
    assert_solves(gram, A, d, rng)


def test_dense_columns_stay_out_of_the_product(algebra):
    rng = np.random.default_rng(2)
    A = np.hstack([np.eye(600), rng.normal(size=(600, 3))])
    gram, d = Gram(bare(A), algebra), 10 ** rng.uniform(-3, 3, 603)
    assert list(gram.plan.kept) == [600, 601, 602]
    assert gram.plan.symbolic.tree.nonzeros < 5 * 600
    gram.factor(d)
    assert_solves(gram, A, d, rng)


def test_a_hessian_joins_the_system(algebra):
    rng = np.random.default_rng(3)
    A, H = random_matrix(rng, 8, 20, 0.2), np.zeros((20, 20))
    root = rng.normal(size=(6, 6))
    H[3:9, 3:9] = root @ root.T
    gram, d = Gram(bare(A), algebra, bare(H)), np.ones(20)
    gram.factor(d)
    assert_solves(gram, A, d, rng, H)


def test_the_predicted_size_is_that_of_the_factor(algebra):
    A = np.abs(random_matrix(np.random.default_rng(4), 60, 90, 0.03))
    plan = Gram(bare(A), algebra).plan
    pattern = (A @ A.T != 0)[np.ix_(plan.factor.order, plan.factor.order)]
    for k in range(60):
        pattern[k:, k:] |= np.outer(pattern[k:, k], pattern[k, k:])
    counts = np.tril(pattern).sum(axis=0)
    assert (plan.symbolic.tree.nonzeros, plan.symbolic.tree.flops) == (counts.sum(), counts @ counts)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("dense_columns", "curved"), [(0, 0), (70, 0), (0, 300)])
def test_a_hybrid_factor_solves_the_same_system(algebra, monkeypatch, seed, dense_columns, curved):
    monkeypatch.setattr("sparsebp.linalg.plan._CONDENSED_MARGIN", np.inf)
    rng = np.random.default_rng(seed)
    A = random_matrix(rng, 700, 1100, 0.002)
    A[:90, :90] = rng.normal(size=(90, 90))
    A = np.hstack([A, rng.normal(size=(700, dense_columns))])
    H = np.zeros((A.shape[1],) * 2)
    root = random_matrix(rng, curved, curved, 0.01)
    H[100 : 100 + curved, 100 : 100 + curved] = root @ root.T
    gram = Gram(bare(A), algebra, bare(H) if curved else None)
    assert isinstance(gram.plan.factor, HybridFactor)
    analyses = algebra.analyses
    for _ in range(2):
        gram.factor(d := 10 ** rng.uniform(-2, 2, A.shape[1]))
        assert_solves(gram, A, d, rng, H)
    assert algebra.analyses == analyses


def test_no_factorization_starts_after_the_deadline(algebra):
    gram = Gram(bare(np.eye(2)), algebra)
    algebra.deadline = 0
    with pytest.raises(OutOfTime):
        gram.factor(np.ones(2))
    assert algebra.factorizations == 0


def test_a_few_dense_rows_among_sparse_ones(algebra):
    rng = np.random.default_rng(1)
    A = np.vstack(
        [random_matrix(rng, 60, 500, 0.02), rng.normal(size=(50, 500)) * (rng.random((50, 500)) < 0.8)]
    )
    A = np.hstack([A[rng.permutation(110)], np.eye(110)])
    algebra.factor = "cholmod"
    gram, d = Gram(bare(A), algebra), 10 ** rng.uniform(-2, 2, 610)
    gram.factor(d)
    lower = gram.plan.assembly.lower.as_scipy().toarray()
    np.testing.assert_allclose(lower, np.tril(A / d @ A.T), atol=1e-9)


def test_dense_rows_with_a_diagonal_of_both_signs():
    rng = np.random.default_rng(2)
    A, d = rng.normal(size=(50, 400)), rng.choice([-1, 1], 400) * 10 ** rng.uniform(-2, 2, 400)
    assembly = Assembly(bare(A), *bare(A).transpose(), None, np.zeros(0, np.int32))
    assembly.list_places()
    assembly.fill(d, 1 / d)
    np.testing.assert_allclose(assembly.lower.as_scipy().toarray(), np.tril(A / d @ A.T), atol=1e-9)
