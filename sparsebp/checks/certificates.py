"""Proofs that an LP or QP is infeasible or unbounded, and their verification, whatever the model's units."""

from dataclasses import dataclass, field, replace

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sums import bilinear
from sparsebp.base.vectors import first_above
from sparsebp.checks.tolerances import (
    ABOVE_DROPPED,
    MARGIN,
    ROUNDING,
    TERMS,
    THIN_MARGIN,
    feasibility_tolerance,
)
from sparsebp.model.problem import Minimisation


@dataclass(slots=True)
class Proof:
    """A certificate, measured. `faults` lists the rows, then the columns.

    A fault is an entry of the wrong sign, as a share of its own terms; `margin` is 0 for no proof at all.
    """

    faults: Vector
    margin: float
    least_margin: float = MARGIN
    # Of a Farkas ray: by how much the bounds conflict, and the size of the terms of each multiplier.
    gain: float = 0.0
    terms: Vector = field(default_factory=lambda: np.zeros(0))

    @property
    def holds(self) -> bool:
        return bool(self.margin >= self.least_margin and not self.faults.any())


def crossed_bound(lp: Minimisation) -> int | None:
    """The first of the rows, then the columns, whose lower bound lies above its upper bound."""
    if (row := first_above(lp.row_lower, lp.row_upper)) is not None:
        return row
    column = first_above(lp.lower, lp.upper)
    return None if column is None else lp.A.rows + column


def _without_rounding(sums: Vector, terms: Vector) -> Vector:
    return np.where(np.abs(sums) <= ROUNDING * terms, 0.0, sums)


def farkas_multipliers(lp: Minimisation, y: Vector) -> tuple[Vector, Vector]:
    """y followed by z = -Aᵀy, and the size of the terms of each."""
    terms = lp.A.magnitudes().tdot(np.abs(y))
    return np.concatenate((y, _without_rounding(-lp.A.tdot(y), terms))), np.concatenate((np.abs(y), terms))


def prove_infeasible(lp: Minimisation, y: Vector) -> Proof:
    """Farkas's lemma. yᵀ(Ax) + zᵀx = 0 for z = -Aᵀy, yet the bounds keep that sum above a positive number.

    A positive multiplier takes the lower bound, and a negative one the upper. Crossed bounds need no y.
    """
    lower, upper = lp.sides()
    if (lower > upper).any():
        return Proof(np.zeros(lower.size), 1.0)
    multipliers, terms = farkas_multipliers(lp, y)
    used = multipliers != 0
    bounds = np.where(used, np.where(multipliers > 0, lower, upper), 0.0)
    wrong = np.isinf(bounds) | ~np.isfinite(multipliers)
    bounds[wrong] = 0
    faults = np.divide(np.abs(multipliers), terms, out=np.zeros(terms.size), where=wrong)
    dropped = _dropped(lp.A.tdot(y), terms[y.size :])
    proof = _proof(faults, gain := bilinear(multipliers, bounds), terms.dot(np.abs(bounds)), dropped)
    proof.gain, proof.terms = gain, terms
    return proof


def prove_improving(lp: Minimisation, ray: Vector, least_gain: float = 0.0) -> Proof:
    """Along the ray the cost falls, and no row or column moves toward a finite bound.

    For a QP also Q·ray = 0, and an entry that is not counts as a fault of its column. A thin margin
    counts only if the cost falls by `least_gain` for each unit of the ray.
    """
    if lp.Q is not None:
        proof, rows = prove_improving(lp.without_curvature(), ray, least_gain), lp.A.rows
        of_rows, of_q, of_columns = np.split(proof.faults, (rows, rows + ray.size))
        return replace(proof, faults=np.concatenate((of_rows, np.maximum(of_q, of_columns))))
    lower, upper = lp.sides()
    terms = lp.A.magnitudes().dot(np.abs(ray))
    motion = np.concatenate((_without_rounding(lp.A.dot(ray), terms), ray))
    wrong = (motion != 0) & np.isfinite(np.where(motion > 0, upper, lower)) | ~np.isfinite(motion)
    faults = np.divide(
        np.abs(motion), np.concatenate((terms, np.abs(ray))), out=np.zeros(wrong.size), where=wrong
    )
    dropped = _dropped(lp.A.dot(ray), terms)
    return _proof(
        faults,
        -bilinear(lp.c, ray),
        np.abs(lp.c).dot(np.abs(ray)),
        dropped,
        least_gain * np.abs(ray).sum(),
    )


def anchor_violations(lp: Minimisation, x: Vector) -> Vector:
    """The violations, rows then columns, of the point where a ray starts, each over 1 + 1e-6 |its bound|.

    The size of x earns no allowance here: far out on a ray, it would hide a conflict between rows.
    """
    lower, upper = lp.sides()
    value = np.concatenate((lp.A.dot(x), x))
    below, above = lower - value, value - upper
    scales = 1 + TERMS * np.abs(np.where(below > above, lower, upper))
    return np.maximum(np.maximum(below, above), 0.0) / scales


def is_anchor(lp: Minimisation, x: Vector, tol: float) -> bool:
    return bool(anchor_violations(lp, x).max(initial=0.0) <= feasibility_tolerance(tol))


def _dropped(sums: Vector, terms: Vector) -> float:
    """The largest sum that counts as 0, as a share of its terms."""
    shares = np.abs(sums[terms > 0]) / terms[terms > 0]
    return float(shares.max(initial=0.0, where=shares <= ROUNDING))


def _proof(faults: Vector, gain: float, terms: float, dropped: float, least_gain: float = 0.0) -> Proof:
    if not 0 < terms < np.inf:
        return Proof(faults, 0.0)
    thin = max(THIN_MARGIN, ABOVE_DROPPED * dropped, least_gain / terms)
    return Proof(faults, float(gain / terms), float(min(MARGIN, thin)))
