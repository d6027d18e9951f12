# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The steps of `halpern.py`. Each half of a step is one pass, which takes a line's product and updates its variable."""

import numpy as np

cimport cython

from sparsebp.base.pointers cimport new_integers, new_reals, reals, start_numpy
from sparsebp.base.sparse cimport Sparse
from sparsebp.base.team cimport share

start_numpy()

# Updating a variable costs as much as this many entries of its line.
cdef double LINE_WORK = 4


class Side:
    """x with its bounds, or y with those of the rows: its part of z₀, of z and of 2T(z) - z, and its step length."""

    def __init__(self, start, lower, upper):
        self.lower, self.upper, self.length = lower, upper, 0.0
        self.anchor, self.value, self.reflected = start, start.copy(), np.zeros(len(start))


@cython.final
cdef class Lines:
    """The columns of A, or of Aᵀ, divided among threads. Each is summed by one, so their number changes no result."""

    cdef Sparse M
    cdef int parts, *first
    cdef object held
    # Of the pass under way.
    cdef const double *other, *cost, *lower, *upper, *anchor
    cdef double *value, *reflected, *image, length, weight

    def __init__(self, Sparse M, int parts):
        cdef int j, part = 0
        self.M, self.parts, self.held = M, parts, new_integers(parts + 1, &self.first)
        for j in range(M.columns + 1):
            while part <= parts and (M.start[j] + LINE_WORK * j) * parts >= (M.nnz + LINE_WORK * M.columns) * part:
                self.first[part], part = j, part + 1
        self.first[parts] = M.columns

    def product(self, vector):
        self.other = reals(vector, self.M.rows)
        result = new_reals(self.M.columns, &self.image)
        with nogil:
            share(_product, <void*> self, self.parts)
        return result

    cdef bind(self, side):
        cdef int size = self.M.columns
        self.lower, self.upper, self.anchor = reals(side.lower, size), reals(side.upper, size), reals(side.anchor, size)
        self.value, self.reflected, self.image = reals(side.value, size), reals(side.reflected, size), NULL
        self.length = side.length


def take_steps(Lines columns, Lines rows, cost, x, y, long long done, int count):
    """z ← w (2T(z) - z) + (1 - w) z₀ with w = (k + 1)/(k + 2), from k = `done` on. Returns the last T(z)."""
    cdef double *x_image, *y_image
    cdef int k
    images = new_reals(columns.M.columns, &x_image), new_reals(rows.M.columns, &y_image)
    if columns.M.rows != rows.M.columns or columns.M.columns != rows.M.rows or count < 1:
        raise ValueError("the two matrices do not fit")
    columns.bind(x)
    rows.bind(y)
    columns.cost, columns.other, rows.other = reals(cost, columns.M.columns), rows.value, columns.reflected
    with nogil:
        for k in range(count):
            columns.weight = rows.weight = (done + k + 1.0) / (done + k + 2.0)
            if k == count - 1:
                columns.image, rows.image = x_image, y_image
            share(_primal_half, <void*> columns, columns.parts)
            share(_dual_half, <void*> rows, rows.parts)
    return images


cdef void _primal_half(void* lines, int part) noexcept nogil:
    """x ← the projection of x - τ(c - Aᵀy) on its bounds."""
    cdef const int *start = (<Lines> lines).M.start, *index = (<Lines> lines).M.index
    cdef const double *entry = (<Lines> lines).M.value, *y = (<Lines> lines).other, *cost = (<Lines> lines).cost
    cdef const double *lower = (<Lines> lines).lower, *upper = (<Lines> lines).upper, *anchor = (<Lines> lines).anchor
    cdef double *x = (<Lines> lines).value, *reflected = (<Lines> lines).reflected, *image = (<Lines> lines).image
    cdef double length = (<Lines> lines).length, weight = (<Lines> lines).weight, new
    cdef Py_ssize_t j
    for j in range((<Lines> lines).first[part], (<Lines> lines).first[part + 1]):
        new = x[j] - length * (cost[j] - _sum(entry, index, start[j], start[j + 1], y))
        new = _least(_most(new, lower[j]), upper[j])
        if image != NULL:
            image[j] = new
        reflected[j] = new = 2 * new - x[j]
        x[j] = anchor[j] + weight * (new - anchor[j])


