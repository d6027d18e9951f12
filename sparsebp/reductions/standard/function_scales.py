"""The scales of an NLP's functions and variables, unless the user gives them.

A function whose gradient exceeds 100 is scaled down to that, as in Wächter and Biegler (2006). A row is
scaled up to a size of 1 if it is small in every respect: its value, its bounds, and its gradient both at the
start and at a second point, since a gradient may vanish at the start by chance.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.objective_size import SMALL_COLUMN, second_point
from sparsebp.model.functions.calls import Functions, NotFinite

_LARGEST_GRADIENT = 100.0
# Ipopt's limit on scaling a row down, so that a start near a pole does not scale it away.
_LEAST_SCALE = 1e-8
# An objective whose gradient, and value nearby, exceed this is scaled to a gradient of 1, as a magnified one
# is.
_HUGE_GRADIENT = 1e7
# Rows above this size are left as they are written.
_SMALL_ROW = 0.1
# A column that starts larger is scaled down to this. The shift of the Hessian is the same for all columns,
# and would otherwise all but stop a thrust in newtons beside an angle in radians.
_LARGE_COLUMN = 10.0


def column_units(functions: Functions, x: Vector) -> Vector | None:
    """The user's; or else a large start, or a tiny size that the box or the rows show. None if all are 1."""
    problem = functions.problem
    start = np.clip(problem.x0, problem.lower, problem.upper)
    reach = np.maximum(np.abs(problem.lower), np.abs(problem.upper))
    if ((start != 0) & (np.abs(start) < SMALL_COLUMN)).any() and functions.rows:
        with suppress(NotFinite):
            reach = np.minimum(reach, np.maximum(np.abs(start), _reach_in_rows(functions, start)))
    units = np.where(reach < SMALL_COLUMN, reach, np.maximum(np.abs(x) / _LARGE_COLUMN, 1.0))
    units = _power_of_two(_chosen(1 / problem.column_scales, units))
    units[problem.lower == problem.upper] = 1
    return None if (units == 1).all() else units


def _reach_in_rows(functions: Functions, x: Vector) -> Vector:
    """How far each column must move to rival the other terms in each of its rows.

    Infinite if they show none.
    """
    problem, jacobian = functions.problem, functions.jacobian(x)
    nearest_bound = np.minimum(np.abs(problem.row_lower), np.abs(problem.row_upper))
    terms = np.maximum.reduce(
        [jacobian.magnitudes().dot(np.abs(x)), np.abs(functions.constraints(x)), nearest_bound]
    )
    used, reach = jacobian.data != 0, np.zeros(x.size)
    np.maximum.at(
        reach, jacobian.entry_columns()[used], (terms[jacobian.indices] / np.abs(jacobian.data))[used]
    )
    return np.where(reach > 0, reach, np.inf)


def objective_scale(functions: Functions, x: Vector, units: Vector) -> float:
    problem = functions.problem
    if problem.objective_scale:
        # A factor above 1 is part of `functions`.
        return float(_power_of_two(np.minimum(problem.objective_scale, 1.0)))
    steepest = np.abs(functions.gradient(x) * units)[problem.lower < problem.upper].max(initial=0.0)
    is_huge = False
    if steepest > _HUGE_GRADIENT:
        # Beside a pole it is huge here, but not at a second point.
        with suppress(NotFinite):
            other = second_point(problem, x, np.maximum(units, np.abs(x)))
            is_huge = abs(functions.objective(other)) > _HUGE_GRADIENT
    if steepest and (is_huge or abs(functions.sense) > 1):
        # Its units say nothing, so let nothing depend on them, not even the nearest power of two.
        return float(min(1 / steepest, _LARGEST_GRADIENT))
    return float(_scaled_down(steepest))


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
    ours = np.where(small, 1 / np.where(small, size, 1.0), _scaled_down(steepest))
    return _power_of_two(_chosen(problem.row_scales, ours))


def _chosen(users: Any, ours: Vector) -> Vector:
    return np.where((users > 0) & (users < np.inf), users, ours)


def _steepest(functions: Functions, x: Vector, units: Vector) -> Vector:
    """max_j |a_ij| units_j for each row, over the columns that are not fixed."""
    jacobian, largest = functions.jacobian(x), np.zeros(functions.rows)
    weights = units * (functions.problem.lower < functions.problem.upper)
    np.maximum.at(largest, jacobian.indices, np.abs(jacobian.data) * weights[jacobian.entry_columns()])
    return largest


def _scaled_down(steepest: Vector) -> Vector:
    return _power_of_two(np.clip(_LARGEST_GRADIENT / np.maximum(steepest, 1.0), _LEAST_SCALE, 1.0))


def _power_of_two(values: Vector) -> Vector:
    return np.exp2(np.floor(np.log2(values)))
