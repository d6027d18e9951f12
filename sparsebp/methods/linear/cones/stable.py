"""`stable` on a cone program: §3 with G(x) = 2xxᵀ - (xᵀRx)R on each cone, the counterpart of D²(x).

As for an LP, the flow [14] has first integrals: x⁻¹ = x₀⁻¹ + t∇f - AᵀU, with the inverse of the cone's
algebra. Each iteration is a Newton step on these and on Ax = b, whose matrix is the paper's A G Aᵀ, and t
grows once they nearly hold. The share of the residual that a step removes takes the place of a fixed τ. There
are no dual slacks.
"""

import math

import numpy as np

from sparsebp.base.vectors import along, dot, largest, norm, weighted_sum
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.cones.system import ConeSystem
from sparsebp.methods.linear.residuals import objective_size
from sparsebp.reductions.standard.conic import ConeForm

# These were chosen by trial. t grows by this factor after a whole step that changed no eigenvalue by more
# than this share.
_GROWTH, _NEAR = 5.0, 0.9
# A step goes at most this share of the way to the boundary.
_FRACTION = 0.7
# A solve may leave this share of 1/t.
_SOLVE_ACCURACY = 1e-4


class ConeStable:
    """An iterate's `u` is followed by its reduced costs."""

    iteration_limit = 1000
    patience = 100.0
    centring = False

    def __init__(self, model: ConeForm, algebra: LinearAlgebra) -> None:
        self.model, self._algebra = model, algebra

    def start(self) -> Iterate:
        self._system = ConeSystem.of_series(self.model, self._algebra)
        self._e = self._system.cones.identity()
        self.x, self.u, self.s, self._t = self._e, np.zeros(self.model.b.size), self._e, 1.0
        return self._measure(0.0)

    def advance(self) -> Iterate:
        model, cones, t = self.model, self._system.cones, self._t
        inverse = cones.quotient(self._e, self.x) / t
        # The scaling of x and x⁻¹/t is t·G(x).
        self._system.factor(self.x, inverse)
        f = inverse - self._e / t - model.gradient(self.x) + model.A.tdot(self.u)
        dx, du = self._system.solve(f, model.b - model.A.dot(self.x), _SOLVE_ACCURACY / t)
        scaled = cones.scaled(dx, True)
        step = min(1.0, _FRACTION * cones.longest_step(scaled))
        self.x, self.u = along(self.x, step, dx), self.u + du
        self.s = inverse - cones.scaled(scaled, True)
        if step == 1 and largest(cones.eigenvalues(scaled)) * math.sqrt(t) < _NEAR:
            self._t *= _GROWTH
        return self._measure(step)

    def _measure(self, step: float) -> Iterate:
        model, x, u, s = self.model, self.x, self.u, self.s
        gradient, rows = model.gradient(x), model.b - model.A.dot(x)
        costs, objective = (
            gradient - model.A.tdot(u) - s,
            (dot(model.c, x) + dot(gradient, x)) / 2 + model.offset,
        )
        gap = (abs(dot(x, s)) + weighted_sum(rows, u) + weighted_sum(costs, x)) / objective_size(
            objective, model.unit
        )
        dual = max(largest(costs), -self._system.cones.eigenvalues(s).min(initial=0.0))
        primal = largest(rows) / (1 + largest(model.b))
        return Iterate(
            x, np.append(u, s), objective * model.unit, primal, dual, gap, step, tau=step, residual=norm(rows)
        )
