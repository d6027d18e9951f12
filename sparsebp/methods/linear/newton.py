"""The barrier-Newton method [43] on an LP or a convex QP, made global by linearly implicit Euler steps.

A small time step Δt gives the barrier-projection direction, and a large one Newton's. Δt grows while the
steps fit within the bounds. That control is ours, and its constants were chosen by trial.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.linear.projection import DESCENT_ACCURACY_RATIO, Projection, bounded_time_step
from sparsebp.methods.linear.transforms import distance
from sparsebp.model.options import Options
from sparsebp.reductions.standard.linear import StandardForm

# The share of its distance to a bound that a variable may cover in one step. Near a solution it is
# 1 - √error, up to the second number, so that convergence is superlinear.
_FRACTION, _MOST_FRACTION = 0.8, 1 - 1e-6
# The default τΔt. A large τ shows in z which columns the constraints are pushing to a bound.
_TAU_DT = 10.0
# These go to `split_step`.
_FEASIBILITY_FRACTION, _BLOCKED_RATIO = 0.7, 0.5
# Δt settles where this share of the step fits within the bounds. It changes by at most the second factor.
_TARGET_STEP, _MOST_DT_FACTOR = 0.5, 2.0
# Beyond this share the step counts as whole.
_FULL_STEP = 0.9
# A step that falls short of the target is tried again, up to this many factorizations in all.
_ROUNDS = 3
# G⁻¹ of a blocking variable then grows by this many times the share of its distance that it would cover.
_BLOCKING_PENALTY = 1.5


class Newton(Projection):
    """(I/Δt + Λ) dx = -α D(θ) z [43, 44], which is the Gram system for G = θ / (1/Δt + max(θ'z, 0)).

    z = c - Aᵀu takes u from [15], so an iteration factors at least twice, on one analysis.
    """

    def __init__(self, model: StandardForm, algebra: LinearAlgebra, options: Options) -> None:
        # Measured on Netlib, and on the QPs of Maros and Mészáros.
        default = "exponential" if model.diagonal is None else "quadratic"
        super().__init__(model, algebra, options.tolerance, options.transform or default)
        self._fixed_tau, self._fraction = options.tau, _FRACTION
        # Only the product hα counts, and no more than the whole Newton step is taken.
        self._alpha = 1.0 if options.alpha is None else min(float(options.alpha), 1.0)
        self.dt = 0.0
        if options.tau is not None or self._alpha < 1:
            # These may be slow without being stuck.
            self.patience = math.inf

    def _metric(self, far: float) -> Vector:
        """The width of a box sets no scale, under the quadratic transformation either."""
        return self._transform.theta(distance(self.bounds, self.x, self.w, far))

    def plan_step(self, d_opt: Vector, d_feas: Vector) -> float:
        """The explicit directions give only the first Δt. The multipliers are left at the step's own."""
        self.dt = self.dt or self.longest_step(d_opt, self.w) or 1.0
        self._shift_multipliers(self.v, (self._fixed_tau or _TAU_DT / self.dt) * self._time_scale)
        error = max(self.infeasibility, *self._errors(self._no_rows, self.z, self._z_scale))
        self._fraction = min(max(_FRACTION, 1 - math.sqrt(error)), _MOST_FRACTION)
        self._implicit_step()
        growth = min(max(self.h / _TARGET_STEP, 1 / _MOST_DT_FACTOR), _MOST_DT_FACTOR)
        if self.h > _FULL_STEP:
            # 1/Δt must fall as fast as the distances do, or it would hold the step short of Newton's.
            growth *= (1 - _FRACTION) / (1 - self._fraction)
        self.dt = bounded_time_step(self.dt * growth)
        if self.model.diagonal is not None:
            self._time_scale = self.dt
        return 0.0

    def _implicit_step(self) -> None:
        bounds, w = self.bounds, self.w
        # G⁻¹. Of θ'z/θ = Σ ±z/w only the positive term is kept: the other draws x to a bound it should leave.
        # θ = w^P gives θz a root of order P, at which Newton's step is P times too short. So P fades to 1.
        power = 1 + (self._transform.local_power(w) - 1) * (1 - self._fraction) / (1 - _FRACTION)
        barrier_curvature = power * np.maximum(bounds.gather(self.z), 0) / (self._fraction * w)
        inverse = 1 / (self.dt * self._theta) + bounds.total(barrier_curvature)
        for _ in range(_ROUNDS):
            self.gram.factor(self.model.curved(inverse))
            d_opt, change = self.gram.solve(-self.z, self._no_rows, self._accuracy / DESCENT_ACCURACY_RATIO)
            d_feas, v = self.gram.solve(None, self.residual, self._accuracy)
            share, fraction = self._feasibility_share(d_feas)
            if self._fixed_tau is None:
                self.h = min(1.0, fraction * self.longest_step(d_opt, bounds.moved(w, share, d_feas)))
                self.dx = self._alpha * (self.h * d_opt + share * d_feas)
            else:
                self.h = min(1.0, fraction * self.longest_step(d_opt + share * d_feas, w))
                self.dx = self._alpha * self.h * (d_opt + share * d_feas)
            if self.h > _TARGET_STEP * fraction / self._fraction:
                break
            # A variable that would cross its bound gets a shorter time step of its own.
            covered = -bounds.gather(d_opt + share * d_feas) / w
            penalty = np.where(covered > self._fraction, _BLOCKING_PENALTY * covered - 1, 0.0)
            inverse = inverse * (1 + bounds.total(penalty))
        self.tau = self._fixed_tau or (share / self.h if self.h else 0.0)
        self._shift_multipliers(change + share * v)

    def _feasibility_share(self, d_feas: Vector) -> tuple[float, float]:
        """The weight of d_feas, and how much of the way to the boundary is then left for descent."""
        if (tau := self._fixed_tau) is not None:
            return tau * self.dt / (1 + tau * self.dt), self._fraction
        max_step = self.bounds.max_step(self.w, d_feas)
        return self.split_step(max_step, _FEASIBILITY_FRACTION, self._fraction, _BLOCKED_RATIO)
