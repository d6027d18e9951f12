# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The operations of `primal_dual.py` on the products w·s. The method itself is there."""

cimport cython
from libc.math cimport INFINITY, fabs

from sparsebp.base.pointers cimport new_reals, reals, start_numpy, zero_reals
from sparsebp.base.team cimport in_ranges
from sparsebp.methods.linear cimport pair_loops as loops

start_numpy()

# The start shifts w and s by this many times their most negative entry, as Mehrotra (1992) does.
cdef double OVERSHOOT = 1.5
# That entry counts as at least this large, so that no w or s starts at 0.
cdef double LEAST_SHIFT = 1e-2
# The second shift is this share of wᵀs / Σs for w, and of wᵀs / Σw for s. Chosen by trial.
cdef double BALANCE = 0.2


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

    def __init__(self, Bounds bounds, w, s, int threads=1):
        cdef Arrays* a = &self.arrays
        cdef Py_ssize_t k
        self.bounds, self.w, self.s, self.threads = bounds, w, s, threads
        a.size, a.column, a.sign, a.level = bounds.size, bounds._column, bounds._sign, bounds._level
        a.w, a.s = reals(w, a.size), reals(s, a.size)
        self.held = new_reals(3 * a.size, &a.w_residual), zero_reals(bounds.columns, &a.side)
        for k in range(a.size):
            a.side[a.column[k]] += a.sign[k]
            a.lowers += a.sign[k] > 0
        a.over_w, a.over_s = a.w_residual + a.size, a.w_residual + 2 * a.size

    cdef Totals _along(self, Loop loop, Direction d, double primal, double dual) noexcept:
        """Run a loop over the bounds, for a direction and two step lengths."""
        cdef Arrays* a = &self.arrays
        a.dw, a.ds, a.primal, a.dual = NULL if d is None else d.dw, NULL if d is None else d.ds, primal, dual
        return in_ranges(loop, a, a.size, self.threads)

    cpdef load(self, x_, z_, scale_):
        """Take the point x and its reduced costs z, which are overwritten."""
        cdef Arrays* a = &self.arrays
        cdef Py_ssize_t n = self.bounds.columns
        a.x, a.z_residual, a.scale, self.held_z = reals(x_, n), reals(z_, n), reals(scale_, n), z_
        cdef Totals found = in_ranges(loops.find_residuals, a, n, self.threads)
        self.total, self.residual_gap, self.primal, self.dual = found.sums[0], found.sums[1], found.most[0], found.most[1]

    cpdef inverse_metric(self, x_, double proximal, double free_term, curvature_, double free_share):
        """Σ s/w over a column's bounds, plus proximal / (1 + |x|), plus free_term / (1 + |x|)² if it has none.

        A QP adds the diagonal of Q, its `curvature`. Where that is positive, the last term is at most
        `free_share` of it.
        """
        cdef Arrays* a = &self.arrays
        cdef Py_ssize_t j, k, n = self.bounds.columns
        cdef const double* curvature = NULL if curvature_ is None else reals(curvature_, n)
        cdef double term
        a.x, a.scale, a.term, result = reals(x_, n), curvature, proximal, new_reals(n, &a.out)
        in_ranges(loops.sum_ratios, a, n, self.threads)
        for k in range(self.bounds.free_size):
            j = self.bounds._free[k]
            term = free_term / ((1 + fabs(a.x[j])) * (1 + fabs(a.x[j])))
            a.out[j] += min(term, free_share * curvature[j]) if curvature != NULL and curvature[j] > 0 else term
        return result

    cpdef right_hand_side(self, change_, double drift_cost):
        """f = Bᵀ((change - s·w_residual) / w) - z_residual, for the direction that changes w·s by `change`.

        A column with one bound also bears `drift_cost` for each unit of its distance.
        """
        cdef Arrays* a = &self.arrays
        a.change, a.term, result = reals(change_, a.size), drift_cost, new_reals(self.bounds.columns, &a.out)
        in_ranges(loops.form_right_hand_side, a, self.bounds.columns, self.threads)
        return result

    cpdef Direction complete(self, change, f, dx, du):
        """dw = B dx + w_residual, and ds = (change - s·dw) / w."""
        cdef Arrays* a = &self.arrays
        cdef Direction d = Direction.__new__(Direction)
        a.change, a.x, d.held = reals(change, a.size), reals(dx, self.bounds.columns), new_reals(2 * a.size, &d.dw)
        d.x, d.u, d.change, d.f, d.ds = dx, du, change, f, d.dw + a.size
        cdef Totals rates = self._along(loops.complete_direction, d, 0, 0)
        d.primal, d.dual = _step(rates.most[0]), _step(rates.most[1])
        return d

    cpdef Direction longest_between(self, Direction old, Direction new):
        """Of the directions old + (k/WEIGHTS)(new - old), the one with the largest product of the two steps.

        It is written over `new`, unless it is `old`.
        """
        cdef Arrays* a = &self.arrays
        cdef int k, weight = loops.WEIGHTS
        cdef double best = min(new.primal, 1.0) * min(new.dual, 1.0), primal, dual
        a.new_dw, a.new_ds = new.dw, new.ds
        cdef Totals rates = self._along(loops.steps_between, old, 0, 0)
        for k in range(loops.WEIGHTS - 1):
            primal, dual = _step(rates.most[k]), _step(rates.most[loops.WEIGHTS - 1 + k])
            if min(primal, 1.0) * min(dual, 1.0) > best:
                best, weight, new.primal, new.dual = min(primal, 1.0) * min(dual, 1.0), k + 1, primal, dual
        if not best > min(old.primal, 1.0) * min(old.dual, 1.0):
            return old
        if weight < loops.WEIGHTS:
            a.term = <double> weight / <int> loops.WEIGHTS
            for one, other in zip((old.x, old.u, old.change, old.f, old.held), (new.x, new.u, new.change, new.f, new.held)):
                a.x, a.out = reals(one, len(one)), reals(other, len(one))
                in_ranges(loops.blend, a, len(one), self.threads)
        return new

    cpdef double total_after(self, Direction d, double primal, double dual) noexcept:
        """Σ (w + primal·dw)(s + dual·ds)."""
        return self._along(loops.sum_products, d, primal, dual).sums[0]

    cpdef change_to(self, double target, Direction d=None, double weight=0):
        """target - w·s - weight·dw·ds."""
        self.arrays.low, self.arrays.term, result = target, weight, new_reals(self.arrays.size, &self.arrays.out)
        self._along(loops.aim_at, d, 0, 0)
        return result

    cpdef change_into(self, double low, double high, Direction d, double primal, double dual):
        """d's change, plus what would bring the products after these steps into [low, high]; at least -high."""
        cdef Arrays* a = &self.arrays
        a.low, a.high, a.change, result = low, high, reals(d.change, a.size), new_reals(a.size, &a.out)
        self._along(loops.aim_between, d, primal, dual)
        return result

    cpdef (double, double) blocking_products(self, Direction d, double primal, double dual) noexcept:
        """For the w and the s that block first: its value times its partner's after these steps."""
        cdef Arrays a = self.arrays
        cdef double most_w = 0, most_s = 0, of_w = 0, of_s = 0
        cdef Py_ssize_t k
        for k in range(a.size):
            if -d.dw[k] * a.over_w[k] > most_w:
                most_w, of_w = -d.dw[k] * a.over_w[k], a.w[k] * (a.s[k] + dual * d.ds[k])
            if -d.ds[k] * a.over_s[k] > most_s:
                most_s, of_s = -d.ds[k] * a.over_s[k], a.s[k] * (a.w[k] + primal * d.dw[k])
        return of_w, of_s

    cpdef move(self, Direction d, double primal, double dual):
        self._along(loops.take_step, d, primal, dual)


cdef inline double _step(double rate) noexcept:
    return 1 / rate if rate else INFINITY
