"""Run a method to a Kuhn-Tucker point at which no direction of negative curvature is found.

At each Kuhn-Tucker point, `find_escape` looks for a lower feasible point along such a direction, or far
away, and the method resumes from there. A point that the method cannot leave is not reported as optimal,
unless the decrease was within the tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from sparsebp.linalg.state import Breakdown, OutOfTime
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.driver import Iterate, Method, Outcome, drive
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.methods.nonlinear.second_order.escape import Escape, find_escape
from sparsebp.model.result import Status
from sparsebp.solving.context import SolveContext, status_after

# Each escape lowers the objective, and most leave many saddles at once.
_MOST_ESCAPES = 200
# μ on resuming, as a share of the decrease. A large one is faster, but its barrier may lead back uphill;
# then the next is tried.
_MU_SHARES = (1e-1, 1e-3, 1e-5, 1e-8)

Judge = Callable[[Iterate], Status | None]


class Resumable(Method, Protocol):
    @property
    def gram(self) -> VaryingGram:
        """A system whose analysis the test of curvature can share."""

    def resume(self, escape: Escape, mu: float) -> Iterate:
        """As `start`, from the escape."""


@dataclass
class LocalMinimiser:
    method: Resumable
    judge: Judge
    context: SolveContext
    quadratic: bool
    with_hessian: bool = True
    # A reason to stop that came with an iterate which was also judged optimal.
    _stop: Status | None = None

    def finish(self) -> Outcome:
        context, escapes = self.context, 0
        outcome = drive(self.method, self.judge, self._report, context.iterations_left)
        while outcome.status == Status.OPTIMAL or (not escapes and self._may_be_a_saddle(outcome)):
            reached = outcome.best
            assert isinstance(reached, AuditedIterate)
            try:
                escape = find_escape(
                    reached, self.method.gram, context.tol, self.quadratic, self.with_hessian
                )
            except Breakdown as breakdown:
                return Outcome(Status.NUMERICAL_ERROR, reached, str(breakdown))
            except (OutOfTime, KeyboardInterrupt) as stop:
                return Outcome(status_after(stop), reached)
            if escape is None:
                break
            if (escapes := escapes + 1) > _MOST_ESCAPES:
                return Outcome(Status.NUMERICAL_ERROR, reached, "one saddle point followed another")
            context.say("This point is no minimum; resuming below it")
            if (lower := self._resume_below(reached, escape)) is None:
                cause = "the method keeps returning to a point that is no minimum"
                return (
                    Outcome(Status.NUMERICAL_ERROR, reached, cause) if escape.exceeds_tolerance else outcome
                )
            outcome = lower
        return outcome

    def _may_be_a_saddle(self, outcome: Outcome) -> bool:
        """Whether a QP has stalled at a feasible point.

        Iterates that are symmetric about a saddle approach it slowly, since the correction of the inertia
        shortens each step. Rounding can then hide their descent before they pass the Kuhn-Tucker test.
        """
        best = outcome.best
        stalled = self.quadratic and outcome.status == Status.NUMERICAL_ERROR
        return stalled and isinstance(best, AuditedIterate) and best.audit.is_feasible(self.context.tol)

    def _resume_below(self, saddle: AuditedIterate, escape: Escape) -> Outcome | None:
        """How the method ends below the saddle; None if it always comes back."""
        for share in _MU_SHARES:
            left = self.context.iterations_left
            if self._stop or left == 0:
                return Outcome(self._stop or Status.ITERATION_LIMIT, saddle)
            # The step along the curvature counts as an iteration.
            resumed = _Resumed(self.method, escape, share * escape.decrease)
            outcome = drive(resumed, self.judge, self._report, None if left is None else left - 1)
            if outcome.status != Status.OPTIMAL:
                outcome.best = outcome.best or saddle
                return outcome
            assert isinstance(outcome.best, AuditedIterate)
            if outcome.best.point.f <= saddle.point.f - escape.decrease / 2:
                return outcome
        return None

    def _report(self, point: Iterate) -> Status | None:
        self._stop = self.context.report(point)
        return self._stop


class _Resumed:
    def __init__(self, method: Resumable, escape: Escape, mu: float) -> None:
        self._method, self._escape, self._mu = method, escape, mu
        self.iteration_limit, self.patience = method.iteration_limit, method.patience

    def start(self) -> Iterate:
        return self._method.resume(self._escape, self._mu)

    def advance(self) -> Iterate:
        return self._method.advance()
