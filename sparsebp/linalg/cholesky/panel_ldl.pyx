# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of `supernodal.py`: a left-looking LDLᵀ by panels, without the GIL.

A panel is stored by rows, with its diagonal block on top. That block holds L below the diagonal, and nothing
of use on or above it. The arithmetic is in `tiles.h`.
"""

cimport cython
from libc.string cimport memset

from sparsebp.base.pointers cimport integers, new_integers, new_offsets, new_reals, reals, start_numpy, zero_reals
from sparsebp.base.sparse cimport Sparse
from sparsebp.base.team cimport share
from sparsebp.linalg.cholesky.panels cimport WIDEST, Panels
from sparsebp.linalg.cholesky.supernodes cimport length_of, width_of

start_numpy()

cdef extern from "tiles.h" nogil:
    enum:
        LANES, TILE_ROWS, TILE_VECTORS, TILE_COLUMNS
    void subtract_product(const double*, Py_ssize_t, int, int, const double*, const int*, int, double**)
    void substitute(const double*, Py_ssize_t, const double*, int, int, int, double**)
    void subtract_rows(const double*, Py_ssize_t, int, int, const double*, const int*, double*)
    void subtract_columns(const double*, Py_ssize_t, int, int, double*, const int*, const double*)

cdef enum:
    # The rows of an update are taken this many at a time, so that they stay in the first cache.
    STRIP = 32
    # In a solve, up to so many threads share the rows of a panel, if each gets this many entries.
    MOST_PARTS = 16
    ENTRIES_PER_PART = 4000

# The rows of a panel below its diagonal block, in a solve. Each part has an x of its own.
cdef struct Rows:
    const double* L
    const int* row
    double* y
    int count, width, parts
    double x[MOST_PARTS][WIDEST + LANES]


@cython.final
cdef class Workspace:
    """One thread's scratch space."""

    cdef object held
    # By row of the matrix, its place in the current panel.
    cdef int* place
    # Where each row of an update goes. Those that only fill up the last tile go to `spare`.
    cdef double **out, *spare
    # D L_Jᵀ of an update, in groups of TILE_COLUMNS columns.
    cdef double* packed

    def __init__(self, Panels panels):
        self.held = (
            new_integers(panels.size, &self.place), new_offsets(panels.tallest + TILE_ROWS, <Py_ssize_t**> &self.out),
            zero_reals(WIDEST + LANES, &self.spare),
            new_reals(panels.widest * (panels.widest + TILE_COLUMNS) + LANES, &self.packed),
        )
        self.packed = _aligned(self.packed)


