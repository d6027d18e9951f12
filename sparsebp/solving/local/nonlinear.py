"""The path of an NLP: standard form, method, and the Kuhn-Tucker test on the user's problem."""

import copy
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.checks.kuhn_tucker import audit_nonlinear
from sparsebp.checks.objective_size import SMALL_COLUMN, column_sizes, magnification, reduction
from sparsebp.checks.optimality import Audit
from sparsebp.checks.rounded_data import uncrossed
from sparsebp.checks.tolerances import SMALL_OBJECTIVE
from sparsebp.methods.driver import Iterate, Method, Outcome, drive
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.methods.nonlinear.primal_dual.method import PrimalDual
from sparsebp.model.functions.calls import Functions, NotFinite
from sparsebp.model.nonlinear import NonlinearProblem, validated
from sparsebp.model.result import Result, Status
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm
from sparsebp.solving.context import SolveContext
from sparsebp.solving.local.accuracy import InexactTest
from sparsebp.solving.local.descent import LocalMinimiser, Resumable
from sparsebp.solving.local.evidence import Evidence, is_kuhn_tucker
from sparsebp.solving.start import starting_point

_UNBOUNDED = (
    "the iterates stay feasible and diverge while the objective improves. This is evidence that the model is "
    "unbounded, and no proof; bound the variables that have grown"
)
# A small objective is magnified to this size, which is typical of a well scaled one.
_MAGNIFIED_SIZE = 1e2
# After `locally_infeasible`, this many rows are named, of those with this share of the worst violation.
_MOST_NAMED, _NAMED_SHARE = 5, 1e-3
# A point that may be a saddle of the violation is moved by up to this share of each column's size.
_NUDGE = 1e-2
_LIMITS = (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED)
_UNSURE = "the iterates diverge, but no feasible point of moderate size was found"


def solve_nonlinear(problem: NonlinearProblem, context: SolveContext, convex: bool = False) -> Result:
    """`convex` says that the problem is an LP or a convex QP, whose Kuhn-Tucker points are minima."""
    model = standardise(problem, context, ignored=("explain", "polish"))
    try:
        if context.options.step is not None or convex:
            return result_of(_run_to_kuhn_tucker_point(model, context), model, context)
        run = _first_run(model, context)
        if run.outcome.status == Status.LOCALLY_INFEASIBLE:
            run = _beside(run, context)
        if run.outcome.status == Status.OPTIMAL:
            run = _finest(run, context)
        elif context.stalled(run.outcome.status) and run.outcome.best is not None:
            run = _coarser(run, context)
    except NotFinite as error:
        # Later on, methods shorten their steps instead.
        raise InputError(f"{error} at the starting point") from None
    result = run.test.annotate(result_of(run.outcome, run.model, context))
    if result.status == Status.UNBOUNDED:
        result = replace(result, message=_UNBOUNDED)
    return result


class _Run:
    """One run of the method on `model`."""

    def __init__(self, model: NonlinearStandardForm, context: SolveContext) -> None:
        self.model, self.test = model, InexactTest(model, context.tol)
        self.outcome = _minimise(model, context, self.test)

    def restarted(self) -> Functions:
        """The same functions, for a copy of the problem that starts where this run ended."""
        assert self.outcome.best is not None
        problem = copy.copy(self.model.functions.problem)
        problem.x0 = self.outcome.best.x.copy()
        return Functions(problem, abs(self.model.functions.sense))


def _first_run(given: NonlinearStandardForm, context: SolveContext) -> _Run:
    """From the earlier multipliers, if there are any. Only a cold run may say that there is no optimum."""
    model = magnified(given.functions, given.first_point(), context) or given
    if given.start_duals is not None and not context.method.from_paper:
        model.start_duals = given.start_duals * (model.functions.sense / given.functions.sense)
        with suppress(NotFinite):
            status = (run := _Run(model, context)).outcome.status
            if status == Status.OPTIMAL or (status in _LIMITS and not context.stalled(status)):
                return run
        context.say("The earlier multipliers led to no optimum; starting again without them")
        model = NonlinearStandardForm(model.functions)
    return _Run(model, context)


def _beside(stationary: _Run, context: SolveContext) -> _Run:
    """A stationary point of the violation may be a saddle. It is a minimum if the method comes back to it."""
    functions, reached = stationary.restarted(), stationary.outcome.best
    assert reached is not None
    sizes = column_sizes(functions.problem, reached.x)
    functions.problem.x0 += _NUDGE * sizes * np.random.default_rng(0).uniform(-1, 1, sizes.size)
    context.say("The violation is stationary; starting again beside this point, in case it is a saddle")
    with suppress(NotFinite):
        again = _Run(NonlinearStandardForm(functions), context)
        status, best = again.outcome.status, again.outcome.best
        failed = status == Status.LOCALLY_INFEASIBLE or context.stalled(status)
        if not failed or (best is not None and best.primal < reached.primal / 2):
            return again
    return stationary


