# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The pattern of a factor by supernodes: runs of columns that are stored as one dense block.

Each column of a supernode but the last has its parent in the same one. All get the rows of the last
one, so the others may hold explicit zeros.
"""

from sparsebp.base.pointers cimport filled_integers, new_integers, new_offsets, start_numpy

from sparsebp.linalg.cholesky.limits import MOST_ENTRIES, IndexLimit

start_numpy()


cdef class Supernodes:
    """`lay_out` takes their sizes, and `find_rows` then gives their patterns."""

    cdef lay_out(self, int size, int count, const int* first, const int* length):
        """Supernode s has the columns first[s] to first[s + 1], and length[s] rows below them."""
        cdef Py_ssize_t s, j, width, total = 0
        self.size, self.count, self.columns = size, count, first[count]
        self.held = [new_integers(count + 1, &self.first), new_integers(count + 1, &self.row_start)]
        self.held += [new_integers(self.columns, &self.owner), new_offsets(count + 1, &self.offset)]
        self.offset[0] = 0
        for s in range(count):
            self.first[s], self.row_start[s], width = first[s], total, first[s + 1] - first[s]
            self.offset[s + 1] = self.offset[s] + width * (width + length[s])
            total += length[s]
            for j in range(first[s], first[s + 1]):
                self.owner[j] = s
        if total > MOST_ENTRIES:
            raise IndexLimit("the Cholesky factor")
        self.first[count], self.row_start[count] = self.columns, total
        self.held.append(new_integers(total, &self.rows))

    cdef find_rows(self, const int* start, const int* index, const int* parent):
        """Row i of L holds the tree's paths from the entries of row i, which `start` and `index` list."""
        cdef int *seen, *next_place
        cdef int i, j, p, s
        scratch = filled_integers(self.count, -1, &seen), new_integers(self.count, &next_place)
        for s in range(self.count):
            next_place[s] = self.row_start[s]
        for i in range(self.size):
            if i < self.columns:
                seen[self.owner[i]] = i
            for p in range(start[i], start[i + 1]):
                j = index[p]
                while j < self.columns and seen[self.owner[j]] != i:
                    s = self.owner[j]
                    seen[s], self.rows[next_place[s]] = i, i
                    next_place[s] += 1
                    j = parent[self.first[s + 1] - 1]
