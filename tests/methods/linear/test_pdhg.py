import tracemalloc

import numpy as np
import pytest

import sparsebp
from sparsebp import Problem
from sparsebp.checks.verification import verify
from sparsebp.instances.large import assignment, cover, energy, flow, pagerank
from sparsebp.methods.linear.first_order import pdhg, working_set


def alone(problem, **options):
    return sparsebp.solve(problem, "pdhg", **{"crossover": "off"} | options)


@pytest.mark.parametrize(
    ("make", "size"), [(cover, 300), (pagerank, 500), (assignment, 20), (flow, 1), (energy, 3)]
)
def test_it_solves_each_kind_without_a_factor(make, size):
    result, other = alone(problem := make(size)), sparsebp.solve(problem)
    assert (result.status, result.factorizations, result.finished_by) == ("optimal", 0, "interior")
    assert result.objective == pytest.approx(other.objective, rel=2e-6, abs=2e-6)
    assert all(test.passed for test in verify(problem, result, 1e-6))


def test_a_start_saves_iterations_and_crossover_gives_a_basis():
    first = alone(problem := cover(300))
    assert alone(problem, start=first).iterations < first.iterations / 2
    assert alone(problem, crossover="on").basis is not None


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (
            Problem([1, 1, 1], [[1, 2, 1], [2, 1, 3], [3, 3, 4.5]], [2, 2, None], [None, None, 3]),
            "infeasible",
        ),
        (Problem([-1, -1, 1], [[1, -2, 1], [-2, 1, 3]], None, [4, 5]), "unbounded"),
    ],
)
def test_certificates(problem, status):
    result = alone(problem, presolve=False)
    assert result.status == status and all(test.passed for test in verify(problem, result, 1e-6))


@pytest.mark.parametrize(
    ("name", "status"), [("ray-of-three-columns", "unbounded"), ("cofactor-loop-stall", "optimal")]
)
def test_a_basis_overrules_an_optimum_that_only_passes_the_tolerance(root, name, status):
    problem = sparsebp.read(next((root / "tests/cases/precision").glob(f"{name}.*")))
    result = sparsebp.solve(problem, "pdhg")
    assert result.status == status
    assert result.objective == pytest.approx(sparsebp.solve(problem).objective, nan_ok=True)
    assert sparsebp.solve(cover(100), "pdhg").finished_by == "interior"


def test_memory_is_linear_and_threads_change_no_bit():
    problem = cover(4000)
    tracemalloc.start()
    one = alone(problem, max_iterations=4, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * problem.A.nnz
    assert np.array_equal(one.x, alone(problem, max_iterations=4, threads=2).x)


def test_resting_columns_are_passed_over(monkeypatch):
    sizes, take = [], working_set.take_steps
    monkeypatch.setattr(working_set, "take_steps", lambda *a: sizes.append(a[2].size * a[6]) or take(*a))
    result = alone(assignment(40), tol=1e-4)
    assert result.status == "optimal" and sum(sizes) < 0.4 * 1600 * pdhg.STEPS * result.iterations


def test_polishing_shortens_a_solve_whose_gap_closes_first(data, monkeypatch):
    problem = sparsebp.read(data / "large/lp22.mps.bz2")
    polished = alone(problem, tol=1e-4)
    monkeypatch.setattr(pdhg.Pdhg, "_polishing", lambda *_: iter(()))
    unpolished = alone(problem, tol=1e-4, max_iterations=int(1.2 * polished.iterations))
    assert (polished.status, unpolished.status) == ("optimal", "iteration_limit")
