# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The elimination tree and column counts of a Cholesky factor, which neither binding of CHOLMOD reports.

They give the factor's exact nonzeros and flops under an ordering, without forming its pattern.
"""

from sparsebp.base.sparse cimport Sparse
from sparsebp.base.pointers cimport filled_integers, integers, new_integers, reals, start_numpy

start_numpy()


cdef class EliminationTree:
    """Liu's elimination tree, and the column counts of Gilbert, Ng and Peyton (1994), in near-linear time.

    `order` is the given one in postorder, which has the same fill; `parents` and `counts` follow it.
    A root's parent is the size of the matrix. `flops` is the sum of the squared counts.
    """

    def __init__(self, Sparse lower, order):
        cdef int n = lower.rows, j
        cdef int *rank, *start, *index, *parent, *place, *weight, *moved
        cdef const int* given = integers(order, n)
        held = [new_integers(n, &rank), new_integers(n + 2, &start), new_integers(lower.nnz, &index)]
        held += [filled_integers(n, n, &parent), new_integers(n + 1, &place)]
        held.append(filled_integers(n + 1, 0, &weight))
        for j in range(n):
            rank[given[j]] = j
        neighbours(lower, rank, True, start, index, NULL)
        _find_parents(n, start, index, parent)
        _postorder(n, parent, NULL, place)
        self.size, self.order = n, new_integers(n, &moved)
        self.parents, self.counts = new_integers(n, &self.parent), new_integers(n, &self.count)
        for j in range(n):
            moved[place[j]], rank[given[j]], self.parent[place[j]] = given[j], place[j], place[parent[j]]
        neighbours(lower, rank, False, start, index, NULL)
        _count_columns(n, start, index, self.parent, weight)
        for j in range(n):
            self.count[j] = weight[j]
            self.nonzeros += weight[j]
            self.flops += <double> weight[j] * weight[j]

    def sort_children(self):
        """Change to the postorder in which each node's children ascend by count.

        The last child is the one that can share its parent's supernode, and the longest gains most by that.
        """
        cdef int n = self.size, j
        cdef int *start, *by_count, *place, *order, *parent, *count
        cdef const int* old = integers(self.order, n)
        held = filled_integers(n + 2, 0, &start), new_integers(n, &by_count), new_integers(n + 1, &place)
        for j in range(n):
            start[self.count[j] + 1] += 1
        for j in range(n + 1):
            start[j + 1] += start[j]
        for j in range(n):
            by_count[start[self.count[j]]] = j
            start[self.count[j]] += 1
        _postorder(n, self.parent, by_count, place)
        arrays = new_integers(n, &order), new_integers(n, &parent), new_integers(n, &count)
        for j in range(n):
            order[place[j]], parent[place[j]], count[place[j]] = old[j], place[self.parent[j]], self.count[j]
        self.order, self.parents, self.counts = arrays
        self.parent, self.count = parent, count


cdef void neighbours(Sparse lower, const int* rank, bint earlier, int* start, int* index, int* source) noexcept:
    """The permuted pattern: line j lists j and its earlier neighbours, or else its later ones, in any order.

    `start` has two more entries than there are rows. `source`, if given, receives each entry's place in `lower`.
    """
    cdef int n = lower.rows, j, p, q, one, other, line
    cdef const int* row = lower.index
    for j in range(n + 2):
        start[j] = 0
    for j in range(n):
        one = rank[j]
        for p in range(lower.start[j], lower.start[j + 1]):
            start[(max(one, rank[row[p]]) if earlier else min(one, rank[row[p]])) + 2] += 1
    for j in range(n):
        start[j + 2] += start[j + 1]
    for j in range(n):
        one = rank[j]
        for p in range(lower.start[j], lower.start[j + 1]):
            other = rank[row[p]]
            line = max(one, other) if earlier else min(one, other)
            q = start[line + 1]
            index[q], start[line + 1] = one + other - line, q + 1
            if source != NULL:
                source[q] = p


cdef _find_parents(int n, const int* start, const int* index, int* parent):
    cdef int* ancestor
    cdef int j, p, node, above
    held = filled_integers(n, n, &ancestor)
    for j in range(n):
        for p in range(start[j], start[j + 1]):
            node = index[p]
            while node < j:
                above, ancestor[node] = ancestor[node], j
                if above == n:
                    parent[node] = j
                node = above


cdef _postorder(int n, const int* parent, const int* sequence, int* place):
    """Each node's place, from the sizes of the subtrees. Siblings keep their order in `sequence`, if given."""
    cdef int *size, *after
    cdef int j, k
    held = filled_integers(n + 1, 1, &size), filled_integers(n + 1, 1, &after)
    for j in range(n):
        size[parent[j]] += size[j]
    # At first, a node's distance from its parent.
    for k in range(n - 1, -1, -1):
        j = k if sequence == NULL else sequence[k]
        place[j] = after[parent[j]]
        after[parent[j]] += size[j]
    place[n] = n
    for j in range(n - 1, -1, -1):
        place[j] = place[parent[j]] - place[j]


cdef _count_columns(int n, const int* start, const int* index, const int* parent, int* weight):
    """Row i of L is the union of the tree's paths from the entries of row i up to i.

    Each entry adds 1 at its node, and takes 1 back where its path meets that of the entry before it in
    postorder. Sums over subtrees then count the rows that pass through each node.
    """
    cdef int *previous, *link
    cdef int i, j, p, node
    held = filled_integers(n, -1, &previous), new_integers(n + 1, &link)
    for j in range(n + 1):
        link[j] = j
    for j in range(n):
        for p in range(start[j], start[j + 1]):
            i = index[p]
            weight[j] += 1
            node, previous[i] = previous[i], j
            if node >= 0:
                while link[node] != node:
                    link[node] = link[link[node]]
                    node = link[node]
                weight[node] -= 1
        link[j] = parent[j]
        weight[parent[j]] -= 1
    for j in range(n):
        weight[parent[j]] += weight[j]


def count_positive(pivots):
    cdef Py_ssize_t k, count = 0, size = len(pivots)
    cdef const double* pivot = reals(pivots, size)
    for k in range(size):
        count += pivot[k] > 0
    return count
