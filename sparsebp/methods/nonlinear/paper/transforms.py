"""The paper's space transformations, each given by the diagonal θ(x) of G = J Jᵀ [20] and its derivative."""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.bounds import Bounds
from sparsebp.methods.transforms import Transform
from sparsebp.reductions.standard.nonlinear import Point

# Keeps 1/θ finite.
_LEAST_THETA = 1e-100
# θ is capped at this many times the size of x, or a distant bound would swamp the other columns.
_MOST_THETA = 100


def theta_and_slope(transform: Transform, bounds: Bounds, w: Vector) -> tuple[Vector, Vector]:
    """θ and dθ/dx for each column, from the distances w to the bounds, which may be 0 or negative.

    θ is 1 on a free column. On a box, θ = w [21] and the user's θ are multiplied over the two sides, and a
    higher power is that of w₁w₂/(w₁ + w₂).
    """
    if transform.power is None:
        return _product(bounds, transform.theta(w), transform.slope(w))
    root, slope = _product(bounds, w, np.ones(w.size))
    if transform.power == 1:
        return root, slope
    width = np.where(bounds.total(np.ones(w.size)) == 2, bounds.total(bounds.level * -bounds.sign), 1.0)
    # Beyond a bound, a fractional power is that of |w|.
    distance = np.abs(root / width)
    return transform.theta(distance), np.sign(root) * transform.slope(distance) * (slope / width)


def balanced_theta(transform: Transform, bounds: Bounds, w: Vector, point: Point) -> tuple[Vector, Vector]:
    """θ > 0 and dθ/dx, with each column's pair divided by a number that keeps the columns comparable."""
    theta, slope = theta_and_slope(transform, bounds, w)
    theta = np.maximum(theta, _LEAST_THETA)
    if transform.power == 1:
        # θ of a wide box is large everywhere. A constant factor gives it the scale of a single bound.
        width = point.model.upper - point.model.lower
        unit = np.where(np.isfinite(width), width, 1.0)
        theta, slope = theta / unit, slope / unit
    excess = np.maximum(theta / (_MOST_THETA * (1 + np.abs(point.x))), 1.0)
    return theta / excess, slope / excess


def _product(bounds: Bounds, values: Vector, slopes: Vector) -> tuple[Vector, Vector]:
    """The product of each column's factors, and its derivative in x."""
    side = (bounds.sign < 0).astype(np.intp)
    factor, slope = np.ones((2, bounds.columns)), np.zeros((2, bounds.columns))
    factor[side, bounds.column], slope[side, bounds.column] = values, bounds.sign * slopes
    return factor[0] * factor[1], slope[0] * factor[1] + factor[0] * slope[1]
