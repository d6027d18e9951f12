cimport cython

from sparsebp.base.sparse cimport Sparse


@cython.final
cdef class DenseRows:
    cdef Sparse A
    cdef int count, width
    # Each row's place among the dense ones, or -1; those rows; and each column's place in the block, or -1.
    cdef int *place, *rows, *column_place
    # For each column, the positions in A of its entries in the other rows.
    cdef int *other_start, *other
    cdef double* product
    cdef object held, block, products

    cdef multiply(self, const double* g)
    cdef void add_row(self, int i, Sparse At, const int* origin, const double* g, double* work) noexcept


cdef DenseRows dense_rows(Sparse A, Sparse At, const int* kept_place, double products)
