cdef enum:
    ROW = 0
    COLUMN = 1
    END = -1

# A nonzero, linked into its row and its column. The arrays are indexed by ROW and COLUMN.
cdef struct Entry:
    double value
    int line[2]
    int next[2]
    int previous[2]

# A row or a column. `scale` balances the matrix, so that pivots are judged regardless of units.
cdef struct Line:
    double lower, upper, noise, scale
    int head, size
    bint alive
    # Q touches this column, so `cost` is only a part of its gradient, and no rule may depend on it.
    bint quadratic


cdef class Matrix:
    cdef int count[2]
    cdef Line* lines[2]
    cdef Line* rows
    cdef Line* columns
    cdef Entry* entries
    cdef int used, capacity, first_free
    # Entries that costly rules may still visit. It keeps the whole presolve linear.
    cdef long long budget
    # The original matrix, until `balance` has used it.
    cdef object unbalanced

    cdef int balance(self) except -1
    cdef int insert(self, int i, int j, double value) except -1
    cdef void unlink(self, int e) noexcept
    cdef int find(self, int i, int j) noexcept
    cdef double largest(self, int axis, int k) noexcept
