"""When the main run of a method on an LP or a convex QP ends: at an audited optimum, or along a ray."""

from collections.abc import Callable

import numpy as np

from sparsebp.base.vectors import norm
from sparsebp.checks.tolerances import feasibility_tolerance
from sparsebp.linalg.state import Breakdown
from sparsebp.methods.driver import Iterate
from sparsebp.model.result import Status
from sparsebp.reductions.presolve.reduce import RAY_LENGTH
from sparsebp.solving.answer import Answer, Point
from sparsebp.solving.convex.interior import run_method
from sparsebp.solving.convex.postsolve import Postsolve
from sparsebp.solving.proofs.diagnosis import Diagnosis

# A gap above this share of the tolerance is worth one more step. If it stays, rounding allows no better.
_CLEAR_PASS = 0.8
# An optimum that is not yet confirmed gets this many more iterations, which cost less than a refinement.
_CONFIRMING_STEPS = 8
# A scaled multiplier below this may be a rounded 0, which a slack of 1e14 would turn into a gap.
_NOISE = 1e-14
# On the scaled model, x or u is tried as a ray from this size. A try costs factorizations, so the next one
# waits until the size has grown by the factor.
_RAY_SIZE, _RAY_GROWTH = 1e7, 30
# Iterates of this size have lost the model's data in rounding.
_DIVERGED = 1e40
# After this many iterations that have not halved the error, the next stage takes over. Crossover does so only
# once they have cost as much as it might: a pivot for each row, of which this many cost as much as an
# iteration.
_IDLE, _PIVOTS_PER_ITERATION = 20, 2
# Where the method's own errors are within the tolerance, more steps seldom help, and crossover is short.
_IDLE_AT_THE_END = 4


def iterate(
    postsolve: Postsolve, diagnosis: Diagnosis, start: Point | None, is_separable: Callable[[], bool]
) -> Answer:
    """Run the method from `start`. Each promising iterate is postsolved and checked on the model as given."""
    context, test = postsolve.context, _StoppingTest(postsolve, diagnosis, is_separable)
    postsolve.form.model.start = start and postsolve.carry(start)
    answer = run_method(postsolve, test, context.tol)
    if test.unconfirmed and context.stalled(answer.status) and not diagnosis.knows_a_ray:
        return test.unconfirmed[-1]
    return answer


class _StoppingTest:
    def __init__(self, postsolve: Postsolve, diagnosis: Diagnosis, is_separable: Callable[[], bool]) -> None:
        self._is_separable, self._record, self._idle = is_separable, np.inf, 0
        self._postsolve, self._diagnosis, self._tol = postsolve, diagnosis, postsolve.context.tol
        self._large_x = self._large_u = _RAY_SIZE
        self._gap = np.inf
        self.unconfirmed: list[Answer] = []

    def __call__(self, point: Iterate) -> Answer | None:
        before, self._gap = self._gap, point.gap
        settled = point.gap <= _CLEAR_PASS * self._tol or before <= self._tol
        if settled and (answer := self._optimum(point)):
            if (
                answer.confirmed
                or len(self.unconfirmed) == _CONFIRMING_STEPS
                or not self._postsolve.context.method.factors
            ):
                return answer
            self.unconfirmed.append(answer)
        if answer := self._along_a_ray(point):
            return answer
        self._hand_over_if_idle(point)
        return None

    def _hand_over_if_idle(self, point: Iterate) -> None:
        """A method that has nowhere else to go is more patient than one that has."""
        context, lp = self._postsolve.context, self._postsolve.lp
        self._record, self._idle = (
            (point.error, 0) if point.error < self._record / 2 else (self._record, self._idle + 1)
        )
        if self._idle < _IDLE_AT_THE_END or context.converges_linearly:
            return
        if point.error <= self._tol and context.may_pivot(lp) and not context.method.from_paper:
            raise Breakdown("the iterates stopped improving")
        if self._idle < _IDLE:
            return
        if _PIVOTS_PER_ITERATION * self._idle >= lp.A.rows if context.may_pivot(lp) else self._is_separable():
            raise Breakdown("the iterates stopped improving")

    def _optimum(self, point: Iterate) -> Answer | None:
        """The scaled residuals must be small too: unlike the audit, they ignore the user's units."""
        tol = self._tol
        if point.gap > tol or max(point.primal, point.dual) > feasibility_tolerance(tol):
            return None
        answer = self._postsolve(point.x, point.u)
        if answer.audit.gap > tol and (noise := np.abs(point.u) < _NOISE).any():
            answer = self._postsolve(point.x, np.where(noise, 0.0, point.u))
        answer.status = Status.OPTIMAL
        return answer if answer.audit.is_optimal(tol) else None

    def _along_a_ray(self, point: Iterate) -> Answer | None:
        """Multipliers that run away may prove infeasibility; an x that does may be an improving ray."""
        postsolve, x_size, u_size = self._postsolve, norm(point.x), norm(point.u)
        if (suspect := point.ray) is None and x_size < _RAY_SIZE > u_size:
            return None
        if u_size > self._large_u:
            suspect, self._large_u = point.u, _RAY_GROWTH * u_size
        if suspect is not None and point.primal > self._tol:
            far_out = postsolve(point.x, suspect * (RAY_LENGTH / np.abs(suspect).max()))
            if (ray := self._diagnosis.farkas(far_out.y)) is not None:
                return postsolve(point.x, np.zeros(suspect.size)).proving(Status.INFEASIBLE, ray)
        if x_size > self._large_x and point.dual > self._tol:
            self._large_x = _RAY_GROWTH * x_size
            if self._diagnosis.has_ray(postsolve(point.x, point.u).x):
                raise Breakdown("the cost falls along a ray, but no feasible point was found")
        if max(x_size, u_size) > _DIVERGED:
            raise Breakdown("the iterates diverged")
        return None
