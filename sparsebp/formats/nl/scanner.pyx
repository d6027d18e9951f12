# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The segments of a .nl file (D. M. Gay, "Writing .nl Files", 2005), each checked as it is read."""

cimport cython
from libc.limits cimport INT_MAX

from sparsebp.base.pointers cimport reals, start_numpy
from sparsebp.expressions.builder cimport Affine, Builder
from sparsebp.expressions.stack cimport Stack
from sparsebp.formats.nl.formulas cimport Formulas, checked_index, checked_number
from sparsebp.formats.nl.records cimport END, Records

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.formats.nl.header import read_header
from sparsebp.formats.nl.records import CUT_OFF

start_numpy()

cdef enum:
    # The bit of a suffix's kind that says that its values are real.
    REAL_SUFFIX = 4
    # The bits that say whose it is: the variables', the rows', the objectives', or with both the problem's.
    OWNER = 3
    OF_OBJECTIVES = 2


cdef struct Part:
    Affine value
    bint seen


# A row is the sum of its segments C and J, and an objective of its O and G.
cdef struct Function:
    Part expression, linear


@cython.final
cdef class NlFile:
    """The bounds, start, sense and functions of a file. The graph has the first objective, or else 0."""

    cdef readonly object header, graph, x0, lower, upper, row_lower, row_upper, row_scales, column_scales
    cdef readonly double objective_scale
    cdef readonly bint maximize
    cdef int columns, rows, objectives
    cdef long long jacobian_entries, gradient_entries
    cdef bint has_bounds, has_row_bounds
    cdef Records records
    cdef Builder builder
    cdef Formulas formulas
    cdef Stack functions

    def __init__(self, bytes data not None):
        cdef int key
        self.header, self.records = read_header(data)
        self.columns, self.rows = self.header.columns, self.header.rows
        self.objectives = self.header.objectives
        self.builder = Builder(self.columns)
        self.formulas = Formulas(self.records, self.builder)
        self.functions = Stack(sizeof(Function), <Py_ssize_t>self.rows + max(self.objectives, 1))
        self.x0, self.column_scales, self.row_scales = map(np.zeros, (self.columns, self.columns, self.rows))
        self.lower, self.upper = np.full(self.columns, -np.inf), np.full(self.columns, np.inf)
        self.row_lower, self.row_upper = np.full(self.rows, -np.inf), np.full(self.rows, np.inf)
        try:
            while (key := self.records.key()) != END:
                self.read_segment(key)
        except InputError as error:
            raise InputError(error.cause, line=self.records.line) from None
        self.check_complete()
        if self.records.line is not None and not data.rstrip(b" \t").endswith(b"\n"):
            raise InputError(f"{CUT_OFF}: its last line has no end", line=self.records.line)
        self.finish_graph()

    cdef int read_segment(self, int key) except -1:
        cdef Records records = self.records
        if key == c'C':
            records.fields("i")
            self.formulas.read_expression(self.claim(key))
        elif key == c'O':
            records.fields("ii")
            if records.whole[0] == 0:
                self.maximize = records.whole[1] != 0
            self.formulas.read_expression(self.claim(key))
        elif key == c'J':
            records.fields("ii")
            self.jacobian_entries += self.read_linear_part(key)
        elif key == c'G':
            records.fields("ii")
            self.gradient_entries += self.read_linear_part(key)
        elif key == c'V':
            self.read_defined_variable()
        elif key == c'b':
            first_time(&self.has_bounds, key, 0)
            self.read_bounds(self.lower, self.upper)
        elif key == c'r':
            first_time(&self.has_row_bounds, key, 0)
            self.read_bounds(self.row_lower, self.row_upper)
        elif key == c'x':
            self.read_start()
        elif key == c'd' or key == c'k':
            records.fields("i")
            self.skip(records.whole[0], b"id" if key == c'd' else b"i")
        elif key == c'S':
            self.read_suffix(records.named("ii"))
        elif key == c'F':
            raise InputError(f"the imported function {records.named('iii')} is not supported")
        elif key == c'L':
            raise InputError("logical constraints are not supported")
        else:
            raise InputError(f"no segment of a .nl file starts with {chr(key)!r}")
        return 0

    cdef Affine* claim(self, int key) except NULL:
        """The place for the segment C, J, O or G whose first line was just read."""
        cdef bint of_row = key == c'C' or key == c'J'
        cdef int index = checked_index(self.records.whole[0], self.rows if of_row else self.objectives)
        cdef Function* function = <Function*>self.functions.items + (index if of_row else self.rows + index)
        cdef Part* part = &function.expression if key == c'C' or key == c'O' else &function.linear
        first_time(&part.seen, key, index)
        return &part.value

    cdef long long read_linear_part(self, int key) except -1:
        cdef long long count = max(self.records.whole[1], 0)
        self.formulas.read_linear(count, self.claim(key))
        return count

    cdef int read_defined_variable(self) except -1:
        cdef Affine linear = Affine(0, 0, 0, 0), expression
        self.records.fields("iii")
        cdef int index = checked_index(self.records.whole[0], INT_MAX)
        cdef bint seen = index in self.formulas.defined
        first_time(&seen, c'V', index)
        if index < self.columns:
            raise InputError(f"the defined variable v{index} has the number of an ordinary one")
        self.formulas.read_linear(self.records.whole[1], &linear)
        self.formulas.read_expression(&expression)
        self.builder.add(&expression, &linear)
        self.formulas.defined[index] = self.builder.as_node(&expression)
        return 0

    cdef int read_bounds(self, lower_, upper_) except -1:
        cdef Records records = self.records
        cdef int count = len(lower_), k, kind
        cdef double *lower = reals(lower_, count), *upper = reals(upper_, count)
        for k in range(count):
            kind = records.key()
            if kind == c'0':
                records.fields("dd")
                lower[k], upper[k] = records.real[0], records.real[1]
            elif kind in (c'1', c'2', c'4'):
                records.fields("d")
                if kind != c'1':
                    lower[k] = records.real[0]
                if kind != c'2':
                    upper[k] = records.real[0]
            elif kind == c'5':
                raise InputError("complementarity constraints are not supported")
            elif kind != c'3':
                raise InputError(CUT_OFF if kind == END else "a bound must start with a type from 0 to 4")
        return 0

    cdef int read_start(self) except -1:
        cdef double* x0 = reals(self.x0, self.columns)
        cdef long long _
        self.records.fields("i")
        cdef long long count = self.records.whole[0]
        for _ in range(count):
            self.records.entry("id")
            x0[checked_index(self.records.whole[0], self.columns)] = checked_number(self.records.real[1])
        return 0

    cdef int read_suffix(self, name) except -1:
        cdef Records records = self.records
        cdef long long _, count = records.whole[1], owner = records.whole[0] & OWNER
        cdef bint real = records.whole[0] & REAL_SUFFIX
        if name in ("sos", "sosno"):
            raise InputError("special ordered sets and piecewise-linear terms are not supported")
        if name != "scaling_factor" or owner == OWNER:
            return self.skip(count, b"id" if real else b"ii")
        scales = (self.column_scales, self.row_scales, np.zeros(self.objectives))[owner]
        for _ in range(count):
            records.entry(b"id" if real else b"ii")
            value = checked_number(records.real[1]) if real else records.whole[1]
            scales[checked_index(records.whole[0], len(scales))] = value
        if owner == OF_OBJECTIVES and self.objectives:
            self.objective_scale = scales[0]
        return 0

    cdef int skip(self, long long count, bytes kinds) except -1:
        cdef long long _
        for _ in range(count):
            self.records.entry(kinds)
        return 0

    cdef int check_complete(self) except -1:
        cdef int k
        for k in range(self.rows + self.objectives):
            if not (<Function*>self.functions.items)[k].expression.seen:
                name = f"C{k}" if k < self.rows else f"O{k - self.rows}"
                raise InputError(f"{CUT_OFF}: it has no segment {name}")
        for name, present in (("r", self.has_row_bounds or not self.rows), ("b", self.has_bounds)):
            if not present:
                raise InputError(f"{CUT_OFF}: it has no segment {name}")
        for name, count, promised in (
            ("J", self.jacobian_entries, self.header.jacobian_entries),
            ("G", self.gradient_entries, self.header.gradient_entries),
        ):
            if count < promised:
                raise InputError(f"{CUT_OFF}: it has {count} of {promised} {name} entries")
        return 0

    cdef int finish_graph(self) except -1:
        cdef Function* function = <Function*>self.functions.items
        cdef int k
        for k in range(self.rows + 1):
            self.builder.add(&function[k].expression.value, &function[k].linear.value)
            self.builder.add_root(&function[k].expression.value)
        self.graph = self.builder.finish()
        return 0


cdef int first_time(bint* seen, int key, int index) except -1:
    if seen[0]:
        raise InputError(f"the segment {chr(key)}{index} appears twice")
    seen[0] = True
    return 0
