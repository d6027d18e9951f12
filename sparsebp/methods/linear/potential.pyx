# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of `coordinates.py`: the potential φ = ∫ dx/θ of each column, and its inverse.

A column's place is y = ln w for one bound at the distance w, and y = ln(w₁/w₂) on a box. A table lists
ln(dφ/dy) at equally spaced y. That is taken as linear in each cell, and beyond the two end cells, so that φ
and its inverse have closed forms. One cell is exact for θ = w^P.
"""

cimport cython
from libc.math cimport INFINITY, exp, expm1, fabs, log1p

from sparsebp.base.pointers cimport integers, new_integers, new_reals, reals, start_numpy

start_numpy()


@cython.final
cdef class Tables:
    """Table k has the nodes `starts[k]` to `starts[k + 1]` - 1, which span y from -`span` to `span`."""

    cdef const int* start
    cdef double *place
    cdef double *rate
    cdef double *exponent
    cdef double *potential
    cdef double span
    cdef int count
    cdef object held

    def __init__(self, starts, log_rates_, origins_, double span):
        """φ is 0 at the node `origins[k]`. Sums that run outward from there lose the fewest digits."""
        self.count, self.span, self.start = len(starts) - 1, span, integers(starts, len(starts))
        cdef int i, k, first, last, size = self.start[self.count]
        cdef const double* log_rate = reals(log_rates_, size)
        cdef const int* origin = integers(origins_, self.count)
        cdef double spacing
        self.held = (
            starts, new_reals(size, &self.place), new_reals(size, &self.rate), new_reals(size, &self.exponent),
            new_reals(size, &self.potential),
        )
        for k in range(self.count):
            first, last = self.start[k], self.start[k + 1] - 1
            if not (0 <= first <= origin[k] <= last < size and first < last):
                raise ValueError("a table needs two nodes, and its origin among them")
            spacing = 2 * span / (last - first)
            for i in range(first, last + 1):
                self.place[i], self.rate[i] = (i - first) * spacing - span, exp(log_rate[i])
                self.exponent[i] = (log_rate[i + 1] - log_rate[i]) / spacing if i < last else 0
            self.potential[origin[k]] = 0
            for i in range(origin[k], last):
                self.potential[i + 1] = self.potential[i] + self.rate[i] * _integral(self.exponent[i], spacing)
            for i in range(origin[k], first, -1):
                self.potential[i - 1] = self.potential[i] + self.rate[i] * _integral(self.exponent[i - 1], -spacing)

    cdef inline int cell(self, int k, double y) noexcept:
        cdef int first = self.start[k], cells = self.start[k + 1] - first - 1
        cdef double index = (y + self.span) * cells / (2 * self.span)
        return first + (<int> min(index, cells - 1.0) if index > 0 else 0)

    cdef inline double value(self, int i, double y) noexcept:
        return self.potential[i] + self.rate[i] * _integral(self.exponent[i], y - self.place[i])

    cdef double inverse(self, int k, double value) noexcept:
        cdef int middle, low = self.start[k], high = self.start[k + 1] - 1
        while high - low > 1:
            middle = (low + high) // 2
            if self.potential[middle] <= value:
                low = middle
            else:
                high = middle
        return self.place[low] + _length(self.exponent[low], (value - self.potential[low]) / self.rate[low])


@cython.final
cdef class Place:
    """Each column at its y. `table` is -1 for a free column, and `width` is infinite unless it has a box.

    A column's potential is its table's divided by `factor`, whose sign is that of dx/dy. A free column has
    θ = `factor`. `near` is the distance to the nearer bound.
    """

    cdef readonly object y, near, theta
    cdef Tables tables
    cdef Py_ssize_t size
    cdef const int* table
    cdef int* cell
    cdef const double *width
    cdef const double *factor
    cdef const double *_y
    cdef double *_near
    cdef double *rate
    cdef object held

    def __init__(self, Tables tables, table, width, factor, y):
        cdef Py_ssize_t j, n = len(y)
        cdef double* theta
        cdef double slope
        cdef int i
        self.tables, self.size, self.y, self._y = tables, n, y, reals(y, n)
        self.table, self.width, self.factor = integers(table, n), reals(width, n), reals(factor, n)
        self.near, self.theta = new_reals(n, &self._near), new_reals(n, &theta)
        self.held = table, width, factor, new_integers(n, &self.cell), new_reals(n, &self.rate)
        for j in range(n):
            if self.table[j] >= tables.count:
                raise ValueError("a column has no table")
            if self.table[j] < 0:
                self._near[j], theta[j] = INFINITY, self.factor[j]
                continue
            i = self.cell[j] = tables.cell(self.table[j], self._y[j])
            self.rate[j] = tables.rate[i]
            if tables.exponent[i]:
                self.rate[j] *= exp(tables.exponent[i] * (self._y[j] - tables.place[i]))
            slope = self._near[j] = _near(self._y[j], self.width[j])
            theta[j] = slope * (1 - slope / self.width[j]) * fabs(self.factor[j]) / self.rate[j]

    def shifted(self, change_, double length):
        """y, and the change in x, once φ has risen by `length` times `change`. Infinite if x escapes."""
        cdef const double* change = reals(change_, self.size)
        cdef double *y, *dx
        result = new_reals(self.size, &y), new_reals(self.size, &dx)
        cdef Tables tables = self.tables
        cdef Py_ssize_t j
        cdef double rise, dy
        cdef int i, k
        for j in range(self.size):
            rise, k = length * change[j] * self.factor[j], self.table[j]
            if k < 0:
                y[j], dx[j] = 0, rise
                continue
            i = self.cell[j]
            dy = _length(tables.exponent[i], rise / self.rate[j])
            if tables.start[k + 1] - tables.start[k] > 2 and tables.cell(k, self._y[j] + dy) != i:
                dy = tables.inverse(k, tables.value(i, self._y[j]) + rise) - self._y[j]
            y[j], dx[j] = self._y[j] + dy, _moved(self._y[j], dy, self._near[j], self.width[j])
            if self.factor[j] < 0:
                dx[j] = -dx[j]
        return result

    def rise_to(self, target_):
        """The change in φ that takes each column to the given y. 0 for a free column."""
        cdef const double* target = reals(target_, self.size)
        cdef double* rise
        result = new_reals(self.size, &rise)
        cdef Tables tables = self.tables
        cdef Py_ssize_t j
        cdef int i, other
        for j in range(self.size):
            rise[j] = 0
            if self.table[j] >= 0:
                i, other = self.cell[j], tables.cell(self.table[j], target[j])
                if i == other:
                    rise[j] = self.rate[j] * _integral(tables.exponent[i], target[j] - self._y[j])
                else:
                    rise[j] = tables.value(other, target[j]) - tables.value(i, self._y[j])
                rise[j] /= self.factor[j]
        return result


cdef inline double _integral(double exponent, double length) noexcept:
    """Of exp(exponent · y), from 0 to `length`."""
    return expm1(exponent * length) / exponent if exponent else length


cdef inline double _length(double exponent, double integral) noexcept:
    """The inverse of `_integral`. Infinite where the whole integral is smaller."""
    if exponent * integral <= -1:
        return INFINITY if integral > 0 else -INFINITY
    return log1p(exponent * integral) / exponent if exponent else integral


cdef inline double _near(double y, double width) noexcept:
    return exp(y) if width == INFINITY else width / (1 + exp(fabs(y)))


cdef inline double _moved(double y, double dy, double near, double width) noexcept:
    """The change in the distance w₁. A small one is not found as a difference, which would lose its digits."""
    if width == INFINITY:
        return near * expm1(dy) if fabs(dy) < 1 else exp(y + dy) - near
    cdef double growth, side = 1 if y <= 0 else -1
    if fabs(dy) < 1:
        growth = expm1(side * dy)
        return side * near * (width - near) * growth / (width + near * growth)
    return side * (width / (1 + exp(-side * (y + dy))) - near)
