"""What the iterates of an NLP show, beyond the Kuhn-Tucker test of each: divergence, and the best point.

No finite number of values proves that a nonlinear function is unbounded. So `unbounded` is evidence here:
the latest iterate is feasible, better than every feasible one before it, and has passed a limit that no
solution of a meaningful model reaches.
"""

from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.driver import Iterate
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.model.result import Status

# x has diverged beyond this many times the size of the start. A method that moves fast gets there in a few
# more steps than to the customary 1e20, and meets any optimum between the two on its way.
_DIVERGED = 1e40
# Beyond this many times, rounding hides whatever has the size of the start, and a method may get no further.
# That is divergence too, after this many iterations or a breakdown, if the gap still exceeds the third.
_BEYOND_ROUNDING, _ITERATIONS_BEYOND, _WIDE_GAP = 1e15, 30, 1e-2
# An objective such as -exp(x) overflows long before that; its square does below this value.
_LOWEST_OBJECTIVE = -1e150
# Within this many times the size of the start, the rounding of x cannot hide a violation.
_MODERATE = 1e3


def is_kuhn_tucker(point: Iterate, tol: float) -> bool:
    assert isinstance(point, AuditedIterate)
    return point.gap <= tol and point.audit.is_optimal(tol)


class Evidence:
    def __init__(self, tol: float, passes: Callable[[AuditedIterate], bool]) -> None:
        self._tol, self._passes, self._start_size = tol, passes, 0.0
        self._lowest: AuditedIterate | None = None
        self._beyond_rounding = 0
        # Whether some iterate was feasible beyond doubt.
        self.surely_feasible = False

    def judge(self, point: Iterate) -> Status | None:
        assert isinstance(point, AuditedIterate)
        self._start_size = self._start_size or _size(point)
        if self._passes(point):
            return Status.OPTIMAL
        if not point.audit.is_feasible(self._tol):
            return None
        growth = _size(point) / self._start_size
        self.surely_feasible |= growth <= _MODERATE
        steep = point.dual > 0 and point.gap > _WIDE_GAP
        self._beyond_rounding = self._beyond_rounding + 1 if steep and growth > _BEYOND_ROUNDING else 0
        earlier = self._lowest
        if earlier is not None and earlier.objective <= point.objective:
            return None
        self._lowest = point
        diverged = growth > _DIVERGED or point.objective < _LOWEST_OBJECTIVE
        diverged |= self._beyond_rounding > _ITERATIONS_BEYOND
        return Status.UNBOUNDED if diverged and steep and earlier is not None else None

    def broke_down_in_divergence(self) -> bool:
        lowest = self._lowest
        far = lowest is not None and _size(lowest) > _BEYOND_ROUNDING * self._start_size
        return far and self._beyond_rounding > 0

    def best(self, least_error: Iterate | None) -> Iterate | None:
        """The feasible iterate of least objective, unless that of least error is feasible and as good."""
        if (lowest := self._lowest) is None:
            return least_error
        if isinstance(least_error, AuditedIterate) and least_error.audit.is_feasible(self._tol):
            # A slight violation buys a lower objective, at the price of the multipliers.
            bought = np.abs(least_error.u) @ _violations(lowest)
            close = least_error.objective - lowest.objective <= 2 * bought + self._tol * (
                1 + abs(lowest.objective)
            )
            return least_error if close else lowest
        return lowest


def _violations(point: AuditedIterate) -> Vector:
    problem, values = point.point.model.functions.problem, point.audit.activities
    return np.maximum(np.maximum(problem.row_lower - values, values - problem.row_upper), 0.0)


def _size(point: Iterate) -> float:
    return float(np.abs(point.x).max(initial=1.0))
