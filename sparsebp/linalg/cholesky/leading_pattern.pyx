# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The symbolic work for `leading_ldl.pyx`: narrow supernodes, their order, and where their updates go.

Short columns cost less in arithmetic than in indexing and in mispredicted branches. So the place of every
entry of every update is listed once, and independent supernodes of one shape are made neighbours.
"""

import numpy as np

from sparsebp.base.pointers cimport (
    filled_integers, integers, marks, new_integers, new_offsets, start_numpy, zero_reals,
)
from sparsebp.linalg.cholesky.elimination_tree cimport EliminationTree, neighbours
from sparsebp.linalg.cholesky.supernodes cimport length_of, width_of

from sparsebp.linalg.cholesky.limits import MOST_ENTRIES, IndexLimit

start_numpy()

cdef enum:
    # Supernodes are reordered only among this many, whose data fit in the cache.
    WINDOW = 2048
    # A supernode takes in its parent if that pads it with at most one zero in this many entries.
    ENTRIES_PER_ZERO = 4


cdef class LeadingPattern:
    """The columns of `tree` that `trailing` does not mark, in at most `parts` sets of whole subtrees.

    `order` has them first. `schur` is the pattern of the Schur complement on the others.
    """

    def __init__(self, Sparse lower, EliminationTree tree, trailing_, int parts):
        cdef int n = lower.rows, j
        cdef const unsigned char* trailing = marks(trailing_, n)
        cdef int *rank, *parent, *start, *index, *row_start, *node, *place
        cdef Py_ssize_t trailing_entries = 0
        self.lower, self.parts, self.order = lower, parts, new_integers(n, &self.unknown)
        self.held = [filled_integers(parts + 1, 0, &self.part_start), new_offsets(parts, &self.part_update)]
        scratch = [new_integers(n, &rank), new_integers(n, &parent)]
        scratch += [new_integers(n + 2, &start), new_integers(lower.nnz, &index)]
        self._arrange(tree, trailing, parent)
        for j in range(n):
            rank[self.unknown[j]] = j
            trailing_entries += tree.count[j] * trailing[j]
        neighbours(lower, rank, True, start, index, NULL)
        self.nodes.find_rows(start, index, parent)
        scratch.append(_by_rows(self.nodes, &row_start, &node, &place))
        self._find_schur(start, index, row_start, node, place, trailing_entries)
        self._list_places(rank, row_start, node, place)

    cdef _arrange(self, tree_, const unsigned char* trailing, int* parent):
        """Lay out the supernodes in their final order, and give the tree in that order."""
        cdef EliminationTree tree = tree_
        cdef int n = tree.size, j, k = 0, s, t
        cdef int *head, *width, *first, *length, *moved
        scratch = [new_integers(n, &head), new_integers(n, &width), new_integers(n + 1, &moved)]
        cdef int count = _group(tree, trailing, head, width)
        _share_out(tree, trailing, count, head, width, self.parts, self.part_start)
        scratch.append(_sorted_by_shape(tree, count, head, width, self.parts, self.part_start))
        cdef const int* sequence = integers(scratch[3], count)
        scratch += [new_integers(count + 1, &first), new_integers(count, &length)]
        for t in range(count):
            s = sequence[t]
            first[t], length[t] = k, tree.count[head[s] + width[s] - 1] - 1
            for j in range(head[s], head[s] + width[s]):
                moved[j], k = k, k + 1
        first[count], moved[n] = k, n
        for j in range(n):
            if trailing[j]:
                moved[j], k = k, k + 1
        cdef const int* order = integers(tree.order, n)
        for j in range(n):
            self.unknown[moved[j]], parent[moved[j]] = order[j], moved[tree.parent[j]]
        self.nodes = Supernodes()
        self.nodes.lay_out(n, count, first, length)

    cdef _find_schur(
        self, const int* start, const int* index, const int* row_start, const int* node, const int* place,
        Py_ssize_t most,
    ):
        """The matrix's own pattern, and a clique for each eliminated subtree. Going by rows sorts the columns."""
        cdef Supernodes nodes = self.nodes
        cdef int columns = nodes.columns, rest = nodes.size - columns, i, j, p, q
        cdef int *seen, *found, *ends, *first, *rows
        cdef Py_ssize_t total = 0, k
        # One more, since an entry is written before it is known to be new.
        scratch = new_integers(most + 1, &found), filled_integers(rest, -1, &seen), new_integers(rest + 1, &ends)
        ends[0] = 0
        for i in range(rest):
            for p in range(start[columns + i], start[columns + i + 1]):
                if index[p] >= columns:
                    total = _note(index[p] - columns, i, seen, found, total)
            for q in range(row_start[columns + i], row_start[columns + i + 1]):
                if nodes.rows[nodes.row_start[node[q]]] >= columns:
                    for p in range(nodes.row_start[node[q]], place[q]):
                        total = _note(nodes.rows[p] - columns, i, seen, found, total)
            ends[i + 1] = total
        if nodes.offset[nodes.count] + self.parts * total > MOST_ENTRIES:
            raise IndexLimit("the Cholesky factor")
        indptr, indices = filled_integers(rest + 2, 0, &first), new_integers(total, &rows)
        for k in range(total):
            first[found[k] + 2] += 1
        for j in range(rest):
            first[j + 2] += first[j + 1]
        for i in range(rest):
            for k in range(ends[i], ends[i + 1]):
                rows[first[found[k] + 1]] = i
                first[found[k] + 1] += 1
        k = nodes.offset[nodes.count]
        values = zero_reals(k + self.parts * total, &self.value)
        self.schur = Sparse(rest, indptr[: rest + 1], indices, values[k : k + total])
        self.held.append(values)

    cdef _list_places(self, const int* rank, const int* row_start, const int* node, const int* place):
        """Column by column: mark the place of each of its rows, then look up the entries that land in it."""
        cdef Supernodes nodes = self.nodes
        cdef int n = nodes.size, j, p, q, s, part, below
        cdef int *start, *index, *source, *at, *out, *own_copy
        cdef const int* row
        cdef Py_ssize_t* update
        cdef Py_ssize_t total = 0, copy
        scratch = [new_integers(n + 2, &start), new_integers(self.lower.nnz, &index), new_integers(n, &at)]
        scratch += [new_integers(self.lower.nnz, &source), new_offsets(nodes.count, &update)]
        scratch.append(new_integers(nodes.count, &own_copy))
        for part in range(self.parts):
            self.part_update[part] = total
            for s in range(self.part_start[part], self.part_start[part + 1]):
                update[s], own_copy[s] = total, part * self.schur.nnz
                total += _triangle(length_of(nodes, s))
        self.held += [new_integers(self.lower.nnz, &self.entry_place), new_integers(total, &self.update_place)]
        neighbours(self.lower, rank, False, start, index, source)
        for j in range(n):
            _mark_column(nodes, self.schur, j, at)
            for p in range(start[j], start[j + 1]):
                self.entry_place[source[p]] = at[index[p]]
            for q in range(row_start[j], row_start[j + 1]):
                s, row = node[q], nodes.rows + place[q]
                below, copy = nodes.row_start[s + 1] - place[q], own_copy[s] if j >= nodes.columns else 0
                # An update is listed from its last column to its first.
                out = self.update_place + update[s] + _triangle(below - 1)
                for p in range(below):
                    out[p] = at[row[p]] + copy


