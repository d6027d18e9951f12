"""The size of an NLP's objective.

The test of `optimal` is relative to 1 + |f|, so a small f is magnified first.
"""

import math
from contextlib import suppress

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import dot
from sparsebp.checks.tolerances import HUGE_OBJECTIVE, REDUCED_OBJECTIVE, SMALL_OBJECTIVE
from sparsebp.model.functions.calls import Functions
from sparsebp.model.nonlinear import NonlinearProblem

# The second point is up to this share of each column's size away, or of its distance to a bound.
_SECOND_POINT = 0.5
# Its multiples spread evenly over (0, 1), which breaks any symmetry of the start.
_GOLDEN_RATIO = 0.6180339887498949
# Where the functions are not defined so far from x, these shares of that distance are tried.
_NEARER = (1.0, 1e-2, 1e-4)
# A column that stays below this size is in units of its own.
SMALL_COLUMN = 1e-3
# The square of a larger factor would overflow.
_MOST_MAGNIFICATION = 1e100


def column_sizes(problem: NonlinearProblem, x: Vector) -> Vector:
    """max(unit_j, |x_j|), but no more than the width of the column's box.

    The unit is 1 unless it is given.
    """
    units = 1 / np.where(problem.column_scales > 0, problem.column_scales, 1.0)
    return np.minimum(np.maximum(units, np.abs(x)), problem.upper - problem.lower)


def second_point(problem: NonlinearProblem, x: Vector, sizes: Vector) -> Vector:
    """A point at a fair distance from x, within the bounds. A gradient may vanish at x by chance."""
    up, down = np.minimum(problem.upper - x, sizes), np.minimum(x - problem.lower, sizes)
    shares = _SECOND_POINT * (1 + np.arange(1, x.size + 1) * _GOLDEN_RATIO % 1) / 2
    return x + shares * np.where(up >= down, up, -down)


def _size(functions: Functions, x: Vector, enough: float) -> float:
    """The largest of |f| and Σ|f_j| size_j, at x and at a second point; or any of them that is `enough`."""
    sizes, size = column_sizes(functions.problem, x), abs(functions.objective(x))
    if size < enough:
        size = max(size, dot(np.abs(functions.gradient(x)), sizes))
    for share in _NEARER if size < enough else ():
        other = second_point(functions.problem, x, share * sizes)
        with suppress(ArithmeticError, ValueError):
            return max(
                size, abs(functions.objective(other)), dot(np.abs(functions.gradient(other)), sizes) / share
            )
    return size


def magnification(functions: Functions, x: Vector, target: float) -> float:
    """The power of two that takes a small objective's size to about `target`; 1 for any other."""
    if not 0 < (size := _size(functions, x, SMALL_OBJECTIVE)) < SMALL_OBJECTIVE:
        return 1.0
    return 2.0 ** math.ceil(math.log2(min(target / size, _MOST_MAGNIFICATION / abs(functions.sense))))


def reduction(functions: Functions, x: Vector) -> float:
    """The power of two that takes a huge objective's size to one at which rounding allows the test; or 1."""
    size = _size(functions, x, math.inf)
    return 2.0 ** math.floor(math.log2(REDUCED_OBJECTIVE / size)) if HUGE_OBJECTIVE < size < math.inf else 1.0
