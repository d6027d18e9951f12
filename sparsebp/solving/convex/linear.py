"""The path of an LP or a convex QP, from the user's problem to the result."""

from dataclasses import replace
from time import perf_counter

from sparsebp.checks.certificates import crossed_bound
from sparsebp.checks.rounded_data import widened_to
from sparsebp.model.basis import basis_of
from sparsebp.model.problem import Minimisation, Problem, lost_digits
from sparsebp.model.result import Exact, Result, Status
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.solving.answer import Answer
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.crossover import cross_over
from sparsebp.solving.convex.from_basis import from_basis
from sparsebp.solving.convex.magnitudes import report_ranges
from sparsebp.solving.convex.pipeline import Standardise, optimise
from sparsebp.solving.convex.polish import polish
from sparsebp.solving.convex.widening import despite_rounding
from sparsebp.solving.proofs.explain import explain
from sparsebp.solving.start import starting_basis_or_point


def solve_linear(
    problem: Problem,
    lp: Minimisation,
    context: SolveContext,
    standardise: Standardise = Standardisation,
) -> Result:
    """`lp` is the problem as a minimisation."""
    context.sense = -1.0 if problem.maximize else 1.0
    context.say_size("Model", lp)
    report_ranges(lp, context)
    warm = context.warm
    if context.options.start is not None:
        (warm.states, warm.point), warm.form = starting_basis_or_point(problem, context), None
    if warm.states is not None and context.options.crossover != "on":
        context.options = replace(context.options, crossover="on")
    wants_basis = context.options.crossover == "on" or context.options.exact
    answer = None if warm.states is None or crossed_bound(lp) is not None else from_basis(lp, context)
    answer = answer or optimise(lp, context, warm.point, standardise)
    exact = None
    if context.options.exact:
        answer, exact = _proved(problem, lp, answer, context)
    if answer.status == Status.INFEASIBLE and exact is None:
        answer = despite_rounding(problem, lp, answer, lambda wider: optimise(wider, context), context)
        lp = widened_to(lp, answer.x) if context.widened else lp
    if wants_basis and answer.status == Status.OPTIMAL and answer.basis is None:
        cause = "was cut short" if context.algebra.should_stop() else "found no basis that passes the test"
        context.warnings.append(f"crossover {cause}, so the answer is the interior point, without a basis")
    if answer.status == Status.INFEASIBLE and (crossed := crossed_bound(lp)) is not None:
        name = [*problem.row_names, *problem.column_names][crossed]
        answer.cause = f"the lower bound of {name} is above its upper bound"
    if context.options.polish and answer.status == Status.OPTIMAL and not answer.pivoted:
        answer = polish(lp, answer, context)
    if context.options.explain:
        context.explanation = explain(problem, lp, answer, context)
    if answer.basis is not None and (warm.form is None or exact is not None or context.widened):
        warm.states, warm.form = answer.basis, None
    if answer.status == Status.OPTIMAL and context.is_cut_off(answer.audit.objective):
        answer = answer.ending(Status.CUTOFF)
    result = context.result(
        problem, answer.status, answer.cause, answer.x, answer.y, answer.audit, answer.ray
    )
    result.exact = exact
    if answer.pivoted:
        result.finished_by = "crossover"
    if wants_basis and answer.basis is not None:
        result.basis = basis_of(answer.basis, lp.c.size)
    return result


def _proved(
    problem: Problem, lp: Minimisation, answer: Answer, context: SolveContext
) -> tuple[Answer, Exact | None]:
    # GMP takes longer to load than a small LP takes to solve.
    from sparsebp.solving.proofs.exact import prove

    if answer.status == Status.OPTIMAL and answer.basis is None:
        answer = cross_over(lp, answer, context)
    started = perf_counter()
    context.warnings += lost_digits(problem)
    proved = prove(lp, answer, context)
    context.exact_seconds = perf_counter() - started
    return proved
