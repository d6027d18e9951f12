cdef struct Term:
    int index
    double value

cdef struct Point:
    double* x
    double* y
    double* z
    double* activity

ctypedef void (*Undo)(const Step* step, const Term* terms, Point* point) noexcept

# One reduction. Each undo function says what the fields mean to it.
cdef struct Step:
    Undo undo
    # The way forward, for a step that changes the value of an x or y that stays. Otherwise NULL.
    Undo carry
    int row, column, other, size
    Py_ssize_t first
    double pivot, value, lower, upper, other_lower, other_upper


cdef class Journal:
    cdef Step* steps
    cdef Term* terms
    cdef Py_ssize_t step_count, step_capacity, term_count, term_capacity

    cdef Step* add(self, Undo undo, int size) except NULL


cdef void* resized(void* block, size_t size) except NULL


cdef inline double dot(const Term* terms, int size, const double* vector) noexcept:
    cdef double total = 0
    cdef int p
    for p in range(size):
        total += terms[p].value * vector[terms[p].index]
    return total


cdef inline void add_to_dual(const Step* step, const Term* terms, Point* point, double change) noexcept:
    """Add to the dual of the step's row, whose entries are `terms`, and keep z = c - Aᵀy."""
    cdef int p
    point.y[step.row] += change
    for p in range(step.size):
        point.z[terms[p].index] -= terms[p].value * change
