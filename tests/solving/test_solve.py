import copy

import numpy as np
import pytest

from sparsebp import Problem, solve
from sparsebp.instances.large import energy

METHODS = ["primal-dual", "stable", "dikin"]


def workshop():
    """A free, a boxed, a fixed and a plain column; a ≤, a ranged, an equality and a free row."""
    return Problem(
        [3, 5, 1, -1],
        [[1, 0, 0, 0], [3, 2, 1, 0], [1, -1, 0, -1], [1, 1, 1, 1]],
        row_lower=[None, 2, 0, None],
        row_upper=[4, 20, 0, None],
        lower=[0, 1, 2, None],
        upper=[None, 6, 2, None],
        offset=10,
        maximize=True,
    )


@pytest.mark.parametrize("backend", ["", "cvxopt"])
@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_values_and_duals(method, presolve, backend, monkeypatch):
    monkeypatch.setenv("SPARSEBP_BACKEND", backend)
    result = solve(workshop(), method=method, presolve=presolve)
    assert (result.status, result.method) == ("optimal", method)
    assert result.backend == backend or not backend
    assert result.objective == pytest.approx(52, rel=1e-7)
    np.testing.assert_allclose(result.x, [2, 6, 2, -4], atol=1e-5)
    np.testing.assert_allclose(result.row_duals, [0, 2 / 3, 1, 0], atol=1e-5)
    np.testing.assert_allclose(result.reduced_costs, [0, 14 / 3, 1 / 3, 0], atol=1e-5)


@pytest.mark.parametrize("options", [{"tau": 1.0}, {"tau": 50.0}, {"transform": "quadratic"}])
def test_the_variants_of_stable_converge(options):
    result = solve(workshop(), method="stable", presolve=False, tol=1e-4, **options)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(52, rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_analyses_do_not_grow_with_the_iterations(method):
    short, long = (solve(workshop(), method=method, presolve=False, max_iterations=k) for k in (1, 4))
    assert (short.status, short.iterations, long.iterations) == ("iteration_limit", 1, 4)
    assert short.analyses == long.analyses == 1
    assert long.factorizations == short.factorizations + 3


@pytest.mark.parametrize("method", METHODS)
def test_a_free_row_when_every_column_goes_to_zero(method):
    result = solve(Problem([2], [[-2]], upper=1), method=method, presolve=False)
    assert result.status == "optimal" and result.objective == pytest.approx(0, abs=1e-7)


def test_a_time_limit_is_a_status():
    assert solve(workshop(), time_limit=0, presolve=False).status == "time_limit"


def test_the_callback_sees_each_iteration_and_can_stop():
    seen = []
    result = solve(
        workshop(), presolve=False, callback=lambda row: seen.append(row.number) or row.number == 2
    )
    assert (result.status, result.iterations, seen) == ("interrupted", 2, [1, 2])


def test_the_library_is_silent_and_leaves_the_problem_alone(capfd):
    problem = workshop()
    before = copy.deepcopy(problem)
    solve(problem)
    assert capfd.readouterr() == ("", "")
    assert (problem.A != before.A).nnz == 0
    for name in ("c", "row_lower", "row_upper", "lower", "upper"):
        np.testing.assert_array_equal(getattr(problem, name), getattr(before, name))


def test_a_large_model_has_one_optimum_for_any_number_of_threads():
    one, two = (solve(energy(500), threads=threads, crossover="off") for threads in (1, 2))
    assert one.status == two.status == "optimal"
    assert two.objective == pytest.approx(one.objective, rel=1e-7)
