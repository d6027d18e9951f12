# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of `optimality.py`. A NaN in the point stays a NaN in its measures."""

from libc.math cimport INFINITY, fabs

from sparsebp.base.compensated cimport Sum, add_product, minus, row_sums
from sparsebp.base.pointers cimport new_reals, reals, start_numpy, zero_reals
from sparsebp.base.sparse cimport Sparse
from sparsebp.checks import tolerances

start_numpy()


cdef double DISTANT = tolerances.DISTANT, ROUNDING = tolerances.STORAGE_ROUNDING
cdef double TERMS = tolerances.TERMS, NONLINEAR_TERMS = tolerances.NONLINEAR_TERMS
cdef double LEAST_OWN_SIZE = tolerances.LEAST_OWN_SIZE, ZERO_BOUND = tolerances.ZERO_BOUND
cdef double LARGEST_ROW_SCALE = tolerances.LARGEST_ROW_SCALE


cdef struct Line:
    # lower - value and value - upper, each positive where that bound is violated.
    double below, above
    double value, multiplier
    # What a violation, and a multiplier without a bound, are measured against.
    double primal_scale, dual_scale
    # The rounding errors in the value and in the multiplier.
    double primal_rounding, dual_rounding


cdef struct Measures:
    double *primal
    double *dual
    double *gap
    double whole_gap, negligible
    # The largest violation, and multiplier without a bound, with no allowance for the rounding of their sums.
    double bare


def measure(lp, x_, y_, double negligible):
    """The fields of `Audit` for an LP or QP, before the gaps are divided. Every sum is compensated."""
    cdef Sparse A = lp.A, Q = lp.Q
    cdef Py_ssize_t i, j, p, m = A.rows, n = A.columns
    cdef const double *x = reals(x_, n), *y = reals(y_, m), *c = reals(lp.c, n)
    cdef const double *row_lower = reals(lp.row_lower, m), *row_upper = reals(lp.row_upper, m)
    cdef const double *lower = reals(lp.lower, n), *upper = reals(lp.upper, n)
    cdef double *activity, *z, *scale, *memory
    cdef Measures out
    cdef Line line
    cdef Sum cost, objective = Sum(lp.offset, 0, 0)
    arrays = (
        new_reals(m, &activity), new_reals(n, &z), new_reals(m + n, &out.primal), new_reals(m + n, &out.dual),
        new_reals(m + n, &out.gap), new_reals(m + n, &scale),
    )
    out.whole_gap, out.bare, out.negligible, scratch = 0, 0, negligible, zero_reals(4 * m, &memory)
    cdef Sum* sums = row_sums(A, x, memory + m)
    cdef double* length = memory
    cdef double bound, unit = _unit_of_x(lp, length)
    for j in range(n):
        cost = Sum(0, 0, 0)
        if Q is not None:
            for p in range(Q.start[j], Q.start[j + 1]):
                add_product(&cost, Q.value[p], x[Q.index[p]])
            add_product(&objective, cost.value, x[j] / 2)
            add_product(&objective, cost.error, x[j] / 2)
        add_product(&objective, c[j], x[j])
        add_product(&cost, c[j], 1)
        for p in range(A.start[j], A.start[j + 1]):
            add_product(&cost, -A.value[p], y[A.index[p]])
        z[j], scale[m + j] = minus(&cost, 0), 1 + TERMS * cost.terms
        line = Line(
            lower[j] - x[j], x[j] - upper[j], x[j], z[j], 0, scale[m + j], ROUNDING * fabs(x[j]), ROUNDING * cost.terms
        )
        bound = lower[j] if line.below > line.above else upper[j]
        line.primal_scale = _own_size(bound, fabs(x[j]), unit) + TERMS * fabs(x[j])
        _measure_line(&out, m + j, &line)
        if (line.below if z[j] > 0 else line.above) == -INFINITY:
            out.bare = max(out.bare, fabs(z[j]))
    for i in range(m):
        activity[i] = minus(&sums[i], 0)
        line = Line(
            -minus(&sums[i], row_lower[i]), minus(&sums[i], row_upper[i]), activity[i], y[i], 0, 1,
            ROUNDING * sums[i].terms, 0,
        )
        bound = row_lower[i] if line.below > line.above else row_upper[i]
        scale[i] = line.primal_scale = _own_size(bound, sums[i].terms, length[i] * unit) + TERMS * sums[i].terms
        _measure_line(&out, i, &line)
        out.bare = max(out.bare, line.below, line.above)
    return minus(&objective, 0), *arrays, out.whole_gap, objective.terms, out.bare


