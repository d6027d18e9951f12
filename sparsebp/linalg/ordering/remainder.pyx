# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""What is left of a quotient graph, as the plain weighted graph that a partitioner takes."""

from libc.limits cimport INT_MAX

from sparsebp.base.pointers cimport integers, new_integers, start_numpy
from sparsebp.linalg.ordering.quotient_graph cimport QuotientGraph

start_numpy()


cdef class Remainder:
    """Vertex k is a supervariable of `weights[k]` unknowns, adjacent to `indices[indptr[k]:indptr[k + 1]]`."""

    cdef readonly object indptr, indices, weights
    cdef QuotientGraph graph
    cdef object held
    # The variable of each vertex, and the vertex of each variable.
    cdef int *variable, *vertex
    cdef int size

    def __init__(self, QuotientGraph graph):
        cdef int i, k
        cdef int* weight
        self.graph = graph
        self.held = new_integers(graph.size, &self.variable), new_integers(graph.size, &self.vertex)
        for i in range(graph.size):
            if graph.nodes[i].weight:
                self.variable[self.size], self.vertex[i] = i, self.size
                self.size += 1
        self.weights = new_integers(self.size, &weight)
        for k in range(self.size):
            weight[k] = graph.nodes[self.variable[k]].weight
        self._list_edges()

    cdef _list_edges(self):
        cdef QuotientGraph graph = self.graph
        cdef int k, p
        cdef int *start, *index
        cdef long long most = 0
        for k in range(self.size):
            most += graph.nodes[self.variable[k]].most_degree
        if most > INT_MAX:
            raise MemoryError
        self.indptr, indices = new_integers(self.size + 1, &start), new_integers(most, &index)
        start[0] = 0
        for k in range(self.size):
            graph.find_neighbours(self.variable[k])
            for p in range(graph.clique_length):
                index[start[k] + p] = self.vertex[graph.clique[p]]
            start[k + 1] = start[k] + graph.clique_length
        self.indices = indices[: start[self.size]]

    def complete(self, vertices):
        """The order of all unknowns: those eliminated before, then the vertices in this order. Call it once."""
        cdef const int* given = integers(vertices, self.size)
        cdef int k
        for k in range(self.size):
            self.graph.number(self.variable[given[k]])
        return self.graph.order_array
