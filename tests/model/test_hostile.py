"""Nothing from a user reaches a kernel unvalidated.

`make sanitize` runs these with the kernels instrumented.
"""

import dataclasses

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import NonlinearConstraint, approx_fprime

import sparsebp
from sparsebp import InputError, NonlinearProblem, Problem

N = 6
M = np.random.default_rng(0).normal(size=(N, N))
H = M @ M.T + np.eye(N)
A = np.array([[1.0, 1, 0, 0, 2, 0], [0, 1, -1, 0, 0, 3]])
SIDES = {"row_lower": [1, 2], "row_upper": [1, 2]}
BEST = np.linalg.solve(np.block([[H, A.T], [A, np.zeros((2, 2))]]), [*np.ones(N), 1, 2])[:N]


def nlp(hessian=lambda: H, jacobian=lambda: A, vector=lambda v: v):
    return NonlinearProblem(
        lambda x: x @ H @ x / 2 - x.sum(),
        np.zeros(N),
        gradient=lambda x: vector(H @ x - 1),
        constraints=lambda x: vector(A @ x),
        jacobian=lambda x: jacobian(),
        hessian=lambda x, weight, y: hessian() if weight == 1 else weight * H,
        **SIDES,
    )


def disguised(dense, rng):
    """The same matrix in any format: with duplicates, stored zeros, unsorted or 64-bit indices, strides."""
    rows, columns = dense.nonzero()
    extra = rng.integers(dense.shape[0], size=3), rng.integers(dense.shape[1], size=3)
    values = np.concatenate([dense[rows, columns] / 2] * 2 + [np.zeros(3)])
    rows, columns = np.concatenate((rows, rows, extra[0])), np.concatenate((columns, columns, extra[1]))
    order = np.lexsort((rng.random(values.size), columns))
    pointers = np.searchsorted(columns[order], np.arange(dense.shape[1] + 1))
    matrix = sp.csc_array((values[order], rows[order], pointers), shape=dense.shape)
    kind = rng.integers(5)
    if kind == 0:
        matrix.data, matrix.indices = np.repeat(matrix.data, 2)[::2], np.repeat(matrix.indices, 2)[::2]
    elif kind == 1:
        matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
        matrix.has_canonical_format = True
    elif kind == 2:
        return matrix.asformat(rng.choice(["coo", "csr", "lil", "dok", "bsr", "dia"]))
    elif kind == 3:
        return [dense.tolist(), dense.astype(">f8"), np.asfortranarray(dense), dense + 0j][rng.integers(4)]
    return matrix


def damaged(dense, rng):
    matrix = sp.csc_array(dense).asformat(rng.choice(["csc", "csr"]))
    kind = rng.integers(8)
    if kind < 2:
        matrix.indices[rng.integers(matrix.nnz)] = (-1, 10**6)[kind]
    elif kind == 2:
        matrix.indptr[1] = 10**6
    elif kind == 3:
        matrix.indptr = matrix.indptr[:-1]
    elif kind == 4:
        matrix.data = matrix.data[:-2]
    elif kind == 5:
        matrix.data = matrix.data + 1j
    elif kind == 6:
        matrix = matrix.tocoo()
        matrix.row[0] = 10**6
    else:
        return [dense[:, :-1], dense[None], "text", object()][rng.integers(4)]
    return matrix


