"""One measure of progress for every method on an NLP: the audit on the user's problem."""

from dataclasses import dataclass

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import norm
from sparsebp.checks.optimality import Audit
from sparsebp.methods.driver import Iterate
from sparsebp.reductions.standard.nonlinear import Point


@dataclass(slots=True, kw_only=True)
class AuditedIterate(Iterate):
    """An iterate whose x and u are the user's point and row duals."""

    audit: Audit
    # The same in standard form.
    point: Point


def measure(point: Point, u: Vector, tol: float, step: float = 0.0, tau: float = 1.0) -> AuditedIterate:
    y, audit = point.audit(u, tol)
    errors = audit.primal_residual, audit.dual_residual, audit.gap
    return AuditedIterate(
        point.user_x, y, audit.objective, *errors, step, None, tau, norm(point.g), audit=audit, point=point
    )
