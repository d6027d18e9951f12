"""The path of an LP: presolve, standard form, method, postsolve, audit."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from sparsebp.methods.dikin import Dikin
from sparsebp.methods.driver import Iterate, Method, drive
from sparsebp.methods.primal_dual import PrimalDual
from sparsebp.methods.stable import Stable
from sparsebp.model.arrays import Vector
from sparsebp.model.optimality import Audit, audit, feasibility_tolerance
from sparsebp.model.problem import Lp, Problem, Standard, minimisation
from sparsebp.model.result import Result, Status
from sparsebp.presolve.reduce import presolve
from sparsebp.presolve.standard import StandardForm
from sparsebp.solving.run import Run

Restore = Callable[[Vector, Vector], tuple[Vector, Vector]]


@dataclass
class Answer:
    """A point of an LP and its row duals, audited."""

    x: Vector
    y: Vector
    audit: Audit
    status: Status = Status.NUMERICAL_ERROR
    cause: str = ""


def solve_linear(problem: Problem, run: Run) -> Result:
    lp = minimisation(problem)
    run.sense = -1.0 if problem.maximize else 1.0
    run.say(f"Model: {_size(lp)}")
    answer = optimise(lp, run)
    return run.result(answer.status, answer.cause, answer.x, answer.y, answer.audit)


def optimise(lp: Lp, run: Run) -> Answer:
    """Run the chosen method until a point, taken back to `lp`, passes the audit there."""
    reduced, postsolve = _reduce(lp, run)
    form = StandardForm(reduced)
    latest: list[Answer] = []

    def restore(x: Vector, u: Vector) -> Answer:
        return _audited(lp, *postsolve(*form.restore(x, u)), run.tol)

    def judge(point: Iterate) -> Status | None:
        # The scaled residuals must be small too: unlike the audit, they ignore the user's units.
        if point.gap > 0.8 * run.tol or max(point.primal, point.dual) > feasibility_tolerance(run.tol):
            return None
        latest[:] = [restore(point.x, point.u)]
        return Status.OPTIMAL if latest[0].audit.is_optimal(run.tol) else None

    outcome = drive(_method(form.model, run), judge, run.report, run.options.max_iterations)
    if outcome.status == Status.OPTIMAL:
        answer = latest[0]
    elif outcome.best is None:
        answer = restore(np.zeros(form.model.c.size), np.zeros(form.model.b.size))
    else:
        answer = restore(outcome.best.x, outcome.best.u)
    answer.status, answer.cause = outcome.status, outcome.cause
    return answer


def _reduce(lp: Lp, run: Run) -> tuple[Lp, Restore]:
    if run.options.presolve:
        started = perf_counter()
        reduction = presolve(lp, run.core.deadline)
        run.presolve_seconds += perf_counter() - started
        if not reduction.conflict:
            run.say(f"After presolve: {_size(reduction.lp)}")
            return reduction.lp, reduction.restore
    return lp, lambda x, y: (x, y)


def _method(model: Standard, run: Run) -> Method:
    options = run.options
    run.say_method()
    if options.method == "newton":
        from sparsebp.methods.newton import Newton

        return Newton(model, run.core, options)
    if options.method == "stable":
        return Stable(model, run.core, run.tol, str(options.transform or "exponential"), options.tau)
    return (Dikin if options.method == "dikin" else PrimalDual)(model, run.core, run.tol)


def _audited(lp: Lp, x: Vector, y: Vector, tol: float) -> Answer:
    """Put x within its bounds and give y the signs that its rows allow, then measure what is left."""
    x = np.minimum(np.maximum(x, lp.lower), lp.upper)
    y = lp.signed(y)
    return Answer(x, y, audit(lp, x, y, tol))


def _size(lp: Lp) -> str:
    return f"{lp.A.rows} rows, {lp.A.columns} columns, {lp.A.nnz} nonzeros"
