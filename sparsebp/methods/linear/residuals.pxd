cimport cython


@cython.cdivision(True)
cdef inline double larger_ratio(double record, double size, double scale) noexcept nogil:
    """max(record, size / scale). A record is seldom broken, so this seldom divides."""
    return size / scale if size > record * scale else record
