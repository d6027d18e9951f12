# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Loops that form the reduced matrix of `gram.py`."""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from sparsebp.base.pointers cimport (
    filled_integers, filled_reals, integers, new_integers, new_offsets, new_reals, reals, start_numpy, zero_reals,
)
from sparsebp.base.sliced cimport WINDOW, longest_first
from sparsebp.linalg.dense_rows cimport dense_rows

from sparsebp.linalg.cholesky.limits import IndexLimit
from sparsebp.linalg.elimination import Elimination

start_numpy()

# The places of the terms are listed if they are at most this many in all, or for each entry of A.
# Longer columns gain little from a list, which would take much memory.
cdef double _MOST_PRODUCTS = 2**24, _MOST_PRODUCTS_PER_ENTRY = 10


@cython.final
cdef class Assembly:
    """The lower triangle of [[A_E G A_Eᵀ, A_K], [A_Kᵀ, -(H + D)_KK]], for the kept columns K.

    The pattern is found once. After `list_places` and `load_hessian`, each `fill` reads the values of A anew.
    """

    def __init__(self, Sparse A, Sparse At, origin, Sparse H, kept):
        cdef int *start, *next_place, *rows
        cdef int k
        cdef long long total = 0
        self.A, self.At, self.H, self.size = A, At, H, A.rows + len(kept)
        self.origin, self.kept = integers(origin, A.nnz), integers(kept, len(kept))
        self.held = [origin, kept, filled_integers(A.columns, -1, &self.place), zero_reals(self.size, &self.work)]
        self.held += [new_reals(A.rows, &self.diagonal), new_reals(A.rows, &self.pivot_scale)]
        self.held += [new_reals(len(kept), &self.h_norm), new_reals(len(kept), &self.h_diagonal)]
        for k in range(A.rows, self.size):
            self.place[self.kept[k - A.rows]] = k
        for k in range(A.columns):
            if self.place[k] < 0:
                self.products += (A.start[k + 1] - A.start[k]) * (A.start[k + 1] - A.start[k] + 1.0) / 2
        indptr, scratch = new_integers(self.size + 1, &start), filled_integers(self.size, 0, &next_place)
        self._walk(next_place, NULL)
        for k in range(self.size):
            start[k], total = total, total + next_place[k]
            next_place[k] = start[k]
        if total >= 2**31:
            raise IndexLimit("the Gram matrix")
        start[self.size], indices, data = total, new_integers(total, &rows), filled_reals(total, 1, &self.value)
        self._walk(next_place, rows)
        self.lower = Sparse(self.size, indptr, indices, data)

    cdef _walk(self, int* next_place, int* target):
        """Count the pattern, or write it. Going row by row leaves each column sorted."""
        cdef Sparse A = self.A, At = self.At, H = self.H
        cdef int* seen
        scratch = filled_integers(self.size, -1, &seen)
        cdef int i, j, k, p, q
        for k in range(A.rows):
            _append(&next_place[k], target, k)
            for q in range(At.start[k], At.start[k + 1]):
                j = At.index[q]
                if self.place[j] < 0:
                    for p in range(A.start[j], self.origin[q]):
                        i = A.index[p]
                        if seen[i] != k:
                            seen[i] = k
                            _append(&next_place[i], target, k)
        for k in range(A.rows, self.size):
            j = self.kept[k - A.rows]
            _append(&next_place[k], target, k)
            for p in range(A.start[j], A.start[j + 1]):
                _append(&next_place[A.index[p]], target, k)
            if H is not None:
                for p in range(H.start[j], H.start[j + 1]):
                    if H.index[p] < j:
                        _append(&next_place[self.place[H.index[p]]], target, k)

    def elimination(self, threads):
        """The loops for the vectors of the same system."""
        return Elimination(self.A, self.At, self.held[0], self.H, self.held[1], threads)

    def list_places(self):
        """Prepare for many fills: list where each term a_ij a_kj goes, unless that takes too much memory.

        Columns of one length are made neighbours, so that the processor can guess where their loops end.
        """
        cdef Sparse A = self.A, At = self.At
        cdef Py_ssize_t* first
        cdef Py_ssize_t total = 0, below
        cdef int i, j, k, p, q, window, count = 0
        cdef int *position, *length, *out
        self.held.append(new_integers(A.nnz, &self.kept_place))
        scratch = [new_integers(self.size, &position), new_integers(A.columns, &length), new_offsets(A.columns, &first)]
        self.dense = dense_rows(A, At, self.place, self.products)
        if self.dense is None and self.products <= max(_MOST_PRODUCTS, _MOST_PRODUCTS_PER_ENTRY * A.nnz):
            self.held += [new_integers(<Py_ssize_t> self.products, &self.target), new_integers(A.columns, &self.sequence)]
            for j in range(A.columns):
                length[j] = A.start[j + 1] - A.start[j] if self.place[j] < 0 else 0
            for window in range(0, A.columns, WINDOW):
                count += longest_first(length, window, min(window + WINDOW, A.columns), self.sequence + count)
            for k in range(count):
                j = self.sequence[k]
                first[j], total = total, total + length[j] * (length[j] + <Py_ssize_t> 1) // 2
            self.listed = count
        for i in range(A.rows):
            for p in range(self.lower.start[i], self.lower.start[i + 1]):
                position[self.lower.index[p]] = p
            for q in range(At.start[i], At.start[i + 1]):
                j, p = At.index[q], self.origin[q]
                if self.place[j] >= 0:
                    self.kept_place[p] = position[self.place[j]]
                elif self.listed:
                    # A column's terms are listed from its last entry to its first.
                    below = A.start[j + 1] - p
                    out = self.target + first[j] + below * (below - 1) // 2
                    for k in range(below):
                        out[k] = position[A.index[p + k]]

    cpdef fill(self, diagonal, inverse):
        """Write the values for D = diag(`diagonal`), given G = D⁻¹ on the eliminated columns."""
        cdef Sparse A = self.A
        cdef Py_ssize_t i, j, p
        self.d_held, self.d, self.g = (diagonal, inverse), reals(diagonal, A.columns), reals(inverse, A.columns)
        memset(self.value, 0, self.lower.start[A.rows] * sizeof(double))
        if self.listed:
            self._sum_products()
        elif self.products:
            self._multiply()
        for i in range(self.size - A.rows):
            j = self.kept[i]
            for p in range(A.start[j], A.start[j + 1]):
                self.value[self.kept_place[p]] = A.value[p]
            self.value[self.lower.start[A.rows + i]] = -self.d[j] - self.h_diagonal[i]
        for i in range(A.rows):
            self.diagonal[i] = self.value[self.lower.start[i]]

    cpdef load_hessian(self):
        """Take the present values of H."""
        cdef Sparse H = self.H
        cdef Py_ssize_t j, k, p
        for k in range(self.size - self.A.rows):
            j, self.h_norm[k], self.h_diagonal[k] = self.kept[k], 0, 0
            if H is not None:
                for p in range(H.start[j], H.start[j + 1]):
                    self.h_norm[k] += fabs(H.value[p])
                    if H.index[p] > j:
                        self.work[self.place[H.index[p]]] = -H.value[p]
                    elif H.index[p] == j:
                        self.h_diagonal[k] = H.value[p]
            self._collect(self.A.rows + k)

    cpdef find_pivot_scales(self, double kept_share, bint convex, double least):
        """After `fill`, find the scale of each row's pivot: about the diagonal of A |G| Aᵀ over all columns.

        A kept column counts `kept_share` times, with the sizes of its entries in H and `least` added to its |d|.
        """
        cdef Sparse A = self.A, H = self.H
        cdef Py_ssize_t i, j, p
        cdef double size
        for i in range(A.rows):
            self.pivot_scale[i] = self.diagonal[i] if convex else 0
        if not convex:
            for j in range(A.columns):
                for p in range(A.start[j], A.start[j + 1]):
                    self.pivot_scale[A.index[p]] += A.value[p] * A.value[p] * fabs(self.g[j])
        for i in range(self.size - A.rows):
            j = self.kept[i]
            size = kept_share / (fabs(self.d[j]) + self.h_norm[i] + least)
            for p in range(A.start[j], A.start[j + 1]):
                self.pivot_scale[A.index[p]] += A.value[p] * A.value[p] * size

    def take_own_scales(self, rows_):
        """The scale of these rows' pivots is their diagonal alone."""
        cdef const int* rows = integers(rows_, len(rows_))
        cdef Py_ssize_t k
        for k in range(len(rows_)):
            self.pivot_scale[rows[k]] = self.diagonal[rows[k]]

    cpdef shift(self, double delta, double share, double empty_scale):
        """Set the rows' diagonal to that of `fill`, plus δ + share·scale. `empty_scale` replaces a scale of 0."""
        cdef Py_ssize_t i
        cdef double scale
        for i in range(self.A.rows):
            scale = self.pivot_scale[i] or empty_scale
            self.value[self.lower.start[i]] = self.diagonal[i] + delta + share * scale

    cdef void _sum_products(self) noexcept:
        cdef const int *target = self.target, *start = self.A.start
        cdef const double* column
        cdef Py_ssize_t j, k, length
        for k in range(self.listed):
            j = self.sequence[k]
            column, length = self.A.value + start[j], start[j + 1] - start[j]
            # A constant length lets the compiler unroll.
            if length == 1:
                _add_outer_product(column, 1, self.g[j], target, self.value)
            elif length == 2:
                _add_outer_product(column, 2, self.g[j], target, self.value)
            elif length == 3:
                _add_outer_product(column, 3, self.g[j], target, self.value)
            else:
                _add_outer_product(column, length, self.g[j], target, self.value)
            target += length * (length + 1) // 2

    cdef _multiply(self):
        cdef const int* start = self.A.start
        cdef const int* index = self.A.index
        cdef const double* value = self.A.value
        cdef double* work = self.work
        cdef Py_ssize_t i, j, p, q
        cdef double weight
        if self.dense is not None:
            self.dense.multiply(self.g)
        for i in range(self.A.rows):
            if self.dense is not None and self.dense.place[i] >= 0:
                self.dense.add_row(i, self.At, self.origin, self.g, work)
                self._collect(i)
                continue
            for q in range(self.At.start[i], self.At.start[i + 1]):
                j = self.At.index[q]
                if self.place[j] < 0:
                    weight = self.g[j] * value[self.origin[q]]
                    for p in range(self.origin[q], start[j + 1]):
                        work[index[p]] += weight * value[p]
            self._collect(i)

    cdef void _collect(self, int column) noexcept:
        cdef const int* index = self.lower.index
        cdef double* work = self.work
        cdef double* value = self.value
        cdef int p
        for p in range(self.lower.start[column], self.lower.start[column + 1]):
            value[p] = work[index[p]]
            work[index[p]] = 0


cdef inline void _append(int* next_place, int* target, int row) noexcept:
    if target != NULL:
        target[next_place[0]] = row
    next_place[0] += 1


cdef inline void _add_outer_product(
    const double* column, const Py_ssize_t length, double g, const int* target, double* value
) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef double weight
    for k in range(length - 1, -1, -1):
        weight = g * column[k]
        for i in range(k, length):
            value[target[i - k]] += weight * column[i]
        target += length - k
