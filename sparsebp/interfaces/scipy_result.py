"""A result with the fields and the status codes of the SciPy method that the caller wrote for."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import LbfgsInvHessProduct, OptimizeResult

from sparsebp.base.arrays import Vector
from sparsebp.checks.optimality import Audit
from sparsebp.interfaces.common import SCIPY_CODES
from sparsebp.interfaces.scipy_model import Block, Objective
from sparsebp.interfaces.scipy_options import Request
from sparsebp.model.functions.calls import Functions, NotFinite
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.result import Result, Status

_GIVE_HESSIAN = ("dogleg", "trust-ncg", "trust-exact", "trust-krylov")
# Each method's codes for success, the iteration limit, the limit on calls, infeasibility and other failures.
_CODES = {
    "nelder-mead": (0, 2, 1, 3, 3),
    "powell": (0, 2, 1, 4, 3),
    "cg": (0, 1, 1, 2, 2),
    "bfgs": (0, 1, 1, 2, 2),
    "newton-cg": (0, 1, 1, 2, 2),
    "l-bfgs-b": (0, 1, 1, 2, 2),
    "tnc": (0, 3, 3, -1, 4),
    "cobyqa": (0, 6, 5, -1, -2),
    "cobyla": (0, 3, 3, 2, -1),
    "slsqp": (0, 9, 9, 4, 8),
    "trust-constr": (1, 0, 0, 4, 4),
    **dict.fromkeys(_GIVE_HESSIAN, (0, 1, 1, 2, 2)),
}
# Up to this many variables the Hessian is worth two gradients each, since callers take standard errors from
# its inverse. Up to the second, `hess_inv` may be a dense matrix.
_MOST_DIFFERENCED, _MOST_DENSE = 30, 1000
# The step of those differences: long enough for gradients in single precision.
_RELATIVE_STEP = 1e-4
_OUT_OF_CALLS = "the limit on calls of fun was reached; raise maxfev or maxfun, or give jac"


@dataclass
class Run:
    """A call of `minimize`. `path` holds its latest iterates, each with its reduced costs."""

    request: Request
    functions: Functions
    objective: Objective
    blocks: list[Block]
    bounded: bool
    path: Sequence[tuple[Vector, Vector]]

    @property
    def out_of_calls(self) -> bool:
        return self.objective.calls >= self.request.most_calls

    def gradient(self, x: Vector) -> Vector:
        return self.functions.gradient(x) / self.functions.sense


def point_fields(
    x: Vector, measured: Audit | Result, problem: NonlinearProblem, objective: Objective, iterations: int
) -> OptimizeResult:
    """What both a callback and the result tell of a point."""
    values = measured.activities if isinstance(measured, Audit) else measured.row_activities
    beyond = problem.row_lower - values, values - problem.row_upper, problem.lower - x, x - problem.upper
    violation = float(np.concatenate(beyond).max(initial=0.0))
    return OptimizeResult(
        x=x.copy(),
        fun=np.float64(measured.objective),
        nit=iterations,
        niter=iterations,
        maxcv=violation,
        constr_violation=violation,
        optimality=measured.dual_residual,
        **objective.counts(),
    )


def as_scipy(result: Result, run: Run) -> OptimizeResult:
    named, problem = run.request.named, run.functions.problem
    found = point_fields(result.x, result, problem, run.objective, result.iterations)
    limited = result.status == Status.ITERATION_LIMIT and run.out_of_calls
    found.update(
        success=result.status == Status.OPTIMAL,
        status=_status_code(result.status, named, limited),
        message=f"{result.status}: {_OUT_OF_CALLS if limited else result.message}",
        jac=np.full(result.x.size, np.nan),
        multipliers=result.row_duals,
        method=result.method,
        tol=result.tol,
    )
    if run.request.return_all:
        found.allvecs = [x.copy() for x, _ in run.path]
    # A solve that ended before its first point returns x0, which may lie outside the bounds.
    if result.history:
        with suppress(NotFinite):
            found.update(_derivative_fields(result, run))
    found.update(run.objective.counts())
    return found


def _status_code(status: Status, named: str | None, out_of_calls: bool) -> int:
    if named is None:
        return SCIPY_CODES[status]
    if status == Status.INTERRUPTED:
        return 3 if named == "trust-constr" else SCIPY_CODES[status]
    kinds = {Status.OPTIMAL: 0, Status.ITERATION_LIMIT: 1, Status.TIME_LIMIT: 1, Status.LOCALLY_INFEASIBLE: 3}
    return _CODES[named][2 if out_of_calls else kinds.get(status, 4)]


def _derivative_fields(result: Result, run: Run) -> dict[str, Any]:
    named, problem, x = run.request.named, run.functions.problem, result.x
    # Without rows the reduced costs are the gradient, which saves its calls.
    gradient = run.gradient(x) if run.blocks else result.reduced_costs
    fields: dict[str, Any] = {"jac": gradient}
    if named == "trust-constr":
        fields |= _trust_constr_fields(result, run) | {"grad": gradient}
    elif named == "slsqp":
        # It lists the equations first.
        fields["multipliers"] = result.row_duals[
            np.argsort(problem.row_lower != problem.row_upper, kind="stable")
        ]
    elif named in _GIVE_HESSIAN and run.objective.has_hessian:
        hessian = run.objective.hessian(x)
        fields["hess"] = hessian.toarray() if x.size <= _MOST_DENSE else hessian
    elif named in ("bfgs", "l-bfgs-b") or (named is None and not run.blocks):
        inverse = _inverse_hessian(result, run, gradient)
        dense = named == "bfgs" or (named is None and not run.bounded)
        fields["hess_inv"] = inverse.todense() if dense and x.size <= _MOST_DENSE else inverse
    return fields


def _trust_constr_fields(result: Result, run: Run) -> dict[str, Any]:
    """There `jac` lists the constraints' Jacobians, the bounds are a last constraint, and L = f + vᵀc."""
    x, residual = result.x, result.reduced_costs
    ends = np.cumsum([block.lower.size for block in run.blocks], dtype=int)
    v, values = (np.split(vector, ends)[:-1] for vector in (-result.row_duals, result.row_activities))
    jacobians = [sp.csr_array(block.jacobian(x)) for block in run.blocks]
    if run.bounded:
        problem = run.functions.problem
        held = np.where(np.isfinite(np.where(residual > 0, problem.lower, problem.upper)), residual, 0.0)
        v, values, residual = [*v, -held], [*values, x.copy()], residual - held
        jacobians.append(sp.csr_array(sp.identity(x.size)))
    return {
        "lagrangian_grad": residual,
        "constr": values,
        "jac": [jacobian.toarray() if x.size <= _MOST_DIFFERENCED else jacobian for jacobian in jacobians],
        "v": v,
        "execution_time": result.seconds["total"],
    }


