# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Rules that solve a row for one column: doubletons, and columns that are free or implied free.

Each is a step of Gaussian elimination. It is refused where it would lose digits, or add much to A or to A Aᵀ.
The thresholds were chosen by trial.
"""

from libc.math cimport fabs

from sparsebp.reductions.presolve.activity cimport Activity, Interval, implied_bounds, implies, row_activity
from sparsebp.reductions.presolve.journal cimport Point, Step, Term, dot
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Entry, Line
from sparsebp.reductions.presolve.rounding cimport conflict_tolerance, finite, huge, larger, round_off, subtract
from sparsebp.reductions.presolve.workspace cimport (
    DOUBLETON_EQUATION, EXCHANGED_COLUMN, FREE_COLUMN, FREE_SINGLETON, LONG, SEEN_FREE, Workspace,
    fresh_activity, is_summed,
)

# The least pivot, against the largest entry of its row or of its column in the balanced matrix.
cdef double PIVOT = 1e-2
# A sum below CANCELLED times its terms is zero. One below INEXACT has lost too many digits to be kept.
cdef double CANCELLED = 1e-13, INEXACT = 1e-5
# The most entries that the elimination of a column with three or more entries may update.
cdef int MOST_UPDATES = 64
# The longest equation for a column with two entries. That only adds one row to another, which seldom fills.
cdef int LONGEST_EQUATION = 256

# A longer column is never eliminated. It is likely to be kept out of A Aᵀ as a dense one.
cdef int LONGEST_COLUMN = 64
# The net entries that the elimination through an equation, or through an inequality, may add to A.
cdef int MOST_FILL = 20, MOST_EXCHANGE_FILL = 4
# An elimination that adds entries to A may add about this many to a triangle of A Aᵀ. More make the factor denser.
cdef int MOST_GRAM_FILL = 40


def substitute_doubletons(Workspace work):
    """In a x_j + b x_k = rhs, x_k takes over the bounds of x_j, which is then free."""
    cdef int i, e, other
    cdef Line* row
    for i in range(work.count[ROW]):
        row = &work.rows[i]
        if row.size != 2 or row.lower != row.upper or work.budget < 0 or work.conflict:
            continue
        e, other = row.head, work.entries[row.head].next[ROW]
        if _column(work, e).size > _column(work, other).size:
            e, other = other, e
        if _column(work, e).quadratic or not _is_stable(work, e):
            e, other = other, e
        if _column(work, e).quadratic or (_column(work, other).quadratic and not _is_stable(work, e)):
            continue
        if _keeps_digits(work, e, row.lower) and _fill_is_within(work, e, 0):
            _pass_bounds(work, e, other)
            _substitute(work, e)
            work.fired[<int> DOUBLETON_EQUATION] += 1


cdef int _pass_bounds(Workspace work, int source, int target) except -1:
    cdef Entry* entry = &work.entries[target]
    cdef Line* row = &work.rows[entry.line[ROW]]
    cdef Activity activity = row_activity(work, entry.line[ROW])
    cdef Interval bounds = implied_bounds(work, entry, &activity)
    cdef double inherited = fabs(work.entries[source].value) * _column(work, source).noise
    cdef double noise = larger(fabs(row.lower) + row.noise, inherited) / fabs(entry.value)
    return work.tighten(target, bounds.lower, bounds.upper, noise)


def substitute_free_columns(Workspace work):
    """Eliminate columns whose bounds follow from their rows, if that adds no entries."""
    cdef char* summed = <char*> work.scratch(work.count[ROW])
    cdef unsigned char* flags = work.queues[COLUMN].flags
    cdef int j
    work.forget_old_activities()
    for j in range(work.count[COLUMN]):
        if work.columns[j].size == 1 and not work.columns[j].quadratic and _is_free(work, j, summed):
            _free_singleton(work, j)
    for j in range(work.count[COLUMN]):
        flags[j] &= ~SEEN_FREE
        if _is_candidate(work, j, summed) and not _through_equation(work, j, 0):
            flags[j] |= SEEN_FREE
    for j in range(work.count[COLUMN]):
        if flags[j] & SEEN_FREE and _is_candidate(work, j, summed):
            _through_inequality(work, j, 0)


def substitute_with_fill(Workspace work):
    """Eliminate the free columns that `substitute_free_columns` left, if that adds few entries."""
    cdef char* summed = <char*> work.scratch(work.count[ROW])
    cdef int j
    work.forget_old_activities()
    for j in range(work.count[COLUMN]):
        if work.queues[COLUMN].flags[j] & SEEN_FREE and _is_candidate(work, j, summed):
            if not _through_equation(work, j, MOST_FILL):
                _through_inequality(work, j, MOST_EXCHANGE_FILL)


cdef inline bint _is_candidate(Workspace work, int j, char* summed) noexcept:
    cdef Line* column = &work.columns[j]
    return 1 < column.size <= LONGEST_COLUMN and work.budget > 0 and not column.quadratic and _is_free(work, j, summed)


cdef int _free_singleton(Workspace work, int j) except -1:
    """z_j = 0 gives y_i = c_j / a_ij, whose sign tells which side of the row holds."""
    cdef int e = work.columns[j].head
    cdef Line* row = _row(work, e)
    cdef double dual = work.cost[j] / work.entries[e].value
    cdef double side = row.lower if dual > 0 else row.upper
    if row.lower != row.upper and dual == 0:
        return 0  # a slack, which has its own rule
    if not finite(side):
        work.conflict |= fabs(work.cost[j]) > conflict_tolerance(work.cost_noise[j])
        return 0
    if not _keeps_digits(work, e, side):
        return 0
    row.lower = row.upper = side
    work.fired[<int> FREE_SINGLETON] += 1
    return _substitute(work, e)


cdef bint _through_equation(Workspace work, int j, int most_fill) except -1:
    cdef int e = _shortest_row(work, j, True)
    if e == END or not _fill_is_within(work, e, _allowed_fill(work, e, most_fill)):
        return False
    if not _keeps_digits(work, e, _row(work, e).lower):
        return False
    work.fired[<int> FREE_COLUMN] += 1
    _substitute(work, e)
    return True


cdef int _through_inequality(Workspace work, int j, int most_fill) except -1:
    cdef int e = _shortest_row(work, j, False)
    # The column's other entries stay, and so count as fill.
    if e == END or not _fill_is_within(work, e, _allowed_fill(work, e, most_fill) - (work.columns[j].size - 1)):
        return 0
    if not _keeps_digits(work, e, 0) or _meets_huge_side(work, j):
        return 0
    work.fired[<int> EXCHANGED_COLUMN] += 1
    return _exchange(work, e)


cdef int _shortest_row(Workspace work, int j, bint equation) except -2:
    """The stable pivot of column j in the shortest equation, or inequality, that is worth trying. Or END."""
    cdef int e = work.columns[j].head, best = END, others = work.columns[j].size - 1
    cdef int limit = LONGEST_EQUATION if others == 1 else MOST_UPDATES // others + 1
    cdef Line* row
    while e != END:
        row = _row(work, e)
        if (row.lower == row.upper) == equation and row.size <= limit and _is_stable(work, e):
            best, limit = e, row.size - 1
        e = work.entries[e].next[COLUMN]
    return best


cdef bint _is_free(Workspace work, int j, char* summed) noexcept:
    """`summed` marks the rows whose activity this sweep has computed. A long row gets that only once."""
    cdef Line* column = &work.columns[j]
    cdef bint below = not finite(column.lower), above = not finite(column.upper)
    cdef int i, e = column.head
    cdef Interval bounds
    while e != END and not (below and above):
        i = work.entries[e].line[ROW]
        if not is_summed(work, i) and not (summed[i] and work.rows[i].size > LONG):
            fresh_activity(work, i)
            summed[i] = True
        if is_summed(work, i) and implies(&work.rows[i], &work.activities[i]):
            bounds = implied_bounds(work, &work.entries[e], &work.activities[i])
            below |= bounds.lower >= column.lower - round_off(fabs(column.lower))
            above |= bounds.upper <= column.upper + round_off(fabs(column.upper))
        e = work.entries[e].next[COLUMN]
    return below and above


cdef bint _is_stable(Workspace work, int e) except -1:
    work.balance()
    cdef Entry* entry = &work.entries[e]
    cdef double limit = fabs(entry.value) * _row(work, e).scale * _column(work, e).scale / PIVOT
    return work.largest(ROW, entry.line[ROW]) <= limit or work.largest(COLUMN, entry.line[COLUMN]) <= limit


cdef bint _keeps_digits(Workspace work, int e, double side) noexcept:
    """False if the elimination would add a huge side to other rows, or a huge cost to other columns."""
    cdef Line* column = _column(work, e)
    cdef double pivot = work.entries[e].value, cost = work.cost[work.entries[e].line[COLUMN]]
    cdef int p = column.head
    if huge(cost) or (huge(side) and huge(cost / pivot * side)):
        return False
    while p != END:
        if p != e and huge(work.entries[p].value / pivot * side):
            return False
        p = work.entries[p].next[COLUMN]
    return True


cdef bint _meets_huge_side(Workspace work, int j) noexcept:
    """As a column's bound, such a side would attract later rules to an optimum so large that it has no digits."""
    cdef int e = work.columns[j].head
    cdef Line* row
    while e != END:
        row = _row(work, e)
        if (finite(row.lower) and huge(row.lower)) or (finite(row.upper) and huge(row.upper)):
            return True
        e = work.entries[e].next[COLUMN]
    return False


