"""The memory of the BLAS and of the allocator. Under a cap, OpenBLAS hangs if its buffers do not fit."""

import functools
import sys
from contextlib import suppress

import numpy as np

from sparsebp.base.sparse import Sparse
from sparsebp.base.threads import in_turn
from sparsebp.linalg.cholesky.backends import Backend

# OpenBLAS maps 128 MB for each thread.
BLAS_BUFFER = 136 * 2**20
# The order of a dense matrix that is large enough to make the BLAS start its threads.
_TRIAL_ORDER = 300
# Just under the largest block that glibc will keep.
_KEPT_BLOCK = 31 * 2**20


def memory_is_capped() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    caps = resource.RLIMIT_AS, resource.RLIMIT_DATA
    return any(resource.getrlimit(cap)[0] != resource.RLIM_INFINITY for cap in caps)


@functools.cache
def keep_freed_memory() -> None:
    """Have glibc keep an iteration's freed vectors for the next one, which would else fault on every page.

    It keeps blocks of up to the size of the largest that it has seen freed, so one is freed here, untouched.
    """
    with suppress(MemoryError):
        np.empty(_KEPT_BLOCK, np.uint8)


def dense_trial_matrix() -> Sparse:
    """The lower triangle of a definite matrix whose factor needs the BLAS's buffers."""
    columns, rows = np.triu_indices(_TRIAL_ORDER)
    starts = np.searchsorted(columns, np.arange(_TRIAL_ORDER + 1)).astype(np.int32)
    return Sparse(_TRIAL_ORDER, starts, rows.astype(np.int32), 1.0 + (rows == columns))


@functools.cache
def claim_blas_buffers(backend: Backend, threads: int) -> None:
    """Test for the memory that CHOLMOD's BLAS needs, and map it now."""
    dense = backend(dense_trial_matrix(), True, True)
    np.empty(threads * BLAS_BUFFER, np.uint8)
    in_turn(threads, dense.factorize)
