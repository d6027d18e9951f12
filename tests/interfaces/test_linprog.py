"""`sparsebp.linprog`, by SciPy's own tests from the installed SciPy, and beside SciPy's answers."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from scipy.optimize.tests import test_linprog as theirs

import sparsebp

LEFT_OUT = {
    "test_integrality_without_highs": "we refuse integer variables",
    "test_crossover": "it counts HiGHS's crossover",
    "test_marginals": "it needs differences of the optimum that are exactly 0, as only a basis gives",
    "test_bug_20336": "it calls SciPy itself",
}


class TestSciPysCases(theirs.TestLinprogHiGHSSimplexDual):
    @pytest.fixture(autouse=True, params=["highs-ds", "highs-ipm"])
    def ours(self, request, monkeypatch):
        if reason := LEFT_OUT.get(request.node.originalname):
            pytest.skip(reason)
        self.method = request.param
        monkeypatch.setattr(theirs, "linprog", sparsebp.linprog)


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize("method", [None, "stable"])
def test_values_and_marginals_are_scipys(form, method):
    c, A_ub, b_ub, A_eq, b_eq, bounds = theirs.very_random_gen(seed=0)
    arguments = c, form(A_ub), b_ub, form(A_eq), b_eq, bounds
    ours, usual = sparsebp.linprog(*arguments, method=method), scipy.optimize.linprog(*arguments)
    assert (ours.status, ours.success, ours.method) == (0, True, method or "primal-dual")
    for key in ("fun", "x", "slack", "con"):
        np.testing.assert_allclose(ours[key], usual[key], atol=1e-10)
    for side in ("ineqlin", "eqlin", "lower", "upper"):
        np.testing.assert_allclose(ours[side].marginals, usual[side].marginals, rtol=1e-9)
        np.testing.assert_allclose(ours[side].residual, usual[side].residual, atol=1e-10)


@pytest.mark.parametrize("arguments", [([1, 1], [[1, 1]], [-1]), ([-1, 0], [[1, -1]], [1])])
def test_failures_are_scipys(arguments):
    ours, usual = sparsebp.linprog(*arguments), scipy.optimize.linprog(*arguments)
    assert [ours[key] for key in ("status", "success", "x", "fun")] == [usual.status, False, None, None]


def test_integers_need_a_request_for_the_relaxation():
    with pytest.raises(ValueError, match="relax"):
        sparsebp.linprog([-1], [[2]], [3], integrality=1)
    assert sparsebp.linprog([-1], [[2]], [3], integrality=1, options={"relax": True}).x == [1.5]


def test_a_time_limit_is_status_1():
    assert sparsebp.linprog(*theirs.very_random_gen(seed=0), options={"time_limit": 0}).status == 1


def test_minimize_as_a_method_of_scipy():
    """The same QP by SLSQP, whose multiplier has our sign."""
    arguments = {
        "fun": lambda x, a: ((x[0] - a) ** 2 + x[1] ** 2, 2 * (x - [a, 0])),
        "x0": [0, 0],
        "args": (3,),
        "jac": True,
        "bounds": [(None, 2), (0, None)],
        "constraints": {"type": "ineq", "fun": lambda x: x[1] - x[0] + 0.5},
        "tol": 1e-9,
    }
    usual, seen = scipy.optimize.minimize(**arguments, method="SLSQP"), []
    options = {"method": "newton", "maxiter": 200}
    ours = scipy.optimize.minimize(
        **arguments, method=sparsebp.minimize, options=options, callback=seen.append
    )
    assert (ours.success, ours.method, len(seen)) == (True, "newton", ours.nit)
    assert [ours.fun, *ours.x, *ours.multipliers] == pytest.approx([usual.fun, *usual.x, *usual.multipliers])
