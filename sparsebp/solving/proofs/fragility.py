"""Whether a ray owes what it proves to the sums that count as 0.

Let r = M v be those sums, and gᵀv the gain. Write g = Mᵀw + z, with z = 0 on a basis of M. Then

    gᵀv = wᵀr + zᵀv,

and only zᵀv remains once the basic entries of v are corrected so that r = 0. Mostly w is of the size of g,
and wᵀr is rounding error. But rows of M that agree to eight digits make w 1e8 times as large, and a residual
of 1e-16 then passes for a gain of 1e-8.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Vector, as_sparse
from sparsebp.base.lazy import sp
from sparsebp.base.sums import bilinear, residuals
from sparsebp.checks.tolerances import ROUNDING, STORAGE_ROUNDING
from sparsebp.reductions.standard.scaling import equilibrate
from sparsebp.vertex.lu import BasisLU

# The gain must be this many times what the residuals can explain, so that most of it is real.
SAFETY = 10


def is_fragile(M: sp.csr_array, v: Vector, g: Vector, heed_limits: Callable[[], None]) -> bool:
    """Whether the residuals of the rows of M that count as 0, or the rounding of their data, explain gᵀv."""
    support, terms = v.nonzero()[0], abs(M) @ np.abs(v)
    rows = ((np.abs(M @ v) <= ROUNDING * terms) & (terms > 0)).nonzero()[0]
    active, zeros = as_sparse("A", sp.csc_array(M[rows][:, support]), support.size), np.zeros(rows.size)
    residual = np.abs(residuals(active, v[support], zeros, zeros)[0])
    if not residual.any():
        return False
    row_scales, column_scales, values = equilibrate(active)
    transposed = active.with_values(values).transpose()[0]
    slacks = np.arange(support.size, dtype=np.int32)
    lu = BasisLU(transposed.with_singletons(slacks, np.full(support.size, -1.0)), heed_limits)
    # Rows that differ only by rounding are left out as dependent, and so get no multiplier.
    lu.factorize(np.arange(rows.size, dtype=np.int32))
    of_rows = lu.basis < rows.size
    w = lu.solution(g[support] * column_scales)[of_rows]
    errors = (row_scales * (residual + STORAGE_ROUNDING * terms[rows]))[lu.basis[of_rows]]
    return not bilinear(g, v) > SAFETY * bilinear(np.abs(w), errors)
