import csv
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp import Problem, solve
from sparsebp.checks.verification import verify

from .disguise import disguised

METHODS = ["primal-dual", "stable", "dikin"]


def accepted(problem, result):
    return all(test.passed for test in verify(problem, result, result.tol))


def listed(folder):
    with (folder / "expected.csv").open() as table:
        return list(csv.DictReader(table))


@pytest.mark.parametrize("method", METHODS)
def test_netlibs_infeasible_set(data, method):
    unproved = []
    for row in listed(data / "infeasible"):
        problem = sparsebp.read(data / "infeasible" / row["file"])
        result = solve(problem, method=method)
        if result.status == "infeasible":
            assert accepted(problem, result), row["file"]
            # Changing one entry may leave a valid proof, as it does on gran.
            noise = np.random.default_rng(0).normal(size=result.ray.size)
            for tampered in (-result.ray, 0 * result.ray, result.ray + noise):
                assert not accepted(problem, replace(result, ray=tampered)), row["file"]
        elif result.status == "optimal":
            assert row["file"] == "cplex2.mps.gz" and accepted(problem, result)
        else:
            assert result.status != "unbounded"
            unproved.append(row["file"])
    assert len(unproved) <= (0 if method == "primal-dual" else 3), unproved


@pytest.mark.parametrize("method", ["primal-dual", "stable"])
def test_shuffled_and_rescaled_netlib(data, method):
    missed = []
    for row in listed(data / "netlib"):
        if row["file"].split(".")[0] in ("dfl001", "qap12", "qap15", "pilot87"):
            continue
        result = solve(disguised(sparsebp.read(data / "netlib" / row["file"]), 0), method=method)
        assert result.status not in ("infeasible", "unbounded"), row["file"]
        if result.status == "optimal":
            assert result.objective == pytest.approx(float(row["objective"]), rel=1e-6, abs=1e-6), row["file"]
        else:
            missed.append(row["file"])
    assert len(missed) <= (2 if method == "primal-dual" else 8), missed


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
class TestHardCalls:
    def test_a_huge_optimum_is_neither_infeasible_nor_unbounded(self, method, presolve):
        chain = np.eye(14) - 10 * np.eye(14, k=-1)
        for sense, sides in ((False, {"row_lower": np.eye(14)[0]}), (True, {"row_upper": np.eye(14)[0]})):
            result = solve(Problem(np.eye(14)[-1], chain, **sides, maximize=sense), method, presolve=presolve)
            assert result.status not in ("infeasible", "unbounded")
            assert result.status != "optimal" or result.objective == pytest.approx(1e13, rel=1e-6)

    def test_a_tiny_cost_is_still_unbounded(self, method, presolve):
        problem = Problem([-1e-11, 0], [[1, -1]], row_upper=1)
        assert solve(problem, method, presolve=presolve).status == "unbounded"

    def test_a_conflict_in_tiny_units_is_still_infeasible(self, method, presolve):
        problem = Problem([1, 1], [[1e-10, 1e-10], [1e-10, 2e-10]], [3e-10, None], [None, 1e-10])
        assert solve(problem, method, presolve=presolve).status == "infeasible"

    def test_a_ray_does_not_hide_a_conflict(self, method, presolve):
        problem = Problem([-1, -1], [[1, -1], [-1, 1]], row_lower=[1e-3, 1e-3])
        assert solve(problem, method, presolve=presolve).status == "infeasible"


def test_the_log_names_an_auxiliary_problem():
    lines = []
    result = solve(Problem([-1, 1], [[1, 1]], row_lower=1), log=lines.append)
    assert result.status == "unbounded" and np.isnan(result.objective)
    assert any(line.startswith("Auxiliary problem") for line in lines)


def test_a_row_that_presolve_finds_out_of_reach_is_proved_without_iterations():
    """x1 ≤ x2 ≤ … ≤ x6, but x1 ≥ 2 and x6 ≤ 1."""
    steps = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(5, 6))
    problem = Problem(np.ones(6), steps, row_upper=0, lower=[2] + [0] * 5, upper=[9] * 5 + [1])
    result = solve(problem)
    assert (result.status, result.iterations) == ("infeasible", 0) and accepted(problem, result)
    np.testing.assert_allclose(result.ray, -np.ones(5))


def test_extreme_ranges_are_logged_and_warned_of():
    lines = []
    result = solve(Problem([1, 1], [[1e-9, 1e8]], row_lower=1), log=lines.append)
    assert "Ranges: matrix 1e-09 to 1e+08, costs 1e+00 to 1e+00, row bounds 1e+00 to 1e+00" in lines
    assert "extreme coefficient ranges (matrix" in result.warnings[0]
    assert not solve(Problem([1, 1], [[1, 2]], row_lower=1)).warnings


def test_an_auxiliary_run_that_uses_up_the_methods_own_limit_is_still_examined(data):
    problem = sparsebp.read(data / "infeasible" / "klein2.mps.gz")
    assert sparsebp.solve(problem, "dikin", crossover="off").status == "infeasible"
    assert sparsebp.solve(problem, "dikin", crossover="off", max_iterations=300).status == "iteration_limit"
