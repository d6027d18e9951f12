# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Rules that look at one row: empty, singleton, redundant and forcing rows."""

from libc.math cimport INFINITY, fabs

from sparsebp.reductions.presolve.activity cimport Activity, Interval, over, sum_of
from sparsebp.reductions.presolve.journal cimport Point, Step, Term, add_to_dual
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Entry, Line
from sparsebp.reductions.presolve.rounding cimport conflict_tolerance, finite, larger, round_off
from sparsebp.reductions.presolve.workspace cimport (
    EMPTY_ROW, FORCING_ROW, REDUNDANT_ROW, SINGLETON_ROW, Workspace, fresh_activity,
)


def reduce_rows(Workspace work):
    """Examine the queued rows."""
    cdef int i = work.pop(ROW)
    while i != END:
        if work.rows[i].size == 0:
            _empty(work, i)
        elif work.rows[i].size == 1:
            _singleton(work, i)
        else:
            _compare_with_activity(work, i)
        i = work.pop(ROW)


cdef void _empty(Workspace work, int i) noexcept:
    cdef Line* row = &work.rows[i]
    if larger(row.lower, -row.upper) > conflict_tolerance(row.noise):
        work.conflict = True
        return
    work.remove(ROW, i)
    work.fired[<int> EMPTY_ROW] += 1


cdef int _singleton(Workspace work, int i) except -1:
    cdef Line* row = &work.rows[i]
    cdef double a = work.entries[row.head].value
    cdef Interval bounds = over(a, row.lower, row.upper)
    work.tighten(row.head, bounds.lower, bounds.upper, row.noise / fabs(a))
    if work.conflict:
        return 0
    work.remove(ROW, i)
    work.fired[<int> SINGLETON_ROW] += 1
    return 0


cdef int _compare_with_activity(Workspace work, int i) except -1:
    cdef Line* row = &work.rows[i]
    cdef Activity* activity = fresh_activity(work, i)
    cdef double least = sum_of(&activity.least, -INFINITY), most = sum_of(&activity.most, INFINITY)
    cdef double least_size = activity.least.size + row.noise, most_size = activity.most.size + row.noise
    cdef bint lower_redundant = least >= row.lower - round_off(least_size)
    cdef bint upper_redundant = most <= row.upper + round_off(most_size)
    if lower_redundant and upper_redundant:
        work.remove(ROW, i)
        work.fired[<int> REDUNDANT_ROW] += 1
    elif least >= row.upper - round_off(least_size):
        _force(work, i, -1, least - row.upper, least_size)
    elif most <= row.lower + round_off(most_size):
        _force(work, i, 1, row.lower - most, most_size)
    elif row.lower != row.upper and (lower_redundant and finite(row.lower) or upper_redundant and finite(row.upper)):
        # A range loses the side that it cannot reach.
        if lower_redundant:
            row.lower = -INFINITY
        else:
            row.upper = INFINITY
        work.touch_crossing(ROW, i)
    return 0


cdef int _force(Workspace work, int i, double sign, double excess, double size) except -1:
    """The row holds only at its largest (sign 1) or least (sign -1) activity, which fixes every column."""
    if excess > conflict_tolerance(size) and excess > conflict_tolerance(size + _noise_of_bounds(work, i)):
        work.conflict = True
        return 0
    cdef Step* step = work.record(_undo_force, ROW, i)
    cdef Entry* entry
    cdef Line* column
    step.value = sign
    while work.rows[i].head != END:
        entry = &work.entries[work.rows[i].head]
        column = &work.columns[entry.line[COLUMN]]
        work.fix(entry.line[COLUMN], column.upper if sign * entry.value > 0 else column.lower)
    work.remove(ROW, i)
    work.fired[<int> FORCING_ROW] += 1
    return 0


cdef double _noise_of_bounds(Workspace work, int i) noexcept:
    cdef double total = 0
    cdef int e = work.rows[i].head
    while e != END:
        total += fabs(work.entries[e].value) * work.columns[work.entries[e].line[COLUMN]].noise
        e = work.entries[e].next[ROW]
    return total


cdef void _undo_force(const Step* step, const Term* terms, Point* point) noexcept:
    """The smallest y_i, of the sign in `value`, that gives every z_j the sign of its bound."""
    cdef double dual = 0
    cdef int p
    for p in range(step.size):
        dual = larger(dual, step.value * point.z[terms[p].index] / terms[p].value)
    add_to_dual(step, terms, point, step.value * dual)
