"""The scaled standard form: a slack for each inequality [32], and no fixed columns."""

import numpy as np

from sparsebp.model.arrays import Mask, Vector
from sparsebp.model.problem import Lp, Standard
from sparsebp.model.sparse import Sparse
from sparsebp.presolve.scaling import equilibrate, typical_size


class StandardForm:
    """`model` is the LP in standard form, and `restore` takes its points back.

    A slack is the row's activity and carries the row's bounds. Nothing is shifted by a bound, so a huge
    one costs no digits.
    """

    def __init__(self, lp: Lp) -> None:
        self._moving = moving = lp.lower < lp.upper
        self._fixed = np.where(moving, 0.0, lp.lower)
        A, row_lower, row_upper, offset = lp.A, lp.row_lower, lp.row_upper, lp.offset
        if not moving.all():
            taken = A.dot(self._fixed)
            row_lower, row_upper = row_lower - taken, row_upper - taken
            A, offset = _columns(A, moving), offset + float(lp.c @ self._fixed)
        rows, columns, values = equilibrate(A)
        row_lower, row_upper = row_lower * rows, row_upper * rows
        inequality = row_lower < row_upper
        slacks = inequality.nonzero()[0].astype(np.int32)
        b = np.where(inequality, 0.0, row_lower)
        c = np.concatenate((lp.c[moving] * columns, np.zeros(slacks.size)))
        lower = np.concatenate((lp.lower[moving] / columns, row_lower[slacks]))
        upper = np.concatenate((lp.upper[moving] / columns, row_upper[slacks]))
        matrix = Sparse(A.rows, A.indptr, A.indices, values).with_singletons(slacks, -np.ones(slacks.size))
        length, price = typical_size(np.concatenate((b, lower, upper))), typical_size(c)
        unit = length * price
        self.model = Standard(
            c / price, matrix, b / length, lower / length, upper / length, offset / unit, unit
        )
        self._column_scale, self._row_scale = columns * length, rows * price

    def restore(self, x: Vector, u: Vector) -> tuple[Vector, Vector]:
        whole = self._fixed.copy()
        whole[self._moving] = x[: self._column_scale.size] * self._column_scale
        return whole, u * self._row_scale


def _columns(A: Sparse, chosen: Mask) -> Sparse:
    counts = np.diff(A.indptr)
    entries = np.repeat(chosen, counts)
    indptr = np.concatenate(([0], counts[chosen].cumsum())).astype(np.int32)
    return Sparse(A.rows, indptr, A.indices[entries], A.data[entries])
