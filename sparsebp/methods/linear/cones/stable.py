"""`stable` on a cone program: §3 with G(x) = 2xxᵀ - (xᵀRx)R on each cone, the counterpart of D²(x).

As for an LP, the flow [14] has first integrals: x⁻¹ = x₀⁻¹ + t∇f - AᵀU, with the inverse of the cone's
algebra. Each iteration is a Newton step on these and on Ax = b, whose matrix is the paper's A G Aᵀ, and t
grows once they nearly hold. The share of the residual that a step removes takes the place of a fixed τ. There
are no dual slacks.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along, dot, largest, norm, weighted_sum
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.cones.system import ConeSystem
from sparsebp.methods.linear.residuals import objective_size
from sparsebp.reductions.standard.conic import ConeForm

# These were chosen by trial. t grows by this factor after a step that changed no eigenvalue by more
# than this share.
_GROWTH, _NEAR = 5.0, 0.9
# x₀ is e times this multiple of the least solution of the rows, and t₀ is the reciprocal of that.
_START = 100.0
# The halvings of the line search, and the change of an eigenvalue up to which Newton's step is taken whole.
_HALVINGS, _WHOLE = 12, 0.5
# A solve may leave this share of 1/t.
_SOLVE_ACCURACY = 1e-4


class ConeStable:
    """An iterate's `u` is followed by its reduced costs."""

    iteration_limit = 1000
    patience = 200.0
    centring = False

    def __init__(self, model: ConeForm, algebra: LinearAlgebra) -> None:
        self.model, self._algebra = model, algebra

    def start(self) -> Iterate:
        self._system = ConeSystem.of_series(self.model, self._algebra)
        self._e = self._system.cones.identity()
        self._system.factor(self._e, self._e)
        least = self._system.solve(np.zeros(self._e.size), self.model.b, math.inf)[0]
        self._size = _START * max(largest(least), 1.0)
        self.x, self.u, self.s, self._t = (
            self._size * self._e,
            np.zeros(self.model.b.size),
            self._e,
            1 / self._size,
        )
        return self._measure(0.0)

    def advance(self) -> Iterate:
        model, cones, t = self.model, self._system.cones, self._t
        inverse = cones.quotient(self._e, self.x) / t
        # The scaling of x and x⁻¹/t is t·G(x).
        self._system.factor(self.x, inverse)
        f = inverse - self._e / (t * self._size) - model.gradient(self.x) + model.A.tdot(self.u)
        dx, du = self._system.solve(f, model.b - model.A.dot(self.x), _SOLVE_ACCURACY / t)
        scaled = cones.scaled(dx, True)
        changes = cones.eigenvalues(scaled) * math.sqrt(t)
        step = _step(changes, cones.linear_end - cones.free)
        self.x, self.u = along(self.x, step, dx), self.u + du
        self.s = inverse - cones.scaled(scaled, True)
        if largest(changes) < _NEAR and not self.centring:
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


def _step(changes: Vector, linear: int) -> float:
    """The h ≤ 1 that minimises the convex function whose gradient the integrals set to 0: Σ ν² h/(1 + hν) = Σ
    ν².

    ν is the relative change of each eigenvalue of x. The two of a cone count half.
    """
    if largest(changes) <= _WHOLE:
        return 1.0
    squares = changes**2 * np.where(np.arange(changes.size) < linear, 1.0, 0.5)
    low, high = 0.0, 1 / max(1.0, -changes.min())
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if squares @ (middle / (1 + middle * changes) - 1) < 0 else (low, middle)
    return low
