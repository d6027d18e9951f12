"""Warm starts, polishing, and the solver object."""

import numpy as np
import pytest

import sparsebp
from sparsebp import InputError, Problem, Solver, solve
from sparsebp.formats.solution import write_solution
from sparsebp.instances.planning import planning
from sparsebp.model.problem import rebuilt


def changed(problem, seed=0):
    return rebuilt(problem, c=problem.c * np.random.default_rng(seed).uniform(0.99, 1.01, problem.c.size))


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", ["primal-dual", "stable", "dikin", "newton"])
def test_a_start_saves_iterations(method, presolve):
    problem = planning(3)
    first, second = solve(problem), changed(problem)
    cold, warm = (solve(second, method, presolve=presolve, start=start) for start in (None, first))
    assert warm.status == "optimal" and warm.objective == pytest.approx(cold.objective, 1e-6)
    assert warm.iterations < cold.iterations and warm.warnings == ()


def test_a_start_is_matched_by_name(tmp_path):
    problem = planning(3)
    write_solution(tmp_path / "first.sol", problem, first := solve(problem))
    i, j = np.arange(len(problem.row_names))[::-1], np.arange(problem.c.size)[::-1]
    sides = problem.row_lower[i], problem.row_upper[i], problem.lower[j], problem.upper[j]
    names = {"row_names": problem.row_names[::-1], "column_names": problem.column_names[::-1]}
    backward = Problem(problem.c[j], problem.A[i][:, j], *sides, maximize=problem.maximize, **names)
    for start in (first, tmp_path / "first.sol", str(tmp_path / "first.sol")):
        assert solve(backward, start=start).iterations <= first.iterations / 2
    backward.column_names[0] = "new"
    result = solve(backward, start=first)
    assert result.status == "optimal" and "1 of the columns, such as 'new'" in result.warnings[0]


@pytest.mark.parametrize(
    ("start", "cause"), [([1.0], "length 2"), ("missing.sol", "missing.sol"), ({}, "start")]
)
def test_a_bad_start_is_refused(start, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem([1, 1]), start=start)


def test_the_solution_of_another_model_is_refused():
    with pytest.raises(InputError, match="names must match"):
        solve(Problem([1], column_names=["a"]), start=solve(Problem([1], column_names=["b"])))


@pytest.mark.parametrize("method", ["primal-dual", "stable"])
def test_a_start_changes_no_verdict(method):
    problem = Problem([1, 2], [[1, 1], [1, -1]], [1, -1], [3, 1])
    first = solve(problem)
    cases = {
        "infeasible": rebuilt(problem, lower=[2.5, 0], upper=[9, 9], row_upper=[3, 1]),
        "unbounded": rebuilt(problem, c=[-1, 0], row_upper=[None, 1]),
        "optimal": rebuilt(problem, c=[-100, 1]),
    }
    for status, other in cases.items():
        assert solve(other, method, start=first, presolve=False).status == status


def test_an_nlp_begins_at_the_start():
    wells = sparsebp.NonlinearProblem(lambda x: (x[0] ** 2 - 1) ** 2, [0.9])
    assert solve(wells, start=[-0.9]).x == pytest.approx([-1]) and wells.x0 == [0.9]


def test_polishing_reaches_the_vertex():
    problem = Problem([3, 2], [[1, 1], [1, 3], [2, 1]], row_upper=[4, 9, 7.5], upper=[3, None], maximize=True)
    result = solve(problem, "stable", polish=True, presolve=False)
    assert [*result.x, *result.row_duals] == pytest.approx([3, 1, 2, 0, 0], abs=1e-14)


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("method", ["primal-dual", "stable"])
def test_a_solver_keeps_its_analysis(method, curved):
    rng = np.random.default_rng(0)
    A = rng.uniform(1, 2, (8, 20)) * (rng.random((8, 20)) < 0.5)
    b, Q = A.sum(axis=1), np.eye(20) + np.pad(np.ones((5, 5)), (0, 15)) if curved else None
    problem = Problem(rng.normal(size=20), A, b, b + (np.arange(8) < 4), upper=3, Q=Q)
    solver = Solver(problem, method)
    assert solver.solve().analyses > 0
    thinner = A * rng.uniform(0.9, 1.1, A.shape) * (np.arange(20) != 7)
    updates = [
        {"c": 1.01 * problem.c + 0.01, "offset": 2},
        {"row_lower": b - (np.arange(8) >= 4), "row_upper": b},
        {"lower": np.arange(20) < 2, "upper": np.where(np.arange(20) < 2, 1, 4)},
        {"A": thinner},
        {"A": A, "lower": 0},
    ]
    for numbers in updates:
        solver.update(**numbers)
        problem = rebuilt(problem, **numbers)
        result = solver.solve()
        assert (result.status, result.analyses) == ("optimal", 0)
        assert result.objective == pytest.approx(solve(problem).objective, 1e-6)
    assert solver.solve().iterations < solver.solve(start=None).iterations
    solver.update(A=A + 0.01)
    result = solver.solve()
    assert result.analyses > 0
    assert result.objective == pytest.approx(solve(rebuilt(problem, A=A + 0.01)).objective, 1e-6)


def test_a_refused_update_changes_nothing():
    solver = Solver(Problem([1, 1], [[1, 2]], row_lower=2))
    for numbers in ({"c": [1, 2, 3]}, {"c": [9, 9], "lower": np.nan}, {"maximize": True}, {"A": np.eye(2)}):
        with pytest.raises(InputError):
            solver.update(**numbers)
    assert solver.solve().objective == pytest.approx(1)
    solver.update(Q=-np.eye(2))
    assert solver.solve().status == "unbounded"
