"""A solve from end to end: presolve, method, postsolve, and the verdict on the user's model."""

from typing import Any

from sparsebp.model.errors import InputError
from sparsebp.model.nonlinear import NonlinearProblem, as_nonlinear
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result
from sparsebp.solving.linear import solve_linear
from sparsebp.solving.run import Run


def solve(problem: Problem | NonlinearProblem, method: str | None = None, **options: Any) -> Result:
    """Solve `problem`, which is left unchanged.

    The options are `transform`, `tau`, `step`, `alpha`, `slack_free`, `tol`, `time_limit`,
    `max_iterations`, `threads`, `presolve`, `explain`, `callback` and `log`.
    Bad input raises `InputError`; every other ending is a status of the result.
    """
    if not isinstance(problem, Problem | NonlinearProblem):
        raise InputError(f"solve takes a Problem, not a {type(problem).__name__}; sparsebp.read loads a file")
    run = Run(parse_options({"method": method, **options}))
    with run.under_way():
        if isinstance(problem, Problem):
            if not run.options.needs_functions:
                return solve_linear(problem, run)
            problem = as_nonlinear(problem)
        from sparsebp.solving.nonlinear import solve_nonlinear

        return solve_nonlinear(problem, run)
