"""The solve of an LP or a convex QP: presolve, standard form, method, postsolve, check.

Neither presolve nor a method has the last word: every status is checked on the model that was passed in.
The later stages act on an answer that is in doubt, or give it a basis. None calls `optimise` again.
"""

from collections.abc import Callable

from sparsebp.linalg.state import OutOfTime
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.solving.answer import Answer, Point, origin
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.solving.diagnosis.proofs import Diagnosis
from sparsebp.solving.postsolve import Postsolve, presolved
from sparsebp.solving.refine import refine
from sparsebp.solving.stopping import iterate
from sparsebp.standard.linear import Standardisation

Standardise = Callable[[Minimisation], Standardisation]


def optimise(
    lp: Minimisation,
    context: SolveContext,
    start: Point | None = None,
    standardise: Standardise = Standardisation,
) -> Answer:
    diagnosis, answer = Diagnosis(lp, context), None
    try:
        reduction = presolved(lp, context)
        if reduction is not None and reduction.conflict:
            if proof := diagnosis.of_conflict(reduction):
                return proof
            reduction = None
        form = standardise(lp if reduction is None else reduction.lp)
        postsolve = Postsolve(lp, reduction, form, context)
        answer = iterate(postsolve, diagnosis, start)
        if answer.confirmed and answer.status == Status.OPTIMAL and context.options.crossover != "on":
            return answer

        if answer.failed and start is not None and not diagnosis.knows_a_ray:
            answer = _retry_without_start(postsolve, diagnosis)
        if _calls_for_crossover(lp, answer, context, "on"):
            answer = _crossed_over(lp, answer, context)
        if _is_unsettled(answer, context) and not diagnosis.knows_a_ray:
            answer = refine(lp, answer, context)
        if answer.failed:
            answer = diagnosis.verdict(answer) or answer
        if _calls_for_crossover(lp, answer, context, "auto"):
            answer = _crossed_over(lp, answer, context)
        if answer.failed and context.algebra.chose_augmented and not context.algebra.prefers_gram:
            answer = _retry_with_gram(postsolve, answer, diagnosis)
        if answer.failed and reduction is not None and reduction.edited:
            answer = _retry_without_presolve(lp, answer, diagnosis, context)
        return answer
    except (OutOfTime, KeyboardInterrupt) as stop:
        return (answer or origin(lp, context.tol)).ending(status_after(stop))


def _calls_for_crossover(lp: Minimisation, answer: Answer, context: SolveContext, mode: str) -> bool:
    """`on` pivots from an optimum or a stall. `auto` does so only once the method has done what it can."""
    if context.options.crossover != mode or lp.Q is not None:
        return False
    if mode == "on":
        return answer.status == Status.OPTIMAL or context.stalled(answer.status)
    return _is_unsettled(answer, context)


def _crossed_over(lp: Minimisation, answer: Answer, context: SolveContext) -> Answer:
    from sparsebp.solving.crossover import cross_over

    return cross_over(lp, answer, context)


def _is_unsettled(answer: Answer, context: SolveContext) -> bool:
    """A failure, an unconfirmed optimum, or the method's own iteration limit where that means a stall."""
    return answer.in_doubt or (context.stalled(answer.status) and not context.converges_linearly)


def _retry_without_start(postsolve: Postsolve, diagnosis: Diagnosis) -> Answer:
    postsolve.context.warnings.append("the start led nowhere, so the method began again without it")
    return iterate(postsolve, diagnosis, None)


def _retry_with_gram(postsolve: Postsolve, failure: Answer, diagnosis: Diagnosis) -> Answer:
    algebra = postsolve.context.algebra
    postsolve.context.say("Solving again with the Gram matrix in place of the augmented system")
    algebra.prefers_gram, algebra.plans = True, dict.fromkeys(algebra.plans)
    return _retry(postsolve, failure, diagnosis)


def _retry_without_presolve(
    lp: Minimisation, failure: Answer, diagnosis: Diagnosis, context: SolveContext
) -> Answer:
    context.say("Solving again without presolve")
    return _retry(Postsolve(lp, None, Standardisation(lp), context), failure, diagnosis)


def _retry(postsolve: Postsolve, failure: Answer, diagnosis: Diagnosis) -> Answer:
    answer, context = iterate(postsolve, diagnosis, None), postsolve.context
    if answer.in_doubt:
        answer = refine(postsolve.lp, answer, context)
    return failure if context.stalled(answer.status) else answer
