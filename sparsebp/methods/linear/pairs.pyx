# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of `primal_dual.py` over the products w·s. The method itself is there."""

cimport cython
from libc.math cimport INFINITY, fabs

from sparsebp.methods.linear.residuals cimport larger_ratio
from sparsebp.base.pointers cimport new_reals, reals, start_numpy, zero_reals

start_numpy()

# The start shifts w and s by this many times their most negative entry, as Mehrotra (1992) does.
cdef double OVERSHOOT = 1.5
# That entry counts as at least this large, so that no w or s starts at 0.
cdef double LEAST_SHIFT = 1e-2
# The second shift is this share of wᵀs / Σs for w, and of wᵀs / Σw for s. Chosen by trial.
cdef double BALANCE = 0.2
# A corrector is tried with this many weights, evenly spaced up to 1.
cdef enum:
    WEIGHTS = 4


def shift_inside(Bounds bounds, w_, s_, double far):
    """Mehrotra's start, in place: shift w and s until they are positive, then until their products are alike.

    A bound beyond `far` counts as if it stood there, so that it does not set the scale of the others.
    """
    cdef double *w = reals(w_, bounds.size), *s = reals(s_, bounds.size)
    cdef double *sides
    cdef double short_w = LEAST_SHIFT, short_s = LEAST_SHIFT, product = 0, sum_w = 0, sum_s = 0
    cdef Py_ssize_t k
    scratch = zero_reals(bounds.columns, &sides)
    for k in range(bounds.size):
        sides[bounds._column[k]] += 1
    for k in range(bounds.size):
        # Of two bounds, the other takes a reduced cost of the wrong sign.
        s[k] = max(s[k], 0) if sides[bounds._column[k]] > 1 else s[k]
        short_w, short_s = max(short_w, -w[k]), max(short_s, -s[k])
    for k in range(bounds.size):
        w[k], s[k] = w[k] + OVERSHOOT * short_w, s[k] + OVERSHOOT * short_s
        product, sum_w, sum_s = product + min(w[k], far) * s[k], sum_w + min(w[k], far), sum_s + s[k]
    for k in range(bounds.size):
        s[k] = (s[k] + BALANCE * product / sum_w) * (min(w[k], far) / w[k])
        w[k] += BALANCE * product / sum_s


cdef class Direction:
    """dx and du for the right-hand side f, the dw and ds that follow, and the steps to w = 0 and to s = 0."""


