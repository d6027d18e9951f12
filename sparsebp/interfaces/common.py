"""What the interfaces to modelling libraries share."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from sparsebp import solving
from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem, relaxation_warning
from sparsebp.model.result import Result, Status

# Those of SciPy's linprog, and its code for a callback's stop.
SCIPY_CODES = {
    Status.OPTIMAL: 0,
    Status.ITERATION_LIMIT: 1,
    Status.TIME_LIMIT: 1,
    Status.CUTOFF: 1,
    Status.INFEASIBLE: 2,
    Status.LOCALLY_INFEASIBLE: 2,
    Status.UNBOUNDED: 3,
    Status.NUMERICAL_ERROR: 4,
    Status.INTERRUPTED: 99,
}

# What other solvers call our options.
ALIASES = {
    "timelim": "time_limit",
    "timelimit": "time_limit",
    "max_wall_time": "time_limit",
    "maxit": "max_iterations",
    "max_iter": "max_iterations",
}


def bound_duals(problem: Problem | NonlinearProblem, result: Result) -> dict[str, Vector]:
    """Ipopt's two suffixes: the part of each reduced cost that belongs to that bound. NaN without a bound."""
    z = result.reduced_costs
    at_lower = z < 0 if problem.maximize else z > 0
    return {
        "ipopt_zL_out": np.where(np.isfinite(problem.lower), np.where(at_lower, z, 0.0), np.nan),
        "ipopt_zU_out": np.where(np.isfinite(problem.upper), np.where(at_lower, 0.0, z), np.nan),
    }


def refuse_integers(problem: Problem | NonlinearProblem, how_to_relax: str) -> None:
    """A library would present the relaxation as the answer, and its user might never see a warning."""
    if count := int(problem.integer.sum()):
        raise InputError(
            f"sparsebp solves no integer programs, and {count} of the variables are integer; "
            f"for the relaxation, {how_to_relax}"
        )


def remarks(problem: Problem | NonlinearProblem, result: Result) -> list[str]:
    """The result's warnings, without that of the relaxation, for which a library's user has had to ask."""
    asked = relaxation_warning(int(problem.integer.sum()))
    return [remark for remark in result.warnings if remark not in asked]


def solve_for_library(
    problem: Problem | NonlinearProblem,
    options: dict[str, Any],
    category: type[Warning] = UserWarning,
    solve: Callable[..., Result] = solving.solve,
) -> Result:
    """Polished by default, as these users expect a simplex method's digits. Remarks become warnings."""
    result = solve(problem, **{"polish": True, **options})
    for remark in remarks(problem, result):
        warnings.warn(f"sparsebp: {remark}", category, stacklevel=3)
    return result
