# The range of a row's activity over the columns' bounds, and the bounds that it implies.

from libc.math cimport INFINITY, fabs

from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Entry, Line, Matrix
from sparsebp.reductions.presolve.rounding cimport cancellation_error, finite

# A compensated sum, so that a huge term can be taken out again. `size` is the sum of magnitudes.
cdef struct Sum:
    double value, error, size
    int infinite

cdef struct Activity:
    Sum least, most

cdef struct Interval:
    double lower, upper


cdef inline void add_term(Sum* total, double term) noexcept:
    cdef double value, kept
    if not finite(term):
        total.infinite += 1
    elif term != 0:
        value = total.value + term
        kept = value - total.value
        total.error += (total.value - (value - kept)) + (term - kept)
        total.value = value
        total.size += fabs(term)


cdef inline double sum_of(const Sum* total, double infinity) noexcept:
    return infinity if total.infinite else total.value + total.error


cdef inline double without(const Sum* total, double term, double infinity) noexcept:
    """The sum less one of its terms."""
    if finite(term):
        return infinity if total.infinite else (total.value - term) + total.error
    return infinity if total.infinite > 1 else total.value + total.error


cdef inline Interval times(double factor, double lower, double upper) noexcept:
    if factor > 0:
        return Interval(factor * lower, factor * upper)
    return Interval(factor * upper, factor * lower)


cdef inline Interval over(double divisor, double lower, double upper) noexcept:
    if divisor > 0:
        return Interval(lower / divisor, upper / divisor)
    return Interval(upper / divisor, lower / divisor)


cdef inline Activity no_activity() noexcept:
    return Activity(Sum(0, 0, 0, 0), Sum(0, 0, 0, 0))


cdef inline void add_range(Activity* activity, Interval term) noexcept:
    add_term(&activity.least, term.lower)
    add_term(&activity.most, term.upper)


cdef inline Activity row_activity(Matrix matrix, int i) noexcept:
    """The sum stops early once two terms are infinite on each side: it then implies nothing."""
    cdef Activity activity = no_activity()
    cdef int e = matrix.rows[i].head
    cdef Line* column
    while e != END and (activity.least.infinite < 2 or activity.most.infinite < 2):
        column = &matrix.columns[matrix.entries[e].line[COLUMN]]
        add_range(&activity, times(matrix.entries[e].value, column.lower, column.upper))
        e = matrix.entries[e].next[ROW]
    return activity


cdef inline bint implies(const Line* row, const Activity* activity) noexcept:
    """Whether the row can bound any of its columns."""
    return (
        activity.least.infinite < 2 and finite(row.upper)
        or activity.most.infinite < 2 and finite(row.lower)
    )


cdef inline Interval implied_bounds(Matrix matrix, const Entry* entry, const Activity* activity) noexcept:
    """The bounds on an entry's column that follow from its row and the other columns' bounds."""
    cdef Line* row = &matrix.rows[entry.line[ROW]]
    cdef Line* column = &matrix.columns[entry.line[COLUMN]]
    cdef Interval own = times(entry.value, column.lower, column.upper)
    return over(
        entry.value,
        _difference(row.lower, without(&activity.most, own.upper, INFINITY), row.noise),
        _difference(row.upper, without(&activity.least, own.lower, -INFINITY), row.noise),
    )


cdef inline double _difference(double side, double rest, double noise) noexcept:
    return 0 if fabs(side - rest) < cancellation_error(fabs(side) + noise) else side - rest
