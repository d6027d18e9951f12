# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Loops that form the reduced matrix of `gram.py`, and that pass vectors into and out of it."""

import numpy as np

from libc.string cimport memset

from sparsebp.model.sparse cimport Sparse

# Products are listed if there are at most this many for each entry of A.
cdef int _MOST_PRODUCTS = 5


cdef class Assembly:
    """The lower triangle of [[A_E G A_Eᵀ, A_K], [A_Kᵀ, -(H + D)_KK]], for the kept columns K.

    The pattern is found once. The values of A and H are read anew at each `fill`.
    """

    cdef readonly Sparse lower
    cdef readonly int size
    cdef Sparse A, At, H
    cdef const int[::1] origin, kept, column
    cdef int[::1] place  # a kept column's row in the reduced matrix, or -1
    cdef double[::1] work, value, d, g, scaled, _diagonal
    cdef readonly object diagonal
    # After `freeze`: value[target] += product · g[source].
    cdef bint listed
    cdef int[::1] target, source
    cdef double[::1] product

    def __init__(self, Sparse A, Sparse At, origin, Sparse H, kept):
        self.A, self.At, self.origin, self.H, self.kept = A, At, origin, H, kept
        self.size = A.rows + len(kept)
        place = np.full(A.columns, -1, np.int32)
        place[kept] = np.arange(A.rows, self.size)
        self.place, self.work, self.g = place, np.zeros(self.size), np.ones(A.columns + 1)
        self.column, self.scaled = A.entry_columns(), np.empty(A.columns)
        self._diagonal = self.diagonal = np.empty(A.rows)
        counts = np.zeros(self.size + 1, np.int64)
        self._walk(counts[1:], None)
        indptr = counts.cumsum()
        if indptr[self.size] >= 2**31:
            raise MemoryError("the Gram matrix is too large")
        indices, data = np.empty(indptr[self.size], np.int32), np.ones(indptr[self.size])
        self._walk(indptr.copy(), indices)
        self.lower, self.value = Sparse(self.size, indptr.astype(np.int32), indices, data), data

    cdef _walk(self, long long[::1] free, int[::1] out):
        """Count the pattern, or write it. Going row by row leaves each column sorted."""
        cdef Sparse A = self.A, At = self.At, H = self.H
        cdef int[::1] seen = np.full(self.size, -1, np.int32)
        cdef int* target = NULL if out is None else &out[0]
        cdef int i, j, k, p, q
        for k in range(A.rows):
            _append(&free[k], target, k)
            for q in range(At.start[k], At.start[k + 1]):
                j = At.index[q]
                if self.place[j] < 0:
                    for p in range(A.start[j], self.origin[q]):
                        i = A.index[p]
                        if seen[i] != k:
                            seen[i] = k
                            _append(&free[i], target, k)
        for k in range(A.rows, self.size):
            j = self.kept[k - A.rows]
            _append(&free[k], target, k)
            for p in range(A.start[j], A.start[j + 1]):
                _append(&free[A.index[p]], target, k)
            if H is not None:
                for p in range(H.start[j], H.start[j + 1]):
                    if H.index[p] < j:
                        _append(&free[self.place[H.index[p]]], target, k)

    def freeze(self):
        """A will not change. If its columns are short, list the products a_ij a_kj, for one flat loop."""
        cdef Sparse A = self.A, At = self.At
        cdef long long length, count = 0
        cdef int i, j, p, q
        for j in range(A.columns):
            length = A.start[j + 1] - A.start[j]
            count += length if self.place[j] >= 0 else length * (length + 1) // 2
        if self.H is not None or count > _MOST_PRODUCTS * <long long> A.nnz:
            return
        self.target, self.source = np.empty((2, count), np.int32)
        self.product, count = np.empty(count), 0
        cdef int[::1] position = np.empty(self.size, np.int32)
        for i in range(A.rows):
            for p in range(self.lower.start[i], self.lower.start[i + 1]):
                position[self.lower.index[p]] = p
            for q in range(At.start[i], At.start[i + 1]):
                j = At.index[q]
                if self.place[j] >= 0:
                    # A kept column's entry is copied: the last place in g holds 1.
                    self.target[count], self.source[count] = position[self.place[j]], A.columns
                    self.product[count] = A.value[self.origin[q]]
                    count += 1
                    continue
                for p in range(self.origin[q], A.start[j + 1]):
                    self.target[count], self.source[count] = position[A.index[p]], j
                    self.product[count] = A.value[self.origin[q]] * A.value[p]
                    count += 1
        self.listed = True

    def fill(self, double[::1] d):
        """Write the values for D = diag(d) and G = D⁻¹."""
        cdef Sparse H = self.H
        cdef double* work = &self.work[0]
        cdef Py_ssize_t i, j, p
        self.d = d
        for j in range(self.A.columns):
            self.g[j] = 1 / d[j]
        for p in range(self.kept.shape[0]):
            self.g[self.kept[p]] = 0
        if self.listed:
            self._sum_products()
        else:
            self._multiply()
        for i in range(self.A.rows, self.size):
            j = self.kept[i - self.A.rows]
            work[i] = -d[j]
            if H is not None:
                for p in range(H.start[j], H.start[j + 1]):
                    if H.index[p] >= j:
                        work[self.place[H.index[p]]] -= H.value[p]
            self._collect(i)
        for i in range(self.A.rows):
            self._diagonal[i] = self.value[self.lower.start[i]]

    def shift(self, double delta, double share, const double[::1] weight, double otherwise):
        """Set the rows' diagonal to what `fill` gave, plus δ + share·weight. `otherwise` stands for a weight of 0."""
        cdef Py_ssize_t i
        for i in range(self.A.rows):
            self.value[self.lower.start[i]] = self._diagonal[i] + delta + share * (weight[i] or otherwise)

    cdef void _sum_products(self) noexcept:
        cdef double* value = &self.value[0]
        cdef const double* g = &self.g[0]
        cdef const double* product = &self.product[0]
        cdef const int* target = &self.target[0]
        cdef const int* source = &self.source[0]
        cdef Py_ssize_t k
        memset(value, 0, self.value.shape[0] * sizeof(double))
        for k in range(self.product.shape[0]):
            value[target[k]] += product[k] * g[source[k]]

    cdef void _multiply(self) noexcept:
        cdef const int* start = &self.A.start[0]
        cdef const int* index = &self.A.index[0]
        cdef const double* value = &self.A.value[0]
        cdef double* work = &self.work[0]
        cdef Py_ssize_t i, j, p, q
        cdef double weight
        for i in range(self.A.rows):
            for q in range(self.At.start[i], self.At.start[i + 1]):
                j = self.At.index[q]
                if self.place[j] < 0:
                    weight = self.g[j] * value[self.origin[q]]
                    for p in range(self.origin[q], start[j + 1]):
                        work[index[p]] += weight * value[p]
                else:
                    work[self.place[j]] = value[self.origin[q]]
            self._collect(i)

    cdef inline void _collect(self, int column) noexcept:
        cdef const int* index = &self.lower.index[0]
        cdef double* work = &self.work[0]
        cdef double* value = &self.value[0]
        cdef int p
        for p in range(self.lower.start[column], self.lower.start[column + 1]):
            value[p] = work[index[p]]
            work[index[p]] = 0

    def reduce(self, const double[::1] f, const double[::1] g):
        """The right-hand side [g - A_E G f_E, -f_K]. None stands for f = 0."""
        result = np.zeros(self.size)
        cdef double[::1] out = result
        cdef Py_ssize_t j
        for j in range(self.A.rows):
            out[j] = g[j]
        if f is not None:
            for j in range(self.A.columns):
                self.scaled[j] = self.g[j] * f[j]
            self._subtract(&self.scaled[0], &out[0])
            for j in range(self.kept.shape[0]):
                out[self.A.rows + j] = -f[self.kept[j]]
        return result

    cdef void _subtract(self, const double* x, double* out) noexcept:
        """out -= Ax."""
        cdef const int* index = &self.A.index[0]
        cdef const int* column = &self.column[0]
        cdef const double* value = &self.A.value[0]
        cdef Py_ssize_t p
        for p in range(self.A.nnz):
            out[index[p]] -= value[p] * x[column[p]]

    def expand(self, const double[::1] f, const double[::1] solution):
        """dx. None stands for f = 0."""
        step = np.empty(self.A.columns)
        cdef double[::1] dx = step
        cdef const int* start = &self.A.start[0]
        cdef const int* index = &self.A.index[0]
        cdef const double* value = &self.A.value[0]
        cdef const double* du = &solution[0]
        cdef bint loaded = f is not None
        cdef Py_ssize_t j, p
        cdef double total
        for j in range(self.A.columns):
            total = f[j] if loaded else 0
            for p in range(start[j], start[j + 1]):
                total += value[p] * du[index[p]]
            dx[j] = total * self.g[j]
        for p in range(self.kept.shape[0]):
            dx[self.kept[p]] = solution[self.A.rows + p]
        return step

    def residual(
        self, const double[::1] f, const double[::1] g, const double[::1] solution, const double[::1] dx,
        double delta,
    ):
        """What is left of the reduced system, and its squared length. The first rows are g - A dx - δ du.

        None stands for f = 0, and for g = 0.
        """
        cdef Sparse A = self.A, H = self.H
        result = np.empty(self.size)
        cdef double[::1] left = result
        cdef Py_ssize_t j, k, p
        cdef double total
        for k in range(A.rows):
            left[k] = (0 if g is None else g[k]) - delta * solution[k]
        self._subtract(&dx[0], &left[0])
        for k in range(A.rows, self.size):
            j = self.kept[k - A.rows]
            total = self.d[j] * dx[j] - (0 if f is None else f[j])
            for p in range(A.start[j], A.start[j + 1]):
                total -= A.value[p] * solution[A.index[p]]
            if H is not None:
                for p in range(H.start[j], H.start[j + 1]):
                    total += H.value[p] * dx[H.index[p]]
            left[k] = total
        total = 0
        for k in range(self.size):
            total += left[k] * left[k]
        return result, total


cdef inline void _append(long long* free, int* target, int row) noexcept:
    if target != NULL:
        target[free[0]] = row
    free[0] += 1
