ctypedef void (*Task)(void* data, int part) noexcept nogil

cdef void share(Task task, void* data, int parts) noexcept nogil

# What a loop finds in its range: two sums and up to six maxima, each from 0.
ctypedef struct Totals:
    double sums[2]
    double most[6]

ctypedef void (*Loop)(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil

cdef Totals in_ranges(Loop loop, void* data, Py_ssize_t size, int threads) noexcept nogil
