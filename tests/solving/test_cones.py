"""Cone programs and quadratic rows."""

import csv
import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp import Cone, InputError, Problem
from sparsebp.checks.verification import verify
from sparsebp.model.problem import rebuilt

from ..families.cones import CONE_FAMILIES

DISC = Problem([3, 4], [[0, 0]], None, 4, quadratic_rows={0: 2 * np.eye(2)}, maximize=True)


@pytest.mark.parametrize("name", CONE_FAMILIES)
@pytest.mark.parametrize("method", ["primal-dual", "stable"])
def test_no_answer_is_false(name, method):
    right = 0
    for seed in range(seeds := 12 if method == "primal-dual" else 3):
        problem, status, value = CONE_FAMILIES[name](np.random.default_rng(seed))
        result = sparsebp.solve(problem, method, max_iterations=300)
        if result.status in ("optimal", "infeasible", "unbounded"):
            assert result.status == status and all(
                test.passed for test in verify(problem, result, result.tol)
            )
            assert value is None or result.objective == pytest.approx(value, rel=1e-6, abs=1e-6)
            right += 1
    assert right >= (seeds - 1 if method == "primal-dual" else 3 * (name in ("planted", "at_an_apex")))


@pytest.mark.parametrize("name", ["nb_L1", "nql30", "sched_50_50_orig", "strictmin_2D_43_primal"])
def test_public_files(data, name):
    """They need, in turn, dense rows, free columns, rows that lag behind the gap, and cones of slacks."""
    with open(data / "cones/expected.csv") as table:
        value = next(
            float(row["objective"]) for row in csv.DictReader(table) if row["file"] == f"{name}.cbf.gz"
        )
    result = sparsebp.solve(sparsebp.read(data / f"cones/{name}.cbf.gz"))
    assert result.status == "optimal" and result.objective == pytest.approx(value, rel=1e-6)
    assert result.analyses <= 3 and result.iterations <= 30


def test_the_point_and_the_dual_of_a_quadratic_row_have_all_their_digits():
    result = sparsebp.solve(DISC)
    assert (*result.x, *result.row_duals, *result.row_activities) == pytest.approx(
        (1.2, 1.6, 1.25, 4), abs=1e-6
    )
    assert result.reduced_costs == pytest.approx([0, 0], abs=1e-6)


def test_a_long_cone_and_a_long_sparse_row_leave_the_factor_sparse():
    size = 20_000
    chain = sp.diags_array([-1.0, 3.0, -1.0], offsets=[-1, 0, 1], shape=(size, size))
    ones, identity = np.ones(size), sp.identity(size)
    row = Problem(-chain @ ones, [0 * ones], None, 0.5, None, quadratic_rows={0: chain})
    A, offset = sp.vstack([sp.csr_array((1, size)), identity]), np.append(1, 0 * ones)
    cone = Problem(-ones, A, lower=None, cones=[Cone(range(size + 1), of_rows=True, offset=offset)])
    for problem, value in ((row, -((size + 2) ** 0.5)), (cone, -(size**0.5))):
        result = sparsebp.solve(problem, time_limit=60)
        assert result.status == "optimal" and result.objective == pytest.approx(value, rel=1e-6)
        assert all(test.passed for test in verify(problem, result, 1e-7))


@pytest.mark.parametrize(
    ("changes", "local"),
    [
        ({"row_lower": 1}, True),
        ({"quadratic_rows": {0: np.diag([2, -2])}, "row_upper": 0, "upper": 5}, False),
        ({"quadratic_rows": {0: np.diag([2, -2])}, "row_upper": 0, "lower": -1, "upper": 5}, True),
        ({"quadratic_rows": {0: np.diag([2, -2])}, "row_upper": 1, "upper": 5}, True),
        ({"row_lower": 1, "cones": [Cone([0, 1])]}, True),
    ],
)
def test_a_row_that_is_no_cone_gives_a_local_answer_and_says_so(changes, local):
    result = sparsebp.solve(rebuilt(DISC, **changes))
    assert result.status == "optimal" and result.x.shape == (2,)
    assert any("only local" in warning for warning in result.warnings) == local


def test_a_solver_edits_and_re_solves_a_cone_program():
    problem = Problem(
        [0, 1, 0, 0], [[1, 0, 0, 0], [0, 0, 3, 4]], [0, 10], None, None, cones=[Cone([1, 2, 3])]
    )
    solver = sparsebp.Solver(problem)
    first = solver.solve()
    solver.set_row_bounds([1], 10.1, None)
    again = solver.solve()
    assert (
        again.objective == pytest.approx(2.02) and again.analyses == 0 and again.iterations < first.iterations
    )
    with pytest.raises(InputError, match="member of a cone"):
        solver.delete_columns([2])
    solver.delete_columns([0])
    solver.add_rows([[0, 1, 0]], None, 0)
    assert pickle.loads(pickle.dumps(solver)).solve().objective == pytest.approx(10.1 / 4)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cones": [Cone([0, 2])]}, "lacks"),
        ({"cones": [Cone([0], rotated=True)]}, "too few"),
        ({"cones": [Cone([0.5])]}, "indices"),
        ({"cones": [Cone([0, 1], offset=[1])]}, "offset"),
        ({"cones": [Cone([0], of_rows=True)]}, "must be linear"),
        ({"cones": [[0, 1]]}, "list of Cone"),
        ({"quadratic_rows": {1: np.eye(2)}}, "no row"),
        ({"quadratic_rows": {0: np.eye(3)}}, "2 rows and columns"),
        ({"quadratic_rows": {0: [[1, 1], [0, 1]]}}, "symmetric"),
    ],
)
def test_bad_input_is_refused_also_after_an_edit(changes, cause):
    problem = rebuilt(DISC)
    vars(problem).update(changes)
    with pytest.raises(InputError, match=cause):
        sparsebp.solve(problem)


@pytest.mark.parametrize("options", [{"exact": True}, {"crossover": "on"}, {"method": "dikin"}])
def test_what_needs_an_lp_is_refused(options):
    with pytest.raises(InputError, match="linear program"):
        sparsebp.solve(DISC, **options)
