# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The search for nearly parallel columns, for `separation.py`.

A pivot is a column whose multiple is subtracted from another, the target. The search is a heuristic: a missed
pair only leaves the model as it was. The thresholds were chosen by trial.
"""

from libc.math cimport fabs, fma

from sparsebp.base.pointers cimport filled_integers, marks, new_reals, reals, start_numpy, zero_reals
from sparsebp.base.sparse cimport Sparse

start_numpy()

# Entries are nearly parallel if they agree to NEAR, and exactly so if they agree to EXACT. A long column
# without bounds costs nothing to subtract, so LOOSE will do there: it takes in t² beside t, for calendar years.
cdef double NEAR = 1e-4, LOOSE = 3e-2, EXACT = 1e-15
# A column is long from this many entries, since fewer may agree loosely by chance.
cdef int LONG = 4
# This share of the pivot column's entries must agree. The others may be rows that hold it alone.
cdef double AGREEING = 0.7
# Bounds of this size on both sides leave a column as good as free.
cdef double WIDE = 1e6
# Columns whose terms stay below this size cannot cancel enough digits to matter.
cdef double LARGE_TERM = 1e4
# How many bounded and how many wide columns may start in one row and still be tried as pivots.
cdef int MOST_BOUNDED = 6, MOST_WIDE = 256

cdef enum:
    END = -1
    UNUSED = 0
    PIVOT = 1
    TARGET = 2


cdef class _Search:
    cdef Sparse A
    cdef const double *lower
    cdef const double *upper
    cdef const unsigned char *allowed
    # The target column, scattered.
    cdef double* dense
    # For each row, a list of the candidate pivots that start there.
    cdef int *first
    cdef int *following
    cdef int *role
    cdef bint has_pivots
    cdef list held, found

    def __init__(self, Sparse A, lower, upper, allowed):
        cdef int* listed
        cdef int i, j, wide
        self.A, self.lower, self.upper, self.found = A, reals(lower, A.columns), reals(upper, A.columns), []
        self.allowed = marks(allowed, A.columns)
        self.held = [
            zero_reals(A.rows, &self.dense), filled_integers(A.rows, END, &self.first),
            filled_integers(A.columns, END, &self.following), filled_integers(A.columns, UNUSED, &self.role),
            filled_integers(A.rows, 0, &listed),
        ]
        # Wide columns come last, and so head their lists.
        for wide in range(2):
            for j in range(A.columns):
                if self.length(j) >= 3 - wide and self.is_wide(j) == wide and self.allowed[j]:
                    i = A.index[A.start[j]]
                    if listed[i] < (MOST_WIDE if wide else MOST_BOUNDED) and self.lower[j] < self.upper[j]:
                        listed[i] += 1
                        if self.can_grow(j):
                            self.following[j], self.first[i], self.has_pivots = self.first[i], j, True

    cdef inline int length(self, int j) noexcept:
        return self.A.start[j + 1] - self.A.start[j]

    cdef inline bint is_wide(self, int j) noexcept:
        return self.lower[j] <= -WIDE and self.upper[j] >= WIDE

    cdef inline double largest_term(self, int j, double entry) noexcept:
        """The largest value of entry · x_j."""
        return entry * (self.upper[j] if entry > 0 else self.lower[j])

    cdef inline bint can_grow(self, int j) noexcept:
        """Whether the term of the middle entry can be large, as `can_cancel` demands of a pivot."""
        cdef double entry = self.A.value[self.A.start[j] + self.length(j) // 2]
        return max(self.largest_term(j, entry), self.largest_term(j, -entry)) >= LARGE_TERM

    cdef int sweep(self, bint exact, bint whole) except -1:
        """Find pivots for each column: with `whole`, only those that cover most of it."""
        cdef double shortest
        cdef const int* index = self.A.index
        cdef int j, k, p, before
        for k in range(self.A.columns if self.has_pivots else 0):
            if self.role[k] != UNUSED or self.length(k) < 2 or self.lower[k] == self.upper[k]:
                continue
            shortest = AGREEING * self.length(k) if whole else 0
            for p in range(self.A.start[k], self.A.start[k + 1]):
                self.dense[index[p]] = self.A.value[p]
            for p in range(self.A.start[k], self.A.start[k + 1] - 1):
                j, before = self.first[index[p]], END
                while j != END and not (j != k and self.length(j) >= shortest and self.pair(j, k, exact)):
                    j, before = self.following[j], j
                if j != END and before != END:
                    # Parallel columns should share one pivot, so it is tried first from now on.
                    self.following[before], self.following[j] = self.following[j], self.first[index[p]]
                    self.first[index[p]] = j
            for p in range(self.A.start[k], self.A.start[k + 1]):
                self.dense[index[p]] = 0
        return 0

    cdef inline bint pair(self, int j, int k, bint exact) except -1:
        """Record j as a pivot for k, if it is one. Its rows then take no further pivot."""
        cdef const int* index = self.A.index + self.A.start[j]
        cdef const double* value = self.A.value + self.A.start[j]
        cdef int p, size = self.length(j), agreeing = 0, inexact = 0
        # The middle entry sets the ratio, since rows of another kind tend to come first or last.
        cdef double entry = self.dense[index[size // 2]]
        if entry == 0 or self.role[j] == TARGET or (exact and self.length(k) != size):
            return False
        if self.role[j] != PIVOT and not self.can_cancel(j, value[size // 2], k, entry):
            return False
        if self.role[j] != PIVOT and self.is_better_pivot(k, entry, j, value[size // 2]):
            return False
        cdef double ratio = entry / value[size // 2], left
        cdef double near = EXACT if exact else LOOSE if size >= LONG and self.is_wide(j) else NEAR
        for p in range(size):
            entry = fabs(self.dense[index[p]])
            left = fabs(self.dense[index[p]] - ratio * value[p])
            if left <= near * entry:
                agreeing, inexact = agreeing + 1, inexact + (left > EXACT * entry)
            elif exact or p + 1 - agreeing > (1 - AGREEING) * size:
                return False
        if not (inexact or exact):
            return False
        self.found.append((j, k, ratio))
        self.role[j], self.role[k] = PIVOT, TARGET
        for p in range(size):
            self.dense[index[p]] = 0
        return True

    cdef inline bint can_cancel(self, int j, double of_j, int k, double of_k) noexcept:
        """Whether the two terms of a row can grow large with opposite signs."""
        return (
            min(self.largest_term(j, of_j), self.largest_term(k, -of_k)) >= LARGE_TERM
            or min(self.largest_term(j, -of_j), self.largest_term(k, of_k)) >= LARGE_TERM
        )

    cdef inline bint is_better_pivot(self, int k, double of_k, int j, double of_j) noexcept:
        """A pivot without bounds adds no row, and the one with smaller entries leaves differences in natural units."""
        if not self.allowed[k] or self.length(k) != self.length(j) or self.length(k) < 3 - self.is_wide(k):
            return False
        return self.is_wide(k) if self.is_wide(k) != self.is_wide(j) else 2 * fabs(of_k) < fabs(of_j)


cdef bint _has_one_magnitude(Sparse A) noexcept:
    """As in a network, whose entries agree exactly or not at all."""
    cdef int p
    for p in range(1, A.nnz):
        if fabs(A.value[p]) != fabs(A.value[0]):
            return False
    return True


def parallel_pairs(Sparse A, lower, upper, allowed, bint exact=False):
    """Triples (j, k, r) for which column k is nearly r times column j in the rows of j; or else exactly so.

    Only `allowed` columns become a pivot j, and no column is both a j and a k.
    """
    if not exact and _has_one_magnitude(A):
        return []
    cdef _Search search = _Search(A, lower, upper, allowed)
    search.sweep(exact, False)
    if search.found and not exact:
        # An intercept is a better pivot than the indicators of some of its rows, so it gets the first choice.
        search = _Search(A, lower, upper, allowed)
        search.sweep(False, True)
        search.sweep(False, False)
    return search.found


def product_errors(a_, b_):
    """The rounding error of each product a_k b_k."""
    cdef const double* a = reals(a_, len(a_))
    cdef const double* b = reals(b_, len(a_))
    cdef double* out
    cdef Py_ssize_t k
    result = new_reals(len(a_), &out)
    for k in range(len(a_)):
        out[k] = fma(a[k], b[k], -(a[k] * b[k]))
    return result
