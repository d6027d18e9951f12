from sparsebp.base.sparse cimport Sparse
from sparsebp.linalg.cholesky.supernodes cimport Supernodes

# Wider panels would not fit the cache, waste more above the diagonal, and leave threads less to share.
cdef enum:
    WIDEST = 120


cdef class Panels(Supernodes):
    # The updates of panel s begin at update_start[s]. Each has a source panel, and a first place in `rows`.
    cdef int *update_start, *update_source, *update_place
    # The first panel of the supernode that each was cut from.
    cdef int* head
    # The most columns of a panel, and the most rows with its diagonal block.
    cdef int widest, tallest

    cdef _cut(self, Supernodes whole)
    cdef _list_updates(self)
