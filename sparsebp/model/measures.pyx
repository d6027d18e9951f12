# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The objective, and the loops of `optimality.py`. A NaN in the point stays a NaN in its measures."""

from libc.math cimport INFINITY, fabs

from sparsebp.model.pointers cimport new_reals, reals, start_numpy, zero_reals
from sparsebp.model.sparse cimport Sparse

start_numpy()


cdef struct Measures:
    double* primal
    double* dual
    double* gap


def quadratic(c_, diagonal_, Sparse H, x_):
    """cᵀx + ½xᵀQx and its gradient, for Q = diag(diagonal) + H. Either part may be None."""
    cdef Py_ssize_t j, p, n = len(c_)
    cdef const double *c = reals(c_, n), *x = reals(x_, n)
    cdef const double* diagonal = NULL if diagonal_ is None else reals(diagonal_, n)
    cdef double* out
    cdef double bend, value = 0
    gradient = new_reals(n, &out)
    for j in range(n):
        bend = 0 if diagonal == NULL else diagonal[j] * x[j]
        if H is not None:
            for p in range(H.start[j], H.start[j + 1]):
                bend += H.value[p] * x[H.index[p]]
        out[j] = c[j] + bend
        value += (c[j] + bend / 2) * x[j]
    return value, gradient


def measure(lp, x_, y_, activities, double terms, double negligible):
    """z, then for the rows and the columns: primal, dual, gap before its division, and scale."""
    cdef Sparse A = lp.A, Q = lp.Q
    cdef Py_ssize_t i, j, p, m = A.rows, n = A.columns
    cdef const double *x = reals(x_, n), *y = reals(y_, m), *c = reals(lp.c, n), *value = reals(activities, m)
    cdef const double *row_lower = reals(lp.row_lower, m), *row_upper = reals(lp.row_upper, m)
    cdef const double *lower = reals(lp.lower, n), *upper = reals(lp.upper, n)
    cdef double *z, *scale
    cdef double total, size, bend
    cdef Measures out
    result = (
        new_reals(n, &z), new_reals(m + n, &out.primal), new_reals(m + n, &out.dual),
        new_reals(m + n, &out.gap), zero_reals(m + n, &scale),
    )
    for j in range(n):
        total = size = bend = 0
        if Q is not None:
            for p in range(Q.start[j], Q.start[j + 1]):
                bend += Q.value[p] * x[Q.index[p]]
                size += fabs(Q.value[p] * x[Q.index[p]])
        for p in range(A.start[j], A.start[j + 1]):
            i = A.index[p]
            total += A.value[p] * y[i]
            size += fabs(A.value[p] * y[i])
            scale[i] += fabs(A.value[p] * x[j])
        z[j], scale[m + j] = c[j] + bend - total, 1 + fabs(c[j]) + fabs(bend) + terms * size
        _line(out, m + j, x[j], lower[j], upper[j], z[j], 1, scale[m + j], negligible)
    for i in range(m):
        scale[i] = 1 + terms * scale[i]
        _line(out, i, value[i], row_lower[i], row_upper[i], y[i], scale[i], 1, negligible)
    return result


cdef inline void _line(
    Measures out, Py_ssize_t k, double value, double lower, double upper, double multiplier,
    double primal_scale, double dual_scale, double negligible,
) noexcept:
    cdef double below = lower - value, above = value - upper, strength = fabs(multiplier)
    cdef double beyond = below if below > above else above
    cdef double violation = 0 if beyond <= 0 else beyond
    cdef double distance = fabs(below if multiplier > 0 else above)
    if not distance >= violation:
        distance = violation
    out.primal[k] = violation / (primal_scale + fabs(lower if below > above else upper))
    # A bound of 1e15 would turn the rounding error in z into a gap. Such a z counts as a violation instead.
    if distance == INFINITY or (strength <= negligible * dual_scale and distance > 1e3 * (1 + fabs(value))):
        out.dual[k], out.gap[k] = strength / dual_scale, strength * fabs(value)
    else:
        out.dual[k], out.gap[k] = 0, strength * distance
