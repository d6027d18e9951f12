# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Operations on vectors, each in one call and one pass. NumPy takes several, at a microsecond each."""

from libc.math cimport INFINITY, fabs, sqrt

from sparsebp.base.pointers cimport marks, new_integers, new_reals, reals, start_numpy
from sparsebp.base.team cimport Totals, in_ranges

start_numpy()


def along(x_, double step, dx_):
    """x + step·dx."""
    cdef Py_ssize_t k, size = len(x_)
    cdef const double* x = reals(x_, size)
    cdef const double* dx = reals(dx_, size)
    cdef double* out
    result = new_reals(size, &out)
    for k in range(size):
        out[k] = x[k] + step * dx[k]
    return result


def times(double factor, values_):
    """factor·values, with no negative zeros."""
    cdef Py_ssize_t k, size = len(values_)
    cdef const double* values = reals(values_, size)
    cdef double* out
    result = new_reals(size, &out)
    for k in range(size):
        out[k] = factor * values[k] + 0.0
    return result


def product(a_, b_):
    """a_k b_k, for as many entries as b has."""
    cdef Py_ssize_t k, size = min(len(a_), len(b_))
    cdef const double* a = reals(a_, len(a_))
    cdef const double* b = reals(b_, size)
    cdef double* out
    result = new_reals(size, &out)
    for k in range(size):
        out[k] = a[k] * b[k]
    return result


def marked(mask_):
    """The places of the marks."""
    cdef Py_ssize_t k, count = 0, size = len(mask_)
    cdef const unsigned char* mask = marks(mask_, size)
    cdef int* out
    for k in range(size):
        count += mask[k]
    result, count = new_integers(count, &out), 0
    for k in range(size):
        if mask[k]:
            out[count], count = k, count + 1
    return result


cdef struct Operands:
    double *a, *b
    double step


def add_each(tuple targets, double step, tuple changes, int threads=1):
    """target += step·change for each pair, in place."""
    cdef Operands given
    for target, change in zip(targets, changes):
        given = Operands(reals(target, len(target)), reals(change, len(target)), step)
        in_ranges(_add, &given, len(target), threads)


cdef void _add(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef Operands given = (<Operands*> data)[0]
    cdef Py_ssize_t k
    for k in range(begin, end):
        given.a[k] += given.step * given.b[k]


cpdef double dot(a, b, int threads=1) except? -1:
    cdef Operands given = Operands(reals(a, len(a)), reals(b, len(a)), 0)
    return in_ranges(_dot, &given, len(a), threads).sums[0]


cdef void _dot(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    found.sums[0] = _inner_product((<Operands*> data).a + begin, (<Operands*> data).b + begin, end - begin)


cdef inline double _inner_product(const double* a, const double* b, Py_ssize_t size) noexcept nogil:
    # Eight sums, so that an addition need not wait for the one before, and the compiler can use vectors.
    cdef double sums[8]
    cdef Py_ssize_t k, t, whole = size - size % 8
    for t in range(8):
        sums[t] = a[whole + t] * b[whole + t] if whole + t < size else 0
    for k in range(0, whole, 8):
        for t in range(8):
            sums[t] += a[k + t] * b[k + t]
    return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]))


def norm(values):
    return sqrt(dot(values, values))


def weighted_sum(a_, b_):
    """Σ|a_k b_k|."""
    cdef Py_ssize_t k, size = len(a_)
    cdef const double* a = reals(a_, size)
    cdef const double* b = reals(b_, size)
    cdef double total = 0
    for k in range(size):
        total += fabs(a[k] * b[k])
    return total


def largest(values_):
    """max |values_k|; 0 if there are none."""
    cdef Py_ssize_t k, size = len(values_)
    cdef const double* values = reals(values_, size)
    cdef double most = 0
    for k in range(size):
        most = max(most, fabs(values[k]))
    return most


def worst(values_):
    """The largest of 0 and the values. A NaN wins."""
    cdef Py_ssize_t k, size = len(values_)
    cdef const double* values = reals(values_, size)
    cdef double most = 0
    for k in range(size):
        if values[k] != values[k]:
            return values[k]
        most = max(most, values[k])
    return most


def total(values_):
    cdef Py_ssize_t k, size = len(values_)
    cdef const double* values = reals(values_, size)
    cdef double result = 0
    for k in range(size):
        result += values[k]
    return result


def are_plain_bounds(values_, double infinity, double huge):
    """Whether each value is `infinity`, or smaller than `huge` in magnitude."""
    cdef Py_ssize_t k, size = len(values_)
    cdef const double* values = reals(values_, size)
    for k in range(size):
        if not (fabs(values[k]) < huge or values[k] == infinity):
            return False
    return True


def first_above(a_, b_):
    """The first k with a_k > b_k, or None."""
    cdef Py_ssize_t k, size = len(a_)
    cdef const double* a = reals(a_, size)
    cdef const double* b = reals(b_, size)
    for k in range(size):
        if a[k] > b[k]:
            return k
    return None


def all_below(a_, b_):
    """Whether every a_k < b_k."""
    cdef Py_ssize_t k, size = len(a_)
    cdef const double* a = reals(a_, size)
    cdef const double* b = reals(b_, size)
    for k in range(size):
        if not a[k] < b[k]:
            return False
    return True


def clipped(x_, lower_, upper_):
    """x within its bounds. A NaN stays. None stands for x = 0."""
    cdef Py_ssize_t k, size = len(lower_)
    cdef const double* x = NULL if x_ is None else reals(x_, size)
    cdef const double* lower = reals(lower_, size)
    cdef const double* upper = reals(upper_, size)
    cdef double* out
    result = new_reals(size, &out)
    for k in range(size):
        out[k] = 0 if x == NULL else x[k]
        out[k] = lower[k] if out[k] < lower[k] else out[k]
        out[k] = upper[k] if out[k] > upper[k] else out[k]
    return result


def without_unbounded(y_, lower_, upper_):
    """y, with 0 where its sign points at an infinite bound: a positive one at the lower."""
    cdef Py_ssize_t k, size = len(y_)
    cdef const double* y = reals(y_, size)
    cdef const double* lower = reals(lower_, size)
    cdef const double* upper = reals(upper_, size)
    cdef double* out
    result = new_reals(size, &out)
    for k in range(size):
        out[k] = 0 if fabs(lower[k] if y[k] > 0 else upper[k]) == INFINITY else y[k]
    return result
