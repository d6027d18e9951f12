"""The paper's integrals and theorems, against dense formulas that share no code with the solver."""

import numpy as np
import pytest

import sparsebp
from sparsebp.solving.analysis.trajectory import trajectory

# A problem built around its solution: on the unit sphere, with the last bound strictly active.
SOLUTION, U, Z = np.array([2, 1, 2, 0]) / 3, 0.25, np.array([0, 0, 0, 1.0])
H = np.array([[4, 1, 0, 0.5], [1, 3, 0.5, 0], [0, 0.5, 2, 0], [0.5, 0, 0, 1]])
C = Z - 2 * U * SOLUTION
FAR, FEASIBLE = np.array([0.9, 0.5, 0.7, 0.3]), np.full(4, 0.5)
OFFSET = np.array([1, -2, 0.5, 1.0])
TIMES = np.linspace(0, 2, 9)
THETA = {None: np.ones_like, "quadratic": lambda x: x, "exponential": np.square}


def f(x):
    return C @ (x - SOLUTION) + (x - SOLUTION) @ H @ (x - SOLUTION) / 2


def f_x(x):
    return C + H @ (x - SOLUTION)


def g(x):
    return (x * x).sum(axis=-1) - 1


def sphere(x0=FAR, lower=0):
    return sparsebp.NonlinearProblem(
        f,
        x0,
        gradient=f_x,
        constraints=lambda x: [g(x)],
        jacobian=lambda x: [2 * x],
        hessian=lambda x, weight, y: weight * H + 2 * y[0] * np.eye(4),
        row_lower=[0],
        row_upper=[0],
        lower=lower,
    )


def sphere_with_rows(x0=FAR):
    """The same, with x ≥ 0 stated as h(x) = -x ≤ 0."""
    return sparsebp.NonlinearProblem(
        f,
        x0,
        gradient=f_x,
        constraints=lambda x: np.r_[g(x), -x],
        jacobian=lambda x: np.vstack((2 * x, -np.eye(4))),
        row_lower=[0] + [-np.inf] * 4,
        row_upper=np.zeros(5),
    )


def ball(x0):
    """The sphere as an inequality, which is active at the solution."""
    return sparsebp.NonlinearProblem(
        lambda x: f(x) - Z @ x,
        x0,
        gradient=lambda x: f_x(x) - Z,
        constraints=lambda x: [g(x)],
        jacobian=lambda x: [2 * x],
        row_upper=[0],
    )


def lagrangian_gradient(x, theta, tau):
    """L_x(x, u(x)) and u(x), from [15]."""
    u = (tau * g(x) - 2 * x @ (theta * f_x(x))) / (4 * x @ (theta * x))
    return f_x(x) + 2 * u * x, u


def eigenvalues(tau):
    """Those of Q in [25], for the quadratic transformation."""
    G, g_x = np.diag(SOLUTION), 2 * SOLUTION[None]
    P = G @ g_x.T @ np.linalg.solve(g_x @ G @ g_x.T, g_x)
    Q = (np.eye(4) - P) @ (G @ (H + 2 * U * np.eye(4)) + np.diag(Z)) + tau * P
    return np.linalg.eigvals(Q).real


def error_after(steps, problem, method, **options):
    result = sparsebp.solve(
        problem, method, transform="quadratic", max_iterations=steps, tol=1e-16, **options
    )
    return np.linalg.norm(result.x - SOLUTION)


@pytest.mark.parametrize("transform", THETA)
@pytest.mark.parametrize("tau", [0, 1.5])
def test_first_integral_7(transform, tau):
    path = trajectory(sphere(lower=0 if transform else None), FAR, TIMES, transform=transform, tau=tau)
    assert g(path.x) == pytest.approx(g(FAR) * np.exp(-tau * TIMES), abs=1e-7)
    assert np.linalg.norm(path.x[-1] - FAR) > 0.05
    multipliers = [lagrangian_gradient(x, THETA[transform](x), tau)[1] for x in path.x]
    assert -path.row_duals[:, 0] == pytest.approx(multipliers)


@pytest.mark.parametrize("transform", THETA)
def test_descent_on_the_feasible_set_6_and_17(transform):
    times = np.linspace(0, 1, 201)
    path = trajectory(sphere(lower=0 if transform else None), FEASIBLE, times, transform=transform)
    values, theta = np.array([f(x) for x in path.x]), THETA[transform]
    rates = [-theta(x) @ lagrangian_gradient(x, theta(x), 1)[0] ** 2 for x in path.x]
    assert np.abs(g(path.x)).max() < 1e-7
    assert (np.diff(values) < 0).all()
    assert np.gradient(values, times)[1:-1] == pytest.approx(rates[1:-1], rel=1e-3)


def test_first_integrals_of_36():
    x0 = np.array([0.9, 0.5, 0.7, -0.3])
    path = trajectory(sphere_with_rows(), x0, TIMES, transform="quadratic", tau=2)
    decay = np.exp(-2 * TIMES)
    assert path.slacks[0] == pytest.approx([0.9, 0.5, 0.7, 1])
    assert g(path.x) == pytest.approx(g(x0) * decay, abs=1e-7)
    assert path.slacks - path.x == pytest.approx(np.outer(decay, [0, 0, 0, 1.3]), abs=1e-7)
    assert (path.slacks > 0).all()


