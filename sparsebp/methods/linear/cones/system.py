"""The system (W⁻² + Q) dx - Aᵀdu = f, A dx = g, as one of `gram.py`, whose G is diagonal.

Put dx = Tξ, and solve for ξ with the matrix A T. On a short cone T is W itself. On a long one that would be
dense. There W² = η²(I + (l - 1) q₊q₊ᵀ - (1 - 1/l) q₋q₋ᵀ), where q± are unit vectors and l is the largest
eigenvalue of W²/η². The second term is one more column, A q₊. The third is one more row, √(1 - 1/l) q₋ᵀξ + σ
= 0, whose slack σ has G = η²/l. Each is a single dense line, which the ordering leaves to the end, and the
system stays quasi-definite.
"""

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.vectors import dot
from sparsebp.checks.cones.cuts import as_kernel_matrix
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.linalg.varying import pattern_bytes
from sparsebp.methods.linear.cones.algebra import Cones, multiply_into
from sparsebp.methods.linear.cones.slacks import SlackCones
from sparsebp.reductions.standard.conic import ConeForm

# Up to this size, a dense block costs less than a further row and two columns.
_LONGEST_DENSE = 8
# A free column stays an unknown of the system, with this share of a typical D: about the root of the rounding
# error.
_FREE_CURVATURE = 1e-8
# It gains this share of what the rows of `slacks.py` add to it, which is the rounding error of that sum.
_ROUNDING = 1e-15


class ConeSystem:
    def __init__(self, model: ConeForm, algebra: LinearAlgebra) -> None:
        self.cones = cones = Cones(model.free, model.starts.astype(np.int32))
        self._T = T = _pattern(model.starts)
        self._extra_rows, self._rows = T.rows - cones.size, model.A.rows
        ones = _with_identity(model.A.with_values(np.ones(model.A.nnz)), self._extra_rows)
        self._AT = as_kernel_matrix(ones.as_scipy() @ T.as_scipy())
        self._slacks = SlackCones(model, T, self._AT, _LONGEST_DENSE)
        self._H, self._d = self._kept(model), np.ones(T.columns)
        self._layout, self._heads = _layout(model), cones.identity()
        self.load(model)
        self.gram = Gram(self._slacks.matrix, algebra, self._H)
        self.gram.sound_rows = self._slacks.rows

    @staticmethod
    def of_series(model: ConeForm, algebra: LinearAlgebra) -> "ConeSystem":
        """The system of the last run if its pattern fits, and so its analysis."""
        if isinstance(known := algebra.system, ConeSystem) and known._layout == _layout(model):
            known.load(model)
        else:
            algebra.system = ConeSystem(model, algebra)
        return algebra.system

    def _kept(self, model: ConeForm) -> Sparse | None:
        """Q off its diagonal, with a stored 0 on that for each free column in several rows."""
        size = self._T.columns
        free = np.flatnonzero(model.A.longer_than(1)[: model.free])
        if model.Q is None:
            indptr = np.searchsorted(free, np.arange(size + 1)).astype(np.int32)
            return Sparse(size, indptr, free.astype(np.int32), np.zeros(free.size)) if free.size else None
        off = model.Q.split()[1]
        rows, columns = np.append(free, off.indices), np.append(free, off.entry_columns())
        values = np.append(np.zeros(free.size), off.data)
        return as_kernel_matrix(sp.csc_array((values, (rows, columns)), (size, size))) if rows.size else None

    def load(self, model: ConeForm) -> None:
        self._model, self._A = model, _with_identity(model.A, self._extra_rows)
        multiply_into(self._A, self._T, self._AT, 0)
        self._diagonal = None if model.Q is None else model.Q.padded(self._d.size).split()[0]
        if model.Q is not None and self._H is not None and (new := self._kept(model)) is not None:
            self._H.data[:] = new.data

    def factor(self, x: Vector, s: Vector) -> None:
        """For the scaling of this pair."""
        if not self.cones.scale(x, s):
            raise Breakdown("an iterate has reached the boundary of its cone")
        self.cones.fill(self._T, self._d, _LONGEST_DENSE)
        multiply_into(self._A, self._T, self._AT, self.cones.linear_end)
        self._slacks.load(self._model.A, self.cones, dot(x, s) / max(self.cones.degree, 1))
        # That of a cone whose x and s are of the mean size.
        heads = self._heads
        curvature = dot(heads, s) / dot(heads, x) if self.cones.degree else 1.0
        self._d[: self.cones.free] = _FREE_CURVATURE * curvature + _ROUNDING * self._slacks.curvatures(
            self.cones.free
        )
        self.gram.factor(self._d if self._diagonal is None else self._d + self._diagonal, 0.0, 0.0, curvature)

    def solve(self, f: Vector, g: Vector, accuracy: float) -> tuple[Vector, Vector]:
        rows = g
        if self._extra_rows:
            f, rows = (np.append(part, np.zeros(self._extra_rows)) for part in (f, g))
        step, du = self.gram.solve(self._T.tdot(f), self._slacks.scaled(rows), accuracy)
        dx = self._T.dot(step)[: self.cones.size]
        return dx, self._slacks.restored(self._model.A, g, dx, du)[: self._rows]


def _pattern(starts: np.ndarray) -> Sparse:
    """T with ones, and below it the further rows."""
    sizes, size = np.diff(starts), starts[-1]
    is_long, cone = sizes > _LONGEST_DENSE, np.repeat(np.arange(sizes.size), sizes)
    long_sizes, own_row = sizes[is_long], size - 1 + is_long.cumsum()
    # Each column is a run of rows; but a long cone's column has its own row, and then the cone's further one.
    of_long = is_long[cone]
    members = np.arange(starts[0], size)
    firsts = np.concatenate(
        (
            np.arange(starts[0]),
            np.where(of_long, members, starts[cone]),
            np.ravel([starts[:-1][is_long], own_row[is_long]], "F"),
        )
    )
    lengths = np.concatenate(
        (
            np.ones(starts[0], int),
            np.where(of_long, 2, sizes[cone]),
            np.ravel([long_sizes, np.ones_like(long_sizes)], "F"),
        )
    )
    indptr = np.append(0, lengths.cumsum())
    indices = np.arange(indptr[-1]) + np.repeat(firsts - indptr[:-1], lengths)
    indices[indptr[members[of_long]] + 1] = own_row[cone[of_long]]
    return Sparse(
        size + long_sizes.size, indptr.astype(np.int32), indices.astype(np.int32), np.ones(indices.size)
    )


def _with_identity(A: Sparse, order: int) -> Sparse:
    taller = Sparse(A.rows + order, A.indptr, A.indices, A.data)
    return taller.with_singletons(np.arange(A.rows, A.rows + order, dtype=np.int32), np.ones(order))


def _layout(model: ConeForm) -> list[object]:
    return [model.free, model.A.rows, model.starts.tobytes(), *pattern_bytes(model.A, model.Q)]
