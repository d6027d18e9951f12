# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The choice of the lines that join a working set."""

from sparsebp.base.pointers cimport filled_integers, filled_reals, marks, reals, start_numpy
from sparsebp.base.sparse cimport Sparse

start_numpy()

# Knuth's multiplier gives each pair of a row and a column a number that breaks ties, so that rows choose differently.
cdef unsigned int SPREAD = 2654435761
cdef double TIE = 1e-20


def mark_least(Sparse A, scores_, double limit, int count, chosen_):
    """For each row, mark the `count` unmarked columns in it whose scores are least and below the limit."""
    cdef const double* scores = reals(scores_, A.columns)
    cdef unsigned char* chosen = marks(chosen_, A.columns)
    cdef double *least, score
    cdef int *column, j, p
    cdef Py_ssize_t k, first, size = <Py_ssize_t> A.rows * count
    held = filled_reals(size, limit, &least), filled_integers(size, -1, &column)
    for j in range(A.columns):
        if chosen[j] or not scores[j] < limit:
            continue
        for p in range(A.start[j], A.start[j + 1]):
            # Each row's list is sorted, with the worst first.
            k = first = <Py_ssize_t> A.index[p] * count
            score = scores[j] + TIE * (1 + abs(scores[j])) * (<unsigned int> p * SPREAD)
            if score < least[k]:
                while k + 1 < first + count and score < least[k + 1]:
                    least[k], column[k], k = least[k + 1], column[k + 1], k + 1
                least[k], column[k] = score, j
    for k in range(size):
        if column[k] >= 0:
            chosen[column[k]] = True