def test_first_integral_of_43():
    alpha, x0 = np.array([1, 2, 0.5, 1.5]), SOLUTION + 0.05 * OFFSET
    path = trajectory(sphere(), x0, TIMES, method="newton", alpha=alpha, tau=2)
    values = np.array([x * lagrangian_gradient(x, x, 2)[0] for x in path.x])
    assert values == pytest.approx(np.exp(-np.outer(TIMES, alpha)) * values[0], abs=1e-8)


@pytest.mark.parametrize("share", [0.3, 0.97])
def test_theorem_3_2_gives_the_rate_below_the_limit(share):
    roots = eigenvalues(tau=1)
    step, problem = share * 2 / roots.max(), sphere(SOLUTION + 1e-3 * OFFSET)
    early, late = (error_after(steps, problem, "stable", step=step) for steps in (50, 70))
    assert (late / early) ** (1 / 20) == pytest.approx(np.abs(1 - step * roots).max(), rel=5e-3)
    assert sparsebp.solve(problem, "stable", transform="quadratic", step=step).status == "optimal"


@pytest.mark.parametrize("tau", [1, 8])
def test_theorem_3_2_has_no_convergence_above_the_limit(tau):
    limit, problem = 2 / eigenvalues(tau).max(), sphere(SOLUTION + 1e-6 * OFFSET)
    assert error_after(200, problem, "stable", tau=tau, step=0.98 * limit) < 1e-8
    assert error_after(200, problem, "stable", tau=tau, step=1.02 * limit) > 1e-4


def test_theorem_4_1():
    # [25] in the space of x and p, where p = 0 and v = U.
    G, phi_z = np.diag([1, 1, 1, 1, 0.0]), np.r_[2 * SOLUTION, 1][None]
    curvature = np.diag([0, 0, 0, 0, U])
    curvature[:4, :4] = H + 2 * U * np.eye(4)
    P = G @ phi_z.T @ np.linalg.solve(phi_z @ G @ phi_z.T, phi_z)
    roots = np.linalg.eigvals((np.eye(5) - P) @ curvature + P).real
    problem = ball(0.99 * SOLUTION + 1e-3 * OFFSET)
    early, late = (error_after(steps, problem, "stable", step=0.2) for steps in (150, 200))
    assert (late / early) ** (1 / 50) == pytest.approx(np.abs(1 - 0.2 * roots).max(), rel=1e-3)
    assert trajectory(problem, None, [60], transform="quadratic").x[0] == pytest.approx(SOLUTION, abs=1e-6)


def test_39_stays_feasible():
    path = trajectory(ball(FAR / 4), None, np.linspace(0, 30, 61), transform="quadratic", slack_free=True)
    assert (g(path.x) < 0).all()
    assert path.slacks[:, 0] == pytest.approx(-g(path.x))
    assert path.x[-1] == pytest.approx(SOLUTION, abs=1e-3)


def test_39_equals_14_with_mu():
    mu = (lambda w: w / (1 + w), lambda w: 1 / (1 + w) ** 2)
    rows = trajectory(sphere_with_rows(), FAR, TIMES, transform="quadratic", slack_free=True)
    assert rows.x == pytest.approx(trajectory(sphere(), FAR, TIMES, transform=mu).x, abs=1e-7)
    step = sparsebp.solve(
        sphere_with_rows(), "stable", transform="quadratic", slack_free=True, step=0.1, max_iterations=1
    )
    assert step.x == pytest.approx(FAR - 0.1 * mu[0](FAR) * lagrangian_gradient(FAR, mu[0](FAR), 1)[0])


def test_theorem_5_1_has_order_two():
    errors = [
        error_after(1, sphere(SOLUTION + size * OFFSET), "newton", step=1) for size in (1e-3, 1e-4, 1e-5)
    ]
    assert -np.diff(np.log10(errors)) == pytest.approx([2, 2], abs=0.02)
    assert error_after(5, sphere(SOLUTION + 0.03 * OFFSET), "newton", step=1) < 1e-13


def test_theorem_5_1_has_the_limit_two_over_max_alpha():
    alpha, problem = np.array([1, 4, 2, 1.5]), sphere(SOLUTION + 1e-6 * OFFSET)
    assert error_after(100, problem, "newton", alpha=alpha, step=0.97 * 2 / 4) < 1e-7
    assert error_after(100, problem, "newton", alpha=alpha, step=1.03 * 2 / 4) > 1e-4


@pytest.mark.parametrize("method", ["stable", "newton"])
def test_an_equilibrium_on_a_bound_is_no_solution(method):
    problem = sparsebp.NonlinearProblem(
        lambda x: (x[0] - 1) ** 2, [0], gradient=lambda x: 2 * (x - 1), lower=0
    )
    result = sparsebp.solve(problem, method, transform="quadratic", step=0.1)
    assert (result.status, result.x[0]) == ("numerical_error", 0)
    assert "equilibrium" in result.message
