"""The standard form as `pdhg` takes it: with ranged rows in place of slacks, reordered, and scaled to ‖A‖₂ =
1.

The scaling is Ruiz's, and then Pock and Chambolle's (2011), as in PDLP (Applegate and others, 2021).
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.vectors import clipped, norm
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.linear.first_order.steps import Lines
from sparsebp.reductions.standard.linear import StandardForm
from sparsebp.reductions.standard.scaling import equilibrate_groups

# Within runs of this many lines, those of one length are made neighbours, so that the processor can guess
# where each loop ends. Beyond the second length that no longer matters.
_WINDOW, _LONG = 2048, 24
# A thread must get this many entries.
_ENTRIES_PER_THREAD = 10_000
# The power method for ‖A‖₂ takes at most this many steps, and ends when it gains less than the share. Its
# result is raised by the factor, since it comes from below.
_POWER_STEPS, _POWER_GAIN, _POWER_MARGIN = 60, 1e-4, 1.01


class SaddleForm:
    """Minimise cᵀx with row_lower ≤ Ax ≤ row_upper. The standard form's x is `x_units` times ours, and
    likewise u.
    """

    def __init__(self, model: StandardForm, algebra: LinearAlgebra) -> None:
        self._model, A = model, model.A
        single = np.flatnonzero((np.diff(A.indptr) == 1) & (model.c == 0))[::-1]
        self._slack_rows, first = np.unique(A.indices[A.indptr[single]], return_index=True)
        self._slacks, is_kept = single[first], np.ones(A.columns, bool)
        self._slack_entries, is_kept[self._slacks] = A.data[A.indptr[self._slacks]], False
        ends = self._slack_entries * [model.lower[self._slacks], model.upper[self._slacks]]
        row_lower, row_upper = model.b.copy(), model.b.copy()
        row_lower[self._slack_rows] -= ends.max(axis=0)
        row_upper[self._slack_rows] -= ends.min(axis=0)
        self._columns = np.flatnonzero(is_kept)[_by_length(np.diff(A.indptr)[is_kept])]
        by_rows = in_order(A, self._columns).transpose()[0]
        self._rows = _by_length(np.diff(by_rows.indptr))
        by_rows = in_order(by_rows, self._rows)
        self.x_units, self.u_units = _scales(by_rows)
        by_rows.data[:] *= self.x_units[by_rows.indices] * np.repeat(self.u_units, np.diff(by_rows.indptr))
        self.A, self._algebra = by_rows.transpose()[0], algebra
        self.by_rows, self.by_columns = (Lines(M, self.threads_for(A)) for M in (by_rows, self.A))
        self.c = model.c[self._columns] * self.x_units
        self.lower, self.upper = (side[self._columns] / self.x_units for side in (model.lower, model.upper))
        self.row_lower, self.row_upper = (side[self._rows] * self.u_units for side in (row_lower, row_upper))
        self.norm = self._norm(algebra)

    def threads_for(self, A: Sparse) -> int:
        return self._algebra.threads_for(A.nnz / _ENTRIES_PER_THREAD)

    def _norm(self, algebra: LinearAlgebra) -> float:
        """The scaling makes it at most 1."""
        v, estimate = np.random.default_rng(0).uniform(0.5, 1, self.c.size), 0.0
        for _ in range(_POWER_STEPS):
            algebra.check_time()
            v = self.by_columns.product(self.by_rows.product(v / (norm(v) or 1.0)))
            before, estimate = estimate, norm(v) ** 0.5
            if _POWER_MARGIN * estimate >= 1 or estimate - before <= _POWER_GAIN * estimate:
                break
        return min(_POWER_MARGIN * estimate, 1.0) or 1.0

    def carry(self, x: Vector, u: Vector) -> tuple[Vector, Vector]:
        return clipped(x[self._columns] / self.x_units, self.lower, self.upper), u[self._rows] / self.u_units

    def restore(self, x: Vector, y: Vector, activities: Vector) -> tuple[Vector, Vector]:
        model = self._model
        whole, u, rows = np.empty(model.c.size), np.empty(y.size), np.empty(y.size)
        whole[self._columns], u[self._rows], rows[self._rows] = (
            x * self.x_units,
            y * self.u_units,
            activities / self.u_units,
        )
        whole[self._slacks] = (model.b - rows)[self._slack_rows] / self._slack_entries
        return clipped(whole, model.lower, model.upper), u


def _by_length(lengths: np.ndarray) -> np.ndarray:
    return np.argsort(
        np.arange(lengths.size) // _WINDOW * (_LONG + 1) + np.minimum(lengths, _LONG), kind="stable"
    )


def in_order(M: Sparse, columns: np.ndarray) -> Sparse:
    lengths = np.diff(M.indptr)[columns]
    indptr = np.append(0, lengths.cumsum()).astype(np.int32)
    entries = np.arange(indptr[-1], dtype=np.int32) + np.repeat(M.indptr[columns] - indptr[:-1], lengths)
    return Sparse(M.rows, indptr, M.indices[entries], M.data[entries])


def _scales(M: Sparse) -> tuple[Vector, Vector]:
    """Of the rows and the columns of M."""
    rows, columns = equilibrate_groups(M, np.arange(M.columns, dtype=np.int32))
    sizes = M.magnitudes()
    sums = rows * sizes.dot(columns), columns * sizes.tdot(rows)
    return rows / np.sqrt(sums[0] + (sums[0] == 0)), columns / np.sqrt(sums[1] + (sums[1] == 0))
