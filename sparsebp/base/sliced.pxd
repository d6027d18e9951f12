cimport cython

from sparsebp.base.sparse cimport Sparse

# Lines are sorted by length only among this many, so that neighbours still share the cache.
cdef enum:
    WINDOW = 1024

cdef int longest_first(const int* length, int begin, int end, int* ranked) noexcept


@cython.final
cdef class Sliced:
    cdef list held
    cdef int slices, parts
    # For each slice: its LANES lines, and where its entries begin, in groups of LANES.
    cdef int* line
    cdef Py_ssize_t* start
    # For each entry, padding included: its place in x, its place among the matrix's values or -1, and its value.
    cdef int *index, *source
    cdef double* value
    # The arguments of the product under way.
    cdef double* out
    cdef double sign
    cdef const double* x

    cdef arrange(self, Sparse M, const int* origin, const unsigned char* lines, const unsigned char* entries)
    cdef void _fill_lane(self, Sparse M, const int* origin, const unsigned char* entries, int s, int lane, bint shared) noexcept
    cdef void load(self, const double* values) noexcept
    cdef void add_to(self, double* out, double sign, const double* x) noexcept nogil
    cdef int _first_slice(self, int part) noexcept nogil
    cdef void add_part(self, int part) noexcept nogil
