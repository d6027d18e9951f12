from sparsebp.formats.tokens cimport Buffer, Token

cdef enum Kind:
    END, NAME, NUMBER, SIGN, RELATION, LABEL, SECTION, OTHER


cdef class Scanner:
    cdef Kind code
    cdef Token token
    cdef readonly int line, previous_line
    # With `run_on`, keywords and labels need not open a line. `run_on_line` has the first keyword that did not.
    cdef bint run_on
    cdef readonly int run_on_line
    # The comments so far, one on each line.
    cdef readonly Buffer comments
    cdef bytes text
    cdef const unsigned char* data
    cdef Py_ssize_t at, size
    cdef int next_line
    cdef dict keywords
    # For each first letter, a bit for each length that a keyword has. It spares most names the look-up.
    cdef unsigned int keyword_lengths[256]

    cpdef int advance(self) except -1
    cdef int skip_blanks(self) except -1
    cdef object keyword(self)
    cdef int classify(self, bint opens_line) except -1


cdef inline bint is_symbol(Token token, unsigned char symbol) noexcept:
    return token.size == 1 and token.start[0] == symbol


cdef inline bint spells(Token token, const char* word) noexcept:
    """Whether the token is this word of small letters, in any case."""
    cdef Py_ssize_t k
    for k in range(token.size):
        # ASCII's two cases differ in the bit of value 32. The word's closing zero equals no such byte.
        if token.start[k] | 32 != word[k]:
            return False
    return word[token.size] == 0
