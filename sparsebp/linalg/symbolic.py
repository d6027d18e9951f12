"""The symbolic analysis of one symmetric matrix under one ordering, and the cheapest way to factor it.

The elimination tree gives the column counts of L, and `cholesky/costs.pyx` the work that follows from them.

    definite        our loop for the short columns, and CHOLMOD for the rest unless that is little
    any other       our loop for the short columns, and our supernodal LDLᵀ for the rest

For the paper's methods, CHOLMOD takes a definite or a small matrix whole.
With `factor="cholmod"`, CHOLMOD takes every matrix whole. It has supernodes only for a definite one.
With `factor="mumps"`, MUMPS takes every matrix whole.
"""

import math

import numpy as np

from sparsebp.base.arrays import Indices
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.costs import divide
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.cholesky.factor import Factor
from sparsebp.linalg.cholesky.hybrid import HybridFactor
from sparsebp.linalg.cholesky.supernodal import SupernodalFactor
from sparsebp.linalg.ordering import minimum_fill
from sparsebp.linalg.state import LinearAlgebra

# The paper's methods give CHOLMOD an indefinite matrix too if it has fewer flops, and so needs no supernodes.
_SIMPLICIAL_FLOPS = 1e6
# A definite matrix with fewer flops takes less time in our loop than the calls of CHOLMOD do.
_FEW_FLOPS = 4e5
# Trailing columns with fewer flops do not repay the set-up of the supernodal LDLᵀ.
_LEAST_TRAILING_FLOPS = 1.5e5
# A thread must have this much to do in a solve with the leading columns,
# or in a factorization of the trailing ones.
_THREAD_SOLVE_WORK, _THREAD_FACTOR_WORK = 4e4, 1e6


class SymbolicAnalysis:
    """The matrix has `positive` positive pivots, on its first unknowns; None if that is not known.

    Without an `order`, the minimum degree or fill ordering is taken. With `whole`, a matrix goes to
    CHOLMOD undivided if it is definite, or too small to gain from supernodes.
    """

    def __init__(
        self,
        lower: Sparse,
        positive: int | None,
        order: Indices | None,
        algebra: LinearAlgebra,
        whole: bool = False,
    ) -> None:
        self._lower, self._positive, self._algebra = lower, positive, algebra
        self.definite = positive == lower.rows
        self._in_mumps = algebra.factor == "mumps"
        self._in_cholmod = (self.definite and not self._in_mumps) or algebra.factor == "cholmod"
        algebra.check_time()
        algebra.analyses += 1
        self.tree = EliminationTree(
            lower, minimum_fill(lower, None, algebra.check_time) if order is None else order
        )
        whole = whole and (self.definite or self.tree.flops < _SIMPLICIAL_FLOPS)
        self.undivided = whole or algebra.factor != "auto"
        self._in_cholmod = whole or (self._in_cholmod and (self.undivided or self.tree.flops > _FEW_FLOPS))
        self._divide()

    def _divide(self) -> None:
        whole = self.undivided
        marks, leading, trailing = divide(self.tree, True, 0) if whole else divide(self.tree, self.definite)
        if not (self._in_cholmod or whole) and 0 < trailing.flops < _LEAST_TRAILING_FLOPS:
            marks, leading, trailing = divide(self.tree, False, math.inf)
        self.supernodal = not self._in_cholmod or (
            self.definite and trailing.work < trailing.simplicial().work
        )
        if not self.supernodal:
            trailing = trailing.simplicial()
        self._marks, self._leading, self._trailing = marks, leading, trailing
        self.work, self.solve_work = leading.work + trailing.work, leading.solve + trailing.solve
        self.factor_work = leading.factor + trailing.factor

    def factor(self) -> Factor:
        """The factor, analysed and ready for values."""
        if self._in_mumps:
            return self._algebra.analyse_in_mumps(self._lower, self.tree, self._positive)
        if self.supernodal and self._trailing.columns:
            self.tree.sort_children()
            self._divide()
        # Each thread clears and adds a Schur complement of its own, which must not outweigh its work.
        schur_entries = min(self._trailing.entries, self._lower.nnz + self._leading.flops / 2)
        most = min(self._leading.solve / _THREAD_SOLVE_WORK, 2 + self._leading.work / (1 + schur_entries))
        threads = self._algebra.threads_for(most)
        return HybridFactor(
            self._lower, self.tree, self._marks, self._positive, threads, self._trailing_factor
        )

    def count_factorization(self) -> None:
        algebra = self._algebra
        algebra.factorizations += 1
        algebra.flops += self.tree.flops
        algebra.cholmod_flops += self._trailing.flops if self._in_cholmod else 0.0

    def _trailing_factor(self, schur: Sparse, unknowns: Indices) -> Factor:
        if self._in_cholmod:
            return self._algebra.analyse(schur, self.supernodal, ordered=True, flops=self._trailing.flops)
        # The number of each trailing column among those, and for a root's parent their count.
        place = np.append(np.cumsum(self._marks, dtype=np.int32) - 1, np.int32(schur.rows))
        signs = None if self._positive is None else np.where(unknowns < self._positive, 1.0, -1.0)
        threads = self._algebra.threads_for(self._trailing.factor / _THREAD_FACTOR_WORK)
        tree = place[self.tree.parents[self._marks]], self.tree.counts[self._marks]
        return SupernodalFactor(schur, *tree, signs, threads)
