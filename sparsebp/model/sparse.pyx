# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A bare CSC matrix. On small models SciPy's argument checks cost more than the products themselves."""

import numpy as np
from scipy.sparse import csc_array

from libc.math cimport INFINITY, fabs


cdef class Sparse:
    """Column j holds `data[indptr[j]:indptr[j + 1]]` in the rows `indices[...]`, which ascend."""

    def __init__(self, int rows, indptr, indices, data):
        self.rows, self.columns = rows, len(indptr) - 1
        self.indptr, self.indices, self.data = indptr, indices, data
        self.start, self.index, self.value = indptr, indices, data
        self.nnz = self.start[self.columns]

    cpdef entry_columns(self):
        """Each entry's column. One flat loop beats many short ones, whose ends the processor cannot guess."""
        cdef int[::1] column
        cdef int j, p
        if self._entry_columns is None:
            column = result = np.empty(self.nnz, np.int32)
            for j in range(self.columns):
                for p in range(self.start[j], self.start[j + 1]):
                    column[p] = j
            self._entry_columns = result
        return self._entry_columns

    def dot(self, const double[::1] x):
        """Ax."""
        _require(x.shape[0], self.columns)
        result = np.zeros(self.rows)
        cdef double[::1] out = result
        cdef const int[::1] column = self.entry_columns()
        cdef Py_ssize_t p
        for p in range(self.nnz):
            out[self.index[p]] += self.value[p] * x[column[p]]
        return result

    def tdot(self, const double[::1] y):
        """Aᵀy."""
        _require(y.shape[0], self.rows)
        result = np.empty(self.columns)
        cdef double[::1] out = result
        cdef int j, p
        cdef double total
        for j in range(self.columns):
            total = 0
            for p in range(self.start[j], self.start[j + 1]):
                total += self.value[p] * y[self.index[p]]
            out[j] = total
        return result

    def is_canonical(self):
        """Whether the arrays fit together, each column ascends, and every value is finite and not 0."""
        cdef int j, p, previous
        if self.start[0] != 0 or self.nnz != self.index.shape[0] or self.nnz != self.value.shape[0]:
            return False
        for j in range(self.columns):
            if not self.start[j] <= self.start[j + 1] <= self.nnz:
                return False
            previous = -1
            for p in range(self.start[j], self.start[j + 1]):
                if not (previous < self.index[p] < self.rows and 0 < fabs(self.value[p]) < INFINITY):
                    return False
                previous = self.index[p]
        return True

    def magnitudes(self):
        """|A|, which shares the pattern."""
        return Sparse(self.rows, self.indptr, self.indices, np.abs(self.data))

    def as_scipy(self):
        return csc_array((self.data, self.indices, self.indptr), shape=(self.rows, self.columns))

    def with_singletons(self, rows, values):
        """A with one more column for each of `rows`, which holds one of `values` there."""
        ends = np.arange(self.nnz + 1, self.nnz + 1 + len(rows), dtype=np.int32)
        indptr, indices = np.concatenate((self.indptr, ends)), np.concatenate((self.indices, rows))
        return Sparse(self.rows, indptr, indices, np.concatenate((self.data, values)))

    def transpose(self):
        """Aᵀ, and for each of its entries the position of that entry in A."""
        indptr = np.zeros(self.rows + 1, np.int32)
        indices, origin = np.empty(self.nnz, np.int32), np.empty(self.nnz, np.int32)
        data = np.empty(self.nnz)
        cdef int[::1] start = indptr, index = indices, source = origin
        cdef double[::1] value = data
        cdef int i, j, p, q
        for p in range(self.nnz):
            start[self.index[p] + 1] += 1
        for i in range(self.rows):
            start[i + 1] += start[i]
        cdef int[::1] free = indptr.copy()
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                q = free[self.index[p]]
                free[self.index[p]] += 1
                index[q], value[q], source[q] = j, self.value[p], p
        return Sparse(self.columns, indptr, indices, data), origin


cdef _require(Py_ssize_t size, Py_ssize_t wanted):
    if size != wanted:
        raise ValueError(f"the vector has {size} entries, but the matrix needs {wanted}")
