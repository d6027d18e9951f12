"""The same model in another order and other units."""

import numpy as np
import scipy.sparse as sp

from sparsebp import Problem


def disguised(problem, seed, exactly=False):
    """Rows and columns shuffled, and scaled by factors from 1e-3 to 1e3: powers of two if `exactly`."""
    rng = np.random.default_rng(seed)
    (R, i), (C, j) = ((10 ** rng.uniform(-3, 3, size), rng.permutation(size)) for size in problem.A.shape)
    if exactly:
        R, C = np.exp2(np.round(np.log2(R))), np.exp2(np.round(np.log2(C)))
    units = sp.diags_array(C)
    A = (sp.diags_array(R) @ problem.A @ units).tocsr()[i][:, j]
    Q = None if problem.Q is None else (units @ problem.Q @ units).tocsr()[j][:, j]
    rows = (problem.row_lower * R)[i], (problem.row_upper * R)[i]
    columns = (problem.lower / C)[j], (problem.upper / C)[j]
    return Problem(
        (problem.c * C)[j], A, *rows, *columns, Q=Q, offset=problem.offset, maximize=problem.maximize
    )
