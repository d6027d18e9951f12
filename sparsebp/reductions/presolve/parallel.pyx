# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Rows that are multiples of other rows, and columns that are multiples of other columns.

A hash that does not depend on a line's scale finds the candidates, which are then compared entry by entry.
"""

from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from sparsebp.reductions.presolve.activity cimport Interval, over, times
from sparsebp.reductions.presolve.journal cimport Point, Step, Term
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Line
from sparsebp.reductions.presolve.rounding cimport clamp, conflict_tolerance, finite, round_off, subtract
from sparsebp.reductions.presolve.workspace cimport (
    DOMINATED_COLUMN, HASHED, LOWERED, PARALLEL_COLUMN, PARALLEL_ROW, RAISED, Workspace,
)

# Entries of parallel lines agree to this relative difference, which allows for rounded data.
cdef double AGREEMENT = 1e-13
# A line is compared with at most this many earlier ones, so that a full bucket costs linear time.
cdef int MOST_PARTNERS = 8
# An arbitrary factor, which keeps sums of round numbers away from the points where their leading digits change.
cdef double HASH_FACTOR = 0.7310585786300049

ctypedef int (*Merge)(Workspace work, int kept, int k, double ratio) except -1


def merge_parallel_rows(Workspace work):
    _merge_parallel(work, ROW, _merge_rows)


def merge_parallel_columns(Workspace work):
    _merge_parallel(work, COLUMN, _merge_columns)


cdef int _merge_parallel(Workspace work, int axis, Merge merge) except -1:
    cdef size_t count = work.count[axis], crossing = work.count[1 - axis], size = 2 * count + 1
    cdef double* dense = <double*> work.scratch(crossing * sizeof(double) + (count + size) * sizeof(int))
    # The hash table's lists. Links are indices plus one, so that zero ends a list.
    cdef int* links = <int*> (dense + crossing)
    cdef int* buckets = links + count
    cdef int* bucket
    cdef unsigned int* keys = work.keys[axis]
    cdef unsigned char* flags = work.queues[axis].flags
    cdef Line* lines = work.lines[axis]
    cdef int k, other, tries
    cdef double ratio
    for k in range(work.count[axis]):
        if lines[k].size and not flags[k] & HASHED:
            keys[k] = _key(work, axis, k) >> 32
            flags[k] |= HASHED
    for k in range(work.count[axis]):
        if lines[k].size == 0 or lines[k].quadratic:
            continue
        bucket = &buckets[<uint64_t> keys[k] * size >> 32]
        other, tries = bucket[0] - 1, 0
        while other != END and tries < MOST_PARTNERS and lines[k].alive:
            if keys[other] == keys[k] and lines[other].size == lines[k].size:
                ratio = _ratio(work, axis, other, k, dense)
                if ratio != 0:
                    merge(work, other, k, ratio)
            other, tries = links[other] - 1, tries + 1
        if lines[k].alive:
            links[k], bucket[0] = bucket[0], k + 1
    return 0


cdef inline uint64_t _scramble(uint64_t bits) noexcept:
    bits = (bits + 1) * 0x9E3779B97F4A7C15ULL
    return (bits ^ bits >> 29) * 0x9E3779B97F4A7C15ULL


cdef uint64_t _key(Workspace work, int axis, int k) noexcept:
    """A hash of the pattern, and of the leading digits of a weighted sum over the entry of least index."""
    cdef int e = work.lines[axis][k].head, least = work.count[1 - axis], index
    cdef uint64_t pattern = 0, bits
    cdef double total = 0, anchor = 1
    while e != END:
        index = work.entries[e].line[1 - axis]
        bits = _scramble(index)
        pattern += bits
        total += work.entries[e].value * <int> (bits >> 34 | 1)
        if index < least:
            least, anchor = index, work.entries[e].value
        e = work.entries[e].next[axis]
    total *= HASH_FACTOR / anchor
    memcpy(&bits, &total, sizeof(double))
    return _scramble(pattern + (bits >> 24))


cdef double _ratio(Workspace work, int axis, int kept, int k, double* dense) noexcept:
    """The s with line k = s · line kept, or 0. Their sizes are equal. `dense` is zero before and after."""
    cdef int e = work.lines[axis][k].head
    while e != END:
        dense[work.entries[e].line[1 - axis]] = work.entries[e].value
        e = work.entries[e].next[axis]
    e = work.lines[axis][kept].head
    cdef double ratio = dense[work.entries[e].line[1 - axis]] / work.entries[e].value, value
    while e != END and ratio != 0:
        value = dense[work.entries[e].line[1 - axis]]
        if fabs(value - ratio * work.entries[e].value) > AGREEMENT * fabs(value):
            ratio = 0
        e = work.entries[e].next[axis]
    e = work.lines[axis][k].head
    while e != END:
        dense[work.entries[e].line[1 - axis]] = 0
        e = work.entries[e].next[axis]
    return ratio


cdef int _merge_rows(Workspace work, int kept, int i, double ratio) except -1:
    cdef Line* row = &work.rows[i]
    cdef Interval sides = over(ratio, row.lower, row.upper)
    cdef Step* step = work.journal.add(_undo_merge_rows, 0)
    step.row, step.column, step.pivot, step.carry = i, kept, ratio, _carry_merge_rows
    step.other = work.narrow(ROW, kept, sides.lower, sides.upper, row.noise / fabs(ratio))
    work.remove(ROW, i)
    work.fired[<int> PARALLEL_ROW] += 1
    return 0


cdef void _carry_merge_rows(const Step* step, const Term* terms, Point* point) noexcept:
    point.y[step.column] += step.pivot * point.y[step.row]


cdef void _undo_merge_rows(const Step* step, const Term* terms, Point* point) noexcept:
    """The dual goes to the row that gave the side its sign picks. `column` holds the kept row."""
    cdef double dual = point.y[step.column]
    if step.other & (RAISED if dual > 0 else LOWERED):
        point.y[step.row], point.y[step.column] = dual / step.pivot, 0


cdef int _merge_columns(Workspace work, int kept, int j, double ratio) except -1:
    """With costs in the same ratio, x_kept + ratio · x_j is one column. Otherwise one may dominate."""
    cdef double excess = work.cost[j] - ratio * work.cost[kept]
    cdef double noise = work.cost_noise[j] + fabs(ratio) * work.cost_noise[kept]
    if fabs(excess) > AGREEMENT * fabs(work.cost[j]) + round_off(noise):
        if fabs(excess) > conflict_tolerance(fabs(work.cost[j]) + noise) and not _dominate(work, kept, j, ratio, excess):
            _dominate(work, j, kept, 1 / ratio, -excess / ratio)
        return 0
    cdef Line* merged = &work.columns[kept]
    cdef Line* column = &work.columns[j]
    cdef Step* step = work.journal.add(_undo_merge_columns, 0)
    step.column, step.lower, step.upper, step.pivot = j, column.lower, column.upper, ratio
    step.other, step.other_lower, step.other_upper = kept, merged.lower, merged.upper
    step.carry = _carry_merge_columns
    cdef Interval term = times(ratio, column.lower, column.upper)
    merged.lower = subtract(merged.lower, -term.lower, fabs(ratio) * column.noise, &merged.noise)
    merged.upper = subtract(merged.upper, -term.upper, fabs(ratio) * column.noise, &merged.noise)
    work.remove(COLUMN, j)
    work.touch(COLUMN, kept)
    work.fired[<int> PARALLEL_COLUMN] += 1
    return 0


cdef bint _dominate(Workspace work, int witness, int j, double ratio, double excess) except -1:
    """z_j = ratio · z_witness + excess, so a missing bound of the witness can decide the sign of z_j."""
    if finite(work.columns[witness].upper if ratio * excess > 0 else work.columns[witness].lower):
        return False
    cdef double bound = work.columns[j].lower if excess > 0 else work.columns[j].upper
    if finite(bound):
        work.fix(j, bound)
        work.fired[<int> DOMINATED_COLUMN] += 1
    else:
        work.conflict = True
    return True


cdef void _carry_merge_columns(const Step* step, const Term* terms, Point* point) noexcept:
    point.x[step.other] += step.pivot * point.x[step.column]


cdef void _undo_merge_columns(const Step* step, const Term* terms, Point* point) noexcept:
    """Every split within the bounds has the same gap. Take one that keeps both parts small."""
    cdef double total = point.x[step.other], ratio = step.pivot
    cdef Interval allowed = over(ratio, total - step.other_upper, total - step.other_lower)
    cdef double part = clamp(clamp(0, allowed.lower, allowed.upper), step.lower, step.upper)
    point.x[step.column] = part
    point.x[step.other] = clamp(total - ratio * part, step.other_lower, step.other_upper)
    point.z[step.column] = ratio * point.z[step.other]
