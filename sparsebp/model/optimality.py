"""What `optimal` means: the Kuhn-Tucker conditions, row by row and column by column."""

from dataclasses import dataclass

import numpy as np

from sparsebp.model.arrays import Vector
from sparsebp.model.problem import Lp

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
        return float(self.gaps.sum())

    @property
    def primal_residual(self) -> float:
        return float(self.primal.max(initial=0.0))

    @property
    def dual_residual(self) -> float:
        return float(self.dual.max(initial=0.0))

    def is_feasible(self, tol: float) -> bool:
        return self.primal_residual <= feasibility_tolerance(tol)

    def is_optimal(self, tol: float) -> bool:
        return self.is_feasible(tol) and self.dual_residual <= feasibility_tolerance(tol) and self.gap <= tol


def audit(lp: Lp, x: Vector, y: Vector, tol: float) -> Audit:
    return audit_linearised(lp, x, y, tol, float(lp.c @ x) + lp.offset, lp.A.dot(x))


def audit_linearised(lp: Lp, x: Vector, y: Vector, tol: float, objective: float, activities: Vector) -> Audit:
    """Measure x and the row duals y, with z = c - Aᵀy. For an NLP, c and A are the derivatives at x.

    primal  violation / (1 + |bound| + 1e-3 Σ|a_ij x_j|)
    dual    the part of y_i or z_j that no bound answers for / (1 + |c_j| + 1e-3 Σ|a_ij y_i|)
    gap     Σ |multiplier| (distance to its bound + violation) + Σ dual violation · |value|, over 1 + |f|
    """
    z = lp.c - lp.A.tdot(y)
    sizes = lp.A.magnitudes()
    value, multiplier = np.concatenate((activities, x)), np.concatenate((y, z))
    lower, upper = lp.sides()
    primal_scale, dual_scale = np.ones(value.size), np.ones(value.size)
    primal_scale[: y.size] += _TERMS * sizes.dot(np.abs(x))
    dual_scale[y.size :] += np.abs(lp.c) + _TERMS * sizes.tdot(np.abs(y))

    below, above = lower - value, value - upper
    violation = np.maximum(np.maximum(below, above), 0.0)
    primal = violation / (primal_scale + np.abs(np.where(below > above, lower, upper)))
    strength = np.abs(multiplier)
    distance = np.maximum(np.abs(np.where(multiplier > 0, below, above)), violation)
    # A bound of 1e15 would turn the rounding error in z into a gap. Such a z counts as a violation instead.
    negligible = strength <= 1e-3 * feasibility_tolerance(tol) * dual_scale
    unanswered = np.isinf(distance) | (negligible & (distance > 1e3 * (1 + np.abs(value))))
    dual = np.where(unanswered, strength / dual_scale, 0.0)
    gaps = strength * np.where(unanswered, np.abs(value), distance) / (1 + abs(objective))
    return Audit(objective, activities, z, primal, dual, gaps, primal_scale * dual_scale)
