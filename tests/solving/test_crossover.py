import csv
import os
import signal
from dataclasses import replace

import numpy as np
import pytest

import sparsebp
from sparsebp import Basis, InputError, Problem
from sparsebp.linalg.state import Breakdown
from sparsebp.methods.linear.primal_dual import PrimalDual
from sparsebp.model.problem import rebuilt

from ..families import FAMILIES, Case
from ..families.simplex import solve_exactly
from ..vertex.models import assert_basic
from .disguise import disguised
from .test_netlib import SLOW

# Every point between (1, 0) and (0, 1) is optimal.
EDGE = Problem([1, 1], [[1, 1], [1, -1]], [1, -5], [None, 5])
# Without presolve the default method stalls here, since the costs agree to eight digits.
NEARLY_TIED = FAMILIES["costs-nearly-equal"](18)


def test_only_on_leaves_the_middle_of_an_optimal_face():
    for mode in ("auto", "off"):
        result = sparsebp.solve(EDGE, crossover=mode, presolve=False)
        assert (result.finished_by, result.pivots, result.basis) == ("interior", 0, None)
        assert result.x.min() > 0.1
    result = sparsebp.solve(EDGE, crossover="on", presolve=False)
    assert sorted(result.x) == [0, 1] and result.basis.rows == ("lower", "basic")
    assert_basic(EDGE, result)


def test_auto_finishes_a_stalled_solve_and_says_so_where_off_fails(monkeypatch):
    class Stalling:
        def __init__(self, *arguments):
            self._method, self._steps = PrimalDual(*arguments), iter(range(2))

        def __getattr__(self, name):
            return getattr(self._method, name)

        def advance(self):
            if next(self._steps, None) is None:
                raise Breakdown("the iterates stopped improving")
            return self._method.advance()

    monkeypatch.setattr("sparsebp.solving.convex.interior.PrimalDual", Stalling)
    lines = []
    result = sparsebp.solve(NEARLY_TIED.problem, presolve=False, log=lines.append)
    assert NEARLY_TIED.judge(result.status, result.objective) == "right"
    assert (result.finished_by, result.method) == ("crossover", "primal-dual")
    assert any("finished by crossover" in line for line in lines)
    result = sparsebp.solve(NEARLY_TIED.problem, presolve=False, crossover="off")
    assert (result.status, result.finished_by, result.pivots) == ("numerical_error", "interior", 0)


def test_auto_leaves_a_limit_of_the_users_or_of_a_slow_form_alone(data):
    problem = sparsebp.read(data / "netlib" / "share2b.mps.gz")
    for options in ({"max_iterations": 3}, {"transform": "quadratic", "integrator": "euler"}):
        result = sparsebp.solve(problem, "stable", **options)
        assert (result.status, result.pivots) == ("iteration_limit", 0)


@pytest.mark.parametrize("method", ["primal-dual", "stable"])
def test_netlib_ends_at_exact_vertices(data, method):
    rows = list(csv.DictReader((data / "netlib" / "expected.csv").read_text().splitlines()))
    for row in rows[:: 1 if method == "primal-dual" else 4]:
        if row["file"].split(".")[0] not in SLOW:
            problem = sparsebp.read(data / "netlib" / row["file"])
            result = sparsebp.solve(problem, method, crossover="on")
            assert result.objective == pytest.approx(float(row["objective"]), rel=1e-9), row["file"]
            assert_basic(problem, result)


def test_the_linear_families_end_at_vertices():
    for family in FAMILIES.values():
        if (case := family(0)).problem.Q is None:
            result = sparsebp.solve(case.problem, crossover="on")
            assert case.judge(result.status, result.objective) == "right", case.problem.name
            if result.status == "optimal":
                assert_basic(case.problem, result)


@pytest.mark.parametrize("seed", [4, 6, 14, 17])
def test_a_vertex_at_bounds_of_1e15_never_spoils_the_value(seed):
    case = FAMILIES["bounds-of-1e15"](seed)
    result = sparsebp.solve(disguised(case.problem, seed), crossover="on")
    assert case.judge(result.status, result.objective) == "right"


def test_ctrl_c_during_crossover_keeps_the_interior_optimum(data):
    problem = sparsebp.read(data / "netlib" / "greenbea.mps.gz")

    def press_after_the_last_iteration(row):
        if row.number == interior.iterations:
            os.kill(os.getpid(), signal.SIGINT)

    interior = sparsebp.solve(problem, crossover="off")
    result = sparsebp.solve(problem, crossover="on", callback=press_after_the_last_iteration)
    assert (result.status, result.finished_by, result.basis) == ("optimal", "interior", None)
    assert np.array_equal(result.x, interior.x) and any("cut short" in text for text in result.warnings)


def test_the_simplex_heeds_the_clock_between_pivots(data, monkeypatch):
    problem = sparsebp.read(data / "netlib" / "25fv47.mps.gz")
    looks = iter([False] * 5)
    monkeypatch.setattr("sparsebp.linalg.state.LinearAlgebra.should_stop", lambda _: next(looks, True))
    result = sparsebp.solve(
        problem, start=Basis(("lower",) * problem.A.shape[1], ("basic",) * problem.A.shape[0])
    )
    assert (result.status, result.basis) == ("time_limit", None) and 0 < result.pivots < 500