def _inverse_hessian(result: Result, run: Run, gradient: Vector) -> LbfgsInvHessProduct:
    """From a positive definite Hessian at a small problem's optimum; else from the last steps."""
    if (
        result.status == Status.OPTIMAL
        and result.x.size <= _MOST_DIFFERENCED
        and run.request.options.step is None
    ):
        with suppress(NotFinite, np.linalg.LinAlgError):
            # Conjugate steps make the BFGS formula exact.
            factor = np.linalg.cholesky(_hessian(result.x, run, gradient))
            return LbfgsInvHessProduct(np.linalg.inv(factor), factor.T)
    steps, changes = (np.diff(part, axis=0) for part in zip(*run.path, strict=True))
    convex = (steps * changes).sum(axis=1) > 0
    return LbfgsInvHessProduct(steps[convex], changes[convex])


def _hessian(x: Vector, run: Run, gradient: Vector) -> Vector:
    """The caller's, or else differences of the gradient, in which a fixed variable has a unit row."""
    if run.objective.has_hessian:
        return run.objective.hessian(x).toarray()
    functions, identity = run.functions, np.eye(x.size)
    below, above = x - functions.problem.lower, functions.problem.upper - x
    if run.objective.has_gradient:
        steps = _RELATIVE_STEP * np.where(np.abs(x) > _RELATIVE_STEP**2, np.abs(x), 1.0)
    else:
        steps = np.maximum(functions.gradient_differences.steps(x), _RELATIVE_STEP * np.abs(x))
    steps = np.where(above >= below, 1, -1) * np.minimum(steps, np.maximum(below, above) / 2)
    hessian = identity.copy()
    for j in steps.nonzero()[0]:
        step = steps[j] * identity[j]
        central = abs(steps[j]) < min(below[j], above[j])
        behind = run.gradient(x - step) if central else gradient
        hessian[j] = (steps != 0) * (run.gradient(x + step) - behind) / ((1 + central) * steps[j])
    return (hessian + hessian.T) / 2
