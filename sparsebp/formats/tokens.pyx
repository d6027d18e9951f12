# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""What a scanner needs for the words of a text: growable storage, a table of names, and numbers."""

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo
from cpython.conversion cimport PyOS_string_to_double
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, NAN
from libc.string cimport memcpy

import os

cdef extern from *:
    """
    #ifdef __GNUC__
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address) ((void)0)
    #endif
    """
    void prefetch(const void* address) noexcept

cdef enum:
    # The first size of a table of names. It must be a power of two.
    FIRST_SLOTS = 64
    # 64 bits hold any number of this many digits.
    MOST_DIGITS = 19
    # A decimal of this many digits comes back from its double.
    SAFE_DIGITS = 15
    # The largest power of ten that is exactly a double.
    EXACT_POWER = 22
    # An exponent is read no further than this, which keeps the integer from overflowing.
    HUGE_EXPONENT = 100000


@cython.final
cdef class Buffer:
    """Bytes that grow at the end. NumPy views them without a copy; nothing is added after that."""

    def __dealloc__(self):
        PyMem_Free(self.data)

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.data, self.size, True, flags)

    cdef void* grow(self, Py_ssize_t extra) except NULL:
        """Room for `extra` more bytes, valid until the next call."""
        cdef Py_ssize_t capacity = 2 * (self.size + extra)
        cdef void* moved
        if self.size + extra > self.capacity:
            moved = PyMem_Realloc(self.data, capacity)
            if moved == NULL:
                raise MemoryError
            self.data, self.capacity = <char*>moved, capacity
        self.size += extra
        return self.data + self.size - extra


@cython.final
cdef class Names:
    """Numbers names in the order of arrival: a hash table with linear probing, at most half full."""

    def __cinit__(self, bytes text not None):
        self.text = text  # The names point into it.
        self.tokens = Buffer()
        # With a fixed seed, some set of names would always collide and take quadratic time.
        self.seed = int.from_bytes(os.urandom(8), "little")
        self.resize(FIRST_SLOTS)

    def __dealloc__(self):
        PyMem_Free(self.slots)

    cdef uint32_t hash(self, Token name) noexcept:
        # FNV-1a's loop, four bytes at a time, with 2^64 over the golden ratio as its multiplier and a final mix.
        cdef uint64_t state = self.seed
        cdef uint32_t piece
        cdef Py_ssize_t k
        for k in range(name.size >> 2):
            memcpy(&piece, name.start + 4 * k, 4)
            state = (state ^ piece) * 0x9E3779B97F4A7C15ULL
        for k in range(name.size & ~3, name.size):
            state = (state ^ name.start[k]) * 0x9E3779B97F4A7C15ULL
        return <uint32_t>(((state ^ (state >> 32)) * 0x9E3779B97F4A7C15ULL) >> 32)

    cdef Slot* probe(self, Token name, uint32_t hash) noexcept:
        """The slot that holds the name, or the empty one where it belongs."""
        cdef Token* tokens = <Token*>self.tokens.data
        cdef size_t k = hash & self.mask
        while self.slots[k].number:
            if self.slots[k].hash == hash and equal(tokens[self.slots[k].number - 1], name):
                break
            k = (k + 1) & self.mask
        return self.slots + k

    cdef int resize(self, size_t capacity) except -1:
        cdef Slot* slots = <Slot*>PyMem_Calloc(capacity, sizeof(Slot))
        cdef size_t old, k
        if slots == NULL:
            raise MemoryError
        for old in range(self.mask + 1 if self.count else 0):
            if self.slots[old].number:
                k = self.slots[old].hash & (capacity - 1)
                while slots[k].number:
                    k = (k + 1) & (capacity - 1)
                slots[k] = self.slots[old]
        PyMem_Free(self.slots)
        self.slots, self.mask = slots, capacity - 1
        return 0

    cdef int find(self, Token name) noexcept:
        """The index of the name, or -1."""
        return self.probe(name, self.hash(name)).number - 1

    cdef int add(self, Token name) except -1:
        """The index of the name, which is added if it is new."""
        return self.add_hashed(name, self.hash(name))

    cdef int add_batch(self, const Token* names, int count, int* indices) except -1:
        """As `add` for each name in turn.

        In a large table a look-up waits for memory three times: for the slot, the token and its text.
        Here each of the three is requested for all names before any is needed.
        """
        cdef uint32_t hashes[BATCH]
        cdef Token* tokens = <Token*>self.tokens.data
        cdef int k
        for k in range(count):
            hashes[k] = self.hash(names[k])
            prefetch(self.slots + (hashes[k] & self.mask))
        if self.count:
            for k in range(count):
                indices[k] = max(self.slots[hashes[k] & self.mask].number - 1, 0)
                prefetch(tokens + indices[k])
            for k in range(count):
                prefetch(tokens[indices[k]].start)
        for k in range(count):
            indices[k] = self.add_hashed(names[k], hashes[k])
        return 0

    cdef int add_hashed(self, Token name, uint32_t hash) except -1:
        cdef Slot* slot = self.probe(name, hash)
        if slot.number:
            return slot.number - 1
        if self.count == INT_MAX:
            raise MemoryError
        (<Token*>self.tokens.grow(sizeof(Token)))[0] = name
        self.count += 1
        slot.hash, slot.number = hash, self.count
        if 2 * <size_t>self.count > self.mask:
            self.resize(2 * (self.mask + 1))
        return self.count - 1

    def as_list(self):
        cdef int k
        return [decode((<Token*>self.tokens.data)[k]) for k in range(self.count)]