@cython.final
cdef class PanelLDL:
    cdef readonly object pivots
    cdef Sparse lower
    cdef Panels panels
    cdef object held
    cdef double *value, *pivot
    # 0, 1, 2 and so on.
    cdef int ascending[WIDEST]

    def __init__(self, Sparse lower, Panels panels):
        cdef int j
        self.lower, self.panels, self.pivots = lower, panels, new_reals(panels.size, &self.pivot)
        self.held = zero_reals(panels.offset[panels.count] + TILE_ROWS * (WIDEST + LANES), &self.value)
        self.value = _aligned(self.value)
        for j in range(WIDEST):
            self.ascending[j] = j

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
                self._factor_panel(panels, s, work)

    cdef void _load(self, Panels panels, int s, Workspace work) noexcept nogil:
        """Copy the matrix's entries into a panel."""
        cdef int first = panels.first[s], j, p
        cdef Py_ssize_t width = width_of(panels, s)
        cdef double* block = self.value + panels.offset[s]
        cdef const int *index = self.lower.index, *start = self.lower.start, *place = work.place
        cdef const double* given = self.lower.value
        for j in range(width):
            work.place[first + j] = j
        for p in range(length_of(panels, s)):
            work.place[panels.rows[panels.row_start[s] + p]] = width + p
        memset(block, 0, sizeof(double) * (panels.offset[s + 1] - panels.offset[s]))
        for j in range(width):
            for p in range(start[first + j], start[first + j + 1]):
                block[place[index[p]] * width + j] = given[p]

    cdef void _update(self, Panels panels, int s, int source, int place, Workspace work) noexcept nogil:
        """Subtract L D L_Jᵀ of the panel `source` from the panel s, whose columns J begin at rows[place].

        J is covered by runs of LANES neighbouring columns, with zeros for those that are not in it.
        """
        cdef int rows = panels.row_start[source + 1] - place, first = panels.first[s], end = panels.first[s + 1]
        cdef Py_ssize_t depth = width_of(panels, source), width = end - first, i, k
        cdef const int *row = panels.rows + place, *place_of = work.place
        cdef const double* L = self.value + panels.offset[source] + (depth + place - panels.row_start[source]) * depth
        cdef const double* pivot = self.pivot + panels.first[source]
        cdef double *block = self.value + panels.offset[s], *group = NULL, *lane
        cdef double** out = work.out
        # For each run, its first column; and its first row of L, above which the update is not needed.
        cdef int column[WIDEST]
        cdef int top[WIDEST]
        cdef int runs = 0, j = 0, run, strip = 0, begin
        for i in range(rows):
            out[i] = block + place_of[row[i]] * width
        for i in range(TILE_ROWS):
            out[rows + i] = work.spare
        while j < rows and row[j] < end:
            if runs == 0 or row[j] - first >= column[runs - 1] + LANES:
                if runs % TILE_VECTORS == 0:
                    group = work.packed + runs * LANES * depth
                    memset(group, 0, sizeof(double) * TILE_COLUMNS * depth)
                column[runs], top[runs], runs = row[j] - first, j - j % TILE_ROWS, runs + 1
            lane = group + (runs - 1) % TILE_VECTORS * LANES + row[j] - first - column[runs - 1]
            for k in range(depth):
                lane[k * TILE_COLUMNS] = L[j * depth + k] * pivot[k]
            j += 1
        while strip < rows:
            end, run = rows if runs <= TILE_VECTORS else min(strip + STRIP, rows), 0
            while run < runs and top[run] < end:
                begin = max(strip, top[run])
                subtract_product(
                    L + begin * depth, depth, end - begin, depth, work.packed + run * LANES * depth, column + run,
                    min(runs - run, TILE_VECTORS), out + begin,
                )
                run += TILE_VECTORS
            strip = end

    cdef void _factor_panel(self, Panels panels, int s, Workspace work) noexcept nogil:
        """By groups of TILE_COLUMNS columns: subtract the product of the earlier ones, and solve with the triangle."""
        cdef Py_ssize_t width = width_of(panels, s), height = width + length_of(panels, s), i, j, k
        cdef double *block = self.value + panels.offset[s], *pivot = self.pivot + panels.first[s], *group
        cdef double inverse[WIDEST]
        cdef int first = 0, strip = width, count
        for i in range(height + TILE_ROWS):
            work.out[i] = block + i * width if i < width else work.spare
        while first < width:
            count, group = min(TILE_COLUMNS, width - first), work.packed + first * width
            for j in range(TILE_COLUMNS):
                for k in range(first):
                    group[k * TILE_COLUMNS + j] = block[(first + j) * width + k] * pivot[k] if j < count else 0
            _subtract_earlier(block, width, first, first, width, work)
            _factor_triangle(block + first * (width + 1), width, count, pivot + first, inverse + first)
            _solve_rows(block, width, inverse, first, first + count, width, work)
            first += count
        for i in range(width, height):
            work.out[i] = block + i * width
        while strip < height:
            count, first = height - strip if width <= TILE_COLUMNS else min(STRIP, height - strip), 0
            while first < width:
                _subtract_earlier(block, width, first, strip, strip + count, work)
                _solve_rows(block, width, inverse, first, strip, strip + count, work)
                first += TILE_COLUMNS
            strip += count

    def forward(self, y_, listed, int threads=1):
        """Apply the listed panels' share of D⁻¹L⁻¹ to y, in place."""
        cdef Panels panels = self.panels
        cdef double *y = reals(y_, panels.size), *own, *block
        cdef const int* panel = integers(listed, len(listed))
        cdef Py_ssize_t k, count = len(listed), s, i, t, first, width
        cdef Rows below
        cdef double* x = below.x[0]
        with nogil:
            for k in range(count):
                s = panel[k]
                block, own, width = self.value + panels.offset[s], y + panels.first[s], width_of(panels, s)
                for i in range(width):
                    first = i - i % LANES
                    if i == first and i:
                        subtract_rows(block + i * width, width, min(LANES, width - i), i, x, self.ascending, own + i)
                    x[i] = own[i]
                    for t in range(first, i):
                        x[i] -= block[i * width + t] * x[t]
                    own[i] = x[i] / self.pivot[panels.first[s] + i]
                memset(x + width, 0, sizeof(double) * LANES)
                _describe(&below, panels, s, block, y, threads)
                share(_forward_part, &below, below.parts)

    def backward(self, y_, listed, int threads=1):
        """Apply the listed panels' share of L⁻ᵀ to y, in place."""
        cdef Panels panels = self.panels
        cdef double *y = reals(y_, panels.size), *own, *block
        cdef const int* panel = integers(listed, len(listed))
        cdef Py_ssize_t k, count = len(listed), s, i, t, first, width
        cdef Rows below
        cdef double* x = below.x[0]
        with nogil:
            for k in range(count - 1, -1, -1):
                s = panel[k]
                block, own, width = self.value + panels.offset[s], y + panels.first[s], width_of(panels, s)
                _describe(&below, panels, s, block, y, threads)
                share(_backward_part, &below, below.parts)
                for t in range(1, below.parts):
                    for i in range(width):
                        x[i] += below.x[t][i]
                for i in range(width):
                    x[i] += own[i]
                for i in range(width - 1, -1, -1):
                    own[i], first = x[i], i - i % LANES
                    for t in range(first, i):
                        x[t] -= block[i * width + t] * own[i]
                    if i == first and i:
                        subtract_columns(block + i * width, width, min(LANES, width - i), i, x, self.ascending, own + i)