def test_a_solver_pivots_from_its_last_basis_after_each_change():
    solver = sparsebp.Solver(EDGE, crossover="on")
    solver.solve()
    for change, x in (
        ({"c": [1, 2]}, [1, 0]),
        ({"upper": [0.25, 9]}, [0.25, 0.75]),
        ({"row_lower": [2, -5]}, [0.25, 1.75]),
    ):
        solver.update(**change)
        result = solver.solve()
        assert (list(result.x), result.iterations, result.finished_by) == (x, 0, "crossover")
    solver.update(upper=[0.25, 1])
    assert solver.solve().status == "infeasible"


def test_a_basis_is_matched_by_name():
    names = {"row_names": ["sum", "difference"], "column_names": ["a", "b"]}
    first = sparsebp.solve(rebuilt(EDGE, c=[1, 2], **names), crossover="on")
    swapped = Problem([2, 1], [[-1, 1], [1, 1]], [-5, 1], [5, None], **{k: v[::-1] for k, v in names.items()})
    result = sparsebp.solve(swapped, start=first)
    assert (list(result.x), result.pivots) == ([0, 1], 0)


def test_with_crossover_off_a_result_with_a_basis_is_an_interior_start():
    result = sparsebp.solve(EDGE, start=sparsebp.solve(EDGE, crossover="on"), crossover="off")
    assert (result.status, result.finished_by, result.basis) == ("optimal", "interior", None)


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (rebuilt(EDGE, Q=np.eye(2)), {"crossover": "on"}, "need not be a vertex"),
        (sparsebp.NonlinearProblem(lambda x: x @ x, [1.0]), {"crossover": "on"}, "need not be a vertex"),
        (EDGE, {"crossover": "on", "method": "stable", "step": 0.1}, "does not follow step"),
        (EDGE, {"crossover": "yes"}, "one of auto, on, off"),
        (EDGE, {"start": Basis(("basic",), ("basic", "lower"))}, "does not fit: it has 2 rows and 1 columns"),
        (EDGE, {"start": Basis(("basic",) * 2, ("basic",) * 2)}, "4 columns and rows are basic"),
        (EDGE, {"start": Basis(("basic", "low"), ("basic", "lower"))}, "not 'low'"),
        (EDGE, {"start": Basis(("basic", "lower"), ("basic", "lower")), "crossover": "off"}, "crossover off"),
        (
            Problem([1, 1, 1], column_names="abc"),
            {"start": sparsebp.solve(EDGE, crossover="on")},
            "names must match",
        ),
    ],
)
def test_refusals_name_their_cause(problem, options, cause):
    with pytest.raises(InputError, match=cause):
        sparsebp.solve(problem, **options)


def test_a_conflict_within_the_tolerance_does_not_overturn_an_optimum():
    problem = Problem([0, 0, 1], [[1, 1, 0], [0, 1, 1]], [2 + 2e-8, 1.5], upper=[1, 1, 9])
    for mode in ("off", "on"):
        result = sparsebp.solve(problem, crossover=mode, presolve=False, tol=1e-6)
        assert (result.status, result.objective) == ("optimal", pytest.approx(0.5))
    assert_basic(problem, result)


@pytest.mark.parametrize("seed", range(12))
def test_an_edge_with_tiny_entries_is_followed_and_not_taken_for_a_flat_ray(seed):
    """An L1 fit on two amounts and their total, which is off by a few units: no two columns are parallel."""
    random = np.random.default_rng(seed)
    (a, b), slips = random.integers(10**8, 10**9, (2, 10)), random.integers(-3, 4, 10)
    X, y = np.c_[a, b, a + b + slips], random.integers(50, size=10)
    costs = np.r_[np.zeros(3), np.ones(20)]
    problem = Problem(costs, np.c_[X, np.eye(10), -np.eye(10)], y, y, np.where(costs, 0, -np.inf))
    case = Case(problem, "optimal", float(solve_exactly(problem).objective))
    for mode in ("auto", "on"):
        result = sparsebp.solve(problem, crossover=mode)
        assert case.judge(result.status, result.objective) == "right"


def test_crossover_takes_over_soon_once_only_the_audit_objects(monkeypatch):
    class Stuck:
        """Its own errors are small from the third point on, and the point stays where it is."""

        def __init__(self, *arguments):
            self._method, self._points = PrimalDual(*arguments), []

        def __getattr__(self, name):
            return getattr(self._method, name)

        def advance(self):
            if len(self._points) < 2:
                self._points.append(self._method.advance())
                return self._points[-1]
            return replace(self._points[-1], primal=1e-10, dual=1e-10, gap=1e-10)

    monkeypatch.setattr("sparsebp.solving.convex.interior.PrimalDual", Stuck)
    result = sparsebp.solve(NEARLY_TIED.problem, presolve=False)
    assert (result.status, result.finished_by) == ("optimal", "crossover") and result.iterations < 10
