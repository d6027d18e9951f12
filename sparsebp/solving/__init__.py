"""A solve from end to end: presolve, method, postsolve, and the verdict on the user's model."""

from importlib import import_module
from typing import Any

from sparsebp.base.errors import InputError
from sparsebp.model.nonlinear import NonlinearProblem, as_nonlinear
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Minimisation, Problem, minimisation
from sparsebp.model.result import NONCONVEX, Result
from sparsebp.solving.context import SolveContext
from sparsebp.solving.kinds import is_nonconvex, require_linear_for_crossover


def solve(problem: Problem | NonlinearProblem, method: str | None = None, **options: Any) -> Result:
    """Solve a problem.

    Args:
        problem: The model, which is left unchanged.
        method: `primal-dual` (the default), `stable`, `newton` or `dikin`.
        **options: Any of `tol`, `time_limit`, `max_iterations`, `start`, `threads`, `factor`, `log`,
            `callback`, `presolve`, `polish`, `crossover`, `explain`, `transform`, `integrator`, `tau`,
            `step`, `alpha` and `slack_free`. The manual's page on options describes each.

    Returns:
        The answer. Look at its `status` first, since a solve that fails raises nothing.

    Raises:
        InputError: If the model or an option cannot be used.
    """
    if not isinstance(problem, Problem | NonlinearProblem):
        raise InputError(f"solve takes a Problem, not a {type(problem).__name__}; sparsebp.read loads a file")
    if isinstance(problem, Problem):
        # Before the clock starts. An NLP is spared this import.
        import_module("sparsebp.solving.linear")
    context = SolveContext(parse_options({"method": method, **options}))
    with context.under_way():
        algebraic = problem.algebraic()
        require_linear_for_crossover(algebraic, context.options)
        if algebraic is not None:
            lp = minimisation(algebraic)
            if is_nonconvex(lp, context):
                return _solve_nonconvex(problem, algebraic, lp, context)
            if not context.options.needs_functions:
                from sparsebp.solving.linear import solve_linear

                result = solve_linear(algebraic, lp, context)
                if algebraic is problem or not _gave_up(result, context):
                    return result
                context.warnings.append(
                    f"{result.method} began again in its form for an NLP, from the file's start"
                )
        from sparsebp.solving.nonlinear import solve_nonlinear

        return solve_nonlinear(_as_functions(problem), context, convex=algebraic is not None)


def _solve_nonconvex(
    problem: Problem | NonlinearProblem, algebraic: Problem, lp: Minimisation, context: SolveContext
) -> Result:
    from sparsebp.solving.nonconvex import solve_nonconvex
    from sparsebp.solving.nonlinear import solve_nonlinear

    context.warnings.append(NONCONVEX)
    # With a fixed step the user asks for the paper's iteration, and nothing else.
    if context.options.step is not None:
        return solve_nonlinear(_as_functions(problem), context)
    return solve_nonconvex(algebraic, lp, _as_functions(problem), context)


def _as_functions(problem: Problem | NonlinearProblem) -> NonlinearProblem:
    return as_nonlinear(problem) if isinstance(problem, Problem) else problem


def _gave_up(result: Result, context: SolveContext) -> bool:
    """The method stalled, and has a form for an NLP."""
    options = context.options
    return options.method != "dikin" and options.integrator != "integrals" and context.stalled(result.status)
