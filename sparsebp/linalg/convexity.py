"""Whether a quadratic objective is convex.

Q passes if it is definite once its diagonal is multiplied by 1 + ε, which allows for rounded data. Negative
curvature can then hide a gain of at most ε Σ q_jj d_j² / 2 along a step d. So ε is as small as the size of x
asks.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.checks.tolerances import HIDDEN_GAIN, LEAST_CONVEXITY_ALLOWANCE, MOST_CONVEXITY_ALLOWANCE
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.symbolic import SymbolicAnalysis
from sparsebp.linalg.symmetric import coupled_triangle, gershgorin_verdict
from sparsebp.model.problem import Minimisation


def is_convex(lp: Minimisation, algebra: LinearAlgebra) -> bool:
    assert lp.Q is not None
    if is_semidefinite(lp.Q, algebra):
        return True
    diagonal, coupled = lp.Q.split()[0], lp.Q.longer_than(1)
    with np.errstate(all="ignore"):
        allowance = min(
            HIDDEN_GAIN / np.sum((diagonal * _widths(lp) ** 2)[coupled]), MOST_CONVEXITY_ALLOWANCE
        )
    return bool(allowance > LEAST_CONVEXITY_ALLOWANCE and _is_definite(lp.Q, allowance, algebra))


def is_semidefinite(Q: Sparse, algebra: LinearAlgebra) -> bool:
    """To within the rounding of its factor."""
    return _is_definite(Q, LEAST_CONVEXITY_ALLOWANCE, algebra)


def _widths(lp: Minimisation) -> Vector:
    """Of each column's box, or the less that a row such as Σ x_j ≤ 1 with x ≥ 0 implies."""
    widths, A, columns = lp.upper - lp.lower, lp.A, lp.A.entry_columns()
    for values, side in ((A.data, lp.row_upper), (-A.data, -lp.row_lower)):
        least = values * np.where(values > 0, lp.lower[columns], lp.upper[columns])
        room = side - np.bincount(A.indices, least, A.rows)
        np.fmin.at(widths, columns, room[A.indices] / np.abs(values))
    return widths


def _is_definite(Q: Sparse, allowance: float, algebra: LinearAlgebra) -> bool:
    """By Gershgorin's discs where they tell, and otherwise by a Cholesky factorization."""
    if (verdict := gershgorin_verdict(Q, 1 + allowance)) is not None:
        return verdict
    lower = coupled_triangle(Q, 1 + allowance)
    analysis = SymbolicAnalysis(lower, lower.rows, None, algebra)
    factor = analysis.factor()
    analysis.count_factorization()
    return factor.factorize() and factor.positive_pivots() == lower.rows
