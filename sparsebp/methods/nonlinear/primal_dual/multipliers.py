"""Least-squares estimates of the multipliers, for `primal-dual`. Each is [15] with τ = 0.

Where the rows' gradients vanish, the Newton multipliers lag behind the point. Where they repeat, or leave the
bounds no interior, the multipliers are not unique, and the method's grow without limit. The Kuhn-Tucker test
asks only that some multipliers exist, so it is also tried with the u that minimises

    Σ_j G_j (f_x - Aᵀu)_j² + δ‖u‖²

and with points between that and the method's own u, which has the right signs.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.methods.nonlinear.common.barrier import BarrierState
from sparsebp.methods.nonlinear.common.hessian import LagrangianHessian, zeros_on_pattern
from sparsebp.methods.nonlinear.common.measure import AuditedIterate, measure

# A larger first estimate is discarded; Wächter and Biegler's value. The rest were chosen by trial.
PLAUSIBLE_MULTIPLIER = 1e3
# Multipliers above this are inflated.
_INFLATED = 1e4
# After this many steps with inflated multipliers, an estimate below this share of them takes their place.
_INFLATED_STEPS, _DEFLATED = 3, 1e-2
# The test is tried with others if they are inflated, or after this many steps without progress.
_IDLE_STEPS = 3
# That costs a factorization, so after this many tries it is done at only one point in so many.
_EAGER_TRIES = 8
# A column on its bound counts as this near, as a share of its size, so that G stays positive.
_NEAREST = 1e-30
# δ, as a share of each row's own diagonal entry in A G Aᵀ.
_DAMPING = 1e-10
# The shares of the method's own u that are tried.
_OWN_SHARES = (0.0, 1e-6, 1e-4, 1e-2)


class MultiplierEstimates:
    def __init__(self, barrier: BarrierState, hessian: LagrangianHessian, tol: float) -> None:
        self._barrier, self._hessian, self._tol = barrier, hessian, tol
        self._inflated_steps = self._tries = 0

    def estimate(self, u: Vector, most: float = PLAUSIBLE_MULTIPLIER) -> Vector:
        """The estimate for G = I and the barrier's s; or u, if that exceeds `most`."""
        barrier, point = self._barrier, self._barrier.point
        if not u.size or not self._factor(point.A, u, np.ones(point.x.size), 0.0):
            return u
        estimate = barrier.gram.solve(barrier.bounds.scatter(barrier.s) - point.gradient, 0 * u)[1]
        return estimate if np.abs(estimate).max() <= most else u

    def deflated(self, u: Vector) -> Vector:
        """Multipliers that one nearly singular system has inflated would spoil every later Hessian."""
        largest = np.abs(u).max(initial=0.0)
        inflated = largest > _INFLATED and largest > _INFLATED * (
            1 + np.abs(self._barrier.point.gradient).max()
        )
        self._inflated_steps = self._inflated_steps + 1 if inflated else 0
        due = inflated and self._inflated_steps % _INFLATED_STEPS == 0
        return self.estimate(u, _DEFLATED * largest) if due else u

    def audited(self, u: Vector, step: float, idle: int) -> AuditedIterate:
        """The point, with u or with other multipliers of less error. `idle` steps have made no progress."""
        point, tol = self._barrier.point, self._tol
        own = measure(point, u, tol, step)
        if not (u.size and own.audit.is_feasible(tol)) or own.audit.is_optimal(tol):
            return own
        if np.abs(u).max() <= _INFLATED and idle < _IDLE_STEPS:
            return own
        self._tries += 1
        if self._tries > _EAGER_TRIES and self._tries % _EAGER_TRIES:
            return own
        others = [0 * u]
        if (least := self._of_least_gap(u)) is not None:
            others += [least + share * (u - least) for share in _OWN_SHARES]
        return min(own, *(measure(point, other, tol, step) for other in others), key=lambda it: it.error)

    def _of_least_gap(self, u: Vector) -> Vector | None:
        """G is the square of each column's distance to its bounds, but at most of its size."""
        point = self._barrier.point
        model, A, size = point.model, point.A, np.maximum(1.0, np.abs(point.x))
        room = np.clip(np.minimum(point.x - model.lower, model.upper - point.x), _NEAREST * size, size)
        lengths = np.sqrt(A.with_values(A.data**2).dot(room**2))
        scales = 1 / np.where(lengths > 0, lengths, 1.0)
        if not self._factor(A.with_values(A.data * scales[A.indices]), u, room**-2, _DAMPING):
            return None
        return scales * self._barrier.gram.solve(-point.gradient, 0 * u, 0.0)[1]

    def _factor(self, A: Sparse, u: Vector, d: Vector, delta: float) -> bool:
        """A zero Hessian on the Newton system's pattern lets this system share its analysis."""
        self._barrier.gram.load(A, zeros_on_pattern(self._hessian.at(self._barrier.point, u)))
        return self._barrier.gram.factor(d, delta)
