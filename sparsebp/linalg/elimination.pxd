cimport cython

from sparsebp.base.sliced cimport Sliced
from sparsebp.base.sparse cimport Sparse


@cython.final
cdef class Elimination:
    cdef Sparse A, H
    cdef object held, d_held
    cdef int size, threads
    cdef const int* kept
    cdef const double* d
    # G on the eliminated columns and 0 on the others, and scratch space of the same length.
    cdef double *g, *work
    # The products with A_E, A_K, their transposes, and H.
    cdef Sliced eliminated_rows, kept_rows, eliminated_columns, kept_columns, hessian

    cpdef load_values(self)
    cpdef load_diagonal(self, d)
    cpdef reduce(self, f_, rows)
    cpdef expand(self, f_, solution)
    cpdef tuple residual(self, f_, rows, step, multipliers, double delta)