cdef inline void _describe(Rows* rows, Panels panels, int s, const double* block, double* y, int threads) noexcept nogil:
    rows.width, rows.count, rows.row, rows.y = width_of(panels, s), length_of(panels, s), panels.rows + panels.row_start[s], y
    rows.L = block + rows.width * rows.width
    rows.parts = max(1, min(threads, MOST_PARTS, <Py_ssize_t> rows.count * rows.width // ENTRIES_PER_PART))


cdef void _forward_part(void* data, int part) noexcept nogil:
    cdef Rows* rows = <Rows*> data
    cdef Py_ssize_t count = rows.count, begin = count * part // rows.parts, end = count * (part + 1) // rows.parts
    subtract_rows(rows.L + begin * rows.width, rows.width, end - begin, rows.width, rows.x[0], rows.row + begin, rows.y)


cdef void _backward_part(void* data, int part) noexcept nogil:
    cdef Rows* rows = <Rows*> data
    cdef Py_ssize_t count = rows.count, begin = count * part // rows.parts, end = count * (part + 1) // rows.parts
    memset(rows.x[part], 0, sizeof(double) * (rows.width + LANES))
    subtract_columns(
        rows.L + begin * rows.width, rows.width, end - begin, rows.width, rows.x[part], rows.row + begin, rows.y
    )


cdef inline double* _aligned(double* address) noexcept:
    """The first place from here on at which a vector lies within one cache line."""
    return address + (LANES - <size_t> address // sizeof(double) % LANES) % LANES


cdef inline void _subtract_earlier(
    const double* block, Py_ssize_t width, int first, int begin, int end, Workspace work
) noexcept nogil:
    """In these rows, update the group of columns that begins at `first` with the columns before it."""
    cdef int column[TILE_VECTORS]
    cdef int v, vectors = min(TILE_VECTORS, (width - first + LANES - 1) // LANES)
    for v in range(vectors):
        column[v] = first + v * LANES
    if first:
        subtract_product(
            block + begin * width, width, end - begin, first, work.packed + first * width, column, vectors,
            work.out + begin,
        )


cdef inline void _solve_rows(
    const double* block, Py_ssize_t width, const double* inverse, int first, int begin, int end, Workspace work
) noexcept nogil:
    cdef int count = min(TILE_COLUMNS, width - first)
    substitute(block + first * (width + 1), width, inverse + first, first, count, end - begin, work.out + begin)


cdef inline void _factor_triangle(double* block, Py_ssize_t stride, int size, double* pivot, double* inverse) noexcept nogil:
    cdef double scaled[TILE_COLUMNS]
    cdef double entry
    cdef Py_ssize_t i, j, k
    for j in range(size):
        pivot[j] = block[j * stride + j]
        inverse[j] = 1 / pivot[j]
        for i in range(j + 1, size):
            scaled[i] = block[i * stride + j]
            block[i * stride + j] = entry = scaled[i] * inverse[j]
            for k in range(j + 1, i + 1):
                block[i * stride + k] -= entry * scaled[k]
