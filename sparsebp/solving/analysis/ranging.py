"""`sparsebp.ranging`."""

import math
from time import perf_counter

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.model.basis import BASIC, codes_of
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Problem, minimisation
from sparsebp.model.result import Result
from sparsebp.solving.answer import audited
from sparsebp.vertex.form import SimplexForm
from sparsebp.vertex.ranging import Ranging, ranges


def ranging(problem: Problem | NonlinearProblem, result: Result, time_limit: float | None = None) -> Ranging:
    """Find the values between which each cost, and each row's bound, keeps the basis of an LP optimal.

    One number changes at a time, while all the others stay.

    Args:
        problem: The LP.
        result: Its optimum with a basis, from `solve(problem, crossover="on")`.
        time_limit: The most seconds to spend.

    Returns:
        An object with the arrays `cost_lower` and `cost_upper` for the columns, and `bound_lower` and
            `bound_upper` for the rows. An end may be infinite. A row's range is that of its active bound, and
            for an equation that of both together. For a basic row it is that of the nearer bound.

    Raises:
        InputError: If the result has no basis, or its basis is not optimal for this problem.
        TimeoutError: If the time limit is reached.
    """
    limit = parse_options({"time_limit": time_limit}).time_limit
    deadline = math.inf if limit is None else perf_counter() + limit

    def heed_limit() -> None:
        if perf_counter() >= deadline:
            raise TimeoutError("the time limit was reached during ranging")

    if not isinstance(problem, Problem | NonlinearProblem) or not isinstance(result, Result):
        raise InputError("ranging takes a problem and the result of solving it")
    if (linear := problem.algebraic()) is None or linear.Q is not None:
        raise InputError("ranging needs a basis, and only a linear program has one")
    if result.basis is None:
        advice = (
            'solve with crossover="on"' if result.status == "optimal" else f"its status is {result.status}"
        )
        raise InputError(f"ranging needs an optimal basis, and this result has none; {advice}")
    lp, states = minimisation(linear), codes_of(result.basis, linear.A.shape)
    with np.errstate(all="ignore"):
        form = SimplexForm(lp, heed_limit)
        form.tableau.load(states)
        form.tableau.solve()
        regular = np.array_equal(form.tableau.states == BASIC, states == BASIC)
        if not (
            regular and any(audited(lp, *p, result.tol).audit.is_optimal(result.tol) for p in form.points())
        ):
            raise InputError("the result's basis is not optimal for this model; solve it again first")
        return ranges(form, linear.maximize)