@cython.final
cdef class Pairs:
    """The distances w > 0 and their multipliers s > 0. `load` comes first at each point."""

    def __init__(self, Bounds bounds, w, s):
        cdef Py_ssize_t k
        self.bounds, self.w, self.s = bounds, w, s
        self._w, self._s = reals(w, bounds.size), reals(s, bounds.size)
        self.held = new_reals(3 * bounds.size, &self.w_residual), zero_reals(bounds.columns, &self.side)
        for k in range(bounds.size):
            self.side[bounds._column[k]] += bounds._sign[k]
        self.over_w, self.over_s = self.w_residual + bounds.size, self.w_residual + 2 * bounds.size

    cpdef load(self, x_, z_, scale_):
        """Take the point x and its reduced costs z, which are overwritten."""
        cdef const double* x = reals(x_, self.bounds.columns)
        cdef double* z = reals(z_, self.bounds.columns)
        cdef const double* scale = reals(scale_, self.bounds.columns)
        cdef Bounds B = self.bounds
        cdef double total = 0, gap = 0, primal = 0, dual = 0, w_residual
        cdef Py_ssize_t j, k
        for k in range(B.size):
            j = B._column[k]
            self.w_residual[k] = w_residual = B._sign[k] * (x[j] - B._level[k]) - self._w[k]
            z[j] -= B._sign[k] * self._s[k]
            total += self._w[k] * self._s[k]
            gap += fabs(w_residual) * self._s[k]
            primal = larger_ratio(primal, fabs(w_residual), 1 + fabs(B._level[k]))
        for k in range(B.size):
            self.over_w[k], self.over_s[k] = 1 / self._w[k], 1 / self._s[k]
        for j in range(B.columns):
            gap += fabs(z[j] * x[j])
            dual = larger_ratio(dual, fabs(z[j]), 1 + scale[j])
        self.held_z, self.z_residual = z_, z
        self.total, self.residual_gap, self.primal, self.dual = total, gap, primal, dual

    cpdef inverse_metric(self, x_, double proximal, double free_term, curvature_, double free_share):
        """Σ s/w over a column's bounds, plus proximal / (1 + |x|), plus free_term / (1 + |x|)² if it has none.

        A QP adds the diagonal of Q, its `curvature`. Where that is positive, the last term is at most
        `free_share` of it.
        """
        cdef const double* curvature = NULL if curvature_ is None else reals(curvature_, self.bounds.columns)
        cdef const double* x = reals(x_, self.bounds.columns)
        cdef double* d
        cdef double term
        result = new_reals(self.bounds.columns, &d)
        cdef Py_ssize_t j, k
        for k in range(self.bounds.columns):
            d[k] = proximal / (1 + fabs(x[k]))
        if curvature != NULL:
            for k in range(self.bounds.columns):
                d[k] += curvature[k]
        for k in range(self.bounds.size):
            d[self.bounds._column[k]] += self._s[k] * self.over_w[k]
        for k in range(self.bounds.free_size):
            j = self.bounds._free[k]
            term = free_term / ((1 + fabs(x[j])) * (1 + fabs(x[j])))
            d[j] += min(term, free_share * curvature[j]) if curvature != NULL and curvature[j] > 0 else term
        return result

    cpdef right_hand_side(self, change_, double drift_cost):
        """f = Bᵀ((change - s·w_residual) / w) - z_residual, for the direction that changes w·s by `change`.

        A column with one bound also bears `drift_cost` for each unit of its distance.
        """
        cdef const double* change = reals(change_, self.bounds.size)
        cdef Bounds B = self.bounds
        cdef double* f
        result = new_reals(B.columns, &f)
        cdef Py_ssize_t k
        for k in range(B.columns):
            f[k] = -self.z_residual[k] - drift_cost * self.side[k]
        for k in range(B.size):
            f[B._column[k]] += B._sign[k] * (change[k] - self._s[k] * self.w_residual[k]) * self.over_w[k]
        return result

    cpdef Direction complete(self, change, f, dx, du):
        """dw = B dx + w_residual, and ds = (change - s·dw) / w."""
        cdef Bounds B = self.bounds
        cdef Direction out = Direction.__new__(Direction)
        cdef const double* wanted = reals(change, B.size)
        cdef const double* step = reals(dx, B.columns)
        cdef double *dw, *ds
        out.held = new_reals(2 * B.size, &dw)
        ds = dw + B.size
        cdef double primal = 0, dual = 0
        cdef Py_ssize_t k
        for k in range(B.size):
            dw[k] = B._sign[k] * step[B._column[k]] + self.w_residual[k]
            ds[k] = (wanted[k] - self._s[k] * dw[k]) * self.over_w[k]
            primal, dual = max(primal, -dw[k] * self.over_w[k]), max(dual, -ds[k] * self.over_s[k])
        out.x, out.u, out.change, out.f, out.dw, out.ds = dx, du, change, f, dw, ds
        out.primal, out.dual = 1 / primal if primal else INFINITY, 1 / dual if dual else INFINITY
        return out

    cpdef Direction longest_between(self, Direction old, Direction new):
        """Of the directions old + (k/WEIGHTS)(new - old), the one with the largest product of the two steps.

        It is written over `new`, unless it is `old`.
        """
        cdef double primal[WEIGHTS - 1]
        cdef double dual[WEIGHTS - 1]
        cdef Py_ssize_t k, size = self.bounds.size
        cdef int weight = WEIGHTS
        cdef double best = min(new.primal, 1.0) * min(new.dual, 1.0), gained
        _steps_between(size, self.over_w, old.dw, new.dw, primal)
        _steps_between(size, self.over_s, old.ds, new.ds, dual)
        for k in range(WEIGHTS - 1):
            if (gained := min(primal[k], 1.0) * min(dual[k], 1.0)) > best:
                best, weight = gained, k + 1
        if not best > min(old.primal, 1.0) * min(old.dual, 1.0):
            return old
        if weight < WEIGHTS:
            for one, other in zip((old.x, old.u, old.change, old.f, old.held), (new.x, new.u, new.change, new.f, new.held)):
                _blend(len(one), reals(one, len(one)), reals(other, len(one)), <double> weight / WEIGHTS)
            new.primal, new.dual = primal[weight - 1], dual[weight - 1]
        return new

    cpdef double total_after(self, Direction d, double primal, double dual) noexcept:
        """Σ (w + primal·dw)(s + dual·ds)."""
        cdef double total = 0
        cdef Py_ssize_t k
        for k in range(self.bounds.size):
            total += (self._w[k] + primal * d.dw[k]) * (self._s[k] + dual * d.ds[k])
        return total

    cpdef change_to(self, double target, Direction d=None, double weight=0):
        """target - w·s - weight·dw·ds."""
        cdef double* out
        result = new_reals(self.bounds.size, &out)
        cdef Py_ssize_t k
        for k in range(self.bounds.size):
            out[k] = target - self._w[k] * self._s[k]
        if d is not None:
            for k in range(self.bounds.size):
                out[k] -= weight * d.dw[k] * d.ds[k]
        return result

    cpdef change_into(self, double low, double high, Direction d, double primal, double dual):
        """d's change, plus what would bring the products after these steps into [low, high]; at least -high."""
        cdef double* out
        result = new_reals(self.bounds.size, &out)
        cdef const double* change = reals(d.change, self.bounds.size)
        cdef double trial
        cdef Py_ssize_t k
        for k in range(self.bounds.size):
            trial = (self._w[k] + primal * d.dw[k]) * (self._s[k] + dual * d.ds[k])
            out[k] = change[k] + max(min(max(trial, low), high) - trial, -high)
        return result

    cpdef (double, double) blocking_products(self, Direction d, double primal, double dual) noexcept:
        """For the w and the s that block first: its value times its partner's after these steps."""
        cdef double most_w = 0, most_s = 0, of_w = 0, of_s = 0
        cdef Py_ssize_t k
        for k in range(self.bounds.size):
            if -d.dw[k] * self.over_w[k] > most_w:
                most_w, of_w = -d.dw[k] * self.over_w[k], self._w[k] * (self._s[k] + dual * d.ds[k])
            if -d.ds[k] * self.over_s[k] > most_s:
                most_s, of_s = -d.ds[k] * self.over_s[k], self._s[k] * (self._w[k] + primal * d.dw[k])
        return of_w, of_s

    cpdef move(self, Direction d, double primal, double dual):
        cdef Py_ssize_t k
        for k in range(self.bounds.size):
            self._w[k] += primal * d.dw[k]
            self._s[k] += dual * d.ds[k]


cdef void _steps_between(
    Py_ssize_t size, const double* inverse, const double* old, const double* new, double* steps
) noexcept nogil:
    """The step to the boundary for each weight below 1, given the inverses of the values."""
    cdef double rate[WEIGHTS - 1]
    cdef double start, slope
    cdef Py_ssize_t k, t
    for t in range(WEIGHTS - 1):
        rate[t] = 0
    for k in range(size):
        start, slope = -old[k] * inverse[k], (old[k] - new[k]) * inverse[k]
        for t in range(WEIGHTS - 1):
            rate[t] = max(rate[t], start + slope * ((t + 1.0) / WEIGHTS))
    for t in range(WEIGHTS - 1):
        steps[t] = 1 / rate[t] if rate[t] else INFINITY


cdef void _blend(Py_ssize_t size, const double* old, double* new, double weight) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        new[k] = old[k] + weight * (new[k] - old[k])
