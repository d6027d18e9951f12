# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Repeated products with a sparse matrix, in the sliced ELLPACK layout (Kreutzer and others, 2014).

A loop over one short line ends before the processor can guess when, and its sum is one chain of additions.
So lines of about one length are padded to the same length, and summed side by side.
"""

cimport cython
from libc.string cimport memset

from sparsebp.base.pointers cimport filled_integers, new_integers, new_offsets, new_reals, start_numpy
from sparsebp.base.team cimport share

start_numpy()

cdef enum:
    LANES = 4
    # A longer line has a slice to itself, and is dealt out to the lanes.
    LONG = 48


@cython.final
cdef class Sliced:
    """The product Mᵀx: one sum for each column of M, which is here called a line."""

    def __init__(self, int threads):
        self.parts = threads

    cdef arrange(self, Sparse M, const int* origin, const unsigned char* lines, const unsigned char* entries):
        """Take the marked lines, and their entries in the marked rows; NULL marks all.

        `origin`, if given, has each entry's place among the values that `load` will get.
        """
        cdef int *length, *ranked
        cdef int j, k, p, s, lane, count, window
        scratch = filled_integers(M.columns, 0, &length), new_integers(WINDOW, &ranked)
        for j in range(M.columns):
            if lines != NULL and not lines[j]:
                continue
            if entries == NULL:
                length[j] = M.start[j + 1] - M.start[j]
            else:
                for p in range(M.start[j], M.start[j + 1]):
                    length[j] += entries[M.index[p]]
        count = M.nnz // LONG + M.columns // LANES + M.columns // WINDOW + 1
        self.held = [new_integers(LANES * count, &self.line), new_offsets(count + 1, &self.start)]
        self.start[0] = s = 0
        for window in range(0, M.columns, WINDOW):
            count, k = longest_first(length, window, min(window + WINDOW, M.columns), ranked), 0
            while k < count:
                j = ranked[k]
                for lane in range(LANES):
                    self.line[LANES * s + lane] = j if length[j] > LONG or k + lane >= count else ranked[k + lane]
                self.start[s + 1] = self.start[s] + ((length[j] + LANES - 1) // LANES if length[j] > LONG else length[j])
                s, k = s + 1, k + (1 if length[j] > LONG else LANES)
        self.slices = s
        self.held += [new_integers(LANES * self.start[s], &self.index), new_reals(LANES * self.start[s], &self.value)]
        self.held.append(new_integers(LANES * self.start[s], &self.source))
        for s in range(self.slices):
            if length[self.line[LANES * s]] > LONG:
                self._fill_lane(M, origin, entries, s, 0, True)
                continue
            for lane in range(LANES):
                self._fill_lane(M, origin, entries, s, lane, False)

    cdef void _fill_lane(
        self, Sparse M, const int* origin, const unsigned char* entries, int s, int lane, bint shared
    ) noexcept:
        """A `shared` line fills all lanes. Padding repeats an index of its own line, so a NaN cannot spread."""
        cdef int j = self.line[LANES * s + lane], p, last = 0, stride = 1 if shared else LANES
        cdef Py_ssize_t q = LANES * self.start[s] + lane
        if lane and j == self.line[LANES * s]:
            last = self.index[q - lane]
        else:
            for p in range(M.start[j], M.start[j + 1]):
                if entries == NULL or entries[M.index[p]]:
                    self.index[q] = last = M.index[p]
                    self.source[q] = p if origin == NULL else origin[p]
                    q += stride
        while q < LANES * self.start[s + 1]:
            self.index[q], self.source[q] = last, -1
            q += stride

    cdef void load(self, const double* values) noexcept:
        cdef Py_ssize_t q
        if self.slices:
            for q in range(LANES * self.start[self.slices]):
                self.value[q] = values[self.source[q]] if self.source[q] >= 0 else 0

    cdef void add_to(self, double* out, double sign, const double* x) noexcept nogil:
        """out += sign·Mᵀx. Each line is summed by one thread, so their number does not change the result."""
        self.out, self.sign, self.x = out, sign, x
        if self.slices:
            share(_add_part, <void*> self, self.parts)

    cdef int _first_slice(self, int part) noexcept nogil:
        """Parts have about equal numbers of entries."""
        cdef int low = 0, high = self.slices, middle
        while low < high:
            middle = low + (high - low) // 2
            if self.start[middle] * self.parts < self.start[self.slices] * part:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void add_part(self, int part) noexcept nogil:
        cdef int begin = self._first_slice(part), end = self._first_slice(part + 1)
        cdef const int *index = self.index + LANES * self.start[begin], *line = self.line + LANES * <Py_ssize_t> begin
        cdef const double *value = self.value + LANES * self.start[begin], *x = self.x
        cdef double* out = self.out
        cdef double a, b, c, d, sign = self.sign
        cdef Py_ssize_t s, _
        for s in range(begin, end):
            a = b = c = d = 0
            for _ in range(self.start[s + 1] - self.start[s]):
                a, b = a + value[0] * x[index[0]], b + value[1] * x[index[1]]
                c, d = c + value[2] * x[index[2]], d + value[3] * x[index[3]]
                value, index = value + LANES, index + LANES
            out[line[0]] += sign * a
            out[line[1]] += sign * b
            out[line[2]] += sign * c
            out[line[3]] += sign * d
            line += LANES


cdef void _add_part(void* product, int part) noexcept nogil:
    (<Sliced> product).add_part(part)


cdef int longest_first(const int* length, int begin, int end, int* ranked) noexcept:
    """Sort the lines in this range that are not empty; all beyond LONG count as equal. Returns their number."""
    cdef int place[LONG + 2]
    cdef int j, k, count = 0
    memset(place, 0, sizeof(place))
    for j in range(begin, end):
        place[min(length[j], LONG + 1)] += 1
    for k in range(LONG + 1, 0, -1):
        place[k], count = count, count + place[k]
    for j in range(begin, end):
        if length[j]:
            k = min(length[j], LONG + 1)
            ranked[place[k]] = j
            place[k] += 1
    return count
