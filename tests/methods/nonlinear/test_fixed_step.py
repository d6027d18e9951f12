"""With `step`, the iterates are those of the printed formulas."""

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp import InputError, NonlinearProblem, solve
from sparsebp.solving.analysis.trajectory import trajectory

# A free variable, a lower bound, an upper bound and a box.
LOWER, UPPER = np.array([-np.inf, 0, -np.inf, -1]), np.array([np.inf, np.inf, 2, 2])
X0, TARGET = np.array([0.0, 0.6, 0.9, 0.4]), np.array([1, -3, 0.5, 1])
THETA = {
    "quadratic": lambda x: np.array([1, x[1], 2 - x[2], (x[3] + 1) * (2 - x[3])]),
    "exponential": lambda x: np.array([1, x[1], 2 - x[2], 1 / (1 / (x[3] + 1) + 1 / (2 - x[3]))]) ** 2,
}


def g(x):
    return np.array([x[0] ** 2 + x[1] - 1, x[2] * x[3] - 0.5])


def g_x(x):
    return np.array([[2 * x[0], 1, 0, 0], [0, 0, x[3], x[2]]])


def hessian(x, weight, y):
    return weight * np.eye(4) + [[2 * y[0], 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, y[1]], [0, 0, y[1], 0]]


def problem(x0=X0, hessian=hessian):
    return NonlinearProblem(
        lambda x: (x - TARGET) @ (x - TARGET) / 2,
        x0,
        gradient=lambda x: x - TARGET,
        constraints=g,
        # At X0 this drops an entry that E has.
        jacobian=lambda x: sp.csr_array(g_x(x)),
        hessian=hessian,
        row_lower=[0, 0],
        row_upper=[0, 0],
        lower=LOWER,
        upper=UPPER,
    )


def field(x, transform, tau):
    """D(θ)L_x, by [14, 15]."""
    G, J = np.diag(THETA[transform](x)), g_x(x)
    return G @ (x - TARGET + J.T @ np.linalg.solve(J @ G @ J.T, tau * g(x) - J @ G @ (x - TARGET)))


@pytest.mark.parametrize("transform", THETA)
@pytest.mark.parametrize("x0", [X0, [1, -0.3, 0.9, 0.4], [1, 0, 0.9, 0.4]], ids=["inside", "beyond", "on"])
def test_five_steps_of_24(transform, x0):
    x = np.array(x0)
    for _ in range(5):
        x = x - 0.1 * field(x, transform, 2)
    result = solve(problem(x0), "stable", transform=transform, tau=2, step=0.1, max_iterations=5)
    assert (result.status, result.iterations) == ("iteration_limit", 5)
    assert result.x == pytest.approx(x, abs=1e-12)


@pytest.mark.parametrize("transform", THETA)
@pytest.mark.parametrize(("second", "error"), [(hessian, 1e-12), (None, 1e-8)])
def test_a_step_of_47_includes_e(transform, second, error):
    alpha = np.array([1, 2, 0.5, 3])
    jacobian = np.array([field(X0 + 1e-30j * e, transform, 2).imag / 1e-30 for e in np.eye(4)]).T
    expected = X0 - 0.5 * np.linalg.solve(jacobian, alpha * field(X0, transform, 2))
    options = {"transform": transform, "tau": 2, "alpha": alpha, "step": 0.5, "max_iterations": 1}
    assert solve(problem(hessian=second), "newton", **options).x == pytest.approx(expected, abs=error)


def test_a_users_transformation_is_multiplied_over_a_box():
    own = solve(problem(), "newton", transform=(lambda w: w, lambda w: 1), step=0.1, max_iterations=2)
    assert own.x == pytest.approx(solve(problem(), "newton", step=0.1, max_iterations=2).x)


@pytest.mark.parametrize("theta", [lambda w: None, lambda w: w[:2], lambda w: -w, lambda w: w * np.nan])
def test_a_bad_transformation_is_an_input_error(theta):
    with pytest.raises(InputError, match="transform's θ"):
        solve(problem(), "stable", transform=(theta, np.ones_like), step=0.1)


def test_nan_halves_the_step():
    logarithm = NonlinearProblem(lambda x: x[0] - np.log(x[0]), [2], gradient=lambda x: 1 - 1 / x)
    assert solve(logarithm, "stable", step=6, max_iterations=1).x == pytest.approx([0.5])


@pytest.mark.parametrize("step", [None, 0.1])
def test_slack_free_names_the_row_that_is_not_inside(step):
    outside = problem()
    outside.row_upper[:], outside.row_lower[0], outside.row_names = np.inf, -1, ["first", "second"]
    with pytest.raises(InputError, match=r"h\(x0\) < 0.*second"):
        solve(outside, "stable", slack_free=True, step=step)


def test_the_trajectory_of_an_lp_reaches_its_vertex():
    lp = sparsebp.Problem(c=[1, 2], A=[[1, 1]], row_lower=[1], row_upper=[1], lower=0)
    path = trajectory(lp, [2, 2], [0, 25], transform="quadratic")
    assert path.x == pytest.approx(np.array([[2, 2], [1, 0]]), abs=1e-6)
    assert path.row_duals[-1] == pytest.approx([1], abs=1e-6)


@pytest.mark.parametrize(
    "bad",
    [{"times": [1, 0]}, {"x0": [1]}, {"tau": -1}, {"method": "dikin"}, {"integrator": "x"}, {"rtol": 0}],
)
def test_trajectory_names_a_bad_argument(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        trajectory(problem(), **{"x0": X0, "times": [0, 1], **bad})
