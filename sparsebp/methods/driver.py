"""The one loop that runs every method.

A method only starts and advances. The loop keeps the point of least error, and turns limits, Ctrl-C, overflow
and lack of progress into a status. It never declares a point optimal: only the caller's `judge` does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from sparsebp.base.arrays import Vector
from sparsebp.linalg.state import Breakdown, OutOfTime
from sparsebp.model.result import Status

# An error makes progress when it falls below this share of its record. Chosen by trial.
_PROGRESS = 0.9
# An error below this share of the largest is rounding noise, whose changes are no progress.
_NEGLIGIBLE = 1e-9


@dataclass(slots=True)
class Iterate:
    """A point, its multipliers, and the method's own relative measures of them."""

    x: Vector
    u: Vector
    objective: float
    primal: float
    dual: float
    gap: float
    step: float = 0.0
    # Multipliers that the method suspects of proving infeasibility.
    ray: Vector | None = None
    # The τ of the step that led here. A Newton step on the rows has 1.
    tau: float = 1.0
    # ‖g(x)‖₂ of [7], where the method is one of the paper's.
    residual: float | None = None

    @property
    def error(self) -> float:
        return max(self.primal, self.dual, self.gap)


class Method(Protocol):
    # The default iteration limit, and how many iterations may pass without progress.
    iteration_limit: int
    patience: float

    def start(self) -> Iterate: ...

    def advance(self) -> Iterate: ...


class LocallyInfeasible(Exception):
    """A method has reached a local minimum of the violation that is not feasible. `args` may hold it."""


@dataclass
class Outcome:
    """How the loop ended. `best` is None if it ended before the first point."""

    status: Status
    best: Iterate | None
    cause: str = ""


def drive(
    method: Method,
    judge: Callable[[Iterate], Status | None],
    report: Callable[[Iterate], Status | None],
    max_iterations: int | None = None,
) -> Outcome:
    """Iterate until `judge` gives a status. `report` sees each point, and may give a reason to stop."""
    limit = method.iteration_limit if max_iterations is None else max_iterations
    best, least, progress = None, math.inf, _Progress()
    # With a fixed step the user asks for the paper's sequence, not for its best member.
    keeps_last = getattr(method, "keeps_last", False)
    try:
        for number in range(limit + 1):
            point = method.advance() if number else method.start()
            objective, primal, dual, gap = point.objective, point.primal, point.dual, point.gap
            if not math.isfinite(objective + primal + dual + gap):
                raise Breakdown("the iterates overflowed")
            error = max(primal, dual, gap)
            if error <= least or keeps_last:
                best, least = point, error
            stop = report(point)
            if status := judge(point):
                return Outcome(status, point)
            if stop:
                return Outcome(stop, best)
            if progress.idle_for(primal, dual, gap) > method.patience:
                raise Breakdown("the iterates stopped improving")
    except Breakdown as breakdown:
        return Outcome(Status.NUMERICAL_ERROR, best, str(breakdown))
    except LocallyInfeasible as verdict:
        return Outcome(Status.LOCALLY_INFEASIBLE, verdict.args[0] if verdict.args else best)
    except OutOfTime as late:
        return Outcome(Status.TIME_LIMIT, best, str(late))
    except KeyboardInterrupt:
        return Outcome(Status.INTERRUPTED, best)
    return Outcome(Status.ITERATION_LIMIT, best)


class _Progress:
    """Counts the iterations since one of the larger errors last fell by a tenth below its record."""

    def __init__(self) -> None:
        self._primal = self._dual = self._gap = math.inf
        self._idle = 0

    def idle_for(self, primal: float, dual: float, gap: float) -> int:
        self._idle += 1
        negligible = _NEGLIGIBLE * max(primal, dual, gap)
        if negligible < primal < _PROGRESS * self._primal:
            self._primal, self._idle = primal, 0
        if negligible < dual < _PROGRESS * self._dual:
            self._dual, self._idle = dual, 0
        if negligible < gap < _PROGRESS * self._gap:
            self._gap, self._idle = gap, 0
        return self._idle