@pytest.mark.parametrize("method", ["primal-dual", "stable", "newton"])
@pytest.mark.parametrize("seed", range(6))
def test_a_matrix_may_change_its_form_at_every_call(method, seed):
    rng = np.random.default_rng(seed)
    triangles = [H, np.tril(H), np.triu(H)]
    problem = nlp(
        lambda: disguised(triangles[rng.integers(3)], rng),
        lambda: disguised(A, rng),
        lambda v: np.repeat(v, 2)[::2],
    )
    assert sparsebp.solve(problem, method).x == pytest.approx(BEST, abs=1e-5)
    quadratic = Problem(-np.ones(N), disguised(A, rng), lower=None, Q=disguised(H, rng), **SIDES)
    quadratic.A = disguised(A, rng)
    assert sparsebp.solve(quadratic, method).x == pytest.approx(BEST, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_matrix_is_refused(seed):
    rng = np.random.default_rng(seed)
    edited = Problem(np.ones(N), A)
    edited.A = damaged(A, rng)
    for attempt in (
        lambda: sparsebp.solve(nlp(hessian=lambda: damaged(H, rng))),
        lambda: sparsebp.solve(nlp(jacobian=lambda: damaged(A, rng))),
        lambda: Problem(np.ones(N), Q=damaged(H, rng)),
        lambda: sparsebp.solve(edited),
    ):
        with pytest.raises(InputError):
            attempt()
    # As SciPy's own does.
    with pytest.raises((TypeError, ValueError)):
        sparsebp.linprog(np.ones(N), A_eq=damaged(A, rng), b_eq=[1, 2])


@pytest.mark.parametrize("spoil", [lambda v: v[:-1], lambda v: v + 1j, lambda v: None, lambda v: [v, v]])
def test_a_bad_vector_is_refused(spoil):
    with pytest.raises(InputError, match="the function"):
        sparsebp.solve(nlp(vector=spoil))


def test_a_callback_that_edits_the_model_does_not_reach_the_solve():
    problem = Problem(np.ones(N), A, **SIDES)
    expected = sparsebp.solve(problem).objective
    result = sparsebp.solve(problem, presolve=False, callback=lambda _: problem.A.indices.fill(10**6))
    assert result.objective == pytest.approx(expected)


def test_a_hessian_from_differences_on_columns_of_unlike_scale():
    scales = 10.0 ** np.linspace(-6, 4, 120)

    def gradient(x):
        return 2 * scales * (x - 1) + 1e-7 * np.cos(x.sum())

    found = sparsebp.minimize(
        lambda x: scales @ (x - 1) ** 2 + 1e-7 * np.sin(x.sum()),
        np.zeros(120),
        jac=gradient,
        hess=lambda x: approx_fprime(x, gradient),
    )
    assert found.success and np.abs(gradient(found.x)).max() < 1e-6


def test_a_triangle_beside_a_whole_hessian():
    disc = NonlinearConstraint(
        lambda x: x @ H @ x, -np.inf, 1, lambda x: 2 * H @ x, lambda x, v: 2 * v[0] * H
    )
    runs = [
        sparsebp.minimize(
            lambda x: x @ H @ x / 2 - 9 * x.sum(),
            np.zeros(N),
            jac=lambda x: H @ x - 9,
            hess=hess,
            constraints=disc,
        )
        for hess in (lambda x: H, lambda x: np.tril(H))
    ]
    assert runs[0].nit == runs[1].nit and runs[0].x == pytest.approx(runs[1].x, rel=1e-12)


def test_a_grossly_unsymmetric_hessian_gets_a_warning():
    result = sparsebp.solve(nlp(hessian=lambda: H + np.triu(H, 1) / 2 - np.tril(H, -1) / 2))
    assert result.status == "optimal" and "not symmetric" in result.warnings[0]


@pytest.mark.parametrize("rows", [[0], [0, 1, 1]])
def test_names_must_follow_a_change_of_size(rows):
    problem = Problem(np.ones(N), A, **SIDES)
    problem.A, problem.row_lower, problem.row_upper = (
        A[rows],
        problem.row_lower[rows],
        problem.row_upper[rows],
    )
    with pytest.raises(InputError, match=f"row_names has 2 entries, but {len(rows)}"):
        sparsebp.solve(problem)


@pytest.mark.parametrize("attribute", ["x0", "lower", "upper", "row_upper", "column_names"])
def test_an_edited_nlp_is_validated_again(attribute):
    problem = nlp()
    setattr(problem, attribute, getattr(problem, attribute)[:-1])
    with pytest.raises(InputError):
        sparsebp.solve(problem)


def test_an_edited_start_is_validated():
    problem = Problem(np.ones(N), A, **SIDES)
    with pytest.raises(InputError, match="2 values for 6 names"):
        sparsebp.solve(problem, start=dataclasses.replace(sparsebp.solve(problem), x=np.ones(2)))


def test_the_relaxation_of_integers_is_in_the_result():
    assert "1 integer column is" in sparsebp.solve(Problem([1.0], integer=True)).warnings[0]


def test_switches_for_crossover_and_log(capsys):
    assert sparsebp.solve(Problem([1.0]), crossover=True, log=True).basis is not None
    assert "Model:" in capsys.readouterr().out
    assert sparsebp.solve(Problem([1.0]), crossover=False, log=False).basis is None
    assert not capsys.readouterr().out
