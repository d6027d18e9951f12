# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of `form.py`, which take a model's numbers to the tableau's units and back."""

from libc.math cimport fabs, frexp, ldexp

from sparsebp.base.compensated cimport Sum, minus, row_sums
from sparsebp.base.pointers cimport integers, new_integers, new_reals, reals, start_numpy, zero_reals
from sparsebp.base.sparse cimport Sparse
from sparsebp.reductions.standard.scaling import typical_size
from sparsebp.vertex.tableau cimport AT_LOWER, AT_UPPER, BASIC, Tableau

start_numpy()

# A scale stays within this power of two, so that no product with it overflows.
cdef int MOST_EXPONENT = 400


def with_logicals(Sparse A, scales_):
    """[A, -I] in the units of the variables, which are the columns and then the rows."""
    cdef int m = A.rows, n = A.columns, i, j, p, *start, *index
    cdef const double* scale = reals(scales_, n + m)
    cdef double* value
    indptr, indices = new_integers(n + m + 1, &start), new_integers(A.nnz + m, &index)
    data = new_reals(A.nnz + m, &value)
    for j in range(n):
        start[j] = A.start[j]
        for p in range(A.start[j], A.start[j + 1]):
            index[p], value[p] = A.index[p], A.value[p] * scale[j] / scale[n + A.index[p]]
    for i in range(m):
        start[n + i], index[A.nnz + i], value[A.nnz + i] = A.nnz + i, i, -1
    start[n + m] = A.nnz + m
    return Sparse(m, indptr, indices, data)


def fill_in_scales(Sparse A, scales_):
    """Give each variable whose scale is 0 the power of two that brings its largest entry near 1."""
    cdef int n = A.columns, i, j, p
    cdef double *scale = reals(scales_, n + A.rows), *of_row, largest
    scratch = zero_reals(A.rows, &of_row)
    for j in range(n):
        if scale[j] == 0:
            largest = 0
            for p in range(A.start[j], A.start[j + 1]):
                if scale[n + A.index[p]] != 0:
                    largest = max(largest, fabs(A.value[p]) / scale[n + A.index[p]])
            scale[j] = 1 / _power_of_two(largest)
        for p in range(A.start[j], A.start[j + 1]):
            of_row[A.index[p]] = max(of_row[A.index[p]], fabs(A.value[p]) * scale[j])
    for i in range(A.rows):
        if scale[n + i] == 0:
            scale[n + i] = _power_of_two(of_row[i])


cdef inline double _power_of_two(double value) noexcept:
    cdef int exponent
    frexp(value, &exponent)
    return ldexp(1.0, min(max(exponent, -MOST_EXPONENT), MOST_EXPONENT))


def load_numbers(form, lp):
    """Fill the form's cost, bounds, units and prices, so that a typical bound and cost are near 1."""
    cdef int n = len(lp.c), m = len(lp.row_lower), j
    cdef const double *scale = reals(form.scales, n + m), *c = reals(lp.c, n)
    cdef const double *column_lower = reals(lp.lower, n), *column_upper = reals(lp.upper, n)
    cdef const double *row_lower = reals(lp.row_lower, m), *row_upper = reals(lp.row_upper, m)
    cdef double *cost = reals(form.cost, n + m), *lower = reals(form.lower, n + m), *upper = reals(form.upper, n + m)
    cdef double *units = reals(form.units, n + m), *prices = reals(form.prices, n + m)
    for j in range(n):
        cost[j], lower[j], upper[j] = c[j] * scale[j], column_lower[j] / scale[j], column_upper[j] / scale[j]
    for j in range(m):
        cost[n + j], lower[n + j], upper[n + j] = 0, row_lower[j] / scale[n + j], row_upper[j] / scale[n + j]
    cdef double size = typical_size(form.lower, form.upper), price = typical_size(form.cost)
    for j in range(n + m):
        cost[j], lower[j], upper[j] = cost[j] / price, lower[j] / size, upper[j] / size
        units[j], prices[j] = size * scale[j], price / scale[j]


