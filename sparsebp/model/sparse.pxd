cdef class Sparse:
    cdef readonly int rows, columns, nnz
    cdef readonly object indptr, indices, data
    # Typed views of the three arrays, for other kernels.
    cdef const int[::1] start
    cdef const int[::1] index
    cdef const double[::1] value
    cdef object _entry_columns
    cpdef entry_columns(self)
