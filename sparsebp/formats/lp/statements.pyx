# cython: language_level=3, boundscheck=False, wraparound=False
"""The grammar within the sections of a CPLEX LP file: sums, rows, bounds and lists of columns."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, isfinite, isnan
from libc.stdint cimport int32_t, int64_t

from sparsebp.formats.lp.scanner cimport END, LABEL, NAME, NUMBER, RELATION, SECTION, SIGN, Scanner, is_symbol, spells
from sparsebp.formats.tokens cimport BATCH, Buffer, Names, Token, decode, parse_number

import re

import numpy as np

from sparsebp.base import arrays
from sparsebp.base.errors import InputError
from sparsebp.formats.lp.builder import COLUMN, INFINITE_SIDE, MIXED_RANGE, PRODUCT, ROW
from sparsebp.formats.names import USER_CUTS

cdef double INFINITE_BOUND = arrays.INFINITE_BOUND
BARE_PRODUCT = "the quadratic terms of a row need brackets, on its left side, as in x + [ 2 x ^ 2 ] <= 1"
TWO = re.compile(rb"/?2(\.0*)?")

# A side that is not stated is NaN.
cdef packed struct Sides:
    double lower, upper

# The records ROW, COLUMN and PRODUCT of builder.py.
cdef packed struct Row:
    Sides sides
    int64_t start
    int32_t line

cdef packed struct Column:
    Sides sides
    char integer, binary

cdef packed struct Product:
    double value
    int32_t first, second, row

# A sum's constant, and how many variables it has.
cdef struct Sum:
    double constant
    Py_ssize_t count


@cython.final
cdef class Statements(Scanner):
    """Each `read_` method reads up to the next section. `finish` hands the arrays to the model."""

    cdef object model
    cdef readonly Names names
    cdef Buffer rows, columns, term_columns, term_values, products
    # The names of the latest terms, whose columns are yet to be looked up. No public method leaves any.
    cdef Token pending[BATCH]
    cdef int pending_count
    # The factor before the bracket at which `terms` stopped.
    cdef double factor

    def __init__(self, bytes text, dict keywords, bint run_on, model):
        Scanner.__init__(self, text, keywords, run_on)
        self.model, self.names = model, Names(text)
        self.rows, self.columns, self.products = Buffer(), Buffer(), Buffer()
        self.term_columns, self.term_values = Buffer(), Buffer()

    def finish(self):
        model = self.model
        model.names, model.products = self.names.as_list(), np.frombuffer(self.products, PRODUCT)
        model.rows, model.columns = np.frombuffer(self.rows, ROW), np.frombuffer(self.columns, COLUMN)
        model.term_columns = np.frombuffer(self.term_columns, np.int32)
        model.term_values = np.frombuffer(self.term_values)

    def refusal(self, feature):
        return InputError(f"{feature} are not supported", line=self.line)

    def is_column(self, bytes name not None):
        return self.names.find(Token(name, len(name))) >= 0

    # Single words

    cpdef bint at_product(self) noexcept:
        return self.token.size == 1 and self.token.start[0] in b"[^*"

    cdef bint at_number(self) noexcept:
        return self.code == NUMBER or (
            self.code == NAME and (spells(self.token, b"inf") or spells(self.token, b"infinity"))
        )

    cdef bint in_section(self) except -1:
        PyErr_CheckSignals()
        return self.code != SECTION and self.code != END

    cpdef str label(self):
        """The row's name, or an empty string."""
        if self.code != LABEL:
            return ""
        label = decode(self.token)
        self.advance()
        return label

    cdef int column(self) except -1:
        """The index of the column that the token names, which is new if need be."""
        if self.code != NAME:
            raise self.error("a variable")
        cdef int index = self.names.add(self.token)
        self.record_new_columns()
        self.advance()
        return index

    cdef int record_new_columns(self) except -1:
        while <size_t>self.columns.size < self.names.count * sizeof(Column):
            (<Column*>self.columns.grow(sizeof(Column)))[0] = Column(Sides(NAN, NAN), False, False)
        return 0

    cdef double signs(self) except 0:
        cdef double sign = 1
        while self.code == SIGN:
            sign = -sign if self.token.start[0] == b"-" else sign
            self.advance()
        return sign

    cdef double magnitude(self) except -1:
        """A number without a sign, or infinity."""
        if not self.at_number():
            raise self.error("a number")
        cdef double value = parse_number(self.token) if self.code == NUMBER else INFINITY
        self.advance()
        return value

    cdef double number(self) except? -1:
        cdef double sign = self.signs()
        return sign * self.magnitude()

    cdef int relation(self) except -2:
        """-1 for ≤, 0 for =, 1 for ≥."""
        if self.at_product():
            raise InputError(BARE_PRODUCT, line=self.line)
        if self.code != RELATION:
            raise self.error("<=, >= or =")
        cdef unsigned char letter = self.token.start[self.token.size - 1 if self.token.start[0] == b"=" else 0]
        self.advance()
        return (letter == b">") - (letter == b"<")

    # Sums

    def objective_terms(self):
        """Read a sum up to a bracket, and return its constant."""
        constant = self.terms(False).constant
        self.look_up_pending()
        return constant

    cdef Sum terms(self, bint right) except *:
        """On the `right` of a relation, a number that ends its line before any variable is the whole sum."""
        cdef double constant = 0, value
        cdef Py_ssize_t count = 0
        cdef bint first = True, numbered
        self.factor = 1
        while self.code == SIGN or (first and (self.code == NAME or self.code == NUMBER)):
            first, value = False, self.signs()
            numbered = self.at_number()
            if numbered:
                value *= self.magnitude()
                if right and not count and self.line > self.previous_line:
                    return Sum(constant + value, 0)
                if is_symbol(self.token, b"*"):
                    self.advance()
                    numbered = False
            if is_symbol(self.token, b"["):
                self.factor = value
                break
            if numbered and self.code != NAME:
                constant += value
                continue
            if not isfinite(value) or spells(self.token, b"nan"):
                raise InputError("a coefficient is not a finite number", line=self.line)
            self.add_term(value)
            count += 1
        if count and not isfinite(constant):
            raise InputError("a constant in a sum is not a finite number", line=self.previous_line)
        return Sum(constant, count)

    cdef int add_term(self, double value) except -1:
        if self.code != NAME:
            raise self.error("a variable")
        (<double*>self.term_values.grow(sizeof(double)))[0] = value
        self.pending[self.pending_count] = self.token
        self.pending_count += 1
        if self.pending_count == BATCH:
            self.look_up_pending()
        return self.advance()

    cdef int look_up_pending(self) except -1:
        cdef int count = self.pending_count
        if count:
            self.names.add_batch(self.pending, count, <int*>self.term_columns.grow(count * sizeof(int)))
        self.pending_count = 0
        return self.record_new_columns()

    cdef Sum row_terms(self, bint right) except *:
        """The same with any brackets."""
        cdef Sum total = self.terms(right), more
        # A bracket after a whole right-hand side begins the next row.
        while is_symbol(self.token, b"[") and not (right and not total.count and self.line > self.previous_line):
            self.look_up_pending()
            self.bracket(self.rows.size // sizeof(Row))
            if self.code != SIGN:
                return Sum(total.constant, total.count + 1)
            more = self.terms(False)
            total = Sum(total.constant + more.constant, total.count + more.count + 1)
        return total

    cpdef bint bracket(self, int row=-1) except -1:
        """Read `[ 2 x ^ 2 + 3 x * y ]`, and a `/ 2` after it. Returns whether that was there."""
        cdef size_t k, start = self.products.size
        cdef Product product
        product.row = row
        self.advance()
        while not is_symbol(self.token, b"]"):
            if self.code != SIGN and <size_t>self.products.size > start:
                raise self.error("+, - or ]")
            product.value = self.signs()
            if self.code == NUMBER:
                product.value *= self.magnitude()
                if is_symbol(self.token, b"*"):
                    self.advance()
            product.first = self.column()
            product.second = self.partner(product.first)
            (<Product*>self.products.grow(sizeof(Product)))[0] = product
        self.advance()
        cdef double divisor = self.divisor()
        cdef Product* products = <Product*>self.products.data
        for k in range(start // sizeof(Product), self.products.size // sizeof(Product)):
            products[k].value *= self.factor / divisor
            if not isfinite(products[k].value):
                raise InputError("a coefficient is not a finite number", line=self.previous_line)
        return divisor == 2

    cdef int partner(self, int first) except -1:
        """The second column of a product."""
        cdef bint squared = is_symbol(self.token, b"^")
        if not squared and not is_symbol(self.token, b"*"):
            raise self.error("^ 2, or * and a variable")
        self.advance()
        if not squared:
            return self.column()
        if self.code != NUMBER or parse_number(self.token) != 2:
            raise self.error("the exponent 2")
        self.advance()
        return first

    cdef double divisor(self) except 0:
        if not self.word.startswith(b"/"):
            return 1
        if self.word == b"/":
            self.advance()
        if not TWO.fullmatch(self.word):
            raise self.error("/ 2 after the bracket")
        self.advance()
        return 2

    # Rows, bounds and integer columns

    cdef int state(self, Sides* sides, int relation, double value) except -1:
        """Set the sides that `... relation value` states."""
        if (relation >= 0 and not value < INFINITE_BOUND) or (relation <= 0 and not value > -INFINITE_BOUND):
            raise InputError(INFINITE_SIDE, line=self.previous_line)
        if relation >= 0:
            sides.lower = value
        if relation <= 0:
            sides.upper = value
        return 0

    def read_rows(self, int section_line, bint cuts):
        cdef list labels = self.model.labels
        cdef Row row
        cdef bint named, run_on
        while self.in_section():
            if cuts:
                self.model.remarks[USER_CUTS].append(f"line {self.line}")
            row.start, row.line, named = self.term_values.size // sizeof(double), self.line, self.code == LABEL
            labels.append(self.label())
            row.sides = self.inequality()
            if self.at_product() and self.line == self.previous_line:
                raise InputError(BARE_PRODUCT, line=self.line)
            if self.token.size == 2 and self.token.start[0] == b"-":
                raise self.refusal("indicator constraints")
            # Where rows do have their own lines, `x <= 2 y` must not pass for the start of another row.
            run_on = self.run_on and (self.code == SECTION or (self.line == section_line and not named))
            if self.line == self.previous_line and self.code != LABEL and self.code != END and not run_on:
                raise self.error("the end of the line after the right-hand side, which must be one number")
            (<Row*>self.rows.grow(sizeof(Row)))[0] = row
        self.look_up_pending()

    cdef Sides inequality(self) except *:
        """`sum relation number`, `number relation sum`, or `number relation sum relation number`."""
        cdef Sides sides = Sides(-INFINITY, INFINITY)
        cdef Sum left = self.row_terms(False)
        cdef int relation = self.relation()
        if left.count:
            self.state(&sides, relation, self.number() - left.constant)
            return sides
        cdef Sum right = self.row_terms(True)
        if not right.count:
            self.state(&sides, relation, right.constant - left.constant)
            return sides
        self.state(&sides, -relation, left.constant - right.constant)
        if self.code == RELATION:
            if not relation or self.relation() != relation:
                raise InputError(MIXED_RANGE, line=self.line)
            self.state(&sides, relation, self.number() - right.constant)
        return sides

    def read_bounds(self):
        while self.in_section():
            self.read_bound()

    cdef int read_bound(self) except -1:
        """`name free`, or a name with `number relation` before it, `relation number` after it, or both."""
        cdef Sides sides = Sides(NAN, NAN), after = Sides(NAN, NAN)
        cdef int relation, line = self.line
        cdef double value
        cdef bint before = self.code == SIGN or self.at_number()
        if before:
            value = self.number()
            self.state(&sides, -self.relation(), value)
        cdef Token name = self.token
        cdef int index = self.column()
        if not before and spells(self.token, b"free"):
            sides = Sides(-INFINITY, INFINITY)
            self.advance()
        elif not before or self.code == RELATION:
            relation = self.relation()
            self.state(&after, relation, self.number())
            if overwrite(&sides, after):
                raise InputError(MIXED_RANGE, line=line)
        if overwrite(&(<Column*>self.columns.data)[index].sides, sides):
            place = f"{decode(name)!r} on line {line}"
            self.model.remarks["a column's bound is replaced by a later one"].append(place)
        return 0

    def read_integers(self, bint binary):
        cdef int index
        while self.in_section():
            if not self.run_on and self.keyword() is not None and self.names.find(self.token) < 0:
                raise self.error("a column")
            index = self.column()
            (<Column*>self.columns.data)[index].integer = True
            (<Column*>self.columns.data)[index].binary |= binary


cdef bint overwrite(Sides* sides, Sides stated) noexcept:
    """Copy the stated sides. Returns whether one of them had been stated before."""
    cdef bint repeated = False
    if not isnan(stated.lower):
        repeated, sides.lower = not isnan(sides.lower), stated.lower
    if not isnan(stated.upper):
        repeated, sides.upper = repeated or not isnan(sides.upper), stated.upper
    return repeated
