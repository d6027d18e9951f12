import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp import Problem
from sparsebp.model.problem import minimisation, rebuilt
from sparsebp.reductions.presolve import folding
from sparsebp.reductions.presolve.colouring import refine_colours
from sparsebp.reductions.presolve.folding import Classes, block_sums, fold
from sparsebp.solving.convex import postsolve

from ..vertex.models import assert_basic
from .oracle import errors, make_lp, solve

INF = np.inf
ROWS, COLUMNS = 5, 8


def planted(seed):
    """A shuffled LP whose classes have 2, 4 or 6 members. Each block has a pattern of its own."""
    rng = np.random.default_rng(seed)
    heights, widths = rng.choice([2, 4, 6], ROWS), rng.choice([2, 4, 6], COLUMNS)

    def block(height, width):
        common = np.gcd(height, width)
        cycles = sum(rng.normal() * np.roll(np.eye(common), shift, 0) for shift in rng.integers(6, size=2))
        return np.tile(cycles, (height // common, width // common)) * (rng.random() < 0.7)

    A = np.block([[block(height, width) for width in widths] for height in heights])
    middle = A @ rng.random(COLUMNS).repeat(widths)
    middle = middle[heights.cumsum() - 1].repeat(heights)
    below, above = (rng.choice([0, 0.5, INF], ROWS).repeat(heights) for _ in range(2))
    above[np.isinf(below)] = 0.25
    c, upper = rng.normal(size=COLUMNS).repeat(widths), (1 + rng.random(COLUMNS)).repeat(widths)
    i, j = rng.permutation(A.shape[0]), rng.permutation(A.shape[1])
    return Problem(c[j], A[i][:, j], (middle - below)[i], (middle + above)[i], 0, upper[j], offset=3)


def chain(length, last_cost=1.0):
    """x_k + x_(k+1) ≥ 1. Only their distance from the ends tells the columns apart."""
    A = sp.diags_array([1.0, 1.0], offsets=[0, 1], shape=(length - 1, length))
    c, ones = np.append(np.ones(length - 1), last_cost), np.ones(length)
    return make_lp(c, A, ones[1:], INF * ones[1:], 0 * ones, INF * ones)


def ring(size):
    return np.eye(size) + np.roll(np.eye(size), 1, 0)


def logged(problem, **options):
    lines = []
    result = sparsebp.solve(problem, log=lines.append, **options)
    return result, "\n".join(lines)


def plain_refinement(A, row_colours, column_colours):
    def refined(M, own, other):
        keys = [(own[k], *sorted((other[p], M[k, p]) for p in M[k].nonzero()[0])) for k in range(len(M))]
        return [list(dict.fromkeys(keys)).index(key) for key in keys]

    for _ in range(sum(A.shape)):
        row_colours = refined(A, row_colours, column_colours)
        column_colours = refined(A.T, column_colours, row_colours)
    return row_colours, column_colours


def test_the_classes_are_those_of_plain_colour_refinement():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(1, 40, 2)
        A = rng.choice([1.0, 1, 1, -1], (m, n)) * (rng.random((m, n)) < 1.5 / max(m, n))
        b, c = 1.0 * (rng.random(m) < 0.1), 1.0 * (rng.random(n) < 0.1)
        rows, columns = refine_colours(make_lp(c, A, b, b, c, c).A, (b,), (c,), m + n)
        assert (list(rows[0]), list(columns[0])) == plain_refinement(A, b, c)


@pytest.mark.parametrize("seed", range(12))
def test_an_optimum_unfolds_with_its_duals(seed):
    lp = minimisation(planted(seed))
    folded = fold(lp)
    assert folded.lp.A.rows <= ROWS and folded.lp.A.columns == COLUMNS and folded.lp.A.is_canonical()
    point = solve(folded.lp)
    x, y = folded.restore(*point)
    assert max(errors(lp, x, y)) < 1e-9
    assert lp.objective(x) == pytest.approx(folded.lp.objective(point[0]))
    # The mean of any optimum, such as a vertex, is an optimum.
    assert max(errors(folded.lp, *folded.carry(*solve(lp)))) < 1e-9


@pytest.mark.parametrize("method", ["primal-dual", "stable", "dikin", "newton"])
def test_every_method_solves_the_folded_model(method):
    problem = planted(1)
    (result, log), (plain, plain_log) = logged(problem, method=method), logged(problem, presolve=False)
    assert f"Folded by symmetry: {ROWS} rows, {COLUMNS} columns" in log and "again" not in log
    assert "Folded" not in plain_log
    assert result.status == "optimal" and result.objective == pytest.approx(plain.objective, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_crossover_reaches_a_basis_of_the_original(seed):
    problem = planted(seed)
    result, log = logged(problem, crossover="on")
    assert "Folded" in log and result.status == "optimal"
    assert_basic(problem, result)


@pytest.mark.parametrize("seed", range(6))
def test_a_farkas_ray_unfolds(seed):
    # The sum of all columns cannot be both small and large.
    base = planted(seed)
    weights = 1 + base.upper
    A = sp.vstack([base.A, sp.csc_array(np.array([np.ones(base.c.size), weights]))])
    sides = np.append(base.row_lower, [-INF, 4]), np.append(base.row_upper, [1, INF])
    result, log = logged(Problem(base.c, A, *sides, 0, base.upper))
    assert "Folded" in log and "again" not in log and result.status == "infeasible"
    y = result.ray
    least = y[y != 0] @ np.where(y > 0, *sides)[y != 0]
    assert least > np.maximum(A.T @ y, 0) @ base.upper


def test_a_conflict_in_the_folded_model_is_proved_without_iterations():
    result, log = logged(Problem(np.ones(6), ring(6), 3, None, 0, 1))
    assert "Folded" in log and (result.status, result.iterations) == ("infeasible", 0)
    assert result.ray.min() == result.ray.max() > 0


def test_an_improving_ray_unfolds():
    A = np.block([[ring(4), -ring(4).T], [np.eye(4), -2 * ring(4)]])
    problem = Problem(np.repeat([-2.0, 1], 4), A, None, 1)
    result, log = logged(problem)
    assert "Folded" in log and result.status == "unbounded"
    assert problem.c @ result.ray < 0 and (A @ result.ray).max() < 1e-9 and result.ray.min() >= 0


def test_a_solver_folds_anew_after_each_update():
    problem = planted(2)
    solver = sparsebp.Solver(problem, presolve=True)
    cold, warm = solver.solve(), solver.solve()
    assert warm.iterations < cold.iterations and warm.objective == pytest.approx(cold.objective)
    c = problem.c + np.arange(problem.c.size) / 10
    solver.update(c=c)
    expected = sparsebp.solve(rebuilt(problem, c=c), presolve=False)
    assert solver.solve().objective == pytest.approx(expected.objective)


def test_a_qp_folds_where_q_is_diagonal():
    base = planted(3)
    Q = sp.block_diag([sp.diags_array(base.upper), [[2, 1], [1, 2]]])
    A = sp.hstack([base.A, np.ones((base.A.shape[0], 2))])
    c, upper = np.append(base.c, [-5, -5]), np.append(base.upper, [1, 1])
    problem = Problem(c, A, base.row_lower, base.row_upper, 0, upper, Q=Q)
    (result, log), plain = logged(problem), sparsebp.solve(problem, presolve=False)
    assert f"{COLUMNS + 2} columns" in log and "again" not in log and result.status == "optimal"
    np.testing.assert_allclose(result.x, plain.x, atol=1e-5)


def test_a_nonconvex_qp_is_not_held_to_its_symmetric_saddle():
    problem = Problem(np.zeros(2), [[1, 1]], 1, 1, 0, 1, Q=-np.eye(2))
    assert sparsebp.solve(problem).objective == pytest.approx(-0.5, abs=1e-6)


@pytest.mark.parametrize("part", ["c", "lower", "upper", "row_lower", "row_upper", "A"])
def test_a_difference_in_the_last_bit_separates_lines(part):
    ones = np.ones(9)
    lp = make_lp(ones, ring(9), ones, 2 * ones, -ones, ones)
    assert (fold(lp).rows.count, fold(lp).columns.count) == (1, 1)
    values = lp.A.data if part == "A" else getattr(lp, part)
    values[0] = np.nextafter(values[0], INF)
    folded = fold(lp)
    if part == "A":
        assert folded is None
    else:
        # The reflection about that line remains.
        assert (folded.rows if "row" in part else folded.columns).sizes.tolist() == [1, 2, 2, 2, 2]


def test_a_long_chain_folds_about_its_middle():
    # A pass over the matrix for each step along the chain would take many minutes.
    length = 300_000
    steps = np.arange(length)
    np.testing.assert_array_equal(fold(chain(length)).columns.of, np.minimum(steps, steps[::-1]))
    assert fold(chain(length, last_cost=2.0)) is None


def test_entries_that_cancel_leave_no_rounding_error_behind():
    A = sum(value * np.roll(np.eye(5), shift, 0) for shift, value in enumerate([0.1, 0.2, -0.3]))
    ones = np.ones(5)
    assert fold(make_lp(ones, A, 0 * ones, 0 * ones, ones, 2 * ones)).lp.A.nnz == 0


def test_sums_that_overflow_are_not_folded():
    ones = np.ones(5)
    with np.errstate(over="ignore"):
        assert fold(make_lp(1e308 * ones, ring(5), ones, ones, 0 * ones, ones)) is None
        assert fold(make_lp(ones, 1e308 * ring(5), ones, ones, 0 * ones, ones)) is None


def one_class(size):
    return np.zeros(size, np.int32), np.zeros(1, np.int32)


@pytest.mark.parametrize(
    "A", [[[1, 2], [1, 2]], [[1, 1], [2, 2]], [[1, 0], [0, 0]], [[0, 0], [0, 1]], [[1, 0], [0, 1 + 2e-16]]]
)
def test_a_partition_that_is_not_equitable_is_refused(A):
    matrix = make_lp([1, 1], A, [0, 0], [1, 1], [0, 0], [1, 1]).A
    assert block_sums(matrix, Classes(*one_class(2)), Classes(*one_class(2))) is None


def test_a_collision_of_hashes_folds_nothing(monkeypatch):
    monkeypatch.setattr(folding, "refine_colours", lambda *_: (one_class(2), one_class(2)))
    assert fold(make_lp([1, 2], np.eye(2), [0, 0], [1, 1], [0, 0], [1, 1])) is None


def test_a_wrong_fold_is_caught_on_the_original(monkeypatch):
    problem = planted(4)
    other = rebuilt(problem, c=problem.c + np.arange(problem.c.size))
    wrong, first = fold(minimisation(problem)), iter([True])
    expected = sparsebp.solve(other, presolve=False).objective
    monkeypatch.setattr(postsolve, "fold", lambda _: wrong if next(first, False) else None)
    result = sparsebp.solve(other, crossover="off")
    assert result.status == "optimal" and result.objective == pytest.approx(expected)
