"""Where the slacks of [32] start, and how [39] does without them."""

import numpy as np
from numpy.typing import ArrayLike

from sparsebp.base.arrays import Vector, as_vector
from sparsebp.base.errors import InputError
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm, Point


def alpha_with_slacks(model: NonlinearStandardForm, alpha: ArrayLike) -> Vector:
    """The user's α of [43] for the columns of the standard form. Slacks take its mean."""
    problem = model.functions.problem
    given = as_vector("alpha", alpha, problem.x0.size)
    slacks = np.full(model.slack_rows.size, given.mean())
    return np.concatenate((given[problem.lower < problem.upper], slacks))


def without_slacks(point: Point) -> Point:
    """The same point with p = -h(x), so that only the equalities leave a residual [40]."""
    rows = point.model.slack_rows
    point.x[point.model.variables :] = (point.activities * point.model.row_scales)[rows]
    point.g[rows] = 0
    return point


def rows_not_inside(point: Point) -> np.ndarray:
    """The inequalities for which h(x) < 0 fails."""
    problem, rows = point.model.functions.problem, point.model.slack_rows
    value = point.activities[rows]
    return rows[(value <= problem.row_lower[rows]) | (value >= problem.row_upper[rows])]


def require_inside(point: Point) -> None:
    if (rows := rows_not_inside(point)).size:
        problem, row = point.model.functions.problem, rows[0]
        raise InputError(
            f"the slack-free method needs h(x0) < 0, a start strictly inside every inequality, but "
            f"{problem.row_names[row]} is {point.activities[row]:g} there, with bounds "
            f"[{problem.row_lower[row]:g}, {problem.row_upper[row]:g}]"
        )


def with_positive_slacks(point: Point) -> Point:
    """p = -h(x) where that is positive. Elsewhere p = 1, or half the width of a narrower range."""
    model = point.model
    first, rows = model.variables, model.slack_rows
    lower, upper, value = model.lower[first:], model.upper[first:], point.x[first:].copy()
    margin = np.minimum(1.0, (upper - lower) / 2)
    point.x[first:] = np.where(
        value <= lower, lower + margin, np.where(value >= upper, upper - margin, value)
    )
    point.g[rows] += point.x[first:] - value
    return point
