# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The predicted cost of a factor, from its elimination tree, and the division that `hybrid.py` makes.

Costs are in nanoseconds of the machine on which they were fitted. Only their ratios matter.
"""

from sparsebp.base.pointers cimport new_marks, start_numpy
from sparsebp.linalg.cholesky.elimination_tree cimport EliminationTree
from sparsebp.linalg.cholesky.leading_pattern cimport WIDEST

start_numpy()

# A column with more entries gains from dense blocks, and the list of its updates would take too much memory.
cdef int LONGEST_LEADING = 48
# To factor a leading column: for itself, for each flop, and for each entry of a supernode's update.
cdef double LEADING_COLUMN = 12, LEADING_FLOP = 0.12, LEADING_UPDATE = 0.6
# The same for trailing columns in CHOLMOD, whose fixed cost is that of a supernode.
cdef double SUPERNODE = 1500, BLAS_FLOP = 0.04, TRAILING_UPDATE = 0.6, TRAILING_ENTRY = 3
# The same for CHOLMOD's factor without supernodes.
cdef double SIMPLICIAL_COLUMN = 30, SIMPLICIAL_FLOP = 0.45
# To solve: for each entry of L in a short and in a long column, for each column, and for each supernode.
cdef double SOLVE_SHORT = 1.3, SOLVE_LONG = 0.7, SOLVE_COLUMN = 6, SOLVE_SUPERNODE = 150
# Our own supernodes take this share of CHOLMOD's times, to factor and to solve.
cdef double OWN_SHARE = 0.7
# An iteration takes about this many solves.
cdef double SOLVES = 4


cdef class Cost:
    """Of some columns of a factor: their entries and flops, and the time to factor them and for one solve."""

    cdef readonly double columns, entries, flops, factor, solve

    @property
    def work(self):
        """The time for one iteration."""
        return self.factor + SOLVES * self.solve

    def simplicial(self):
        """The cost of the same columns in CHOLMOD, without supernodes."""
        cdef Cost other = Cost()
        other.columns, other.entries, other.flops = self.columns, self.entries, self.flops
        other.factor = SIMPLICIAL_COLUMN * self.columns + SIMPLICIAL_FLOP * self.flops
        other.solve = 2 * (SOLVE_COLUMN * self.columns + SOLVE_SHORT * self.entries)
        return other


def divide(EliminationTree tree, bint in_cholmod, double longest_leading=LONGEST_LEADING):
    """The marks of the trailing columns, and the costs of the leading and of the trailing ones.

    Trailing are the long columns, their ancestors and, for CHOLMOD, the dense block that ends the factor.
    """
    cdef int n = tree.size, j, width = 0
    cdef unsigned char* marked
    cdef Cost leading = Cost(), trailing = Cost(), cost
    cdef double count, update
    marks = new_marks(n + 1, &marked)
    for j in range(n):
        count = tree.count[j]
        marked[j] |= count > longest_leading or (in_cholmod and count == n - j)
        marked[tree.parent[j]] |= marked[j]
        cost = trailing if marked[j] else leading
        cost.columns, cost.entries, cost.flops = cost.columns + 1, cost.entries + count, cost.flops + count * count
        # The first column of a supernode bears the cost of its update.
        if j == 0 or tree.parent[j - 1] != j or 8 * (count + 1 - tree.count[j - 1]) > count:
            width = 0
        elif not marked[j]:
            width %= WIDEST
        update, width = count * count / 2 if width == 0 else 0, width + 1
        if not marked[j]:
            cost.factor += LEADING_COLUMN + LEADING_FLOP * count * count + LEADING_UPDATE * update
            cost.solve += SOLVE_COLUMN + SOLVE_SHORT * count
            continue
        cost.factor += (BLAS_FLOP * count + TRAILING_ENTRY) * count
        cost.solve += SOLVE_COLUMN + SOLVE_LONG * count
        if update and count < n - j:
            cost.factor += SUPERNODE + TRAILING_UPDATE * update
            cost.solve += SOLVE_SUPERNODE
    if not in_cholmod:
        trailing.factor, trailing.solve = OWN_SHARE * trailing.factor, OWN_SHARE * trailing.solve
    return marks[:n], leading, trailing


def dense_block_work(double order):
    """A lower bound on the work of a factor that holds a dense triangle of this order."""
    return (BLAS_FLOP * order / 3 + (TRAILING_ENTRY + SOLVES * SOLVE_LONG) / 2) * order * order
