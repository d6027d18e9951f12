# cython: language_level=3, boundscheck=False, wraparound=False
"""The tokens of a CPLEX LP file.

A token points into the text and is no Python object. The zero byte that ends every `bytes` stops each loop.
"""

from libc.string cimport memchr, memcpy, memset

from sparsebp.base.errors import InputError
from sparsebp.formats.names import QUOTED

KINDS = ("end", "name", "number", "sign", "relation", "label", "section", "other")

cdef enum:
    # Keywords are shorter than this, the number of bits in an entry of `keyword_lengths`.
    KEYWORD_BYTES = 32

# The bytes that neither end a name or a label, nor open or close a subscript.
cdef bint ORDINARY[256]
ORDINARY[:] = [byte > ord(" ") and chr(byte) not in "\\<>=+-*^:[]()" for byte in range(256)]


cdef class Scanner:
    """One token of lookahead: `kind`, `word` and `line`."""

    def __init__(self, bytes text not None, dict keywords, bint run_on):
        self.text, self.data, self.size, self.comments = text, text, len(text), Buffer()
        self.next_line, self.run_on = 1, run_on
        self.expect(keywords)
        self.advance()

    def expect(self, dict keywords not None):
        """Set the section keywords that may come next: in lower case, each with its pattern."""
        self.keywords = keywords
        memset(self.keyword_lengths, 0, sizeof(self.keyword_lengths))
        for word in keywords:
            for first in (word[0], word.upper()[0]):
                self.keyword_lengths[first] |= 1 << len(word)

    @property
    def kind(self):
        return KINDS[<int>self.code]

    @property
    def spelling(self):
        """The token as the file has it."""
        return self.token.start[:self.token.size]

    @property
    def word(self):
        """The same, but a section's keyword is in lower case."""
        return self.spelling.lower() if self.code == SECTION else self.spelling

    def error(self, wanted):
        found = "the end of the file" if self.code == END else repr(self.word[:QUOTED].decode(errors="replace"))
        return InputError(f"expected {wanted}, but found {found}", line=self.line)

    cpdef int advance(self) except -1:
        cdef bint after_sign = self.code == SIGN, after_relation = self.code == RELATION
        self.skip_blanks()
        self.previous_line, self.line = self.line, self.next_line
        cdef bint opens_line = not after_sign and (
            self.line > self.previous_line or (self.run_on and not after_relation)
        )
        cdef const unsigned char* start = self.data + self.at
        cdef unsigned char first = start[0], second = start[1] if first else 0
        cdef Py_ssize_t size = label_size(start) if opens_line and first not in b"+-:" else 0
        if self.at == self.size:
            self.code, self.line = END, max(self.previous_line, 1)
        elif size:
            self.code = NAME
        elif is_digit(first) or (first == b"." and is_digit(second)):
            self.code, size = NUMBER, number_size(start)
        elif first == b"-" and second == b">":
            self.code, size = OTHER, 2
        elif first in b"+-":
            self.code, size = SIGN, 1
        elif first in b"<>=":
            self.code, size = RELATION, 1 + (second in b"<>=" and (first == b"=" or second == b"="))
        elif first in b"*^:[].,":
            self.code, size = OTHER, 1
        else:
            self.code, size = NAME, name_size(start)
        self.token = Token(start, size)
        self.at += size
        if self.code == NAME or self.code == NUMBER:
            self.classify(opens_line)
        return 0

    cdef int skip_blanks(self) except -1:
        cdef const unsigned char* at = self.data + self.at
        cdef const unsigned char* end = self.data + self.size
        cdef const unsigned char* line_end
        cdef Py_ssize_t size
        while at < end:
            if at[0] == b"\\":
                line_end = <const unsigned char*>memchr(at, c"\n", end - at)
                size = (line_end + 1 if line_end else end) - at
                memcpy(self.comments.grow(size), at, size)
                self.next_line += 1
                at += size
            elif at[0] > b" ":
                break
            else:
                self.next_line += at[0] == b"\n"
                at += 1
        self.at = at - self.data
        return 0

    cdef object keyword(self):
        """The pattern of the expected keyword that the token spells, or None."""
        if self.token.size < KEYWORD_BYTES and self.keyword_lengths[self.token.start[0]] >> self.token.size & 1:
            return self.keywords.get(self.token.start[:self.token.size].lower())
        return None

    cdef int classify(self, bint opens_line) except -1:
        """A word before a colon is a label. One that opens a line may be a section's keyword."""
        cdef Py_ssize_t after = self.at
        while self.data[after] in b" \t":
            after += 1
        pattern = self.keyword() if opens_line and self.code == NAME else None
        if pattern is not None and (match := pattern.match(self.text, self.token.start - self.data)):
            if self.line == self.previous_line and not self.run_on_line:
                self.run_on_line = self.line
            self.next_line += match[0].count(b"\n")
            self.code, self.at = SECTION, match.end()
        elif self.data[after] == b":":
            self.code, self.at = LABEL, after + 1
        return 0


cdef inline bint is_digit(unsigned char letter) noexcept:
    return b"0" <= letter <= b"9"


cdef inline Py_ssize_t digits_end(const unsigned char* text, Py_ssize_t at) noexcept:
    while is_digit(text[at]):
        at += 1
    return at


cdef inline Py_ssize_t number_size(const unsigned char* text) noexcept:
    cdef Py_ssize_t exponent, at = digits_end(text, 0)
    if text[at] == b".":
        at = digits_end(text, at + 1)
    if text[at] not in b"eE":
        return at
    exponent = at + 1 + (text[at + 1] in b"+-")
    return digits_end(text, exponent) if is_digit(text[exponent]) else at


cdef inline Py_ssize_t label_size(const unsigned char* text) noexcept:
    """Where a label such as `2nd-shift:` has its colon, or 0."""
    cdef Py_ssize_t at = 0
    while ORDINARY[text[at]] or text[at] in b"+-*^]()":
        at += 1
    return at if text[at] == b":" else 0


cdef inline Py_ssize_t next_bracket(const unsigned char* text, Py_ssize_t at) noexcept:
    """Where the next bracket is, or the word ends."""
    while text[at] > b" " and text[at] not in b"\\[]()":
        at += 1
    return at


cdef inline Py_ssize_t name_size(const unsigned char* text) noexcept:
    """Within a name's own brackets, as in x[-1] or x(-1), operators are letters.

    So are relations, as in flow[A->B], if a bracket closes before the next blank.
    """
    cdef Py_ssize_t depth = 0, at = 0, closing = 0
    cdef bint round_open = False
    cdef unsigned char letter
    while True:
        while ORDINARY[text[at]]:
            at += 1
        letter = text[at]
        if letter <= b" " or letter == b"\\":
            return at
        if letter in b"<>=" and at >= closing:
            closing = next_bracket(text, at)
            if not (depth > 0 and text[closing] == b"]" or round_open and text[closing] == b")"):
                return at
        if depth == 0 and (letter in b"*^:]" or (letter in b"+-" and not round_open)):
            return at
        round_open = (letter == b"(" and at > 0) or (round_open and letter != b")")
        depth += (letter == b"[") - (letter == b"]")
        at += 1
