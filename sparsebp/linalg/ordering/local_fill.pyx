# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""An ordering by approximate minimum local fill (Rothberg and Eisenstat, 1998) on the quotient graph."""

cimport cython
from libc.math cimport sqrt, pow
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from sparsebp.base.pointers cimport integers, new_integers, start_numpy
from sparsebp.base.sparse cimport Sparse
from sparsebp.linalg.ordering.buckets cimport Buckets, Link, insert, least, remove, start_buckets

start_numpy()

cdef double P[16]
P[:] = [0, 0.5, 2, 4, 32, 10, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0]
def tune(k, v):
    P[k] = v

cdef enum:
    _KEYS = 4


cdef struct Node:
    Py_ssize_t start
    int variables, length, room
    int weight, degree, least_degree
    int next_member, last_member
    int stage, same_hash
    unsigned int hash
    bint stale
    float covered


cdef struct Element:
    int weight, shared


def minimum_fill(Sparse lower, stages=None):
    cdef _Elimination elimination = _Elimination.__new__(_Elimination)
    cdef const int* stage = NULL if stages is None else integers(stages, lower.rows)
    order = new_integers(lower.rows, &elimination.order)
    with nogil:
        elimination.allocate(lower.rows)
        elimination.read(lower.start, lower.index, stage)
        elimination.run()
    return order


