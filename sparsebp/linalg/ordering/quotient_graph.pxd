cimport cython


cdef struct Node:
    # Its list is `lists[start:start + length]`, with space for `room` entries. A dead node has no room.
    # A variable lists `variables` variables and then its elements. An element lists its variables.
    Py_ssize_t start
    int variables, length, room
    # The number of unknowns that a variable stands for. It is 0 once the variable is merged or eliminated.
    int weight
    # The weight of its neighbours: an upper bound, and the estimate to choose pivots by.
    int most_degree, degree
    # The weight of its neighbours in its newest element, which are all adjacent to each other.
    int clique_degree
    # The unknowns of a supervariable form a chain, which ends with -1.
    int next_member, last_member
    # A digest of its list, and the next variable in the same slot of the hash table, or -1.
    unsigned int digest
    int next_in_slot
    # Whether an update was postponed, and whether the variable must not be eliminated yet.
    unsigned char stale, held


cdef struct Element:
    # The weight of its variables, 0 once it is absorbed; and of those that are in the pivot's clique too.
    int weight, shared


@cython.final
cdef class QuotientGraph:
    # The matrix's rows, those of them in the graph, and those eliminated.
    cdef int size, unknowns, eliminated
    cdef Node* nodes
    cdef Element* elements
    # The unknowns eliminated so far, in their order.
    cdef int* order
    # The neighbours of the last pivot. Those merged or eliminated with it are still listed.
    cdef int* clique
    cdef int clique_length, clique_weight
    # A variable's weight, but 0 while it is in the clique. One load thus both tests and counts a neighbour.
    cdef int* outside
    # The elements that meet the clique.
    cdef int* met
    cdef int met_length
    # The hash table that finds equal lists, and the marks that compare two of them.
    cdef int* slots
    cdef long long* stamps
    cdef long long stamp
    cdef int* lists
    cdef Py_ssize_t used, capacity
    cdef readonly object order_array

    cdef int eliminate(self, int pivot) except -1 nogil
    cdef void refresh(self, int i) noexcept nogil
    cdef void find_neighbours(self, int i) noexcept nogil
    cdef void number(self, int i) noexcept nogil
    cdef int _lay_out(self, const int* start, const int* index, double dense) except -1 nogil
    cdef void _read(self, const int* start, const int* index) noexcept nogil
    cdef void _gather(self, const int* entry, int length) noexcept nogil
    cdef int _form_clique(self, int pivot) noexcept nogil
    cdef int _short_lists_first(self, int longest) noexcept nogil
    cdef void _share(self, int first, int end) noexcept nogil
    cdef void _measure_overlaps(self, int short_lists) noexcept nogil
    cdef int _weight_outside(self, int e) noexcept nogil
    cdef int _update_all(self, int count, int pivot) except -1 nogil
    cdef void _prune(self, Node* node) noexcept nogil
    cdef bint _merge(self, int i, int* slot) noexcept nogil
    cdef bint _same_list(self, Node* node, Node* other) noexcept nogil
    cdef int _store_element(self, int pivot) except -1 nogil
    cdef int _append(self, Node* node, int element) except -1 nogil
    cdef int _reserve(self, Py_ssize_t room) except -1 nogil
