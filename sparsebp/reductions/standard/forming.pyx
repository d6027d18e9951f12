# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of `linear.py`, which write the scaled model with its slacks."""

from libc.string cimport memcpy

from sparsebp.base.pointers cimport new_integers, new_reals, reals, start_numpy, zero_reals
from sparsebp.base.sparse cimport Sparse

start_numpy()


def with_slacks(lp, rows_, columns_, scaled_):
    """The rows that get a slack, then c, A, b, lower and upper. `scaled` holds the values of R A C."""
    cdef Sparse A = lp.A
    cdef int m = A.rows, n = A.columns, i, j, count = 0
    cdef const double *R = reals(rows_, m), *C = reals(columns_, n), *cost = reals(lp.c, n)
    cdef const double *row_lower = reals(lp.row_lower, m), *row_upper = reals(lp.row_upper, m)
    cdef const double *column_lower = reals(lp.lower, n), *column_upper = reals(lp.upper, n)
    cdef int *slack, *start, *index
    cdef double *c, *b, *lower, *upper, *value
    for i in range(m):
        count += row_lower[i] * R[i] < row_upper[i] * R[i]
    slacks, c_, b_ = new_integers(count, &slack), zero_reals(n + count, &c), zero_reals(m, &b)
    lower_, upper_ = new_reals(n + count, &lower), new_reals(n + count, &upper)
    indptr, indices = new_integers(n + count + 1, &start), new_integers(A.nnz + count, &index)
    data = new_reals(A.nnz + count, &value)
    memcpy(start, A.start, (n + 1) * sizeof(int))
    memcpy(index, A.index, A.nnz * sizeof(int))
    memcpy(value, reals(scaled_, A.nnz), A.nnz * sizeof(double))
    for j in range(n):
        c[j], lower[j], upper[j] = cost[j] * C[j], column_lower[j] / C[j], column_upper[j] / C[j]
    j = n
    for i in range(m):
        if row_lower[i] * R[i] < row_upper[i] * R[i]:
            lower[j], upper[j] = row_lower[i] * R[i], row_upper[i] * R[i]
            slack[j - n], index[start[j]], value[start[j]], start[j + 1] = i, i, -1, start[j] + 1
            j += 1
        else:
            b[i] = row_lower[i] * R[i]
    return slacks, c_, Sparse(m, indptr, indices, data), b_, lower_, upper_


def scaled_curvature(Sparse Q, columns_, double length):
    """length · C Q C."""
    cdef const double* C = reals(columns_, Q.columns)
    cdef double* value
    cdef int j, p
    data = new_reals(Q.nnz, &value)
    for j in range(Q.columns):
        for p in range(Q.start[j], Q.start[j + 1]):
            value[p] = Q.value[p] * C[Q.index[p]] * C[j] * length
    return Q.with_values(data)


def multiply(double factor, *vectors):
    """Each vector, in place."""
    cdef Py_ssize_t k, size
    cdef double* values
    for vector in vectors:
        size = len(vector)
        values = reals(vector, size)
        for k in range(size):
            values[k] *= factor


def rescale(model, const long long[::1] used, columns_, rows_, c_, lower_, upper_, row_lower_, row_upper_):
    """Write costs and bounds into a standard form that has a place for each column and each row's slack.

    `used` lists the places of the columns that move, and then of the slacks. The scales are those of `restore`.
    """
    cdef Py_ssize_t n = len(c_), m = len(rows_), moving = len(columns_), i, j, k
    cdef const double *C = reals(columns_, moving), *R = reals(rows_, m), *cost = reals(c_, n)
    cdef const double *column_lower = reals(lower_, n), *column_upper = reals(upper_, n)
    cdef const double *row_lower = reals(row_lower_, m), *row_upper = reals(row_upper_, m)
    cdef double *c = reals(model.c, n + m), *b = reals(model.b, m), unit = model.unit
    cdef double *lower = reals(model.lower, n + m), *upper = reals(model.upper, n + m)
    for i in range(m):
        b[i] = row_lower[i] * R[i] / unit
    for k in range(used.shape[0]):
        j = used[k]
        if k < moving:
            c[j], lower[j], upper[j] = cost[j] * C[k] / unit, column_lower[j] / C[k], column_upper[j] / C[k]
        else:
            lower[j], upper[j], b[j - n] = b[j - n], row_upper[j - n] * R[j - n] / unit, 0
