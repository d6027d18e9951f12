# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The sizes of the subtrees of an elimination tree."""

from sparsebp.base.pointers cimport filled_integers, integers, start_numpy

start_numpy()


def subtree_sizes(parents):
    """Each node comes before its parent, and a root's parent is the number of nodes."""
    cdef int n = len(parents), j
    cdef const int* parent = integers(parents, n)
    cdef int* size
    sizes = filled_integers(n + 1, 1, &size)
    for j in range(n):
        size[parent[j]] += size[j]
    return sizes[:n]
