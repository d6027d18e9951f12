# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of exact linear algebra: over rational numbers, and modulo a prime.

A matrix of rationals is a `Sparse` whose values are positions in a list, `table`, of its distinct numbers.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.stdint cimport int64_t

from sparsebp.base.pointers cimport filled_integers, integers, new_integers, start_numpy
from sparsebp.base.sparse cimport Sparse
from sparsebp.linalg.ordering.buckets cimport Buckets, Link, insert, pop, remove, start_buckets
from sparsebp.vertex.storage cimport Lines

start_numpy()

# The limits are heeded after this many pivots of an elimination or a substitution.
cdef int PIVOTS_BETWEEN_CHECKS = 256


def subtract_product(Sparse A, list table, list x, list b):
    """b ← b - Ax."""
    cdef int j, p
    if len(x) != A.columns or len(b) != A.rows:
        raise ValueError("the sizes disagree")
    for j in range(A.columns):
        if factor := x[j]:
            for p in range(A.start[j], A.start[j + 1]):
                b[A.index[p]] = b[A.index[p]] - table[<Py_ssize_t> A.value[p]] * factor


def substitute(Sparse B, list table, rows_, columns_, list b, list x, heed_limits):
    """For each pivot (i, j) in turn: x_j ← b_i / B_ij, and b ← b - x_j B_j."""
    cdef int i, j, k, p, count = len(rows_)
    cdef const int* rows = integers(rows_, count)
    cdef const int* columns = integers(columns_, count)
    for k in range(count):
        i, j = rows[k], columns[k]
        if (k + 1) % PIVOTS_BETWEEN_CHECKS == 0:
            heed_limits()
        if b[i]:
            p = B.start[j]
            while B.index[p] != i:
                p += 1
            x[j] = factor = b[i] / table[<Py_ssize_t> B.value[p]]
            for p in range(B.start[j], B.start[j + 1]):
                if B.index[p] != i:
                    b[B.index[p]] = b[B.index[p]] - table[<Py_ssize_t> B.value[p]] * factor


def singletons(Sparse by_rows, Sparse by_columns, unsigned char[::1] row_left, unsigned char[::1] column_left):
    """Pivot on rows with one entry left, while there are any. Returns the pivots' rows and columns."""
    cdef int *length, *waiting, *rows, *columns
    cdef int i, j, p, size = by_rows.columns, listed = 0, count = 0
    held = filled_integers(size, 0, &length), new_integers(size, &waiting)
    rows_, columns_ = new_integers(size, &rows), new_integers(size, &columns)
    for i in range(size):
        for p in range(by_rows.start[i], by_rows.start[i + 1]):
            length[i] += column_left[by_rows.index[p]]
        if row_left[i] and length[i] == 1:
            waiting[listed], listed = i, listed + 1
    while listed:
        listed -= 1
        i = waiting[listed]
        if length[i] != 1:
            continue
        p = by_rows.start[i]
        while not column_left[by_rows.index[p]]:
            p += 1
        j = by_rows.index[p]
        rows[count], columns[count], count = i, j, count + 1
        row_left[i] = column_left[j] = False
        for p in range(by_columns.start[j], by_columns.start[j + 1]):
            length[by_columns.index[p]] -= 1
            if row_left[by_columns.index[p]] and length[by_columns.index[p]] == 1:
                waiting[listed], listed = by_columns.index[p], listed + 1
    return rows_[:count], columns_[:count]


