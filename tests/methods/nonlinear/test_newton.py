"""`newton` with steps of the solver's choosing, on NLPs and LPs."""

import numpy as np
import pytest

import sparsebp
from sparsebp.base.errors import InputError
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.nonlinear.paper.newton import Newton
from sparsebp.model.functions.calls import Functions
from sparsebp.model.options import Options
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm

C = np.array([1.0, 2.25, 4.0])
Q = np.array([[2.0, 0.5, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, 1.0]])


def simplex_qp(x0):
    """Its minimum is (1, 1/2, 0)."""
    return sparsebp.NonlinearProblem(
        lambda x: C @ x + x @ Q @ x / 2,
        x0,
        gradient=lambda x: C + Q @ x,
        constraints=lambda x: [x.sum()],
        jacobian=lambda x: np.ones((1, 3)),
        hessian=lambda x, weight, y: weight * Q,
        row_lower=[1.5],
        row_upper=[1.5],
        lower=0,
    )


def disc(x0, seen, radius=1.0, exact=True):
    """Minimise -x₁ - x₂ on a disc, with 0 ≤ x₁ ≤ 0.6 and x₂ ≥ 0."""

    def objective(x):
        seen.append(x.copy())
        return -x.sum()

    return sparsebp.NonlinearProblem(
        objective,
        x0,
        gradient=lambda x: -np.ones(2),
        constraints=lambda x: [x @ x],
        jacobian=lambda x: 2 * x[None],
        hessian=(lambda x, weight, y: 2 * y[0] * np.eye(2)) if exact else None,
        row_upper=[radius],
        lower=0,
        upper=[0.6, np.inf],
    )


@pytest.mark.parametrize("alpha", [np.ones(3), np.array([1.0, 0.7, 0.9])])
def test_the_step_is_implicit_euler_with_a_finite_difference_jacobian(alpha, monkeypatch):
    monkeypatch.setattr("sparsebp.methods.nonlinear.paper.newton_system.MOST_SIGMA", 0.0)
    x, tau, dt = np.array([0.6, 0.5, 0.7]), 0.5, 0.3
    problem = simplex_qp(x)

    def field(x):
        """D(θ) L_x, with u from [15]."""
        gradient = problem.gradient(x)
        return x * (gradient - (tau * (1.5 - x.sum()) + x @ gradient) / x.sum())

    jacobian = np.column_stack([(field(x + e) - field(x - e)) / 2e-6 for e in 1e-6 * np.eye(3)])
    expected = np.linalg.solve(np.eye(3) / dt + jacobian, -alpha * field(x))
    # The method drops a negative θ'L_x, so its step is exact only where there is none.
    z = field(x) / x
    safeguard = np.diag(np.maximum(z, 0) - z)
    projector = np.eye(3) - np.outer(x, np.ones(3)) / x.sum()
    guarded = np.linalg.solve(np.eye(3) / dt + jacobian + projector @ safeguard, -alpha * field(x))

    method = Newton(
        NonlinearStandardForm(Functions(problem)),
        LinearAlgebra(),
        Options(method="newton", tau=tau, alpha=alpha),
    )
    with np.errstate(invalid="ignore"):
        method.start()
    method.dt, method.euler.fraction_to_boundary = dt, 1.0
    step = method.advance().x - x
    assert step == pytest.approx(guarded, abs=1e-8)
    assert step == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("x0", [(0, 0), (0.6, 1e3), (-50, 40), (1e4, 1e-9)])
