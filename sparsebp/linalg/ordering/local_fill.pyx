# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""An ordering by approximate minimum local fill (Rothberg and Eisenstat, 1998).

Eliminating a variable with d neighbours joins their d²/2 pairs. If c of them lie in its newest element,
c²/2 pairs are joined already. A supervariable of w unknowns shares that fill among them. So each step
eliminates a variable of least score

    (d² − β c²) / √w,

where minimum degree has β = 0 and no w. `quotient_graph.pyx` keeps d, c and w. The queue has a bucket for each
value of the score's square root, which is on the scale of a degree.
"""

cimport cython
from libc.math cimport INFINITY, sqrt

from sparsebp.base.pointers cimport marks, new_integers, start_numpy
from sparsebp.base.sparse cimport Sparse
from sparsebp.linalg.ordering.buckets cimport Buckets, Link, insert, pop, remove, start_buckets
from sparsebp.linalg.ordering.quotient_graph cimport Node, QuotientGraph

start_numpy()

# β. With 1, a large clique looks free to its members and keeps growing. These three were chosen by trial.
cdef double _CLIQUE_DISCOUNT = 0.9
# A variable in no element yet is taken to have this share of its pairs joined, as rows of A G Aᵀ often do.
cdef double _JOINED_AT_START = 0.3
cdef int _BUCKETS_PER_DEGREE = 2
# A row is put last at once if it meets this share of all rows, is this many times longer than the average, and
# has this many entries. It would be in most cliques. Leaving out shorter rows distorts the other degrees.
cdef double _DENSE_SHARE = 0.25, _DENSE_RATIO = 4, _DENSE_LENGTH = 75
# The limits are heeded after this many updates of a degree, which take some milliseconds.
cdef double _WORK_BETWEEN_CHECKS = 1e5


def minimum_fill(Sparse lower, last=None, heed_limits=None):
    """The order of elimination. The unknowns marked in `last` come after all the others.

    `heed_limits` is called now and then, and may raise.
    """
    cdef QuotientGraph graph = QuotientGraph(lower, _dense_length(lower) if last is None else INFINITY)
    cdef _Pivoting pivoting = _Pivoting(graph, graph.size)
    cdef const unsigned char* held
    cdef int i
    pivoting.heed_limits = heed_limits
    if last is not None:
        held = marks(last, graph.size)
        for i in range(graph.size):
            graph.nodes[i].held = held[i]
        pivoting.run()
        for i in range(graph.size):
            graph.nodes[i].held = False
    pivoting.run()
    return graph.order_array


cdef double _dense_length(Sparse lower):
    cdef double average = 2.0 * lower.nnz / max(lower.rows, 1)
    return max(_DENSE_SHARE * lower.rows, _DENSE_RATIO * average, _DENSE_LENGTH)


def eliminate_low_degrees(QuotientGraph graph, int most_degree):
    """Eliminate by minimum fill, as long as some variable has at most this degree."""
    _Pivoting(graph, most_degree).run()


@cython.final
cdef class _Pivoting:
    """The queue of the variables that may be pivots: those not held, of at most the given degree."""

    cdef QuotientGraph graph
    cdef Buckets queue
    cdef int most_degree
    cdef object links, heed_limits

    def __cinit__(self, QuotientGraph graph, int most_degree):
        cdef int* links
        cdef int keys = _BUCKETS_PER_DEGREE * most_degree + 1
        self.graph, self.most_degree = graph, most_degree
        self.links = new_integers(2 * (<Py_ssize_t> graph.size + keys), &links)
        start_buckets(&self.queue, <Link*> links, graph.size, keys)

    cdef int run(self) except -1:
        cdef int i, pivot
        cdef double work = 0
        with nogil:
            for i in range(self.graph.size - 1, -1, -1):
                self._enqueue(i)
            while (pivot := pop(&self.queue)) >= 0:
                if self.graph.nodes[pivot].stale:
                    self.graph.refresh(pivot)
                    self._enqueue(pivot)
                else:
                    self._eliminate(pivot)
                    work += self.graph.clique_length
                    if work > _WORK_BETWEEN_CHECKS:
                        work = 0
                        with gil:
                            if self.heed_limits is not None:
                                self.heed_limits()
        return 0

    cdef inline int _eliminate(self, int pivot) except -1 nogil:
        cdef int k
        self.graph.eliminate(pivot)
        for k in range(self.graph.clique_length):
            remove(&self.queue, self.graph.clique[k])
            self._enqueue(self.graph.clique[k])
        return 0

    cdef inline void _enqueue(self, int i) noexcept nogil:
        cdef const Node* node = &self.graph.nodes[i]
        if node.weight and not node.held and node.degree <= self.most_degree:
            insert(&self.queue, i, <int> (_BUCKETS_PER_DEGREE * sqrt(_score(node))))


cdef inline double _score(const Node* node) noexcept nogil:
    """At most the squared degree."""
    cdef double degree = node.degree, clique = node.clique_degree
    cdef double joined = _CLIQUE_DISCOUNT * clique * clique if clique else _JOINED_AT_START * degree * degree
    cdef double fill = degree * degree - joined
    return fill if node.weight == 1 else fill / sqrt(node.weight)
