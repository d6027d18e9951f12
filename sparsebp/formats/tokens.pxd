from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp

cdef enum:
    # The most names for `add_batch`: enough to overlap the waits for memory, and few enough for the cache.
    BATCH = 64


# A piece of a text that its owner keeps alive.
cdef struct Token:
    const unsigned char* start
    Py_ssize_t size


cdef struct Slot:
    uint32_t hash
    int number  # The name's index plus one; 0 in an empty slot.


cdef class Buffer:
    cdef char* data
    cdef Py_ssize_t size, capacity
    cdef void* grow(self, Py_ssize_t extra) except NULL


cdef class Names:
    cdef bytes text
    cdef Buffer tokens
    cdef Slot* slots
    cdef size_t mask
    cdef uint64_t seed
    cdef readonly int count
    cdef uint32_t hash(self, Token name) noexcept
    cdef Slot* probe(self, Token name, uint32_t hash) noexcept
    cdef int resize(self, size_t capacity) except -1
    cdef int find(self, Token name) noexcept
    cdef int add(self, Token name) except -1
    cdef int add_hashed(self, Token name, uint32_t hash) except -1
    cdef int add_batch(self, const Token* names, int count, int* indices) except -1


cdef str decode(Token token)
cdef double parse_number(Token token) except? -1


cdef inline bint equal(Token a, Token b) noexcept:
    return a.size == b.size and (a.size == 0 or memcmp(a.start, b.start, a.size) == 0)
