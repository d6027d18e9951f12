"""The paper's claims about its LP methods, against dense formulas."""

import numpy as np
import pytest
import scipy.sparse as sp

import sparsebp
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.linear.dikin import Dikin
from sparsebp.methods.linear.stable import Stable
from sparsebp.reductions.standard.linear import StandardForm

RNG = np.random.default_rng(7)
A, INSIDE = RNG.normal(size=(6, 15)), RNG.uniform(0.01, 2, 15)
B, C = A @ INSIDE, A.T @ RNG.normal(size=6) + RNG.uniform(0.1, 1, 15)
OUTSIDE = np.full(15, 0.05)


def model(upper=np.inf):
    matrix = sp.csc_array(A)
    return StandardForm(
        C, Sparse(6, matrix.indptr, matrix.indices, matrix.data), B, np.zeros(15), np.full(15, upper)
    )


@pytest.mark.parametrize("tau", [None, 0.5, 20.0])
@pytest.mark.parametrize("transform", ["exponential", "quadratic"])
@pytest.mark.parametrize("upper", [np.inf, 3.0])
def test_stable_takes_step_24_and_shrinks_the_residual_by_1_minus_h_tau(tau, transform, upper):
    method = Stable(model(upper), LinearAlgebra(), 1e-8, transform, tau)
    x = method.start(OUTSIDE).x
    for _ in range(4):
        h, h_tau = method.h, method.h_tau
        assert h > 0 and h_tau > 0
        assert tau is None or h_tau == pytest.approx(h * tau)
        quadratic = x if upper == np.inf else x * (upper - x)
        G = np.diag(quadratic if transform == "quadratic" else (1 / x + 1 / (upper - x)) ** -2)
        u = np.linalg.solve(A @ G @ A.T, h_tau / h * (B - A @ x) + A @ G @ C)
        following = method.advance().x
        np.testing.assert_allclose(following, x - h * G @ (C - A.T @ u), atol=1e-9)
        np.testing.assert_allclose(B - A @ following, (1 - h_tau) * (B - A @ x), atol=1e-11)
        assert ((following > 0) & (following < upper)).all()
        x = following


def test_dikin_stays_feasible_and_lowers_the_cost():
    method = Dikin(model(), LinearAlgebra(), 1e-8)
    x = method.start(INSIDE).x
    for _ in range(15):
        following = method.advance().x
        np.testing.assert_allclose(A @ following, B, atol=1e-9)
        assert C @ following < C @ x
        assert (following > 0).all()
        x = following


def test_dikin_finds_its_own_feasible_interior_point():
    method = Dikin(model(), LinearAlgebra(), 1e-8)
    assert method.start(OUTSIDE).primal > 0.1
    for _ in range(20):
        point = method.advance()
    assert point.primal < 1e-10 and (point.x > 0).all()


@pytest.mark.parametrize("transform", [None, "quadratic"])
def test_newton_ends_superlinearly(transform):
    result = sparsebp.solve(sparsebp.Problem(C, A, B, B), "newton", transform=transform, tol=1e-10)
    gaps = np.array([row.gap for row in result.history if row.gap > 1e-12])
    ratios = (gaps[1:] / gaps[:-1])[-3:]
    assert (np.diff(ratios) < 0).all() and ratios[-1] < 0.01
