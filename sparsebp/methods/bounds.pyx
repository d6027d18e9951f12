# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Loops over the finite bounds. Each has a distance w > 0 and, in `primal-dual`, a multiplier s > 0."""

from libc.math cimport INFINITY, fabs, sqrt

from sparsebp.base.pointers cimport new_integers, new_reals, reals, start_numpy, zero_reals

start_numpy()

# Within this share of a bound's size, x - level has lost three digits that w still has.
cdef double NEAR_BOUND = 1e-3


cdef class Bounds:
    """Bound k says that w_k = sign_k (x[column_k] - level_k) ≥ 0. B is the matrix of these signs."""

    def __init__(self, lower_, upper_):
        cdef Py_ssize_t j, k = 0, n = len(lower_)
        cdef const double* lower = reals(lower_, n)
        cdef const double* upper = reals(upper_, n)
        for j in range(n):
            self.size += (fabs(lower[j]) < INFINITY) + (fabs(upper[j]) < INFINITY)
        self.columns, self.column = n, new_integers(self.size, &self._column)
        self.sign, self.level = new_reals(self.size, &self._sign), new_reals(self.size, &self._level)
        listed = new_integers(n, &self._free)
        for j in range(n):
            if fabs(lower[j]) < INFINITY:
                self._column[k], self._sign[k], self._level[k], k = j, 1, lower[j], k + 1
        for j in range(n):
            if fabs(upper[j]) < INFINITY:
                self._column[k], self._sign[k], self._level[k], k = j, -1, upper[j], k + 1
            elif not fabs(lower[j]) < INFINITY:
                self._free[self.free_size] = j
                self.free_size += 1
        self.free = listed[: self.free_size]

    def distances(self, x_):
        cdef const double* x = reals(x_, self.columns)
        cdef double* out
        result = new_reals(self.size, &out)
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k] = self._sign[k] * (x[self._column[k]] - self._level[k])
        return result

    def gather(self, dx_):
        """B dx: the change in the distances."""
        cdef const double* dx = reals(dx_, self.columns)
        cdef double* out
        result = new_reals(self.size, &out)
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k] = self._sign[k] * dx[self._column[k]]
        return result

    def scatter(self, s_):
        """Bᵀs."""
        cdef const double* s = reals(s_, self.size)
        cdef double* out
        result = zero_reals(self.columns, &out)
        cdef Py_ssize_t k
        for k in range(self.size):
            out[self._column[k]] += self._sign[k] * s[k]
        return result

    def total(self, values_):
        """|B|ᵀ values: for each column, the sum over its bounds."""
        cdef const double* values = reals(values_, self.size)
        cdef double* out
        result = zero_reals(self.columns, &out)
        cdef Py_ssize_t k
        for k in range(self.size):
            out[self._column[k]] += values[k]
        return result

    def harmonic_distance(self, w_, double far):
        """1 / Σ 1/w over each column's bounds, with no w beyond `far`. Infinite for a free column."""
        cdef const double* w = reals(w_, self.size)
        cdef double* out
        result = zero_reals(self.columns, &out)
        cdef Py_ssize_t k
        for k in range(self.size):
            out[self._column[k]] += 1 / min(w[k], far)
        for k in range(self.columns):
            out[k] = 1 / out[k]
        return result

    def max_step(self, w_, dx_):
        """The largest h with w + h B dx ≥ 0."""
        cdef const double* w = reals(w_, self.size)
        cdef const double* dx = reals(dx_, self.columns)
        cdef double rate = 0
        cdef Py_ssize_t k
        for k in range(self.size):
            rate = max(rate, -self._sign[k] * dx[self._column[k]] / w[k])
        return 1 / rate if rate > 0 else INFINITY

    def moved(self, w_, double step, dx_):
        """w + step B dx."""
        cdef const double* w = reals(w_, self.size)
        cdef const double* dx = reals(dx_, self.columns)
        cdef double* out
        result = new_reals(self.size, &out)
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k] = w[k] + step * self._sign[k] * dx[self._column[k]]
        return result

    def reconcile(self, x_, w_):
        """Undo the drift between x and w: near a bound w has the digits, and far from it x has."""
        cdef double* x = reals(x_, self.columns)
        cdef double* w = reals(w_, self.size)
        cdef Py_ssize_t j, k
        cdef double distance
        for k in range(self.size):
            j = self._column[k]
            if w[k] < NEAR_BOUND * fabs(self._level[k]) or self._level[k] == 0:
                x[j] = self._level[k] + self._sign[k] * w[k]
        for k in range(self.size):
            distance = self._sign[k] * (x[self._column[k]] - self._level[k])
            if distance > NEAR_BOUND * fabs(self._level[k]):
                w[k] = distance


def boundary_step(w_, dw_):
    """The largest h with w + h dw ≥ 0, for w > 0. Infinite if nothing blocks."""
    cdef const double* w = reals(w_, len(w_))
    cdef const double* dw = reals(dw_, len(w_))
    cdef double rate = 0
    cdef Py_ssize_t k
    for k in range(len(w_)):
        if dw[k] < -rate * w[k]:
            rate = -dw[k] / w[k]
    return 1 / rate if rate > 0 else INFINITY


def keep_active(w_, s_):
    """Set to 0 each multiplier that is smaller than its distance."""
    cdef double *w = reals(w_, len(w_)), *s = reals(s_, len(w_))
    cdef Py_ssize_t k
    for k in range(len(w_)):
        s[k] = s[k] if s[k] >= w[k] else 0


def recentre(w_, s_, double mu):
    """Raise each w and s in place, with w - s kept, until w·s = μ."""
    cdef double *w = reals(w_, len(w_)), *s = reals(s_, len(w_)), larger
    cdef Py_ssize_t k
    for k in range(len(w_)):
        larger = (fabs(w[k] - s[k]) + sqrt((w[k] - s[k]) * (w[k] - s[k]) + 4 * mu)) / 2
        w[k], s[k] = (larger, mu / larger) if w[k] > s[k] else (mu / larger, larger)
