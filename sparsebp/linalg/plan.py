"""The choice of a system and an ordering, by the predicted work of `symbolic.py`.

A candidate is a set of columns that are kept as unknowns, while the others are eliminated into A G Aᵀ. The
first keeps the dense columns and those that H touches. Others are analysed only where they may repay that:
one that eliminates the dense columns too, one that keeps all long columns, the condensed form, and METIS's
ordering in place of AMD's. The thresholds were chosen by trial.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sparsebp.base.arrays import Indices, Mask, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.vectors import dot, largest, marked
from sparsebp.linalg.assembly import Assembly
from sparsebp.linalg.cholesky.costs import dense_block_work
from sparsebp.linalg.cholesky.factor import Factor
from sparsebp.linalg.cholesky.limits import MOST_ENTRIES, IndexLimit
from sparsebp.linalg.condensed import CondensedFactor
from sparsebp.linalg.ordering import minimum_fill, nested_dissection
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.symbolic import SymbolicAnalysis

# Another analysis is worth its cost from this much work for each entry of the matrix.
# A convex QP has fewer iterations to pay it back in.
_COSTLY, _COSTLY_QP = 150, 500
# If the system is costly, columns longer than this are tried as kept ones,
# provided that they add this many terms to A G Aᵀ for each entry of A.
_LONG, _LONG_PRODUCTS = 15, 4
# A dense column has more entries than this, and this many times the average.
_DENSE_LENGTH, _DENSE_RATIO = 30, 8
# The rest of an iteration costs about this much for each entry of A. Dense columns that cost less can stay.
_ITERATION_WORK = 30
# The condensed form needs more refinement, so it must promise this many times less work.
_CONDENSED_MARGIN = 3
# Up to this many unknowns, fill costs less than a second analysis.
_SMALL = 60
# A dense triangle of a higher order cannot be indexed.
_LONGEST_LINE = math.isqrt(2 * MOST_ENTRIES)


@dataclass
class Plan:
    """An analysed system. `kept` lists the columns that stay in it as unknowns."""

    assembly: Assembly
    kept: Indices
    symbolic: SymbolicAnalysis
    costly_work: float
    condensed: CondensedFactor | None = None
    nnz: int = 0

    @cached_property
    def factor(self) -> Factor:
        return (
            self.symbolic.factor() if self.condensed is None else self.condensed.using(self.symbolic.factor())
        )

    @property
    def work(self) -> float:
        return self.symbolic.work

    @property
    def factor_work(self) -> float:
        return self.symbolic.factor_work

    @property
    def solve_work(self) -> float:
        return self.symbolic.solve_work + 4 * self.nnz

    @property
    def is_costly(self) -> bool:
        """Whether the analysis of another candidate may repay its cost."""
        return self.work > self.costly_work * self.assembly.lower.nnz


def choose_plan(A: Sparse, H: Sparse | None, algebra: LinearAlgebra, convex: bool = True) -> Plan:
    """Analyse A G Aᵀ, or a system that keeps the dense columns and those of H out of that product.

    A candidate that is too large to analyse is passed over. MemoryError means that all of them are.
    """
    planner = _Planner(A, H, algebra, convex)
    in_hessian, dense, counts = planner.in_hessian, planner.dense, planner.counts
    kept = in_hessian if dense is None else in_hessian | dense
    planner.consider(kept)
    # A larger product is formed only if a bound on its cost leaves it a chance.
    if dense is not None and (dense & ~in_hessian).any() and _least_work(counts[~in_hessian]) < planner.work:
        planner.consider(in_hessian, wins_ties=True)
    if convex and planner.work > planner.costly_work * A.nnz:
        long = counts > _LONG
        if (extra := counts[long & ~kept]) @ extra > _LONG_PRODUCTS * A.nnz:
            planner.consider(in_hessian | long)
    if planner.best is None or planner.best.symbolic.tree.nonzeros > MOST_ENTRIES:
        # With these kept, the system has no more entries than A and H.
        planner.consider(in_hessian | (counts > 1))
    best = planner.chosen()
    indefinite = best.is_costly and not best.symbolic.definite
    if indefinite and _CONDENSED_MARGIN * planner.least_condensed_work() < best.work:
        planner.consider(in_hessian | (counts > 1), condensed=True)
    if planner.chosen().is_costly:
        planner.consider_dissection()
    return planner.chosen()


class _Planner:
    """Analyses candidates, and remembers the one of least work."""

    def __init__(self, A: Sparse, H: Sparse | None, algebra: LinearAlgebra, convex: bool) -> None:
        self.A, self.H, self.algebra, self.convex = A, H, algebra, convex
        self.costly_work = _COSTLY_QP if convex and H is not None else _COSTLY
        self.At, self.origin = A.transpose()
        self.counts = A.lengths()
        self.in_hessian = np.zeros(A.columns, bool) if H is None else H.longer_than(0)
        self.dense = _dense_columns(self.counts, A)
        self.best: Plan | None = None
        self._failure = MemoryError()

    @property
    def work(self) -> float:
        return math.inf if self.best is None else self.best.work

    def chosen(self) -> Plan:
        if self.best is None:
            raise self._failure
        self.best.nnz = self.A.nnz
        return self.best

    def least_condensed_work(self) -> float:
        return _least_work(self.At.lengths())

    def consider(self, columns: Mask, condensed: bool = False, wins_ties: bool = False) -> None:
        """Take the system that keeps these columns, if it fits and needs less work than the best so far."""
        try:
            plan = self.plan_keeping(columns, condensed)
        except MemoryError as error:
            # Its traceback would hold on to the candidate's arrays.
            self._failure = IndexLimit(*error.args) if isinstance(error, IndexLimit) else MemoryError()
            return
        work = plan.work * (_CONDENSED_MARGIN if condensed else 1)
        if work < self.work or (wins_ties and work == self.work):
            self.best = plan

    def consider_dissection(self) -> None:
        best = self.chosen()
        with suppress(MemoryError):
            plan = self.analyse(best.assembly, best.kept, best.condensed, True)
            self.best = plan if plan.work < best.work else best

    def plan_keeping(self, columns: Mask, condensed: bool = False) -> Plan:
        # The longest column of a product makes a dense triangle. Counting its entries would take minutes.
        if self.A.nnz > _LONGEST_LINE:
            lines = self.At.lengths() if condensed else self.counts[~columns]
            if lines.max(initial=0) > _LONGEST_LINE:
                raise IndexLimit("the Gram matrix")
        kept = marked(columns)
        assembly = Assembly(self.A, self.At, self.origin, self.H, kept)
        return self.analyse(
            assembly, kept, CondensedFactor(assembly.lower, self.A.rows) if condensed else None
        )

    def analyse(
        self, assembly: Assembly, kept: Indices, condensed: CondensedFactor | None, dissect: bool = False
    ) -> Plan:
        algebra, lower = self.algebra, assembly.lower
        if condensed is not None:
            return Plan(
                assembly,
                kept,
                SymbolicAnalysis(
                    condensed.schur,
                    kept.size,
                    nested_dissection(condensed.schur) if dissect else None,
                    algebra,
                ),
                self.costly_work,
                condensed,
            )
        order = nested_dissection(lower) if dissect else None
        # A convex system is quasi-definite, so any order will do.
        if not self.convex and (before_rows := self._before_rows()).any():
            small = lower.rows <= _SMALL
            first = np.arange(lower.rows)[::-1] if small else minimum_fill(lower) if order is None else order
            order = _rows_after_columns(first, self.A, kept, before_rows)
        return Plan(
            assembly,
            kept,
            SymbolicAnalysis(lower, self.A.rows if self.convex else None, order, algebra),
            self.costly_work,
        )

    def _before_rows(self) -> Mask:
        """The kept columns that must be eliminated before their rows."""
        in_rows = self.in_hessian & (self.counts > 0)
        return in_rows if self.dense is None else in_rows & ~self.dense


def _rows_after_columns(order: NDArray[np.integer], A: Sparse, kept: Indices, before_rows: Mask) -> Indices:
    """Delay each row until its `before_rows` columns are eliminated. Before that its pivot may be 0."""
    rank = np.argsort(order).astype(float)
    column_rank = np.full(A.columns, -1.0)
    column_rank[kept] = np.where(before_rows[kept], rank[A.rows :] + 0.5, -1.0)
    np.maximum.at(rank, A.indices, np.repeat(column_rank, np.diff(A.indptr)))
    return np.argsort(rank, kind="stable").astype(np.int32)


def _least_work(counts: Vector) -> float:
    """A lower bound on the work with columns this long in a product: the longest makes a dense block."""
    longest = largest(counts)
    return dense_block_work(longest) + dot(counts, counts) / 2


def _dense_columns(counts: Vector, A: Sparse) -> Mask | None:
    """Columns far longer than the average, if their blocks would outweigh the rest of an iteration."""
    usual = max(_DENSE_LENGTH, _DENSE_RATIO * A.nnz / max(A.columns, 1))
    if (
        largest(counts) <= usual
        or _least_work(counts[dense := A.longer_than(usual)]) < _ITERATION_WORK * A.nnz
    ):
        return None
    return dense
