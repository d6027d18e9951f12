import csv

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp import InputError, Problem, solve
from sparsebp.checks.verification import verify
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.linear.primal_dual import PrimalDual
from sparsebp.model.problem import minimisation
from sparsebp.reductions.standard.linear import Standardisation

from .disguise import disguised

METHODS = ["primal-dual", "stable", "newton"]


def accepted(problem, result):
    return all(test.passed for test in verify(problem, result, result.tol))


def planted(seed, coupled, rows=14, columns=24):
    """A QP built around its Kuhn-Tucker point, with food for presolve; and its optimum."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < rng.uniform(0.06, 0.3))
    A[0], A[:, 1] = 2 * A[1], -3 * A[:, 2]
    root = rng.normal(size=(columns, 5)) * (rng.random((columns, 5)) < 0.2) * coupled
    Q = root @ root.T + np.diag(rng.random(columns) * (rng.random(columns) < 0.3))
    x = rng.normal(size=columns)

    def sides(values):
        kind = rng.integers(5, size=values.size)  # at the lower side, at the upper, at both, inside, free
        gaps = rng.choice([1.0, np.inf], (2, values.size))
        lower = values - np.where(np.isin(kind, (0, 2)), 0, np.where(kind == 4, np.inf, gaps[0]))
        upper = values + np.where(np.isin(kind, (1, 2)), 0, np.where(kind == 4, np.inf, gaps[1]))
        return lower, upper, np.array([1, -1, -0.5, 0, 0])[kind] * rng.uniform(0.1, 2, values.size)

    (row_lower, row_upper, y), (lower, upper, z) = sides(A @ x), sides(x)
    c = z + A.T @ y - Q @ x
    return Problem(c, A, row_lower, row_upper, lower, upper, Q=Q, offset=3), c @ x + x @ Q @ x / 2 + 3


@pytest.mark.parametrize("coupled", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_planted_optima(method, coupled):
    for seed in range(100 if method == "primal-dual" else 15):
        problem, optimum = planted(seed, coupled)
        result = solve(problem, method, presolve=seed % 5 > 0)
        assert (result.status, result.method, result.warnings) == ("optimal", method, ()), seed
        assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6) and accepted(problem, result)
        stationary = problem.c + problem.Q @ result.x - problem.A.T @ result.row_duals
        np.testing.assert_allclose(result.reduced_costs, stationary, atol=1e-10)


def test_the_duals_of_a_maximum():
    """Maximise 4x - x² - y² with x + y ≤ 1 and y ≥ 0: one more unit of the row gains 2."""
    result = solve(Problem([4, 0], [[1, 1]], row_upper=1, Q=-2 * np.eye(2), maximize=True), polish=True)
    found = [result.objective, *result.x, *result.row_duals, *result.reduced_costs]
    assert found == pytest.approx([3, 1, 0, 2, 0, -2], abs=1e-12)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_certificates(method, presolve):
    valley = [[1, -1], [-1, 1]]
    unbounded = Problem([-1, 0], [[1, -2]], row_upper=4, Q=valley)
    infeasible = Problem([-1, 0], [[1, 1], [1, 2]], [3, None], [None, 2], Q=valley)
    for problem, status in ((unbounded, "unbounded"), (infeasible, "infeasible")):
        result = solve(problem, method, presolve=presolve)
        assert result.status == status and accepted(problem, result)


def test_a_ray_that_curves_upward_is_no_certificate():
    result = solve(Problem([-1, 0], [[1, -2]], row_upper=4))
    curved = Problem([-1, 0], [[1, -2]], row_upper=4, Q=1e-6 * np.eye(2))
    assert result.status == "unbounded" and not accepted(curved, result)
    assert solve(curved).status == "optimal"


@pytest.mark.parametrize(
    ("Q", "maximize", "optima"),
    [([[-2, 0], [0, 1]], False, [-4]), ([[0, -1], [-1, 0]], False, [-4]), ([[1, -2], [-2, 1]], False, [-4]),
     ([[2, 0], [0, 2]], True, [8])],
)  # fmt: skip
def test_a_nonconvex_objective_is_solved_locally_with_a_warning(Q, maximize, optima):
    problem = Problem([0, 0], upper=2, Q=Q, maximize=maximize)
    result = solve(problem)
    assert "only local" in result.warnings[0] and accepted(problem, result)
    assert [result.objective] == pytest.approx(optima, abs=1e-6)


def test_no_verdict_is_given_when_time_ran_out_before_the_test_of_convexity():
    saddle = Problem([0, 0], lower=None, Q=[[1, 2], [2, 1]])
    assert solve(saddle, time_limit=0).status == "time_limit"


def test_a_diagonal_q_keeps_the_gram_system():
    from sparsebp.model.problem import minimisation
    from sparsebp.reductions.standard.linear import Standardisation

    models = [Standardisation(minimisation(planted(3, coupled)[0])).model for coupled in (False, True)]
    assert [model.H is None for model in models] == [True, False] and models[0].diagonal.any()


@pytest.mark.parametrize(
    ("Q", "cause"),
    [
        ([[1, 1], [0, 1]], "symmetric"),
        ([[1, 1]], "1 rows"),
        (np.eye(3), "3 columns"),
        ([[np.nan, 0]] * 2, "NaN"),
    ],
)
def test_a_bad_q_is_refused(Q, cause):
    with pytest.raises(InputError, match=cause):
        Problem([1, 1], Q=Q)


def test_dikin_refuses_a_qp_but_not_a_zero_q():
    with pytest.raises(InputError, match="linear programs only"):
        solve(Problem([1], Q=[[1]]), "dikin")
    assert solve(Problem([1], Q=sp.csc_array((1, 1))), "dikin").status == "optimal"


def test_maros_meszaros(data):
    """The small files, and two on which a slight violation of the rows halves the objective."""
    folder, missed = data / "maros-meszaros", []
    with (folder / "expected.csv").open() as table:
        for row in csv.DictReader(table):
            if (folder / row["file"]).stat().st_size < 60_000 or row["file"].startswith(
                ("liswet7", "liswet9")
            ):
                result, expected = solve(sparsebp.read(folder / row["file"])), float(row["objective"])
                if result.status != "optimal" or abs(result.objective - expected) > 1e-6 * (
                    1 + abs(expected)
                ):
                    missed.append(row["file"])
    assert missed == []


def with_optimum(folder, name):
    with (folder / "expected.csv").open() as table:
        (row,) = (row for row in csv.DictReader(table) if row["file"].startswith(f"{name}."))
    return sparsebp.read(folder / row["file"]), float(row["objective"])


@pytest.mark.parametrize(
    ("folder", "name"), [*(("maros-meszaros", f"qscfxm{k}") for k in (1, 2, 3)), ("netlib", "greenbeb")]
)
def test_an_unbounded_optimal_face_without_presolve(data, folder, name):
    problem, expected = with_optimum(data / folder, name)
    result = solve(problem, presolve=False)
    assert result.status == "optimal" and result.objective == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("name", "seeds"), [("qpcboei1", 12), ("liswet1", 2)])
def test_shuffled_and_rescaled_files(data, name, seeds):
    """One has no interior, so its multipliers run off; the other's gap stays just within the tolerance."""
    original, expected = with_optimum(data / "maros-meszaros", name)
    for seed in range(seeds):
        problem = disguised(original, seed)
        result = solve(problem)
        assert result.status == "optimal" and accepted(problem, result), seed
        assert result.objective == pytest.approx(expected, rel=1e-7), seed


