"""The right-hand sides of the paper's differential equations, on the problem as written.

    stable   dx/dt = -D(θ) L_x [14],  with u(x) from [15], so that dg/dt = -τg
    newton   dx/dt = -Λ⁻¹ D(α) D(θ) L_x [43]

Nothing is scaled, and no term is left out. Fixed steps and `sparsebp.trajectory` both follow this field.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from sparsebp.base.arrays import Vector
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.bounds import Bounds
from sparsebp.methods.nonlinear.paper.second_derivatives import jacobian_derivative, lagrangian_hessian
from sparsebp.methods.nonlinear.paper.slacks import (
    alpha_with_slacks,
    require_inside,
    with_positive_slacks,
    without_slacks,
)
from sparsebp.methods.nonlinear.paper.transforms import theta_and_slope
from sparsebp.methods.transforms import Transform
from sparsebp.model.options import Options
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm, Point

# The Gram system takes 1/θ. A smaller θ than this counts as this, and θ = 0 then moves nothing.
_LEAST_THETA = 1e-150
# A relative shift, just above rounding error, that keeps dependent rows from making the LU singular.
_ROW_SHIFT = 1e-14
# The solves with that LU; all but the first are iterative refinement, which takes the shift out again.
_SOLVES = 3
# The usual threshold for sparse pivoting, which gives up some stability for less fill.
_PIVOT_THRESHOLD = 0.01


class FieldPoint(NamedTuple):
    """A point with θ, θ', the multipliers u(x) of [15], and -D(θ)L_x."""

    point: Point
    theta: Vector
    slope: Vector
    u: Vector
    descent: Vector


class VectorField:
    """dx/dt of [3, 14, 36], of [39] with `slack_free`, and of [43] for `newton`."""

    def __init__(self, model: NonlinearStandardForm, algebra: LinearAlgebra, options: Options) -> None:
        self.model, self._algebra, self._gram = model, algebra, VaryingGram(algebra)
        self._newton, self._slack_free = options.method == "newton", options.slack_free
        self._transform = Transform(options.transform or ("quadratic" if self._newton else "exponential"))
        self.tau = 1.0 if options.tau is None else options.tau
        self._bounds = Bounds(model.lower, model.upper)
        self._alpha = alpha_with_slacks(model, 1.0 if options.alpha is None else options.alpha)

    def start(self) -> FieldPoint:
        point = self.model.start()
        if self._slack_free:
            require_inside(point)
        return self._state(with_positive_slacks(point))

    def at(self, x: Vector) -> FieldPoint:
        """Raises NotFinite."""
        point = self.model.at(x.copy())
        return self._state(without_slacks(point) if self._slack_free else point)

    def _state(self, point: Point) -> FieldPoint:
        """Solve Γu = τg - g_x G f_x [15]. Beyond a bound θ may be negative, and Γ indefinite."""
        self._algebra.check_time()
        theta, slope = theta_and_slope(self._transform, self._bounds, self._bounds.distances(point.x))
        if not np.isfinite(theta).all():
            raise Breakdown("the transformation is not finite at the iterate")
        if (theta >= 0).all() or not point.g.size:
            self._gram.load(point.A)
            self._gram.factor(1 / np.maximum(theta, _LEAST_THETA))
            u = self._gram.solve(-point.gradient, self.tau * point.g, 0.0)[1]
        else:
            identity, A = sp.eye_array(theta.size), point.A.as_scipy()
            u = self._solve(identity, theta, A, A, -theta * point.gradient, self.tau * point.g)[1]
        return FieldPoint(point, theta, slope, u, -theta * (point.gradient - point.A.tdot(u)))

    def velocity(self, state: FieldPoint) -> Vector:
        """-D(θ)L_x [14], or -Λ⁻¹D(α)D(θ)L_x [43]. Raises NotFinite.

        Λ is dense. With du = (du/dx) dx as an unknown, [44] and [45] are the two rows of a sparse system.
        """
        point, theta, slope, u, descent = state
        if not self._newton or not descent.any():
            return descent
        A, target = point.A.as_scipy(), self._alpha * descent
        barrier = sp.diags_array(slope * (point.gradient - point.A.tdot(u)))
        corner = sp.diags_array(theta) @ lagrangian_hessian(point, u) + barrier
        rows = self.tau * A + jacobian_derivative(point, -descent)
        return self._solve(corner, theta, A, rows, target, A @ target)[0]

    def _solve(
        self, corner: sp.sparray, theta: Vector, A: sp.csc_array, rows: sp.csc_array, f: Vector, g: Vector
    ) -> tuple[Vector, Vector]:
        """corner·dx - D(θ)Aᵀdu = f and rows·dx = g. It is not symmetric, so CHOLMOD cannot take it."""
        self._algebra.check_time()
        exact = sp.block_array([[corner, -sp.diags_array(theta) @ A.T], [rows, None]], format="csc")
        weight = (A * A) @ np.abs(theta)
        shift = np.concatenate((np.zeros(f.size), np.where(weight > 0, _ROW_SHIFT * weight, 1.0)))
        try:
            factor = splu(sp.csc_array(exact + sp.diags_array(shift)), diag_pivot_thresh=_PIVOT_THRESHOLD)
        except RuntimeError:
            raise Breakdown("the matrix of the step is singular at this point") from None
        self._algebra.count_superlu(
            2.0 * np.diff(factor.L.indptr) @ np.bincount(factor.U.indices, minlength=shift.size)
        )
        rhs, solution = np.concatenate((f, g)), np.zeros(shift.size)
        for _ in range(_SOLVES):
            solution += factor.solve(rhs - exact @ solution)
        return solution[: f.size], solution[f.size :]
