"""The system of `gram.py` for an NLP, where A and the Hessian change from point to point."""

from typing import NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import Breakdown, LinearAlgebra

# The default residual of a solve, over its right-hand side: well below the methods' tolerances.
_RELATIVE_ACCURACY = 1e-10


class LowRank(NamedTuple):
    """The matrix diag(diagonal) + U diag(signs) Uᵀ, positive semidefinite. U has a few dense columns."""

    diagonal: Vector
    U: Vector
    signs: Vector


def pattern_bytes(*matrices: Sparse | None) -> list[bytes]:
    """The patterns of those that exist, in a form that compares by value."""
    return [part.tobytes() for M in matrices if M is not None for part in (M.indptr, M.indices)]


class VaryingGram:
    """(D + W) dx - Aᵀ du = f,  A dx + δ du = g. A new analysis is made only if a pattern grows."""

    def __init__(self, algebra: LinearAlgebra) -> None:
        self._algebra = algebra
        self._patterns: tuple[object, object] = (None, None)
        # The patterns by value, by which those of a later solve are recognised.
        self._layout: object = None

    @staticmethod
    def of_series(algebra: LinearAlgebra) -> "VaryingGram":
        """The system of the last solve, if the algebra is to last."""
        if algebra.lasting and algebra.system is None:
            algebra.system = VaryingGram(algebra)
        return algebra.system or VaryingGram(algebra)

    def load(self, A: Sparse, W: Sparse | LowRank | None = None) -> None:
        """Take the values at a new point. Without W this is the Gram matrix g_x G g_xᵀ of [15]."""
        hessian = W if isinstance(W, Sparse) else None
        patterns = A.indices, None if hessian is None else hessian.indices
        if hessian is None and A.indices is self._patterns[0] and self._patterns[1] is not None:
            # A Hessian's pattern also serves without one.
            self._H.data[:] = 0
        elif any(new is not old for new, old in zip(patterns, self._patterns, strict=True)):
            if (layout := (A.rows, *pattern_bytes(A, hessian))) != self._layout:
                self._layout = None
                self._analyse(A, hessian)
                self._layout = layout
            self._patterns = patterns
        self._A.data[:] = A.data
        self._low_rank = W if isinstance(W, LowRank) and W.signs.size else None
        self._diagonal = W.diagonal if isinstance(W, LowRank) else np.zeros(A.columns)
        self.curvature = 0.0
        if hessian is not None:
            self.curvature = np.abs(hessian.data).sum() / max(A.columns, 1)
            self._H.data[:] = hessian.data[self._off_diagonal]
            self._diagonal[self._diagonal_columns] = hessian.data[self._on_diagonal]

    def _analyse(self, A: Sparse, hessian: Sparse | None) -> None:
        """The Hessian's diagonal joins D, so that a column with no other entry can still be eliminated."""
        self._A = Sparse(A.rows, A.indptr, A.indices, A.data.copy())
        if hessian is None:
            self._gram = Gram(self._A, self._algebra)
            return
        column = np.repeat(np.arange(A.columns), np.diff(hessian.indptr))
        on = hessian.indices == column
        self._on_diagonal, self._off_diagonal, self._diagonal_columns = (
            on.nonzero()[0],
            (~on).nonzero()[0],
            column[on],
        )
        indptr = np.searchsorted(column[~on], np.arange(A.columns + 1)).astype(np.int32)
        self._H = Sparse(A.columns, indptr, hessian.indices[~on], hessian.data[~on])
        self._gram = Gram(self._A, self._algebra, self._H, convex=False)

    def factor(self, d: Vector, delta: float = 0.0) -> bool:
        """False if the inertia shows that D + W is not positive definite on the null space of A."""
        if not self._gram.factor(d + self._diagonal, delta, self.curvature):
            return False
        if self._low_rank is not None:
            # The Sherman-Morrison-Woodbury formula keeps the dense columns of U out of the factor.
            _, U, signs = self._low_rank
            solved = [self._gram.solve(column.copy(), np.zeros(self._A.rows), np.inf) for column in U.T]
            self._X, self._Y = (np.array(part).T for part in zip(*solved, strict=True))
            self._capacitance = np.diag(signs) + U.T @ self._X
        return True

    @property
    def error(self) -> float:
        """The length of the residual that the last refined solve left."""
        return self._gram.squared_error**0.5

    def solve(self, f: Vector, g: Vector, accuracy: float | None = None) -> tuple[Vector, Vector]:
        """dx and du. By default they are refined to ten digits of the right-hand side."""
        if accuracy is None:
            accuracy = _RELATIVE_ACCURACY * np.sqrt(f.dot(f) + g.dot(g))
        dx, du = self._gram.solve(f, g, accuracy)
        if self._low_rank is not None:
            try:
                weights = np.linalg.solve(self._capacitance, self._low_rank.U.T @ dx)
            except np.linalg.LinAlgError:
                raise Breakdown("the quasi-Newton matrix is singular") from None
            dx, du = dx - self._X @ weights, du - self._Y @ weights
        return dx, du
