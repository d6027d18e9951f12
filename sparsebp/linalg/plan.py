"""The choice of a system and an ordering, by predicted work."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from sparsebp.linalg.assembly import Assembly
from sparsebp.linalg.backends import Factor, Reordered
from sparsebp.linalg.condensed import Condensed
from sparsebp.linalg.core import Core
from sparsebp.linalg.fill import factor_size
from sparsebp.model.arrays import Indices, Mask, Vector
from sparsebp.model.sparse import Sparse

# CHOLMOD goes supernodal from this many flops for each nonzero of L.
_SUPERNODAL_DENSITY = 40
# Work is counted in flops of the simplicial factorization; these are rough rates beside it. A supernodal
# factor pays for each row, since CHOLMOD enters several OpenMP regions for each supernode, however small.
_SUPERNODAL_SPEEDUP = 25
_SUPERNODAL_WORK_PER_ROW = 2300
_WORK_PER_FACTOR_ENTRY = 28
# Another analysis is worth its cost from this much work for each entry of the matrix.
_HEAVY = 400
# Columns longer than this are tried outside a heavy product.
_LONG = 15
# The condensed form needs more refinement, so it must promise this many times less work.
_CONDENSED_MARGIN = 3
# Up to this many unknowns, fill costs less than a second analysis.
_SMALL = 60


@dataclass
class Plan:
    """An analysed system. `kept` lists the columns that stay in it as unknowns."""

    assembly: Assembly
    kept: Indices
    factor: Factor
    # Whether CHOLMOD gets a positive definite matrix.
    definite: bool
    nonzeros: float
    flops: float

    @cached_property
    def condensed(self) -> bool:
        return isinstance(self.factor, Condensed)

    @cached_property
    def supernodal(self) -> bool:
        least = max(_SUPERNODAL_DENSITY * self.nonzeros, _SUPERNODAL_WORK_PER_ROW * self.factor.order.size)
        return self.definite and self.flops >= least

    @property
    def work(self) -> float:
        """The cost of one factorization and its solves."""
        work = self.flops
        if self.supernodal:
            work = work / _SUPERNODAL_SPEEDUP + _SUPERNODAL_WORK_PER_ROW * self.factor.order.size
        return work + _WORK_PER_FACTOR_ENTRY * self.nonzeros

    @property
    def heavy(self) -> bool:
        return self.work > _HEAVY * self.assembly.lower.nnz


def choose_plan(A: Sparse, H: Sparse | None, core: Core, convex: bool = True) -> Plan:
    """Analyse A G Aᵀ, or a system that keeps the dense columns and those of H out of that product."""
    planner, work = _Planner(A, H, core, convex), attrgetter("work")
    curved, dense = planner.curved, planner.dense
    best = planner.keeping(curved | dense)
    # A larger product is formed only if a bound on its cost leaves it a chance.
    if (dense & ~curved).any() and _least_work(planner.counts[~curved]) < best.work:
        best = min(planner.keeping(curved), best, key=work)
    long = planner.counts > _LONG
    extra = planner.counts[long & ~curved & ~dense]
    if convex and best.work > _HEAVY * A.nnz and extra @ extra > 4 * A.nnz:
        best = min(best, planner.keeping(curved | long), key=work)
    if best.heavy and not best.definite and _CONDENSED_MARGIN * planner.least_condensed_work() < best.work:
        condensed = planner.keeping(curved | (planner.counts > 1), condensed=True)
        best = condensed if _CONDENSED_MARGIN * condensed.work < best.work else best
    if best.heavy and core.backend.can_dissect:
        best = min(best, planner.analyse(best.assembly, best.kept, best.condensed, "metis"), key=work)
    if best.definite and not best.supernodal:
        best.factor.keep_simplicial()
    return best


class _Planner:
    def __init__(self, A: Sparse, H: Sparse | None, core: Core, convex: bool) -> None:
        self.A, self.H, self.core, self.convex = A, H, core, convex
        self.At, self.origin = A.transpose()
        self.counts = (A.indptr[1:] - A.indptr[:-1]).astype(float)
        self.curved = np.zeros(A.columns, bool) if H is None else H.indptr[1:] > H.indptr[:-1]
        self.dense = _dense_columns(self.counts, A)

    def least_condensed_work(self) -> float:
        return _least_work(np.diff(self.At.indptr).astype(float))

    def keeping(self, columns: Mask, condensed: bool = False) -> Plan:
        kept = columns.nonzero()[0].astype(np.int32)
        return self.analyse(Assembly(self.A, self.At, self.origin, self.H, kept), kept, condensed)

    def analyse(self, assembly: Assembly, kept: Indices, condensed: bool, ordering: str = "amd") -> Plan:
        core, lower, definite = self.core, assembly.lower, condensed or (self.convex and not kept.size)
        factor: Factor
        if condensed:
            factor = Condensed(lower, self.A.rows, lambda schur: core.analyse(schur, True, ordering))
            lower = factor.schur
        elif self.H is not None and (leading := self.curved & ~self.dense & (self.counts > 0)).any():
            small = lower.rows <= _SMALL
            order = np.arange(lower.rows)[::-1] if small else core.analyse(lower, False, ordering).order
            order = _rows_after_columns(order, self.A, kept, leading)
            factor = Reordered(lower, order, lambda permuted: core.analyse(permuted, False, "natural"))
        else:
            factor = core.analyse(lower, definite, ordering)
        return Plan(assembly, kept, factor, definite, *factor_size(lower, factor.order))


def _rows_after_columns(order: NDArray[np.integer], A: Sparse, kept: Indices, leading: Mask) -> Indices:
    """Delay each row until its `leading` columns are eliminated. Before that its pivot may be 0."""
    rank = np.argsort(order).astype(float)
    column_rank = np.full(A.columns, -1.0)
    column_rank[kept] = np.where(leading[kept], rank[A.rows :] + 0.5, -1.0)
    np.maximum.at(rank, A.indices, np.repeat(column_rank, np.diff(A.indptr)))
    return np.argsort(rank, kind="stable").astype(np.int32)


def _least_work(counts: Vector) -> float:
    """A lower bound on the work with lines this long in a product: the longest makes a dense block."""
    longest = counts.max(initial=0)
    return longest**3 / (3 * _SUPERNODAL_SPEEDUP) + _WORK_PER_FACTOR_ENTRY * longest**2 / 2 + counts @ counts


def _dense_columns(counts: Vector, A: Sparse) -> Mask:
    """Columns far longer than the average, if their blocks would outweigh the rest of an iteration."""
    dense = counts > max(30, 8 * A.nnz / max(A.columns, 1))
    if _least_work(counts[dense]) < 100 * A.nnz:
        dense[:] = False
    return dense
