import copy
import gc
from contextlib import suppress

import numpy as np
import pytest

import sparsebp

cp = pytest.importorskip("cvxpy")
from cvxpy.reductions.solvers.defines import NLP_SOLVER_VARIANTS  # noqa: E402

from sparsebp.interfaces.cvxpy import SPARSEBP  # noqa: E402
from sparsebp.interfaces.cvxpy_oracles import nonlinear_problem  # noqa: E402


def solve(problem, **options):
    return problem.solve(nlp=True, solver=SPARSEBP(), **options)


def hs071():
    x = cp.Variable(4, bounds=[1, 5], value=[1, 5, 5, 1])
    rows = [x[0] * x[1] * x[2] * x[3] >= 25, cp.sum(cp.square(x)) == 40]
    return cp.Problem(cp.Minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]), rows)


def convex(maximize):
    X, y = cp.Variable((2, 3), bounds=[0.01, 4]), cp.Variable()
    weights = np.arange(1, 7).reshape(2, 3)
    gain = cp.sum(cp.multiply(weights, cp.log(X))) - cp.exp(y) + 7
    rows = [
        cp.sum(X, axis=0) == [1, 2, 3],
        np.array([[0.1, 0.2, 0.3], [1.2, 1.9, 2.9]]) >= X - np.array([[0, 1, 1], [0, 0, 0]]),
        cp.NonNeg(y - X[0, 1]),
        cp.Zero(X[0, 2] - 0.7),
        cp.square(y) <= 30,
    ]
    return cp.Problem(cp.Maximize(gain) if maximize else cp.Minimize(-gain), rows)


@pytest.mark.parametrize("maximize", [False, True])
def test_values_and_duals_are_clarabels(maximize, capfd):
    ours, usual = convex(maximize), convex(maximize)
    assert solve(ours) == pytest.approx(usual.solve(solver=cp.CLARABEL)) and ours.status == "optimal"
    for mine, theirs in zip(ours.variables(), usual.variables(), strict=True):
        np.testing.assert_allclose(mine.value, theirs.value, atol=1e-4)
    for mine, theirs in zip(ours.constraints, usual.constraints, strict=True):
        assert np.shape(mine.dual_value) == mine.shape
        np.testing.assert_allclose(mine.dual_value, theirs.dual_value, rtol=1e-3, atol=1e-3)
    assert all(np.abs(row.dual_value).max() > 0.1 for row in ours.constraints[:4])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("method", ["primal-dual", "stable", "newton"])
def test_a_nonconvex_model(method):
    problem = hs071()
    assert problem.solve(nlp=True, solver=SPARSEBP(method=method)) == pytest.approx(17.0140173)
    assert [row.dual_value for row in problem.constraints] == pytest.approx([0.552294, 0.161469], abs=1e-5)
    assert problem.solver_stats.extra_stats.method == method and problem.solver_stats.num_iters > 0


def test_bfgs_can_stand_in_for_the_hessian(monkeypatch):
    monkeypatch.delattr("cvxpy.reductions.solvers.nlp_solvers.nlp_solver.Oracles.hessian")
    assert solve(hs071(), hessian_approximation="limited-memory") == pytest.approx(17.0140173)
    with pytest.raises(cp.SolverError, match="exact or limited-memory, not 'sr1'"):
        solve(hs071(), hessian_approximation="sr1")


def test_derivatives_are_exact_and_sparse_in_whatever_order_they_are_asked():
    x = cp.Variable(6, value=np.linspace(0.5, 1.5, 6))
    rows = [cp.multiply(cp.exp(cp.square(x[1:])), x[:-1]) <= 9]
    problem = nonlinear_problem(cp.Problem(cp.Minimize(cp.sum(cp.exp(cp.square(x)))), rows), True)
    here, y = problem.x0, np.arange(1.0, 6)
    assert sparsebp.check_derivatives(problem).ok

    def slope(point):
        return 2 * problem.gradient(point) + problem.jacobian(point).T @ y

    differences = np.array([slope(here + h) - slope(here - h) for h in 1e-6 * np.eye(6)]) / 2e-6
    slope(here + 1)
    hessian = problem.hessian(here, 2.0, y)
    np.testing.assert_allclose(hessian.toarray(), differences, rtol=1e-6, atol=1e-6)
    assert (hessian.nnz, problem.jacobian(here).nnz) == (16, 10)


def test_infeasible_is_claimed_only_for_convex_constraints():
    x = cp.Variable(2, value=[1, 2])
    disc = cp.Problem(cp.Maximize(x[0]), [cp.sum(cp.square(x)) <= 1, cp.sum(x) >= 3])
    assert (solve(disc), disc.status, x.value) == (-np.inf, "infeasible", None)
    # The violation has a local minimum at 1, which proves nothing about points far away.
    z = cp.Variable(value=1.5, bounds=[-0.5, None])
    cubic = cp.Problem(cp.Minimize(z), [z**3 - 3 * z + 4 <= 0])
    with pytest.warns(UserWarning, match="inaccurate"):
        assert (solve(cubic), cubic.status) == (np.inf, "infeasible_inaccurate")


