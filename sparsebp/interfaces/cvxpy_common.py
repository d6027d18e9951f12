"""What CVXPY's two ways to a solver share: the options, the statuses and the statistics."""

from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings
from cvxpy.reductions.cvx_attr2constr import convex_attributes

from sparsebp.base.errors import InputError
from sparsebp.interfaces.common import refuse_integers, solve_for_library
from sparsebp.interfaces.series import Series
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result, Status
from sparsebp.solving import solve

STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.LOCALLY_INFEASIBLE: settings.INFEASIBLE_INACCURATE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.TIME_LIMIT: settings.USER_LIMIT,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.INTERRUPTED: settings.USER_LIMIT,
    Status.CUTOFF: settings.USER_LIMIT,
    Status.NUMERICAL_ERROR: settings.SOLVER_ERROR,
}
# The names that CVXPY's own solvers have for our options.
_ALIASES = {"max_iter": "max_iterations", "max_iters": "max_iterations"}
# Rounding a value by this much stays within the tolerance on a bound.
_NEGLIGIBLE_ROUNDING = 1e-6


class Identity:
    """The methods by which a solver introduces itself to CVXPY."""

    def name(self) -> str:
        return "SPARSEBP"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return "@misc{sparsebp, title = {sparsebp}, author = {{The sparsebp authors}}}"


def merged_options(defaults: dict[str, Any], given: dict[str, Any], verbose: bool) -> dict[str, Any]:
    """Those given to CVXPY's `solve` come before those given to `SPARSEBP`."""
    pairs = ("log", print if verbose else None), *defaults.items(), *given.items()
    return {_ALIASES.get(name, name): value for name, value in pairs if name != "use_quad_obj"}


def run(
    problem: Problem | NonlinearProblem,
    variables: list[Any],
    rounded: set[str],
    options: dict[str, Any],
    series: Series | None = None,
) -> Result:
    """`variables` are CVXPY's, in the order of the columns. `rounded` is from `rounded_by_cvxpy`."""
    if not options.pop("relax", False):
        refuse_integers(problem, "use SPARSEBP(relax=True)")
    result = solve_for_library(problem, options, solve=solve if series is None else series.solve)
    if result.status == Status.INTERRUPTED and "callback" not in options:
        raise KeyboardInterrupt
    if result.status == Status.OPTIMAL and rounded and problem.integer.any():
        is_rounded = np.repeat([v.name() in rounded for v in variables], [v.size for v in variables])
        values = result.x[is_rounded & problem.integer]
        if (np.abs(values - np.round(values)) > _NEGLIGIBLE_ROUNDING).any():
            raise InputError(
                "CVXPY would round the optimum of this relaxation; declare its variables as continuous"
            )
    return result


def rounded_by_cvxpy(variables: list[Any]) -> set[str]:
    """The names of the integers that CVXPY rounds, as it does once any variable has bounds or a sign.

    It would report the rounded point, and its objective, as optimal. Release 1.9 spares those that have a
    second attribute.
    """
    spares = cvxpy.__version__.startswith("1.9.")
    discrete = [v for v in variables if v.attributes["integer"] or v.attributes["boolean"]]
    if not convex_attributes(variables):
        return set()
    return {v.name() for v in discrete if v.num_attributes == 1 or not spares}


def statistics(result: Result) -> dict[str, Any]:
    return {
        settings.SOLVE_TIME: result.seconds["total"],
        settings.NUM_ITERS: result.iterations,
        settings.EXTRA_STATS: result,
    }