@cython.final
cdef class _Elimination:
    cdef int size, done, remaining, stage, waiting, clique_length, clique_weight, touched_count, hash_mask
    cdef Py_ssize_t used, capacity
    cdef long long stamp
    cdef Node* nodes
    cdef Element* elements
    cdef long long* seen
    cdef int *lists, *order, *outside, *clique, *touched, *by_hash
    cdef Buckets queue

    def __dealloc__(self):
        free(self.seen)
        free(self.lists)

    cdef int allocate(self, int size) except -1 nogil:
        cdef size_t n = size + 1
        self.size = size
        self.seen = <long long*> calloc(n, sizeof(long long) + sizeof(Node) + sizeof(Element) + 4 * sizeof(int) + (_KEYS + 1) * sizeof(Link))
        if self.seen == NULL:
            raise MemoryError
        self.nodes = <Node*> (self.seen + n)
        self.elements = <Element*> (self.nodes + n)
        self.outside = <int*> (self.elements + n)
        self.clique, self.touched, self.by_hash = self.outside + n, self.outside + 2 * n, self.outside + 3 * n
        start_buckets(&self.queue, <Link*> (self.outside + 4 * n), size, <int> (P[2] * n))
        return 0

    cdef int read(self, const int* start, const int* index, const int* stage) except -1 nogil:
        cdef int n = self.size, i, j, p, last = n
        cdef int* count = self.touched
        cdef int* filled = self.clique
        cdef Node* node
        cdef double dense = max(16, P[5] * sqrt(n))
        for j in range(n):
            for p in range(start[j], start[j + 1]):
                count[index[p]] += 1
            count[j] += start[j + 1] - start[j]
        for j in range(n - 1, -1, -1):
            node = &self.nodes[j]
            node.next_member, node.last_member, node.stage = -1, j, 0 if stage == NULL else stage[j]
            if count[j] > dense and P[5] > 0:
                last -= 1
                self.order[last] = j
            else:
                node.weight = self.outside[j] = 1
        for j in range(n):
            node = &self.nodes[j]
            if node.weight:
                node.start, node.room = self.used, count[j]
                self.used += count[j]
        self.remaining = last
        self.capacity = self.used + self.used // 2 + 2 * <Py_ssize_t> n + 1
        self.lists = <int*> malloc(self.capacity * sizeof(int))
        if self.lists == NULL:
            raise MemoryError
        cdef int* own
        cdef int length
        for j in range(n):
            if not self.outside[j]:
                continue
            node = &self.nodes[j]
            own, length = self.lists + node.start, filled[j]
            for p in range(start[j], start[j + 1]):
                i = index[p]
                if i > j and self.outside[i]:
                    own[length] = i
                    length += 1
                    self.lists[self.nodes[i].start + filled[i]] = j
                    filled[i] += 1
            node.variables = node.length = node.degree = node.least_degree = length
        return 0

    cdef int run(self) except -1 nogil:
        cdef int pivot
        self.stage = -1
        while self.remaining:
            while not self.waiting:
                self.open_stage()
            pivot = least(&self.queue)
            remove(&self.queue, pivot)
            if self.nodes[pivot].stale:
                self.refresh(pivot)
            else:
                self.eliminate(pivot)
        return 0

    cdef void open_stage(self) noexcept nogil:
        cdef int i, k
        self.stage += 1
        for k in range(self.size):
            i = k if P[8] == 0 else self.size - 1 - k
            if self.outside[i] and self.nodes[i].stage == self.stage:
                self.waiting += self.nodes[i].weight
                self.enqueue(i)

    cdef inline void enqueue(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        cdef double degree = node.least_degree, fill = degree * (degree - 1) - node.covered
        if node.stage == self.stage:
            if P[7]:
                fill += P[7] * degree
            if P[10]:
                fill -= P[10] * degree * (node.weight - 1)
            if node.weight > 1:
                fill /= sqrt(node.weight) if P[1] == 0.5 else node.weight if P[1] == 1 else pow(node.weight, P[1])
            insert(&self.queue, i, <int> (P[2] * min(sqrt(max(fill, 0.0)), self.size)))

    cdef inline void number(self, int i) noexcept nogil:
        self.remaining -= self.nodes[i].weight
        self.waiting -= self.nodes[i].weight
        self.nodes[i].weight = self.outside[i] = self.nodes[i].room = 0
        while i >= 0:
            self.order[self.done] = i
            self.done += 1
            i = self.nodes[i].next_member

    cdef int eliminate(self, int pivot) except -1 nogil:
        cdef int k, i, before = self.remaining, updated
        self.number(pivot)
        self.gather_clique(pivot)
        updated = self.measure_overlaps()
        self.hash_mask = 1
        while self.hash_mask < 4 * updated and 2 * self.hash_mask < self.size:
            self.hash_mask *= 2
        self.hash_mask -= 1
        for k in range(updated):
            self.update(self.clique[k], pivot)
        for k in range(updated):
            self.by_hash[self.nodes[self.clique[k]].hash & self.hash_mask] = 0
        for k in range(self.touched_count):
            self.elements[self.touched[k]].shared = 0
        for k in range(updated, self.clique_length):
            self.postpone(self.clique[k], pivot, before - self.remaining)
        return self.store_element(pivot)

    cdef inline void gather(self, const int* entry, int length) noexcept nogil:
        cdef int k, i, weight, count = self.clique_length, total = 0
        cdef int *outside = self.outside, *clique = self.clique
        for k in range(length):
            i = entry[k]
            weight, outside[i], clique[count] = outside[i], 0, i
            count += weight > 0
            total += weight
        self.clique_length = count
        self.clique_weight += total

    cdef void gather_clique(self, int pivot) noexcept nogil:
        cdef Node* node = &self.nodes[pivot]
        cdef int* entry = self.lists + node.start
        cdef int k, e
        self.clique_length = self.clique_weight = 0
        for k in range(node.length - 1, node.variables - 1, -1):
            e = entry[k]
            if self.elements[e].weight:
                self.gather(self.lists + self.nodes[e].start, self.nodes[e].length)
                self.elements[e].weight = self.nodes[e].room = 0
        self.gather(entry, node.variables)

    cdef inline void share(self, Node* node) noexcept nogil:
        cdef const int* entry = self.lists + node.start
        cdef int k, e, count = self.touched_count, weight = node.weight
        cdef Element* elements = self.elements
        cdef int* touched = self.touched
        for k in range(node.variables, node.length):
            e = touched[count] = entry[k]
            count += elements[e].shared == 0
            elements[e].shared += weight
        self.touched_count = count

    cdef int measure_overlaps(self) noexcept nogil:
        cdef int k, i, e, p, updated = 0, total
        cdef double longest = P[3] * self.clique_length + P[4]
        cdef long long by_variables = 0, by_elements = 0
        cdef Node* node
        self.touched_count = 0
        for k in range(self.clique_length):
            i = self.clique[k]
            node = &self.nodes[i]
            if node.length > longest:
                by_variables += node.length - node.variables
            else:
                self.clique[k], self.clique[updated] = self.clique[updated], i
                updated += 1
                self.share(node)
        if by_variables:
            for k in range(self.touched_count):
                e = self.touched[k]
                if self.elements[e].weight:
                    by_elements += self.nodes[e].length
            if by_variables < by_elements:
                for k in range(updated, self.clique_length):
                    self.share(&self.nodes[self.clique[k]])
            else:
                for k in range(self.touched_count):
                    e = self.touched[k]
                    if self.elements[e].weight:
                        node, total = &self.nodes[e], 0
                        for p in range(node.length):
                            total += self.outside[self.lists[node.start + p]]
                        self.elements[e].shared = self.elements[e].weight - total
        for k in range(self.touched_count):
            e = self.touched[k]
            if self.elements[e].shared >= self.elements[e].weight:
                self.elements[e].weight = self.nodes[e].room = 0
        return updated

    cdef inline int update(self, int i, int pivot) except -1 nogil:
        cdef Node* node = &self.nodes[i]
        cdef int* entry = self.lists + node.start
        cdef const int* outside = self.outside
        cdef int k, j, weight, kept = 0, variables
        cdef long long degree = 0, covered = 0, best = 0, pairs
        cdef unsigned int hash = 0
        cdef Element element
        remove(&self.queue, i)
        for k in range(node.variables):
            j = entry[kept] = entry[k]
            weight = outside[j]
            kept += weight > 0
            degree += weight
            hash += j * weight
        variables = kept
        for k in range(node.variables, node.length):
            j = entry[kept] = entry[k]
            element = self.elements[j]
            weight = max(element.weight - element.shared, 0)
            kept += weight > 0
            degree += weight
            hash += j * weight
            pairs = <long long> weight * (weight - 1 + <int> P[11] * (element.shared - node.weight))
            covered += pairs
            best = max(best, pairs)
        node.variables, node.length, node.stale = variables, kept, False
        if kept == 0 and node.stage == self.stage:
            self.clique_weight -= node.weight
            self.number(i)
            return 0
        node.covered = 0 if P[0] == 0 else best if P[0] == 1 else covered
        if P[0] == 2 and degree > min(node.degree, self.remaining - self.clique_weight):
            node.covered = best
        node.covered *= P[9]
        node.degree = min(node.degree, degree)
        node.hash = (hash * 2654435761u) >> 7
        if not self.merge(i):
            self.append(node, pivot)
        return 0

    cdef inline bint merge(self, int i) noexcept nogil:
        cdef Node *node = &self.nodes[i], *other
        cdef int* head = &self.by_hash[node.hash & self.hash_mask]
        cdef int j = head[0] - 1
        while j >= 0:
            other = &self.nodes[j]
            if other.hash == node.hash and other.length == node.length + 1 and other.stage == node.stage and self.same(node, other):
                other.weight += node.weight
                other.degree = min(other.degree, node.degree)
                self.nodes[other.last_member].next_member, other.last_member = i, node.last_member
                node.weight = node.room = 0
                return True
            j = other.same_hash - 1
        node.same_hash, head[0] = head[0], i + 1
        return False

    cdef bint same(self, Node* node, Node* other) noexcept nogil:
        cdef int k
        self.stamp += 1
        for k in range(node.length):
            self.seen[self.lists[node.start + k]] = self.stamp
        for k in range(node.length):
            if self.seen[self.lists[other.start + k]] != self.stamp:
                return False
        return True

    cdef inline int postpone(self, int i, int pivot, int eliminated) except -1 nogil:
        cdef Node* node = &self.nodes[i]
        remove(&self.queue, i)
        node.stale, node.covered = True, 0
        node.least_degree -= eliminated
        return self.append(node, pivot)

    cdef inline int append(self, Node* node, int element) except -1 nogil:
        cdef int room
        if node.length == node.room:
            room = node.length + node.length // 2 + 1
            self.reserve(room)
            memcpy(self.lists + self.used, self.lists + node.start, node.length * sizeof(int))
            node.start, node.room = self.used, room
            self.used += room
        self.lists[node.start + node.length] = element
        node.length += 1
        return 0

    cdef int store_element(self, int pivot) except -1 nogil:
        cdef int k, i, inside, length = 0
        cdef Node* node
        self.reserve(self.clique_length)
        cdef int* entry = self.lists + self.used
        for k in range(self.clique_length):
            i = self.clique[k]
            node = &self.nodes[i]
            if node.weight:
                entry[length], self.outside[i], inside = i, node.weight, self.clique_weight - node.weight
                length += 1
                node.degree = min(<long long> node.degree + inside, self.remaining - node.weight)
                node.least_degree = max(node.least_degree, inside) if node.stale else node.degree
                node.covered += P[6] * inside * (inside - 1.0)
                self.enqueue(i)
        node = &self.nodes[pivot]
        node.start, node.length, node.room = self.used, length, length
        self.used += length
        self.elements[pivot].weight = self.clique_weight
        return 0

    cdef void refresh(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        cdef int* entry = self.lists + node.start
        cdef int k, e, kept = 0, variables, largest = node.weight
        self.clique_length = self.clique_weight = self.outside[i] = 0
        for k in range(node.variables, node.length):
            e = entry[k]
            if self.elements[e].weight:
                self.gather(self.lists + self.nodes[e].start, self.nodes[e].length)
                largest = max(largest, self.elements[e].weight)
        node.degree = self.clique_weight
        for k in range(node.variables):
            entry[kept] = entry[k]
            node.degree += self.outside[entry[k]]
            kept += self.outside[entry[k]] > 0
        variables = kept
        for k in range(node.variables, node.length):
            entry[kept] = entry[k]
            kept += self.elements[entry[k]].weight > 0
        for k in range(self.clique_length):
            self.outside[self.clique[k]] = self.nodes[self.clique[k]].weight
        self.outside[i] = node.weight
        largest -= node.weight
        node.variables, node.length, node.least_degree, node.stale = variables, kept, node.degree, False
        node.covered = largest * (largest - 1.0)
        self.enqueue(i)

    cdef inline int reserve(self, int room) except -1 nogil:
        return self.compact(room) if self.used + room > self.capacity else 0

    cdef int compact(self, int room) except -1 nogil:
        cdef Py_ssize_t live = room
        cdef int i
        cdef Node* node
        for i in range(self.size):
            live += self.nodes[i].room
        self.capacity = max(self.capacity, 2 * live)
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
