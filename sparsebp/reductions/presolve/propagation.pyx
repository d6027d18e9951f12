# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Rows that are redundant or forcing under the column bounds that other rows imply.

An implied bound enters the model only when its column is about to be fixed there.
"""

from libc.math cimport INFINITY, fabs

from sparsebp.reductions.presolve.activity cimport (
    Activity, Interval, add_range, implied_bounds, implies, no_activity, times, sum_of,
)
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Line
from sparsebp.reductions.presolve.rounding cimport conflict_tolerance, finite, larger, round_off, smaller
from sparsebp.reductions.presolve.workspace cimport IMPLIED_FORCING_ROW, IMPLIED_REDUNDANT_ROW, Workspace, stored_activity

# A tightened bound copies its row into the journal, so each entry takes this much of the budget.
cdef int TIGHTENING_COST = 20

# The tightest bounds of a column, and the entries whose rows imply them, with those rows.
cdef struct Implied:
    double lower, upper
    int lower_source, upper_source, lower_row, upper_row


def propagate_bounds(Workspace work):
    cdef Implied* implied = <Implied*> work.scratch(work.count[COLUMN] * sizeof(Implied))
    cdef int i, j
    work.forget_old_activities()
    for j in range(work.count[COLUMN]):
        implied[j] = Implied(work.columns[j].lower, work.columns[j].upper, END, END, END, END)
    for i in range(work.count[ROW]):
        if work.rows[i].size > 1:
            _imply(work, i, implied)
    for i in range(work.count[ROW]):
        if work.rows[i].size > 1 and _is_close(work, i, implied):
            _examine(work, i, implied)


cdef void _imply(Workspace work, int i, Implied* implied) noexcept:
    cdef Activity* activity = stored_activity(work, i)
    cdef int e = work.rows[i].head if implies(&work.rows[i], activity) else END
    cdef Interval bounds
    cdef Implied* best
    while e != END:
        bounds = implied_bounds(work, &work.entries[e], activity)
        best = &implied[work.entries[e].line[COLUMN]]
        if bounds.lower > best.lower:
            best.lower, best.lower_source, best.lower_row = bounds.lower, e, i
        if bounds.upper < best.upper:
            best.upper, best.upper_source, best.upper_row = bounds.upper, e, i
        e = work.entries[e].next[ROW]


cdef bint _is_close(Workspace work, int i, const Implied* implied) noexcept:
    """A quick test in plain sums, which spares most rows the accurate ones of `_examine`."""
    cdef Line* row = &work.rows[i]
    cdef int j, e = row.head
    cdef double at_lower, at_upper, least = 0, most = 0, least_size = 0, most_size = 0
    while e != END and (finite(least) or finite(most)):
        j = work.entries[e].line[COLUMN]
        at_lower = work.entries[e].value * (work.columns[j].lower if implied[j].lower_row == i else implied[j].lower)
        at_upper = work.entries[e].value * (work.columns[j].upper if implied[j].upper_row == i else implied[j].upper)
        least, least_size = least + smaller(at_lower, at_upper), least_size + fabs(smaller(at_lower, at_upper))
        most, most_size = most + larger(at_lower, at_upper), most_size + fabs(larger(at_lower, at_upper))
        e = work.entries[e].next[ROW]
    if finite(least):
        least += conflict_tolerance(least_size)
    if finite(most):
        most -= conflict_tolerance(most_size)
    return least >= row.upper or most <= row.lower or (least >= row.lower and most <= row.upper)


cdef inline bint _usable(Workspace work, int source, int i) noexcept:
    """A bound can judge row i if it comes from another row that is still there."""
    if source == END:
        return False
    return work.entries[source].line[ROW] != i and work.rows[work.entries[source].line[ROW]].alive


cdef int _examine(Workspace work, int i, const Implied* implied) except -1:
    cdef Line* row = &work.rows[i]
    cdef Activity activity = no_activity()
    cdef int j, e = row.head
    cdef double lower, upper
    while e != END and not (activity.least.infinite and activity.most.infinite):
        j = work.entries[e].line[COLUMN]
        lower = implied[j].lower if _usable(work, implied[j].lower_source, i) else work.columns[j].lower
        upper = implied[j].upper if _usable(work, implied[j].upper_source, i) else work.columns[j].upper
        add_range(&activity, times(work.entries[e].value, lower, upper))
        e = work.entries[e].next[ROW]
    cdef double least = sum_of(&activity.least, -INFINITY), most = sum_of(&activity.most, INFINITY)
    cdef double below = round_off(activity.least.size), above = round_off(activity.most.size)
    if least >= row.lower - below and most <= row.upper + above:
        work.remove(ROW, i)
        work.fired[<int> IMPLIED_REDUNDANT_ROW] += 1
    elif least >= row.upper - below:
        _adopt_bounds(work, i, -1, implied)
    elif most <= row.lower + above:
        _adopt_bounds(work, i, 1, implied)
    return 0


cdef int _adopt_bounds(Workspace work, int i, double sign, const Implied* implied) except -1:
    """Impose the bounds that give the row its largest (sign 1) or least activity. It is then forcing."""
    cdef int j, source, e = work.rows[i].head
    cdef bint upper
    cdef Line* origin
    cdef double a, side, noise
    while e != END and work.budget > 0:
        j, upper = work.entries[e].line[COLUMN], sign * work.entries[e].value > 0
        source = implied[j].upper_source if upper else implied[j].lower_source
        if _usable(work, source, i):
            origin = &work.rows[work.entries[source].line[ROW]]
            a = work.entries[source].value
            side = origin.upper if upper == (a > 0) else origin.lower
            noise = (origin.noise + fabs(side)) / fabs(a)
            work.budget -= TIGHTENING_COST * origin.size
            if upper:
                work.tighten(source, -INFINITY, implied[j].upper, noise)
            else:
                work.tighten(source, implied[j].lower, INFINITY, noise)
        e = work.entries[e].next[ROW]
    work.fired[<int> IMPLIED_FORCING_ROW] += 1
    return 0
