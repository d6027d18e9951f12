"""A conflict of up to 1e-7 units is rounding error in the data, and a larger one is real."""

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp import NonlinearProblem, Problem
from sparsebp.checks.verification import verify
from sparsebp.formats.solution import read_solution, write_solution

DUST = 0.3 - 0.1 - 0.2


def solved(problem, method=None, **options):
    result = sparsebp.solve(problem, method, **options)
    assert all(test.passed for test in verify(problem, result, result.tol))
    return result


@pytest.mark.parametrize("method", ["primal-dual", "stable"])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("spent-budget", 13.5),
        ("first-step-has-no-input", -1.25),
        ("bounds-crossed-by-rounding", 2.7),
        ("shares-in-single-precision", 2.5),
    ],
)
def test_cases(root, name, value, method):
    result = solved(sparsebp.read(root / "tests/cases/precision" / f"{name}.lp"), method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, rel=1e-6))


@pytest.mark.parametrize("crossover", ["on", "off"])
@pytest.mark.parametrize("unit", [1.0, 1e-4])
def test_the_limit_is_in_units_of_the_row(unit, crossover, tmp_path):
    def short_by(amount):
        return Problem(
            [1, 2], [[unit, unit], [1, -1]], None, [-amount * unit, 5], row_names=["cash", "other"]
        )

    assert solved(short_by(4e-7), crossover=crossover).status == "infeasible"
    result = solved(problem := short_by(5e-8), crossover=crossover)
    assert result.status == "optimal" and result.widened and (result.basis is None) == (crossover == "off")
    assert result.warnings[0].startswith("row cash is violated by") and result.x.min() >= 0
    write_solution(tmp_path / "a.json", problem, result)
    assert read_solution(tmp_path / "a.json").widened


@pytest.mark.parametrize("seed", range(20))
def test_transport_between_histograms_in_single_precision(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 25))
    shares = rng.dirichlet(np.ones(size), 2)
    A = sp.vstack([sp.kron(sp.eye(size), np.ones((1, size))), sp.kron(np.ones((1, size)), sp.eye(size))])
    costs, exact = rng.random(size * size), shares.ravel()
    rounded = exact.astype(np.float32)
    Q = sp.eye(size * size) if seed % 2 else None
    result = solved(Problem(costs, A, rounded, rounded, Q=Q))
    assert result.objective == pytest.approx(solved(Problem(costs, A, exact, exact, Q=Q)).objective, abs=2e-6)


def test_many_conflicts_of_unlike_size():
    sides = -np.logspace(-17, -8, 30)
    result = solved(Problem(np.ones(30), sp.eye(30), None, sides))
    assert result.status == "optimal" and result.objective == pytest.approx(0, abs=1e-6)


def test_a_rolling_horizon_fed_its_own_answers():
    stock, periods = 10.0, 4
    A = np.tril(np.ones((periods, periods)))
    for _ in range(12):
        result = solved(Problem(np.arange(periods, 0, -1), A, None, stock, upper=10 / 3, maximize=True))
        assert result.status == "optimal"
        stock -= result.x[0] * (1 + 1e-15)
    assert stock == pytest.approx(0, abs=1e-6)


def test_bounds_of_an_nlp_that_cross_by_rounding():
    result = sparsebp.solve(
        NonlinearProblem(lambda x: (x @ x) ** 2, [1, 1], lower=[0.1 + 0.2, 0.5], upper=[0.3, 1])
    )
    assert result.x == pytest.approx([0.3, 0.5], abs=1e-6) and "column x1" in result.warnings[0]
