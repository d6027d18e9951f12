"""What `optimal` means: the Kuhn-Tucker conditions, row by row and column by column."""

import math
from dataclasses import dataclass

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import times, total, worst
from sparsebp.checks.measures import measure, measure_linearised
from sparsebp.checks.tolerances import (
    BARE_RESIDUAL,
    NEGLIGIBLE_MULTIPLIER,
    ROUNDING,
    STORAGE_ROUNDING,
    feasibility_tolerance,
)
from sparsebp.model.problem import Minimisation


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
    # The gap with no allowance for rounding. If this is small too, the point itself pins down the value.
    whole_gap: float = math.inf
    # How far the objective can move when x is rounded to doubles.
    objective_rounding: float = 0.0
    # The largest violation of a row, or reduced cost without a bound, in absolute terms.
    bare_residual: float = 0.0

    @property
    def gap(self) -> float:
        return total(self.gaps)

    @property
    def primal_residual(self) -> float:
        return worst(self.primal)

    @property
    def dual_residual(self) -> float:
        return worst(self.dual)

    def adopt(self, objective: float) -> None:
        """Take a value that is known to more digits than x holds, if rounding explains the difference."""
        if abs(objective - self.objective) <= self.objective_rounding:
            self.objective = objective

    def is_feasible(self, tol: float) -> bool:
        return self.primal_residual <= feasibility_tolerance(tol)

    def needs_allowance(self, tol: float) -> bool:
        """Whether an optimum passes only because of the rounding of large terms, which may hide an error."""
        return self.whole_gap > tol or self.bare_residual > max(tol, BARE_RESIDUAL)

    def is_optimal(self, tol: float) -> bool:
        return self.is_feasible(tol) and self.dual_residual <= feasibility_tolerance(tol) and self.gap <= tol


def audit(lp: Minimisation, x: Vector, y: Vector, tol: float) -> Audit:
    """Measure x and the row duals y of an LP or QP, with z = c + Qx - Aᵀy.

    primal  violation / (min(1, the row's own size) + 1e-6 Σ|a_ij x_j|)
    dual    the part of y_i or z_j that no bound answers for / (1 + 1e-6 (|c_j| + Σ|a_ij y_i| + Σ|q_jk x_k|))
    gap     Σ |multiplier| (distance to or past its bound) + Σ dual violation · |value|, over 1 + |f|,
            where each factor is first reduced by its own rounding error
    """
    negligible = NEGLIGIBLE_MULTIPLIER * feasibility_tolerance(tol)
    f, values, z, primal, dual, gaps, scales, whole, terms, bare = measure(lp, x, y, negligible)
    share = 1 / (1 + abs(f))
    return Audit(
        f, values, z, primal, dual, times(share, gaps), scales, share * whole, STORAGE_ROUNDING * terms, bare
    )


def dual_bound(lp: Minimisation, y: Vector) -> float:
    """The bound on an LP's optimum that y proves: the sum of each multiplier times its own bound."""
    y = lp.signed(y)
    z, terms = lp.c - lp.A.tdot(y), np.abs(lp.c) + lp.A.magnitudes().tdot(np.abs(y))
    multipliers = np.concatenate((y, np.where(np.abs(z) > ROUNDING * terms, z, 0.0)))
    used = multipliers.nonzero()[0]
    return lp.offset + float(multipliers[used] @ np.where(multipliers > 0, *lp.sides())[used])


def audit_linearised(
    lp: Minimisation, x: Vector, y: Vector, tol: float, objective: float, activities: Vector
) -> Audit:
    """The same for an NLP, whose derivatives at x are the c and A of `lp`.

    primal  violation / (min(1, the row's own size) + |bound| + 1e-3 Σ|a_ij x_j|), or over
            100 + 1e-6 (|c_i| + Σ|a_ij x_j|) if that is less
    dual    the part of y_i or z_j that no bound answers for / (1 + |c_j| + 1e-3 Σ|a_ij y_i|)
    gap     as above, with no allowance for rounding
    """
    negligible = NEGLIGIBLE_MULTIPLIER * feasibility_tolerance(tol)
    z, primal, dual, gaps, scales = measure_linearised(lp, x, y, activities, negligible)
    return Audit(objective, activities, z, primal, dual, times(1 / (1 + abs(objective)), gaps), scales)