cdef inline Py_ssize_t _triangle(Py_ssize_t order) noexcept:
    return order * (order + 1) // 2


cdef inline Py_ssize_t _note(int column, int row, int* seen, int* found, Py_ssize_t total) noexcept:
    found[total] = column
    total += seen[column] != row
    seen[column] = row
    return total


cdef inline void _mark_column(Supernodes nodes, Sparse schur, int j, int* at) noexcept:
    """at[i] becomes the place of entry (i, j)."""
    cdef int p, s, width, place
    if j >= nodes.columns:
        for p in range(schur.start[j - nodes.columns], schur.start[j - nodes.columns + 1]):
            at[nodes.columns + schur.index[p]] = nodes.offset[nodes.count] + p
        return
    s = nodes.owner[j]
    width, place = width_of(nodes, s), nodes.offset[s] + j - nodes.first[s]
    for p in range(nodes.first[s], nodes.first[s + 1]):
        at[p], place = place, place + width
    for p in range(nodes.row_start[s], nodes.row_start[s + 1]):
        at[nodes.rows[p]], place = place, place + width


cdef int _group(EliminationTree tree, const unsigned char* trailing, int* head, int* width) noexcept:
    """Join chains of leading columns into supernodes. Returns their number."""
    cdef int j, zeros, count = 0
    for j in range(tree.size):
        if trailing[j]:
            continue
        if count and tree.parent[j - 1] == j and width[count - 1] < WIDEST:
            zeros = tree.count[j] + 1 - tree.count[j - 1]
            if ENTRIES_PER_ZERO * zeros * width[count - 1] <= tree.count[j] + 1:
                width[count - 1] += 1
                continue
        head[count], width[count], count = j, 1, count + 1
    return count


