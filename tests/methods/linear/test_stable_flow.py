"""`stable` along its first integrals, against SciPy's solution of [14] with dense formulas."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.integrate import solve_ivp

import sparsebp
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.linear.stable_flow import StableFlow
from sparsebp.reductions.standard.linear import StandardForm

RNG = np.random.default_rng(3)
A, INSIDE = RNG.normal(size=(4, 10)), RNG.uniform(0.2, 2, 10)
B, C = A @ INSIDE, A.T @ RNG.normal(size=4) + RNG.uniform(0.1, 1, 10)
X0 = np.ones(10)
# Three boxes, one column with an upper bound alone, and the others with a lower one.
LOWER, UPPER = np.r_[np.zeros(9), -np.inf], np.r_[3, 2.5, 3, np.full(6, np.inf), 2.2]
C[-1] -= 1.5
SATURATING = (lambda w: w / (1 + w), lambda w: 1 / (1 + w) ** 2)
SQUARE = (lambda w: w * w, lambda w: 2 * w)
TRANSFORMS = {"quadratic": "quadratic", "1.5": 1.5, "exponential": "exponential", "own": SATURATING}


def theta(transform, x, multiplied=False):
    first, second = x - LOWER, UPPER - x
    near, box = 1 / (1 / first + 1 / second), np.isfinite(first + second)
    if transform == "quadratic":
        return np.where(box, first * second, near)
    if transform is SATURATING:
        own = transform[0]
        sides = np.where(box, first, 1), np.where(box, second, 1)
        return np.where(box & multiplied, own(sides[0]) * own(sides[1]), own(near))
    return np.abs(near) ** (2 if transform == "exponential" else transform)


def solution_of_14(transform, tau, times, multiplied=False):
    def velocity(_, x):
        G = theta(transform, x, multiplied)
        u = np.linalg.solve((A * G) @ A.T, tau * (B - A @ x) + A @ (G * C))
        return -G * (C - A.T @ u)

    return solve_ivp(velocity, (0, times[-1]), X0, "DOP853", times, rtol=1e-11, atol=1e-14).y.T


def problem():
    return sparsebp.Problem(C, A, B, B, LOWER, UPPER)


@pytest.mark.parametrize("tau", [0.3, 4.0])
@pytest.mark.parametrize("name", TRANSFORMS)
def test_the_iterates_lie_on_the_solution_of_14(name, tau):
    matrix = sp.csc_array(A)
    model = StandardForm(C, Sparse(4, matrix.indptr, matrix.indices, matrix.data), B, LOWER, UPPER)
    method = StableFlow(model, LinearAlgebra(), 1e-7, TRANSFORMS[name], tau)
    points = [method.start(X0)]
    while sum(point.step for point in points) < 8:
        points.append(method.advance())
    times = np.cumsum([point.step for point in points])
    assert 2 < len(points) < 12 and np.abs(points[-1].x - X0).max() > 0.9
    assert np.array([point.x for point in points]) == pytest.approx(
        solution_of_14(TRANSFORMS[name], tau, times), abs=1e-5
    )


@pytest.mark.parametrize("tau", [0, 2.0])
@pytest.mark.parametrize("name", TRANSFORMS)
def test_trajectory_takes_the_first_integrals(name, tau):
    times = np.array([0, 0.01, 0.5, 3, 10])
    path = sparsebp.trajectory(
        problem(), X0, times, transform=TRANSFORMS[name], tau=tau, integrator="integrals"
    )
    assert path.x == pytest.approx(solution_of_14(TRANSFORMS[name], tau, times, multiplied=True), abs=1e-7)


def test_trajectory_agrees_with_the_integrators_on_slacks_and_free_columns():
    lp = sparsebp.Problem(
        [1, -2, 0.5],
        [[1, 1, 1], [1, -1, 0]],
        [1, -2],
        [np.inf, 2],
        [0, 0, -np.inf],
        [4, 3, np.inf],
        maximize=True,
    )
    ours, theirs = (
        sparsebp.trajectory(lp, [1, 1, -3], [0.1, 1], transform=1.25, integrator=name)
        for name in ("auto", "DOP853")
    )
    for part in ("x", "slacks", "row_duals"):
        assert getattr(ours, part) == pytest.approx(getattr(theirs, part), abs=1e-7)


@pytest.mark.parametrize("transform", ["quadratic", "exponential"])
def test_trajectory_reaches_the_optimum_of_a_netlib_file(data, transform):
    lp = sparsebp.read(data / "netlib" / "adlittle.mps.gz")
    path = sparsebp.trajectory(lp, None, np.logspace(-3, 6, 10), transform=transform)
    assert lp.c @ path.x[-1] == pytest.approx(225494.96316, rel=1e-8)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"x0": np.zeros(10)}, "strictly inside"), ({"method": "newton"}, "the method stable")],
)
def test_trajectory_says_what_the_first_integrals_need(changes, cause):
    with pytest.raises(sparsebp.InputError, match=cause):
        sparsebp.trajectory(problem(), **{"x0": X0, "times": [1], "integrator": "integrals"} | changes)


def test_a_trajectory_that_escapes_in_finite_time_says_so():
    with pytest.raises(sparsebp.InputError, match="does not reach t = 2: the trajectory escapes"):
        sparsebp.trajectory(sparsebp.Problem([-1.0]), [1], [2])


@pytest.mark.parametrize(
    ("options", "integrator"),
    [
        ({}, "euler"),
        ({"transform": 1.5}, "euler"),
        ({"transform": SQUARE}, "euler"),
        ({"transform": 1.2}, "integrals"),
        ({"transform": "quadratic"}, "integrals"),
        ({"transform": SATURATING}, "integrals"),
        ({"transform": (np.sqrt, lambda w: 0.5 / np.sqrt(w))}, "integrals"),
        ({"transform": (np.expm1, np.exp)}, "integrals"),
        ({"tau": 1}, "integrals"),
        ({"tau": 1, "transform": SQUARE}, "integrals"),
        ({"integrator": "integrals"}, "integrals"),
        ({"integrator": "euler", "transform": "quadratic", "tol": 1e-5}, "euler"),
    ],
)
def test_the_log_and_the_result_name_the_integrator(options, integrator):
    log = []
    result = sparsebp.solve(problem(), "stable", crossover="off", log=log.append, **options)
    assert (result.status, result.integrator) == ("optimal", integrator)
    assert result.objective == pytest.approx(sparsebp.solve(problem()).objective, rel=1e-4)
    assert any(line.startswith("After presolve") for line in log)
    assert any(f"with the integrator {integrator}" in line for line in log)


@pytest.mark.parametrize("method", ["stable", "newton"])
def test_the_square_as_functions_is_the_exponential_transformation(root, method):
    lp = sparsebp.read(root / "instances" / "refinery.mps")
    named, own = (sparsebp.solve(lp, method, transform=given) for given in ("exponential", SQUARE))
    assert own.iterations == named.iterations and own.x == pytest.approx(named.x, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(
    "options", [{"transform": "quadratic"}, {"tau": 0.1}, {"tau": 1000, "transform": 1.5}]
)
def test_certificates(options):
    infeasible = sparsebp.Problem(C, np.vstack((A, np.ones(10))), np.r_[B, -np.inf], np.r_[B, 0.01])
    unbounded = sparsebp.Problem(np.r_[C, -1, 0], np.c_[A, A[:, 0], -A[:, 0]], B, B)
    for lp, status in ((infeasible, "infeasible"), (unbounded, "unbounded")):
        result = sparsebp.solve(lp, "stable", presolve=False, crossover="off", **options)
        assert (result.status, result.integrator) == (status, "integrals") and result.ray is not None


# These need the blend in the predictor, no step beyond Newton's where there is no interior, a floor that
# falls once the gap has closed, and the damping of Newton's matrix.
@pytest.mark.parametrize(
    ("name", "value", "options", "most"),
    [
        ("nesm", 14076036.4876, {"transform": 1}, 250),
        ("degen2", -1435.178, {"tau": 1}, 150),
        ("grow7", -47787811.8147, {"transform": 1}, 100),
        ("sierra", 15394362.1836, {"transform": 1}, 200),
        ("boeing2", -315.018728015, {"tau": 0.1}, 200),
    ],
)
def test_hard_netlib_files_take_few_factorizations(data, name, value, options, most):
    result = sparsebp.solve(
        sparsebp.read(data / "netlib" / f"{name}.mps.gz"), "stable", crossover="off", **options
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, rel=1e-6))
    assert result.factorizations <= most


@pytest.mark.parametrize("options", [{"transform": 1}, {"tau": 1}])
def test_distant_bounds_cost_no_digits(options):
    lp = sparsebp.Problem(
        [1, 1, 2], [[1, 2, 1], [1, -1, 0]], [0.3, 0.1], [0.3, 0.1], [-1e13, -1e13, 0], [1e13, np.inf, 1e14]
    )
    result = sparsebp.solve(lp, "stable", presolve=False, crossover="off", **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.7 / 3, abs=1e-6))
    assert result.analyses == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transform": 2.5}, "a power from 1 to 2"),
        ({"transform": True}, "a power from 1 to 2"),
        ({"integrator": "rk4"}, "auto, euler, integrals"),
        ({"integrator": "integrals", "step": 0.1}, "ask for Euler's steps"),
        ({"transform": (lambda w: -w, np.ones_like)}, "negative"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(sparsebp.InputError, match=cause):
        sparsebp.solve(problem(), "stable", **options)


@pytest.mark.parametrize("coupling", [0, 0.02])
def test_a_qp_is_solved_under_the_quadratic_transformation(coupling):
    curved = np.arange(10) < 3
    qp = sparsebp.Problem(
        C * 10.0 ** np.arange(-4, 6),
        A,
        B,
        B,
        LOWER,
        UPPER,
        Q=np.diag(curved) + coupling * np.outer(curved, curved),
    )
    implicit, euler = (
        sparsebp.solve(qp, "stable", transform=1, integrator=name) for name in ("auto", "euler")
    )
    assert (implicit.status, implicit.integrator, euler.status) == ("optimal", "integrals", "iteration_limit")
    assert implicit.objective == pytest.approx(sparsebp.solve(qp).objective, rel=1e-6)
    assert sparsebp.solve(qp, "stable", tau=1, max_iterations=1).integrator == "euler"


def test_an_nlp_has_no_first_integrals():
    with pytest.raises(sparsebp.InputError, match="needs a linear or a convex quadratic"):
        sparsebp.solve(sparsebp.NonlinearProblem(lambda x: x @ x, [1.0]), "stable", integrator="integrals")