def test_unbounded():
    x = cp.Variable(2, value=[1, 1])
    problem = cp.Problem(cp.Maximize(x[0]), [cp.square(x[1]) <= x[0]])
    assert (solve(problem), problem.status) == (np.inf, "unbounded")


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"max_iter": 1}, {"callback": lambda line: True}])
def test_a_limit_leaves_a_point(limit):
    with pytest.warns(UserWarning, match="inaccurate"):
        solve(problem := hs071(), **limit)
    assert problem.status == "user_limit" and np.isfinite(problem.variables()[0].value).all()


def test_each_object_keeps_its_options_and_solve_overrides_them(capsys):
    loose, tight = SPARSEBP(tol=1e-3), SPARSEBP(tol=1e-9)
    for solver, more, tol in ((loose, {}, 1e-3), (copy.copy(tight), {}, 1e-9), (loose, {"tol": 1e-5}, 1e-5)):
        (problem := hs071()).solve(nlp=True, solver=solver, **more)
        assert problem.solver_stats.extra_stats.tol == tol
    solve(hs071(), verbose=True)
    assert "Method: primal-dual" in capsys.readouterr().out
    with pytest.raises(cp.SolverError, match="did you mean tol"):
        solve(hs071(), toll=1e-6)
    name = loose.lower()
    del loose, solver
    gc.collect()
    assert name not in NLP_SOLVER_VARIANTS


def test_one_object_serves_both_kinds_of_solve():
    x, solver = cp.Variable(), SPARSEBP()
    problem = cp.Problem(cp.Minimize(cp.square(x - 3)), [x <= 1])
    assert [problem.solve(solver=solver, nlp=nlp) for nlp in (False, True, False)] == pytest.approx([4] * 3)


@pytest.mark.parametrize("sign", [1, -1])
def test_best_of_keeps_the_best_start(sign):
    x = cp.Variable(bounds=[-2, 2])
    wells = sign * (x**4 - 2 * x**2 + 0.5 * x)
    problem = cp.Problem(cp.Minimize(wells) if sign > 0 else cp.Maximize(wells))
    state = np.random.get_state()
    np.random.seed(0)
    value = solve(problem, best_of=6)
    np.random.set_state(state)
    extra = problem.solver_stats.extra_stats
    assert len(extra["all_objs_from_best_of"]) == 6 and np.ptp(extra["all_objs_from_best_of"]) > 0.9
    assert (sign * value, x.value) == pytest.approx((-1.514754, -1.057454), abs=1e-5)
    assert extra["result"].status == "optimal"


def test_parameters_may_change_even_in_bounds():
    target, cap = cp.Parameter(), cp.Parameter(value=9)
    x = cp.Variable(bounds=[0, cap])
    problem = cp.Problem(cp.Minimize(cp.exp(x) - target * x))
    for target.value, cap.value, best in ((np.e, 9, 1), (np.e**2, 9, 2), (np.e**2, 1.5, 1.5)):
        solve(problem)
        assert x.value == pytest.approx(best, abs=1e-6)


def test_bounds_stay_with_their_variables():
    x, y, z = cp.Variable(), cp.Variable(bounds=[1, 2]), cp.Variable(bounds=[5, 6])
    assert solve(cp.Problem(cp.Minimize(cp.exp(x)), [y <= z, x >= y])) == pytest.approx(np.e)
    assert (y.value, z.value) == (pytest.approx(1), pytest.approx(5.5, abs=0.5))


def test_integers_need_a_request_for_the_relaxation():
    n, b = cp.Variable(integer=True), cp.Variable(2, boolean=True)
    problem = cp.Problem(cp.Minimize(cp.square(n - 1.5) - cp.sum(cp.exp(b))))
    with pytest.raises(cp.SolverError, match=r"3 of the variables are integer.*relax=True"):
        solve(problem)
    assert solve(problem, relax=True) == pytest.approx(-2 * np.e) and n.value == pytest.approx(1.5)


@pytest.mark.parametrize("nlp", [False, True])
def test_a_relaxation_that_cvxpy_would_round_is_refused(nlp):
    def relax(n):
        problem = cp.Problem(cp.Minimize(cp.Variable(bounds=[0, 1]) + cp.square(n - 1.4)))
        problem.solve(nlp=nlp, solver=SPARSEBP(relax=True))
        return n.value

    # Whether CVXPY rounds this one depends on its release.
    with suppress(cp.SolverError):
        assert relax(cp.Variable(integer=True, nonneg=True)) == pytest.approx(1.4)
    with pytest.raises(cp.SolverError, match="would round"):
        relax(cp.Variable(integer=True))


def test_a_semidefinite_variable_is_refused():
    X = cp.Variable((2, 2), PSD=True)
    with pytest.raises(cp.SolverError, match=r"no conic programs.*PSD"):
        solve(cp.Problem(cp.Minimize(cp.sum(cp.square(X + 1)))))
