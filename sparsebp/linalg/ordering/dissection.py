"""Nested dissection by METIS (Karypis and Kumar, 1998)."""

import numpy as np
from scipy.sparse import csc_array, tril

from sparsebp.base.arrays import Indices
from sparsebp.base.sparse import Sparse


def nested_dissection(lower: Sparse) -> Indices:
    import pymetis

    if lower.rows == 0:
        return np.zeros(0, np.int32)
    pattern = (np.ones(lower.nnz, bool), lower.indices, lower.indptr)
    below = tril(csc_array(pattern, shape=(lower.rows, lower.rows)), -1, "csc")
    graph, kind = below + below.T, pymetis.zero_copy_dtype()
    order, _ = pymetis.nested_dissection(
        pymetis.CSRAdjacency(graph.indptr.astype(kind), graph.indices.astype(kind))
    )
    return np.asarray(order, np.int32)
