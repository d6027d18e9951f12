"""The filter of Wächter and Biegler (2006): a step must improve the violation or the barrier objective.

The filter holds pairs (violation, objective) of earlier points, and rejects a point that is worse in both
than any pair, which prevents cycles. At a nearly feasible point, a descent step must pass Armijo's test.
"""

from sparsebp.methods.nonlinear.common.line_search import ROUNDING

# The values are Wächter and Biegler's. The share by which the violation must fall:
_MARGIN = 1e-5
# The fall of the objective, as a share of the violation or of the predicted fall.
_ARMIJO = 1e-8
# As multiples of the first violation: the most allowed, and that below which Armijo's test may apply.
_MOST_VIOLATION, _SMALL_VIOLATION = 1e4, 1e-4
# The powers of the slope and of the violation in the switching condition.
_SLOPE_POWER, _VIOLATION_POWER = 2.3, 1.1
# A safety factor on the estimate of the shortest step that can pass.
_SAFETY = 0.05
# As in Ipopt, no step may raise the objective by this many times its size, taken as at least the second.
_MOST_RISE, _LEAST_SIZE = 1e5, 10.0
# Nor may it raise the violation beyond this many times the present one, or an ordinary one if that is more.
_MOST_GROWTH = 10.0
# A violation of this size, or of this share of a row's terms, is ordinary at any μ.
_LEAST_ORDINARY, _SHARE_OF_TERMS = 1e-3, 1e-4


class Filter:
    def __init__(self, violation: float) -> None:
        self._first = self._ordinary = max(1.0, violation)
        self._most, self._small = _MOST_VIOLATION * self._first, _SMALL_VIOLATION * self._first
        self._entries: list[tuple[float, float]] = []

    def clear(self) -> None:
        self._entries.clear()

    def rescale(self, mu_share: float, terms: float) -> None:
        """Set the ordinary violation, from μ over the first μ, and the largest Σ|a_ij x_j| of a row.

        It falls with μ, so that one step cannot throw away a point near a solution. It grows with x.
        """
        self._ordinary = max(_LEAST_ORDINARY, self._first * mu_share**0.5, _SHARE_OF_TERMS * terms)
        self._most = _MOST_VIOLATION * max(self._first, self._ordinary)

    def add(self, violation: float, value: float) -> None:
        self._entries.append(((1 - _MARGIN) * violation, value - _ARMIJO * violation))

    def allows(self, violation: float, value: float) -> bool:
        value -= ROUNDING * abs(value)
        return violation <= self._most and all(violation <= v or value <= f for v, f in self._entries)

    def begin(self, violation: float, value: float, slope: float) -> None:
        """Start a line search from a point, along a direction with this slope of the objective."""
        self._violation, self._value, self._slope = violation, value, slope

    def shortest_step(self) -> float:
        """Below this length no step can pass."""
        violation, fall = self._violation, -self._slope
        if fall <= 0:
            return _SAFETY * _MARGIN
        step = min(_MARGIN, _ARMIJO * violation / fall)
        if violation <= self._small:
            step = min(step, violation**_VIOLATION_POWER / fall**_SLOPE_POWER)
        return _SAFETY * step

    def _switches(self, step: float) -> bool:
        """The switching condition: whether the predicted fall in the objective outweighs the violation."""
        return self._slope < 0 and step * (-self._slope) ** _SLOPE_POWER > self._violation**_VIOLATION_POWER

    def _meets_armijo(self, step: float, value: float) -> bool:
        return value - self._value <= _ARMIJO * step * self._slope + ROUNDING * abs(self._value)

    def passes(self, step: float, violation: float, value: float) -> bool:
        most_rise = _MOST_RISE * max(_LEAST_SIZE, abs(self._value))
        if not self.allows(violation, value) or value - self._value > most_rise:
            return False
        if violation > _MOST_GROWTH * max(self._violation, self._ordinary):
            return False
        if self._violation <= self._small and self._switches(step):
            return self._meets_armijo(step, value)
        cheaper = value - self._value <= ROUNDING * abs(self._value) - _ARMIJO * self._violation
        return cheaper or violation < (1 - _MARGIN) * self._violation

    def record(self, step: float, value: float) -> None:
        """Add the point that was left, unless the step passed Armijo's test on the objective."""
        if not (self._switches(step) and self._meets_armijo(step, value)):
            self.add(self._violation, self._value)
