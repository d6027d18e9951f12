# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The size of a Cholesky factor under an ordering, which neither binding of CHOLMOD reports."""

import numpy as np

from sparsebp.model.sparse cimport Sparse


def factor_size(Sparse lower, const int[::1] order):
    """The nonzeros of L, and the flops of factoring: the sum of its squared column counts.

    Liu's elimination tree, then the column counts of Gilbert, Ng and Peyton (1994), in near-linear time.
    """
    cdef int n = lower.rows, i, j, p
    cdef int[::1] rank = np.empty(n, np.int32)
    for i in range(n):
        rank[order[i]] = i
    # The permuted upper triangle: column j lists the earlier neighbours of j.
    indptr = np.zeros(n + 2, np.int32)
    cdef int[::1] start = indptr, index = np.empty(lower.nnz, np.int32)
    for j in range(n):
        for p in range(lower.start[j], lower.start[j + 1]):
            start[max(rank[j], rank[lower.index[p]]) + 2] += 1
    for j in range(n):
        start[j + 2] += start[j + 1]
    for j in range(n):
        for p in range(lower.start[j], lower.start[j + 1]):
            i = max(rank[j], rank[lower.index[p]])
            index[start[i + 1]] = min(rank[j], rank[lower.index[p]])
            start[i + 1] += 1
    parent = _tree(n, start, index)
    counts = _column_counts(n, start, index, parent).astype(float)
    return float(counts.sum()), float(counts @ counts)


cdef int[::1] _tree(int n, int[::1] start, int[::1] index):
    """Each column's parent; n for a root."""
    cdef int[::1] parent = np.full(n, n, np.int32), top = np.full(n, n, np.int32)
    cdef int j, p, node, above
    for j in range(n):
        for p in range(start[j], start[j + 1]):
            node = index[p]
            while node < j:
                above, top[node] = top[node], j
                if above == n:
                    parent[node] = j
                node = above
    return parent


cdef _column_counts(int n, int[::1] start, int[::1] index, int[::1] parent):
    """Row i of L is the union of the tree's paths from the entries of row i up to i.

    Each entry adds 1 at its node, and takes 1 back where its path meets that of the entry before it in
    postorder. Sums over subtrees then count the rows that pass through each node.
    """
    cdef int i, j, k, p, node
    # Postorder from subtree sizes: a parent always comes after its children.
    cdef int[::1] size = np.ones(n + 1, np.int32), end = np.empty(n + 1, np.int32)
    cdef int[::1] post = np.empty(n, np.int32)
    for j in range(n):
        size[parent[j]] += size[j]
    end[n] = n
    for j in range(n - 1, -1, -1):
        end[j] = end[parent[j]] - 1
        post[end[j]] = j
        end[parent[j]] -= size[j]
    cdef Sparse later = Sparse(n, start[: n + 1], index, np.empty(index.shape[0])).transpose()[0]
    counts = np.zeros(n + 1, np.int64)
    cdef long long[::1] weight = counts
    cdef int[::1] previous = np.full(n, -1, np.int32), link = np.arange(n + 1, dtype=np.int32)
    for k in range(n):
        j = post[k]
        for p in range(later.start[j], later.start[j + 1]):
            i = later.index[p]
            weight[j] += 1
            node, previous[i] = previous[i], j
            if node >= 0:
                while link[node] != node:
                    link[node] = link[link[node]]
                    node = link[node]
                weight[node] -= 1
        link[j] = parent[j]
        weight[parent[j]] -= 1
    for j in range(n):
        weight[parent[j]] += weight[j]
    return counts[:n]
