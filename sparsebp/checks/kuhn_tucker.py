"""The Kuhn-Tucker audit of a claimed answer to an NLP, whichever solver gave it."""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.objective_size import magnification, reduction
from sparsebp.checks.optimality import Audit, audit_linearised
from sparsebp.checks.tolerances import SMALL_OBJECTIVE
from sparsebp.model.functions.calls import Functions
from sparsebp.model.nonlinear import NonlinearProblem


def audit_nonlinear(problem: NonlinearProblem, x: Vector, row_duals: Vector, tol: float) -> Audit:
    """The measures of `optimal`, on functions evaluated afresh at x. Raises NotFinite.

    `row_duals` are signed as in a `Result`. The audit is that of the problem as a minimisation.
    """
    given = Functions(problem)
    with np.errstate(all="ignore"):
        audit = _audit(problem, magnification(given, x, SMALL_OBJECTIVE / 2), x, row_duals, tol)
        if not audit.is_optimal(tol) and (factor := reduction(given, x)) < 1:
            reduced = _audit(problem, factor, x, row_duals, tol)
            return reduced if reduced.is_optimal(tol) else audit
    return audit


def _audit(problem: NonlinearProblem, factor: float, x: Vector, row_duals: Vector, tol: float) -> Audit:
    functions = Functions(problem, factor)
    linearised, values = functions.linearised(x), (functions.objective(x), functions.constraints(x))
    audit = audit_linearised(linearised, x, functions.sense * row_duals, tol, *values)
    audit.objective, audit.reduced_costs = audit.objective / factor, audit.reduced_costs / factor
    return audit
