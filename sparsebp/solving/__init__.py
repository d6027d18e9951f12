"""A solve from end to end: presolve, method, postsolve, and the verdict on the user's model."""

from typing import Any

from sparsebp.base.errors import InputError
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result
from sparsebp.solving.routes import Routes


def solve(problem: Problem | NonlinearProblem, method: str | None = None, **options: Any) -> Result:
    """Solve a problem.

    Args:
        problem: The model, which is left unchanged.
        method: `primal-dual` (the default), `stable`, `newton`, `dikin` or `pdhg`.
        **options: Any of `tol`, `time_limit`, `max_iterations`, `cutoff`, `start`, `threads`, `factor`,
            `log`, `callback`, `presolve`, `polish`, `crossover`, `explain`, `exact`, `transform`,
            `integrator`, `tau`, `step`, `alpha` and `slack_free`. The manual's page on options describes
            each.

    Returns:
        The answer. Look at its `status` first, since a solve that fails raises nothing.

    Raises:
        InputError: If the model or an option cannot be used.
    """
    if not isinstance(problem, Problem | NonlinearProblem):
        raise InputError(f"solve takes a Problem, not a {type(problem).__name__}; sparsebp.read loads a file")
    return Routes().solve(problem, parse_options({"method": method, **options}))
