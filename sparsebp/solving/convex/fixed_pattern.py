"""A standard form whose patterns do not depend on the bounds, so that one analysis serves many solves."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.sums import residuals
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.forming import rescale
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.reductions.standard.scaling import typical_size

Places = NDArray[np.int64]
# The scales are chosen anew once a typical bound or cost is off by this factor.
_MOST_DRIFT = 16


class FixedPattern:
    """The matrices that last, with a column for each of the model's and a slack for each row."""

    def __init__(self, shape: tuple[int, int], algebra: LinearAlgebra) -> None:
        rows, columns = shape
        self.shape, self._algebra, size = shape, algebra, rows + columns
        self._last: _FixedStandardisation | None = None
        self.A, self.H = _GrowingPattern(rows, size), _GrowingPattern(size, size)
        self.A.admit(np.arange(columns, size) * rows + np.arange(rows))

    def standardise(self, lp: Minimisation) -> Standardisation:
        if self._last is not None and self._algebra.plans and self._last.reload(lp):
            return self._last
        own = np.arange(lp.A.columns)
        grown = self.A.admit(self.A.places(lp.A, np.arange(lp.A.rows), own))
        if lp.Q is not None:
            grown |= self.H.admit(self.H.places(lp.Q.split()[1], own, own))
        if grown or not self._algebra.plans:
            self._algebra.plans = {self.A.matrix: None}
        self._last = _FixedStandardisation(lp, self)
        return self._last


class _FixedStandardisation(Standardisation):
    """A fixed column, or the slack of an equation, stays as a free column of zeros, which never moves."""

    def __init__(self, lp: Minimisation, pattern: FixedPattern) -> None:
        super().__init__(lp)
        used: Places = np.concatenate((self.moving.nonzero()[0], lp.A.columns + self.slacks), dtype=np.int64)
        self._used, self._matrices, self._loose = used, (lp.A, lp.Q), _loose(lp)
        model, self._size = self.model, pattern.A.matrix.columns
        pattern.A.load(model.A, np.arange(lp.A.rows), used)
        pattern.H.load(model.H, used, used)
        self.model = replace(
            model,
            c=self._spread(model.c),
            A=pattern.A.matrix,
            lower=self._spread(model.lower, -np.inf),
            upper=self._spread(model.upper, np.inf),
            diagonal=None if model.diagonal is None else self._spread(model.diagonal),
            H=pattern.H.matrix if pattern.H.matrix.nnz else None,
        )

    def reload(self, lp: Minimisation) -> bool:
        """Take new costs and bounds with the old scales. False if more has changed, or their size by much."""
        if lp.A is not self._matrices[0] or lp.Q is not self._matrices[1] or _loose(lp) != self._loose:
            return False
        model, c, offset, sides = self.model, lp.c, lp.offset, (lp.row_lower, lp.row_upper)
        if self._fixed is not None:
            self._fixed = fixed = np.where(self.moving, 0.0, lp.lower)
            c, offset, sides = lp.gradient(fixed), lp.objective(fixed), residuals(lp.A, fixed, *sides)
        rescale(model, self._used, self._column_scale, self._row_scale, c, lp.lower, lp.upper, *sides)
        model.offset = offset / model.unit
        costs = (model.c,) if model.diagonal is None else (model.c, model.diagonal)
        sizes = typical_size(model.b, model.lower, model.upper), typical_size(*costs)
        return min(sizes) >= 1 / _MOST_DRIFT and max(sizes) <= _MOST_DRIFT

    def _spread(self, values: Vector, otherwise: float = 0.0) -> Vector:
        spread = np.full(self._size, otherwise) if otherwise else np.zeros(self._size)
        spread[self._used] = values
        return spread

    def carry(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        x, u = super().carry(x, y)
        return self._spread(x), u

    def restore(self, x: Vector, u: Vector) -> tuple[Vector, Vector]:
        return super().restore(x[self._used], u)


def _loose(lp: Minimisation) -> bytes:
    """Which rows and columns have two different bounds."""
    return (lp.row_lower < lp.row_upper).tobytes() + (lp.lower < lp.upper).tobytes()


class _GrowingPattern:
    """A matrix whose pattern only grows. An entry's place is column · rows + row."""

    def __init__(self, rows: int, columns: int) -> None:
        self._rows, self._columns = rows, columns
        self._lay_out(np.zeros(0, np.int64))

    def _lay_out(self, places: Places) -> None:
        self._places = places
        indptr = places.searchsorted(np.arange(self._columns + 1) * self._rows).astype(np.int32)
        indices = (places % max(self._rows, 1)).astype(np.int32)
        self.matrix = Sparse(self._rows, indptr, indices, np.zeros(places.size))

    def places(self, part: Sparse, rows: Places, columns: Places) -> Places:
        """The places of the entries of `part`, which lies in these rows and columns."""
        return columns[part.entry_columns()] * self._rows + rows[part.indices]

    def admit(self, places: Places) -> bool:
        """True if the pattern had to grow."""
        if np.array_equal(np.append(self._places, -1)[self._places.searchsorted(places)], places):
            return False
        self._lay_out(np.union1d(self._places, places))
        return True

    def load(self, part: Sparse | None, rows: Places, columns: Places) -> None:
        self.matrix.data[:] = 0
        if part is not None:
            self.matrix.data[self._places.searchsorted(self.places(part, rows, columns))] = part.data
