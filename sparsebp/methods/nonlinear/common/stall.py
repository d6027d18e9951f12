"""The test that ends a solve whose iterates have come to rest short of the tolerance."""

import math

from sparsebp.linalg.state import Breakdown
from sparsebp.methods.driver import Iterate

# Progress is a fall of the error to this share of its record,
_ERROR_PROGRESS = 0.9
# or a fall of the violation to this share, or a jump by this factor, which shows that x still moves,
_VIOLATION_PROGRESS, _VIOLATION_JUMP = 0.99, 2.0
# or a change of the objective by this share of its size; a long sum is no more accurate.
_AT_REST = 1e-10
# After a step that the line search cut to almost nothing, as at a kink, it must change by this share.
_AT_REST_AT_A_KINK = 1e-4
# The least size of an objective, so that one that tends to 0 can come to rest.
_LEAST_SIZE = 1e-3
_CAUSE = "the iterates stopped improving, as they do at the limit of rounding, at a kink or in noise"


class Stall:
    def __init__(self, patience: int, tol: float) -> None:
        self._patience, self._tol = patience, tol
        self._objective = self._error = self._violation = math.inf
        # The iterations since the last progress.
        self.idle = 0

    def watch(self, point: Iterate, violation: float | None = None, cut_short: bool = False) -> None:
        """Raises Breakdown at a stall. Without `violation`, only feasible points can stall."""
        self.idle += 1
        change = abs(point.objective - self._objective) / (_LEAST_SIZE + abs(point.objective))
        if change > (_AT_REST_AT_A_KINK if cut_short else _AT_REST):
            self._objective, self._error, self.idle = point.objective, point.error, 0
        elif point.error < _ERROR_PROGRESS * self._error:
            self._error, self.idle = point.error, 0
        if point.primal > self._tol:
            if violation is None:
                self._error, self.idle = point.error, 0
            elif not _VIOLATION_PROGRESS <= violation / self._violation <= _VIOLATION_JUMP:
                self._violation, self.idle = violation or math.inf, 0
        if self.idle > self._patience:
            raise Breakdown(_CAUSE)
