"""The scales of an NLP's functions and variables, unless the user gives them. Each is a power of two.

A function whose gradient exceeds 100 is scaled down to that, as in Wächter and Biegler (2006). A row is
scaled up to a size of 1 if it is small in every respect: its value, its bounds, and its gradient both at the
start and at a second point, since a gradient may vanish at the start by chance.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.objective_size import second_point
from sparsebp.model.functions.calls import Functions, NotFinite

_LARGEST_GRADIENT = 100.0
# Ipopt's limit on scaling a row down, so that a start near a pole does not scale it away.
_LEAST_SCALE = 1e-8
# An objective that is huge in its value too may be scaled further, until that value is this.
_LARGE_VALUE = 1e2
# Rows above this size are left as they are written, and so are columns above the second.
_SMALL_ROW, _SMALL_COLUMN = 0.1, 1e-3


def column_units(functions: Functions, x: Vector) -> Vector | None:
    """The user's, or else the size of a box that is tiny. None if all are 1."""
    problem = functions.problem
    reach = np.maximum(np.abs(problem.lower), np.abs(problem.upper))
    units = np.where((reach < _SMALL_COLUMN) & (problem.lower < problem.upper), reach, 1.0)
    units = _power_of_two(_chosen(1 / np.asarray(problem.column_scales), units))
    return None if (units == 1).all() else units


def objective_scale(functions: Functions, x: Vector, units: Vector) -> float:
    problem = functions.problem
    if problem.objective_scale:
        # A factor above 1 is part of `functions`.
        return float(_power_of_two(np.minimum(problem.objective_scale, 1.0)))
    steepest = np.abs(functions.gradient(x) * units)[problem.lower < problem.upper].max(initial=0.0)
    least = min(_LEAST_SCALE, _LARGE_VALUE / max(abs(functions.objective(x)), 1.0))
    return float(_scaled_down(steepest, least))


def row_scales(functions: Functions, x: Vector, units: Vector) -> Vector:
    problem = functions.problem
    steepest = _steepest(functions, x, units)
    nearest_bound = np.minimum(np.abs(problem.row_lower), np.abs(problem.row_upper))
    size = np.maximum.reduce([steepest, np.abs(functions.constraints(x)), nearest_bound])
    if (size < _SMALL_ROW).any():
        sizes = np.maximum(units, np.abs(x))
        size = np.maximum(size, _steepest(functions, x, sizes))
        with suppress(NotFinite):
            size = np.maximum(size, _steepest(functions, second_point(problem, x, sizes), sizes))
    small = (size > 0) & (size < _SMALL_ROW)
    ours = np.where(small, 1 / np.where(small, size, 1.0), _scaled_down(steepest, _LEAST_SCALE))
    return _power_of_two(_chosen(problem.row_scales, ours))


def _chosen(users: Any, ours: Vector) -> Vector:
    return np.where((users > 0) & (users < np.inf), users, ours)


def _steepest(functions: Functions, x: Vector, units: Vector) -> Vector:
    """max_j |a_ij| units_j for each row, over the columns that are not fixed."""
    jacobian, largest = functions.jacobian(x), np.zeros(functions.rows)
    weights = units * (functions.problem.lower < functions.problem.upper)
    np.maximum.at(largest, jacobian.indices, np.abs(jacobian.data) * weights[jacobian.entry_columns()])
    return largest


def _scaled_down(steepest: Vector, least: float) -> Vector:
    return _power_of_two(np.clip(_LARGEST_GRADIENT / np.maximum(steepest, 1.0), least, 1.0))


def _power_of_two(values: Vector) -> Vector:
    return np.exp2(np.floor(np.log2(values)))
