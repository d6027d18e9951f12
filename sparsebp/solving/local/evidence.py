"""What the iterates of an NLP show, beyond the Kuhn-Tucker test of each: divergence, and the best point.

No finite number of values proves that a nonlinear function is unbounded. So `unbounded` is evidence here:
the latest iterate is feasible, better than every feasible one before it, and has passed a limit that no
solution of a meaningful model reaches.
"""

from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks import tolerances
from sparsebp.methods.driver import Iterate
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.model.result import Status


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
        self.surely_feasible |= growth <= tolerances.MODERATE
        steep = point.dual > 0 and point.gap > tolerances.WIDE_GAP
        self._beyond_rounding = (
            self._beyond_rounding + 1 if steep and growth > tolerances.BEYOND_ROUNDING else 0
        )
        earlier = self._lowest
        if earlier is not None and earlier.objective <= point.objective:
            return None
        self._lowest = point
        diverged = growth > tolerances.DIVERGED or point.objective < tolerances.LOWEST_OBJECTIVE
        diverged |= self._beyond_rounding > tolerances.ITERATIONS_BEYOND
        return Status.UNBOUNDED if diverged and steep and earlier is not None else None

    def broke_down_in_divergence(self) -> bool:
        lowest = self._lowest
        far = lowest is not None and _size(lowest) > tolerances.BEYOND_ROUNDING * self._start_size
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
