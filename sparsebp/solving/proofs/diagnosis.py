"""The search for a certificate: in a method's own iterates, or else through auxiliary problems."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.certificates import is_anchor
from sparsebp.methods.driver import Iterate
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.reductions.presolve.reduce import Reduction
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.solving.answer import Answer, audited, origin
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.interior import run_method
from sparsebp.solving.convex.postsolve import Postsolve, presolved
from sparsebp.solving.proofs.auxiliary import least_violation, steepest_ray
from sparsebp.solving.proofs.purify import farkas_ray, improving_ray

# An auxiliary problem is solved as far as the arithmetic allows, unless it gives its answer earlier.
_AUXILIARY_TOL = 1e-12
# Examining an iterate costs factorizations. It begins at this error, then waits for each gain by the factor.
_FIRST_EXAMINED, _EXAMINED_GAIN = 1e-3, 5


class Diagnosis:
    """Why an LP or QP has no optimum. The search runs once at most, with the user's method."""

    def __init__(self, lp: Minimisation, context: SolveContext) -> None:
        self._lp, self._context = lp, context
        self._ray: Vector | None = None
        self._exhausted = False

    @cached_property
    def _flat(self) -> Minimisation:
        return self._lp.without_curvature()

    @property
    def knows_a_ray(self) -> bool:
        return self._ray is not None

    def farkas(self, y: Vector) -> Vector | None:
        return farkas_ray(self._lp, y, self._context.algebra)

    def has_ray(self, direction: Vector) -> bool:
        """Whether an improving ray is known, once `direction` has been tried."""
        if self._ray is None:
            self._ray = improving_ray(self._flat, direction, self._context.algebra)
        return self._ray is not None

    def of_conflict(self, reduction: Reduction) -> Answer | None:
        """The proof of a conflict that presolve has met, or a limit that was reached on the way."""
        self._context.say("Presolve met a conflict, which has yet to be proved")
        if (y := reduction.suspect()) is not None and (ray := self.farkas(y)) is not None:
            return origin(self._lp, self._context.tol).proving(Status.INFEASIBLE, ray)
        if (proof := self.verdict()) is None:
            self._context.say("No proof was found; solving without presolve")
        return proof

    def verdict(self, best: Answer | None = None) -> Answer | None:
        """A proved status, a limit that was reached on the way, or None. `best` is the main run's point."""
        if self._exhausted:
            return None
        self._exhausted, lp = True, self._lp
        answer = self._solve("the least violation of the rows", least_violation(lp), self._feasibility)
        if answer.status == Status.INFEASIBLE:
            return answer
        if answer.status == Status.OPTIMAL:
            anchor = answer
            if self._ray is None:
                answer = self._solve("the steepest ray", steepest_ray(self._flat), self._recession)
            if self._ray is not None:
                return anchor.proving(Status.UNBOUNDED, self._ray)
        if answer.status in (Status.OPTIMAL, Status.NUMERICAL_ERROR):
            return None
        best = best or origin(lp, self._context.tol)
        return best.ending(answer.status)

    def _solve(
        self, title: str, auxiliary: Minimisation, examine: Callable[[Answer], Answer | None]
    ) -> Answer:
        context, due = self._context, _FIRST_EXAMINED
        context.say(f"Auxiliary problem, for a certificate: {title}")

        reduction = presolved(auxiliary, context)
        reduction = None if reduction is None or reduction.conflict else reduction
        postsolve = Postsolve(
            auxiliary, reduction, Standardisation(reduction.lp if reduction else auxiliary), context
        )

        def judge(point: Iterate) -> Answer | None:
            nonlocal due
            if (error := max(point.gap, point.primal)) > due:
                return None
            due = error / _EXAMINED_GAIN
            restored = postsolve(point.x, point.u)
            return examine(restored) or (restored if point.error <= _AUXILIARY_TOL else None)

        with context.auxiliary():
            answer = run_method(postsolve, judge, _AUXILIARY_TOL)
        if not context.stalled(answer.status):
            return answer
        answer.status = Status.NUMERICAL_ERROR
        return examine(answer) or answer

    def _on_model(self, answer: Answer) -> Answer:
        return audited(self._lp, answer.x[: self._lp.A.columns], answer.y, self._context.tol)

    def _feasibility(self, elastic: Answer) -> Answer | None:
        """Infeasible; or `optimal`, which here stands for a feasible point."""
        answer = self._on_model(elastic)
        if (ray := self.farkas(answer.y)) is not None:
            return answer.proving(Status.INFEASIBLE, ray)
        # In small units any point looks feasible, so the scaled violation must have vanished too.
        if elastic.audit.objective <= self._context.tol and is_anchor(self._lp, answer.x, self._context.tol):
            answer = audited(self._lp, answer.x, np.zeros(answer.y.size), self._context.tol)
            answer.status = Status.OPTIMAL
            return answer
        return None

    def _recession(self, answer: Answer) -> Answer | None:
        return replace(answer, status=Status.OPTIMAL) if self.has_ray(answer.x) else None
