"""Rounding error in the data is no conflict.

The unit of a row is its largest coefficient, where that is below 1. Other rows, and columns, have the unit 1.
A model counts as feasible if some point violates nothing by more than `DATA_ROUNDING` units.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.tolerances import DATA_ROUNDING
from sparsebp.model.problem import Minimisation


def units(lp: Minimisation) -> Vector:
    """Those of the rows, then the columns."""
    largest = np.zeros(lp.A.rows + lp.A.columns)
    np.maximum.at(largest, lp.A.indices, np.abs(lp.A.data))
    return np.where(largest > 0, np.minimum(largest, 1.0), 1.0)


def uncrossed(lower: Vector, upper: Vector, unit: Vector | float = 1.0) -> tuple[Vector, Vector]:
    """Bounds that cross only by rounding meet in the middle."""
    slight = (lower > upper) & (lower - upper <= 2 * DATA_ROUNDING * unit)
    middle = upper + np.where(slight, lower - upper, 0.0) / 2
    return np.where(slight, middle, lower), np.where(slight, middle, upper)


def widened_to(lp: Minimisation, x: Vector) -> Minimisation:
    """The model with each bound that x violates moved towards it, by at most what rounding excuses."""
    (lower, upper), values = lp.sides(), np.concatenate((lp.A.dot(x), x))
    reach = DATA_ROUNDING * units(lp)
    return lp.with_sides(np.clip(values, lower - reach, lower), np.clip(values, upper, upper + reach))