cdef int _allowed_fill(Workspace work, int pivot, int most_fill) noexcept:
    """`most_fill`, or 0 if A Aᵀ would grow much: each other row of the column gets the pivot row's neighbours."""
    cdef int size, neighbours = 0, q = _row(work, pivot).head if most_fill else END
    while q != END:
        if q != pivot:
            size = _column(work, q).size
            neighbours += size - 1 if size <= LONGEST_COLUMN else 1
        q = work.entries[q].next[ROW]
    return most_fill if neighbours * (_column(work, pivot).size - 2) <= MOST_GRAM_FILL else 0


cdef bint _fill_is_within(Workspace work, int pivot, int most) noexcept:
    """Whether an elimination adds at most this many net entries, and no entry loses most of its digits."""
    cdef Entry* entries = work.entries
    cdef int added = 1 - _row(work, pivot).size - _column(work, pivot).size
    cdef int p = _column(work, pivot).head, q, e
    cdef double factor, left
    while p != END:
        q = _row(work, pivot).head if p != pivot else END
        factor = entries[p].value / entries[pivot].value
        while q != END:
            if q != pivot:
                e = work.find(entries[p].line[ROW], entries[q].line[COLUMN])
                if e == END:
                    added += 1
                    if added > most:
                        return False
                else:
                    left = fabs(1 - factor * entries[q].value / entries[e].value)
                    if CANCELLED / 2 < left < INEXACT:
                        return False
            q = entries[q].next[ROW]
        p = entries[p].next[COLUMN]
    return added <= most


