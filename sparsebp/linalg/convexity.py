"""Whether a quadratic objective is convex."""

import numpy as np

from sparsebp.linalg.core import Core
from sparsebp.linalg.layout import Layout
from sparsebp.model.sparse import Sparse

# Q passes if it is definite once its diagonal is raised by this share, which allows for rounded data.
_ALLOWANCE = 1e-8


def is_semidefinite(Q: Sparse, core: Core) -> bool:
    """By Gershgorin's discs where they tell, and otherwise by a Cholesky factorization."""
    diagonal, H = Q.split()
    radius = H.magnitudes().tdot(np.ones(diagonal.size))
    if ((1 + _ALLOWANCE) * diagonal >= radius).all():
        return True
    if (diagonal < 0).any() or radius[diagonal == 0].any():
        return False
    Q = Q.selected(radius > 0, rows_too=True)
    below = Q.indices >= Q.entry_columns()
    indptr = Q.entry_columns()[below].searchsorted(np.arange(Q.columns + 1)).astype(np.int32)
    lower = Sparse(Q.rows, indptr, Q.indices[below], Q.data[below])
    lower.data[indptr[:-1]] *= 1 + _ALLOWANCE
    factor = Layout(lower, lower.rows, "amd", core).factor()
    return factor.factorize() and factor.positive_pivots() == lower.rows
