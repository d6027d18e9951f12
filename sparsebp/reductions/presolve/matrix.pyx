# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A sparse matrix with bounds, whose entries can be added and removed in constant time."""

from cpython.mem cimport PyMem_Free
from libc.math cimport fabs

from sparsebp.base.geometric cimport Extremes, scale_geometrically
from sparsebp.base.pointers cimport filled_reals, new_integers, new_reals, reals, start_numpy
from sparsebp.base.sparse cimport Sparse
from sparsebp.reductions.presolve.journal cimport resized
from sparsebp.reductions.presolve.rounding cimport larger

start_numpy()

cdef enum:
    # The scales only judge pivots, so a rough balance will do.
    BALANCING_PASSES = 3
    # The budget for each nonzero, and the nonzeros added so that a small model never runs out. Chosen by trial.
    BUDGET_PER_ENTRY = 200
    EXTRA_ENTRIES = 1000


cdef class Matrix:
    def __init__(self, lp):
        cdef Sparse A = lp.A, Q = lp.Q
        cdef int j
        self.count[ROW], self.count[COLUMN] = A.rows, A.columns
        self.rows = self.lines[ROW] = _new_lines(lp.row_lower, lp.row_upper)
        self.columns = self.lines[COLUMN] = _new_lines(lp.lower, lp.upper)
        self.capacity, self.first_free, self.unbalanced = A.nnz + A.nnz // 8, END, A
        self.entries = <Entry*> resized(NULL, self.capacity * sizeof(Entry))
        self.budget = BUDGET_PER_ENTRY * (<long long> A.nnz + EXTRA_ENTRIES)
        self.used = _link_entries(A, self.rows, self.columns, self.entries)
        for j in range(0 if Q is None else A.columns):
            self.columns[j].quadratic = Q.start[j] < Q.start[j + 1]

    cdef int balance(self) except -1:
        """Set the lines' scales from the original matrix, by geometric scaling. Only the first call does so."""
        if self.unbalanced is None:
            return 0
        cdef Sparse A = self.unbalanced
        cdef double *R, *C, *extremes
        cdef int k
        arrays = filled_reals(A.rows, 1, &R), filled_reals(A.columns, 1, &C), new_reals(2 * A.rows, &extremes)
        scale_geometrically(A, R, C, <Extremes*> extremes, BALANCING_PASSES)
        for k in range(A.rows):
            self.rows[k].scale = R[k]
        for k in range(A.columns):
            self.columns[k].scale = C[k]
        self.unbalanced = None
        return 0

    def __dealloc__(self):
        PyMem_Free(self.rows)
        PyMem_Free(self.columns)
        PyMem_Free(self.entries)

    cdef int insert(self, int i, int j, double value) except -1:
        """Add an entry. This may move `entries`."""
        cdef int axis, e = self.first_free
        cdef Line* line
        if e != END:
            self.first_free = self.entries[e].next[ROW]
        else:
            if self.used == self.capacity:
                self.capacity += self.capacity // 8 + 16
                self.entries = <Entry*> resized(self.entries, self.capacity * sizeof(Entry))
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
        entry.next[ROW], self.first_free = self.first_free, e

    cdef int find(self, int i, int j) noexcept:
        """The entry in row i and column j, or END."""
        cdef int axis = ROW if self.rows[i].size < self.columns[j].size else COLUMN
        cdef int e = self.rows[i].head if axis == ROW else self.columns[j].head
        cdef int wanted = j if axis == ROW else i
        while e != END and self.entries[e].line[1 - axis] != wanted:
            e = self.entries[e].next[axis]
            self.budget -= 1
        return e

    cdef double largest(self, int axis, int k) noexcept:
        """The largest magnitude in a line of the balanced matrix."""
        cdef double most = 0
        cdef int e = self.lines[axis][k].head
        cdef Entry* entry
        self.budget -= self.lines[axis][k].size
        while e != END:
            entry = &self.entries[e]
            most = larger(most, fabs(entry.value) * self.lines[1 - axis][entry.line[1 - axis]].scale)
            e = entry.next[axis]
        return most * self.lines[axis][k].scale

    def remaining(self, int axis):
        """The indices and the two bounds of the rows (axis 0) or columns (axis 1) that are left."""
        cdef int k, size = 0
        cdef Line* lines = self.lines[axis]
        cdef int* index
        cdef double *lower, *upper
        for k in range(self.count[axis]):
            size += lines[k].alive
        arrays = new_integers(size, &index), new_reals(size, &lower), new_reals(size, &upper)
        size = 0
        for k in range(self.count[axis]):
            if lines[k].alive:
                index[size], lower[size], upper[size] = k, lines[k].lower, lines[k].upper
                size += 1
        return arrays

    def compress(self):
        """The matrix of the remaining rows and columns."""
        cdef int *start, *free, *index
        cdef double* value
        cdef int e, i, j, k = 0, columns = 0
        for j in range(self.count[COLUMN]):
            columns += self.columns[j].alive
        indptr, scratch = new_integers(columns + 1, &start), new_integers(self.count[COLUMN], &free)
        start[0] = 0
        for j in range(self.count[COLUMN]):
            if self.columns[j].alive:
                free[j], start[k + 1] = start[k], start[k] + self.columns[j].size
                k += 1
        indices, data, k = new_integers(start[columns], &index), new_reals(start[columns], &value), 0
        for i in range(self.count[ROW]):
            e = self.rows[i].head
            while e != END:
                j = self.entries[e].line[COLUMN]
                index[free[j]], value[free[j]] = k, self.entries[e].value
                free[j] += 1
                e = self.entries[e].next[ROW]
            k += self.rows[i].alive
        return Sparse(k, indptr, indices, data)


cdef int _link_entries(Sparse A, Line* rows, Line* columns, Entry* entries) noexcept:
    """Store the nonzeros row after row, since most walks follow a row. Returns their number."""
    cdef int i, j, p, e, above, used = 0
    for p in range(A.nnz):
        rows[A.index[p]].size += A.value[p] != 0
    # A row's head moves down through its block as the block fills.
    for i in range(A.rows):
        used += rows[i].size
        rows[i].head = used if rows[i].size else END
    for j in range(A.columns):
        above = END
        for p in range(A.start[j], A.start[j + 1]):
            if A.value[p] != 0:
                i = A.index[p]
                e = rows[i].head = rows[i].head - 1
                entries[e].value, entries[e].line[ROW], entries[e].line[COLUMN] = A.value[p], i, j
                entries[e].next[ROW], entries[e].previous[ROW] = e + 1, e - 1
                entries[e].next[COLUMN], entries[e].previous[COLUMN] = above, END
                if above != END:
                    entries[above].previous[COLUMN] = e
                above = e
                columns[j].size += 1
        columns[j].head = above
    for i in range(A.rows):
        if rows[i].size:
            entries[rows[i].head].previous[ROW] = entries[rows[i].head + rows[i].size - 1].next[ROW] = END
    return used


cdef Line* _new_lines(lower_, upper_) except NULL:
    cdef int k, count = len(lower_)
    cdef const double *lower = reals(lower_, count), *upper = reals(upper_, count)
    cdef Line* lines = <Line*> resized(NULL, count * sizeof(Line))
    for k in range(count):
        lines[k] = Line(lower[k], upper[k], noise=0, scale=1, head=END, size=0, alive=True, quadratic=False)
    return lines
