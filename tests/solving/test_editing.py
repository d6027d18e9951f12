"""A `Solver` under edits, against cold solves of the model as it stands."""

import pickle

import numpy as np
import pytest

import sparsebp
from sparsebp import InputError, Problem, Solver
from sparsebp.instances.planning import planning


def edit(solver, random):
    rows, columns = solver.problem.A.shape
    some_rows, some_columns = random.permutation(rows)[:2], random.permutation(columns)[:2]

    def entries(*shape):
        return random.integers(-3, 4, shape) * (random.random(shape) < 0.5)

    def sides(count):
        lower, upper = random.choice([-np.inf, -4, -1, 0], count), random.choice([np.inf, 0, 2, 5], count)
        return (lower + 1, upper + 1) if random.random() < 0.1 else (lower, upper)

    edits = [
        lambda: solver.add_rows(entries(2, columns), *sides(2)),
        lambda: solver.add_columns(entries(2), entries(rows, 2), *sides(2)),
        lambda: solver.delete_rows(some_rows),
        lambda: solver.delete_columns([solver.problem.column_names[j] for j in some_columns[: columns - 2]]),
        lambda: solver.set_costs(some_columns, entries(2)),
        lambda: solver.set_entries(some_rows, some_columns[: some_rows.size], entries(some_rows.size)),
        lambda: solver.set_bounds(some_columns, *sides(2)),
        lambda: solver.set_row_bounds(some_rows, *sides(some_rows.size)),
    ]
    edits[random.integers(len(edits))]()


@pytest.mark.parametrize("seed", range(24))
def test_random_edits_agree_with_cold_solves(seed):
    random = np.random.default_rng(seed)
    maximize, curved = seed % 2 == 1, seed % 3 == 0
    Q = (-1 if maximize else 1) * np.eye(10) if curved else None
    problem = Problem(
        random.normal(size=10), random.integers(-2, 3, (8, 10)), -3, 4, -2, 2, Q=Q, maximize=maximize
    )
    solver, optima = Solver(problem, crossover="off" if seed % 8 == 2 else "auto"), 0
    for turn in range(40):
        for _ in range(random.integers(1, 4)):
            edit(solver, random)
        solver = pickle.loads(pickle.dumps(solver)) if turn == 20 else solver
        warm, cold = solver.solve(), sparsebp.solve(solver.problem)
        assert warm.status == cold.status and warm.status in ("optimal", "infeasible", "unbounded")
        assert warm.objective == pytest.approx(cold.objective, rel=1e-6, abs=1e-6, nan_ok=True)
        optima += warm.status == "optimal"
        if warm.status != "optimal":
            solver.update(lower=-2, upper=2, row_lower=-3, row_upper=4)
    assert optima >= 10


@pytest.mark.parametrize(
    "refused",
    [
        lambda solver: solver.add_rows([[1, np.nan]], 0, 1),
        lambda solver: solver.add_rows([[1, 1]], 0, 1, names=["r1"]),
        lambda solver: solver.add_columns([1], [[1], [2], [3]]),
        lambda solver: solver.delete_rows([0, 7]),
        lambda solver: solver.delete_columns(np.array([-1])),
        lambda solver: solver.set_costs(["x1", "nobody"], 1),
        lambda solver: solver.set_bounds([0, 1], 1, [1, 2, 3]),
        lambda solver: solver.set_entries([0], [1], np.inf),
    ],
)
def test_a_refused_edit_changes_nothing(refused):
    solver = Solver(Problem([1, 2], [[1, 1]], 1))
    before = pickle.dumps(solver.problem)
    with pytest.raises(InputError):
        refused(solver)
    assert pickle.dumps(solver.problem) == before and solver.solve().objective == pytest.approx(1)


def solved_plan(periods=6):
    solver = Solver(problem := planning(periods), crossover="on")
    return solver, problem, solver.solve()


def test_a_callback_sees_pivots_and_can_stop_them_but_cannot_edit():
    solver, problem, _ = solved_plan()
    solver.update(c=problem.c * np.random.default_rng(0).uniform(0.9, 1.1, problem.c.size))

    def callback(_):
        with pytest.raises(InputError, match="in use"):
            solver.set_costs([0], 1)
        return True

    result = solver.solve(callback=callback)
    assert (result.status, result.iterations) == ("interrupted", 0) and result.pivots <= 1
    assert solver.solve().objective == pytest.approx(sparsebp.solve(solver.problem).objective)


def test_a_cutoff_ends_the_dual_simplex_early():
    random = np.random.default_rng(0)
    problem = Problem(random.uniform(1, 9, 300), random.random((80, 300)) < 0.05, 1)
    first = sparsebp.solve(problem, crossover="on")
    problem.upper[first.x > 0] = 0
    whole, cut = (
        sparsebp.solve(problem, start=first, cutoff=value) for value in (1e9, 1.01 * first.objective)
    )
    assert (whole.status, cut.status) == ("optimal", "cutoff") and cut.pivots < whole.pivots


def test_an_infeasible_re_solve_has_its_ray_without_iterations():
    solver, problem, _ = solved_plan()
    solver.add_rows(np.ones(problem.c.size), upper=-1)
    result = solver.solve()
    assert (result.status, result.iterations) == ("infeasible", 0) and result.ray[-1] < 0


def test_after_a_large_change_the_interior_method_takes_over_and_says_so():
    random = np.random.default_rng(0)
    solver = Solver(Problem(np.ones(600), random.random((200, 600)), 1), crossover="on")
    solver.solve()
    solver.update(A=random.normal(size=(200, 600)), row_upper=1)
    result = solver.solve()
    assert result.iterations > 0 and result.basis is not None and "interior method" in result.warnings[0]


def test_an_nlp_keeps_its_analysis_and_its_multipliers():
    target = np.array([2.0, 1.0, -1.0])
    problem = sparsebp.NonlinearProblem(
        lambda x: (x - target) @ (x - target),
        np.ones(3),
        gradient=lambda x: 2 * (x - target),
        constraints=lambda x: [x @ x],
        jacobian=lambda x: [2 * x],
        hessian=lambda x, weight, y: 2 * (weight + y[0]) * np.eye(3),
        row_upper=[1],
        lower=0,
    )
    solver = Solver(problem)
    first = solver.solve()
    target[0] = 2.05
    warm, from_result, from_x = solver.solve(), *(sparsebp.solve(problem, start=s) for s in (first, first.x))
    assert warm.objective == pytest.approx((np.hypot(2.05, 1) - 1) ** 2 + 1) and warm.analyses == 0
    assert warm.iterations == from_result.iterations <= min(4, from_x.iterations - 2)
    solver.set_row_bounds([0], None, -1)
    lines = []
    assert solver.solve(log=lines.append).status == "locally_infeasible"
    assert any("without them" in line for line in lines)
