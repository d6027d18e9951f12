# cython: language_level=3
"""A priority queue for small integer keys: a doubly linked list for each key. Of equal keys the newest is first.

Items are numbered from 0, and the head of each list is one more link after them, so no end needs a test.
"""


cdef struct Link:
    int before, after


cdef struct Buckets:
    Link* links
    # Places in `links`: the head for key 0, one below which all lists are empty, and the end.
    int heads, lowest, end


cdef inline void start_buckets(Buckets* queue, Link* links, int items, int keys) noexcept nogil:
    """`links` has room for the items and the keys."""
    cdef int k
    queue.links, queue.heads, queue.lowest, queue.end = links, items, items + keys, items + keys
    for k in range(items + keys):
        links[k].before = links[k].after = k


cdef inline void insert(Buckets* queue, int item, int key) noexcept nogil:
    cdef int head = queue.heads + key, first = queue.links[head].after
    queue.links[item].before, queue.links[item].after = head, first
    queue.links[head].after = queue.links[first].before = item
    queue.lowest = min(queue.lowest, head)


cdef inline void remove(Buckets* queue, int item) noexcept nogil:
    """Does nothing to an item that is not in the queue."""
    cdef Link link = queue.links[item]
    queue.links[link.before].after, queue.links[link.after].before = link.after, link.before
    queue.links[item].before = queue.links[item].after = item


cdef inline int pop(Buckets* queue) noexcept nogil:
    """Take out an item of the least key. Returns -1 if there is none."""
    cdef int item
    while queue.lowest < queue.end:
        item = queue.links[queue.lowest].after
        if item != queue.lowest:
            remove(queue, item)
            return item
        queue.lowest += 1
    return -1
