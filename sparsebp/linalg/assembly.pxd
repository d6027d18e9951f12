cimport cython

from sparsebp.base.sparse cimport Sparse
from sparsebp.linalg.dense_rows cimport DenseRows


@cython.final
cdef class Assembly:
    cdef readonly Sparse lower
    cdef readonly int size
    # The terms a_ij a_kj in the lower triangle of A_E G A_Eᵀ.
    cdef readonly double products
    cdef Sparse A, At, H
    cdef list held
    cdef object d_held
    cdef const int *origin, *kept
    cdef int *place  # a kept column's row in the reduced matrix, or -1
    cdef const double *d, *g
    cdef double *work, *value, *diagonal, *pivot_scale
    # For each kept column: the sum of its |H_ij|, and its H_jj.
    cdef double *h_norm, *h_diagonal
    # The `listed` columns in `sequence`, and the places of their terms. By entry of a kept column, its place.
    cdef Py_ssize_t listed
    cdef int *sequence, *target, *kept_place

    cdef DenseRows dense

    cdef _walk(self, int* next_place, int* target)
    cpdef fill(self, diagonal, inverse)
    cpdef load_hessian(self)
    cpdef find_pivot_scales(self, double kept_share, bint convex, double least)
    cpdef shift(self, double delta, double share, double empty_scale)
    cdef void _sum_products(self) noexcept
    cdef _multiply(self)
    cdef void _collect(self, int column) noexcept
