# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A right-looking LDLᵀ of the leading columns of `hybrid.py`, without pivoting.

`eliminate` computes those columns of L and D, and leaves the Schur complement on the other unknowns. A solve
is `forward`, then a solve with the Schur complement, then `backward`. A supernode's block is stored by rows,
with 1/d on its diagonal.

The parts of the pattern are independent, and run in a thread each. Every part sums into a Schur complement,
and a right-hand side for it, of its own.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from sparsebp.base.pointers cimport new_integers, new_reals, reals, start_numpy
from sparsebp.base.team cimport Totals, in_ranges, share
from sparsebp.linalg.cholesky.leading_pattern cimport WIDEST, LeadingPattern
from sparsebp.linalg.cholesky.supernodes cimport Supernodes, length_of, width_of

start_numpy()


@cython.final
cdef class LeadingLDL:
    cdef LeadingPattern pattern
    cdef Supernodes nodes
    cdef int positive
    cdef object held
    # For each part: its number of positive pivots, or -1; and a vector of all the unknowns, in their order.
    cdef int* found
    cdef double* y
    # The vector that a solve reads, and the one that it writes.
    cdef const double* given
    cdef double* out

    def __init__(self, LeadingPattern pattern, int positive):
        """Unknowns numbered below `positive` must get positive pivots, and the others negative; -1 allows any."""
        self.pattern, self.nodes, self.positive = pattern, pattern.nodes, positive
        self.held = new_integers(pattern.parts, &self.found), new_reals(pattern.parts * <Py_ssize_t> self.nodes.size, &self.y)

    def eliminate(self):
        """Take the values of the matrix. Returns the number of positive pivots, or -1 if one cannot be used."""
        cdef LeadingPattern pattern = self.pattern
        cdef Py_ssize_t part, positive = 0, entries = pattern.schur.nnz, own = self.nodes.offset[self.nodes.count]
        with nogil:
            in_ranges(_clear, <void*> pattern, own + pattern.parts * entries, pattern.parts)
            in_ranges(_take_entries, <void*> pattern, pattern.lower.nnz, pattern.parts)
            share(_eliminate_part, <void*> self, pattern.parts)
            in_ranges(_sum_complements, <void*> pattern, entries, pattern.parts)
        for part in range(pattern.parts):
            if self.found[part] < 0:
                return -1
            positive += self.found[part]
        return positive

    def forward(self, rhs):
        """Apply D⁻¹L⁻¹, and return the right-hand side for the Schur complement."""
        cdef Py_ssize_t j, part, size = self.nodes.size, columns = self.nodes.columns
        cdef double* rest
        self.given = reals(rhs, size)
        with nogil:
            share(_forward_part, <void*> self, self.pattern.parts)
        result = new_reals(size - columns, &rest)
        for j in range(columns, size):
            rest[j - columns] = self.given[self.pattern.unknown[j]] + self.y[j]
        for part in range(1, self.pattern.parts):
            for j in range(columns, size):
                rest[j - columns] += self.y[part * size + j]
        return result

    def backward(self, rest):
        """The whole solution, from that of the Schur complement and the last `forward`."""
        cdef Py_ssize_t j, size = self.nodes.size, columns = self.nodes.columns
        self.given = reals(rest, size - columns)
        result = new_reals(size, &self.out)
        for j in range(columns, size):
            self.out[self.pattern.unknown[j]] = self.given[j - columns]
        with nogil:
            share(_backward_part, <void*> self, self.pattern.parts)
        return result

    cdef void eliminate_part(self, Supernodes nodes, int part) noexcept nogil:
        cdef double *value = self.pattern.value, *block
        cdef const int* place = self.pattern.update_place + self.pattern.part_update[part]
        cdef const int* unknown = self.pattern.unknown
        cdef Py_ssize_t s, t, width, length
        cdef int positive = 0
        cdef bint usable = True
        cdef double inverse
        for s in range(self.pattern.part_start[part], self.pattern.part_start[part + 1]):
            block, width, length = value + nodes.offset[s], width_of(nodes, s), length_of(nodes, s)
            # A constant width lets the compiler unroll.
            if width == 1:
                _eliminate(block, 1, length, place, value)
            elif width == 2:
                _eliminate(block, 2, length, place, value)
            elif width == 3:
                _eliminate(block, 3, length, place, value)
            else:
                _eliminate(block, WIDEST, length, place, value)
            place += length * (length + 1) // 2
            for t in range(width):
                inverse = block[t * (width + 1)]
                positive += inverse > 0
                usable &= (0 < fabs(inverse)) & (fabs(inverse) < INFINITY)
                usable &= (self.positive < 0) | ((inverse > 0) == (unknown[nodes.first[s] + t] < self.positive))
        self.found[part] = positive if usable else -1

    cdef void forward_part(self, Supernodes nodes, int part) noexcept nogil:
        cdef int begin = self.pattern.part_start[part], end = self.pattern.part_start[part + 1]
        cdef double* y = self.y + part * <Py_ssize_t> nodes.size
        cdef const double *block = self.pattern.value + nodes.offset[begin], *given = self.given
        cdef const int *row = nodes.rows + nodes.row_start[begin], *unknown = self.pattern.unknown
        cdef Py_ssize_t j, s, width, length
        for j in range(nodes.first[begin], nodes.first[end]):
            y[j] = given[unknown[j]]
        memset(y + nodes.columns, 0, sizeof(double) * (nodes.size - nodes.columns))
        for s in range(begin, end):
            j, width, length = nodes.first[s], width_of(nodes, s), length_of(nodes, s)
            if width == 1:
                _forward(block, 1, length, row, y + j, y)
            elif width == 2:
                _forward(block, 2, length, row, y + j, y)
            elif width == 3:
                _forward(block, 3, length, row, y + j, y)
            else:
                _forward(block, WIDEST, length, row, y + j, y)
            block, row = block + width * (width + length), row + length

    cdef void backward_part(self, Supernodes nodes, int part) noexcept nogil:
        cdef int begin = self.pattern.part_start[part], end = self.pattern.part_start[part + 1]
        cdef double *y = self.y + part * <Py_ssize_t> nodes.size, *out = self.out
        cdef const double* block = self.pattern.value + nodes.offset[end]
        cdef const int *row = nodes.rows + nodes.row_start[end], *unknown = self.pattern.unknown
        cdef Py_ssize_t j, s, width, length
        memcpy(y + nodes.columns, self.given, sizeof(double) * (nodes.size - nodes.columns))
        for s in range(end - 1, begin - 1, -1):
            j, width, length = nodes.first[s], width_of(nodes, s), length_of(nodes, s)
            block, row = block - width * (width + length), row - length
            if width == 1:
                _backward(block, 1, length, row, y + j, y)
            elif width == 2:
                _backward(block, 2, length, row, y + j, y)
            elif width == 3:
                _backward(block, 3, length, row, y + j, y)
            else:
                _backward(block, WIDEST, length, row, y + j, y)
        for j in range(nodes.first[begin], nodes.first[end]):
            out[unknown[j]] = y[j]