def _finest(optimum: _Run, context: SolveContext) -> _Run:
    """An objective that only tends to 0 shrinks with each run, and `check` judges it at its last size."""
    problem = optimum.model.functions.problem
    while (run := _finer(optimum, context)) is not optimum and run.outcome.status == Status.OPTIMAL:
        best = run.outcome.best
        assert best is not None
        optimum, duals = run, best.u / run.model.functions.sense
        if audit_nonlinear(problem, best.x, duals, context.tol).is_optimal(context.tol):
            break
    return run


def _finer(optimum: _Run, context: SolveContext) -> _Run:
    """At the optimum the objective can be much smaller than at the start, and columns can prove tiny."""
    functions, start = optimum.restarted(), optimum.model.functions.problem.x0
    problem = functions.problem
    if optimum.outcome.best is None or abs(optimum.outcome.best.objective) >= SMALL_OBJECTIVE:
        return optimum
    seen = np.maximum(np.abs(start), np.abs(problem.x0))
    tiny = (start != 0) & (seen < SMALL_COLUMN) & (problem.column_scales == 0)
    problem.column_scales = np.where(tiny, 1 / seen, problem.column_scales)
    model = magnified(functions, problem.x0, context)
    return optimum if model is None else _Run(model, context)


def _coarser(stalled: _Run, context: SolveContext) -> _Run:
    """An objective that is huge, both at the start and here, may have stalled on its own rounding error."""
    functions, reached, sense = stalled.restarted(), stalled.outcome.best, context.sense
    assert isinstance(reached, AuditedIterate)
    factor = max(reduction(functions, x) for x in (reached.x, stalled.model.first_point()))
    if factor == 1 or not reached.audit.is_feasible(context.tol):
        return stalled
    functions = Functions(functions.problem, abs(functions.sense) * factor)
    context.sense = 1 / functions.sense
    context.say(f"The objective is huge, and is solved again {abs(functions.sense):.0e} times as large")
    again = _Run(NonlinearStandardForm(functions), context)
    if again.outcome.status != Status.OPTIMAL:
        context.sense = sense
        limited = not context.stalled(again.outcome.status) and again.outcome.status in _LIMITS
        stalled.outcome.status = again.outcome.status if limited else stalled.outcome.status
        return stalled
    if (error := context.tol / abs(functions.sense)) > context.tol:
        context.warnings.append(
            f"the objective is so large that rounding leaves an error of up to {error:.0e} in it"
        )
    return again


def magnified(functions: Functions, x: Vector, context: SolveContext) -> NonlinearStandardForm | None:
    """The model with a larger objective, if that is small at x."""
    if (factor := magnification(functions, x, _MAGNIFIED_SIZE)) <= 1:
        return None
    functions = Functions(functions.problem, abs(functions.sense) * factor)
    context.sense = 1 / functions.sense
    context.say(f"The objective is small, and is solved {abs(functions.sense):.0e} times as large")
    return NonlinearStandardForm(functions)


def _run_to_kuhn_tucker_point(model: NonlinearStandardForm, context: SolveContext) -> Outcome:
    method: Method
    if context.options.step is None:
        method = choose_method(model, context)
    else:
        from sparsebp.methods.nonlinear.paper.fixed_step import FixedStep

        method = FixedStep(model, context.algebra, context.options)

    def judge(point: Iterate) -> Status | None:
        return Status.OPTIMAL if is_kuhn_tucker(point, context.tol) else None

    context.begin_method()
    return drive(method, judge, context.report, context.iterations_left)


def _minimise(model: NonlinearStandardForm, context: SolveContext, test: InexactTest) -> Outcome:
    """To a local minimum, or to evidence that there is none. `stable` never calls a Hessian."""
    method, evidence = test.watch(choose_method(model, context)), Evidence(context.tol, test.passes)
    with_hessian = model.has_hessian and context.method.uses_hessian
    context.begin_method()
    outcome = LocalMinimiser(method, evidence.judge, context, False, with_hessian).finish()
    if outcome.status == Status.NUMERICAL_ERROR and evidence.broke_down_in_divergence():
        outcome = Outcome(Status.UNBOUNDED, evidence.best(None))
    if outcome.status == Status.UNBOUNDED:
        if evidence.surely_feasible or not model.rows:
            return outcome
        # Far out, rounding hides a contradiction between rows.
        found = _find_feasible_point(model.functions.problem, context)
        return outcome if found == Status.OPTIMAL else Outcome(found, outcome.best, _UNSURE)
    if outcome.status != Status.OPTIMAL:
        outcome.best = evidence.best(outcome.best)
        if outcome.status == Status.LOCALLY_INFEASIBLE and evidence.surely_feasible:
            return Outcome(
                Status.NUMERICAL_ERROR, outcome.best, "the method lost its way from a feasible point"
            )
    return outcome


