# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A bare CSC matrix. On small models SciPy's argument checks cost more than the products themselves."""

import numpy as np

from libc.math cimport INFINITY, fabs

from sparsebp.base.pointers cimport (
    filled_integers, integers, marks, new_integers, new_marks, new_reals, reals, start_numpy, zero_reals,
)

from sparsebp.base.lazy import sp

start_numpy()


cdef class Sparse:
    """Column j holds `data[indptr[j]:indptr[j + 1]]` in the rows `indices[...]`, which ascend."""

    def __init__(self, int rows, indptr, indices, data):
        self.rows, self.columns = rows, len(indptr) - 1
        self.indptr, self.indices, self.data = indptr, indices, data
        if self.columns < 0:
            raise ValueError("indptr is empty")
        self.start, self.index = integers(indptr, len(indptr)), integers(indices, len(indices))
        self.value = reals(data, len(data))
        self.nnz = self.start[self.columns]

    def __reduce__(self):
        return Sparse, (self.rows, self.indptr, self.indices, self.data)

    @property
    def shape(self):
        return self.rows, self.columns

    cpdef entry_columns(self):
        """Each entry's column. One flat loop beats many short ones, whose ends the processor cannot guess."""
        cdef int* column
        cdef int j, p
        if self._entry_columns is None:
            result = new_integers(self.nnz, &column)
            for j in range(self.columns):
                for p in range(self.start[j], self.start[j + 1]):
                    column[p] = j
            self._entry_columns = result
        return self._entry_columns

    def lengths(self):
        """The number of entries in each column, as real numbers."""
        cdef double* out
        result = new_reals(self.columns, &out)
        cdef int j
        for j in range(self.columns):
            out[j] = self.start[j + 1] - self.start[j]
        return result

    def longer_than(self, double length):
        """Marks of the columns with more entries."""
        cdef unsigned char* out
        result = new_marks(self.columns, &out)
        cdef int j
        for j in range(self.columns):
            out[j] = self.start[j + 1] - self.start[j] > length
        return result

    def dot(self, x_):
        """Ax."""
        cdef const double* x = reals(x_, self.columns)
        cdef double* out
        result = zero_reals(self.rows, &out)
        cdef const int* column = integers(self.entry_columns(), self.nnz)
        cdef Py_ssize_t p
        for p in range(self.nnz):
            out[self.index[p]] += self.value[p] * x[column[p]]
        return result

    def tdot(self, y_):
        """Aᵀy."""
        cdef const double* y = reals(y_, self.rows)
        cdef double* out
        result = new_reals(self.columns, &out)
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
        if self.start[0] != 0 or self.nnz != len(self.indices) or self.nnz != len(self.data):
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

    def selected(self, columns, bint rows_too=False):
        """The columns that the mask marks; of a square matrix, perhaps only in the same rows."""
        cdef const unsigned char* chosen = marks(columns, self.columns)
        cdef int *place, *start, *index
        cdef double* value
        cdef int j, p, count = 0, size = 0
        scratch = new_integers(self.columns, &place)
        for j in range(self.columns):
            place[j], count = count, count + chosen[j]
        indptr = filled_integers(count + 1, 0, &start)
        indices, data = new_integers(self.nnz, &index), new_reals(self.nnz, &value)
        for j in range(self.columns):
            if chosen[j]:
                for p in range(self.start[j], self.start[j + 1]):
                    if not rows_too or chosen[self.index[p]]:
                        index[size] = place[self.index[p]] if rows_too else self.index[p]
                        value[size], size = self.value[p], size + 1
                start[place[j] + 1] = size
        return Sparse(count if rows_too else self.rows, indptr, indices[:size], data[:size])

    def split(self):
        """The diagonal of a square matrix, and the matrix without it."""
        cdef int *start, *index
        cdef double *value, *on
        cdef int j, p, size = 0
        diagonal, indptr = zero_reals(self.columns, &on), filled_integers(self.columns + 1, 0, &start)
        indices, data = new_integers(self.nnz, &index), new_reals(self.nnz, &value)
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                if self.index[p] == j:
                    on[j] = self.value[p]
                else:
                    index[size], value[size], size = self.index[p], self.value[p], size + 1
            start[j + 1] = size
        return diagonal, Sparse(self.rows, indptr, indices[:size], data[:size])

    def is_symmetric(self):
        cdef int* free
        cdef int i, j, p
        if self.rows != self.columns:
            return False
        scratch = new_integers(self.rows, &free)
        for j in range(self.columns):
            free[j] = self.start[j]
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                i = self.index[p]
                if free[i] == self.start[i + 1] or self.index[free[i]] != j or self.value[free[i]] != self.value[p]:
                    return False
                free[i] += 1
        return True

    def padded(self, int size):
        """A square matrix with empty rows and columns after its own."""
        cdef int* start
        cdef int j
        indptr = filled_integers(size + 1, self.nnz, &start)
        for j in range(min(self.columns, size)):
            start[j] = self.start[j]
        return Sparse(size, indptr, self.indices, self.data)

    def with_values(self, data):
        return Sparse(self.rows, self.indptr, self.indices, data)

    def magnitudes(self):
        """|A|, which shares the pattern."""
        return self.with_values(np.abs(self.data))

    def as_scipy(self):
        return sp.csc_array((self.data, self.indices, self.indptr), shape=(self.rows, self.columns))

    def with_singletons(self, rows, values):
        """A with one more column for each of `rows`, which holds one of `values` there."""
        ends = np.arange(self.nnz + 1, self.nnz + 1 + len(rows), dtype=np.int32)
        indptr, indices = np.concatenate((self.indptr, ends)), np.concatenate((self.indices, rows))
        return Sparse(self.rows, indptr, indices, np.concatenate((self.data, values)))

    def transpose(self):
        """Aᵀ, and for each of its entries the position of that entry in A."""
        cdef int *start, *index, *source, *free
        cdef double* value
        indptr, data = filled_integers(self.rows + 1, 0, &start), new_reals(self.nnz, &value)
        indices, origin = new_integers(self.nnz, &index), new_integers(self.nnz, &source)
        scratch = new_integers(self.rows, &free)
        cdef int i, j, p, q
        for p in range(self.nnz):
            start[self.index[p] + 1] += 1
        for i in range(self.rows):
            free[i], start[i + 1] = start[i], start[i + 1] + start[i]
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                q = free[self.index[p]]
                free[self.index[p]] += 1
                index[q], value[q], source[q] = j, self.value[p], p
        return Sparse(self.columns, indptr, indices, data), origin
