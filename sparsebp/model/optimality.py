"""What `optimal` means: the Kuhn-Tucker conditions, row by row and column by column."""

from dataclasses import dataclass

from sparsebp.model.arrays import Vector
from sparsebp.model.measures import measure
from sparsebp.model.problem import Lp
from sparsebp.model.vectors import times, total, worst

# The weight of a sum's own terms, Σ|a_ij x_j|, in the scale against which its violation is measured.
_TERMS = 1e-3


def feasibility_tolerance(tol: float) -> float:
    """The relative violation allowed: ten times `tol`, but above 1e-6 only if `tol` itself is."""
    return max(tol, min(10 * tol, 1e-6))


@dataclass(slots=True)
class Audit:
    """A point and its multipliers, measured. `primal`, `dual` and `gaps` list the rows, then the columns."""

    objective: float
    activities: Vector
    reduced_costs: Vector
    primal: Vector
    dual: Vector
    gaps: Vector
    # The scales of the activities, then of the reduced costs.
    scales: Vector

    @property
    def gap(self) -> float:
        return total(self.gaps)

    @property
    def primal_residual(self) -> float:
        return worst(self.primal)

    @property
    def dual_residual(self) -> float:
        return worst(self.dual)

    def is_feasible(self, tol: float) -> bool:
        return self.primal_residual <= feasibility_tolerance(tol)

    def is_optimal(self, tol: float) -> bool:
        return self.is_feasible(tol) and self.dual_residual <= feasibility_tolerance(tol) and self.gap <= tol


def audit(lp: Lp, x: Vector, y: Vector, tol: float) -> Audit:
    return audit_linearised(lp, x, y, tol, lp.objective(x), lp.A.dot(x))


def audit_linearised(lp: Lp, x: Vector, y: Vector, tol: float, objective: float, activities: Vector) -> Audit:
    """Measure x and the row duals y, with z = c + Qx - Aᵀy. For an NLP, c and A are the derivatives at x.

    primal  violation / (1 + |bound| + 1e-3 Σ|a_ij x_j|)
    dual    the part of y_i or z_j that no bound answers for / (1 + |c_j| + 1e-3 Σ|a_ij y_i|)
            (a QP adds |(Qx)_j| to |c_j|, and the terms of Qx to the sum)
    gap     Σ |multiplier| (distance to its bound + violation) + Σ dual violation · |value|, over 1 + |f|
    """
    z, primal, dual, gaps, scales = measure(lp, x, y, activities, _TERMS, 1e-3 * feasibility_tolerance(tol))
    return Audit(objective, activities, z, primal, dual, times(1 / (1 + abs(objective)), gaps), scales)
