"""The choice of a system and an ordering, by predicted work."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sparsebp.linalg.assembly import Assembly
from sparsebp.linalg.backends import Factor, Reordered
from sparsebp.linalg.core import Core
from sparsebp.linalg.fill import factor_size
from sparsebp.model.arrays import Indices, Mask, Vector
from sparsebp.model.sparse import Sparse

# CHOLMOD goes supernodal from this many flops for each nonzero of L.
_SUPERNODAL_DENSITY = 40
# Work is counted in flops of the simplicial factorization; these are the measured rates beside it.
_SUPERNODAL_SPEEDUP = 12
_WORK_PER_FACTOR_ENTRY = 30
# METIS costs about as much for each matrix entry as this much work in each of thirty iterations.
_DISSECTION_WORK = 400
# Up to this many unknowns, fill costs less than a second analysis.
_SMALL = 60


@dataclass
class Plan:
    """An analysed system. `kept` lists the columns that stay in it as unknowns."""

    assembly: Assembly
    kept: Indices
    factor: Factor
    definite: bool
    nonzeros: float
    flops: float

    @property
    def supernodal(self) -> bool:
        return self.definite and self.flops >= _SUPERNODAL_DENSITY * self.nonzeros

    @property
    def work(self) -> float:
        """The cost of one factorization and its solves."""
        speedup = _SUPERNODAL_SPEEDUP if self.supernodal else 1
        return self.flops / speedup + _WORK_PER_FACTOR_ENTRY * self.nonzeros


def choose_plan(A: Sparse, H: Sparse | None, core: Core, convex: bool = True) -> Plan:
    """Analyse A G Aᵀ, or a system that keeps the dense columns and those of H out of that product."""
    At, origin = A.transpose()
    counts = (A.indptr[1:] - A.indptr[:-1]).astype(float)
    curved = np.zeros(A.columns, bool) if H is None else H.indptr[1:] > H.indptr[:-1]
    dense = _dense_columns(counts, A)
    leading = curved & ~dense & (counts > 0)
    counts[curved] = 0

    def analyse(assembly: Assembly, kept: Indices, ordering: str = "amd") -> Plan:
        lower, definite = assembly.lower, convex and not kept.size
        if not leading.any():
            factor = core.analyse(lower, definite, ordering)
        else:
            small = lower.rows <= _SMALL
            order = np.arange(lower.rows)[::-1] if small else core.analyse(lower, False, ordering).order
            order = _rows_after_columns(order, A, kept, leading)
            factor = Reordered(lower, order, lambda permuted: core.analyse(permuted, False, "natural"))
        return Plan(assembly, kept, factor, definite, *factor_size(lower, factor.order))

    def keeping(mask: Mask) -> Plan:
        kept = mask.nonzero()[0].astype(np.int32)
        return analyse(Assembly(A, At, origin, H, kept), kept)

    best = keeping(curved | dense)
    # The full product is formed only if a bound on its cost leaves it a chance.
    if (dense & ~curved).any() and _least_work(counts) < best.work:
        best = min(keeping(curved), best, key=lambda plan: plan.work)
    if core.backend.can_dissect and best.work > _DISSECTION_WORK * best.assembly.lower.nnz:
        best = min(best, analyse(best.assembly, best.kept, "metis"), key=lambda plan: plan.work)
    return best


def _rows_after_columns(order: NDArray[np.integer], A: Sparse, kept: Indices, leading: Mask) -> Indices:
    """Delay each row until its `leading` columns are eliminated. Before that its pivot may be 0."""
    rank = np.argsort(order).astype(float)
    column_rank = np.full(A.columns, -1.0)
    column_rank[kept] = np.where(leading[kept], rank[A.rows :] + 0.5, -1.0)
    np.maximum.at(rank, A.indices, np.repeat(column_rank, np.diff(A.indptr)))
    return np.argsort(rank, kind="stable").astype(np.int32)


def _least_work(counts: Vector) -> float:
    """A lower bound on the work with all columns in the product: the longest makes a dense block."""
    longest = counts.max(initial=0)
    return longest**3 / (3 * _SUPERNODAL_SPEEDUP) + _WORK_PER_FACTOR_ENTRY * longest**2 / 2 + counts @ counts


def _dense_columns(counts: Vector, A: Sparse) -> Mask:
    """Columns far longer than the average, if their blocks would outweigh the rest of an iteration."""
    dense = counts > max(30, 8 * A.nnz / max(A.columns, 1))
    if _least_work(counts[dense]) < 100 * A.nnz:
        dense[:] = False
    return dense