cdef int _substitute(Workspace work, int e) except -1:
    """Subtract multiples of the equation from the cost and the other rows, so that the column drops out."""
    cdef int i = work.entries[e].line[ROW], j = work.entries[e].line[COLUMN], p
    cdef double pivot = work.entries[e].value, side = work.rows[i].lower, factor
    work.unlink(e)
    cdef Step* step = work.record(_undo_dual, COLUMN, j)
    step.row, step.pivot, step.value = i, pivot, work.cost[j]
    cdef Py_ssize_t first = step.first
    cdef int size = step.size
    step = work.record(_undo_primal, ROW, i)
    step.column, step.pivot = j, pivot
    cdef Term* column = work.journal.terms + first
    cdef Term* row = work.journal.terms + step.first
    work.remove(ROW, i)
    work.remove(COLUMN, j)
    work.budget -= <long long> (size + 1) * step.size
    _subtract_from_costs(work, row, step.size, work.cost[j] / pivot, work.cost_noise[j] / fabs(pivot))
    work.offset += work.cost[j] / pivot * side
    for p in range(size):
        factor = column[p].value / pivot
        work.shift_row(column[p].index, factor * side, fabs(factor) * work.rows[i].noise)
        _subtract_from_row(work, column[p].index, row, step.size, factor)
    return 0


