"""The choice of a path for a model with cones or quadratic rows: as a cone program if it is convex, or as an
NLP.
"""

from dataclasses import replace

from sparsebp.base.errors import InputError
from sparsebp.checks.cones.program import ConeProgram
from sparsebp.checks.cones.quadratic_rows import NotConvex
from sparsebp.model.lifting import with_quadratic_rows
from sparsebp.model.problem import Problem
from sparsebp.model.result import NONCONVEX, Result
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.conic import solve_conic
from sparsebp.solving.kinds import is_nonconvex


def solve_with_quadratic_rows(problem: Problem, context: SolveContext) -> Result:
    if not context.method.nonlinear:
        raise InputError(
            f"{context.options.method} solves linear programs only; primal-dual and stable take cones"
        )
    try:
        program = ConeProgram(problem)
    except NotConvex as error:
        name = problem.row_names[error.args[0]]
        return _as_nlp(
            problem,
            context,
            f"row {name} is not convex, so the model is solved as an NLP and the answer is only local",
        )
    if is_nonconvex(program.lp, context):
        return _as_nlp(problem, context, NONCONVEX)
    if context.options.method == "newton" or context.options.needs_functions:
        return _as_nlp(
            problem, context, "this method has no form for cones, so the model is solved as an NLP"
        )
    return solve_conic(problem, program, context)


def _as_nlp(problem: Problem, context: SolveContext, why: str) -> Result:
    from sparsebp.solving.local.nonlinear import solve_nonlinear

    context.warnings.append(why)
    context.options = replace(context.options, polish=False)
    if problem.cones:
        # The last optimum of a `Solver` lacks the columns that stand for the cones' members.
        context.warm.point = None
    result, (rows, columns) = solve_nonlinear(with_quadratic_rows(problem), context), problem.A.shape
    of_rows = {name: getattr(result, name)[:rows] for name in ("row_duals", "row_activities", "row_names")}
    of_columns = {name: getattr(result, name)[:columns] for name in ("x", "reduced_costs", "column_names")}
    return replace(result, **of_rows, **of_columns)
