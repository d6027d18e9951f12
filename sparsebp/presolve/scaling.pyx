# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Geometric scaling by powers of two, which adds no rounding error."""

import numpy as np

from libc.math cimport INFINITY, fabs, frexp, ldexp, sqrt

from sparsebp.model.sparse cimport Sparse

cdef int MOST_PASSES = 20


def equilibrate(Sparse A):
    """Factors R and C, and the values of R A C, whose rows have a largest entry near 1.

    Each pass divides every row, then every column, by the geometric mean of its extreme entries.
    """
    rows, columns = np.ones(A.rows), np.ones(A.columns)
    cdef double[::1] R = rows, C = columns
    cdef double[::1] least = np.empty(A.rows), most = np.empty(A.rows)
    cdef int i, j, p, sweep
    cdef double size, low, high, factor, moved = 0
    for sweep in range(MOST_PASSES):
        _row_extremes(A, C, least, most)
        for i in range(A.rows):
            if most[i] > 0:
                R[i] = 1 / (sqrt(least[i]) * sqrt(most[i]))
        moved = 0
        for j in range(A.columns):
            low, high = INFINITY, 0
            for p in range(A.start[j], A.start[j + 1]):
                size = fabs(A.value[p]) * R[A.index[p]]
                low, high = min(low, size), max(high, size)
            if high > 0:
                factor = 1 / (sqrt(low) * sqrt(high))
                moved = max(moved, max(factor / C[j], C[j] / factor))
                C[j] = factor
        if moved < 1.3:
            break
    return rows, columns, _finish(A, R, C, least, most)


cdef _finish(Sparse A, double[::1] R, double[::1] C, double[::1] least, double[::1] most):
    """Round the factors, with a largest entry near 1 in each row, and return the scaled values."""
    data = np.empty(A.nnz)
    cdef double[::1] scaled = data
    cdef int i, j, p
    for j in range(A.columns):
        C[j] = power_of_two(C[j])
    _row_extremes(A, C, least, most)
    for i in range(A.rows):
        R[i] = 1 / power_of_two(most[i])
    for j in range(A.columns):
        for p in range(A.start[j], A.start[j + 1]):
            scaled[p] = A.value[p] * R[A.index[p]] * C[j]
    return data


def equilibrate_curved(Sparse A, Sparse Q):
    """As `equilibrate`, by Ruiz's (2001) passes over [[Q, Aᵀ], [A, 0]], which heed only the largest entries."""
    rows, columns = np.ones(A.rows), np.ones(A.columns)
    cdef double[::1] R = rows, C = columns, of_row = np.empty(A.rows), of_column = np.empty(A.columns)
    cdef int i, j, p, sweep
    cdef double size, high, moved
    for sweep in range(MOST_PASSES):
        of_row[:] = 0
        for j in range(A.columns):
            high = 0
            for p in range(Q.start[j], Q.start[j + 1]):
                high = max(high, fabs(Q.value[p]) * C[Q.index[p]] * C[j])
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                size = fabs(A.value[p]) * R[i] * C[j]
                high, of_row[i] = max(high, size), max(of_row[i], size)
            of_column[j] = high
        moved = max(_divide_by_roots(R, of_row), _divide_by_roots(C, of_column))
        if moved < 1.3:
            break
    return rows, columns, _finish(A, R, C, np.empty(A.rows), of_row)


cdef double _divide_by_roots(double[::1] factors, const double[::1] sizes) noexcept:
    """Returns how far the sizes were from 1."""
    cdef double moved = 1
    cdef Py_ssize_t k
    for k in range(sizes.shape[0]):
        if sizes[k] > 0:
            factors[k] /= sqrt(sizes[k])
            moved = max(moved, max(sizes[k], 1 / sizes[k]))
    return moved


def extreme_sizes(const double[::1] values):
    """The least and the largest magnitude of the finite nonzero values. The largest is 0 if there are none."""
    cdef double size, least = INFINITY, most = 0
    cdef Py_ssize_t k
    for k in range(values.shape[0]):
        size = fabs(values[k])
        if 0 < size < INFINITY:
            least, most = min(least, size), max(most, size)
    return least, most


def typical_size(const double[::1] values):
    """The median magnitude of the finite nonzero values, as a power of two; 1 if there are none."""
    # One counter for each exponent that a double can have.
    cdef int[::1] tally = np.zeros(2200, np.int32)
    cdef int exponent, count = 0
    cdef Py_ssize_t k
    for k in range(values.shape[0]):
        if 0 < fabs(values[k]) < 1e300:
            frexp(values[k] * sqrt(2.0), &exponent)
            tally[exponent + 1100] += 1
            count += 1
    if count == 0:
        return 1.0
    exponent, count = -1, (count + 1) // 2
    while count > 0:
        exponent += 1
        count -= tally[exponent]
    return ldexp(1.0, exponent - 1101)


cdef double power_of_two(double value) noexcept:
    """The nearest power of two; 1 for a value that is no positive number."""
    cdef int exponent = 1
    if 0 < value < INFINITY:
        frexp(value * sqrt(2.0), &exponent)
    return ldexp(1.0, exponent - 1)


cdef void _row_extremes(Sparse A, double[::1] C, double[::1] least, double[::1] most) noexcept:
    cdef int i, j, p
    cdef double size
    for i in range(A.rows):
        least[i], most[i] = INFINITY, 0
    for j in range(A.columns):
        for p in range(A.start[j], A.start[j + 1]):
            i, size = A.index[p], fabs(A.value[p]) * C[j]
            least[i], most[i] = min(least[i], size), max(most[i], size)
