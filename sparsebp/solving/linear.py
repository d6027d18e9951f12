"""The path of an LP or a convex QP, from the user's problem to the result."""

import math
from collections.abc import Callable

from sparsebp.linalg.convexity import is_semidefinite
from sparsebp.linalg.core import OutOfTime
from sparsebp.model.certificates import crossed_bound
from sparsebp.model.errors import InputError
from sparsebp.model.problem import Lp, Problem
from sparsebp.model.result import Result, Status
from sparsebp.presolve.standard import StandardForm
from sparsebp.solving.ranges import report_ranges
from sparsebp.solving.run import Run
from sparsebp.solving.start import starting_point
from sparsebp.solving.verdict import decide


def is_nonconvex(lp: Lp, run: Run) -> bool:
    """False too if the bounds cross, where convexity does not matter."""
    if lp.Q is None:
        return False
    if run.options.method == "dikin":
        raise InputError("dikin solves linear programs only; its counterpart for a QP is stable")
    try:
        return crossed_bound(lp) is None and not is_semidefinite(lp.Q, run.core)
    except (OutOfTime, KeyboardInterrupt):
        # Nothing may be called optimal now. The next look at the clock, or at Ctrl-C, ends the solve.
        run.core.deadline = -math.inf
        return False


def solve_linear(
    problem: Problem, lp: Lp, run: Run, standardise: Callable[[Lp], StandardForm] = StandardForm
) -> Result:
    """`lp` is the problem as a minimisation."""
    run.sense = -1.0 if problem.maximize else 1.0
    run.say(f"Model: {lp.describe()}")
    report_ranges(lp, run)
    answer = decide(lp, run, starting_point(problem, run), standardise)
    if answer.status == Status.INFEASIBLE and (crossed := crossed_bound(lp)) is not None:
        name = [*problem.row_names, *problem.column_names][crossed]
        answer.cause = f"the lower bound of {name} is above its upper bound"
    if run.options.polish and answer.status == Status.OPTIMAL:
        from sparsebp.solving.polish import polish

        answer = polish(lp, answer, run)
    if run.options.explain:
        from sparsebp.solving.explain import explain

        run.explanation = explain(problem, lp, answer, run)
    return run.result(problem, answer.status, answer.cause, answer.x, answer.y, answer.audit, answer.ray)
