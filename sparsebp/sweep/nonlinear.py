"""Judge an answer to an NLP without trusting the solver that gave it."""

import numpy as np

from sparsebp.model.arrays import Vector
from sparsebp.model.functions import Functions, NotFinite
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.optimality import audit_linearised
from sparsebp.model.problem import Lp

# How much worse than the expected value a local optimum may be, and still count as good as it.
AS_GOOD = 1e-5


def is_kuhn_tucker_point(problem: NonlinearProblem, x: Vector, row_duals: Vector, tol: float) -> bool:
    """The test of `optimal`, on functions evaluated afresh at x."""
    functions = Functions(problem)
    try:
        derivatives = functions.gradient(x), functions.jacobian(x)
        values = functions.objective(x), functions.constraints(x)
    except NotFinite:
        return False
    lp = Lp(*derivatives, problem.row_lower, problem.row_upper, problem.lower, problem.upper)
    with np.errstate(all="ignore"):
        return audit_linearised(lp, x, functions.sense * row_duals, tol, *values).is_optimal(tol)


def is_as_good(problem: NonlinearProblem, objective: float, expected: float) -> bool:
    """False when no value is expected."""
    loss = expected - objective if problem.maximize else objective - expected
    return loss <= AS_GOOD * (1 + abs(expected))
