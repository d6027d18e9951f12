"""The multifrontal LDLᵀ of MUMPS (Amestoy, Duff, Koster and L'Excellent, 2001), spread over MPI ranks.

The matrix and the vectors stay on rank 0, and MUMPS is given our ordering.

    matrix            pivoting     the last dense block
    definite          none         ScaLAPACK's Cholesky, over all ranks
    quasi-definite    none         split by MUMPS, since ScaLAPACK would not count its negative pivots
    any other         threshold    the same

The numbers of the controls (ICNTL, CNTL) and of the errors (INFOG) are those of the users' guide of 5.5.1.
"""

import functools
import weakref

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.cholesky.costs import divide
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.cholesky.limits import FactorFailure, FactorTooLarge
from sparsebp.linalg.cholesky.memory import BLAS_BUFFER, dense_trial_matrix
from sparsebp.linalg.cholesky.mumps_ranks import ANALYSE, FACTORIZE, SOLVE, Ranks, ranks

# SYM. Without ScaLAPACK, the first takes pivots of either sign too.
_UNPIVOTED, _PIVOTED = 1, 2
# ICNTL, CNTL and INFOG.
_ORDERING, _SCALING, _NO_SCALAPACK, _EXTRA_WORKSPACE, _ANALYSIS = 7, 8, 13, 14, 28
_THRESHOLD = 1
_ERROR, _DETAIL, _NEGATIVE_PIVOTS, _MEGABYTES_OF_A_RANK, _MEGABYTES = 1, 2, 12, 16, 17
# Values of ICNTL.
_GIVEN_ORDER, _ON_RANK_0, _UNSCALED, _EQUILIBRATED = 1, 1, 0, 7
# Values of INFOG(1): a workspace or a message buffer is too small; an allocation failed; a pivot is 0,
# or is not positive in ScaLAPACK's block.
_SMALL_WORKSPACE, _NO_MEMORY, _BAD_PIVOT = (-8, -9, -11, -14, -17, -20), (-5, -7, -13), (-10, -40)
# The workspace beyond MUMPS's estimate, in per cent, is doubled after each shortage, within this range.
# Delayed pivots can make a small sparse factor dense, so the end is far off.
_LEAST_EXTRA, _MOST_EXTRA = 20, 100_000
# A pivot is delayed if it is below this share of its column. MUMPS's default, 0.01, would delay most of
# those of a barrier method, and refinement makes up for the lower one.
_LEAST_PIVOT = 1e-8
# Columns of over these shares of the longest are tried as the last block, whose zeros may raise its flops by
# the factor. One of a lower order than the last takes too little memory to matter.
_LONG_SHARES, _MOST_PADDING, _LEAST_BLOCK = (1 / 2, 1 / 4, 1 / 8, 1 / 16), 1.5, 500


