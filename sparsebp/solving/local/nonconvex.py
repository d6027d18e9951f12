"""The path of a nonconvex QP: a local minimum by the method's form for an NLP, or else a certificate."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.checks.certificates import is_anchor
from sparsebp.checks.curved_rays import curvature_sign, prove_unbounded
from sparsebp.linalg.state import OutOfTime
from sparsebp.methods.driver import Iterate, Outcome
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.model.functions.calls import NotFinite
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Minimisation, Problem
from sparsebp.model.result import Result, Status
from sparsebp.solving.answer import Answer, audited, origin
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.solving.convex.pipeline import optimise
from sparsebp.solving.local.descent import LocalMinimiser
from sparsebp.solving.local.evidence import is_kuhn_tucker
from sparsebp.solving.local.nonlinear import choose_method, magnified, result_of, standardise
from sparsebp.solving.proofs.auxiliary import steepest_ray
from sparsebp.solving.proofs.explain import explain
from sparsebp.solving.proofs.recession import RecessionCone

# The iterates' path is tried as a ray when x has grown this many times, and when their number has doubled.
_GROWTH, _FIRST_LOOK = 30.0, 16
# A method that is still infeasible after this many iterations has the rows examined by an LP.
_LONG_INFEASIBLE = 100
_LIMITS = (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED)


def solve_nonconvex(
    problem: Problem, lp: Minimisation, functions: NonlinearProblem, context: SolveContext
) -> Result:
    """`lp` is the problem as a minimisation, and `functions` the same as an NLP."""
    functions = copy.copy(functions)
    # The objective of `lp` must be that of the model.
    functions.objective_scale = min(functions.objective_scale, 1.0)
    model = standardise(functions, context, ignored=("polish",))
    if larger := magnified(model.functions, model.first_point(), context):
        model, factor = larger, abs(larger.functions.sense)
        assert lp.Q is not None
        lp = replace(lp, c=factor * lp.c, Q=lp.Q.with_values(factor * lp.Q.data), offset=factor * lp.offset)
    search, outcome = _CertificateSearch(lp, context), None
    try:
        if not search.finds_ray():
            context.begin_method()
            outcome = LocalMinimiser(
                choose_method(model, context, quadratic=True), search.judge, context, quadratic=True
            ).finish()
            if outcome.status == Status.LOCALLY_INFEASIBLE or context.stalled(outcome.status):
                search.examine_failure()
    except NotFinite as error:
        raise InputError(f"{error} at the starting point") from None
    except (OutOfTime, KeyboardInterrupt) as stop:
        search.answer = origin(lp, context.tol)
        search.answer.status = status_after(stop)
    answer = search.answer
    if outcome is not None and (answer is None or answer.status in _LIMITS):
        if answer is not None:
            outcome = Outcome(answer.status, outcome.best)
        elif outcome.status == Status.LOCALLY_INFEASIBLE:
            # Linear rows have no local minimum of their violation but the global one.
            outcome = Outcome(Status.NUMERICAL_ERROR, outcome.best, "the method found no feasible point")
        return result_of(outcome, model, context)
    assert answer is not None
    if context.options.explain:
        context.explanation = explain(problem, lp, answer, context)
    return context.result(problem, answer.status, answer.cause, answer.x, answer.y, answer.audit, answer.ray)


class _CertificateSearch:
    """Judges the iterates, and looks for certificates. `answer` is a proof, or a limit met on the way."""

    def __init__(self, lp: Minimisation, context: SolveContext) -> None:
        assert lp.Q is not None
        self._lp, self._Q, self._context, self._recession = (
            lp,
            lp.Q,
            context,
            RecessionCone(lp, context.algebra),
        )
        self.answer: Answer | None = None
        self._count, self._due = 0, _FIRST_LOOK
        # The latest iterate, and the one at the last look for a ray.
        self._x: Vector | None = None
        self._earlier: Vector | None = None

    def finds_ray(self) -> bool:
        """A method may stop at a local minimum of an unbounded QP, so this search comes first."""
        if self._recession.is_trivial:
            return False
        if (ray := self._recession.curved_ray()) is not None and self._proves(ray):
            return True
        return any(self._proves(ray) for ray in self._recession.column_rays(self._lp))

    def judge(self, point: Iterate) -> Status | None:
        assert isinstance(point, AuditedIterate)
        context, x = self._context, point.x
        self._x, self._count = x, self._count + 1
        if is_kuhn_tucker(point, context.tol) and audited(self._lp, x, point.u, context.tol).audit.is_optimal(
            context.tol
        ):
            return Status.OPTIMAL
        if self._count == _LONG_INFEASIBLE and not point.audit.is_feasible(context.tol):
            self._examine_rows()
        if self._earlier is None:
            self._earlier = x
        elif self._count >= self._due or np.abs(x).max() > _GROWTH * (1 + np.abs(self._earlier).max()):
            self._look_along(x - self._earlier)
            self._earlier, self._due = x, 2 * max(self._count, _FIRST_LOOK // 2)
        return self.answer.status if self.answer else None

    def examine_failure(self) -> None:
        self._examine_rows()
        if self._x is not None:
            self._look_along(self._x)
        if self.answer is None and not self._recession.is_trivial:
            steepest = self._solve("the steepest ray", steepest_ray(self._lp.without_curvature()))
            self._look_along(steepest.x)

    def _examine_rows(self) -> None:
        if (ray := self._feasibility.ray) is not None:
            self.answer = self._at(self._feasibility.x).proving(Status.INFEASIBLE, ray)

    @cached_property
    def _feasibility(self) -> Answer:
        return self._solve("a feasible point", self._with_cost(0 * self._lp.c))

    def _look_along(self, direction: Vector) -> None:
        if self.answer is None:
            any(self._proves(ray) for ray in self._recession.rays_near(direction))

    def _proves(self, ray: Vector) -> bool:
        """Whether the ray has led to an answer. A flat one needs a point where its slope is negative."""
        slopes = self._Q.dot(ray)
        if curvature_sign(self._Q, ray) == 0 and self._x is not None:
            if self._lp.gradient(self._x).dot(ray) >= 0:
                return False
            if self._starts_at(self._x, ray):
                return True
        self._examine_rows()
        if self.answer or self._starts_at(self._feasibility.x, ray):
            return True
        if slopes.any():
            steepest = self._solve("the point where the ray is steepest", self._with_cost(slopes))
            if steepest.status == Status.UNBOUNDED and steepest.ray is not None:
                # The slope falls without limit along this second ray, and is negative from here on.
                slope, rate = self._lp.gradient(steepest.x).dot(ray), slopes.dot(steepest.ray)
                steepest.x = steepest.x + (1 + 2 * max(slope, 0.0) / -rate) * steepest.ray
            return self.answer is not None or self._starts_at(steepest.x, ray)
        return False

    def _starts_at(self, x: Vector, ray: Vector) -> bool:
        anchor = self._at(x)
        if (
            is_anchor(self._lp, anchor.x, self._context.tol)
            and prove_unbounded(self._lp, anchor.x, ray).holds
        ):
            self.answer = anchor.proving(Status.UNBOUNDED, ray)
        return self.answer is not None

    def _at(self, x: Vector) -> Answer:
        return audited(self._lp, x, np.zeros(self._lp.A.rows), self._context.tol)

    def _with_cost(self, c: Vector) -> Minimisation:
        return replace(self._lp, c=c, Q=None, offset=0.0)

    def _solve(self, title: str, auxiliary: Minimisation) -> Answer:
        """An LP, by the user's method without the options that only its form for an NLP has."""
        context, options = self._context, self._context.options
        context.say(f"Auxiliary problem, for a certificate: {title}")
        if options.needs_functions:
            context.options = replace(options, slack_free=False, alpha=None)
        try:
            with context.auxiliary():
                answer = optimise(auxiliary, context)
        finally:
            context.options = options
        if answer.status in _LIMITS and not context.stalled(answer.status):
            self.answer = replace(self._at(answer.x), status=answer.status)
        return answer
