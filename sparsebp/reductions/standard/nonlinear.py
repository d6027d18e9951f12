"""An NLP in the paper's form [11, 32]: equalities and bounds, with a slack for each inequality."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.checks.optimality import Audit, audit_linearised
from sparsebp.model.functions.calls import Functions
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.function_scales import column_units, objective_scale, row_scales

# How far a start is moved inside its bounds, relatively; Wächter and Biegler's value.
BOUND_PUSH = 1e-2
# Caps the size of a bound, so that an infinite one gives a finite push.
_LARGEST_BOUND = 1e20


class NonlinearStandardForm:
    """Minimise f(x) subject to g(x) = 0 and lower ≤ x ≤ upper, where lower < upper.

    x is the user's variables that are not fixed (the first `variables`), then one slack for each row in
    `slack_rows`, which carries that row's bounds. g = b - c(x) or slack - c(x), so that A = -g_x is the
    Jacobian as in an LP, L = f + uᵀg, L_x = f_x - Aᵀu, and the step A dx = g removes the residual.
    """

    def __init__(self, functions: Functions) -> None:
        self.functions = functions
        problem = functions.problem
        self._not_fixed = (problem.lower < problem.upper).nonzero()[0]
        self.variables, self.rows = self._not_fixed.size, functions.rows
        self.slack_rows = (problem.row_lower < problem.row_upper).nonzero()[0]
        self.has_hessian = problem.hessian is not None
        self._jacobian, self._hessian = _Relayout(self._lay_jacobian), _Relayout(self._lay_hessian)
        # Measured for inexact functions: the noise in f, and in the residuals of the Kuhn-Tucker conditions.
        self.value_noise = self.residual_noise = 0.0
        # The user's row duals at an earlier optimum, if the start is one.
        self.start_duals: Vector | None = None
        self._set_scales(1.0, np.ones(self.rows), None)

    def _set_scales(self, objective: float, rows: Vector, units: Vector | None) -> None:
        """A user's variable is its entry of `units` times ours. None stands for ones."""
        problem = self.functions.problem
        self.objective_scale, self.row_scales, self._units = objective, rows, units
        self._b = problem.row_lower * rows
        self.lower = np.concatenate((self._scaled(problem.lower), self._b[self.slack_rows]))
        self.upper = np.concatenate(
            (self._scaled(problem.upper), (problem.row_upper * rows)[self.slack_rows])
        )

    def _scaled(self, user_x: Vector) -> Vector:
        return (user_x if self._units is None else user_x / self._units)[self._not_fixed]

    def first_point(self) -> Vector:
        """The user's start, moved inside its bounds."""
        problem = self.functions.problem
        return push_inside(problem.x0, problem.lower, problem.upper, BOUND_PUSH)

    def start(self, inside: float | None = None, scale: bool = False) -> "Point":
        """The user's start, with each slack at its row's value; call it before reading `lower` and `upper`.

        With `inside`, x is first pushed that far (relatively) into its bounds. Without, it stays as given.
        """
        if scale:
            self._set_scales(1.0, self.row_scales, column_units(self.functions, self.first_point()))
        count, x = self.variables, self._scaled(self.functions.problem.x0)
        if inside is not None:
            x = push_inside(x, self.lower[:count], self.upper[:count], inside)
        user_x = self.user_point(x)
        if scale:
            units = np.ones(user_x.size) if self._units is None else self._units
            scales = objective_scale(self.functions, user_x, units), row_scales(self.functions, user_x, units)
            self._set_scales(*scales, self._units)
        slacks = (self.functions.constraints(user_x) * self.row_scales)[self.slack_rows]
        if inside is not None:
            slacks = push_inside(slacks, self.lower[count:], self.upper[count:], inside)
        return self.at(np.concatenate((x, slacks))).with_derivatives()

    def user_point(self, x: Vector) -> Vector:
        whole, moving = self.functions.problem.lower.copy(), x[: self.variables]
        whole[self._not_fixed] = moving if self._units is None else moving * self._units[self._not_fixed]
        return whole

    def at(self, x: Vector) -> "Point":
        """Evaluate f and g. Raises NotFinite."""
        user_x = self.user_point(x)
        objective, activities = self.functions.objective(user_x), self.functions.constraints(user_x)
        target = self._b.copy()
        target[self.slack_rows] = x[self.variables :]
        g = target - self.row_scales * activities
        return Point(self, x, self.objective_scale * objective, g, user_x, activities)

    def hessian(self, point: "Point", u: Vector, weight: float = 1.0) -> Sparse:
        """weight·f_xx + Σ u_i g_i,xx, with both triangles: L_xx by default. Raises NotFinite."""
        given = self.functions.hessian(point.user_x, weight * self.objective_scale, -u * self.row_scales)
        values = self._by_columns(given, given.data)
        return self._hessian.apply(
            given, values if self._units is None else values * self._units[given.indices]
        )

    def _by_columns(self, matrix: Sparse, values: Vector) -> Vector:
        return values if self._units is None else values * self._units[matrix.entry_columns()]

    def _lay_jacobian(self, matrix: Sparse) -> Sparse:
        moving = matrix.selected(self.functions.problem.lower < self.functions.problem.upper)
        return moving.with_singletons(self.slack_rows.astype(np.int32), -np.ones(self.slack_rows.size))

    def _lay_hessian(self, matrix: Sparse) -> Sparse:
        moving = matrix.selected(self.functions.problem.lower < self.functions.problem.upper, rows_too=True)
        return moving.padded(self.lower.size)