class MumpsFactor:
    """The matrix has `positive` positive pivots in any order; None if that is not known.

    The last `block` unknowns of the order become one dense front, by zeros that join the first of them to
    every unknown. Joined only to the block, it would not absorb the fronts below, and MUMPS would cut it.
    """

    def __init__(
        self,
        lower: Sparse,
        order: Indices,
        positive: int | None,
        threads: int,
        team: Ranks | None = None,
        block: int = 0,
    ) -> None:
        self._lower, self.order, self._threads, self._ranks = lower, order, threads, team or ranks()
        self._key = self._ranks.create(_PIVOTED if positive is None else _UNPIVOTED)
        weakref.finalize(self, self._ranks.release, self._key).atexit = False
        self._mumps = mumps = self._ranks.instances[self._key]
        mumps.set_icntl(_ORDERING, _GIVEN_ORDER)
        mumps.set_icntl(_ANALYSIS, _ON_RANK_0)
        mumps.set_icntl(_NO_SCALAPACK, int(positive != lower.rows))
        # A scaling changes only the choice of pivots.
        mumps.set_icntl(_SCALING, _EQUILIBRATED if positive is None else _UNSCALED)
        mumps.set_cntl(_THRESHOLD, _LEAST_PIVOT if positive is None else 0.0)
        # MUMPS counts from 1, and keeps pointers to these arrays.
        self._places = np.empty(lower.rows, np.int32)
        self._places[order] = np.arange(1, lower.rows + 1)
        mumps.id.perm_in = mumps.cast_array(self._places)
        mumps.set_shape(lower.rows)
        rows, columns = lower.indices[: lower.nnz], lower.entry_columns()
        self._zeros = np.zeros(lower.rows if block else 0)
        if block:
            rows = np.append(rows, order)
            columns = np.append(columns, np.full(lower.rows, order[-block]))
        mumps.set_centralized_assembled_rows_cols(*(np.add(k, 1, dtype=np.int32) for k in (rows, columns)))
        self._require(self._run(ANALYSE))

    def factorize(self) -> bool:
        values = self._lower.data[: self._lower.nnz]
        # MUMPS would count a pivot that is NaN as positive.
        if not np.isfinite(values).all():
            return False
        self._values = np.append(values, self._zeros) if self._zeros.size else values
        self._mumps.set_centralized_assembled_values(self._values)
        while (error := self._run(FACTORIZE, self._threads)) in _SMALL_WORKSPACE:
            self._enlarge_workspace(error)
        if error in _BAD_PIVOT:
            return False
        self._require(error)
        return True

    def positive_pivots(self) -> int:
        return self._lower.rows - self._mumps.get_infog(_NEGATIVE_PIVOTS)

    def solve(self, rhs: Vector) -> Vector:
        while True:
            self._mumps.set_rhs(solution := np.array(rhs, float))
            if (error := self._run(SOLVE)) not in _SMALL_WORKSPACE:
                self._require(error)
                return solution
            # A solve works in what the factorization has allocated.
            self._enlarge_workspace(error)
            self.factorize()

    def _run(self, job: int, threads: int = 1) -> int:
        self._ranks.call(job, self._key, threads=threads)
        return self._mumps.get_infog(_ERROR)

    def _enlarge_workspace(self, error: int) -> None:
        extra = max(2 * self._mumps.get_icntl(_EXTRA_WORKSPACE), _LEAST_EXTRA)
        if extra > _MOST_EXTRA:
            raise FactorFailure(
                f"MUMPS's workspace is still too small at {extra // 200} times its estimate (error {error})"
            )
        self._mumps.set_icntl(_EXTRA_WORKSPACE, extra)

    def _require(self, error: int) -> None:
        """Raise unless the last job succeeded. A positive code is only a warning."""
        info = self._mumps.get_infog
        if error in _NO_MEMORY:
            total, most = info(_MEGABYTES), info(_MEGABYTES_OF_A_RANK)
            need = f", which expects to need {total} MB, and up to {most} MB on a rank" if total > 0 else ""
            raise FactorTooLarge(
                f"out of memory in MUMPS{need} (error {error}); "
                "use more machines, or raise the limit (ulimit -v)"
            )
        if error < 0:
            raise FactorFailure(
                f"MUMPS failed with INFOG(1) = {error} and INFOG(2) = {info(_DETAIL)}, "
                "which its users' guide explains"
            )


def with_dense_end(tree: EliminationTree) -> tuple[Indices, int]:
    """The order with its long columns last, and their number, if they nearly form a dense block.

    Only the last block is spread evenly. Each front below it lies mostly on one rank, and may be as large.
    """
    order, block, longest = tree.order, 0, tree.counts.max(initial=0)
    for share in _LONG_SHARES if longest > _LEAST_BLOCK else ():
        marks, _, trailing = divide(tree, True, share * longest)
        if trailing.columns**3 / 3 > _MOST_PADDING * trailing.flops:
            break
        order, block = np.append(tree.order[~marks], tree.order[marks]), int(trailing.columns)
    return order, block


@functools.cache
def claim_mumps_blas_buffer() -> None:
    """Test for the memory that MUMPS's BLAS needs on this rank, and map it now. See `memory.py`."""
    dense = dense_trial_matrix()
    trial = MumpsFactor(dense, np.arange(dense.rows, dtype=np.int32), dense.rows, 1, ranks().alone())
    np.empty(BLAS_BUFFER, np.uint8)
    trial.factorize()
