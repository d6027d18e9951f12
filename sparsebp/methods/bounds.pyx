# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Loops over the finite bounds. Each has a distance w > 0 and, in `primal-dual`, a multiplier s > 0."""

import numpy as np

from libc.math cimport INFINITY, fabs


cdef class Bounds:
    """Bound k says that w_k = sign_k (x[column_k] - level_k) ≥ 0. B is the matrix of these signs."""

    def __init__(self, lower, upper):
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        below, above = has_lower.nonzero()[0], has_upper.nonzero()[0]
        self.column, self.level = np.concatenate((below, above)), np.concatenate((lower[below], upper[above]))
        self.size, self.columns = self.column.size, lower.size
        self.sign = np.ones(self.size)
        self.sign[below.size :] = -1
        self.free = (~(has_lower | has_upper)).nonzero()[0]
        self._column, self._sign, self._level = self.column, self.sign, self.level

    def distances(self, const double[::1] x):
        result = np.empty(self.size)
        cdef double[::1] out = result
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k] = self._sign[k] * (x[self._column[k]] - self._level[k])
        return result

    def gather(self, const double[::1] dx):
        """B dx: the change in the distances."""
        result = np.empty(self.size)
        cdef double[::1] out = result
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k] = self._sign[k] * dx[self._column[k]]
        return result

    def scatter(self, const double[::1] s):
        """Bᵀs."""
        result = np.zeros(self.columns)
        cdef double[::1] out = result
        cdef Py_ssize_t k
        for k in range(self.size):
            out[self._column[k]] += self._sign[k] * s[k]
        return result

    def total(self, const double[::1] values):
        """|B|ᵀ values: for each column, the sum over its bounds."""
        result = np.zeros(self.columns)
        cdef double[::1] out = result
        cdef Py_ssize_t k
        for k in range(self.size):
            out[self._column[k]] += values[k]
        return result

    def nearness(self, const double[::1] w, double far):
        """1 / Σ 1/w over each column's bounds, with no w beyond `far`. Infinite for a free column."""
        result = np.zeros(self.columns)
        cdef double[::1] out = result
        cdef Py_ssize_t k
        for k in range(self.size):
            out[self._column[k]] += 1 / min(w[k], far)
        for k in range(self.columns):
            out[k] = 1 / out[k]
        return result

    def room(self, const double[::1] w, const double[::1] dx):
        """The largest h with w + h B dx ≥ 0."""
        cdef double rate = 0
        cdef Py_ssize_t k
        for k in range(self.size):
            rate = max(rate, -self._sign[k] * dx[self._column[k]] / w[k])
        return 1 / rate if rate > 0 else INFINITY

    def moved(self, const double[::1] w, double step, const double[::1] dx):
        """w + step B dx."""
        result = np.empty(self.size)
        cdef double[::1] out = result
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k] = w[k] + step * self._sign[k] * dx[self._column[k]]
        return result

    def reconcile(self, double[::1] x, double[::1] w):
        """Undo the drift between x and w: near a bound w has the digits, and far from it x has."""
        cdef Py_ssize_t j, k
        cdef double distance
        for k in range(self.size):
            j = self._column[k]
            if w[k] < 1e-3 * fabs(self._level[k]) or self._level[k] == 0:
                x[j] = self._level[k] + self._sign[k] * w[k]
        for k in range(self.size):
            distance = self._sign[k] * (x[self._column[k]] - self._level[k])
            if distance > 1e-3 * fabs(self._level[k]):
                w[k] = distance


def boundary_step(const double[::1] w, const double[::1] dw):
    """The largest h with w + h dw ≥ 0, for w > 0. Infinite if nothing blocks."""
    cdef double rate = 0
    cdef Py_ssize_t k
    for k in range(w.shape[0]):
        if dw[k] < -rate * w[k]:
            rate = -dw[k] / w[k]
    return 1 / rate if rate > 0 else INFINITY


def weighted_sum(const double[::1] a, const double[::1] b):
    """Σ|a_k b_k|."""
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(a.shape[0]):
        total += fabs(a[k] * b[k])
    return total


def largest(const double[::1] values):
    """max |values_k|; 0 if there are none."""
    cdef double most = 0
    cdef Py_ssize_t k
    for k in range(values.shape[0]):
        most = max(most, fabs(values[k]))
    return most
