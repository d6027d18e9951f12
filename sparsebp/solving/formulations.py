"""Which formulation of an LP or a convex QP goes through the pipeline: the given one, or a separated one.

Nearly parallel columns are separated first, since they can hide a better point. Nearly parallel rows are
separated only after a failure. The answer is always checked on the model as given.
"""

from dataclasses import replace

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.certificates import crossed_bound, is_anchor
from sparsebp.linalg.state import OutOfTime
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.presolve.separation import ColumnSeparation, RowSeparation, Separation
from sparsebp.solving.answer import Answer, Point, audited, origin
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.solving.diagnosis.purify import farkas_ray, improving_ray
from sparsebp.solving.pipeline import Standardise, optimise
from sparsebp.solving.refine import refine
from sparsebp.standard.linear import Standardisation

_SPOILED = "rows or columns are so nearly parallel that rounding spoils the answer"


def decide(
    lp: Minimisation,
    context: SolveContext,
    start: Point | None = None,
    standardise: Standardise = Standardisation,
) -> Answer:
    """An audited optimum, a verified certificate, or an honest failure."""
    if crossed_bound(lp) is not None:
        return origin(lp, context.tol).proving(Status.INFEASIBLE, np.zeros(lp.A.rows))
    if (columns := ColumnSeparation(lp)).passes:
        context.say("Nearly parallel columns were replaced by their differences")
        answer = _solve_separated(lp, columns, context, start and columns.carry(*start))
        if not answer.failed:
            return answer
        context.say("Solving again with the columns as given")
        again = optimise(lp, context, None, standardise)
        # The columns as given can hide a better point, so only a value that agrees is believed.
        refuted = again.status == Status.OPTIMAL and not answer.agrees_with(again, context.tol)
        return answer if refuted or context.stalled(again.status) else again
    answer = optimise(lp, context, start, standardise)
    if answer.failed and (rows := RowSeparation(lp)).passes:
        context.say("Solving again, with nearly parallel rows replaced by their differences")
        again = _solve_separated(lp, rows, context, None)
        return answer if context.stalled(again.status) else again
    return answer


def _solve_separated(
    lp: Minimisation, separation: Separation, context: SolveContext, start: Point | None
) -> Answer:
    def holds(answer: Answer) -> bool:
        return not _restored(lp, separation, answer, context).failed

    with context.reformulated(separation.restore):
        answer = optimise(separation.lp, context, start)
        if answer.status == Status.OPTIMAL and answer.basis is None and not holds(answer):
            answer = refine(separation.lp, answer, context, holds)
    restored = replace(_restored(lp, separation, answer, context), pivoted=answer.pivoted)
    if answer.basis is not None and (context.options.crossover == "on" or restored.failed):
        from sparsebp.solving.crossover import from_basis

        vertex = from_basis(lp, separation.restore_basis(answer.basis), context)
        return vertex if vertex is not None and vertex.pivoted else restored
    return restored


def _restored(lp: Minimisation, separation: Separation, answer: Answer, context: SolveContext) -> Answer:
    """The answer in the original variables. Its status must hold there too."""
    restored = audited(lp, *separation.restore(answer.x, answer.y), context.tol)
    if answer.ray is not None:
        try:
            ray = _restored_ray(lp, separation, answer, restored.x, context)
        except (OutOfTime, KeyboardInterrupt) as stop:
            return restored.ending(status_after(stop))
        return (
            restored.ending(Status.NUMERICAL_ERROR, _SPOILED)
            if ray is None
            else restored.proving(answer.status, ray)
        )
    if answer.status == Status.OPTIMAL:
        if not restored.audit.is_optimal(context.tol):
            return restored.ending(Status.NUMERICAL_ERROR, _SPOILED)
        restored.audit.adopt(answer.audit.objective)
    return restored.ending(answer.status, answer.cause)


def _restored_ray(
    lp: Minimisation, separation: Separation, answer: Answer, x: Vector, context: SolveContext
) -> Vector | None:
    assert answer.ray is not None
    if answer.status == Status.INFEASIBLE:
        return farkas_ray(lp, separation.restore(answer.x, answer.ray)[1], context.algebra)
    if not is_anchor(lp, x, context.tol):
        return None
    return improving_ray(lp.without_curvature(), separation.restore(answer.ray, answer.y)[0], context.algebra)