cdef double _unit_of_x(lp, double* length) except -1:
    """The largest size that a bound suggests for a column, but at most 1. Adds Σ_j |a_ij| to each `length`."""
    cdef Sparse A = lp.A
    cdef const double *of_rows, *of_columns
    cdef double size, unit = 0
    cdef Py_ssize_t k
    for k in range(A.nnz):
        length[A.index[k]] += fabs(A.value[k])
    for row_sides, sides in ((lp.row_lower, lp.lower), (lp.row_upper, lp.upper)):
        of_rows, of_columns = reals(row_sides, A.rows), reals(sides, A.columns)
        for k in range(A.rows + A.columns):
            size = fabs(of_rows[k] / length[k] if k < A.rows else of_columns[k - A.rows])
            if unit < size < INFINITY:
                unit = size
            if unit >= 1:
                return 1
    return unit or 1


cdef inline double _own_size(double bound, double terms, double natural) noexcept:
    """The size of a row, but at most 1. `natural` is what its terms would be with x at its unit.

    With a bound of 0 all the terms may rightly vanish, so they give no size. Nor does a bound that is
    only the rounding error of a 0.
    """
    cdef double least = natural if fabs(bound) <= ZERO_BOUND * natural else LEAST_OWN_SIZE * natural
    return min(1.0, max(fabs(bound) + terms, least)) or 1


def measure_linearised(lp, x_, y_, activities, double negligible):
    """z, primal, dual, the undivided gaps and the scales of an NLP, whose derivatives are in `lp`."""
    cdef Sparse A = lp.A
    cdef Py_ssize_t i, j, p, m = A.rows, n = A.columns
    cdef const double *x = reals(x_, n), *y = reals(y_, m), *c = reals(lp.c, n), *value = reals(activities, m)
    cdef const double *row_lower = reals(lp.row_lower, m), *row_upper = reals(lp.row_upper, m)
    cdef const double *lower = reals(lp.lower, n), *upper = reals(lp.upper, n)
    cdef double *z, *scale, *length
    cdef double total, size, bound, largest_scale
    cdef Measures out
    cdef Line line
    result = (
        new_reals(n, &z), new_reals(m + n, &out.primal), new_reals(m + n, &out.dual),
        new_reals(m + n, &out.gap), zero_reals(m + n, &scale),
    )
    out.whole_gap, out.negligible, scratch = 0, negligible, zero_reals(m, &length)
    cdef double unit = _unit_of_x(lp, length)
    for j in range(n):
        unit = max(unit, min(1.0, fabs(x[j])))
    for j in range(n):
        total = size = 0
        for p in range(A.start[j], A.start[j + 1]):
            i = A.index[p]
            total += A.value[p] * y[i]
            size += fabs(A.value[p] * y[i])
            scale[i] += fabs(A.value[p] * x[j])
        z[j], scale[m + j] = c[j] - total, 1 + fabs(c[j]) + NONLINEAR_TERMS * size
        line = Line(lower[j] - x[j], x[j] - upper[j], x[j], z[j], 1, scale[m + j], 0, 0)
        line.primal_scale += fabs(lower[j] if line.below > line.above else upper[j])
        _measure_line(&out, m + j, &line)
    for i in range(m):
        line = Line(row_lower[i] - value[i], value[i] - row_upper[i], value[i], y[i], 0, 1, 0, 0)
        bound = row_lower[i] if line.below > line.above else row_upper[i]
        # Where the gradient vanishes, the value is all that shows the row's size.
        largest_scale = LARGEST_ROW_SCALE + TERMS * (scale[i] + fabs(value[i]))
        scale[i] = _own_size(bound, scale[i] + fabs(value[i]), length[i] * unit) + NONLINEAR_TERMS * scale[i]
        line.primal_scale = min(scale[i] + fabs(bound), largest_scale)
        _measure_line(&out, i, &line)
    return result


cdef inline void _measure_line(Measures* out, Py_ssize_t k, const Line* line) noexcept:
    cdef double beyond = line.below if line.below > line.above else line.above, strength = fabs(line.multiplier)
    cdef double violation = 0 if beyond <= 0 else beyond
    cdef double distance = fabs(line.below if line.multiplier > 0 else line.above)
    if not distance >= violation:
        distance = violation
    out.primal[k] = 0 if violation <= line.primal_rounding < INFINITY else violation / line.primal_scale
    out.dual[k] = 0
    # A bound of 1e15 would turn the rounding error in z into a gap. Such a z counts as a violation instead.
    if distance == INFINITY or (
        strength <= max(out.negligible * line.dual_scale, line.dual_rounding)
        and distance > DISTANT * (1 + fabs(line.value))
    ):
        distance = fabs(line.value)
        out.dual[k] = 0 if strength <= line.dual_rounding < INFINITY else strength / line.dual_scale
    out.gap[k] = _above(strength, line.dual_rounding) * _above(distance, line.primal_rounding)
    out.whole_gap += strength * distance


cdef inline double _above(double size, double rounding) noexcept:
    return 0 if size <= rounding < INFINITY else size - rounding
