"""The solve of an LP or a convex QP. Every status is checked on the model that was passed in.

An attempt is presolve, the method and postsolve. If its answer is in doubt, an LP goes to crossover, and a
QP, or an LP with crossover off, to refinement. What is still open goes to the diagnosis. There is one retry:
cold, without presolve, and with nearly dependent rows and columns replaced by their differences.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sparsebp.checks.certificates import crossed_bound
from sparsebp.linalg.state import OutOfTime
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.solving.answer import UNCONFIRMED, Answer, Point, origin
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.solving.convex.crossover import cross_over
from sparsebp.solving.convex.postsolve import Postsolve, presolved
from sparsebp.solving.convex.refine import refine
from sparsebp.solving.convex.separation import Separation
from sparsebp.solving.convex.stopping import iterate
from sparsebp.solving.proofs.diagnosis import Diagnosis

Standardise = Callable[[Minimisation], Standardisation]


def optimise(
    lp: Minimisation,
    context: SolveContext,
    start: Point | None = None,
    standardise: Standardise = Standardisation,
) -> Answer:
    """An audited optimum, a verified certificate, or an honest failure."""
    if crossed_bound(lp) is not None:
        return origin(lp, context.tol).proving(Status.INFEASIBLE, np.zeros(lp.A.rows))
    answer, separation = None, Separation(lp, context)
    try:
        for answer in _stages(lp, context, start, standardise, context.options.presolve, separation.exists):
            if _is_settled(answer, context) or (not context.may_pivot(lp) and separation.exists()):
                break
        assert answer is not None
        failed = answer.unless_doubtful(lp, context.tol).failed and not context.retries_as_nlp
        if _is_open(answer, context) and (failed or separation.exists()):
            answer = _retried(separation, answer, context)
        return answer.unless_doubtful(lp, context.tol)
    except (OutOfTime, KeyboardInterrupt) as stop:
        return (answer or origin(lp, context.tol)).ending(status_after(stop))


def _stages(
    lp: Minimisation,
    context: SolveContext,
    start: Point | None,
    standardise: Standardise,
    presolve: bool,
    is_separable: Callable[[], bool] = lambda: False,
) -> Iterator[Answer]:
    """The answer of the method, and then that of each stage that may settle it."""
    diagnosis, reduction = Diagnosis(lp, context), presolved(lp, context) if presolve else None
    if reduction is not None and reduction.conflict:
        if proof := diagnosis.of_conflict(reduction):
            yield proof
        reduction = None
    form = standardise(lp if reduction is None else reduction.lp)
    yield (answer := iterate(Postsolve(lp, reduction, form, context), diagnosis, start, is_separable))
    if not diagnosis.knows_a_ray:
        yield (answer := (cross_over if context.may_pivot(lp) else refine)(lp, answer, context))
    if answer.failed:
        yield diagnosis.verdict(answer) or answer


def _retried(separation: Separation, first: Answer, context: SolveContext) -> Answer:
    context.say(f"Solving again: cold, without presolve{separation.describe()}")
    with context.reformulated(separation.restore):
        for again in _stages(separation.lp, context, None, Standardisation, presolve=False):
            if _is_settled(again, context):
                break
        again = again.unless_doubtful(separation.lp, context.tol)
        if again.status == Status.OPTIMAL and separation.restored(again).failed:
            # The way back magnifies every error.
            again = refine(separation.lp, again, context, lambda finer: not separation.restored(finer).failed)
    again = separation.restored(again)
    if first.basis is not None and again.status == Status.OPTIMAL and first.agrees_with(again, context.tol):
        return replace(first, confirmed=True)
    if not context.stalled(again.status):
        return again
    # Nearly dependent columns can hide a better point, so an optimum that the retry has not confirmed is
    # withdrawn.
    return first.ending(Status.NUMERICAL_ERROR, UNCONFIRMED) if first.status == Status.OPTIMAL else first


def _is_open(answer: Answer, context: SolveContext) -> bool:
    """A failure, an unconfirmed optimum, or the method's own iteration limit where that means a stall."""
    return answer.in_doubt or (context.stalled(answer.status) and not context.converges_linearly)


def _is_settled(answer: Answer, context: SolveContext) -> bool:
    ended = answer.status == Status.OPTIMAL or context.stalled(answer.status)
    lacks_basis = context.options.crossover == "on" and ended and answer.basis is None
    return not (lacks_basis or _is_open(answer, context))
