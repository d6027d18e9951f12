# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Row and column scaling by powers of two, which adds no rounding error.

An LP gets geometric scaling, and a QP Ruiz's equilibration. The constants were chosen by trial.
"""

from libc.math cimport INFINITY, fabs, ldexp, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from sparsebp.base.geometric cimport Extremes, converged, scale_geometrically
from sparsebp.base.pointers cimport filled_reals, integers, new_reals, reals, start_numpy, zero_reals
from sparsebp.base.sparse cimport Sparse

start_numpy()

# A double's exponent field has this many values, and is BIAS for the number 1.
cdef enum:
    EXPONENTS = 2048
    BIAS = 1023

cdef int MOST_PASSES = 20, GROUP_PASSES = 10
# Beyond a gap of this many binary orders, values above 2^LARGE are penalties or stand for no bound.
cdef int GAP = 14, LARGE = 17
# A value this large is taken for infinity.
cdef double AS_INFINITE = 1e300


def equilibrate(Sparse A):
    """Factors R and C, and the values of R A C, whose rows have a largest entry near 1.

    Each pass divides every row, then every column, by the geometric mean of its extreme entries.
    """
    cdef double *R, *C, *extremes
    rows, columns = filled_reals(A.rows, 1, &R), filled_reals(A.columns, 1, &C)
    scratch = new_reals(2 * A.rows, &extremes)
    scale_geometrically(A, R, C, <Extremes*> extremes, MOST_PASSES)
    return rows, columns, _finish(A, R, C)


cdef _finish(Sparse A, double* R, double* C):
    """Round the factors, with a largest entry near 1 in each row, and return the scaled values."""
    cdef double* scaled
    data = new_reals(A.nnz, &scaled)
    cdef int i, j, p
    memset(R, 0, A.rows * sizeof(double))
    for j in range(A.columns):
        C[j] = power_of_two(C[j])
        for p in range(A.start[j], A.start[j + 1]):
            i, scaled[p] = A.index[p], A.value[p] * C[j]
            R[i] = max(R[i], fabs(scaled[p]))
    for i in range(A.rows):
        R[i] = 1 / power_of_two(R[i])
    for p in range(A.nnz):
        scaled[p] *= R[A.index[p]]
    return data


def equilibrate_curved(Sparse A, Sparse Q):
    """As `equilibrate`, by Ruiz's (2001) passes over [[Q, Aᵀ], [A, 0]], which heed only the largest entries."""
    cdef double *R, *C, *of_row, *of_column
    rows, columns = filled_reals(A.rows, 1, &R), filled_reals(A.columns, 1, &C)
    scratch = new_reals(A.rows, &of_row), new_reals(A.columns, &of_column)
    cdef int i, j, p, sweep
    cdef double size, high, moved
    for sweep in range(MOST_PASSES):
        memset(of_row, 0, A.rows * sizeof(double))
        for j in range(A.columns):
            high = 0
            for p in range(Q.start[j], Q.start[j + 1]):
                high = max(high, fabs(Q.value[p]) * C[Q.index[p]] * C[j])
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                size = fabs(A.value[p]) * R[i] * C[j]
                high, of_row[i] = max(high, size), max(of_row[i], size)
            of_column[j] = high
        moved = max(_divide_by_roots(R, of_row, A.rows), _divide_by_roots(C, of_column, A.columns))
        if converged(moved, 1):
            break
    return rows, columns, _finish(A, R, C)


cdef double _divide_by_roots(double* factors, const double* sizes, int count) noexcept:
    """Returns how far the sizes were from 1."""
    cdef double least = 1, most = 1
    cdef Py_ssize_t k
    for k in range(count):
        if sizes[k] > 0 and sizes[k] != 1:
            factors[k] /= sqrt(sizes[k])
            least, most = min(least, sizes[k]), max(most, sizes[k])
    return max(most, 1 / least)


def extreme_sizes(*vectors):
    """The least and the largest magnitude of the finite nonzero values. The largest is 0 if there are none."""
    cdef double size, least = INFINITY, most = 0
    cdef const double* values
    cdef Py_ssize_t k
    for vector in vectors:
        values = reals(vector, len(vector))
        for k in range(len(vector)):
            size = fabs(values[k])
            if 0 < size < INFINITY:
                least, most = min(least, size), max(most, size)
    return least, most


def typical_size(*vectors):
    """The median magnitude of the finite nonzero values, as a power of two; 1 if there are none.

    Large values that stand far above the ordinary ones are left out, however many they are.
    """
    cdef int histogram[EXPONENTS]
    cdef int exponent, lowest = BIAS, highest = 0, last = 0
    cdef const double* values
    cdef Py_ssize_t k, count = 0
    memset(histogram, 0, sizeof(histogram))
    for vector in vectors:
        values = reals(vector, len(vector))
        for k in range(len(vector)):
            if 0 < fabs(values[k]) < AS_INFINITE:
                exponent = _nearest_exponent(fabs(values[k]))
                histogram[exponent] += 1
                lowest, highest = min(lowest, exponent), max(highest, exponent)
    for exponent in range(lowest, highest + 1):
        if histogram[exponent]:
            if exponent > BIAS + LARGE and exponent - last > GAP and last > BIAS - LARGE:
                break
            count, last = count + histogram[exponent], exponent
    if count == 0:
        return 1.0
    exponent, count = lowest - 1, (count + 1) // 2
    while count > 0:
        exponent += 1
        count -= histogram[exponent]
    return ldexp(1.0, exponent - BIAS)


cdef inline int _nearest_exponent(double value) noexcept:
    """The exponent field of the power of two nearest to a positive value, kept to those of normal numbers."""
    cdef uint64_t bits
    value *= sqrt(2.0)
    memcpy(&bits, &value, sizeof(double))
    return min(max(<int> (bits >> 52), 1), EXPONENTS - 2)


cdef inline double power_of_two(double value) noexcept:
    """The nearest power of two; 1 for a value that is no positive number."""
    cdef uint64_t bits = <uint64_t> (_nearest_exponent(value) if 0 < value < INFINITY else <int> BIAS) << 52
    memcpy(&value, &bits, sizeof(double))
    return value


def equilibrate_groups(Sparse A, group_):
    """Ruiz's scales of the rows and the columns, where the columns of a group share the scale of its first."""
    cdef const int* group = integers(group_, A.columns)
    cdef double *R, *C, *row_most, *column_most, size
    rows, columns = filled_reals(A.rows, 1, &R), filled_reals(A.columns, 1, &C)
    cdef int i, j, p
    for _ in range(GROUP_PASSES):
        scratch = zero_reals(A.rows, &row_most), zero_reals(A.columns, &column_most)
        for j in range(A.columns):
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                size = fabs(A.value[p]) * R[i] * C[j]
                row_most[i], column_most[group[j]] = max(row_most[i], size), max(column_most[group[j]], size)
        for i in range(A.rows):
            R[i] /= sqrt(row_most[i] or 1)
        for j in range(A.columns):
            C[j] /= sqrt(column_most[group[j]] or 1)
    return rows, columns
