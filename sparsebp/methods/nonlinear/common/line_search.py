"""The line search of every method on an NLP: backtracking, and the tests that a step must pass.

`backtrack` shortens a step until a test accepts it. A method brings its own trial points, its second-order
correction and one of three tests:

    `filter.Filter`        the violation or the barrier objective falls      primal-dual
    `NonmonotoneMerit`     f + ν‖g‖ is below its worst recent value          stable, newton
    plain Armijo           the violation falls                               restoration
"""

import math
from collections import deque
from collections.abc import Callable
from typing import TypeVar

from sparsebp.base.arrays import Vector
from sparsebp.reductions.standard.nonlinear import Point

# The share of the predicted decrease that a step must achieve: the usual value in Armijo's rule.
ARMIJO = 1e-4
# Values within this share of each other, some tens of roundings, cannot be told apart.
ROUNDING = 1e-14
# A step changes x by at most this many times its size, for the derivatives say little about points beyond.
MOST_GROWTH = 10

Accepted = TypeVar("Accepted")


def backtrack(
    attempt: Callable[[float], Accepted | None], step: float, shortest: float, factor: float = 0.5
) -> tuple[float, Accepted | None]:
    """The first of step, factor·step, ... for which `attempt` returns something true, and what it returns.

    (0, None) if there is none down to `shortest`.
    """
    while step > 0 and step >= shortest:
        if accepted := attempt(step):
            return step, accepted
        step *= factor
    return 0.0, None


class NonmonotoneMerit:
    """Armijo's test on f + ν‖g‖, against the worst of `memory` points (Grippo, Lampariello and Lucidi, 1986).

    The method sets the `penalty` ν. Above ‖u‖ it makes the method's direction a descent direction.
    It also sets `sigma`, the weight σ of the term of `centring`, and gives that term as the `crowding`.
    """

    def __init__(self, memory: int) -> None:
        self.penalty = self.sigma = 0.0
        self._recent: deque[tuple[float, float, float]] = deque(maxlen=memory)

    def begin(self, point: Point, slope: float, crowding: float = 0.0) -> None:
        """Start a search from the point, along a direction with this slope of the merit function."""
        self._recent.append((point.f, norm(point.g), crowding))
        self._reference = max(self._value(*terms) for terms in self._recent)
        self._slope = min(slope, 0.0)

    def passes(self, point: Point, step: float, crowding: float = 0.0) -> bool:
        ceiling = self._reference + ROUNDING * abs(self._reference) + point.model.value_noise
        return self._value(point.f, norm(point.g), crowding) <= ceiling + ARMIJO * step * self._slope

    def forget(self) -> None:
        self._recent.clear()

    def _value(self, f: float, violation: float, crowding: float) -> float:
        return f + self.penalty * violation + self.sigma * crowding


def norm(vector: Vector) -> float:
    """The Euclidean norm, without the overhead of NumPy's on short vectors."""
    return math.sqrt(vector.dot(vector))
