import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import (
    BFGS,
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)

from sparsebp import InputError, minimize


@pytest.mark.parametrize(
    "derivatives",
    [
        {},
        {"jac": "2-point", "hess": BFGS()},
        {"jac": rosen_der, "hess": rosen_hess},
        {"jac": rosen_der, "hessp": rosen_hess_prod},
    ],
)
def test_rosenbrock(derivatives):
    result = minimize(rosen, [-1.2, 1], **derivatives)
    assert (result.success, result.status) == (True, 0)
    assert result.x == pytest.approx([1, 1], abs=1e-6)
    assert result.nfev > result.nit > 0
    assert (result.nhev > 0) == (derivatives.get("jac") is rosen_der)


@pytest.mark.parametrize("bounds", [Bounds(0, np.inf), [(0, None), (0, 5)], np.array([[0, None], [0, 5]])])
@pytest.mark.parametrize(
    "disc",
    [
        {"type": "ineq", "fun": lambda x, r: r - x @ x, "args": (2,)},
        {"type": "eq", "fun": lambda x: 2 - x @ x, "jac": lambda x: -2 * x},
        NonlinearConstraint(lambda x: -x @ x, -2, np.inf, finite_diff_jac_sparsity=[[1, 1]]),
        NonlinearConstraint(
            lambda x: -x @ x, -2, 0, lambda x: sp.csr_array([-2 * x]), lambda x, v: -2 * v[0] * np.eye(2)
        ),
    ],
)
def test_constraints_and_multipliers(bounds, disc):
    def fun(x, centre):
        assert (x >= 0).all()
        return (x - centre) @ (x - centre), 2 * (x - centre)

    constraints = [LinearConstraint([1, -1], -1, 1), disc]
    result = minimize(fun, [-1, 3], 3, None, True, lambda x, _: 2 * np.eye(2), None, bounds, constraints)
    assert result.success
    assert [*result.x, *result.jac, *result.multipliers] == pytest.approx([1, 1, -4, -4, 0, 2], abs=1e-5)


def test_callbacks_see_the_iterates_and_can_stop():
    seen = []
    result = minimize(rosen, [-1.2, 1], callback=seen.append)
    assert len(seen) == result.nit and np.array_equal(seen[-1], result.x)

    def stop(intermediate_result):
        assert intermediate_result.fun == rosen(intermediate_result.x)
        raise StopIteration

    for callback in (stop, lambda x, state: True):
        result = minimize(rosen, [-1.2, 1], callback=callback)
        assert (result.status, result.nit) == (99, 1)


def test_maxiter_and_disp(capsys):
    result = minimize(rosen, [-1.2, 1], options={"maxiter": 2, "disp": True})
    assert (result.success, result.status, result.nit) == (False, 1, 2)
    assert "objective" in capsys.readouterr().out


def test_a_fixed_step_starts_where_it_is_told():
    options = {"step": 0.1, "maxiter": 1}
    result = minimize(lambda x: x @ x, [1, 2], jac=lambda x: 2 * x, method="stable", options=options)
    assert result.x == pytest.approx([0.8, 1.6], abs=1e-14)


def test_a_users_exception_passes():
    error = ValueError("mine")

    def fail(x):
        raise error

    with pytest.raises(ValueError) as caught:
        minimize(rosen, [0, 0], constraints={"type": "eq", "fun": np.sum, "jac": fail})
    assert caught.value is error


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"method": "simplex"}, "method must be one of"),
        ({"bounds": [1, 2]}, "pair"),
        ({"jac": True}, "value and the gradient"),
        ({"constraints": {"fun": sum}}, "'eq' or 'ineq'"),
        ({"constraints": {"type": "eq", "fun": lambda x: np.nan}}, r"constraints\[0\] returned nan"),
    ],
)
def test_bad_arguments(bad, cause):
    with pytest.raises(InputError, match=cause):
        minimize(rosen, [0, 0], **bad)


@pytest.mark.parametrize("option", [{"eps": 0.1}, {"finite_diff_rel_step": 0.05}])
def test_the_steps_of_differences_are_the_callers(option):
    seen = []
    minimize(lambda x: seen.append(x[0]) or (x[0] - 1) ** 2, [2.0], options={"maxiter": 0, **option})
    assert pytest.approx(2.1, abs=1e-12) in seen and pytest.approx(1.9, abs=1e-12) in seen


def test_f_target_ends_the_solve_with_success():
    found = minimize(lambda x: (x[0] - 0.7) ** 4, [3.0], options={"f_target": 1.0})
    assert found.success and 1e-3 < found.fun <= 1 and "f_target" in found.message
