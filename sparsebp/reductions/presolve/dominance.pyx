# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Bounds on the row duals, and the columns and rows whose place at the optimum they decide.

A column with no upper bound has z_j ≥ 0, and one with no lower bound z_j ≤ 0. Each bounds the duals of its
rows. That column, the bound's witness, stays in the model, so the restored duals obey the bounds and nothing
needs an undo.
"""

from libc.math cimport INFINITY, fabs

from sparsebp.reductions.presolve.activity cimport (
    Activity, Interval, add_range, no_activity, over, times, sum_of, without,
)
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Entry, Line
from sparsebp.reductions.presolve.rounding cimport conflict_tolerance, finite, huge, round_off
from sparsebp.reductions.presolve.workspace cimport BINDING_ROW, DOMINATED_COLUMN, Workspace

# The bounds of one y_i, and the columns that gave them.
cdef struct Dual:
    double lower, upper
    int lower_witness, upper_witness
    # Another dual's bound rests on the sign of this one, so the row must keep its sides.
    bint relied_on


def fix_dominated(Workspace work):
    cdef int rows = work.count[ROW], columns = work.count[COLUMN], i, j
    cdef Dual* duals = <Dual*> work.scratch(rows * sizeof(Dual) + columns)
    cdef char* witness = <char*> (duals + rows)
    cdef Activity activity
    for i in range(rows):
        duals[i].lower = -INFINITY if finite(work.rows[i].upper) else 0
        duals[i].upper = INFINITY if finite(work.rows[i].lower) else 0
        duals[i].lower_witness = duals[i].upper_witness = END
    for j in range(columns):
        if work.columns[j].size == 1 and not work.columns[j].quadratic:
            activity = _dual_activity(work, j, duals)
            _bound_duals(work, j, &activity, duals)
    for i in range(rows):
        for j in (duals[i].lower_witness, duals[i].upper_witness):
            if j != END:
                witness[j] = True
        _make_equation(work, i, &duals[i])
    for j in range(columns):
        if work.columns[j].size and not witness[j] and not work.columns[j].quadratic:
            activity = _dual_activity(work, j, duals)
            if not _fix_if_dominated(work, j, &activity) and work.columns[j].size > 1:
                _bound_duals(work, j, &activity, duals)
    for i in range(rows):
        _make_equation(work, i, &duals[i])


cdef Activity _dual_activity(Workspace work, int j, const Dual* duals) noexcept:
    """The range of Σ_i a_ij y_i, cut short once it implies nothing."""
    cdef Activity activity = no_activity()
    cdef int e = work.columns[j].head
    cdef const Dual* dual
    while e != END and (activity.least.infinite < 2 or activity.most.infinite < 2):
        dual = &duals[work.entries[e].line[ROW]]
        add_range(&activity, times(work.entries[e].value, dual.lower, dual.upper))
        e = work.entries[e].next[COLUMN]
    return activity


cdef void _bound_duals(Workspace work, int j, const Activity* activity, Dual* duals) noexcept:
    cdef Line* column = &work.columns[j]
    cdef bint capped = not finite(column.upper) and activity.least.infinite < 2
    cdef bint floored = not finite(column.lower) and activity.most.infinite < 2
    cdef int e = column.head if capped or floored else END
    cdef double cost = work.cost[j], least, most
    # Sums get a margin, so that round-off never decides the sign of a dual.
    cdef double margin = conflict_tolerance(fabs(cost) + work.cost_noise[j] + activity.least.size + activity.most.size)
    cdef Entry* entry
    cdef Dual* dual
    cdef Interval own, bounds
    cdef int improved = 0, last = END
    if column.size == 1:
        margin = 0
    while e != END:
        entry = &work.entries[e]
        dual = &duals[entry.line[ROW]]
        own = times(entry.value, dual.lower, dual.upper)
        least = cost - without(&activity.most, own.upper, INFINITY) - margin if floored else -INFINITY
        most = cost - without(&activity.least, own.lower, -INFINITY) + margin if capped else INFINITY
        bounds = over(entry.value, least, most)
        if bounds.lower > dual.lower or bounds.upper < dual.upper:
            improved, last = improved + 1, e
        if bounds.lower > dual.lower:
            dual.lower, dual.lower_witness = bounds.lower, j
        if bounds.upper < dual.upper:
            dual.upper, dual.upper_witness = bounds.upper, j
        e = entry.next[COLUMN]
    if improved:
        _mark_relied_on(work, j, last if improved == 1 else END, duals)


cdef void _mark_relied_on(Workspace work, int j, int spared, Dual* duals) noexcept:
    cdef int e = work.columns[j].head
    while e != END:
        duals[work.entries[e].line[ROW]].relied_on |= e != spared
        e = work.entries[e].next[COLUMN]


cdef bint _fix_if_dominated(Workspace work, int j, const Activity* activity) except -1:
    cdef double least = work.cost[j] - sum_of(&activity.most, INFINITY)
    cdef double most = work.cost[j] - sum_of(&activity.least, -INFINITY)
    return (
        _fix_at(work, j, work.columns[j].lower, least, activity.most.size)
        or _fix_at(work, j, work.columns[j].upper, -most, activity.least.size)
    )


cdef bint _fix_at(Workspace work, int j, double bound, double least_z, double size) except -1:
    """Fix the column if `least_z` is not negative: the least z_j at a lower bound, or -z_j at an upper one."""
    if least_z < -round_off(size):
        return False
    cdef bint strict = least_z > conflict_tolerance(size + work.cost_noise[j])
    if not finite(bound):
        work.conflict |= strict
        return False
    if huge(bound) and not strict:
        return False
    work.fix(j, bound)
    work.fired[<int> DOMINATED_COLUMN] += 1
    return True


cdef void _make_equation(Workspace work, int i, const Dual* dual) noexcept:
    """A row whose dual cannot be zero is an equation."""
    cdef Line* row = &work.rows[i]
    cdef double side = row.lower if dual.lower > 0 else row.upper
    if row.lower != row.upper and (dual.lower > 0 or dual.upper < 0) and finite(side) and not dual.relied_on:
        row.lower = row.upper = side
        work.touch_crossing(ROW, i)
        work.fired[<int> BINDING_ROW] += 1
