import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp.instances.control import control
from sparsebp.model.functions.calls import Functions
from sparsebp.model.functions.differences import Differences


def test_second_order_within_the_bounds():
    lower, upper = np.array([0, 0, 0, 1, 2.0]), np.array([1, 1, 1, 1 + 1e-6, 2])

    def f(x):
        assert ((lower <= x) & (x <= upper)).all()
        return np.exp(x).sum()

    x = np.array([0, 0.5, 1, 1, 2])
    gradient = Differences(f, 1, lower, upper).gradient(x)
    assert gradient[:3] == pytest.approx(np.exp(x[:3]), abs=2e-9)
    assert gradient[3:] == pytest.approx([np.e, 0], abs=1e-7)


@pytest.mark.parametrize("grouped", [False, True])
def test_sparse_jacobian(grouped):
    problem, calls = control(40), []
    x, defects = np.random.default_rng(0).uniform(-0.3, 0.3, 120), problem.constraints
    exact = problem.jacobian(x)
    problem.constraints = lambda x: calls.append(1) or defects(x)
    problem.jacobian, problem.jacobian_sparsity = None, exact if grouped else None
    found = Functions(problem).jacobian(x)
    assert np.array_equal(found.indices, exact.indices)
    assert found.data == pytest.approx(exact.data, abs=1e-8)
    assert len(calls) <= (13 if grouped else 241)


def test_a_solve_without_derivatives():
    exact, problem = sparsebp.solve(control(10)), control(10)
    problem.gradient = problem.jacobian = problem.hessian = None
    result = sparsebp.solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(exact.objective, abs=1e-7))


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("gradient", lambda g: g * (1 + np.eye(15)[3]), "gradient: WRONG; worst at (objective, x4)"),
        ("jacobian", lambda J: J + sp.coo_array(([1.0], ([1], [14])), J.shape), "WRONG; worst at (r2, x15)"),
        ("hessian", lambda H: 2 * sp.tril(H), "hessian: WRONG"),
    ],
)
def test_the_checker_names_a_mistake(name, spoil, words):
    problem = control(5)
    assert sparsebp.check_derivatives(problem).ok
    right = getattr(problem, name)
    setattr(problem, name, lambda *arguments: spoil(right(*arguments)))
    report = sparsebp.check_derivatives(problem)
    assert not report.ok and words in str(report)
