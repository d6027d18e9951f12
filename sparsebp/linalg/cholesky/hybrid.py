"""A factor that takes its short columns in a loop of our own, and leaves the rest to another factor.

Most columns of a large sparse factor are short, and lie low in the elimination tree. As supernodes on the
BLAS they cost microseconds each, while without supernodes the long ones miss the BLAS. So the columns are
split in two. The leading ones, which form whole subtrees, are eliminated by `LeadingLDL`, and another factor
takes the Schur complement on the trailing ones. The fill stays the same.

Either part may be empty. With no leading columns this only permutes the matrix, which is how CHOLMOD is
given an ordering of ours.
"""

from collections.abc import Callable

from sparsebp.base.arrays import Indices, Mask, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.cholesky.factor import Factor
from sparsebp.linalg.cholesky.leading_ldl import LeadingLDL
from sparsebp.linalg.cholesky.leading_pattern import LeadingPattern


class HybridFactor:
    """LDLᵀ of a matrix whose first `positive` unknowns have positive pivots, and the others negative ones.

    With None, any signs will do. `analyse` gets the Schur complement and its unknowns, and keeps their order.
    """

    def __init__(
        self,
        lower: Sparse,
        tree: EliminationTree,
        trailing: Mask,
        positive: int | None,
        threads: int,
        analyse: Callable[[Sparse, Indices], Factor],
    ) -> None:
        pattern = LeadingPattern(lower, tree, trailing, threads)
        self.order, rest = pattern.order, pattern.schur.rows
        self._leading = LeadingLDL(pattern, -1 if positive is None else positive)
        self._schur = analyse(pattern.schur, self.order[-rest:]) if rest else None

    def factorize(self) -> bool:
        self._positive = self._leading.eliminate()
        return self._positive >= 0 and (self._schur is None or self._schur.factorize())

    def positive_pivots(self) -> int:
        return self._positive + (0 if self._schur is None else self._schur.positive_pivots())

    def solve(self, rhs: Vector) -> Vector:
        rest = self._leading.forward(rhs)
        return self._leading.backward(rest if self._schur is None else self._schur.solve(rest))
