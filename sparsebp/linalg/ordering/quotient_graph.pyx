# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Symbolic elimination on the quotient graph (George and Liu, 1989), which never forms the fill.

A node is a *variable* until it is eliminated. It then becomes an *element*: the clique of its neighbours,
stored as a list. Two variables are adjacent if one lists the other or they share an element. An elimination

1. joins the pivot's variables and elements into the new clique, which absorbs those elements;
2. finds how much of each other element lies in the clique, and absorbs those that lie wholly in it;
3. prunes the list of each variable in the clique, and bounds its degree by the sum of what its elements have
   outside the clique (Amestoy, Davis and Duff, 1996);
4. eliminates the variables with no neighbour outside (mass elimination), and merges those with equal lists
   into supervariables.

Steps 2 and 3 read every list in the clique, so a variable of degree d would cost d² in all. We postpone them
for a list that is long beside what the pivot changes. Such a *stale* variable only notes the new element, and
its degree is lowered by the pivot's weight, the most that it can have lost. If that makes it the best pivot,
`refresh` finds its true degree.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from sparsebp.base.pointers cimport new_integers, start_numpy
from sparsebp.base.sparse cimport Sparse

start_numpy()

# An update is postponed if the list has more entries than the first, plus the second for each variable that the
# pivot adds to its largest element. Lower values save time and cost fill.
cdef int _SHORT_LIST = 32, _ENTRIES_PER_NEW_VARIABLE = 4
# Knuth's multiplier, 2³² over the golden ratio, spreads sums of indices over the high bits.
cdef unsigned int _SPREAD = 2654435761


