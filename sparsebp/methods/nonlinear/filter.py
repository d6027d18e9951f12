"""The filter of Wächter and Biegler (2006): a step must improve the violation or the barrier objective."""

_MARGIN = 1e-5
_ARMIJO = 1e-8


class Filter:
    def __init__(self, violation: float) -> None:
        self._most, self._small = 1e4 * max(1.0, violation), 1e-4 * max(1.0, violation)
        self._entries: list[tuple[float, float]] = []

    def clear(self) -> None:
        self._entries.clear()

    def add(self, violation: float, value: float) -> None:
        self._entries.append(((1 - _MARGIN) * violation, value - _ARMIJO * violation))

    def allows(self, violation: float, value: float) -> bool:
        value -= 1e-14 * abs(value)
        return violation <= self._most and all(violation <= v or value <= f for v, f in self._entries)

    def begin(self, violation: float, value: float, slope: float) -> None:
        """Start a line search from a point, along a direction with this slope of the objective."""
        self._violation, self._value, self._slope = violation, value, slope

    def shortest_step(self) -> float:
        """Below this length no step can pass."""
        violation, fall = self._violation, -self._slope
        if fall <= 0:
            return 0.05 * _MARGIN
        step = min(_MARGIN, _ARMIJO * violation / fall)
        return 0.05 * (min(step, violation**1.1 / fall**2.3) if violation <= self._small else step)

    def _is_descent(self, step: float) -> bool:
        """Whether the promised fall in the objective outweighs the violation."""
        return self._slope < 0 and step * (-self._slope) ** 2.3 > self._violation**1.1

    def _falls(self, step: float, value: float) -> bool:
        return value - self._value <= _ARMIJO * step * self._slope + 1e-14 * abs(self._value)

    def passes(self, step: float, violation: float, value: float) -> bool:
        if not self.allows(violation, value) or value - self._value > 1e5 * max(10.0, abs(self._value)):
            return False
        if self._violation <= self._small and self._is_descent(step):
            return self._falls(step, value)
        cheaper = value - self._value <= 1e-14 * abs(self._value) - _ARMIJO * self._violation
        return cheaper or violation < (1 - _MARGIN) * self._violation

    def record(self, step: float, value: float) -> None:
        """After a step that was not a plain descent, bar the way back."""
        if not (self._is_descent(step) and self._falls(step, value)):
            self.add(self._violation, self._value)
