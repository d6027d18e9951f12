# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Rules that look at one column: fixed, empty and unlocked columns, single locks, and slacks."""

from libc.math cimport fabs

from sparsebp.reductions.presolve.activity cimport Interval, implied_bounds, over, times
from sparsebp.reductions.presolve.journal cimport Point, Step, Term, dot
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Entry, Line
from sparsebp.reductions.presolve.rounding cimport clamp, conflict_tolerance, finite, huge, round_off, subtract
from sparsebp.reductions.presolve.workspace cimport (
    EMPTY_COLUMN, FIXED_COLUMN, LOWERED, RAISED, SINGLE_LOCK, SLACK_COLUMN, UNLOCKED_COLUMN, Workspace,
    stored_activity,
)


def reduce_columns(Workspace work):
    """Examine the queued columns."""
    cdef int j = work.pop(COLUMN)
    while j != END:
        if work.columns[j].lower == work.columns[j].upper:
            work.fix(j, work.columns[j].lower)
            work.fired[<int> FIXED_COLUMN] += 1
        elif not work.columns[j].quadratic:
            _fix_if_unlocked(work, j)
        j = work.pop(COLUMN)


cdef int _fix_if_unlocked(Workspace work, int j) except -1:
    """Move a column as far as it goes in a direction that no row locks and the cost does not oppose."""
    cdef Line* column = &work.columns[j]
    cdef double cost = work.cost[j]
    cdef bint down = cost >= 0, up = cost <= 0
    cdef int e = column.head, rule = UNLOCKED_COLUMN if column.size else EMPTY_COLUMN
    cdef Line* row
    while e != END and (down or up):
        row = &work.rows[work.entries[e].line[ROW]]
        down &= not finite(row.lower if work.entries[e].value > 0 else row.upper)
        up &= not finite(row.upper if work.entries[e].value > 0 else row.lower)
        e = work.entries[e].next[COLUMN]
    if not (down or up):
        return 0
    cdef double bound = column.lower if down else column.upper
    if cost == 0 and down and up:
        work.fix(j, clamp(0, column.lower, column.upper))
    elif not finite(bound):
        work.conflict |= fabs(cost) > conflict_tolerance(work.cost_noise[j])
        _drop_with_rows(work, j)
    elif cost != 0 or not huge(bound):
        work.fix(j, bound)
    work.fired[rule] += not column.alive
    return 0


cdef int _drop_with_rows(Workspace work, int j) except -1:
    """The column can satisfy all its rows at no cost."""
    cdef Line* column = &work.columns[j]
    cdef Step* step
    while column.head != END:
        step = work.record(_undo_drop, ROW, work.entries[column.head].line[ROW])
        step.column, step.pivot = j, work.entries[column.head].value
        work.remove(ROW, step.row)
    return work.fix(j, clamp(0, column.lower, column.upper))


cdef void _undo_drop(const Step* step, const Term* terms, Point* point) noexcept:
    """Move the column until this row holds."""
    cdef double activity = dot(terms, step.size, point.x)
    point.x[step.column] += (clamp(activity, step.lower, step.upper) - activity) / step.pivot


def bind_single_locks(Workspace work):
    """An inequality becomes an equation if it alone stops a column from moving the way that its cost favours."""
    cdef int j
    work.forget_old_activities()
    for j in range(work.count[COLUMN]):
        if work.columns[j].size > (work.cost[j] == 0) and not work.columns[j].quadratic:
            if not (work.cost[j] >= 0 and _bind_lock(work, j, -1)) and work.cost[j] <= 0:
                _bind_lock(work, j, 1)


cdef inline double _side_ahead(Workspace work, int e, double direction) noexcept:
    """The side that an entry's row approaches as its column moves up (1) or down (-1)."""
    cdef Line* row = &work.rows[work.entries[e].line[ROW]]
    return row.upper if direction * work.entries[e].value > 0 else row.lower


cdef inline int _only_lock(Workspace work, int j, double direction) noexcept:
    """The entry of the one row that limits the column's move, if that is an inequality. Otherwise END."""
    cdef int e = work.columns[j].head, lock = END
    cdef Line* row
    while e != END:
        if finite(_side_ahead(work, e, direction)):
            row = &work.rows[work.entries[e].line[ROW]]
            if lock != END or row.lower == row.upper:
                return END
            lock = e
        e = work.entries[e].next[COLUMN]
    return lock


cdef bint _bind_lock(Workspace work, int j, double direction) except -1:
    """The row must imply the bound ahead. Once it has taken over that bound's dual, y_i has the right sign."""
    cdef int e = _only_lock(work, j, direction)
    if e == END:
        return False
    cdef int i = work.entries[e].line[ROW]
    cdef double side = _side_ahead(work, e, direction)
    cdef double bound = work.columns[j].upper if direction > 0 else work.columns[j].lower
    cdef Interval implied
    if huge(side):
        return False
    if finite(bound):
        implied = implied_bounds(work, &work.entries[e], stored_activity(work, i))
        if direction * ((implied.upper if direction > 0 else implied.lower) - bound) > round_off(fabs(bound)):
            return False
        work.record_implied(e, LOWERED if direction > 0 else RAISED)
    work.rows[i].lower = work.rows[i].upper = side
    work.touch_crossing(ROW, i)
    work.fired[<int> SINGLE_LOCK] += 1
    return True


def absorb_slacks(Workspace work):
    """A column with one entry and no cost only widens its row."""
    cdef char* widened = <char*> work.scratch(work.count[ROW])
    cdef int i, j
    for j in range(work.count[COLUMN]):
        if work.columns[j].size == 1 and work.cost[j] == 0 and not work.columns[j].quadratic:
            widened[work.entries[work.columns[j].head].line[ROW]] = True
            _absorb(work, j)
    # One copy of a row serves all its slacks.
    for i in range(work.count[ROW]):
        if widened[i]:
            work.record(_restore_activity, ROW, i)
            work.touch_crossing(ROW, i)


cdef int _absorb(Workspace work, int j) except -1:
    cdef Line* column = &work.columns[j]
    cdef Entry* entry = &work.entries[column.head]
    cdef Line* row = &work.rows[entry.line[ROW]]
    cdef Step* step = work.journal.add(_undo_absorb, 0)
    step.row, step.column, step.pivot = entry.line[ROW], j, entry.value
    step.lower, step.upper = column.lower, column.upper
    step.other_lower, step.other_upper = row.lower, row.upper
    cdef Interval term = times(entry.value, column.lower, column.upper)
    row.lower = subtract(row.lower, term.upper, fabs(entry.value) * column.noise, &row.noise)
    row.upper = subtract(row.upper, term.lower, fabs(entry.value) * column.noise, &row.noise)
    work.remove(COLUMN, j)
    work.fired[<int> SLACK_COLUMN] += 1
    return 0


cdef void _restore_activity(const Step* step, const Term* terms, Point* point) noexcept:
    point.activity[step.row] = dot(terms, step.size, point.x)


cdef void _undo_absorb(const Step* step, const Term* terms, Point* point) noexcept:
    """Every value that keeps the row within the `other` bounds has the same gap; take the smallest."""
    cdef double rest = point.activity[step.row]
    cdef Interval allowed = over(step.pivot, step.other_lower - rest, step.other_upper - rest)
    point.x[step.column] = clamp(clamp(0, allowed.lower, allowed.upper), step.lower, step.upper)
    point.z[step.column] = -step.pivot * point.y[step.row]
    point.activity[step.row] += step.pivot * point.x[step.column]
