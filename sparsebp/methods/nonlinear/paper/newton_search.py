"""What `newton` brings to the line search: its rule for the penalty ν, and its second-order correction."""

import math

from sparsebp.base.arrays import Vector
from sparsebp.methods.nonlinear.common.line_search import NonmonotoneMerit, backtrack, norm
from sparsebp.methods.nonlinear.common.trial import Trial
from sparsebp.methods.nonlinear.paper.newton_system import ImplicitEuler

# All of these were chosen by trial.
# A step need only improve on the worst of this many points.
_MEMORY = 4
# ν stays this factor above what descent needs, falls at first by at most this factor a step, and is never 0.
_PENALTY_MARGIN, _PENALTY_DECAY, _LEAST_PENALTY = 1.1, 0.5, 1e-6
# Second-order corrections: how many, for steps down to this share of the longest.
_CORRECTIONS, _SHORTEST_CORRECTED = 2, 0.2
# A correction that lengthens the step by this factor is not of second order.
_MOST_LENGTHENING = 2


class MeritSearch:
    """Backtracking on the merit function f + ν‖g‖, with ν above the size of the multipliers."""

    def __init__(self, euler: ImplicitEuler) -> None:
        self._euler, self._merit, self._decay = euler, NonmonotoneMerit(_MEMORY), _PENALTY_DECAY
        # The factor by which the merit function, not a bound, shortened the latest step.
        self.cut = 1.0

    def forget(self) -> None:
        """Start afresh after a stall. A ν that falls quickly can make x cycle, so it now falls slower."""
        self._merit, self._decay = NonmonotoneMerit(_MEMORY), math.sqrt(self._decay)

    def run(self, dx: Vector, u: Vector, shortest: float) -> float:
        """Move along dx, and return the share of it that was taken: 0 if none down to `shortest` passes."""
        euler, self.cut = self._euler, 1.0
        self._begin(dx, u)
        longest = euler.longest_step(dx)
        # Stopping each variable at its own bound may keep the rest of the step whole.
        if longest < 1 and euler.growth_limit(dx) == 1 and self._take(euler.trial(dx), 1.0):
            return 1.0
        if not shortest * longest > 0:
            return 0.0

        def attempt(step: float) -> bool:
            if self._take(trial := euler.trial(step * dx), step):
                return True
            return step >= _SHORTEST_CORRECTED * longest and self._correct(trial, step, dx)

        step, _ = backtrack(attempt, longest, shortest * longest)
        self.cut = step / longest
        return step

    def _begin(self, dx: Vector, u: Vector) -> None:
        """Choose ν so that the predicted gain in ν‖g‖ is at least twice the predicted rise in f."""
        euler, point, merit = self._euler, self._euler.point, self._merit
        rise, gain = euler.gradient().dot(dx), norm(point.g) - norm(point.g - point.A.dot(dx))
        needed = max(norm(u), 2 * rise / gain if gain > 0 else 0.0)
        merit.penalty = max(_PENALTY_MARGIN * needed, self._decay * merit.penalty, _LEAST_PENALTY)
        merit.sigma = euler.centring.sigma
        merit.begin(point, rise - merit.penalty * gain, euler.centring.crowding(euler.w))

    def _take(self, trial: Trial | None, step: float) -> bool:
        if trial is None or not self._merit.passes(trial.point, step, self._euler.centring.crowding(trial.w)):
            return False
        return self._euler.accept(trial)

    def _correct(self, trial: Trial | None, step: float, dx: Vector) -> bool:
        """Second-order corrections, along d_feas for what the linearisation missed."""
        euler, point = self._euler, self._euler.point
        corrected, expected = step * dx, point.g - step * point.A.dot(dx)
        for _ in range(_CORRECTIONS):
            if trial is None or not trial.point.g.any():
                break
            corrected = corrected + euler.gram.solve(0 * dx, trial.point.g - expected)[0]
            if norm(corrected) > _MOST_LENGTHENING * step * norm(dx):
                break
            if self._take(trial := euler.trial(corrected), step):
                return True
        return False
