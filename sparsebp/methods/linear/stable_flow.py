"""The stable barrier-projection method on an LP or a convex QP, along the solution of [14] itself.

Euler's step [24] must stay below 1/max z under the quadratic transformation, and near 1/τ when τ is fixed.
The first integrals have no such limit, so here t grows geometrically. On an LP each iterate is x(t), up to
the corrector's tolerance on the rows. The constants were chosen by trial, on Netlib.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along, largest
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.coordinates import Coordinates
from sparsebp.methods.linear.first_integrals import FirstIntegrals
from sparsebp.methods.linear.implicit_steps import ImplicitSteps
from sparsebp.methods.linear.interior_point import FAR, TINY, InteriorPoint
from sparsebp.methods.linear.transforms import FREE_SCALE
from sparsebp.methods.transforms import Transform
from sparsebp.model.options import TransformOption
from sparsebp.reductions.standard.linear import StandardForm

# Unless τ is fixed, it is this over the time at the end of the step, so that the rows lead the gap.
_TAU_T = 10.0
# The rows must be on the trajectory to this share of the gap, and to the second number. The third share is
# wanted.
_NEEDED, _MOST_ERROR, _WANTED = 0.1, 1e-3, 1e-6
# They need be no more exact than this share of what the tolerance allows. Once the gap has closed without
# ending the solve, that floor falls by the second factor at each step, down to rounding error.
_ACCURACY, _TIGHTENING, _ROUNDING = 0.1, 4, 1e-14
# The residual stops falling at the wanted error, or at this share of that floor. On an LP without an
# interior, U would otherwise grow without limit.
_BELOW_FLOOR = 1e-2
# A step that takes more factors than this is interrupted, so that the driver may look at it.
_FACTORS_PER_LOOK = 25


class StableFlow(InteriorPoint):
    """x(t) of [14, 15], at times that grow geometrically."""

    def __init__(
        self,
        model: StandardForm,
        algebra: LinearAlgebra,
        tol: float,
        transform: TransformOption = "exponential",
        tau: float | None = None,
    ) -> None:
        super().__init__(model, algebra, tol)
        self._transform, self._fixed_tau = Transform(transform), tau
        # e^(-τt), and whether x is still being corrected.
        self._decay, self._correcting = 1.0, False
        self._gap = self._floor = math.inf

    def start(self, x: Vector | None = None) -> Iterate:
        self._set_start(x)
        model = self.model
        coordinates = Coordinates(self._transform, model.lower, model.upper, self._column_scales())
        kind = FirstIntegrals if model.diagonal is None else ImplicitSteps
        self.flow = kind(self.gram, model, coordinates, self.x, coordinates.of(self.x, TINY))
        self.flow.mean[: self.u.size], self._first_residual = self.u, model.b - model.A.dot(self.x)
        return self._arrive(0.0, self._fixed_tau or 0.0)

    def advance(self) -> Iterate:
        if not self._correcting:
            self._predict()
        self._correcting = not self.flow.correct(self._needed, self._wanted, _FACTORS_PER_LOOK)
        if not self._correcting:
            return self._arrive(*self._step)
        # Perhaps no x has the residual that [7] asks for. Meanwhile the last iterate stands.
        waiting = self._measure(0.0, self._step[1])
        if self._resembles_a_ray(direction := self.flow.direction[: self.u.size]):
            waiting.ray = direction
        return waiting

    def _column_scales(self) -> Vector:
        """A constant factor on θ for each free column, and for those with a distant bound."""
        model, transform, size = self.model, self._transform, 1 + largest(self.x)
        first, second = self.x - model.lower, model.upper - self.x
        near, box = np.minimum(first, second), np.isfinite(first + second)
        scales = np.ones(near.size)
        scales[np.isinf(near)] = transform.theta(np.array([FREE_SCALE * size]))[0]
        single = np.isfinite(near) & ~box & (near > FAR * size)
        scales[single] = transform.theta(np.array([FAR * size]))[0] / transform.theta(near[single])
        wide = box & (np.maximum(first, second) > FAR * size)
        sides = first[wide], np.maximum(second[wide], TINY)
        scales[wide] = transform.on_box(*np.minimum(sides, FAR * size)) / transform.on_box(*sides)
        return np.where(scales > 0, scales, 1.0)

    def _predict(self) -> None:
        flow, gap = self.flow, min(self._gap, 1.0)
        h = flow.longest_step()
        tau = self._fixed_tau or _TAU_T / (flow.t + h)
        self._needed, self._wanted = (
            max(min(_NEEDED * gap, _MOST_ERROR), self._floor),
            max(_WANTED * gap, _ROUNDING),
        )
        least = max(self._wanted, _BELOW_FLOOR * self._floor) / (largest(self._first_residual) or 1.0)
        self._decay, self._step = max(self._decay * math.exp(-tau * h), min(self._decay, least)), (h, tau)
        flow.predict(h, along(self.model.b, -self._decay, self._first_residual))

    def _resembles_a_ray(self, v: Vector) -> bool:
        """Whether vᵀ(b - Ax) stays positive within the bounds, with infinite ones at the size of x."""
        model, x = self.model, self.flow.x
        slopes = model.A.tdot(v)
        reach = np.where(slopes > 0, model.upper - x, x - model.lower)
        reach = np.where(np.isfinite(reach), reach, 1 + np.abs(x))
        return bool(v.dot(model.b - model.A.dot(x)) > np.abs(slopes).dot(reach))

    def _arrive(self, h: float, tau: float) -> Iterate:
        """Measure the point with u of [15], and with its mean over time. That lags, but is never noisy."""
        flow, self.x = self.flow, self.flow.x
        tighter = self._floor / _TIGHTENING if self._gap < self._tol else math.inf
        self._floor, self._gap = max(min(_ACCURACY * self._evaluate()[1], tighter), _ROUNDING), math.inf
        if self.model.diagonal is not None:
            self._update_reduced_costs()
        u = flow.multipliers(self._floor / (flow.t or 1.0))
        for candidate in (flow.mean, u):
            self._shift_multipliers(candidate[: self.u.size] - self.u)
            self._gap = min(self._gap, self.slackness())
            point = self._measure(h, tau)
        return point
