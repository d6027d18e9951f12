"""Folding: one row and one column for each class of an equitable partition, and the way back.

A partition is equitable if the lines of a class have the same bounds and cost, and in each block of the
matrix all rows have one sum and all columns have one sum. Averaging x and y over the classes then keeps them
feasible and optimal (Grohe, Kersting, Mladenov and Selman, 2014). With 0-1 matrices R and C that give each
row and column its class, the folded model has the matrix RᵀAC, the costs Cᵀc, and the summed bounds of the
rows. Its points and rays unfold by copying: x = Cξ and y = Rη. See docs/explanation/folding.md.
"""

from dataclasses import dataclass

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.presolve.colouring import class_sums, refine_colours
from sparsebp.reductions.presolve.reduce import Reduction

# A fold that keeps more of the rows and columns than this saves about what it costs. The search ends there.
MOST_KEPT = 0.9


class Classes:
    """A partition of the rows or of the columns: each line's class, and each class's first member."""

    def __init__(self, of: Indices, first: Indices) -> None:
        self.of, self.first, self.count, self.sizes = of, first, first.size, np.bincount(of)

    def agree_in(self, vectors: tuple[Vector, ...]) -> bool:
        leaders = self.first.take(self.of)
        return all((vector.take(leaders) == vector).all() for vector in vectors)

    def totals(self, vector: Vector) -> Vector:
        """The sums of a vector that is constant on each class."""
        return vector.take(self.first) * self.sizes

    def means(self, vector: Vector) -> Vector:
        return np.bincount(self.of, vector) / self.sizes


@dataclass
class Folding:
    """The folded model `lp`, and the classes of the original."""

    lp: Minimisation
    rows: Classes
    columns: Classes

    def carry(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return self.columns.means(x), self.rows.means(y)

    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return x.take(self.columns.of), y.take(self.rows.of)


class FoldedReduction(Reduction):
    """A fold, and then the reduction `inner` of the folded model."""

    def __init__(self, folding: Folding, inner: Reduction) -> None:
        self._folding, self._inner = folding, inner
        self.lp, self.conflict, self.counts, self.edited = inner.lp, inner.conflict, inner.counts, True

    def carry(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return self._inner.carry(*self._folding.carry(x, y))

    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return self._folding.restore(*self._inner.restore(x, y))

    def suspect(self) -> Vector | None:
        y = self._inner.suspect()
        return None if y is None else y.take(self._folding.rows.of)


def fold(lp: Minimisation) -> Folding | None:
    """None if folding would not pay. A QP must be convex."""
    A, row_data, column_data = lp.A, (lp.row_lower, lp.row_upper), _column_data(lp)
    if not A.columns:
        return None
    found = refine_colours(A, row_data, column_data, MOST_KEPT * (A.rows + A.columns))
    if found is None:
        return None
    rows, columns = Classes(*found[0]), Classes(*found[1])
    if not (rows.agree_in(row_data) and columns.agree_in(column_data)):
        return None
    if (blocks := block_sums(A, rows, columns)) is None:
        return None
    c, Q = columns.totals(lp.c), None if lp.Q is None else _folded_curvature(lp.Q, columns)
    if not all(np.isfinite(sums).all() for sums in (c, blocks.data, c if Q is None else Q.data)):
        return None
    sides = rows.totals(lp.row_lower), rows.totals(lp.row_upper)
    bounds = lp.lower.take(columns.first), lp.upper.take(columns.first)
    return Folding(Minimisation(c, blocks, *sides, *bounds, lp.offset, Q), rows, columns)


def block_sums(A: Sparse, rows: Classes, columns: Classes) -> Sparse | None:
    """RᵀAC, or None unless the rows of each block have one sum and so have its columns."""
    of_columns = class_sums(A, rows.of, rows.count, columns.of, columns.first)
    of_rows = class_sums(A.transpose()[0], columns.of, columns.count, rows.of, rows.first)
    if of_columns is None or of_rows is None:
        return None
    sums = of_rows.transpose()[0]
    return sums.with_values(sums.data * rows.sizes.take(sums.indices))


def _column_data(lp: Minimisation) -> tuple[Vector, ...]:
    """What the columns of a class share. One that Q couples to another has its index, and so stays alone."""
    if lp.Q is None:
        return lp.c, lp.lower, lp.upper
    diagonal, coupling = lp.Q.split()
    return lp.c, lp.lower, lp.upper, diagonal, np.where(coupling.longer_than(0), np.arange(lp.c.size), -1.0)


def _folded_curvature(Q: Sparse, columns: Classes) -> Sparse:
    """CᵀQC. Entries off the diagonal join classes of one member."""
    kept = np.zeros(Q.columns, bool)
    kept[columns.first] = True
    part = Q.selected(kept, rows_too=True)
    return part.with_values(part.data * columns.sizes.take(part.indices))
