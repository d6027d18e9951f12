# cython: language_level=3, boundscheck=False, wraparound=False
"""The names that may be a part of a formula.

The format allows many signs in names, so `2 (x + y)`, `x/2`, `x;`, `5%` and `x,y` name new columns.
"""

from libc.string cimport memchr

from sparsebp.formats.tokens cimport Names, Token

cdef enum:
    # Subscripts such as x(a(1),b) are nested no deeper than this.
    MAX_NESTING = 4


def formula_like(list names not None):
    """Those with a formula's signs outside their subscripts, and lists such as `x,y` where x or y is a name."""
    cdef bytes text = "\n".join([*names, ""]).encode()
    cdef bytearray scratch = bytearray(text)
    cdef const unsigned char* data = text
    cdef unsigned char* copy = scratch
    cdef Names known = Names(text)
    cdef bint has_commas = b"," in text
    cdef Token name = Token(data, 0)
    cdef list found = []
    for _ in range(len(names) if has_commas else 0):
        name = up_to(name.start, data + len(text), b"\n")
        known.add(name)
        name.start += name.size + 1
    name.start = data
    for spelled in names:
        name = up_to(name.start, data + len(text), b"\n")
        if is_formula(copy + (name.start - data), name.size) or (has_commas and is_list(name, known)):
            found.append(spelled)
        name.start += name.size + 1
    return found


cdef inline Token up_to(const unsigned char* start, const unsigned char* end, unsigned char separator) noexcept:
    cdef const unsigned char* found = <const unsigned char*>memchr(start, separator, end - start)
    return Token(start, (found if found else end) - start)


cdef bint is_list(Token name, Names known) noexcept:
    cdef const unsigned char* end = name.start + name.size
    cdef Token part = up_to(name.start, end, b",")
    if part.size == name.size:
        return False
    while known.find(part) < 0:
        if part.start + part.size == end:
            return False
        part = up_to(part.start + part.size + 1, end, b",")
    return True


cdef bint is_formula(unsigned char* name, Py_ssize_t size) noexcept:
    """The name is overwritten."""
    for _ in range(MAX_NESTING):
        if not has_signs(name, size):
            return False
        size = drop_subscripts(name, size)
    return has_signs(name, size)


cdef bint has_signs(const unsigned char* name, Py_ssize_t size) noexcept:
    if size == 0:
        return False
    cdef Py_ssize_t k
    cdef bint amount = name[0] in b"$%"
    for k in range(size):
        # A question mark is what a sign becomes in an encoding that lacks it.
        if name[k] in b"/;?^()[]":
            return True
        amount = amount and (k == 0 or name[k] in b"0123456789.")
    return amount or name[0] == b"|" or name[size - 1] in b"!,"


cdef Py_ssize_t drop_subscripts(unsigned char* name, Py_ssize_t size) noexcept:
    """Remove each (), [] or {} that follows a character and holds no bracket of its kind. Returns the size."""
    cdef Py_ssize_t end, at = 1, kept = 1
    cdef unsigned char letter, closer
    while at < size:
        letter = name[at]
        at += 1
        if letter in b"([{":
            closer, end = c")" if letter == b"(" else c"]" if letter == b"[" else c"}", at
            while end < size and name[end] != letter and name[end] != closer:
                end += 1
            if end < size and name[end] == closer:
                at = end + 1
                continue
        name[kept] = letter
        kept += 1
    return kept
