# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Residuals of a point of the standard form, each in one pass."""

import numpy as np

from libc.math cimport fabs, sqrt

from sparsebp.model.sparse cimport Sparse


def row_residual(Sparse A, const double[::1] b, const double[::1] x):
    """r = b - Ax, its 2-norm, and max |r_i| / (1 + Σ|a_ij x_j|)."""
    result = np.empty(A.rows)
    # Each row's sum lies beside the size of its terms.
    cdef double[::1] r = result, sums = np.zeros(2 * A.rows)
    cdef const int[::1] column = A.entry_columns()
    cdef double term, squares = 0, worst = 0
    cdef Py_ssize_t i, p
    for p in range(A.nnz):
        i, term = A.index[p], A.value[p] * x[column[p]]
        sums[2 * i] += term
        sums[2 * i + 1] += fabs(term)
    for i in range(A.rows):
        r[i] = b[i] - sums[2 * i]
        squares += r[i] * r[i]
        worst = max(worst, fabs(r[i]) / (1 + sums[2 * i + 1]))
    return result, sqrt(squares), worst


def reduced_costs(Sparse A, const double[::1] c, const double[::1] u):
    """z = c - Aᵀu, and the scale |c_j| + 1e-3 Σ|a_ij u_i| of each entry."""
    costs, scales = np.empty(A.columns), np.empty(A.columns)
    cdef double[::1] z = costs, scale = scales
    cdef double term, total, size
    cdef Py_ssize_t j, p
    for j in range(A.columns):
        total = size = 0
        for p in range(A.start[j], A.start[j + 1]):
            term = A.value[p] * u[A.index[p]]
            total += term
            size += fabs(term)
        z[j], scale[j] = c[j] - total, fabs(c[j]) + 1e-3 * size
    return costs, scales


def slackness(
    const double[::1] x, const double[::1] lower, const double[::1] upper, const double[::1] z,
    const double[::1] scale,
):
    """Σ|z_j| times the distance to the bound that its sign points at, and the worst z_j that has none.

    A bound far beyond the size of x_j is as good as none; such a z_j is weighed by |x_j|.
    """
    cdef double distance, strength, total = 0, worst = 0
    cdef double distances[2]
    cdef Py_ssize_t j
    for j in range(x.shape[0]):
        # An index in place of a branch, which the signs would defeat.
        distances[0], distances[1] = upper[j] - x[j], x[j] - lower[j]
        distance, strength = fabs(distances[z[j] > 0]), fabs(z[j])
        if distance > 1e3 * (1 + fabs(x[j])):
            distance, worst = fabs(x[j]), max(worst, strength / (1 + scale[j]))
        total += strength * distance
    return total, worst