cdef void _clear(void* pattern, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    memset((<LeadingPattern> pattern).value + begin, 0, sizeof(double) * (end - begin))


cdef void _take_entries(void* pattern, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef double* value = (<LeadingPattern> pattern).value
    cdef const double* given = (<LeadingPattern> pattern).lower.value
    cdef const int* place = (<LeadingPattern> pattern).entry_place
    cdef Py_ssize_t p
    for p in range(begin, end):
        value[place[p]] = given[p]


cdef void _sum_complements(void* pattern, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef double* schur = <double*> (<LeadingPattern> pattern).schur.value
    cdef Py_ssize_t p, part, entries = (<LeadingPattern> pattern).schur.nnz
    for part in range(1, (<LeadingPattern> pattern).parts):
        for p in range(begin, end):
            schur[p] += schur[part * entries + p]


cdef void _eliminate_part(void* factor, int part) noexcept nogil:
    (<LeadingLDL> factor).eliminate_part((<LeadingLDL> factor).nodes, part)


cdef void _forward_part(void* factor, int part) noexcept nogil:
    (<LeadingLDL> factor).forward_part((<LeadingLDL> factor).nodes, part)


cdef void _backward_part(void* factor, int part) noexcept nogil:
    (<LeadingLDL> factor).backward_part((<LeadingLDL> factor).nodes, part)


cdef inline void _eliminate(
    double* block, const Py_ssize_t width, Py_ssize_t length, const int* place, double* value
) noexcept nogil:
    """Factor the diagonal block, solve for the rows below it, and subtract L D Lᵀ at the listed places."""
    cdef double scaled[WIDEST]
    cdef double *below = block + width * width, *row
    cdef double total
    cdef Py_ssize_t i, j, t
    for j in range(width):
        row = block + j * width
        _solve_row(block, width, j, row, scaled)
        total = row[j]
        for t in range(j):
            total -= row[t] * scaled[t]
        row[j] = 1 / total
    for j in range(length - 1, -1, -1):
        _solve_row(block, width, width, below + j * width, scaled)
        for i in range(j, length):
            total = below[i * width] * scaled[0]
            for t in range(1, width):
                total += below[i * width + t] * scaled[t]
            value[place[i - j]] -= total
        place += length - j


cdef inline void _solve_row(
    const double* block, const Py_ssize_t width, Py_ssize_t entries, double* row, double* scaled
) noexcept nogil:
    """Turn the first entries of a row into those of L, and give those of L D in `scaled`."""
    cdef Py_ssize_t k, t
    for t in range(entries):
        scaled[t] = row[t]
        for k in range(t):
            scaled[t] -= scaled[k] * block[t * width + k]
        row[t] = scaled[t] * block[t * width + t]


cdef inline void _forward(
    const double* block, const Py_ssize_t width, Py_ssize_t length, const int* row, double* own, double* y
) noexcept nogil:
    """One step of L⁻¹. The supernode's own entries are left divided by their pivots."""
    cdef double x[WIDEST]
    cdef const double* below = block + width * width
    cdef double total
    cdef Py_ssize_t i, t
    for i in range(width):
        x[i] = own[i]
        for t in range(i):
            x[i] -= block[i * width + t] * x[t]
        own[i] = x[i] * block[i * width + i]
    for i in range(length):
        total = below[i * width] * x[0]
        for t in range(1, width):
            total += below[i * width + t] * x[t]
        y[row[i]] -= total


cdef inline void _backward(
    const double* block, const Py_ssize_t width, Py_ssize_t length, const int* row, double* own, const double* y
) noexcept nogil:
    """One step of L⁻ᵀ. The rows go upwards, so the entry that was found last is needed last."""
    cdef double x[WIDEST]
    cdef const double* below = block + width * width
    cdef Py_ssize_t i, t
    for t in range(width):
        x[t] = own[t]
    for i in range(length - 1, -1, -1):
        for t in range(width):
            x[t] -= below[i * width + t] * y[row[i]]
    for i in range(width - 1, -1, -1):
        own[i] = x[i]
        for t in range(i):
            x[t] -= block[i * width + t] * x[i]
