# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Equations that follow from the others, as one node's balance does in a network or a transport problem.

If Σ λ_i a_i = 0, a column with entries in just two equations fixes the ratio of their multipliers. A breadth-first
search through such columns gives a set of equations and its only possible λ, which is then checked. The cost is
linear. Dependences that need a factorization to be found stay in the model.
"""

from libc.math cimport fabs

from sparsebp.reductions.presolve.journal cimport Point, Step, Term
from sparsebp.reductions.presolve.matrix cimport COLUMN, END, ROW, Entry, Line
from sparsebp.reductions.presolve.rounding cimport cancellation_error, finite, larger
from sparsebp.reductions.presolve.workspace cimport DEPENDENT_EQUATION, Workspace

# The dropped equation inherits the others' residuals, so its |λ_i| must reach this share of the largest.
cdef double LEAST_WEIGHT = 1e-2

cdef struct Column:
    # Σ λ_i a_ij over the current set, and the sum of the terms' magnitudes.
    double total, size
    # How many entries it has in equations, and the exclusive or of their numbers: one of two gives the other.
    int count, entries


def drop_dependent_equations(Workspace work):
    cdef int rows = work.count[ROW], i, size
    cdef Column* columns = <Column*> work.scratch(
        work.count[COLUMN] * sizeof(Column) + rows * (sizeof(double) + sizeof(int))
    )
    cdef double* multipliers = <double*> (columns + work.count[COLUMN])
    cdef int* members = <int*> (multipliers + rows)
    for i in range(rows):
        if work.rows[i].lower == work.rows[i].upper:
            _count_entries(work, i, columns)
    for i in range(rows):
        if work.rows[i].lower == work.rows[i].upper and work.rows[i].size and multipliers[i] == 0:
            size = _connect(work, i, columns, multipliers, members)
            if size > 1 and _cancels(work, members, size, multipliers, columns):
                _drop_longest(work, members, size, multipliers)


cdef void _count_entries(Workspace work, int i, Column* columns) noexcept:
    cdef int e = work.rows[i].head
    while e != END:
        columns[work.entries[e].line[COLUMN]].count += 1
        columns[work.entries[e].line[COLUMN]].entries ^= e
        e = work.entries[e].next[ROW]


cdef int _connect(Workspace work, int first, const Column* columns, double* multipliers, int* members) noexcept:
    """List the equations tied to `first`, with their λ. Returns their number, or 0 if they cannot cancel."""
    cdef int e, i, visited = 0, size = 1
    cdef bint possible = True
    cdef const Column* column
    cdef Entry* other
    cdef double multiplier
    members[0], multipliers[first] = first, 1
    while visited < size:
        i, visited = members[visited], visited + 1
        e = work.rows[i].head
        while e != END:
            column = &columns[work.entries[e].line[COLUMN]]
            possible &= column.count > 1
            if column.count == 2:
                other = &work.entries[column.entries ^ e]
                if multipliers[other.line[ROW]] == 0:
                    multiplier = -multipliers[i] * work.entries[e].value / other.value
                    if not (finite(multiplier) and finite(1 / multiplier)):
                        multiplier, possible = 1, False
                    multipliers[other.line[ROW]], members[size], size = multiplier, other.line[ROW], size + 1
            e = work.entries[e].next[ROW]
    return size if possible else 0


cdef bint _cancels(Workspace work, const int* members, int size, const double* multipliers, Column* columns) noexcept:
    """Whether the sides and every column sum to round-off. The columns' sums are zero before and after."""
    cdef int k, e
    cdef double term, total = 0, magnitude = 0
    cdef Column* column
    cdef Line* row
    for k in range(size):
        row = &work.rows[members[k]]
        total += multipliers[members[k]] * row.lower
        magnitude += fabs(multipliers[members[k]] * row.lower)
        e = row.head
        while e != END:
            column, term = &columns[work.entries[e].line[COLUMN]], multipliers[members[k]] * work.entries[e].value
            column.total += term
            column.size += fabs(term)
            e = work.entries[e].next[ROW]
    cdef bint cancels = finite(magnitude) and fabs(total) <= cancellation_error(magnitude)
    for k in range(size):
        e = work.rows[members[k]].head
        while e != END:
            column = &columns[work.entries[e].line[COLUMN]]
            cancels &= finite(column.size) and fabs(column.total) <= cancellation_error(column.size)
            column.total = column.size = 0
            e = work.entries[e].next[ROW]
    return cancels


cdef int _drop_longest(Workspace work, const int* members, int size, const double* multipliers) except -1:
    cdef int k, i, longest = END
    cdef double heaviest = 0
    work.balance()
    for k in range(size):
        heaviest = larger(heaviest, fabs(multipliers[members[k]]) / work.rows[members[k]].scale)
    for k in range(size):
        i = members[k]
        if fabs(multipliers[i]) / work.rows[i].scale >= LEAST_WEIGHT * heaviest:
            if longest == END or work.rows[i].size > work.rows[longest].size:
                longest = i
    if longest == END:
        return 0
    cdef Step* step = work.journal.add(_keep_zero_dual, size)
    cdef Term* terms = work.journal.terms + step.first
    step.row, step.carry = longest, _carry_dual
    for k in range(size):
        terms[k] = Term(members[k], multipliers[members[k]] / multipliers[longest])
    work.remove(ROW, longest)
    work.fired[<int> DEPENDENT_EQUATION] += 1
    return 0


cdef void _keep_zero_dual(const Step* step, const Term* terms, Point* point) noexcept:
    point.y[step.row] = 0


cdef void _carry_dual(const Step* step, const Term* terms, Point* point) noexcept:
    """Subtract the multiple of λ that makes the dropped row's dual 0. Aᵀy stays as it is."""
    cdef double dual = point.y[step.row]
    cdef int k
    for k in range(step.size):
        point.y[terms[k].index] -= dual * terms[k].value
