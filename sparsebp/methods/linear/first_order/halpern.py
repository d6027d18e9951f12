"""Restarted Halpern iteration on the reflected PDHG operator (Lu and Yang, 2024).

One step of PDHG is T(x, y) = (x', y'): x' projects x - τ(c - Aᵀy) on its bounds, and y' is the like step at
2x' - x. With z₀ the point of the last restart,

    z ← (k + 1)/(k + 2) (2T(z) - z) + z₀/(k + 2)

A restart comes when ‖z - T(z)‖ has fallen enough, in the norm in which T is nonexpansive. It also changes the
primal weight ω, in τ = η/ω and σ = ηω, toward the ratio of the distances that y and x have moved. The
constants are those of cuPDLPx (Lu, Peng and Yang, 2025).
"""

import math

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import dot, norm
from sparsebp.methods.linear.first_order.saddle import SaddleForm
from sparsebp.methods.linear.first_order.steps import Side
from sparsebp.methods.linear.first_order.working_set import WorkingSet

# η‖A‖₂, which must be below 1.
_STEP_SHARE = 0.998
# Restart if the error has fallen to the first share, or to the second and now rises, or after the third share
# of all steps.
_SUFFICIENT, _NECESSARY, _LONGEST_SHARE = 0.2, 0.5, 0.36
# ln ω moves by the first share of its error, and the second of the sum of the errors, which decays by the
# third.
_PROPORTIONAL, _INTEGRAL, _DECAY = 0.99, 0.01, 0.3
# A move below this share of the point's size is rounding error, and says nothing of ω. Nor may ω stray
# further than the factor from its start.
_NO_MOVE, _MOST_DRIFT = 1e-14, 1e8


class Halpern:
    """`x` and `y` are the latest T(z), which obeys the bounds. `dx` and `dy` are T(z) - z."""

    def __init__(self, form: SaddleForm, cost: Vector, primal: Side, dual: Side, weight: float) -> None:
        self._form, self._primal, self._dual = form, primal, dual
        self._stepper = WorkingSet(form, cost, primal, dual)
        self.x, self.y, self.weight, self.steps = primal.anchor, dual.anchor, weight, 0
        self._first_weight, self._since_restart, self._errors_sum = weight, 0, 0.0
        self._first_error = self._last_error = math.inf

    def run(self, count: int) -> None:
        if not self._since_restart:
            length = _STEP_SHARE / self._form.norm
            self._primal.length, self._dual.length = length / self.weight, length * self.weight
            self._first_error = self._last_error = self._take(1)
            count -= 1
        before, self._last_error = self._last_error, self._take(count)
        share = self._last_error / (self._first_error or 1.0)
        rising = share <= _NECESSARY and self._last_error > before
        if share <= _SUFFICIENT or rising or self._since_restart >= _LONGEST_SHARE * self.steps:
            self._restart()

    def _take(self, count: int) -> float:
        """Returns the error after so many steps."""
        form, primal, dual = self._form, self._primal, self._dual
        self.x, self.y = self._stepper.take(self._since_restart, count)
        self.steps, self._since_restart = self.steps + count, self._since_restart + count
        self.dx, self.dy = dx, dy = primal.reflected - self.x, dual.reflected - self.y
        coupling = 2 * dot(dy, form.by_rows.product(dx))
        return math.sqrt(abs(dot(dx, dx) / primal.length + dot(dy, dy) / dual.length + coupling))

    def _restart(self) -> None:
        of_x, of_y = norm(self.x - self._primal.anchor), norm(self.y - self._dual.anchor)
        if of_x > _NO_MOVE * norm(self.x) and of_y > _NO_MOVE * norm(self.y):
            error = math.log(of_y / of_x / self.weight)
            self._errors_sum = _DECAY * self._errors_sum + error
            weight = self.weight * math.exp(_PROPORTIONAL * error + _INTEGRAL * self._errors_sum)
            self.weight = min(max(weight, self._first_weight / _MOST_DRIFT), self._first_weight * _MOST_DRIFT)
        for side, point in ((self._primal, self.x), (self._dual, self.y)):
            side.anchor, side.value[:] = point, point
        self._since_restart = 0