def basic_point(form, double noise):
    """x and the row duals. A nonbasic column is exactly at its bound, and a scaled value up to `noise` is 0."""
    cdef Tableau t = form.tableau
    cdef int n = t.size - t.m, j
    cdef const double *units = reals(form.units, t.size), *prices = reals(form.prices, t.size)
    cdef const double *lower = reals(form.lp.lower, n), *upper = reals(form.lp.upper, n)
    cdef double *x, *y
    point = new_reals(n, &x), new_reals(t.m, &y)
    for j in range(n):
        x[j] = t.x[j] * units[j] if fabs(t.x[j]) > noise else 0
        if t.state[j] == AT_LOWER or t.state[j] == AT_UPPER:
            x[j] = lower[j] if t.state[j] == AT_LOWER else upper[j]
    for j in range(t.m):
        y[j] = t.z[n + j] * prices[n + j] if fabs(t.z[n + j]) > noise else 0
    return point


def signed_states(form):
    """The basis. A fixed nonbasic variable is at the bound that the sign of its reduced cost picks."""
    cdef Tableau t = form.tableau
    cdef int n = t.size - t.m, j, *state
    lp, states = form.lp, new_integers(t.size, &state)
    cdef const double *lower = reals(lp.lower, n), *upper = reals(lp.upper, n)
    cdef const double *row_lower = reals(lp.row_lower, t.m), *row_upper = reals(lp.row_upper, t.m)
    for j in range(t.size):
        state[j] = t.state[j]
        if state[j] == AT_LOWER or state[j] == AT_UPPER:
            if lower[j] == upper[j] if j < n else row_lower[j - n] == row_upper[j - n]:
                state[j] = AT_UPPER if t.z[j] < 0 else AT_LOWER
    return states


def snap_to_basis(lp, states_, x_, y_, activities_, reduced_costs_):
    """Put each nonbasic row's activity on its bound, and each basic column's reduced cost at 0.

    Rounding x moved those rows a little. Returns what the objective gains, through their duals, if they move back.
    """
    cdef Sparse A = lp.A
    cdef int m = A.rows, n = A.columns, i, j
    cdef const int* state = integers(states_, n + m)
    cdef const double *y = reals(y_, m), *lower = reals(lp.row_lower, m), *upper = reals(lp.row_upper, m)
    cdef double *activity = reals(activities_, m), *z = reals(reduced_costs_, n), *memory, gain = 0
    scratch = zero_reals(3 * m, &memory)
    cdef Sum* sums = row_sums(A, reals(x_, n), memory)
    for i in range(m):
        if state[n + i] == AT_LOWER or state[n + i] == AT_UPPER:
            activity[i] = lower[i] if state[n + i] == AT_LOWER else upper[i]
            gain -= y[i] * minus(&sums[i], activity[i])
    for j in range(n):
        if state[j] == BASIC:
            z[j] = 0
    return gain


def moved_variables(edit, int columns, old_scales_, states_):
    """Each old variable's new place or -1; the scales, with 0 for new variables; and whether the basis matrix is as it was."""
    cdef int old_rows = len(edit.row_places), old_columns = len(edit.column_places), size = len(states_), j, basic = 0
    cdef const int *row = integers(edit.row_places, old_rows), *column = integers(edit.column_places, old_columns)
    cdef const int *state = integers(states_, size), *touched = integers(edit.touched, len(edit.touched))
    cdef const double* old = reals(old_scales_, old_rows + old_columns)
    cdef int* place
    cdef double* scale
    cdef bint same = old_rows == size - columns
    places, scales = new_integers(old_rows + old_columns, &place), zero_reals(size, &scale)
    for j in range(old_columns):
        place[j] = column[j]
    for j in range(old_rows):
        place[old_columns + j] = -1 if row[j] < 0 else columns + row[j]
        same &= row[j] >= 0
    for j in range(old_rows + old_columns):
        if place[j] >= 0:
            scale[place[j]] = old[j]
    for j in range(size):
        basic += state[j] == BASIC
    for j in range(len(edit.touched)):
        same &= touched[j] < 0 or state[touched[j]] != BASIC
    return places, scales, bool(same and basic == old_rows)
