"""Short cones whose members are the slacks of their rows. Those rows are multiplied by √μ W⁻¹.

Otherwise their block of the Gram matrix would be W² itself, whose condition grows as 1/μ², and which rounding
makes singular when μ is still near 1e-8. The block now is μI, and the factor √μ makes its residuals
comparable to the others.
"""

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.checks.cones.cuts import as_kernel_matrix
from sparsebp.methods.linear.cones.algebra import Cones, multiply_into
from sparsebp.reductions.standard.conic import ConeForm


class SlackCones:
    """`matrix` is R A T, where R is the identity but on the `rows` of these cones."""

    def __init__(self, model: ConeForm, T: Sparse, AT: Sparse, longest: int) -> None:
        A, sizes = model.A, np.diff(model.starts)
        cone, columns = np.repeat(np.arange(sizes.size), sizes), np.arange(model.starts[0], model.starts[-1])
        single = (np.diff(A.indptr)[columns] == 1) & ((sizes > 1) & (sizes <= longest))[cone]
        rows = A.indices[A.indptr[columns[single]]]
        single[single] = np.bincount(rows, minlength=A.rows)[rows] == 1
        chosen = (np.bincount(cone, single, sizes.size) == sizes)[cone]
        self._columns, cone = columns[chosen], cone[chosen]
        self._entries = A.indptr[self._columns]
        self.rows, self._T, self._AT, self.matrix = A.indices[self._entries], T, AT, AT
        if not self.rows.size:
            return
        # One entry of R for each entry of T in these cones' columns.
        self._member = np.repeat(np.arange(cone.size), sizes[cone])
        within = np.arange(self._member.size) - (sizes[cone].cumsum() - sizes[cone])[self._member]
        self._source, self._cone = T.indptr[self._columns][self._member] + within, cone[self._member]
        own = (self._columns - model.starts[cone])[self._member]
        self._signs = np.where((within == 0) == (own == 0), 1.0, -1.0)
        others = np.setdiff1d(np.arange(AT.rows), self.rows, assume_unique=True)
        places = (
            np.append(self.rows[self._member - own + within], others),
            np.append(self.rows[self._member], others),
        )
        numbered = as_kernel_matrix(sp.csc_array((np.arange(1.0, places[0].size + 1), places)))
        self._places = np.argsort(numbered.data)[: within.size]
        self._R = numbered.with_values(np.ones(numbered.nnz))
        self.matrix = as_kernel_matrix(self._R.as_scipy() @ AT.with_values(np.ones(AT.nnz)).as_scipy())

    def load(self, A: Sparse, cones: Cones, mu: float) -> None:
        """W⁻¹ is W/η² with the signs of its first row and column changed."""
        if self.rows.size:
            self._mu, factors = mu, mu**0.5 / A.data[self._entries]
            inverse = self._signs * self._T.data[self._source] / (cones.sizes**2)[self._cone]
            self._R.data[self._places] = inverse * factors[self._member]
            multiply_into(self._R, self._AT, self.matrix, 0)

    def curvatures(self, free: int) -> Vector | float:
        """What eliminating these rows adds to the diagonal of each free column."""
        if not self.rows.size:
            return 0.0
        weights = np.zeros(self.matrix.rows)
        weights[self.rows] = 1 / self._mu
        return self.matrix.with_values(self.matrix.data**2).tdot(weights)[:free]

    def scaled(self, g: Vector) -> Vector:
        return self._R.dot(g) if self.rows.size else g

    def restored(self, A: Sparse, g: Vector, dx: Vector, du: Vector) -> Vector:
        """du for the rows as they were. The slacks in dx take up their rows' error, which W would magnify."""
        if not self.rows.size:
            return du
        dx[self._columns] += (g - A.dot(dx))[self.rows] / A.data[self._entries]
        return self._R.tdot(du)
