"""A direction to a better point far from one that passes the Kuhn-Tucker test.

A slope of 1e-11 passes any test of the gradient, yet gains 1 over a distance of 1e11. Newton's direction
does not depend on the units of x, and so shows such a gain: it solves

    (H + D) d - Aᵀ du = -z,    A d = 0

for the reduced gradient z. D holds each column that z pushes against a bound, as a barrier would.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.nonlinear.common.regularization import primal_regularization
from sparsebp.reductions.standard.nonlinear import Point

# A column without curvature moves so far as to gain this many times what is sought.
_OVERSHOOT = 100.0
# The share of its usual regularization that a column keeps in any case, so that no pivot is 0.
_LEAST_SHARE = 1e-14
# A column nearer to its bound than this share of its size is held as if it were this near.
_NEAREST = 1e-16
# The step of the secants, as a share of each column's size.
_SECANT_STEP = 1e-4


def newton_direction(
    point: Point, u: Vector, H: Sparse | None, gram: VaryingGram, gain: float
) -> Vector | None:
    """The step along Newton's direction whose first-order decrease is `gain`.

    None if curvature cancels that decrease. Without H, secants estimate its diagonal.
    """
    model, x = point.model, point.x
    z = point.gradient - point.A.tdot(u)
    if not z.any():
        return None
    room = np.maximum(np.where(z > 0, x - model.lower, model.upper - x), _NEAREST * (1 + np.abs(x)))
    if np.abs(z).dot(np.where(z != 0, room, 0.0)) < gain:
        return None
    secants = _secants(point, u, z, room) if H is None else np.zeros(x.size)
    usual = primal_regularization(point)
    least = np.maximum(z * z / (_OVERSHOOT * gain), _LEAST_SHARE * usual)
    gram.load(point.A, H)
    if not gram.factor(np.abs(z) / room + secants + least):
        return None
    d = gram.solve(-z, np.zeros(u.size))[0]
    if not (slope := z.dot(d)) < 0:
        return None
    d *= gain / -slope
    curvature = d.dot(secants * d if H is None else H.dot(d))
    return d if curvature < 2 * gain else None


def _secants(point: Point, u: Vector, z: Vector, room: Vector) -> Vector:
    """|Δz_j / Δx_j| for one short step against z."""
    step = np.minimum(_SECANT_STEP * (1 + np.abs(point.x)), room / 2)
    model = point.model
    near = model.at(np.clip(point.x - np.sign(z) * step, model.lower, model.upper))
    return np.abs(near.gradient - near.A.tdot(u) - z) / step