@cython.final
cdef class QuotientGraph:
    """The graph of a symmetric matrix, given by its lower triangle. Rows longer than `dense` are left out."""

    def __cinit__(self, Sparse lower, double dense=INFINITY):
        # A spare entry lets loops write before they test.
        cdef size_t n = lower.rows + 1
        self.size, self.order_array = lower.rows, new_integers(lower.rows, &self.order)
        self.stamps = <long long*> calloc(n, sizeof(long long) + sizeof(Node) + sizeof(Element) + 4 * sizeof(int))
        if self.stamps == NULL:
            raise MemoryError
        self.nodes = <Node*> (self.stamps + n)
        self.elements = <Element*> (self.nodes + n)
        self.outside = <int*> (self.elements + n)
        self.clique, self.met, self.slots = self.outside + n, self.outside + 2 * n, self.outside + 3 * n
        with nogil:
            self._lay_out(lower.start, lower.index, dense)
            self._read(lower.start, lower.index)

    def __dealloc__(self):
        free(self.stamps)
        free(self.lists)

    cdef int _lay_out(self, const int* start, const int* index, double dense) except -1 nogil:
        """Give each variable its room, or each dense row its place at the end of the order."""
        cdef int j, p, entries, end = self.size
        cdef int* in_row = self.met
        cdef Node* node
        self._reserve(2 * <Py_ssize_t> start[self.size] + 1)
        for p in range(start[self.size]):
            in_row[index[p]] += 1
        for j in range(self.size):
            node, entries = &self.nodes[j], in_row[j] + start[j + 1] - start[j]
            if entries > dense:
                end -= 1
                self.order[end] = j
            else:
                node.start, node.room = self.used, entries
                node.weight, node.next_member, node.last_member, self.outside[j] = 1, -1, j, 1
                self.used += entries
        self.unknowns = end
        return 0

    cdef void _read(self, const int* start, const int* index) noexcept nogil:
        cdef int i, j, p, length
        cdef int* own
        cdef Node* node
        for j in range(self.size):
            node = &self.nodes[j]
            if not node.weight:
                continue
            own, length = self.lists + node.start, node.length
            for p in range(start[j], start[j + 1]):
                i = index[p]
                if i > j and self.nodes[i].weight:
                    own[length] = i
                    length += 1
                    self.lists[self.nodes[i].start + self.nodes[i].length] = j
                    self.nodes[i].length += 1
            node.variables = node.length = node.degree = node.most_degree = length

    cdef int eliminate(self, int pivot) except -1 nogil:
        """Eliminate a variable. Only those left in `clique` have changed."""
        cdef int k, before = self.eliminated
        cdef long long added = self._form_clique(pivot), longest = _SHORT_LIST + _ENTRIES_PER_NEW_VARIABLE * added
        cdef int short_lists = self._short_lists_first(min(longest, self.size))
        cdef Node* node
        self._measure_overlaps(short_lists)
        self._update_all(short_lists, pivot)
        for k in range(self.met_length):
            self.elements[self.met[k]].shared = 0
        for k in range(short_lists, self.clique_length):
            node = &self.nodes[self.clique[k]]
            node.stale, node.degree = True, node.degree - (self.eliminated - before)
            self._append(node, pivot)
        return self._store_element(pivot)

    cdef void refresh(self, int i) noexcept nogil:
        """Give a stale variable its true degree, and drop the dead nodes from its list."""
        cdef Node* node = &self.nodes[i]
        cdef int k, largest = node.weight
        self._prune(node)
        self.find_neighbours(i)
        for k in range(node.variables, node.length):
            largest = max(largest, self.elements[self.lists[node.start + k]].weight)
        node.degree = node.most_degree = self.clique_weight
        node.clique_degree, node.stale = largest - node.weight, False

    cdef void find_neighbours(self, int i) noexcept nogil:
        """Leave the neighbours of a variable in `clique`."""
        cdef Node* node = &self.nodes[i]
        cdef int k, e
        self.clique_length = self.clique_weight = self.outside[i] = 0
        self._gather(self.lists + node.start, node.variables)
        for k in range(node.variables, node.length):
            e = self.lists[node.start + k]
            if self.elements[e].weight:
                self._gather(self.lists + self.nodes[e].start, self.nodes[e].length)
        for k in range(self.clique_length):
            self.outside[self.clique[k]] = self.nodes[self.clique[k]].weight
        self.outside[i] = node.weight

    cdef void number(self, int i) noexcept nogil:
        """Put the unknowns of a variable next in the order."""
        self.nodes[i].weight = self.nodes[i].room = self.outside[i] = 0
        while i >= 0:
            self.order[self.eliminated] = i
            self.eliminated += 1
            i = self.nodes[i].next_member

    cdef inline void _gather(self, const int* entry, int length) noexcept nogil:
        """Add to the clique those of these variables that are alive and not yet in it."""
        cdef int k, i, weight, count = self.clique_length, total = 0
        cdef int *outside = self.outside, *clique = self.clique
        for k in range(length):
            i = entry[k]
            weight, outside[i], clique[count] = outside[i], 0, i
            count += weight > 0
            total += weight
        self.clique_length = count
        self.clique_weight += total

    cdef inline int _form_clique(self, int pivot) noexcept nogil:
        """Step 1. Returns a bound on the number of variables that the pivot's largest element lacks."""
        cdef Node* node = &self.nodes[pivot]
        cdef const int* entry = self.lists + node.start
        cdef int k, e, own = node.weight, largest = own
        self.number(pivot)
        self.clique_length = self.clique_weight = 0
        for k in range(node.length - 1, node.variables - 1, -1):
            e = entry[k]
            if self.elements[e].weight:
                self._gather(self.lists + self.nodes[e].start, self.nodes[e].length)
                largest = max(largest, self.elements[e].weight)
                self.elements[e].weight = self.nodes[e].room = 0
        self._gather(entry, node.variables)
        return min(self.clique_length, self.clique_weight + own - largest)

    cdef inline int _short_lists_first(self, int longest) noexcept nogil:
        """Move the variables to be updated to the front of the clique, and count them."""
        cdef int k, i, count = 0
        for k in range(self.clique_length):
            i = self.clique[k]
            if self.nodes[i].length <= longest:
                self.clique[k], self.clique[count] = self.clique[count], i
                count += 1
        return count

    cdef inline void _share(self, int first, int end) noexcept nogil:
        """Add the weight of each variable in this part of the clique to `shared` of its elements."""
        cdef int k, p, e, weight, count = self.met_length
        cdef Element* elements = self.elements
        cdef const int* entry
        cdef Node* node
        for k in range(first, end):
            node = &self.nodes[self.clique[k]]
            entry, weight = self.lists + node.start, node.weight
            for p in range(node.variables, node.length):
                e = entry[p]
                if elements[e].shared == 0:
                    self.met[count] = e
                    count += 1
                elements[e].shared += weight
        self.met_length = count

    cdef inline void _measure_overlaps(self, int short_lists) noexcept nogil:
        """Step 2. What the long lists share is read from them or from the elements, whichever is shorter."""
        cdef int k, e
        cdef long long in_variables = 0, in_elements = 0
        self.met_length = 0
        self._share(0, short_lists)
        for k in range(short_lists, self.clique_length):
            in_variables += self.nodes[self.clique[k]].length - self.nodes[self.clique[k]].variables
        if in_variables:
            for k in range(self.met_length):
                in_elements += self.nodes[self.met[k]].room
        if in_variables < in_elements:
            self._share(short_lists, self.clique_length)
        for k in range(self.met_length):
            e = self.met[k]
            if 0 < in_elements <= in_variables and self.elements[e].weight:
                self.elements[e].shared = self.elements[e].weight - self._weight_outside(e)
            if self.elements[e].shared >= self.elements[e].weight:
                self.elements[e].weight = self.nodes[e].room = 0

    cdef inline int _weight_outside(self, int e) noexcept nogil:
        cdef const int* entry = self.lists + self.nodes[e].start
        cdef int k, total = 0
        for k in range(self.nodes[e].length):
            total += self.outside[entry[k]]
        return total

    cdef inline int _update_all(self, int count, int pivot) except -1 nogil:
        """Steps 3 and 4, for the first variables of the clique."""
        cdef int k, i
        cdef unsigned long long slots = min(4 * <long long> count, self.size)
        cdef Node* node
        memset(self.slots, -1, slots * sizeof(int))
        for k in range(count):
            i = self.clique[k]
            node = &self.nodes[i]
            self._prune(node)
            if node.length == 0 and not node.held:
                self.clique_weight -= node.weight
                self.number(i)
            elif not self._merge(i, &self.slots[(node.digest * slots) >> 32]):
                self._append(node, pivot)
        return 0

    cdef inline void _prune(self, Node* node) noexcept nogil:
        """Keep the entries that reach outside the clique. `most_degree` then bounds the weight that they reach."""
        cdef int* entry = self.lists + node.start
        cdef const int* outside = self.outside
        cdef const Element* elements = self.elements
        cdef int k, j, weight, kept = 0, variables = node.variables
        cdef long long reached = 0
        cdef unsigned int digest = 0
        for k in range(variables):
            j = entry[k]
            entry[kept], weight = j, outside[j]
            kept += weight > 0
            reached += weight
            digest += <unsigned int> j * weight
        node.variables = kept
        for k in range(variables, node.length):
            j = entry[k]
            entry[kept], weight = j, max(elements[j].weight - elements[j].shared, 0)
            kept += weight > 0
            reached += weight
            digest += <unsigned int> j * weight
        node.length, node.digest, node.stale = kept, digest * _SPREAD, False
        node.most_degree = min(node.most_degree, reached)

    cdef inline bint _merge(self, int i, int* slot) noexcept nogil:
        """Merge a variable into one in this slot that has the same neighbours, or else put it in the slot."""
        cdef Node *node = &self.nodes[i], *other
        cdef int j = slot[0]
        while j >= 0:
            other = &self.nodes[j]
            if other.digest == node.digest and other.held == node.held and self._same_list(node, other):
                other.weight += node.weight
                other.most_degree = min(other.most_degree, node.most_degree)
                self.nodes[other.last_member].next_member, other.last_member = i, node.last_member
                node.weight = node.room = 0
                return True
            j = other.next_in_slot
        node.next_in_slot, slot[0] = slot[0], i
        return False

    cdef bint _same_list(self, Node* node, Node* other) noexcept nogil:
        """The other list already ends with the new element."""
        cdef int k
        if other.length != node.length + 1:
            return False
        self.stamp += 1
        for k in range(node.length):
            self.stamps[self.lists[node.start + k]] = self.stamp
        for k in range(node.length):
            if self.stamps[self.lists[other.start + k]] != self.stamp:
                return False
        return True

    cdef inline int _store_element(self, int pivot) except -1 nogil:
        """Make the clique the pivot's list, and add it to the degrees of its variables."""
        cdef int k, i, length = 0, remaining = self.unknowns - self.eliminated
        cdef Node* node
        self._reserve(self.clique_length)
        for k in range(self.clique_length):
            i = self.clique[k]
            node = &self.nodes[i]
            if node.weight:
                self.lists[self.used + length], self.outside[i] = i, node.weight
                length += 1
                node.clique_degree = self.clique_weight - node.weight
                node.most_degree = min(<long long> node.most_degree + node.clique_degree, remaining - node.weight)
                if not node.stale or node.degree > node.most_degree:
                    node.degree = node.most_degree
                node.degree = max(node.degree, node.clique_degree)
        node = &self.nodes[pivot]
        node.start, node.length, node.room = self.used, length, length
        self.used += length
        self.elements[pivot].weight = self.clique_weight
        return 0

    cdef inline int _append(self, Node* node, int element) except -1 nogil:
        """A full list, which only a stale variable has, moves to a place half as large again."""
        cdef int room
        if node.length == node.room:
            room = node.length + node.length // 2 + 1
            self._reserve(room)
            memcpy(self.lists + self.used, self.lists + node.start, node.length * sizeof(int))
            node.start, node.room = self.used, room
            self.used += room
        self.lists[node.start + node.length] = element
        node.length += 1
        return 0

    cdef int _reserve(self, Py_ssize_t room) except -1 nogil:
        """If the free space is less than this, move the live lists to a new block, which they half fill."""
        cdef Py_ssize_t needed = room
        cdef int i
        cdef Node* node
        if self.used + room <= self.capacity:
            return 0
        for i in range(self.size):
            needed += self.nodes[i].room
        self.capacity = max(self.capacity, 2 * needed)
        cdef int* lists = <int*> malloc(self.capacity * sizeof(int))
        if lists == NULL:
            raise MemoryError
        self.used = 0
        for i in range(self.size):
            node = &self.nodes[i]
            if node.room:
                memcpy(lists + self.used, self.lists + node.start, node.length * sizeof(int))
                node.start = self.used
                self.used += node.room
        free(self.lists)
        self.lists = lists
        return 0
