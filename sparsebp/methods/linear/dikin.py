"""Dikin's affine scaling method [30], made feasible by an artificial column with a large cost (big M)."""

import math

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import weighted_sum
from sparsebp.methods.linear.projection import SAFE_FRACTION, Projection

# M starts at this many times 1 + Σ|c_j x_j|, so that it outweighs the true cost. Chosen by trial.
_INITIAL_COST = 1e3
# M stays this many times above |rᵀu|. Below rᵀu, t would not vanish at the optimum.
_COST_MARGIN = 2
# The column leaves once the bounds allow this multiple of d_feas, so that x stays well inside.
_LEAVING_STEP = 1.5


class Dikin(Projection):
    """x ← x - h D²(x)(c - Aᵀu) [30], with τ = 0: every point is feasible and interior.

    An artificial column r = b - Ax with the value t = 1 and a large cost M makes any x feasible. The column
    is dense, so it stays out of the factor. With v = Γ⁻¹r, the Sherman-Morrison formula gives [30] as

        dt = -(M - rᵀu₀) / (1 + rᵀv),    dx = d_opt - dt d_feas.

    After each step the column is rescaled to t = 1, so it also takes up rounding errors. It leaves when
    t can go to 0 with x well inside.
    """

    _cost: float | None = None

    def plan_step(self, d_opt: Vector, d_feas: Vector) -> float:
        if self._cost is None:
            self._cost = _INITIAL_COST * (1 + weighted_sum(self.model.c, self.x))
        if self.max_feasibility_step > _LEAVING_STEP:
            self.h = SAFE_FRACTION * self.longest_step(d_opt, self.bounds.moved(self.w, 1.0, d_feas))
            self.dx, self._cost, self.tau = d_feas + self.h * d_opt, 0.0, 0.0
            return 0.0
        dual_price = self.residual.dot(self.u)
        self._cost = max(self._cost, _COST_MARGIN * abs(dual_price))
        # τ = -dt, the rate at which t falls.
        tau = (self._cost - dual_price) / (1 + max(self.residual.dot(self.v), 0.0))
        self.tau = tau
        direction = d_opt + tau * d_feas
        self.h = SAFE_FRACTION * min(self.longest_step(direction, self.w), 1 / tau if tau > 0 else math.inf)
        self.dx, self._cost = self.h * direction, self._cost * (1 - self.h * tau)
        return tau