cdef int _exchange(Workspace work, int e) except -1:
    """The activity s = a x_j + rest of an inequality takes the place of the free x_j, with the row's sides."""
    cdef int i = work.entries[e].line[ROW], j = work.entries[e].line[COLUMN], p
    cdef double pivot = work.entries[e].value
    cdef Line* column = &work.columns[j]
    work.unlink(e)
    cdef Step* step = work.record(_undo_dual, COLUMN, j)
    step.row, step.pivot, step.value = i, pivot, work.cost[j]
    step = work.record(_undo_exchange, ROW, i)
    step.column, step.pivot, step.carry = j, pivot, _carry_exchange
    cdef Term* row = work.journal.terms + step.first
    work.remove(ROW, i)
    work.budget -= <long long> (column.size + 1) * step.size
    column.lower, column.upper, column.noise = step.lower, step.upper, work.rows[i].noise
    column.scale *= fabs(pivot)
    work.cost[j] /= pivot
    work.cost_noise[j] /= fabs(pivot)
    _subtract_from_costs(work, row, step.size, work.cost[j], work.cost_noise[j])
    work.touch(COLUMN, j)
    p = column.head
    while p != END:
        work.entries[p].value /= pivot
        work.touch(ROW, work.entries[p].line[ROW])
        _subtract_from_row(work, work.entries[p].line[ROW], row, step.size, work.entries[p].value)
        p = work.entries[p].next[COLUMN]
    return 0


cdef void _carry_exchange(const Step* step, const Term* terms, Point* point) noexcept:
    point.x[step.column] = step.pivot * point.x[step.column] + dot(terms, step.size, point.x)


cdef void _undo_exchange(const Step* step, const Term* terms, Point* point) noexcept:
    point.x[step.column] = (point.x[step.column] - dot(terms, step.size, point.x)) / step.pivot


cdef void _subtract_from_costs(Workspace work, const Term* terms, int size, double factor, double noise) noexcept:
    cdef int p, j
    for p in range(size):
        j = terms[p].index
        work.cost[j] = subtract(
            work.cost[j], factor * terms[p].value, noise * fabs(terms[p].value), &work.cost_noise[j]
        )


cdef int _subtract_from_row(Workspace work, int i, const Term* terms, int size, double factor) except -1:
    cdef int p, e
    cdef double change
    for p in range(size):
        e, change = work.find(i, terms[p].index), factor * terms[p].value
        if e == END:
            work.insert(i, terms[p].index, -change)
        elif fabs(work.entries[e].value - change) <= CANCELLED * fabs(change):
            work.unlink(e)
        else:
            work.entries[e].value -= change
    return 0


cdef void _undo_primal(const Step* step, const Term* terms, Point* point) noexcept:
    """x_j from its equation."""
    point.x[step.column] = (step.lower - dot(terms, step.size, point.x)) / step.pivot


cdef void _undo_dual(const Step* step, const Term* terms, Point* point) noexcept:
    """y_i from z_j = 0, with the cost in `value`. The other reduced costs stay as they are."""
    point.y[step.row] = (step.value - dot(terms, step.size, point.y)) / step.pivot
    point.z[step.column] = 0


cdef inline Line* _row(Workspace work, int e) noexcept:
    return &work.rows[work.entries[e].line[ROW]]


cdef inline Line* _column(Workspace work, int e) noexcept:
    return &work.columns[work.entries[e].line[COLUMN]]