@cython.final
cdef class ModularLU:
    """The LU factors of a square matrix modulo a prime p, with size · p² < 2⁶².

    Any nonzero is a stable pivot there, so each is taken from the shortest row of a shortest column.
    The first `rank` entries of `rows` and `columns` are those of the pivots.
    """

    cdef readonly int size, rank
    cdef readonly object rows, columns
    cdef int64_t prime
    cdef int *row
    cdef int *column
    cdef int *inverse
    # For each pivot's row i: the multipliers of the rows below it, and its entries to the right.
    cdef Lines lower, upper
    cdef object held

    def __init__(self, int size, int64_t prime, const int[::1] i, const int[::1] j, const int64_t[::1] value, heed_limits):
        cdef Lines pattern = Lines(size)
        cdef Py_ssize_t p
        self.size, self.prime, self.lower, self.upper = size, prime, Lines(size), Lines(size)
        self.rows, self.columns = new_integers(size, &self.row), new_integers(size, &self.column)
        self.held = new_integers(size, &self.inverse)
        for p in range(value.shape[0]):
            if value[p] % prime:
                self.upper.append(i[p], j[p], value[p] % prime)
                pattern.append(j[p], i[p], 0)
        cdef Link* links = <Link*> PyMem_Malloc((2 * size + 1) * sizeof(Link))
        if links == NULL:
            raise MemoryError
        try:
            self.eliminate(pattern, links, heed_limits)
        finally:
            PyMem_Free(links)

    cdef int eliminate(self, Lines pattern, Link* links, heed_limits) except -1:
        cdef Lines upper = self.upper
        cdef Buckets queue
        cdef int i, j, k, other, *place
        cdef Py_ssize_t p
        held = filled_integers(self.size, -1, &place)
        start_buckets(&queue, links, self.size, self.size + 1)
        for j in range(self.size):
            insert(&queue, j, pattern.length[j])
        while (j := pop(&queue)) >= 0:
            if pattern.length[j] == 0:
                continue
            if pattern.length[j] > PIVOTS_BETWEEN_CHECKS or (self.rank + 1) % PIVOTS_BETWEEN_CHECKS == 0:
                heed_limits()
            i = pattern.index[pattern.start[j]]
            for p in range(pattern.start[j], pattern.start[j] + pattern.length[j]):
                if upper.length[pattern.index[p]] < upper.length[i]:
                    i = pattern.index[p]
            self.row[self.rank], self.column[self.rank], self.rank = i, j, self.rank + 1
            self.inverse[i] = reciprocal(<int64_t> upper.remove(i, j), self.prime)
            for k in range(pattern.length[j]):
                if (other := pattern.index[pattern.start[j] + k]) != i:
                    self.subtract_row(other, i, j, pattern, place)
            for p in range(upper.start[i], upper.start[i] + upper.length[i]):
                pattern.remove(upper.index[p], i)
                remove(&queue, upper.index[p])
                insert(&queue, upper.index[p], pattern.length[upper.index[p]])
        return 0

    cdef int subtract_row(self, int other, int i, int j, Lines pattern, int* place) except -1:
        """Remove column j from the `other` row with a multiple of row i. `place` is all -1, before and after."""
        cdef Lines upper = self.upper
        cdef int64_t factor = <int64_t> upper.remove(other, j) * self.inverse[i] % self.prime
        cdef int k, column
        cdef Py_ssize_t p
        self.lower.append(i, other, factor)
        for k in range(upper.length[other]):
            place[upper.index[upper.start[other] + k]] = k
        for k in range(upper.length[i]):
            column = upper.index[upper.start[i] + k]
            if place[column] < 0:
                place[column] = upper.length[other]
                upper.append(other, column, 0)
                pattern.append(column, other, 0)
            p = upper.start[other] + place[column]
            upper.value[p] = (<int64_t> upper.value[p] - factor * <int64_t> upper.value[upper.start[i] + k]) % self.prime
        for k in range(upper.length[other] - 1, -1, -1):
            column = upper.index[upper.start[other] + k]
            place[column] = -1
            if upper.value[upper.start[other] + k] == 0:
                upper.remove(other, column)
                pattern.remove(column, other)
        return 0

    cdef void solve(self, int64_t* b, int64_t* x) noexcept:
        """x ← B⁻¹b. This overwrites b."""
        cdef int i, k
        for k in range(self.size):
            i = self.row[k]
            b[i] %= self.prime
            subtract_line(self.lower, i, b[i], b)
        for k in range(self.size - 1, -1, -1):
            i = self.row[k]
            x[self.column[k]] = (b[i] - dot_line(self.upper, i, x)) % self.prime * self.inverse[i] % self.prime

    cdef void solve_transposed(self, int64_t* b, int64_t* y) noexcept:
        cdef int i, k
        for k in range(self.size):
            i = self.row[k]
            y[i] = b[self.column[k]] % self.prime * self.inverse[i] % self.prime
            subtract_line(self.upper, i, y[i], b)
        for k in range(self.size - 1, -1, -1):
            i = self.row[k]
            y[i] = (y[i] - dot_line(self.lower, i, y)) % self.prime

    def lift(
        self, bint transposed, const int[::1] i, const int[::1] j, const int64_t[:, ::1] matrix,
        int64_t[:, ::1] residual, int64_t[::1] x,
    ):
        """One step of Dixon's method: x ← B⁻¹r mod p, and r ← (r - Bx) / p.

        Row k of `matrix` holds digit k, in base p, of the entries (i, j) of B, or of Bᵀ if `transposed`.
        `residual` holds the digits of r from the lowest on; the next r begins one row further down.
        """
        cdef Py_ssize_t level, p
        cdef int64_t[::1] b = residual[0].copy()
        if transposed:
            self.solve_transposed(&b[0], &x[0])
        else:
            self.solve(&b[0], &x[0])
        for level in range(matrix.shape[0]):
            for p in range(matrix.shape[1]):
                residual[level, i[p]] -= matrix[level, p] * x[j[p]]
        for p in range(self.size):
            residual[1, p] += residual[0, p] // self.prime


cdef inline void subtract_line(Lines lines, int k, int64_t factor, int64_t* b) noexcept:
    cdef Py_ssize_t p
    for p in range(lines.start[k], lines.start[k] + (lines.length[k] if factor else 0)):
        b[lines.index[p]] -= factor * <int64_t> lines.value[p]


cdef inline int64_t dot_line(Lines lines, int k, const int64_t* x) noexcept:
    cdef int64_t total = 0
    cdef Py_ssize_t p
    for p in range(lines.start[k], lines.start[k] + lines.length[k]):
        total += x[lines.index[p]] * <int64_t> lines.value[p]
    return total


cdef int64_t reciprocal(int64_t a, int64_t prime) noexcept:
    """a^(p - 2), by Fermat's little theorem."""
    cdef int64_t result = 1, power = prime - 2
    while power:
        if power & 1:
            result = result * a % prime
        a, power = a * a % prime, power >> 1
    return result
