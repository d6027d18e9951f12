from sparsebp.base.sparse cimport Sparse
from sparsebp.linalg.cholesky.supernodes cimport Supernodes

# The loops of `leading_ldl.pyx` are unrolled for each width up to this.
cdef enum:
    WIDEST = 4


cdef class LeadingPattern:
    cdef readonly Sparse schur
    cdef readonly Supernodes nodes
    cdef readonly object order
    cdef readonly int parts
    cdef Sparse lower
    cdef list held
    cdef int* unknown
    # The blocks of L, each stored by rows, and after them one Schur complement for each part.
    cdef double* value
    # The place among these values of each entry of `lower`, and of each entry of each supernode's update.
    cdef int *entry_place, *update_place
    # Each part's first supernode, and where its share of `update_place` begins.
    cdef int* part_start
    cdef Py_ssize_t* part_update

    cdef _arrange(self, tree, const unsigned char* trailing, int* parent)
    cdef _find_schur(self, const int* start, const int* index, const int* row_start, const int* node, const int* place, Py_ssize_t most)
    cdef _list_places(self, const int* rank, const int* row_start, const int* node, const int* place)