cdef void _share_out(
    EliminationTree tree, const unsigned char* trailing, int count, const int* head, const int* width,
    int parts, int* part_start,
) noexcept:
    """Cut the sequence of supernodes between subtrees, into parts of about equal work."""
    cdef double total = 0, done = 0
    cdef int s, above, part = 1
    for s in range(count):
        total += tree.count[head[s]] * (tree.count[head[s]] + WIDEST)
    for s in range(count):
        done += tree.count[head[s]] * (tree.count[head[s]] + WIDEST)
        above = tree.parent[head[s] + width[s] - 1]
        if part < parts and done * parts >= total * part and (above == tree.size or trailing[above]):
            part_start[part], part = s + 1, part + 1
    for s in range(part, parts + 1):
        part_start[s] = count


cdef _sorted_by_shape(
    EliminationTree tree, int count, const int* head, const int* width, int parts, const int* part_start
):
    """Within each window, sort by the height in the tree, which keeps children first, and then by shape."""
    cdef int *height, *sequence
    cdef int s, j, level, part, begin, end, last
    keys = np.empty(count, np.int64)
    cdef long long[::1] key = keys
    scratch, result = filled_integers(tree.size + 1, 0, &height), new_integers(count, &sequence)
    for part in range(parts):
        begin = part_start[part]
        while begin < part_start[part + 1]:
            end = min(begin + WINDOW, part_start[part + 1])
            for s in range(begin, end):
                level, last = 0, head[s] + width[s] - 1
                for j in range(head[s], last + 1):
                    level = max(level, height[j])
                height[tree.parent[last]] = max(height[tree.parent[last]], level + 1)
                key[s] = ((<long long> level * (WIDEST + 1) + width[s]) * WINDOW + tree.count[last] % WINDOW)
                key[s] = key[s] * WINDOW + s - begin
            keys[begin:end].sort()
            for s in range(begin, end):
                sequence[s] = begin + key[s] % WINDOW
            begin = end
    return result


cdef _by_rows(Supernodes nodes, int** start_, int** node_, int** place_):
    """For each row of L: the supernodes that reach it, and its place in their patterns. Returns the arrays."""
    cdef int i, p, q, s, total = nodes.row_start[nodes.count]
    held = filled_integers(nodes.size + 2, 0, start_), new_integers(total, node_), new_integers(total, place_)
    cdef int *start = start_[0], *node = node_[0], *place = place_[0]
    for p in range(total):
        start[nodes.rows[p] + 2] += 1
    for i in range(nodes.size):
        start[i + 2] += start[i + 1]
    for s in range(nodes.count):
        for p in range(nodes.row_start[s], nodes.row_start[s + 1]):
            q = start[nodes.rows[p] + 1]
            node[q], place[q], start[nodes.rows[p] + 1] = s, p, q + 1
    return held
