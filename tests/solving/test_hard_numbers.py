"""Small models of the kinds that trip solvers up, with exact answers."""

import csv
from pathlib import Path

import numpy as np
import pytest

import sparsebp
from sparsebp import Problem
from sparsebp.checks.verification import verify

from ..families import FAMILIES, Case, precision
from .disguise import disguised

CASES = Path(__file__).parents[1] / "cases" / "numerics"
ROWS = {row["file"]: row for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())}


def assert_right(case, method="primal-dual", **options):
    result = sparsebp.solve(case.problem, method, **options)
    assert case.judge(result.status, result.objective) == "right", (result.status, result.objective)
    assert [test.name for test in verify(case.problem, result, result.tol) if not test.passed] == []


def shared_case(name):
    row = ROWS[name]
    return Case(sparsebp.read(CASES / name), row["status"], float(row["objective"] or "nan"))


@pytest.mark.parametrize("name", ROWS)
def test_every_method_gets_each_case_right(name):
    case = shared_case(name)
    for method in ("primal-dual", "stable", "newton", "dikin")[: 4 if case.problem.Q is None else 3]:
        assert_right(case, method, crossover="off")
    assert_right(case, presolve=False)


NEED_EVERY_DIGIT = [name for name in FAMILIES if hasattr(precision, name.replace("-", "_"))]


@pytest.mark.parametrize("name", FAMILIES)
def test_seeded_families(name):
    for seed in range(3):
        assert_right(case := FAMILIES[name](seed))
        # Rounding the data of these would move the optimum.
        copy = disguised(case.problem, seed, exactly=name in NEED_EVERY_DIGIT)
        for problem, method in ((case.problem, "stable"), (copy, "primal-dual")):
            result = sparsebp.solve(problem, method)
            assert case.judge(result.status, result.objective) == "right"


@pytest.mark.parametrize(
    ("name", "seed", "method"),
    [
        ("fit-unix-milliseconds", 2, "stable"),
        ("fit-split-coefficients", 10, "primal-dual"),
        ("fit-parabola-in-years", 14, "primal-dual"),
        ("nearly-parallel-equations", 7, "primal-dual"),
        ("currency-arbitrage", 22, "stable"),
        ("unspent-credit-line", 7, "newton"),
        ("low-rank-risk", 29, "primal-dual"),
    ],
)
def test_seeds_that_need_a_stage_of_their_own(name, seed, method):
    assert_right(FAMILIES[name](seed), method, crossover="off")


def test_a_withdrawn_optimum_is_retried_as_any_other_failure():
    assert_right(FAMILIES["unspent-credit-line"](13), "newton")


def test_multipliers_that_exploit_rounded_data_confirm_nothing():
    case = FAMILIES["costs-nearly-equal"](8)
    result = sparsebp.solve(disguised(case.problem, 8), crossover="off")
    assert case.judge(result.status, result.objective) != "false"
    assert_right(Case(disguised(case.problem, 8), case.status, case.objective))


def test_a_solver_object_separates_columns_too():
    solver = sparsebp.Solver(shared_case("fit-unix-time.lp").problem)
    assert [solver.solve().objective for _ in range(2)] == pytest.approx([18, 18])


def test_data_rounded_to_twelve_digits_leave_a_balanced_model_feasible():
    third = 0.333333333333
    sides = [1, third, third, third]
    result = sparsebp.solve(Problem([1, 2, 3], np.vstack([np.ones(3), np.eye(3)]), sides, sides))
    assert (result.status, result.objective) == ("optimal", pytest.approx(2))


def test_a_limit_during_refinement_is_reported_as_that_limit():
    problem, lines = shared_case("lost-load-penalty.lp").problem, []
    needed = sparsebp.solve(problem, crossover="off", log=lines.append).iterations
    assert any(line.startswith("Refinement") for line in lines)
    result = sparsebp.solve(problem, crossover="off", max_iterations=needed - 1)
    assert (result.status, result.iterations) == ("iteration_limit", needed - 1)


@pytest.mark.parametrize(
    ("name", "objective"),
    [("var-smallemery-m6j6", -156.056268122537), ("irish-electricity", 2546254.5633356)],
)
def test_relaxations_with_dust_and_with_huge_multipliers(data, name, objective):
    result = sparsebp.solve(sparsebp.read(data / "miplib" / f"{name}.mps.gz"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective, rel=1e-8))
    assert result.finished_by == "interior"


@pytest.mark.parametrize("seed", range(4))
def test_least_squares_on_an_intercept_indicators_and_unix_time(seed):
    random = np.random.default_rng(seed)
    seconds, readings = np.sort(random.choice(60, 12, replace=False)), random.integers(50, size=12)
    others = np.c_[np.ones(12), np.eye(3)[random.permutation(12) % 3, 1:]]
    A, Q = np.c_[others, 1.7e9 + seconds, np.eye(12)], np.diag(np.r_[np.zeros(4), np.full(12, 2.0)])
    least = np.linalg.lstsq(np.c_[others, seconds], readings)[1][0]
    assert_right(Case(Problem(np.zeros(16), A, readings, readings, None, Q=Q), "optimal", least))


def test_a_difference_in_the_thirteenth_digit_is_not_lost():
    assert_right(FAMILIES["nearly-dependent-rows"](31), "stable")
