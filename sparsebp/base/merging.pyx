# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Edits of a sparse matrix, applied in one pass over it."""

from sparsebp.base.pointers cimport filled_integers, integers, new_integers, new_reals, reals, start_numpy
from sparsebp.base.sparse cimport Sparse

start_numpy()


def merged(Sparse A, int rows, row_places, column_places, i_, j_, values):
    """A with the entries (i, j) replaced, and then row k moved to `row_places[k]`, or deleted if that is -1.

    Likewise for the columns. The places ascend, and cover A's rows and columns and any new ones. The entries are
    sorted by column and then by row, and of several in one position the last holds. Zeros are dropped.
    """
    cdef int count = len(values), columns = len(column_places), j, p, end, row, k = 0, size = 0, made = 0
    cdef const int *row_place = integers(row_places, len(row_places)), *column_place = integers(column_places, columns)
    cdef const int *edit_row = integers(i_, count), *edit_column = integers(j_, count)
    cdef const double* edit_value = reals(values, count)
    cdef int *start, *index
    cdef double *value, entry
    indptr = filled_integers(columns + 1, 0, &start)
    indices, data = new_integers(A.nnz + count, &index), new_reals(A.nnz + count, &value)
    for j in range(columns):
        p, end = A.start[min(j, A.columns)], A.start[min(j + 1, A.columns)]
        while p < end or (k < count and edit_column[k] == j):
            if k < count and edit_column[k] == j and (p == end or edit_row[k] <= A.index[p]):
                row, entry, k = edit_row[k], edit_value[k], k + 1
                p += p < end and A.index[p] == row
                if k < count and edit_column[k] == j and edit_row[k] == row:
                    continue
            else:
                row, entry, p = A.index[p], A.value[p], p + 1
            if entry != 0 and row_place[row] >= 0 and column_place[j] >= 0:
                index[size], value[size], size = row_place[row], entry, size + 1
        if column_place[j] >= 0:
            made += 1
            start[made] = size
    return Sparse(rows, indptr[:made + 1], indices[:size], data[:size])
