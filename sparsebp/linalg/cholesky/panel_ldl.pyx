# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of `supernodal.py`: a left-looking LDLᵀ by panels, on SciPy's BLAS and without the GIL.

A panel is stored by columns, with its diagonal block on top. That block holds L below the diagonal, D on it,
and nothing of use above it.
"""

cimport cython
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dgemv, dtrsv

from sparsebp.base.pointers cimport integers, new_integers, new_reals, reals, start_numpy
from sparsebp.base.sparse cimport Sparse
from sparsebp.linalg.cholesky.panels cimport Panels
from sparsebp.linalg.cholesky.supernodes cimport length_of, width_of

start_numpy()

cdef enum:
    # Up to this many columns, plain loops cost less than a call of the BLAS.
    NARROW = 2
    # A scattered update is formed in this many rows at a time, so that it stays in the cache.
    STRIP = 384


@cython.final
cdef class Workspace:
    """One thread's scratch space."""

    cdef object held
    # By row of the matrix, its place in the current panel; and those places for the rows of one update.
    cdef int *place, *relative
    cdef double *scaled, *product

    def __init__(self, Panels panels):
        self.held = (
            new_integers(panels.size, &self.place), new_integers(panels.tallest, &self.relative),
            new_reals(panels.widest * panels.widest, &self.scaled),
            new_reals(max(STRIP * panels.widest, panels.tallest), &self.product),
        )


@cython.final
cdef class PanelLDL:
    cdef readonly object pivots
    cdef Sparse lower
    cdef Panels panels
    cdef object held
    cdef double *value, *pivot

    def __init__(self, Sparse lower, Panels panels):
        self.lower, self.panels = lower, panels
        self.held, self.pivots = new_reals(panels.offset[panels.count], &self.value), new_reals(panels.size, &self.pivot)

    def factor(self, int begin, int end, Workspace work, await_panel=None):
        """Compute these panels. `await_panel` is called before an earlier one is read, and returns the end of
        the run of panels, from that one on, that are then ready.
        """
        cdef Panels panels = self.panels
        cdef int s, q, source, ready
        cdef bint waits = await_panel is not None
        with nogil:
            for s in range(begin, end):
                self._load(panels, s, work)
                ready = 0
                for q in range(panels.update_start[s], panels.update_start[s + 1]):
                    source = panels.update_source[q]
                    if waits and ready <= source < begin:
                        with gil:
                            ready = await_panel(source)
                    self._update(panels, s, source, panels.update_place[q], work)
                _factor_block(
                    self.value + panels.offset[s], self._height(s), self._height(s), width_of(panels, s),
                    self.pivot + panels.first[s], work.scaled,
                )

    cdef inline int _height(self, int s) noexcept nogil:
        return width_of(self.panels, s) + length_of(self.panels, s)

    cdef void _load(self, Panels panels, int s, Workspace work) noexcept nogil:
        """Copy the matrix's entries into a panel."""
        cdef int first = panels.first[s], width = width_of(panels, s), j, p
        cdef Py_ssize_t height = self._height(s)
        cdef double* column = self.value + panels.offset[s]
        for j in range(width):
            work.place[first + j] = j
        for p in range(length_of(panels, s)):
            work.place[panels.rows[panels.row_start[s] + p]] = width + p
        for j in range(first, first + width):
            memset(column, 0, sizeof(double) * height)
            for p in range(self.lower.start[j], self.lower.start[j + 1]):
                column[work.place[self.lower.index[p]]] = self.lower.value[p]
            column += height

    cdef void _update(self, Panels panels, int s, int source, int place, Workspace work) noexcept nogil:
        """Subtract L D L_Jᵀ of the panel `source` from the panel s, whose columns J begin at rows[place]."""
        cdef int rows = panels.row_start[source + 1] - place, width = width_of(panels, source), columns = 0
        cdef int stride = self._height(source), i, j, t, strip, top
        cdef Py_ssize_t height = self._height(s)
        cdef const int* row = panels.rows + place
        cdef double *L = self.value + panels.offset[source] + stride - rows, *block = self.value + panels.offset[s]
        cdef int* relative = work.relative
        for i in range(rows):
            relative[i] = work.place[row[i]]
        while columns < rows and row[columns] < panels.first[s + 1]:
            columns += 1
        _scale(L, stride, columns, width, self.pivot + panels.first[source], work.scaled)
        if relative[rows - 1] - relative[0] == rows - 1:
            _subtract_product(L, stride, work.scaled, rows, columns, width, block + relative[0] * (height + 1), height, 1)
        elif width <= NARROW:
            for j in range(columns):
                _scatter_narrow(L + j, stride, work.scaled + j, columns, width, relative + j, rows - j, block + relative[j] * height)
        else:
            top = 0
            while top < rows:
                strip = min(STRIP, rows - top)
                _subtract_product(L + top, stride, work.scaled, strip, columns, width, work.product, strip, 0)
                for j in range(columns):
                    i = max(j - top, 0)
                    _scatter(work.product + j * strip + i, relative + top + i, strip - i, block + relative[j] * height)
                top += strip

    def forward(self, y_, listed, Workspace work):
        """Apply the listed panels' share of D⁻¹L⁻¹ to y, in place."""
        cdef Panels panels = self.panels
        cdef double *y = reals(y_, panels.size), *block, *own
        cdef const int *row, *panel = integers(listed, len(listed))
        cdef int k, count = len(listed), s, i, t, width, length, height, one = 1
        cdef double minus = -1, zero = 0
        with nogil:
            for k in range(count):
                s = panel[k]
                block, own, row = self.value + panels.offset[s], y + panels.first[s], panels.rows + panels.row_start[s]
                width, length, height = width_of(panels, s), length_of(panels, s), self._height(s)
                if width <= NARROW:
                    own[width - 1] -= block[1] * own[0] if width == 2 else 0
                    for t in range(width):
                        for i in range(length):
                            y[row[i]] -= block[t * height + width + i] * own[t]
                else:
                    dtrsv("L", "N", "U", &width, block, &height, own, &one)
                    if length:
                        dgemv("N", &length, &width, &minus, block + width, &height, own, &one, &zero, work.product, &one)
                        _scatter(work.product, row, length, y)
                for t in range(width):
                    own[t] /= self.pivot[panels.first[s] + t]

    def backward(self, y_, listed, Workspace work):
        """Apply the listed panels' share of L⁻ᵀ to y, in place."""
        cdef Panels panels = self.panels
        cdef double *y = reals(y_, panels.size), *block, *own
        cdef const int *row, *panel = integers(listed, len(listed))
        cdef int k, count = len(listed), s, i, width, length, height, one = 1
        cdef double minus = -1, plus = 1
        with nogil:
            for k in range(count - 1, -1, -1):
                s = panel[k]
                block, own, row = self.value + panels.offset[s], y + panels.first[s], panels.rows + panels.row_start[s]
                width, length, height = width_of(panels, s), length_of(panels, s), self._height(s)
                for i in range(length):
                    work.product[i] = y[row[i]]
                if length:
                    dgemv("T", &length, &width, &minus, block + width, &height, work.product, &one, &plus, own, &one)
                if width > 1:
                    dtrsv("L", "T", "U", &width, block, &height, own, &one)