cdef str decode(Token token):
    return PyUnicode_DecodeUTF8(<const char*>token.start, token.size, "replace") if token.size else ""


cdef double POWERS_OF_TEN[EXACT_POWER + 1]
POWERS_OF_TEN[:] = [float(f"1e{power}") for power in range(EXACT_POWER + 1)]


cdef inline bint is_digit(unsigned char c) noexcept:
    return c'0' <= c <= c'9'


cdef double parse_number(Token token) except? -1:
    """The nearest double, or NaN if the token is no number. Fortran's D exponents and `inf` are numbers.

    An integer below 2^53 and a power of ten up to 1e22 are both exact, so their product or quotient
    is rounded once (Clinger, 1990). Python's own conversion takes the other cases.
    """
    cdef const unsigned char* p = token.start
    cdef const unsigned char* end = p + token.size
    cdef uint64_t mantissa = 0
    cdef Py_ssize_t digits = 0, point = -1, exponent = 0
    cdef double sign = 1
    if p < end and p[0] in b"+-":
        sign = -1 if p[0] == c'-' else 1
        p += 1
    while p < end and (is_digit(p[0]) or (p[0] == c'.' and point < 0)):
        if p[0] == c'.':
            point = digits
        else:
            mantissa = 10 * mantissa + (p[0] - c'0')
            digits += 1
        p += 1
    if digits == 0:
        spelled = point < 0 and decode(Token(p, end - p)).lower() in ("inf", "infinity")
        return sign * INFINITY if spelled else NAN
    if p < end and not (p[0] in b"eEdD" and parse_exponent(p + 1, end, &exponent)):
        return NAN
    if point >= 0:
        exponent -= digits - point
    if digits > MOST_DIGITS or mantissa >> 53 or not -EXACT_POWER <= exponent <= EXACT_POWER:
        return parse_slowly(token, p - token.start)
    if exponent < 0:
        return sign * (<double>mantissa / POWERS_OF_TEN[-exponent])
    return sign * (<double>mantissa * POWERS_OF_TEN[exponent])


cdef bint parse_exponent(const unsigned char* p, const unsigned char* end, Py_ssize_t* exponent) noexcept:
    cdef Py_ssize_t size = 0
    cdef bint negative = p < end and p[0] == c'-'
    if p < end and p[0] in b"+-":
        p += 1
    if p == end:
        return False
    while p < end and is_digit(p[0]):
        size = min(10 * size + (p[0] - c'0'), HUGE_EXPONENT)
        p += 1
    exponent[0] = -size if negative else size
    return p == end


cdef double parse_slowly(Token token, Py_ssize_t exponent_at) except? -1:
    cdef bytes text = token.start[:token.size]
    if exponent_at < token.size and token.start[exponent_at] in b"dD":
        text = text[:exponent_at] + b"e" + text[exponent_at + 1:]
    return PyOS_string_to_double(text, NULL, NULL)


def long_numbers(bytes text not None):
    """The numbers with at least 16 digits, which a double may not hold, joined by blanks."""
    cdef const unsigned char* start = text
    cdef Py_ssize_t size = len(text), k = SAFE_DIGITS, first, last, end
    cdef Buffer found = Buffer()
    # A run that long covers one of every 16 positions.
    while k < size:
        first = last = k
        while last < size and is_in_mantissa(start[last]):
            last += 1
        while last > k and first > 0 and is_in_mantissa(start[first - 1]):
            first -= 1
        if last - first > SAFE_DIGITS and (first == 0 or start[first - 1] in b" \t\n+-=<>:*[,"):
            end = last + 1 + (last + 1 < size and start[last + 1] in b"+-")
            if end < size and start[last] in b"eEdD" and is_digit(start[end]):
                while end < size and is_digit(start[end]):
                    end += 1
                last = end
            if text.count(b".", first, last) < 2:
                memcpy(found.grow(last - first), start + first, last - first)
                (<char*> found.grow(1))[0] = c' '
        k = last + SAFE_DIGITS + 1
    return found.data[:found.size] if found.size else b""


cdef inline bint is_in_mantissa(unsigned char c) noexcept:
    return is_digit(c) or c == c'.'