def _find_feasible_point(problem: NonlinearProblem, context: SolveContext) -> Status:
    """How the method ends without the objective."""
    flat, hessian = copy.copy(problem), problem.hessian
    flat.objective, flat.gradient = (lambda x: 0.0), np.zeros_like
    flat.hessian = None if hessian is None else lambda x, weight, y: hessian(x, 0.0, y)
    context.say("Auxiliary problem: a feasible point")
    with context.auxiliary():
        return _run_to_kuhn_tucker_point(NonlinearStandardForm(Functions(flat)), context).status


def standardise(
    problem: NonlinearProblem, context: SolveContext, ignored: tuple[str, ...]
) -> NonlinearStandardForm:
    """The standard form, from the user's start. Each of the `ignored` options that is set gets a warning."""
    problem = validated(problem)
    _uncross(problem, context)
    require_ordered_bounds(problem)
    if (start := starting_point(problem, context)) is not None:
        problem.x0 = start[0]
    # A power of two adds no rounding error.
    factor = 2.0 ** round(math.log2(problem.objective_scale)) if problem.objective_scale > 1 else 1.0
    model = NonlinearStandardForm(Functions(problem, factor))
    if start is not None and (context.options.start is None or start[1].any()):
        model.start_duals = factor * start[1]
    context.sense = 1 / model.functions.sense
    context.say(f"Model: {model.rows} rows, {problem.x0.size} columns")
    for option in ignored:
        if getattr(context.options, option):
            context.warnings.append(
                f"{option} is ignored: it serves LPs and convex QPs, without step or slack_free"
            )
    return model


def result_of(outcome: Outcome, model: NonlinearStandardForm, context: SolveContext) -> Result:
    problem = model.functions.problem
    context.warnings += model.functions.warnings
    if isinstance(best := outcome.best, AuditedIterate):
        cause = (
            _violated(problem, best.audit) if outcome.status == Status.LOCALLY_INFEASIBLE else outcome.cause
        )
        return context.result(problem, outcome.status, cause, best.x, best.u, best.audit)
    duals, unknown = np.full(model.rows, np.nan), np.array([np.nan])
    unmeasured = Audit(np.nan, duals, np.full(problem.x0.size, np.nan), unknown, unknown, unknown, unknown)
    return context.result(problem, outcome.status, outcome.cause, problem.x0.copy(), duals, unmeasured)


def _violated(problem: NonlinearProblem, audit: Audit) -> str:
    """The rows that are violated most, relative to their size."""
    values = audit.activities
    amounts, relative = (
        np.maximum(problem.row_lower - values, values - problem.row_upper),
        audit.primal[: values.size],
    )
    rows = np.argsort(-relative)[: np.count_nonzero(relative > _NAMED_SHARE * relative.max(initial=0.0))]
    named = ", ".join(f"{problem.row_names[k]} by {amounts[k]:.3g}" for k in rows[:_MOST_NAMED])
    more = f", and {rows.size - _MOST_NAMED} more" if rows.size > _MOST_NAMED else ""
    return f"the violated rows are {named}{more}" if rows.size else ""


def choose_method(model: NonlinearStandardForm, context: SolveContext, quadratic: bool = False) -> Resumable:
    options = context.options
    if options.integrator == "integrals":
        raise InputError("the integrator integrals needs a linear or a convex quadratic program")
    # The paper's methods import SciPy, which takes longer than many a solve.
    if options.method == "stable":
        from sparsebp.methods.nonlinear.paper.stable import Stable

        return Stable(model, context.algebra, options, quadratic)
    if options.method == "newton":
        from sparsebp.methods.nonlinear.paper.newton import Newton

        return Newton(model, context.algebra, options)
    if not context.method.nonlinear:
        raise InputError(
            f"{options.method} solves linear programs only; its counterpart for an NLP is stable"
        )
    return PrimalDual(model, context.algebra, context.tol, quadratic)


def _uncross(problem: NonlinearProblem, context: SolveContext) -> None:
    for kind, names, sides in (
        ("column", problem.column_names, (problem.lower, problem.upper)),
        ("row", problem.row_names, (problem.row_lower, problem.row_upper)),
    ):
        if (overlap := sides[0] - sides[1]).max(initial=0.0) > 0:
            context.excuse_rounding(f"{kind} {names[overlap.argmax()]}", overlap.max() / 2)
            sides[0][:], sides[1][:] = uncrossed(*sides)


def require_ordered_bounds(problem: NonlinearProblem) -> None:
    for names, lower, upper in (
        (problem.column_names, problem.lower, problem.upper),
        (problem.row_names, problem.row_lower, problem.row_upper),
    ):
        if (lower > upper).any():
            k = int((lower > upper).argmax())
            raise InputError(
                f"{names[k]} has the lower bound {lower[k]:g} above its upper bound {upper[k]:g}"
            )
