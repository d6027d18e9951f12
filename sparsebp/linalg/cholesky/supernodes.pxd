cdef class Supernodes:
    cdef readonly int count
    # The order of the matrix, and how many of its columns the supernodes cover.
    cdef int size, columns
    # Supernode s has the columns from first[s], and below them the rows from rows[row_start[s]], which ascend.
    cdef int *first, *row_start, *rows
    # The supernode of each covered column.
    cdef int* owner
    # Its dense block, with the diagonal block on top, begins at offset[s] among the values.
    cdef Py_ssize_t* offset
    cdef list held

    cdef lay_out(self, int size, int count, const int* first, const int* length)
    cdef find_rows(self, const int* start, const int* index, const int* parent)


cdef inline int width_of(Supernodes nodes, Py_ssize_t s) noexcept nogil:
    return nodes.first[s + 1] - nodes.first[s]


cdef inline int length_of(Supernodes nodes, Py_ssize_t s) noexcept nogil:
    """The number of rows below the diagonal block."""
    return nodes.row_start[s + 1] - nodes.row_start[s]