def test_small_whole_numbers_get_one_verdict():
    """Such models are degenerate in every way, and many are infeasible or unbounded."""
    seen = set()
    for seed in range(120):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(0, 6), rng.integers(1, 7)
        root, row_lower = rng.integers(-1, 2, (n, 2)), rng.choice([-np.inf, -1, 0, 1], m)
        rows = row_lower, np.maximum(row_lower, rng.choice([np.inf, np.inf, 0, 2], m))
        columns = rng.choice([-np.inf, 0, 0, -1], n), rng.choice([np.inf, np.inf, 0, 3], n)
        problem = Problem(
            rng.integers(-2, 3, n), rng.integers(-2, 3, (m, n)), *rows, *columns, Q=root @ root.T
        )
        results = solve(problem, polish=True), solve(problem, "stable"), sparsebp.Solver(problem).solve()
        assert len({result.status for result in results}) == 1, seed
        assert all(accepted(problem, result) for result in results), seed
        seen.add(results[0].status)
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_a_qp_whose_complementarity_is_exhausted_does_not_wait_long_for_its_gap():
    lp = minimisation(sparsebp.Problem([1, -2], [[1, 1]], 1, 1, Q=np.eye(2)))
    method = PrimalDual(Standardisation(lp).model, LinearAlgebra(), 1e-8)
    method.start()
    first = method.patience
    while method.pairs.total > 1e-12:
        method.advance()
    assert first > 50 > 10 > method.patience
