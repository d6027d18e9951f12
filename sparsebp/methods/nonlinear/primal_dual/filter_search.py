"""The line search of `primal-dual`: backtracking on the filter, with second-order corrections."""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.linalg.state import Breakdown
from sparsebp.methods.nonlinear.common.barrier import BarrierState
from sparsebp.methods.nonlinear.common.filter import Filter
from sparsebp.methods.nonlinear.common.line_search import backtrack
from sparsebp.methods.nonlinear.common.trial import Trial

# At most this many corrections, while each takes the violation below this share (Ipopt's values).
_CORRECTIONS, _CORRECTION_PROGRESS = 4, 0.99
# A relative change of x below this is near rounding error. This many such steps end the solve.
_TINY_STEP, _MOST_TINY_STEPS = 1e-13, 30
# So is one below this, if it is to remove a relative violation below the second.
_SMALL_STEP, _TINY_VIOLATION = 1e-10, 1e-11
# The shortest step, as a share of the longest.
_SHORTEST_STEP = 1e-14


class FilterSearch:
    def __init__(self, barrier: BarrierState) -> None:
        self._barrier, self._tiny_steps = barrier, 0
        self.filter = Filter(self.violation())

    def violation(self, trial: Trial | None = None) -> float:
        return np.abs((trial or self._barrier).point.g).sum()

    def value(self, trial: Trial | None = None) -> float:
        state = trial or self._barrier
        return state.point.f + self._barrier.value(state.w)

    def is_tiny(self, dx: Vector, primal: float) -> bool:
        """Whether values cannot judge this step, from a feasible point with this relative violation."""
        point = self._barrier.point
        limit = _SMALL_STEP if primal < _TINY_VIOLATION and point.g.any() else _TINY_STEP
        return bool((np.abs(dx) <= limit * (1 + np.abs(point.x))).all())

    def take_untested(self, step: float, dx: Vector) -> None:
        trial = self._barrier.trial(step, dx)
        self._tiny_steps += 1
        if self._tiny_steps > _MOST_TINY_STEPS or not (trial and self._barrier.accept(trial, dx)):
            raise Breakdown("the steps fell below rounding error")

    def search(self, f: Vector, dx: Vector, du: Vector, slope: float, longest: float) -> tuple[float, Vector]:
        """Move along the solution for the dual right-hand side f. Returns the step, or 0, and u's change."""
        self.filter.begin(self.violation(), self.value(), slope)

        def attempt(step: float) -> tuple[Vector] | None:
            if not (trial := self._barrier.trial(step, dx)):
                return None
            if self._take(trial, step, dx):
                return (step * du,)
            return self._correct(f, trial, step) if step == longest else None

        shortest = max(self.filter.shortest_step(), _SHORTEST_STEP * longest)
        step, change = backtrack(attempt, longest, min(shortest, longest))
        return step, change[0] if change else 0 * du

    def _take(self, trial: Trial, step: float, dx: Vector) -> bool:
        value = self.value(trial) - trial.point.model.value_noise
        if not (self.filter.passes(step, self.violation(trial), value) and self._barrier.accept(trial, dx)):
            return False
        self.filter.record(step, value)
        return True

    def _correct(self, f: Vector, rejected: Trial, first: float) -> tuple[Vector] | None:
        """Second-order corrections, along d_feas for the residual that the full step left."""
        barrier, trial, step = self._barrier, rejected, first
        if not self.violation(trial) >= self.violation() or not self.violation(trial):
            return None
        residual = barrier.point.g
        for _ in range(_CORRECTIONS):
            residual, before = step * residual + trial.point.g, self.violation(trial)
            dx, du = barrier.gram.solve(f, residual)
            step = barrier.longest_step(dx)
            if not (corrected := barrier.trial(step, dx)):
                break
            if self._take(trial := corrected, first, dx):
                return (step * du,)
            if self.violation(trial) > _CORRECTION_PROGRESS * before:
                break
        return None
