"""The scaled standard form: a slack for each inequality [32], and no fixed columns."""

import numpy as np

from sparsebp.model.arrays import Vector
from sparsebp.model.problem import Lp, Standard
from sparsebp.presolve.scaling import equilibrate, equilibrate_curved, typical_size


class StandardForm:
    """`model` is the LP or QP in standard form, and `restore` takes its points back.

    A slack is the row's activity and carries the row's bounds. Nothing is shifted by a bound, so a huge
    one costs no digits.
    """

    def __init__(self, lp: Lp) -> None:
        self.moving = moving = lp.lower < lp.upper
        self._fixed = np.where(moving, 0.0, lp.lower)
        c, Q, A, row_lower, row_upper, offset = lp.c, lp.Q, lp.A, lp.row_lower, lp.row_upper, lp.offset
        if not moving.all():
            taken = A.dot(self._fixed)
            row_lower, row_upper = row_lower - taken, row_upper - taken
            c, A, offset = lp.gradient(self._fixed)[moving], A.selected(moving), lp.objective(self._fixed)
            Q = None if Q is None else Q.selected(moving, rows_too=True)
        rows, columns, values = equilibrate(A) if Q is None else equilibrate_curved(A, Q)
        row_lower, row_upper = row_lower * rows, row_upper * rows
        inequality = row_lower < row_upper
        self.slacks = slacks = inequality.nonzero()[0].astype(np.int32)
        b = np.where(inequality, 0.0, row_lower)
        c = np.concatenate((c * columns, np.zeros(slacks.size)))
        lower = np.concatenate((lp.lower[moving] / columns, row_lower[slacks]))
        upper = np.concatenate((lp.upper[moving] / columns, row_upper[slacks]))
        matrix = A.with_values(values).with_singletons(slacks, -np.ones(slacks.size))
        length = typical_size(np.concatenate((b, lower, upper)))
        if Q is not None:
            Q = Q.with_values(Q.data * columns[Q.indices] * columns[Q.entry_columns()] * length)
            diagonal, H = Q.padded(c.size).split()
        price = typical_size(c if Q is None else np.concatenate((c, diagonal)))
        unit = length * price
        self.model = Standard(
            c / price, matrix, b / length, lower / length, upper / length, offset / unit, unit
        )
        if Q is not None:
            self.model.diagonal, self.model.H = (
                diagonal / price,
                H.with_values(H.data / price) if H.nnz else None,
            )
        self._column_scale, self._row_scale = columns * length, rows * price
        self._A = matrix

    def carry(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """The inverse of `restore`."""
        scaled = np.concatenate((x[self.moving] / self._column_scale, np.zeros(self.slacks.size)))
        scaled[self._column_scale.size :] = self._A.dot(scaled)[self.slacks]
        return scaled, y / self._row_scale

    def restore(self, x: Vector, u: Vector) -> tuple[Vector, Vector]:
        whole = self._fixed.copy()
        whole[self.moving] = x[: self._column_scale.size] * self._column_scale
        return whole, u * self._row_scale
