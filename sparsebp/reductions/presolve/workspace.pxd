from sparsebp.reductions.presolve.activity cimport Activity, row_activity
from sparsebp.reductions.presolve.journal cimport Journal, Step, Term, Undo
from sparsebp.reductions.presolve.matrix cimport ROW, Matrix

cdef enum:
    # A line with more entries is examined at most once between two sweeps, which keeps presolve linear.
    LONG = 48

# In the order of RULES.
cdef enum Rule:
    EMPTY_ROW, SINGLETON_ROW, REDUNDANT_ROW, FORCING_ROW, FIXED_COLUMN, EMPTY_COLUMN, UNLOCKED_COLUMN
    DOMINATED_COLUMN, BINDING_ROW, DOUBLETON_EQUATION, FREE_SINGLETON, FREE_COLUMN, SLACK_COLUMN
    SINGLE_LOCK, EXCHANGED_COLUMN, DEPENDENT_EQUATION
    PARALLEL_ROW, PARALLEL_COLUMN, IMPLIED_REDUNDANT_ROW, IMPLIED_FORCING_ROW, RULE_COUNT

# The flags of a line.
cdef enum:
    QUEUED = 1
    EXAMINED = 2  # since the last sweep
    CROSSED = 4  # its crossing lines were queued since the last sweep
    POSTPONED = 8  # it and its crossing lines are queued after the next sweep
    SUMMED = 16  # the row has not changed since its activity was stored
    HASHED = 32  # the line has not changed since its key was stored
    SEEN_FREE = 64  # the last search found the column free, and left it in the model

# A ring of the lines to examine, with the flags of every line.
cdef struct Queue:
    int* items
    unsigned char* flags
    int first, size
    bint any_postponed


cdef class Workspace(Matrix):
    cdef readonly Journal journal
    cdef readonly double offset
    cdef readonly bint conflict
    cdef readonly int remaining_lines
    cdef double* cost
    cdef double* cost_noise
    cdef int fired[<int> RULE_COUNT]
    cdef Queue queues[2]
    cdef void* scratch_block
    cdef Activity* activities
    cdef unsigned int* keys[2]

    cdef void* scratch(self, size_t size) except NULL
    cdef void touch(self, int axis, int k) noexcept
    cdef void touch_crossing(self, int axis, int k) noexcept
    cdef void forget_old_activities(self) noexcept
    cdef int pop(self, int axis) noexcept
    cdef void copy_line(self, int axis, int k, Term* terms) noexcept
    cdef Step* record(self, Undo undo, int axis, int k) except NULL
    cdef void remove(self, int axis, int k) noexcept
    cdef void shift_row(self, int i, double amount, double noise) noexcept
    cdef int narrow(self, int axis, int k, double lower, double upper, double noise) noexcept
    cdef int tighten(self, int e, double lower, double upper, double noise) except -1
    cdef int record_implied(self, int e, int sides) except -1
    cdef int fix(self, int j, double value) except -1

# The bits that `narrow` returns.
cdef enum:
    RAISED = 1
    LOWERED = 2


cdef inline bint is_summed(Workspace work, int i) noexcept:
    return work.queues[<int> ROW].flags[i] & SUMMED


cdef inline Activity* fresh_activity(Workspace work, int i) noexcept:
    work.activities[i] = row_activity(work, i)
    work.queues[<int> ROW].flags[i] |= SUMMED
    return &work.activities[i]


cdef inline Activity* stored_activity(Workspace work, int i) noexcept:
    """Valid if no column's bounds were narrowed since `forget_old_activities`."""
    return &work.activities[i] if is_summed(work, i) else fresh_activity(work, i)