def test_far_starts_converge_within_the_bounds(x0, exact):
    seen = []
    result = sparsebp.solve(disc(x0, seen, exact=exact), "newton")
    assert result.status == "optimal"
    assert result.x == pytest.approx([0.6, 0.8], abs=1e-5)
    # One of the Gram matrix, and one of the Newton system.
    assert result.analyses == 2
    assert np.min(seen) >= 0 and np.max(seen, axis=0)[0] <= 0.6


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"tau": 0.3},
        {"alpha": 0.5},
        {"alpha": 3.0},
        {"alpha": [1.0, 0.5, 2.0]},
        {"transform": "exponential"},
        {"transform": (lambda w: w / (1 + w), lambda w: 1 / (1 + w) ** 2)},
    ],
)
def test_options_lead_to_the_same_minimum(options):
    result = sparsebp.solve(simplex_qp([5.0, 0.0, 9.0]), "newton", **options)
    assert result.status == "optimal"
    assert result.x == pytest.approx([1, 0.5, 0], abs=1e-5)


def test_a_smaller_alpha_converges_more_slowly():
    whole, half = (sparsebp.solve(simplex_qp([1.0, 1.0, 1.0]), "newton", alpha=a) for a in (1, 0.5))
    assert half.iterations > 2 * whole.iterations


def test_alpha_of_the_wrong_length_is_refused():
    with pytest.raises(InputError, match="alpha must be a vector of length 3"):
        sparsebp.solve(simplex_qp([1.0, 1.0, 1.0]), "newton", alpha=[1.0, 1.0])


def test_nan_shortens_the_step():
    outside = []

    def objective(x):
        outside.append(x[0] <= 0)
        return 50 * x[0] - np.log(x[0]) if x[0] > 0 else np.nan

    problem = sparsebp.NonlinearProblem(
        objective, [3.0], gradient=lambda x: 50 - 1 / x, hessian=lambda x, weight, y: [weight / x**2]
    )
    result = sparsebp.solve(problem, "newton")
    assert any(outside)
    assert result.status == "optimal"
    assert result.x == pytest.approx([0.02], abs=1e-6)


def test_an_empty_disc_is_locally_infeasible():
    assert sparsebp.solve(disc((0.5, 2), [], radius=-1.0), "newton").status == "locally_infeasible"


@pytest.mark.parametrize("options", [{}, {"tau": 2.0}, {"alpha": 0.5}, {"transform": "exponential"}])
def test_lp_values_and_duals(options):
    A = [[1, 0, 0], [0, 2, 0], [3, 2, 1]]
    problem = sparsebp.Problem([-3, -5, 1], A, None, [4, 12, 18], 0, [np.inf, 50, np.inf])
    result = sparsebp.solve(problem, "newton", presolve=False, **options)
    assert result.status == "optimal"
    assert result.x == pytest.approx([2, 6, 0], abs=1e-4)
    assert result.row_duals == pytest.approx([0, -1.5, -1], abs=1e-4)
    assert result.analyses == 1


@pytest.mark.parametrize(("name", "value"), [("share2b", -415.73224074), ("finnis", 172791.06559)])
def test_netlib_models_that_are_slow_to_become_feasible(data, name, value):
    result = sparsebp.solve(sparsebp.read(next((data / "netlib").glob(f"{name}.*"))), "newton")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(value, rel=1e-6)


def test_a_network_with_many_idle_arcs_does_not_crawl_along_its_bounds(data):
    """The path hangs on rounding, so the test is on most of five starts."""
    problem = sparsebp.read(data / "nl/cute-small/steenbre.nl")
    start, values = problem.x0.copy(), []
    for seed in range(5):
        problem.x0[:] = start + 1e-12 * np.random.default_rng(seed).standard_normal(start.size)
        result = sparsebp.solve(problem, "newton", tol=1e-6, max_iterations=400)
        if result.status == "optimal":
            values.append(result.objective)
    assert len(values) >= 3
    # Ipopt's local minimum.
    assert max(values) <= 28514.951


def test_slowing_the_variables_that_block_does_not_stop_the_step_along_a_valley(data):
    result = sparsebp.solve(sparsebp.read(data / "nl" / "opf" / "case1354-pegase.nl.gz"), "newton", tol=1e-6)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1258844, rel=1e-6))
    assert result.iterations < 30
