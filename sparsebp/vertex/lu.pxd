cimport cython

from sparsebp.base.sparse cimport Sparse
from sparsebp.vertex.markowitz cimport Factors
from sparsebp.vertex.storage cimport Lines, Scattered

cdef double TINY


@cython.final
cdef class BasisLU:
    cdef Sparse matrix
    cdef int size
    cdef readonly object basis
    cdef readonly int updates
    cdef Factors factors
    cdef Lines lower_columns, lower_rows, upper_columns, upper_rows, etas
    # The order of U, with a gap wherever an update moved a pivot to the end, and each row's place in it.
    cdef int *upper_order
    cdef int *place
    # The nonempty columns of L in their order, and from `size` on its nonempty rows in reverse; and their counts.
    cdef int *lower_order
    cdef int lower_lines[2]
    cdef int *eta_rows
    # The last column after L and the etas, and the last unit row after U.
    cdef Scattered spike, partial_row
    cdef int partial_position
    # Entries visited: by the last factorization, and since then because of updates.
    cdef double factor_work, update_work, growth
    # And by all its work so far.
    cdef public double work
    cdef double density[4]
    cdef int *stack
    cdef int *progress
    cdef int *reached
    cdef unsigned char *seen
    cdef object held, heed_limits

    cpdef int factorize(self, candidates, double dependent=*) except -1
    cdef void renumber(self, Sparse matrix, const int* places) noexcept
    cdef void solve(self, Scattered v, double drop) noexcept
    cdef void load_spike(self, int j, double drop) noexcept
    cdef void solve_transposed(self, Scattered v, double drop, int position=*) noexcept
    cdef void solve_column(self, int j, Scattered v, double drop) noexcept
    cdef void solve_row(self, int position, Scattered v, double drop) noexcept
    cdef bint update(self, int position, int j, double pivot) except -1
    cdef bint is_stale(self) noexcept
    cdef void _solve_lower(self, Scattered v, double drop) noexcept
    cdef void _substitute(self, Lines lines, int kind, Scattered v, double drop) noexcept
    cdef void _sweep_lower(self, Lines lines, int kind, Scattered v, double drop) noexcept
    cdef int _reach(self, Lines lines, Scattered v) noexcept