@dataclass(eq=False)
class Point:
    """x with f(x) and g(x). Derivatives are computed on first use, and may raise NotFinite."""

    model: NonlinearStandardForm
    x: Vector
    f: float
    g: Vector
    # In the user's terms.
    user_x: Vector
    activities: Vector

    @cached_property
    def _linearised(self) -> Minimisation:
        return self.model.functions.linearised(self.user_x)

    def with_derivatives(self) -> "Point":
        """Evaluate the derivatives now, so that a step can still be shortened if they are not finite."""
        _ = self._linearised
        return self

    @cached_property
    def gradient(self) -> Vector:
        model, gradient = self.model, np.zeros(self.x.size)
        given = self._linearised.c if model._units is None else self._linearised.c * model._units
        gradient[: model.variables] = model.objective_scale * given[model._not_fixed]
        return gradient

    @cached_property
    def A(self) -> Sparse:
        jacobian = self._linearised.A
        values = self.model._by_columns(jacobian, jacobian.data * self.model.row_scales[jacobian.indices])
        return self.model._jacobian.apply(jacobian, values)

    @cached_property
    def row_terms(self) -> Vector:
        """Σ_j |a_ij x_j|, which stands for the size of each row's terms."""
        return self.A.magnitudes().dot(np.abs(self.x))

    def audit(self, u: Vector, tol: float) -> tuple[Vector, Audit]:
        """The user's row duals for the multipliers u, and the Kuhn-Tucker test on the user's problem."""
        model, lp = self.model, self._linearised
        y = lp.signed(u * model.row_scales / model.objective_scale)
        return y, audit_linearised(lp, self.user_x, y, tol, self.f / model.objective_scale, self.activities)


def push_inside(x: Vector, lower: Vector, upper: Vector, share: float) -> Vector:
    """The nearest point at least share·max(1, |bound|) from each bound, or `share` of the box's width."""
    width = upper - lower
    above, below = (
        share * np.minimum(np.clip(np.abs(side), 1, _LARGEST_BOUND), width) for side in (lower, upper)
    )
    return np.minimum(np.maximum(x, lower + above), upper - below)


class _Relayout:
    """Moves a matrix's values into another layout, which is worked out once for each pattern.

    `layout` rearranges a matrix whose entries are their own positions, from 1. An entry -1 stays -1.
    """

    def __init__(self, layout: Callable[[Sparse], Sparse]) -> None:
        self._layout, self._known = layout, np.zeros(0, np.int32)

    def apply(self, matrix: Sparse, values: Vector) -> Sparse:
        if matrix.indices is not self._known:
            self._known, positions = matrix.indices, np.arange(1.0, matrix.nnz + 1)
            self._laid = laid = self._layout(matrix.with_values(positions))
            self._source = np.maximum(laid.data, 0).astype(np.intp)
        return self._laid.with_values(np.concatenate(([-1.0], values))[self._source])