cdef void _factor_block(double* block, int stride, int rows, int width, double* pivot, double* scaled) noexcept nogil:
    """LDLᵀ of a dense trapezoid, by halves: factor the left one, update the right one, and factor that."""
    cdef int i, half = (width + 1) // 2
    cdef double inverse
    cdef double* right = block + half * (<Py_ssize_t> stride + 1)
    if width == 1:
        pivot[0], inverse = block[0], 1 / block[0]
        for i in range(1, rows):
            block[i] *= inverse
        return
    _factor_block(block, stride, rows, half, pivot, scaled)
    _scale(block + half, stride, width - half, half, pivot, scaled)
    _subtract_product(block + half, stride, scaled, rows - half, width - half, half, right, stride, 1)
    _factor_block(right, stride, rows - half, width - half, pivot + half, scaled)


cdef inline void _scale(
    const double* L, Py_ssize_t stride, int rows, int width, const double* pivot, double* scaled
) noexcept nogil:
    """scaled = L D, for the first rows of L."""
    cdef Py_ssize_t i, t
    for t in range(width):
        for i in range(rows):
            scaled[t * rows + i] = L[t * stride + i] * pivot[t]


cdef inline void _subtract_product(
    double* L, int stride, double* scaled, int rows, int columns, int width, double* out, int out_stride, double keep
) noexcept nogil:
    """out = keep·out - L scaledᵀ."""
    cdef double minus = -1, a, b
    cdef const double* second = L + (width - 1) * <Py_ssize_t> stride
    cdef Py_ssize_t i, j
    if width > NARROW or not keep:
        dgemm("N", "T", &rows, &columns, &width, &minus, L, &stride, scaled, &columns, &keep, out, &out_stride)
        return
    for j in range(columns):
        a, b = scaled[j], scaled[columns + j] if width == 2 else 0
        for i in range(j, rows):
            out[j * out_stride + i] -= L[i] * a + second[i] * b


cdef inline void _scatter(const double* values, const int* place, Py_ssize_t size, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        out[place[i]] += values[i]


cdef inline void _scatter_narrow(
    const double* L, Py_ssize_t stride, const double* scaled, Py_ssize_t columns, int width, const int* place,
    Py_ssize_t size, double* out,
) noexcept nogil:
    """One column of an update from one or two columns of L."""
    cdef double a = scaled[0], b
    cdef Py_ssize_t i
    if width == 1:
        for i in range(size):
            out[place[i]] -= L[i] * a
        return
    b = scaled[columns]
    for i in range(size):
        out[place[i]] -= L[i] * a + L[stride + i] * b
