"""The choice of a system and an ordering, by the predicted work of `symbolic.py`.

A candidate is a set of columns that are kept as unknowns, while the others are eliminated into A G Aᵀ. All
candidates keep the columns that H touches.

    Gram          keeps the dense columns too, or none
    augmented     keeps all but the shortest columns, and so leaves the choice to the ordering
    condensed     eliminates the rows first; for a nonconvex system, or where CHOLMOD does all the work

The one that the shape of A favours is analysed first. Each further analysis, nested dissection included, is
made only if the work so far is large beside its cost. The thresholds were chosen by trial.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sparsebp.base.arrays import Indices, Mask, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.vectors import dot, largest, marked
from sparsebp.linalg.assembly import Assembly
from sparsebp.linalg.capacity import require_capacity
from sparsebp.linalg.cholesky.costs import dense_block_work
from sparsebp.linalg.cholesky.factor import Factor
from sparsebp.linalg.cholesky.limits import MOST_ENTRIES, IndexLimit
from sparsebp.linalg.cholesky.memory import keep_freed_memory
from sparsebp.linalg.condensed import CondensedFactor
from sparsebp.linalg.elimination import Elimination
from sparsebp.linalg.ordering import has_metis, minimum_fill, nested_dissection
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.symbolic import SymbolicAnalysis

# Another analysis is worth its cost from this much work for each entry of its matrix.
# A convex QP has fewer iterations to pay it back in.
_COSTLY, _COSTLY_QP = 120, 240
# The augmented system eliminates columns of up to this length, as any ordering would.
_SHORT = 3
# It comes first if its columns are fewer than this many for each row, and if eliminating them would take
# this many products: in all, and for each entry of A.
_TALL, _MANY_PRODUCTS, _PRODUCTS_PER_ENTRY = 1.3, 30_000, 2
# It may eliminate a row before its columns, and then needs more refinement. So it must save this factor.
_AUGMENTED_MARGIN = 1.2
# The paper's methods leave their own Gram matrix only for a system that saves this factor.
_GRAM_MARGIN = 4
# The same for the condensed form, which eliminates every row first.
_CONDENSED_MARGIN = 3
# A dense column has more entries than this, and this many times the average.
_DENSE_LENGTH, _DENSE_RATIO = 30, 8
# In the units of `cholesky/costs.pyx`: a product a_ij a_kj; and for each entry of A, what a solve costs
# beside the factor, and what the rest of an iteration does. Dense columns that cost less than that can stay.
_PRODUCT_WORK, _SOLVE_WORK, _ITERATION_WORK = 0.8, 4, 30
# A product with A is shared among threads only if each gets this many entries.
_ENTRIES_PER_THREAD = 20_000
# Nested dissection has never divided the entries of a factor by more than this, nor its flops by more than
# the square.
_MOST_DISSECTION_GAIN = 4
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
    threads: int
    condensed: CondensedFactor | None = None
    # Above 1 for the less stable systems, by the factor that they must save.
    margin: float = 1.0

    @cached_property
    def factor(self) -> Factor:
        factor = self.symbolic.factor()
        return factor if self.condensed is None else self.condensed.using(factor)

    @cached_property
    def elimination(self) -> Elimination:
        self.assembly.list_places()
        return self.assembly.elimination(self.threads)

    @property
    def work(self) -> float:
        """The predicted cost of an iteration, times the margin."""
        return self.margin * (self.symbolic.work + _PRODUCT_WORK * self.assembly.products)

    def solves_per_factorization(self, A: Sparse) -> float:
        factor_work = self.symbolic.factor_work + _PRODUCT_WORK * self.assembly.products
        return factor_work / (self.symbolic.solve_work + _SOLVE_WORK * A.nnz)


def choose_plan(A: Sparse, H: Sparse | None, algebra: LinearAlgebra, convex: bool = True) -> Plan:
    """A candidate that is too large to analyse is passed over. MemoryError means that all of them are."""
    keep_freed_memory()
    planner = _Planner(A, H, algebra, convex)
    # CHOLMOD has no supernodes for an augmented system.
    in_cholmod = algebra.factor == "cholmod"
    long = planner.long_columns() if convex else None
    margin = _AUGMENTED_MARGIN
    if algebra.prefers_cholmod and convex and H is None:
        return _plan_for_cholmod(planner, long)
    if long is not None and not in_cholmod and planner.favours_augmented(long):
        planner.consider(long, margin)
        if planner.best is not None:
            # Its ordering was free to choose what any other system would.
            planner.require_hope()
        if planner.repays(min(planner.products(planner.in_hessian_or_dense), A.rows**2 / 2)):
            planner.consider_gram()
    else:
        planner.consider_gram()
        if long is not None and planner.repays(A.nnz):
            planner.consider(long, margin)
    if planner.best is None or planner.best.symbolic.tree.nonzeros > MOST_ENTRIES:
        # With these kept, the system has no more entries than A and H.
        planner.consider(planner.counts > 1)
    if in_cholmod or not convex:
        planner.consider_condensed()
    planner.consider_dissection()
    if algebra.prefers_cholmod and not planner.chosen().symbolic.undivided:
        algebra.explain("our own LDL' takes part in a system with a Hessian, which is indefinite")
    return planner.chosen()


def _plan_for_cholmod(planner: "_Planner", long: Mask | None) -> Plan:
    """The Gram matrix itself, unless another system costs several times less."""
    A, algebra = planner.A, planner.algebra
    margin, least = _GRAM_MARGIN, _least_work(planner.counts)
    others = [columns for columns in (planner.dense, long) if columns is not None]
    # A Gram matrix that may be huge is formed only once the others have shown that it has a chance.
    affordable = least < _GRAM_MARGIN * _COSTLY * A.nnz
    if affordable:
        planner.consider(planner.in_hessian)
    for columns in others:
        if planner.repays(margin * A.nnz):
            planner.consider(columns, margin)
    if not affordable and least < planner.work:
        planner.consider(planner.in_hessian)
    if planner.best is None or planner.best.symbolic.tree.nonzeros > MOST_ENTRIES:
        planner.consider(planner.counts > 1, margin)
    planner.consider_dissection()
    if not planner.chosen().symbolic.definite:
        code = "CHOLMOD" if planner.chosen().symbolic.undivided else "our own LDL'"
        algebra.explain(
            f"{code} takes a system with the long columns as unknowns, since the Gram matrix would cost "
            f"over {margin:g} times as much"
        )
    return planner.chosen()


class _Planner:
    """Analyses candidates, and remembers the one of least work."""

    def __init__(self, A: Sparse, H: Sparse | None, algebra: LinearAlgebra, convex: bool) -> None:
        self.A, self.H, self.algebra, self.convex = A, H, algebra, convex
        self._costly = _COSTLY_QP if convex and H is not None else _COSTLY
        self.At, self.origin = A.transpose()
        self.counts = A.lengths()
        self.in_hessian = np.zeros(A.columns, bool) if H is None else H.longer_than(0)
        self.dense = _dense_columns(self.counts, A)
        self.in_hessian_or_dense = self.in_hessian if self.dense is None else self.in_hessian | self.dense
        self.best: Plan | None = None
        self._failure = MemoryError()

    @property
    def work(self) -> float:
        return math.inf if self.best is None else self.best.work

    def chosen(self) -> Plan:
        if self.best is None:
            raise self._failure
        return self.best

    def repays(self, entries: float) -> bool:
        """Whether the analysis of a matrix with so many entries may save more than it costs."""
        return self.work > self._costly * entries

    def products(self, kept: Mask) -> float:
        lengths = self.counts[~kept]
        return dot(lengths, lengths) / 2

    def long_columns(self) -> Mask | None:
        """Those that the augmented system keeps. None if it would differ too little from the Gram system."""
        if dot(self.counts, self.counts) / 2 < _MANY_PRODUCTS:
            return None
        long = self.A.longer_than(_SHORT)
        return long if self.products(self.in_hessian_or_dense | ~long) > self.A.nnz / 2 else None

    def favours_augmented(self, long: Mask) -> bool:
        """With few columns and many rows, A G Aᵀ is large and has a low rank beside its diagonal."""
        tall = np.count_nonzero(self.counts > 2) < _TALL * self.A.rows
        return (
            bool(tall) and self.products(self.in_hessian_or_dense | ~long) > _PRODUCTS_PER_ENTRY * self.A.nnz
        )

    def consider_gram(self) -> None:
        self.consider(self.in_hessian_or_dense)
        if self.dense is None or not (self.dense & ~self.in_hessian).any():
            return
        # A larger product is formed only if a bound on its cost leaves it a chance.
        if _least_work(self.counts[~self.in_hessian]) < self.work and self.repays(self.A.nnz):
            self.consider(self.in_hessian)

    def consider_condensed(self) -> None:
        best = self.chosen()
        worthwhile = not best.symbolic.definite and self.repays(best.assembly.lower.nnz)
        if worthwhile and _CONDENSED_MARGIN * _least_work(self.At.lengths()) < best.work:
            self.consider(self.counts > 1, _CONDENSED_MARGIN, condensed=True)

    def consider(self, columns: Mask, margin: float = 1.0, condensed: bool = False) -> None:
        """Take the system that keeps these columns, if it fits and needs less work than the best so far."""
        try:
            assembly, kept = self._assemble(columns | self.in_hessian, condensed)
            schur = CondensedFactor(assembly.lower, self.A.rows) if condensed else None
            symbolic = self._analyse(assembly, kept, schur, False)
            threads = self.algebra.threads_for(self.A.nnz / _ENTRIES_PER_THREAD)
            self._offer(Plan(assembly, kept, symbolic, threads, schur, margin))
        except MemoryError as error:
            # Its traceback would hold on to the candidate's arrays.
            self._failure = IndexLimit(*error.args) if isinstance(error, IndexLimit) else MemoryError()

    def consider_dissection(self) -> None:
        """The last of the candidates. Raises if the best of them all cannot be factored."""
        best = self.chosen()
        self.require_hope()
        if has_metis() and self.repays(best.assembly.lower.nnz):
            with suppress(MemoryError):
                symbolic = self._analyse(best.assembly, best.kept, best.condensed, True)
                self._offer(replace(best, symbolic=symbolic))
        require_capacity(
            self.chosen().symbolic.tree.nonzeros, self.chosen().symbolic.tree.flops, self.algebra
        )

    def require_hope(self) -> None:
        tree, gain = self.chosen().symbolic.tree, _MOST_DISSECTION_GAIN
        require_capacity(tree.nonzeros / gain, tree.flops / gain**2, self.algebra, at_least=True)

    def _offer(self, plan: Plan) -> None:
        if self.best is None or plan.work < self.best.work:
            self.best = plan

    def _assemble(self, columns: Mask, condensed: bool) -> tuple[Assembly, Indices]:
        # The longest column of a product makes a dense triangle. Counting its entries would take minutes.
        if self.A.nnz > _LONGEST_LINE:
            lines = self.At.lengths() if condensed else self.counts[~columns]
            if lines.max(initial=0) > _LONGEST_LINE:
                raise IndexLimit("the Gram matrix")
        kept = marked(columns)
        return Assembly(self.A, self.At, self.origin, self.H, kept), kept

    def _analyse(
        self, assembly: Assembly, kept: Indices, condensed: CondensedFactor | None, dissect: bool
    ) -> SymbolicAnalysis:
        lower = assembly.lower if condensed is None else condensed.schur
        order = nested_dissection(lower, self.algebra.check_time) if dissect else None
        if condensed is not None:
            return SymbolicAnalysis(lower, kept.size, order, self.algebra)
        # A convex system is quasi-definite, so any order will do.
        if not self.convex and (before_rows := self._before_rows()).any():
            if order is None:
                small = lower.rows <= _SMALL
                order = (
                    np.arange(lower.rows, dtype=np.int32)[::-1]
                    if small
                    else minimum_fill(lower, None, self.algebra.check_time)
                )
            order = _rows_after_columns(order, self.A, kept, before_rows)
        positive = self.A.rows if self.convex else None
        return SymbolicAnalysis(lower, positive, order, self.algebra, self.algebra.prefers_cholmod)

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
