"""A solve from end to end: presolve, method, postsolve, and the verdict on the user's model."""

from typing import Any

import numpy as np

from sparsebp.linalg.threads import single_threaded
from sparsebp.model.errors import InputError
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result
from sparsebp.solving.linear import solve_linear
from sparsebp.solving.run import Run


def solve(problem: Problem, method: str | None = None, **options: Any) -> Result:
    """Solve `problem`, which is left unchanged.

    The options are `transform`, `tau`, `tol`, `time_limit`, `max_iterations`, `threads`, `presolve`,
    `callback` and `log`. Bad input raises `InputError`; every other ending is a status of the result.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, not a {type(problem).__name__}; sparsebp.read loads a file")
    run = Run(parse_options({"method": method, **options}))
    # Overflow is seen in the iterates and reported as a status.
    with single_threaded(), np.errstate(all="ignore"):
        return solve_linear(problem, run)
