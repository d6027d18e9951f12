# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Loops that form the reduced matrix of `gram.py`, and that pass vectors into and out of it."""

import numpy as np

from sparsebp.model.sparse cimport Sparse


cdef class Assembly:
    """The lower triangle of [[A_E G A_Eᵀ, A_K], [A_Kᵀ, -(H + D)_KK]], for the kept columns K.

    The pattern is found once. The values of A and H are read anew at each `fill`.
    """

    cdef readonly Sparse lower
    cdef readonly int size
    cdef Sparse A, At, H
    cdef const int[::1] origin, kept
    cdef int[::1] place  # a kept column's row in the reduced matrix, or -1
    cdef double[::1] work, value, d, g

    def __init__(self, Sparse A, Sparse At, origin, Sparse H, kept):
        self.A, self.At, self.origin, self.H, self.kept = A, At, origin, H, kept
        self.size = A.rows + len(kept)
        place = np.full(A.columns, -1, np.int32)
        place[kept] = np.arange(A.rows, self.size)
        self.place, self.work, self.g = place, np.zeros(self.size), np.zeros(A.columns)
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

    def fill(self, double[::1] d):
        """Write the values for D = diag(d) and G = D⁻¹."""
        cdef Sparse A = self.A, At = self.At, H = self.H
        cdef const int* index = &A.index[0]
        cdef const double* value = &A.value[0]
        cdef double* work = &self.work[0]
        cdef int i, j, p, q
        cdef double weight
        self.d = d
        for j in range(A.columns):
            self.g[j] = 1 / d[j] if self.place[j] < 0 else 0
        for i in range(A.rows):
            for q in range(At.start[i], At.start[i + 1]):
                j = At.index[q]
                if self.place[j] < 0:
                    weight = self.g[j] * value[self.origin[q]]
                    for p in range(self.origin[q], A.start[j + 1]):
                        work[index[p]] += weight * value[p]
                else:
                    work[self.place[j]] = value[self.origin[q]]
            self._collect(i)
        for i in range(A.rows, self.size):
            j = self.kept[i - A.rows]
            work[i] = -d[j]
            if H is not None:
                for p in range(H.start[j], H.start[j + 1]):
                    if H.index[p] >= j:
                        work[self.place[H.index[p]]] -= H.value[p]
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
        """The right-hand side [g - A_E G f_E, -f_K]."""
        cdef Sparse A = self.A
        result = np.empty(self.size)
        cdef double[::1] out = result
        cdef int j, p
        cdef double weight
        for p in range(A.rows):
            out[p] = g[p]
        for j in range(A.columns):
            if self.place[j] >= 0:
                out[self.place[j]] = -f[j]
            elif f[j] != 0:
                weight = self.g[j] * f[j]
                for p in range(A.start[j], A.start[j + 1]):
                    out[A.index[p]] -= weight * A.value[p]
        return result

    def expand(self, const double[::1] f, const double[::1] g, const double[::1] solution):
        """dx, and the residual of the reduced system, whose first rows are g - A dx.

        None stands for f = 0 and g = 0.
        """
        cdef Sparse A = self.A, H = self.H
        step, residual = np.empty(A.columns), np.zeros(self.size)
        cdef double[::1] dx = step, left = residual
        cdef const int* index = &A.index[0]
        cdef const double* value = &A.value[0]
        cdef bint loaded = f is not None
        cdef int j, k, p
        cdef double total
        if loaded:
            for p in range(A.rows):
                left[p] = g[p]
        for j in range(A.columns):
            total = f[j] if loaded else 0
            for p in range(A.start[j], A.start[j + 1]):
                total += value[p] * solution[index[p]]
            k = self.place[j]
            if k < 0:
                total *= self.g[j]
            else:
                if H is not None:
                    for p in range(H.start[j], H.start[j + 1]):
                        total -= H.value[p] * solution[self.place[H.index[p]]]
                left[k] = self.d[j] * solution[k] - total
                total = solution[k]
            dx[j] = total
            for p in range(A.start[j], A.start[j + 1]):
                left[index[p]] -= value[p] * total
        return step, residual


cdef inline void _append(long long* free, int* target, int row) noexcept:
    if target != NULL:
        target[free[0]] = row
    free[0] += 1
