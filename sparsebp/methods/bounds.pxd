cdef class Bounds:
    cdef readonly object column, sign, level, free
    cdef readonly Py_ssize_t size, columns
    cdef const Py_ssize_t[::1] _column
    cdef const double[::1] _sign, _level
