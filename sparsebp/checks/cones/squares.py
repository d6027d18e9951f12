"""A symmetric matrix as a signed sum of squares, Q = Fᵀ diag(signs) F, one connected block at a time.

Q is first scaled to a unit diagonal. Small or dense blocks are then diagonalised, those of one size together.
A large sparse block gets an LDLᵀ factor without pivoting, which is trusted only if it is definite.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu, spsolve_triangular

from sparsebp.base.arrays import Vector
from sparsebp.checks.tolerances import LEAST_CONVEXITY_ALLOWANCE

# A block is diagonalised up to this order, or if this share of its entries are nonzero.
_SMALL, _DENSE = 150, 0.1


class Squares:
    """F is square, and its row k lies in the block of k. A sign is 0 for an empty row, and NaN if unknown."""

    def __init__(self, Q: Any) -> None:
        size, diagonal = Q.shape[0], np.abs(Q.diagonal())
        scale = np.sqrt(np.where(diagonal > 0, diagonal, abs(Q).max(axis=1).toarray().ravel()))
        self._Q = sp.csr_array(Q.multiply(1 / scale).multiply(1 / scale[:, None]))
        self._scale, self.signs = scale, np.zeros(size)
        self._parts: list[Any] = []
        self._inverses: list[Any] = []
        self._triangles: list[tuple[np.ndarray, Any]] = []
        block = connected_components(self._Q, directed=False)[1]
        orders, entries = np.bincount(block), np.bincount(block, np.diff(self._Q.indptr))
        is_sparse, by_block = (
            (orders > _SMALL) & (entries < _DENSE * orders**2),
            np.argsort(block, kind="stable"),
        )
        for order in np.unique(orders[~is_sparse]):
            self._diagonalise(by_block[((orders == order) & ~is_sparse)[block[by_block]]].reshape(-1, order))
        for number in np.flatnonzero(is_sparse):
            self._factor(np.flatnonzero(block == number))
        self.F, self._inverse = (
            _joined(self._parts, size).multiply(scale).tocsr(),
            _joined(self._inverses, size),
        )

    def _diagonalise(self, blocks: np.ndarray) -> None:
        count, order = blocks.shape
        entries, dense = self._Q[blocks.ravel()][:, blocks.ravel()].tocoo(), np.zeros((count, order, order))
        dense[entries.row // order, entries.row % order, entries.col % order] = entries.data
        values, vectors = np.linalg.eigh(dense)
        values[np.abs(values) <= LEAST_CONVEXITY_ALLOWANCE * np.abs(values).max(axis=1, keepdims=True)] = 0
        self.signs[blocks], roots = np.sign(values), np.sqrt(np.abs(values))[:, None, :]
        rows, columns = (part.ravel() for part in np.broadcast_arrays(blocks[:, None, :], blocks[:, :, None]))
        self._parts.append((rows, columns, (vectors * roots).ravel()))
        self._inverses.append((rows, columns, (vectors / np.where(roots > 0, roots, np.inf)).ravel()))

    def _factor(self, block: np.ndarray) -> None:
        shifted = sp.csc_array(self._Q[block][:, block] + LEAST_CONVEXITY_ALLOWANCE * sp.identity(block.size))
        self.signs[block] = np.nan
        try:
            lu = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            return
        if (lu.perm_r == lu.perm_c).all() and (pivots := lu.U.diagonal()).min() > 0:
            block, root = block[np.argsort(lu.perm_c)], sp.coo_array(lu.L).multiply(np.sqrt(pivots)).tocoo()
            self.signs[block] = 1
            self._parts.append((block[root.col], block[root.row], root.data))
            self._triangles.append((block, sp.csr_matrix(root)))

    def coordinates(self, g: Vector) -> Vector:
        """The s with Fᵀs = g, for a g in the range of Q."""
        s = self._inverse @ (g := g / self._scale)
        for block, root in self._triangles:
            s[block] = spsolve_triangular(root, g[block])
        return s


def _joined(parts: list[Any], size: int) -> Any:
    rows, columns, values = map(np.concatenate, zip(*parts, (np.zeros(0, int),) * 3, strict=True))
    return sp.csr_array((values, (rows, columns)), (size, size), dtype=float)
