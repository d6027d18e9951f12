# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The model under reduction, the queues of lines to examine, and the edits that all rules share.

A line is a row or a column, as its `axis` says. Its crossing lines are those that share an entry with it.
"""

from cpython.mem cimport PyMem_Free
from libc.math cimport fabs
from libc.string cimport memset

from sparsebp.base.pointers cimport new_marks, new_reals, reals, start_numpy, zero_reals
from sparsebp.reductions.presolve.journal cimport Point, dot, add_to_dual, resized
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Entry, Line
from sparsebp.reductions.presolve.rounding cimport conflict_tolerance, finite, larger, round_off, subtract

start_numpy()

RULES = (
    "empty_row", "singleton_row", "redundant_row", "forcing_row", "fixed_column", "empty_column",
    "unlocked_column", "dominated_column", "binding_row", "doubleton_equation", "free_singleton",
    "free_column", "slack_column", "single_lock", "exchanged_column", "dependent_equation",
    "parallel_row", "parallel_column", "implied_redundant_row", "implied_forcing_row",
)


cdef class Workspace(Matrix):
    def __init__(self, lp):
        Matrix.__init__(self, lp)
        cdef const double* c = reals(lp.c, self.count[COLUMN])
        cdef int axis, k
        self.journal, self.offset = Journal(), lp.offset
        self.remaining_lines = self.count[ROW] + self.count[COLUMN]
        self.cost = <double*> resized(NULL, 2 * sizeof(double) * self.count[COLUMN])
        self.cost_noise = self.cost + self.count[COLUMN]
        for k in range(self.count[COLUMN]):
            self.cost[k], self.cost_noise[k] = c[k], 0
        self.activities = <Activity*> resized(NULL, self.count[ROW] * sizeof(Activity))
        for axis in range(2):
            self.keys[axis] = <unsigned int*> resized(NULL, self.count[axis] * sizeof(unsigned int))
            self.queues[axis].items = <int*> resized(NULL, self.count[axis] * sizeof(int))
            self.queues[axis].flags = <unsigned char*> resized(NULL, self.count[axis])
            memset(self.queues[axis].flags, QUEUED, self.count[axis])
            self.queues[axis].size = self.count[axis]
            for k in range(self.count[axis]):
                self.queues[axis].items[k] = k
                self.conflict |= _uncross(&self.lines[axis][k])

    def __dealloc__(self):
        cdef int axis
        PyMem_Free(self.cost)
        PyMem_Free(self.scratch_block)
        PyMem_Free(self.activities)
        for axis in range(2):
            PyMem_Free(self.keys[axis])
            PyMem_Free(self.queues[axis].items)
            PyMem_Free(self.queues[axis].flags)

    def counts(self):
        return {name: self.fired[k] for k, name in enumerate(RULES) if self.fired[k]}

    def reductions(self):
        """The lines removed so far, and the rows made equations."""
        cdef int removed = self.count[ROW] + self.count[COLUMN] - self.remaining_lines
        return removed + self.fired[<int> BINDING_ROW] + self.fired[<int> SINGLE_LOCK]

    def costs(self):
        """Those of the remaining columns."""
        cdef double* c
        cdef int j, size = 0
        result = new_reals(self.count[COLUMN], &c)
        for j in range(self.count[COLUMN]):
            c[size], size = self.cost[j], size + self.columns[j].alive
        return result[:size]

    def fixed_quadratic_values(self):
        """The values of the quadratic columns that were removed, which only fixing does; None if there are none."""
        cdef double* x
        cdef int j
        cdef bint found = False
        result = zero_reals(self.count[COLUMN], &x)
        for j in range(self.count[COLUMN]):
            if self.columns[j].quadratic and not self.columns[j].alive:
                x[j], found = self.columns[j].lower, True
        return result if found else None

    def remaining_columns(self):
        """Marks of the remaining columns."""
        cdef unsigned char* stays
        cdef int j
        result = new_marks(self.count[COLUMN], &stays)
        for j in range(self.count[COLUMN]):
            stays[j] = self.columns[j].alive
        return result

    def all_quadratic(self):
        cdef int j
        for j in range(self.count[COLUMN]):
            if not self.columns[j].quadratic:
                return False
        return self.count[COLUMN] > 0

    def has_work(self):
        return self.queues[ROW].size + self.queues[COLUMN].size > 0 and not self.conflict

    def queue_postponed(self):
        """Called after each sweep: long lines may be examined again."""
        cdef int axis, k
        cdef unsigned char* flags
        for axis in range(2):
            flags = self.queues[axis].flags
            for k in range(self.count[axis]):
                flags[k] &= ~(EXAMINED | CROSSED)
        for axis in range(2):
            if self.queues[axis].any_postponed:
                flags, self.queues[axis].any_postponed = self.queues[axis].flags, False
                for k in range(self.count[axis]):
                    if flags[k] & POSTPONED:
                        flags[k] &= ~POSTPONED
                        self.touch_crossing(axis, k)

    cdef void forget_old_activities(self) noexcept:
        """A long column whose bounds changed may not have told its rows yet."""
        cdef int j, e
        for j in range(self.count[COLUMN] if self.queues[COLUMN].any_postponed else 0):
            e = self.columns[j].head if self.queues[COLUMN].flags[j] & POSTPONED else END
            while e != END:
                self.queues[ROW].flags[self.entries[e].line[ROW]] &= ~SUMMED
                e = self.entries[e].next[COLUMN]

    cdef void* scratch(self, size_t size) except NULL:
        """Zeroed memory, good until the next call."""
        self.scratch_block = resized(self.scratch_block, size)
        return memset(self.scratch_block, 0, size)

    cdef void touch(self, int axis, int k) noexcept:
        cdef Queue* queue = &self.queues[axis]
        cdef Py_ssize_t place = <Py_ssize_t> queue.first + queue.size
        queue.flags[k] &= ~(SUMMED | HASHED)
        if queue.flags[k] & QUEUED:
            return
        if queue.flags[k] & EXAMINED and self.lines[axis][k].size > LONG:
            queue.flags[k] |= POSTPONED
            queue.any_postponed = True
            return
        queue.flags[k] |= QUEUED
        queue.items[place if place < self.count[axis] else place - self.count[axis]] = k
        queue.size += 1

    cdef void touch_crossing(self, int axis, int k) noexcept:
        """Queue a line whose bounds changed, and the lines that cross it."""
        cdef unsigned char* flags = &self.queues[axis].flags[k]
        cdef int e = self.lines[axis][k].head
        self.touch(axis, k)
        if flags[0] & CROSSED and self.lines[axis][k].size > LONG:
            flags[0] |= POSTPONED
            self.queues[axis].any_postponed = True
            return
        flags[0] |= CROSSED
        while e != END:
            self.touch(1 - axis, self.entries[e].line[1 - axis])
            e = self.entries[e].next[axis]

    cdef int pop(self, int axis) noexcept:
        """The next line to examine, or END."""
        cdef Queue* queue = &self.queues[axis]
        cdef int k
        while queue.size and not self.conflict:
            k = queue.items[queue.first]
            queue.first = queue.first + 1 if queue.first + 1 < self.count[axis] else 0
            queue.size -= 1
            queue.flags[k] = queue.flags[k] & ~QUEUED | EXAMINED
            if self.lines[axis][k].alive:
                return k
        return END

    cdef void copy_line(self, int axis, int k, Term* terms) noexcept:
        cdef int p, e = self.lines[axis][k].head
        for p in range(self.lines[axis][k].size):
            terms[p].index, terms[p].value = self.entries[e].line[1 - axis], self.entries[e].value
            e = self.entries[e].next[axis]

    cdef Step* record(self, Undo undo, int axis, int k) except NULL:
        """A new step that holds the index, bounds and entries of a line."""
        cdef Line* line = &self.lines[axis][k]
        cdef Step* step = self.journal.add(undo, line.size)
        self.copy_line(axis, k, self.journal.terms + step.first)
        step.lower, step.upper = line.lower, line.upper
        if axis == ROW:
            step.row = k
        else:
            step.column = k
        return step

    cdef void remove(self, int axis, int k) noexcept:
        """Delete a line. A deleted row has the dual 0 until an undo says otherwise."""
        cdef Line* line = &self.lines[axis][k]
        cdef int crossing
        while line.head != END:
            crossing = self.entries[line.head].line[1 - axis]
            self.unlink(line.head)
            self.touch(1 - axis, crossing)
        line.alive = False
        self.remaining_lines -= 1

    cdef void shift_row(self, int i, double amount, double noise) noexcept:
        """Move a constant from the row's activity to its sides."""
        cdef Line* row = &self.rows[i]
        if row.lower == row.upper:
            row.lower = row.upper = subtract(row.lower, amount, noise, &row.noise)
        else:
            row.lower = subtract(row.lower, amount, noise, &row.noise)
            row.upper = subtract(row.upper, amount, noise, &row.noise)

    cdef int narrow(self, int axis, int k, double lower, double upper, double noise) noexcept:
        """Intersect a line's bounds with [lower, upper], and say which moved. Old bounds win ties."""
        cdef Line* line = &self.lines[axis][k]
        cdef int moved = 0
        cdef double either = larger(noise, line.noise)
        if finite(lower) and lower - line.lower > round_off(fabs(lower) + noise):
            self.conflict |= lower - line.upper > conflict_tolerance(fabs(lower) + either)
            line.lower = line.upper if line.upper - lower <= round_off(fabs(lower) + either) else lower
            moved |= RAISED
        if finite(upper) and line.upper - upper > round_off(fabs(upper) + noise):
            self.conflict |= line.lower - upper > conflict_tolerance(fabs(upper) + either)
            line.upper = line.lower if upper - line.lower <= round_off(fabs(upper) + either) else upper
            moved |= LOWERED
        if moved:
            line.noise = either
            self.touch_crossing(axis, k)
        return moved

    cdef int tighten(self, int e, double lower, double upper, double noise) except -1:
        """Give the column of entry e bounds that its row implies."""
        cdef int moved = self.narrow(COLUMN, self.entries[e].line[COLUMN], lower, upper, noise)
        return self.record_implied(e, moved) if moved else 0

    cdef int record_implied(self, int e, int sides) except -1:
        """The row of entry e implies its column's lower (RAISED) or upper (LOWERED) bound, and gets its dual."""
        cdef Entry* entry = &self.entries[e]
        cdef Step* step = self.record(_undo_tighten, ROW, entry.line[ROW])
        step.column, step.pivot, step.other = entry.line[COLUMN], entry.value, sides
        return 0

    cdef int fix(self, int j, double value) except -1:
        cdef Step* step = self.record(_undo_fix, COLUMN, j)
        cdef Term* terms = self.journal.terms + step.first
        cdef double noise = self.columns[j].noise
        cdef int p
        step.value, step.pivot = value, self.cost[j]
        if value != 0:
            self.offset += self.cost[j] * value
            for p in range(step.size):
                self.shift_row(terms[p].index, terms[p].value * value, fabs(terms[p].value) * noise)
        self.remove(COLUMN, j)
        self.columns[j].lower = self.columns[j].upper = value
        return 0


cdef void _undo_tighten(const Step* step, const Term* terms, Point* point) noexcept:
    """If the sign of z_j picks a bound that came from the row, the row takes over: y_i += z_j / a_ij."""
    cdef double z = point.z[step.column]
    if step.other & (RAISED if z > 0 else LOWERED):
        add_to_dual(step, terms, point, z / step.pivot)
        point.z[step.column] = 0


cdef void _undo_fix(const Step* step, const Term* terms, Point* point) noexcept:
    """`pivot` holds the cost, and z_j starts as (Qx)_j."""
    point.x[step.column] = step.value
    point.z[step.column] += step.pivot - dot(terms, step.size, point.y)


cdef bint _uncross(Line* line) noexcept:
    """Join bounds that differ only by round-off. True if they really cross."""
    if line.lower - line.upper > conflict_tolerance(fabs(line.lower)):
        return True
    if finite(line.lower) and line.upper - line.lower <= round_off(fabs(line.lower)):
        line.upper = line.lower
    return False
