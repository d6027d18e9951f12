"""The kinds of NLP that trip solvers up: far optima, small units, degenerate rows, divergence, kinks."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import sparsebp
from sparsebp import NonlinearProblem, read, solve
from sparsebp.checks.kuhn_tucker import audit_nonlinear
from sparsebp.cli import main

from .other_units import in_other_units

CASES = Path(__file__).parents[1] / "cases/nonlinear"
EXPECTED = {row["file"]: row for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())}
METHODS = ["primal-dual", "newton", "stable"]


def assert_right(result, name):
    assert result.status == EXPECTED[name]["status"]
    if result.status == "optimal":
        assert result.objective == pytest.approx(float(EXPECTED[name]["objective"]), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", EXPECTED)
def test_cases(name, method):
    assert_right(solve(read(CASES / name), method), name)


@pytest.mark.parametrize("name", EXPECTED)
def test_cases_in_other_units_and_from_other_starts(name):
    for seed in range(4):
        assert_right(solve(in_other_units(read(CASES / name), seed)), name)


@pytest.mark.parametrize("method", ["newton", "stable"])
@pytest.mark.parametrize("name", EXPECTED)
def test_the_papers_methods_are_never_false_in_other_units(name, method):
    result = solve(in_other_units(read(CASES / name), 0), method, max_iterations=150)
    if result.status in ("optimal", "unbounded", "infeasible"):
        assert_right(result, name)
    else:
        assert result.status in ("iteration_limit", "numerical_error")


def test_a_row_in_small_units_is_judged_by_its_own_size():
    problem = read(CASES / "tiny-product-row.nl")
    assert not audit_nonlinear(problem, np.array([0.1, 0.1]), np.zeros(1), 1e-8).is_feasible(1e-8)
    assert audit_nonlinear(problem, np.array([2.0, 2.0]), np.zeros(1), 1e-8).is_feasible(1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_a_plateau_beside_an_ordinary_variable_is_no_optimum(method):
    problem = NonlinearProblem(
        lambda x: np.exp(x[0] / 1e11 - 2) - x[0] / 1e11 + np.cosh(x[1] - 1),
        [0, 0],
        gradient=lambda x: [(np.exp(x[0] / 1e11 - 2) - 1) / 1e11, np.sinh(x[1] - 1)],
        hessian=lambda x, w, _: w * np.diag([np.exp(x[0] / 1e11 - 2) / 1e22, np.cosh(x[1] - 1)]),
    )
    result = solve(problem, method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-5))


def of_one_variable(f, slope, curvature, **bounds):
    return NonlinearProblem(f, [1], gradient=slope, hessian=lambda x, w, _: w * curvature(x), **bounds)


def falling_exponential(**bounds):
    return of_one_variable(*[lambda x: -np.exp(x)] * 3, **bounds)


def along_the_diagonal(**rows):
    """Minimise -x + cosh(y - x), with rows on x - y."""
    count = len(rows.get("row_lower", []))
    if count:
        rows |= {"constraints": lambda x: [x[0] - x[1]] * count, "jacobian": lambda _: [[1, -1]] * count}
    return NonlinearProblem(
        lambda x: np.cosh(x[1] - x[0]) - x[0],
        [1, 3],
        gradient=lambda x: [-1 - np.sinh(x[1] - x[0]), np.sinh(x[1] - x[0])],
        hessian=lambda x, w, _: w * np.cosh(x[1] - x[0]) * np.array([[1, -1], [-1, 1]]),
        **rows,
    )


@pytest.mark.parametrize(
    "problem",
    [
        of_one_variable(lambda x: -np.log(x), lambda x: -1 / x, lambda x: x**-2, lower=0),
        falling_exponential(),
        along_the_diagonal(),
        along_the_diagonal(row_lower=[0], row_upper=[0]),
    ],
    ids=["slowly", "to overflow", "beyond rounding", "on an equation"],
)
def test_divergence_is_unbounded_and_called_evidence(problem):
    result = solve(problem)
    assert (result.status, result.ray) == ("unbounded", None)
    assert "evidence" in result.message
    assert "no proof" in result.message


def test_an_optimum_beyond_1e20_is_no_divergence():
    result = solve(
        of_one_variable(lambda x: x**4 / 4e66 - x, lambda x: x**3 / 1e66 - 1, lambda x: 3e-66 * x**2)
    )
    assert (result.status, result.x[0]) == ("optimal", pytest.approx(1e22))


def test_a_huge_value_at_a_bound_is_no_divergence():
    result = solve(falling_exponential(upper=400))
    assert (result.status, result.x[0]) == ("optimal", pytest.approx(400))


def test_a_contradiction_that_rounding_hides_far_out_is_not_unbounded():
    result = solve(along_the_diagonal(row_lower=[0, 1], row_upper=[0, np.inf]))
    assert result.status == "locally_infeasible"


def test_the_command_and_minimize_report_divergence(tmp_path, capsys):
    model, solution = str(CASES / "unbounded-parabola.nl"), str(tmp_path / "answer.json")
    assert main(["solve", model, "--json", "--solution", solution]) == 4
    assert json.loads(capsys.readouterr().out)["status"] == "unbounded"
    # There is no certificate to check.
    assert main(["check", model, solution]) == 1
    result = sparsebp.minimize(lambda x: x[0] ** 3, [-1], jac=lambda x: 3 * x**2, hess=lambda x: 6 * x)
    assert not result.success
    assert "evidence" in result.message


def test_a_stall_at_a_kink_ends_early_with_the_best_feasible_point():
    problem = NonlinearProblem(
        lambda x: abs(x[0] - 1) + abs(x[0] + x[1]) + 0.1 * x[0] ** 2,
        [3, 3],
        gradient=lambda x: np.copysign(1, x[0] + x[1]) + np.array([np.copysign(1, x[0] - 1) + 0.2 * x[0], 0]),
        hessian=lambda x, w, _: np.diag([0.2 * w, 0]),
    )
    result = solve(problem)
    assert result.status == "numerical_error"
    assert result.iterations < 300
    assert result.objective == pytest.approx(min(row.objective for row in result.history), rel=1e-7)


def test_bounds_are_not_relaxed_beyond_variables_in_small_units():
    problem = NonlinearProblem(
        lambda x: (1e9 * x[0] - 3) ** 4 + (1e9 * x[1]) ** 2,
        [0, 0],
        gradient=lambda x: [4e9 * (1e9 * x[0] - 3) ** 3, 2e18 * x[1]],
        hessian=lambda x, w, _: w * np.diag([12e18 * (1e9 * x[0] - 3) ** 2, 2e18]),
        constraints=lambda x: [x.sum()],
        jacobian=lambda _: [[1, 1]],
        row_lower=[1e-9],
        row_upper=[1e-9],
        lower=0,
    )
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(16, rel=1e-6))


@pytest.mark.parametrize(
    ("name", "objective", "most"),
    [
        # 1.5 times Ipopt's iterations.
        ("opf/case500-goc", 454945.98, 60),
        ("opf/case1354-pegase", 1258844, 73),
        # Free columns without curvature, and steps that the bounds cut short.
        ("cute-large/corkscrw", 90.6878, 200),
    ],
)
def test_large_models_whose_systems_are_hard_to_factor_without_pivoting(name, objective, most, data):
    result = solve(read(data / f"nl/{name}.nl.gz"), max_iterations=most)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective, rel=1e-6))


@pytest.mark.parametrize("name", ["palmer2", "sineali", "eigminc", "grouping", "cresc4"])
def test_flat_valleys_and_rows_that_leave_no_interior(name, data):
    (path,) = (data / "nl/cute-small").glob(f"{name}.nl*")
    assert solve(read(path), tol=1e-6, max_iterations=500).status == "optimal"


@pytest.mark.parametrize("radius", [3e4, 3e6, 3e8, 3e9])
def test_a_feasible_set_so_far_away_that_rounding_hides_the_first_steps(radius):
    costs = np.array([1, 2, 2]) / radius
    problem = NonlinearProblem(
        lambda x: costs @ x,
        [1, 1, 1],
        gradient=lambda _: costs,
        constraints=lambda x: [x @ x],
        jacobian=lambda x: [2 * x],
        hessian=lambda x, w, y: 2 * y[0] * np.eye(3),
        row_lower=[radius**2],
        row_upper=[radius**2],
    )
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-3, rel=1e-6))


def test_a_papers_method_that_jams_on_a_qp_from_a_nl_file_begins_again_as_an_nlp(data):
    problem = sparsebp.read(next((data / "nl").glob("*/liswet4.nl*")))
    result = sparsebp.solve(problem, "newton", tol=1e-6)
    assert result.status == "optimal" and "began again in its form for an NLP" in result.warnings[-1]
