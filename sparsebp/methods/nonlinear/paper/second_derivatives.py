"""The second derivatives in Λ [44, 45]: exact if the problem has a Hessian, and else by differences."""

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.reductions.standard.nonlinear import Point

# About the cube root of the rounding error, as central differences want.
_DIFFERENCE = 1e-5


def lagrangian_hessian(point: Point, u: Vector) -> sp.csc_array:
    """L_xx. Without a Hessian it costs two gradients and Jacobians for each variable."""
    model, size = point.model, point.x.size
    if model.has_hessian:
        return model.hessian(point, u).as_scipy()
    columns = []
    for j in range(model.variables):
        shift = np.zeros(size)
        shift[j] = _DIFFERENCE * max(1.0, abs(point.x[j]))
        ahead, behind = model.at(point.x + shift), model.at(point.x - shift)
        change = ahead.gradient - behind.gradient - (ahead.A.tdot(u) - behind.A.tdot(u))
        columns.append(sp.csc_array(change[:, None] / (2 * shift[j])))
    return sp.hstack([*columns, sp.csc_array((size, size - model.variables))], format="csc")


def jacobian_derivative(point: Point, v: Vector) -> sp.csc_array:
    """The derivative of g_x along v. For v = D(θ)L_x it is E of [45]."""
    model, shape = point.model, (point.g.size, point.x.size)
    reach = np.abs(v / np.maximum(1.0, np.abs(point.x)))[: model.variables].max(initial=0.0)
    if not (reach and model.rows):
        return sp.csc_array(shape)
    step = _DIFFERENCE / reach
    # With a Hessian this only reveals the entries of g_x that happen to be zero at the point itself.
    ahead = model.at(point.x + step * v).A.as_scipy()
    if not model.has_hessian:
        return (model.at(point.x - step * v).A.as_scipy() - ahead) / (2 * step)
    mixture = model.hessian(point, np.random.default_rng(0).uniform(1, 2, model.rows), weight=0.0)
    curved = mixture.magnitudes().tdot(np.ones(v.size)) > 0
    entries = ahead.tocoo()
    rows, columns = entries.row[curved[entries.col]], entries.col[curved[entries.col]]
    values, group = np.zeros(rows.size), _groups(rows, columns, shape)
    for number in np.unique(group[rows]):
        chosen = group[rows] == number
        values[chosen] = model.hessian(point, 1.0 * (group == number), weight=0.0).dot(v)[columns[chosen]]
    return sp.csc_array((values, (rows, columns)), shape=shape)


def _groups(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """A number for each row, such that rows with the same one share no column, and so can share a Hessian."""
    group, priority = np.zeros(shape[0], int), np.random.default_rng(0).permutation(shape[0])
    number = 0
    while rows.size:
        # A row joins this round if it comes first in each of its columns (Jones and Plassmann).
        first, waits = np.full(shape[1], shape[0]), np.zeros(shape[0], bool)
        np.minimum.at(first, columns, priority[rows])
        waits[rows[priority[rows] > first[columns]]] = True
        number += 1
        group[waits] = number
        rows, columns = rows[waits[rows]], columns[waits[rows]]
    return group
