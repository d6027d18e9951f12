"""The proof that a QP is unbounded, whether or not it is convex.

From a feasible x, along a ray d that no bound stops, f(x + td) = f(x) + t (c + Qx)ᵀd + ½t² dᵀQd. That falls
for ever if dᵀQd < 0, or if dᵀQd = 0 and (c + Qx)ᵀd < 0. For a convex Q only Qd = 0 is possible.
"""

from dataclasses import replace

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.checks.certificates import Proof, prove_improving
from sparsebp.checks.tolerances import (
    ASSUMED_CONDITION,
    CURVATURE_MARGIN,
    MARGIN,
    MARGIN_AFTER_CANCELLATION,
    ROUNDING,
)
from sparsebp.model.problem import Minimisation


def prove_unbounded(lp: Minimisation, x: Vector, ray: Vector) -> Proof:
    """The proof for an LP or any QP. The feasibility of x is tested apart."""
    flat = prove_improving(lp, ray)
    if lp.Q is None or flat.holds:
        return flat
    margin = _margin(lp, lp.Q, x, ray)
    least = CURVATURE_MARGIN if curvature_sign(lp.Q, ray) == -1 else MARGIN
    return Proof(prove_improving(replace(lp, Q=None), ray).faults, margin, least) if margin else flat


def curvature_sign(Q: Sparse, ray: Vector) -> int | None:
    """The sign of dᵀQd; None if it is negative, but too slightly to prove anything."""
    curvature, terms = ray.dot(Q.dot(ray)), np.abs(ray).dot(Q.magnitudes().dot(np.abs(ray)))
    if abs(curvature) <= ROUNDING * terms:
        return 0
    return 1 if curvature > 0 else -1 if -curvature >= CURVATURE_MARGIN * terms else None


def _margin(lp: Minimisation, Q: Sparse, x: Vector, ray: Vector) -> float:
    """The negative curvature, or else the negative slope, as a share of its terms; 0 for neither."""
    image, terms = Q.dot(ray), Q.magnitudes().dot(np.abs(ray))
    if (sign := curvature_sign(Q, ray)) != 0:
        return float(-ray.dot(image) / np.abs(ray).dot(terms)) if sign == -1 else 0.0
    image = np.where(np.abs(image) <= ROUNDING * terms, 0.0, image)
    # The slope depends on x, and must not come from a violation: -xy is bounded where x ≤ 0 ≤ y.
    through_x = np.abs(image).dot(1 + np.abs(x))
    fall = -lp.c.dot(ray) - image.dot(x) - ASSUMED_CONDITION * _relative_violation(lp, x) * through_x
    size = np.abs(lp.c).dot(np.abs(ray)) + through_x
    least = MARGIN_AFTER_CANCELLATION if (image * ray).any() else MARGIN
    return float(fall / size) if 0 < least * size <= fall < np.inf else 0.0


def _relative_violation(lp: Minimisation, x: Vector) -> float:
    lower, upper = lp.sides()
    value, size = np.concatenate((lp.A.dot(x), x)), 1 + np.abs(x)
    beyond = np.maximum(lower - value, value - upper)
    sizes = np.concatenate((lp.A.magnitudes().dot(size), size))
    return float(np.max(beyond[beyond > 0] / sizes[beyond > 0], initial=0.0))
