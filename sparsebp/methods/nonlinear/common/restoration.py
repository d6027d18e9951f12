"""The restoration phase: when a method cannot make progress, reduce the violation ‖g‖ alone.

The steps are Levenberg and Marquardt's, within the bounds. They reuse the method's own system and analysis.
The phase ends when the method takes over again, or at a local minimum of the violation that is not 0.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import Breakdown
from sparsebp.linalg.varying import LowRank
from sparsebp.methods.driver import LocallyInfeasible
from sparsebp.methods.nonlinear.common.barrier import MU_DECREASE, SOLVED_ERROR, BarrierState
from sparsebp.methods.nonlinear.common.line_search import ARMIJO, ROUNDING, backtrack, norm
from sparsebp.model.functions.calls import NotFinite
from sparsebp.reductions.standard.nonlinear import Point

# Gauss-Newton steps are fast where g = 0 is in reach. After this many, or one that fails, the rows'
# Hessians are added, which are needed to converge to a minimum with g ≠ 0.
_GAUSS_NEWTON_STEPS = 20
# The first size of the multipliers g/δ, and the most for the bounds': Ipopt's weight on the violation.
_WEIGHT = 1e3
# The damping falls after a full step, grows after a shortened one, and more after none; chosen by trial.
_DAMPING_DECAY, _DAMPING_GROWTH, _DAMPING_AFTER_FAILURE = 5, 4, 10
_LEAST_DAMPING, _MOST_DAMPING = 1e-8, 1e8
# Below this share of the longest step, more damping is a better remedy than more backtracking.
_SHORTEST_STEP = 1e-10
# μ also falls after a step that leaves this share of the violation.
_PROGRESS = 0.999
# μ falls until it is negligible beside ‖g‖²/δ, or negligible outright.
_LEAST_MU_SHARE, _LEAST_MU = 1e-9, 1e-30
# The error at that μ below which the status is `locally_infeasible`; chosen by trial.
_STATIONARY = 1e-4
# Or below this share of the gradient's terms: a search on values cannot get much beyond √ε.
_STATIONARY_SHARE = 1e-6


class Restoration:
    """Newton's method on ‖g‖²/2δ + √μ ‖(x - c)/size‖²/2 - μ Σ ln w.

    The second term, as in Ipopt, keeps the barrier from leading x away. Its centre c moves to x when μ falls,
    so that it does not stop x short of a distant feasible point.
    """

    def __init__(self, barrier: BarrierState) -> None:
        self._barrier = barrier
        largest = np.abs(barrier.point.g).max()
        barrier.mu = max(barrier.mu, largest)
        barrier.s = np.minimum(barrier.s, _WEIGHT)
        self._delta, self._damping = largest / _WEIGHT, 1.0
        self._centre = barrier.point.x
        self.steps, self._exact = 0, False

    def step(self) -> float:
        barrier = self._barrier
        point, u = barrier.point, barrier.point.g / self._delta
        descent = point.A.tdot(u)
        # ‖g‖ may have fallen since δ was set; μ must not outweigh what is left.
        while barrier.error(self._pull(point.x) - descent, np.zeros(0)) <= SOLVED_ERROR * barrier.mu:
            self._lower_mu()
        damping = (
            self._damping * np.sqrt(barrier.mu) / np.maximum(1.0, np.abs(point.x)) ** 2 + self._weights()
        )
        barrier.factor(self._curvature(), self._delta, damping)
        gradient = barrier.gradient() + self._pull(point.x)
        dx, _ = barrier.gram.solve(-gradient, point.g)
        merit, slope = self._merit(point, barrier.w), (gradient - descent).dot(dx)
        longest = barrier.longest_step(dx)

        def attempt(step: float) -> bool:
            if not (trial := barrier.trial(step, dx)):
                return False
            return self._merit(*trial) - merit <= ARMIJO * step * slope and barrier.accept(trial, dx)

        # A shorter step would predict a decrease that rounding hides.
        measurable = ROUNDING * abs(merit) / -slope if slope < 0 else np.inf
        step, _ = backtrack(attempt, longest, max(measurable, _SHORTEST_STEP * longest))
        if longest < measurable < np.inf and not self._exact and self._may_lower_mu():
            # Even the full step is too short to measure, as when g = 0 is very far away. A smaller μ
            # lengthens it, where the rows' Hessians or more damping would not.
            self._lower_mu()
        elif not step and not self._exact and point.model.has_hessian:
            self._exact = True
        elif not step:
            self._lower_mu()
            self._damping = min(_DAMPING_AFTER_FAILURE * self._damping, _MOST_DAMPING)
        elif step == longest:
            self._damping = max(self._damping / _DAMPING_DECAY, _LEAST_DAMPING)
        else:
            self._damping *= _DAMPING_GROWTH
        # The barrier or the centre is then what holds x back.
        if step and norm(barrier.point.g) > _PROGRESS * norm(point.g) and self._may_lower_mu():
            barrier.mu, self._centre = MU_DECREASE * barrier.mu, barrier.point.x
        return step

    def _weights(self) -> Vector:
        return np.sqrt(self._barrier.mu) / np.maximum(1.0, np.abs(self._centre)) ** 2

    def _pull(self, x: Vector) -> Vector:
        return self._weights() * (x - self._centre)

    def _merit(self, point: Point, w: Vector) -> float:
        squares = point.g.dot(point.g) / self._delta + self._pull(point.x).dot(point.x - self._centre)
        return squares / 2 + self._barrier.value(w)

    def _may_lower_mu(self) -> bool:
        g = self._barrier.point.g
        return self._barrier.mu > max(_LEAST_MU_SHARE * min(1.0, g.dot(g) / self._delta), _LEAST_MU)

    def _lower_mu(self) -> None:
        barrier = self._barrier
        point = barrier.point
        if self._may_lower_mu():
            barrier.mu, self._centre = MU_DECREASE * barrier.mu, barrier.point.x
            return
        u = point.g / self._delta
        terms = point.A.magnitudes().tdot(np.abs(u)).max(initial=0.0)
        if barrier.error(-point.A.tdot(u), np.zeros(0)) <= max(_STATIONARY, _STATIONARY_SHARE * terms):
            raise LocallyInfeasible
        raise Breakdown("no step reduces the violation of the constraints")

    def _curvature(self) -> Sparse | LowRank:
        point = self._barrier.point
        self.steps += 1
        self._exact |= self.steps > _GAUSS_NEWTON_STEPS
        if not point.model.has_hessian:
            return LowRank(np.zeros(point.x.size), np.zeros((point.x.size, 0)), np.zeros(0))
        try:
            return point.model.hessian(point, self._exact * point.g / self._delta, weight=0.0)
        except NotFinite as error:
            raise Breakdown(str(error)) from None
