# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A sparse matrix with bounds, whose entries can be added and removed in constant time."""

import numpy as np

from cpython.mem cimport PyMem_Free
from libc.math cimport INFINITY, fabs, sqrt

from sparsebp.model.sparse cimport Sparse
from sparsebp.presolve.journal cimport resized
from sparsebp.presolve.rounding cimport larger, smaller

cdef enum:
    BALANCING_PASSES = 3
    EFFORT_PER_ENTRY = 200


cdef class Matrix:
    def __init__(self, lp):
        cdef Sparse A = lp.A, Q = lp.Q
        cdef int j, p
        self.count[ROW], self.count[COLUMN] = A.rows, A.columns
        self.rows = self.lines[ROW] = _new_lines(lp.row_lower, lp.row_upper)
        self.columns = self.lines[COLUMN] = _new_lines(lp.lower, lp.upper)
        self.room, self.spare = A.nnz, END
        self.entries = <Entry*> resized(NULL, self.room * sizeof(Entry))
        self.effort = EFFORT_PER_ENTRY * (<long long> A.nnz + 1000)
        for j in range(A.columns):
            self.columns[j].curved = Q is not None and Q.start[j] < Q.start[j + 1]
            for p in range(A.start[j], A.start[j + 1]):
                if A.value[p] != 0:
                    Matrix.insert(self, A.index[p], j, A.value[p])
        _balance(self)

    def __dealloc__(self):
        PyMem_Free(self.rows)
        PyMem_Free(self.columns)
        PyMem_Free(self.entries)

    cdef int insert(self, int i, int j, double value) except -1:
        """Add an entry. This may move `entries`."""
        cdef int axis, e = self.spare
        cdef Line* line
        if e != END:
            self.spare = self.entries[e].next[ROW]
        else:
            if self.used == self.room:
                self.room += self.room // 8 + 16
                self.entries = <Entry*> resized(self.entries, self.room * sizeof(Entry))
            e = self.used
            self.used += 1
        cdef Entry* entry = &self.entries[e]
        entry.value, entry.line[ROW], entry.line[COLUMN] = value, i, j
        for axis in range(2):
            line = &self.lines[axis][entry.line[axis]]
            entry.next[axis], entry.previous[axis] = line.head, END
            if line.head != END:
                self.entries[line.head].previous[axis] = e
            line.head = e
            line.size += 1
        return 0

    cdef void unlink(self, int e) noexcept:
        cdef Entry* entry = &self.entries[e]
        cdef Line* line
        cdef int axis
        for axis in range(2):
            line = &self.lines[axis][entry.line[axis]]
            line.size -= 1
            if entry.previous[axis] == END:
                line.head = entry.next[axis]
            else:
                self.entries[entry.previous[axis]].next[axis] = entry.next[axis]
            if entry.next[axis] != END:
                self.entries[entry.next[axis]].previous[axis] = entry.previous[axis]
        entry.next[ROW], self.spare = self.spare, e

    cdef int find(self, int i, int j) noexcept:
        """The entry in row i and column j, or END."""
        cdef int axis = ROW if self.rows[i].size < self.columns[j].size else COLUMN
        cdef int e = self.rows[i].head if axis == ROW else self.columns[j].head
        cdef int wanted = j if axis == ROW else i
        while e != END and self.entries[e].line[1 - axis] != wanted:
            e = self.entries[e].next[axis]
            self.effort -= 1
        return e

    cdef double largest(self, int axis, int k) noexcept:
        """The largest magnitude in a line of the balanced matrix."""
        cdef double most = 0
        cdef int e = self.lines[axis][k].head
        cdef Entry* entry
        self.effort -= self.lines[axis][k].size
        while e != END:
            entry = &self.entries[e]
            most = larger(most, fabs(entry.value) * self.lines[1 - axis][entry.line[1 - axis]].scale)
            e = entry.next[axis]
        return most * self.lines[axis][k].scale

    def remaining(self, int axis):
        """The indices and the two bounds of the rows (axis 0) or columns (axis 1) that are left."""
        cdef int k, size = 0
        cdef Line* lines = self.lines[axis]
        for k in range(self.count[axis]):
            size += lines[k].alive
        arrays = np.empty(size, np.intp), np.empty(size), np.empty(size)
        cdef Py_ssize_t[::1] index = arrays[0]
        cdef double[::1] lower = arrays[1], upper = arrays[2]
        size = 0
        for k in range(self.count[axis]):
            if lines[k].alive:
                index[size], lower[size], upper[size] = k, lines[k].lower, lines[k].upper
                size += 1
        return arrays

    def compress(self, const Py_ssize_t[::1] rows, const Py_ssize_t[::1] columns):
        """The matrix of the remaining rows and columns."""
        indptr = np.zeros(columns.shape[0] + 1, np.int32)
        cdef int[::1] start = indptr, free = np.empty(self.count[COLUMN], np.int32)
        cdef int k, e, j
        for k in range(columns.shape[0]):
            free[columns[k]] = start[k]
            start[k + 1] = start[k] + self.columns[columns[k]].size
        indices, data = np.empty(start[columns.shape[0]], np.int32), np.empty(start[columns.shape[0]])
        cdef int[::1] index = indices
        cdef double[::1] value = data
        for k in range(rows.shape[0]):
            e = self.rows[rows[k]].head
            while e != END:
                j = self.entries[e].line[COLUMN]
                index[free[j]], value[free[j]] = k, self.entries[e].value
                free[j] += 1
                e = self.entries[e].next[ROW]
        return Sparse(rows.shape[0], indptr, indices, data)


cdef Line* _new_lines(const double[::1] lower, const double[::1] upper) except NULL:
    cdef Line* lines = <Line*> resized(NULL, lower.shape[0] * sizeof(Line))
    cdef int k
    for k in range(lower.shape[0]):
        lines[k] = Line(lower[k], upper[k], noise=0, scale=1, head=END, size=0, alive=True, curved=False)
    return lines


cdef int _balance(Matrix matrix) except -1:
    """Geometric scaling: in turn, divide each row and each column by √(least · largest magnitude)."""
    cdef int longest = max(matrix.count[ROW], matrix.count[COLUMN]), turn, axis, e, k
    cdef double* least = <double*> resized(NULL, 2 * sizeof(double) * longest)
    cdef double* most = least + longest
    cdef double size
    cdef Entry* entry
    for turn in range(2 * BALANCING_PASSES):
        axis = turn % 2
        for k in range(matrix.count[axis]):
            least[k], most[k] = INFINITY, 0
        for e in range(matrix.used):
            entry = &matrix.entries[e]
            k = entry.line[axis]
            size = fabs(entry.value) * matrix.lines[1 - axis][entry.line[1 - axis]].scale
            least[k], most[k] = smaller(least[k], size), larger(most[k], size)
        for k in range(matrix.count[axis]):
            if most[k] > 0:
                matrix.lines[axis][k].scale = 1 / sqrt(least[k] * most[k])
    PyMem_Free(least)
    return 0
