"""The size of an NLP's objective. The test of `optimal` is relative to 1 + |f|, so a small f is magnified first."""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.tolerances import SMALL_OBJECTIVE
from sparsebp.model.functions.calls import Functions, NotFinite
from sparsebp.model.nonlinear import NonlinearProblem

# The second point is up to this share of each column's size away, or of its distance to a bound.
_SECOND_POINT = 0.5
# Its multiples spread evenly over (0, 1), which breaks any symmetry of the start.
_GOLDEN_RATIO = 0.6180339887498949
# The square of a larger factor would overflow.
_MOST_MAGNIFICATION = 1e100


def column_sizes(problem: NonlinearProblem, x: Vector) -> Vector:
    """max(1, |x_j|), but no more than the width of the column's box."""
    return np.minimum(np.maximum(1.0, np.abs(x)), problem.upper - problem.lower)


def second_point(problem: NonlinearProblem, x: Vector, sizes: Vector) -> Vector:
    """A point at a fair distance from x, within the bounds. A gradient may vanish at x by chance."""
    up, down = np.minimum(problem.upper - x, sizes), np.minimum(x - problem.lower, sizes)
    shares = _SECOND_POINT * (1 + np.arange(1, x.size + 1) * _GOLDEN_RATIO % 1) / 2
    return x + shares * np.where(up >= down, up, -down)


def magnification(functions: Functions, x: Vector, target: float) -> float:
    """The power of two that takes a small objective's size to about `target`; 1 for any other.

    The size is the largest of |f(x)|, and Σ|f_j| size_j at x and at a second point.
    """
    sizes, size = column_sizes(functions.problem, x), abs(functions.objective(x))
    if size < SMALL_OBJECTIVE:
        size = max(size, np.abs(functions.gradient(x)) @ sizes)
    if size < SMALL_OBJECTIVE:
        try:
            size = max(size, np.abs(functions.gradient(second_point(functions.problem, x, sizes))) @ sizes)
        except (NotFinite, ArithmeticError, ValueError):
            # The user's function need not be defined so far from x.
            pass
    if not 0 < size < SMALL_OBJECTIVE:
        return 1.0
    return 2.0 ** math.ceil(math.log2(min(target / size, _MOST_MAGNIFICATION / abs(functions.sense))))
