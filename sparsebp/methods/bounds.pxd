cdef class Bounds:
    cdef readonly object column, sign, level, free
    cdef readonly Py_ssize_t size, columns
    cdef Py_ssize_t free_size
    cdef int* _column
    cdef int* _free
    cdef double* _sign
    cdef double* _level