cdef void _dual_half(void* lines, int part) noexcept nogil:
    """y ← the middle one of 0 and y + σ(bound - a), for the row's two bounds and its activity a at the reflected x."""
    cdef const int *start = (<Lines> lines).M.start, *index = (<Lines> lines).M.index
    cdef const double *entry = (<Lines> lines).M.value, *x = (<Lines> lines).other
    cdef const double *lower = (<Lines> lines).lower, *upper = (<Lines> lines).upper, *anchor = (<Lines> lines).anchor
    cdef double *y = (<Lines> lines).value, *reflected = (<Lines> lines).reflected, *image = (<Lines> lines).image
    cdef double length = (<Lines> lines).length, weight = (<Lines> lines).weight, activity, new
    cdef Py_ssize_t i
    for i in range((<Lines> lines).first[part], (<Lines> lines).first[part + 1]):
        activity = _sum(entry, index, start[i], start[i + 1], x)
        new = _most(y[i] + length * (lower[i] - activity), _least(y[i] + length * (upper[i] - activity), ZERO))
        if image != NULL:
            image[i], reflected[i] = new, 2 * new - y[i]
        y[i] = anchor[i] + weight * (2 * new - y[i] - anchor[i])


cdef void _product(void* lines, int part) noexcept nogil:
    cdef const int *start = (<Lines> lines).M.start, *index = (<Lines> lines).M.index
    cdef const double *entry = (<Lines> lines).M.value, *other = (<Lines> lines).other
    cdef double* image = (<Lines> lines).image
    cdef Py_ssize_t j
    for j in range((<Lines> lines).first[part], (<Lines> lines).first[part + 1]):
        image[j] = _sum(entry, index, start[j], start[j + 1], other)


cdef inline double _sum(const double* entry, const int* index, Py_ssize_t p, Py_ssize_t end, const double* v) noexcept nogil:
    cdef double a = 0, b = 0
    while p + 4 <= end:
        a += entry[p] * v[index[p]] + entry[p + 1] * v[index[p + 1]]
        b += entry[p + 2] * v[index[p + 2]] + entry[p + 3] * v[index[p + 3]]
        p += 4
    if p + 2 <= end:
        a, b, p = a + entry[p] * v[index[p]], b + entry[p + 1] * v[index[p + 1]], p + 2
    if p < end:
        a += entry[p] * v[index[p]]
    return a + b


# Which bound is met cannot be guessed. In this form, and with a 0 that is no constant, the compiler uses no branch.
cdef double ZERO = 0


cdef inline double _most(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double _least(double a, double b) noexcept nogil:
    return a if a < b else b


def may_move(Lines columns, side, now_, before_, double margin):
    """The columns that their reduced costs do not hold at a bound with this margin, and their share of the work."""
    cdef Py_ssize_t j, count = 0, size = columns.M.columns
    cdef const double *now = reals(now_, size), *before = reals(before_, size)
    cdef double mean = 0, work = 0, least
    cdef int* listed
    cdef bint rests
    columns.bind(side)
    moving = new_integers(size, &listed)
    for j in range(size):
        mean += abs(now[j] - before[j])
    mean /= size + 1
    for j in range(size):
        least = margin * (abs(now[j] - before[j]) + mean)
        rests = ((columns.value[j] == columns.lower[j]) & (now[j] > least)) | ((columns.value[j] == columns.upper[j]) & (-now[j] > least))
        rests &= columns.value[j] == columns.anchor[j]
        listed[count] = j
        count += not rests
        work += (not rests) * (LINE_WORK + columns.M.start[j + 1] - columns.M.start[j])
    return moving[:count], work / (1 + columns.M.nnz + LINE_WORK * size)


def distances_to_bounds(values_, multipliers_, lower_, upper_, units_, double distant):
    """The largest violation of a bound, and multiplier without a bound, each in its units; and the gap.

    That is Σ |multiplier| times the distance to its bound, or times the value if that bound is infinite or `distant`.
    """
    cdef Py_ssize_t k, size = len(values_)
    cdef const double *v = reals(values_, size), *z = reals(multipliers_, size), *unit = reals(units_, size)
    cdef const double *lower = reals(lower_, size), *upper = reals(upper_, size)
    cdef double primal = 0, dual = 0, gap = 0, distance
    cdef bint far
    for k in range(size):
        primal = _most(_most(lower[k] - v[k], v[k] - upper[k]) * unit[k], primal)
        distance = abs(upper[k] - v[k]) if z[k] < 0 else abs(v[k] - lower[k])
        far = distance > distant * (1 + abs(v[k]))
        dual = _most(far * abs(z[k]) / unit[k], dual)
        gap += abs(z[k]) * (abs(v[k]) if far else distance)
    return primal, dual, gap
