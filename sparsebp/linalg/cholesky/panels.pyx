# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The symbolic work for `supernodal.py`: relaxed supernodes, cut into panels, and who updates whom."""

from libc.string cimport memcpy

from sparsebp.base.pointers cimport filled_integers, integers, new_integers, new_reals, start_numpy
from sparsebp.linalg.cholesky.supernodes cimport length_of, width_of

start_numpy()

# A panel's values begin at a multiple of LANES, and LANES - 1 or more are left free after them.
cdef extern from "tiles.h":
    enum:
        LANES

# In flops: an entry of an update that is scattered, a stored zero (mostly in the solves), and the set-up of one
# more supernode. Chosen by trial.
cdef double SCATTER_COST = 20, ZERO_COST = 120, SUPERNODE_COST = 10_000


cdef class Panels(Supernodes):
    """For a matrix in postorder, with the `parents` and column `counts` of its elimination tree."""

    def __init__(self, Sparse lower, parents, counts):
        self._cut(_relaxed_supernodes(lower, integers(parents, lower.rows), integers(counts, lower.rows)))
        self._list_updates()

    cdef _cut(self, Supernodes whole):
        """A panel's rows are the later columns of its supernode, and then the supernode's rows."""
        cdef int s, t, p, j, piece, pieces, width, count = 0
        cdef int *first, *length
        cdef Py_ssize_t entries
        scratch = new_integers(whole.size + 1, &first), new_integers(whole.size, &length)
        first[0] = 0
        for s in range(whole.count):
            width = width_of(whole, s)
            pieces = (width + WIDEST - 1) // WIDEST
            for piece in range(pieces):
                first[count + 1] = whole.first[s + 1] - (pieces - 1 - piece) * WIDEST
                length[count] = whole.first[s + 1] - first[count + 1] + length_of(whole, s)
                count += 1
        self.lay_out(whole.size, count, first, length)
        self.held.append(new_integers(count, &self.head))
        for t in range(count):
            s, p = whole.owner[first[t]], self.row_start[t]
            self.head[t] = self.owner[whole.first[s]]
            for j in range(first[t + 1], whole.first[s + 1]):
                self.rows[p], p = j, p + 1
            memcpy(self.rows + p, whole.rows + whole.row_start[s], sizeof(int) * length_of(whole, s))
            self.widest = max(self.widest, width_of(self, t))
            self.tallest = max(self.tallest, width_of(self, t) + length[t])
            entries = <Py_ssize_t> width_of(self, t) * (width_of(self, t) + length[t])
            self.offset[t + 1] = self.offset[t] + (entries + 2 * LANES - 2) // LANES * LANES

    cdef _list_updates(self):
        """A panel updates the owner of each of its rows. Each list ascends, which fixes the order of the sums."""
        cdef int s, p, target
        cdef int* start
        self.held.append(filled_integers(self.count + 2, 0, &start))
        for s in range(self.count):
            target = -1
            for p in range(self.row_start[s], self.row_start[s + 1]):
                if self.owner[self.rows[p]] != target:
                    target = self.owner[self.rows[p]]
                    start[target + 2] += 1
        for s in range(self.count):
            start[s + 2] += start[s + 1]
        self.held.append(new_integers(start[self.count + 1], &self.update_source))
        self.held.append(new_integers(start[self.count + 1], &self.update_place))
        for s in range(self.count):
            target = -1
            for p in range(self.row_start[s], self.row_start[s + 1]):
                if self.owner[self.rows[p]] != target:
                    target = self.owner[self.rows[p]]
                    self.update_source[start[target + 1]], self.update_place[start[target + 1]] = s, p
                    start[target + 1] += 1
        self.update_start = start

    def tree(self):
        """The parent of each panel (`count` for a root), the flops that computing it takes, its width and its size.

        All children of a supernode hang from its first panel. Only so is each subtree a run of panels.
        """
        cdef int *parent, *widths
        cdef double *flops, *entries
        cdef int s, q, source, p, width
        result = new_integers(self.count, &parent), new_reals(self.count, &flops)
        result += new_integers(self.count, &widths), new_reals(self.count, &entries)
        for s in range(self.count):
            parent[s] = self.owner[self.rows[self.row_start[s]]] if length_of(self, s) else self.count
            if parent[s] < self.count and self.head[parent[s]] != self.head[s]:
                parent[s] = self.head[parent[s]]
            widths[s] = width = width_of(self, s)
            entries[s] = self.offset[s + 1] - self.offset[s]
            flops[s] = SUPERNODE_COST + <double> width * width * (width + length_of(self, s))
            for q in range(self.update_start[s], self.update_start[s + 1]):
                source, p = self.update_source[q], self.update_place[q]
                while p < self.row_start[source + 1] and self.rows[p] < self.first[s + 1]:
                    flops[s] += (2.0 * width_of(self, source) + SCATTER_COST) * (self.row_start[source + 1] - p)
                    p += 1
        return result


cdef Supernodes _relaxed_supernodes(Sparse lower, const int* parent, const int* entries):
    """From the root down, columns with one pattern join the next supernode, if that holds their parent."""
    cdef int n = lower.rows, j = n, s = n, begin
    cdef int *first, *length
    scratch = [new_integers(n + 1, &first), new_integers(n + 1, &length)]
    first[n] = n
    while j > 0:
        begin = j - 1
        while begin > 0 and parent[begin - 1] == begin and entries[begin - 1] == entries[begin] + 1:
            begin -= 1
        if not (
            s < n
            and parent[j - 1] < first[s + 1]
            and _padding_pays(j - begin, entries[j - 1] - 1, first[s + 1] - j + length[s])
        ):
            s -= 1
            length[s] = entries[j - 1] - 1
        first[s] = j = begin
    cdef Supernodes nodes = Supernodes()
    nodes.lay_out(n, n - s, first + s, length + s)
    by_rows = lower.transpose()[0]
    nodes.find_rows((<Sparse> by_rows).start, (<Sparse> by_rows).index, parent)
    return nodes


cdef inline bint _padding_pays(double width, double rows, double padded_rows) noexcept:
    """Whether explicit zeros cost less than a supernode of its own (Ashcraft and Grimes, 1989)."""
    cdef double zeros = width * (padded_rows - rows)
    return zeros * (padded_rows + rows + width + ZERO_COST) <= SUPERNODE_COST + SCATTER_COST * rows * rows / 2
