"""What `primal-dual` and `newton` add to their Newton systems, so that these can be factored."""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.reductions.standard.nonlinear import Point

# LDLᵀ does not pivot, so a variable without curvature needs some to be eliminated before a row.
_LEAST_CURVATURE = 1e-10
# Without rows, it is enough that no pivot is exactly 0.
_LEAST_PIVOT = 1e-30
# A step du this many times the size of u shows that the rows are nearly dependent; chosen by trial.
_HUGE_DUAL_STEP = 1e8
# A smaller one shows it too, if the step misses this share of the residual of the rows.
_LARGE_DUAL_STEP, _MISSED = 1e3, 1e-6
# A steep objective makes du huge too. But only with dependent rows is Aᵀdu below this share of it.
_CANCELLED = 1e-2
# The δ in A dx + δ du = g for such rows, which are then met in the least-squares sense. About √ε.
DUAL_REGULARIZATION = 1e-8


def primal_regularization(point: Point) -> Vector:
    """The least diagonal to add to the Hessian, in units of each variable's size."""
    return (_LEAST_CURVATURE if point.g.size else _LEAST_PIVOT) / (1 + point.x**2)


def shows_dependent_rows(point: Point, du: Vector, u: Vector, missed: float = 0.0) -> bool:
    """`missed` is ‖g - A dx‖ / ‖g‖."""
    limit, length = _LARGE_DUAL_STEP if missed > _MISSED else _HUGE_DUAL_STEP, np.abs(du).max(initial=0.0)
    if length <= limit * (1 + np.abs(u).max(initial=0.0)):
        return False
    return missed > _MISSED or np.abs(point.A.tdot(du)).max() < _CANCELLED * length
