"""Whether a quadratic objective is convex."""

from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.symbolic import SymbolicAnalysis
from sparsebp.linalg.symmetric import coupled_triangle, gershgorin_verdict

# Q passes if it is definite once its diagonal is multiplied by this, which allows for rounded data.
_GROWTH = 1 + 1e-8


def is_semidefinite(Q: Sparse, algebra: LinearAlgebra) -> bool:
    """By Gershgorin's discs where they tell, and otherwise by a Cholesky factorization."""
    if (verdict := gershgorin_verdict(Q, _GROWTH)) is not None:
        return verdict
    lower = coupled_triangle(Q, _GROWTH)
    analysis = SymbolicAnalysis(lower, lower.rows, None, algebra)
    factor = analysis.factor()
    analysis.count_factorization()
    return factor.factorize() and factor.positive_pivots() == lower.rows
