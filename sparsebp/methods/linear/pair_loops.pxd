# cython: language_level=3
"""The loops of `pairs.pyx`, each over one thread's range of the bounds or of the columns."""

cimport cython
from libc.math cimport fabs

from sparsebp.base.team cimport Totals
from sparsebp.methods.linear.residuals cimport larger_ratio

# A corrector is tried with this many weights, evenly spaced up to 1.
cdef enum:
    WEIGHTS = 4

ctypedef struct Arrays:
    # The bounds, of which the lower ones come first. In each kind the columns ascend.
    Py_ssize_t size, lowers
    const int* column
    const double *sign, *level
    double *w, *s, *over_w, *over_s, *w_residual, *z_residual
    # By column: 1 if its only bound is a lower one, -1 if an upper one, and else 0.
    double* side
    # The arguments of the loop under way.
    const double *x, *scale, *change, *new_dw, *new_ds
    double *dw, *ds, *out
    double primal, dual, low, high, term


cdef inline Py_ssize_t first_bound(const Arrays* a, bint upper, Py_ssize_t column) noexcept nogil:
    """Of that kind, the first in this column or a later one."""
    cdef Py_ssize_t low = a.lowers if upper else 0, high = a.size if upper else a.lowers, middle
    if low == high or a.column[high - 1] < column:
        return high
    while a.column[low] < column:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if a.column[middle] < column else (low, middle)
    return low


@cython.cdivision(True)
cdef inline void find_residuals(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    """Over columns. Finds Σ w·s and the residuals' part of the gap, and the two largest relative residuals."""
    cdef Arrays a = (<Arrays*> data)[0]
    cdef double total = 0, gap = 0, primal = 0, dual = 0, w_residual
    cdef Py_ssize_t j, k, upper, first, last
    for upper in range(2):
        first, last = first_bound(<Arrays*> data, upper, begin), first_bound(<Arrays*> data, upper, end)
        for k in range(first, last):
            j = a.column[k]
            a.w_residual[k] = w_residual = a.sign[k] * (a.x[j] - a.level[k]) - a.w[k]
            a.z_residual[j] -= a.sign[k] * a.s[k]
            total += a.w[k] * a.s[k]
            gap += fabs(w_residual) * a.s[k]
            primal = larger_ratio(primal, fabs(w_residual), 1 + fabs(a.level[k]))
        for k in range(first, last):
            a.over_w[k], a.over_s[k] = 1 / a.w[k], 1 / a.s[k]
    for j in range(begin, end):
        gap += fabs(a.z_residual[j] * a.x[j])
        dual = larger_ratio(dual, fabs(a.z_residual[j]), 1 + a.scale[j])
    found.sums[0], found.sums[1], found.most[0], found.most[1] = total, gap, primal, dual


@cython.cdivision(True)
cdef inline void sum_ratios(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    """Over columns: out = term / (1 + |x|) + scale + Σ s/w, where `scale` may be absent."""
    cdef Arrays a = (<Arrays*> data)[0]
    cdef Py_ssize_t k, upper
    for k in range(begin, end):
        a.out[k] = a.term / (1 + fabs(a.x[k]))
    for k in range(begin, end if a.scale != NULL else begin):
        a.out[k] += a.scale[k]
    for upper in range(2):
        for k in range(first_bound(<Arrays*> data, upper, begin), first_bound(<Arrays*> data, upper, end)):
            a.out[a.column[k]] += a.s[k] * a.over_w[k]


cdef inline void form_right_hand_side(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    """Over columns, with `term` as the cost of a distance."""
    cdef Arrays a = (<Arrays*> data)[0]
    cdef Py_ssize_t k, upper
    cdef double sign
    for k in range(begin, end):
        a.out[k] = -a.z_residual[k] - a.term * a.side[k]
    for upper in range(2):
        sign = 1 - 2 * upper
        for k in range(first_bound(<Arrays*> data, upper, begin), first_bound(<Arrays*> data, upper, end)):
            a.out[a.column[k]] += sign * (a.change[k] - a.s[k] * a.w_residual[k]) * a.over_w[k]


cdef inline void complete_direction(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    """With dx as `x`. Finds the inverses of the steps to w = 0 and to s = 0."""
    cdef Arrays a = (<Arrays*> data)[0]
    cdef double primal = 0, dual = 0, dw, ds
    cdef Py_ssize_t k
    for k in range(begin, end):
        dw = a.sign[k] * a.x[a.column[k]] + a.w_residual[k]
        ds = (a.change[k] - a.s[k] * dw) * a.over_w[k]
        primal, dual = max(primal, -dw * a.over_w[k]), max(dual, -ds * a.over_s[k])
        a.dw[k], a.ds[k] = dw, ds
    found.most[0], found.most[1] = primal, dual


cdef inline void steps_between(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    """Finds the inverses of the primal steps for the weights below 1, and then those of the dual ones."""
    cdef Arrays* a = <Arrays*> data
    _rates(begin, end, a.over_w, a.dw, a.new_dw, found.most)
    _rates(begin, end, a.over_s, a.ds, a.new_ds, found.most + WEIGHTS - 1)


@cython.cdivision(True)
cdef inline void _rates(
    Py_ssize_t begin, Py_ssize_t end, const double* inverse, const double* old, const double* new, double* most
) noexcept nogil:
    cdef double rate[WEIGHTS - 1]
    cdef double start, slope
    cdef Py_ssize_t k, t
    for t in range(WEIGHTS - 1):
        rate[t] = 0
    for k in range(begin, end):
        start, slope = -old[k] * inverse[k], (old[k] - new[k]) * inverse[k]
        for t in range(WEIGHTS - 1):
            rate[t] = max(rate[t], start + slope * ((t + 1.0) / WEIGHTS))
    for t in range(WEIGHTS - 1):
        most[t] = rate[t]


cdef inline void blend(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    """out = x + term (out - x)."""
    cdef Arrays a = (<Arrays*> data)[0]
    cdef Py_ssize_t k
    for k in range(begin, end):
        a.out[k] = a.x[k] + a.term * (a.out[k] - a.x[k])


cdef inline void sum_products(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef Arrays a = (<Arrays*> data)[0]
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(begin, end):
        total += (a.w[k] + a.primal * a.dw[k]) * (a.s[k] + a.dual * a.ds[k])
    found.sums[0] = total


cdef inline void aim_at(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    """out = low - w·s - term·dw·ds, where dw may be absent."""
    cdef Arrays a = (<Arrays*> data)[0]
    cdef Py_ssize_t k
    if a.dw == NULL:
        for k in range(begin, end):
            a.out[k] = a.low - a.w[k] * a.s[k]
    else:
        for k in range(begin, end):
            a.out[k] = a.low - a.w[k] * a.s[k] - a.term * a.dw[k] * a.ds[k]


cdef inline void aim_between(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef Arrays a = (<Arrays*> data)[0]
    cdef double trial
    cdef Py_ssize_t k
    for k in range(begin, end):
        trial = (a.w[k] + a.primal * a.dw[k]) * (a.s[k] + a.dual * a.ds[k])
        a.out[k] = a.change[k] + max(min(max(trial, a.low), a.high) - trial, -a.high)


cdef inline void take_step(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef Arrays a = (<Arrays*> data)[0]
    cdef Py_ssize_t k
    for k in range(begin, end):
        a.w[k] += a.primal * a.dw[k]
        a.s[k] += a.dual * a.ds[k]
