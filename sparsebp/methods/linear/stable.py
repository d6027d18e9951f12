"""The stable barrier-projection method [24] on an LP or a convex QP: the choice of h and τ.

It starts from any point inside the bounds, and its rounding errors in b - Ax decay. The paper leaves h and τ
open; our rule is tabulated in docs/explanation/linear.md, and its constants were chosen by trial.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.linear.interior_point import TINY
from sparsebp.methods.linear.projection import SAFE_FRACTION, Projection, bounded_time_step
from sparsebp.methods.transforms import Transform
from sparsebp.model.options import TransformOption
from sparsebp.reductions.standard.linear import StandardForm

# Euler's steps solve Netlib from about this power of the distance; docs/study.md has the figures. The user's
# θ must resemble such a power at each of these distances.
_LEAST_POWER, _TRIAL_DISTANCES = 1.49, np.array([1e-8, 1e-4, 1, 1e2])
# Below this tolerance, as in the search for a certificate, accuracy counts for more than speed.
_TIGHT = 1e-10
# The share of the way to the boundary that d_opt goes: as a rule, and under a tight tolerance.
# Long steps close the gap sooner, but only short ones centre x, which u needs in order to converge.
_DESCENT_FRACTION, _TIGHT_FRACTION = 0.92, 0.3
# These go to `split_step`.
_FEASIBILITY_FRACTION, _BLOCKED_RATIO = 0.9, 1.0
# With τ fixed, h exceeds 1/τ only if the residual can grow this many times and stay negligible.
_LEAST_RESIDUAL_GROWTH = 100
# For a QP, Δt is multiplied by this many times the longest step, within the range that follows.
_DT_GAIN, _LEAST_DT_FACTOR, _MOST_DT_FACTOR = 2, 0.1, 30.0


def suits_euler(transform: Transform) -> bool:
    """Whether θ vanishes so fast that h can grow as the gap closes. For θ = w it must stay below 1/max z."""
    return bool(np.min(transform.local_power(_TRIAL_DISTANCES)) >= _LEAST_POWER)


class Stable(Projection):
    """x ← x + h (d_opt + τ d_feas) [24], which multiplies b - Ax by 1 - hτ [7]."""

    def __init__(
        self,
        model: StandardForm,
        algebra: LinearAlgebra,
        tol: float,
        transform: TransformOption = "exponential",
        tau: float | None = None,
    ) -> None:
        super().__init__(model, algebra, tol, transform)
        self._fixed_tau, self.h_tau = tau, 0.0
        if tau is not None or not suits_euler(self._transform):
            # These converge linearly, and slow is not stuck.
            self.patience = math.inf

    def plan_step(self, d_opt: Vector, d_feas: Vector) -> float:
        if (tau := self._fixed_tau) is None:
            self._choose_h_and_tau(d_opt, d_feas)
        else:
            self._choose_h(d_opt + tau * d_feas, tau)
        if self.model.diagonal is not None:
            self._limit_for_curvature(d_opt)
        self.dx = along(self.h * d_opt, self.h_tau, d_feas)
        self.tau = self._fixed_tau or (self.h_tau / self.h if self.h else 0.0)
        return self.tau if self.h else 0.0

    def _limit_for_curvature(self, d_opt: Vector) -> None:
        """G holds Q, so h = 1 reaches the minimum where no bound is near. Δt takes over the growth of h."""
        self.h = min(self.h, 1.0)
        if self._fixed_tau is not None:
            self.h_tau = self.h * self._fixed_tau
        growth = min(max(_DT_GAIN * self.longest_step(d_opt, self.w), _LEAST_DT_FACTOR), _MOST_DT_FACTOR)
        self._time_scale = bounded_time_step(self._time_scale * growth)

    def _choose_h(self, direction: Vector, tau: float) -> None:
        """Beyond hτ = 2 the residual grows, so a longer step than 1/τ needs a negligible residual.

        Steps that never exceed 1/τ would close the gap only as 1/k under the exponential transformation.
        """
        allowed_growth = self.negligible_infeasibility() / max(self.infeasibility, TINY)
        longest = SAFE_FRACTION * self.longest_step(direction, self.w)
        self.h = min(longest, (allowed_growth if allowed_growth > _LEAST_RESIDUAL_GROWTH else 1.0) / tau)
        self.h_tau = self.h * tau

    def _choose_h_and_tau(self, d_opt: Vector, d_feas: Vector) -> None:
        """Remove what the bounds allow of the residual, then descend; neither may run far ahead."""
        usual = SAFE_FRACTION if self.multipliers_lag else _DESCENT_FRACTION
        descent = _TIGHT_FRACTION if self._tol < _TIGHT else usual
        self.h_tau, fraction = self.split_step(
            self.max_feasibility_step, _FEASIBILITY_FRACTION, descent, _BLOCKED_RATIO
        )
        self.h = fraction * self.longest_step(d_opt, self.bounds.moved(self.w, self.h_tau, d_feas))
