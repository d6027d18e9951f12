"""The barrier-projection iteration on an LP or a convex QP, which `stable`, `dikin` and `newton` share.

Each iteration factors Γ = A G Aᵀ [15] and splits the direction [16] into d_opt, which lowers the cost and
keeps Ax, and d_feas, which removes b - Ax. A subclass chooses how far to go along each. Every x is strictly
inside its bounds. The constants were chosen by trial, except where a source is given.

For a convex QP, c is the gradient and G = (D(θ)⁻¹/Δt + Q)⁻¹. With G = D(θ) the method would be steepest
descent wherever no bound is near.
"""

from abc import ABC, abstractmethod

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import dot, largest
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.interior_point import FAR, InteriorPoint
from sparsebp.methods.linear.transforms import metric
from sparsebp.methods.transforms import Transform
from sparsebp.model.options import TransformOption
from sparsebp.reductions.standard.linear import StandardForm

# Tsuchiya and Muramatsu (1995): up to this share of the way to the boundary, x and u both converge.
SAFE_FRACTION = 2 / 3
# Δt stays in this range, and θ above this floor, so that no quotient overflows.
_LEAST_TIME_STEP, _MOST_TIME_STEP = 1e-30, 1e30
_LEAST_THETA = 1e-200
# Where no bound blocks, a step may multiply the size of x by this much.
_MOST_GROWTH = 1e3
# d_feas may leave this share of the residual. d_opt, whose error adds to that, is this many times more exact.
_SOLVE_ACCURACY, DESCENT_ACCURACY_RATIO = 1e-1, 10
# A squared ratio of d_opt to z below this is rounding error.
_FLAT = 1e-24
# v is offered as a Farkas ray once the bounds allow only this share of d_feas, and after each such fall.
_RAY_STEP, _RAY_STEP_FALL = 1e-3, 10

# The rule of `split_step`. All of d_feas is taken if the bounds allow this multiple of it.
_FULL_STEP = 1.2
# If they allow no more than this share, descent goes at most the second share of the way to the boundary.
_BLOCKED_STEP, _BLOCKED_FRACTION = 0.9, 0.3
# Feasibility is ahead of descent when the infeasibility is below this share of the gap.
# The step along d_feas is then cut to the second share.
_AHEAD, _AHEAD_SHARE = 1e-3, 0.1


def bounded_time_step(dt: float) -> float:
    return min(max(dt, _LEAST_TIME_STEP), _MOST_TIME_STEP)


class Projection(InteriorPoint, ABC):
    """Euler's steps along [16]."""

    _theta: Vector
    _accuracy: float

    def __init__(
        self,
        model: StandardForm,
        algebra: LinearAlgebra,
        tol: float,
        transform: TransformOption = "exponential",
    ) -> None:
        super().__init__(model, algebra, tol)
        self._transform = Transform(transform)
        self._ray_threshold, self._time_scale = _RAY_STEP, 1.0
        # The coming step: its length h, its τ, and the change in x.
        self.h, self.tau, self.dx = 0.0, 0.0, self._no_columns

    @abstractmethod
    def plan_step(self, d_opt: Vector, d_feas: Vector) -> float:
        """Set `h`, `tau` and `dx` = h (d_opt + τ d_feas). Returns the τ that u should reflect."""

    def start(self, x: Vector | None = None) -> Iterate:
        self._set_start(x)
        return self._project()

    def advance(self) -> Iterate:
        self.x, self.w = self.x + self.dx, self.bounds.moved(self.w, 1.0, self.dx)
        self.bounds.reconcile(self.x, self.w)
        return self._project()

    def _project(self) -> Iterate:
        """Both terms of the direction [16] and the multipliers [15], from one factorization.

        d_opt = -G(c - Aᵀu₀) with A d_opt = 0;  d_feas = G Aᵀv with v = Γ⁻¹(b - Ax);  u = u₀ + τ v.
        Solving for the change in u₀ keeps the right-hand side, and so the error, small. The term τ v gives
        the right sign to the reduced costs of columns that only the constraints hold at a bound.
        """
        taken, rate = self.h, self.tau
        self._factor()
        if self.model.diagonal is not None:
            self._update_reduced_costs()
        accuracy = self._accuracy / (DESCENT_ACCURACY_RATIO * (taken or 1.0))
        d_opt, change = self.gram.solve(-self.z, self._no_rows, accuracy)
        linear = self.model.diagonal is None
        if linear and dot(d_opt, d_opt / self._theta) < _FLAT * dot(self.z, self._theta * self.z):
            # The cost is flat on the feasible set. A long step would only magnify rounding error.
            d_opt = self._no_columns
        self._shift_multipliers(change)
        d_feas, self.v = self.gram.solve(None, self.residual, self._accuracy)
        self.max_feasibility_step = self.bounds.max_step(self.w, d_feas)
        if tau := self.plan_step(d_opt, d_feas):
            self._shift_multipliers(self.v, tau)
        point = self._measure(taken, rate)
        if self.max_feasibility_step < self._ray_threshold:
            # Where the bounds block d_feas, v tends to a Farkas ray.
            self._ray_threshold = self.max_feasibility_step / _RAY_STEP_FALL
            point.ray = self.v
        return point

    def _factor(self) -> None:
        """Factor the Gram matrix Γ = A G Aᵀ of [15] at the current point."""
        self._x_size = 1 + largest(self.x)
        self._theta = np.maximum(self._metric(FAR * self._x_size), _LEAST_THETA)
        self.gram.factor(self.model.curved(1 / self._time_scale / self._theta))
        self._accuracy = _SOLVE_ACCURACY * max(self._evaluate())

    def _metric(self, far: float) -> Vector:
        return metric(self._transform, self.bounds, self.x, self.w, far)

    def split_step(
        self, max_step: float, feasibility_fraction: float, descent_fraction: float, blocked_ratio: float
    ) -> tuple[float, float]:
        """The weight of d_feas, and the share of the way to the boundary that d_opt may then go.

        The bounds allow `max_step` along d_feas. The two fractions are the method's usual shares of the way
        to the boundary. While d_feas is blocked, descent gets at most `blocked_ratio` times `max_step`.
        """
        weight = 1.0 if max_step > _FULL_STEP else feasibility_fraction * min(max_step, 1.0)
        if weight < 1 and self.infeasibility < self.negligible_infeasibility():
            # Without an interior, feasibility that outruns descent makes Γ singular before u has settled.
            return _AHEAD_SHARE * weight, descent_fraction
        if max_step > _BLOCKED_STEP:
            return weight, descent_fraction
        # Descent that outruns feasibility presses x against bounds that it must leave again.
        return weight, min(_BLOCKED_FRACTION, blocked_ratio * max_step)

    def negligible_infeasibility(self) -> float:
        """The infeasibility below which feasibility is well ahead of descent."""
        return _AHEAD * min(self.slackness(), 1.0)

    def longest_step(self, direction: Vector, w: Vector) -> float:
        """The step to the nearest bound, or else one that multiplies the size of x by `_MOST_GROWTH`."""
        length = largest(direction)
        return (
            min(self.bounds.max_step(w, direction), _MOST_GROWTH * self._x_size / length) if length else 0.0
        )
