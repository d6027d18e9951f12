"""The path of an NLP: standard form, method, and the Kuhn-Tucker test on the user's problem."""

import copy

import numpy as np

from sparsebp.methods.driver import Iterate, Method, drive
from sparsebp.methods.nonlinear.measure import Audited
from sparsebp.model.errors import InputError
from sparsebp.model.functions import Functions, NotFinite
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.optimality import Audit
from sparsebp.model.result import Result, Status
from sparsebp.presolve.nonlinear import StandardNlp
from sparsebp.solving.run import Run
from sparsebp.solving.start import starting_point


def solve_nonlinear(problem: NonlinearProblem, run: Run) -> Result:
    require_ordered_bounds(problem)
    if (start := starting_point(problem, run)) is not None:
        problem = copy.copy(problem)
        problem.x0 = start[0]
    model = StandardNlp(Functions(problem))
    run.sense = model.functions.sense
    run.say(f"Model: {model.rows} rows, {problem.x0.size} columns")
    for option in ("explain", "polish"):
        if getattr(run.options, option):
            run.warnings.append(
                f"{option} is ignored: it serves LPs and convex QPs, without step or slack_free"
            )
    run.begin_method()

    def judge(point: Iterate) -> Status | None:
        assert isinstance(point, Audited)
        return Status.OPTIMAL if point.gap <= run.tol and point.audit.is_optimal(run.tol) else None

    try:
        outcome = drive(_method(model, run), judge, run.report, run.iterations_left)
    except NotFinite as error:
        # Later on, methods shorten their steps instead.
        raise InputError(f"{error} at the starting point") from None
    if isinstance(best := outcome.best, Audited):
        return run.result(problem, outcome.status, outcome.cause, best.x, best.u, best.audit)
    duals, unknown = np.full(model.rows, np.nan), np.array([np.nan])
    unmeasured = Audit(np.nan, duals, np.full(problem.x0.size, np.nan), unknown, unknown, unknown, unknown)
    return run.result(problem, outcome.status, outcome.cause, problem.x0.copy(), duals, unmeasured)


def _method(model: StandardNlp, run: Run) -> Method:
    options = run.options
    if options.step is not None:
        from sparsebp.methods.nonlinear.fixed_step import FixedStep

        return FixedStep(model, run.core, options)
    if options.method == "stable":
        from sparsebp.methods.nonlinear.stable import Stable

        return Stable(model, run.core, options)
    if options.method == "newton":
        from sparsebp.methods.nonlinear.newton import Newton

        return Newton(model, run.core, options)
    if options.method == "dikin":
        raise InputError("dikin solves linear programs only; its counterpart for an NLP is stable")
    from sparsebp.methods.nonlinear.primal_dual import PrimalDual

    return PrimalDual(model, run.core, run.tol)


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
