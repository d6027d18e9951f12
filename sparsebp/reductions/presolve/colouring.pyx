# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Colour refinement: the classes of rows and of columns that neither their data nor the matrix tell apart.

Columns start in classes of equal cost and bounds, and rows in classes of equal bounds. The two sides then
take turns. A line's key is a hash of the pairs (class of the crossing line, entry), in any order, and a class
splits by its members' keys. Only the parts of a class that has just split can cause further splits, and its
largest part tells nothing that the others do not (Hopcroft's rule). So a line is passed over at most log n
times, however many turns it takes. Hashes only propose the classes: `class_sums` verifies them.
"""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, isinf
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from sparsebp.base.pointers cimport (
    filled_integers, integers, new_integers, new_reals, reals, start_numpy, zero_reals,
)
from sparsebp.base.sparse cimport Sparse

start_numpy()

cdef enum:
    NONE = -1
# If over one row in so many is pending, a pass by columns beats forming the transpose. Chosen by trial.
cdef int FEW_ROWS = 3

cdef struct Line:
    uint64_t key
    int colour
    # The neighbours in the list of its class.
    int previous, next
    bint touched

cdef struct Class:
    int first, size
    # During a split: the class that this one came from, and the largest part of this one.
    int parent, largest


@cython.final
cdef class _Partition:
    """The classes of the rows, or of the columns."""

    cdef int count, class_count
    cdef Line* lines
    cdef Class* classes
    # Lines whose key is set; then, after a split, those whose new class the other side has yet to see.
    cdef int* pending
    cdef int pending_count
    # A class's number is used again once it is empty, so twice the number of lines is enough.
    cdef int* unused
    cdef int unused_count, numbered
    # For a split: the new classes, and a hash table of them.
    cdef int* parts
    cdef int* table
    cdef object _memory

    def __init__(self, int count):
        """One class. Every line is pending, and the caller sets its key."""
        cdef size_t room = <size_t> count + 1, each = sizeof(Line) + 2 * sizeof(Class) + 8 * sizeof(int)
        cdef double* memory
        cdef int k
        self._memory = new_reals(room * each // sizeof(double) + 1, &memory)
        self.lines = <Line*> memory
        self.classes = <Class*> (self.lines + room)
        self.pending = <int*> (self.classes + 2 * room)
        self.parts, self.unused, self.table = self.pending + room, self.pending + 2 * room, self.pending + 4 * room
        for k in range(count):
            self.lines[k] = Line(0, 0, k - 1, k + 1 if k + 1 < count else NONE, True)
            self.pending[k] = k
        self.classes[0] = Class(0, count, NONE, NONE)
        self.count = self.pending_count = count
        self.class_count, self.numbered = count > 0, 1

    cdef inline void add(self, int k, uint64_t term) noexcept:
        """Add to the key of line k. One that is alone in its class needs none."""
        cdef Line* line = &self.lines[k]
        if line.touched:
            line.key += term
        elif self.classes[line.colour].size > 1:
            line.touched, line.key = True, term
            self.pending[self.pending_count] = k
            self.pending_count += 1

    cdef void split(self) noexcept:
        """Move the pending lines to a new class for each old class and key. The others stay."""
        cdef size_t slot, slots = 4 * <size_t> self.pending_count
        cdef int t, k, part, made = 0
        cdef Line* line
        memset(self.table, NONE, slots * sizeof(int))
        for t in range(self.pending_count):
            k = self.pending[t]
            line = &self.lines[k]
            line.touched, line.key = False, _mix(line.key + line.colour)
            slot = (line.key >> 33) * slots >> 31
            part = self.table[slot]
            while part != NONE and not (
                self.lines[self.classes[part].first].key == line.key and self.classes[part].parent == line.colour
            ):
                slot = slot + 1 if slot + 1 < slots else 0
                part = self.table[slot]
            if part == NONE:
                part = self.table[slot] = self.parts[made] = self._new_class(line.colour)
                made += 1
            self._move(k, part)
        self.class_count += made
        self._list_smaller_parts(made)

    cdef inline int _new_class(self, int parent) noexcept:
        cdef int part = self.numbered
        if self.unused_count:
            self.unused_count -= 1
            part = self.unused[self.unused_count]
        else:
            self.numbered += 1
        self.classes[part] = Class(NONE, 0, parent, NONE)
        self.classes[parent].largest = parent
        return part

    cdef inline void _move(self, int k, int part) noexcept:
        cdef Line* line = &self.lines[k]
        cdef Class* source = &self.classes[line.colour]
        cdef Class* target = &self.classes[part]
        if line.previous == NONE:
            source.first = line.next
        else:
            self.lines[line.previous].next = line.next
        if line.next != NONE:
            self.lines[line.next].previous = line.previous
        if target.first != NONE:
            self.lines[target.first].previous = k
        line.colour, line.previous, line.next = part, NONE, target.first
        target.first = k
        source.size -= 1
        target.size += 1

    cdef void _list_smaller_parts(self, int made) noexcept:
        """Make all parts of each class that split pending, but for its largest."""
        cdef Class* classes = self.classes
        cdef int t, part, parent
        for t in range(made):
            part = self.parts[t]
            parent = classes[part].parent
            if classes[part].size > classes[classes[parent].largest].size:
                classes[parent].largest = part
        self.pending_count = 0
        for t in range(made):
            part = self.parts[t]
            parent = classes[part].parent
            if classes[parent].largest != part:
                self._list(part)
            elif classes[parent].size:
                self._list(parent)
            else:
                self.unused[self.unused_count] = parent
                self.unused_count += 1
                self.class_count -= 1

    cdef inline void _list(self, int colour) noexcept:
        cdef int k = self.classes[colour].first
        while k != NONE:
            self.pending[self.pending_count] = k
            self.pending_count += 1
            k = self.lines[k].next

    cdef numbering(self):
        """Each line's class, numbered in the order of their first members, and those members."""
        cdef int *number, *first, *renumbered
        numbers, firsts = new_integers(self.count, &number), new_integers(self.class_count, &first)
        scratch = filled_integers(self.numbered, NONE, &renumbered)
        cdef int k, seen = 0
        for k in range(self.count):
            if renumbered[self.lines[k].colour] == NONE:
                renumbered[self.lines[k].colour], first[seen] = seen, k
                seen += 1
            number[k] = renumbered[self.lines[k].colour]
        return numbers, firsts


def refine_colours(Sparse A, row_data, column_data, double most_classes):
    """For the rows, then the columns: each line's class, and each class's first member.

    Lines of one class agree in all the vectors of their data. None once there are over `most_classes` in all.
    """
    cdef _Partition rows = _Partition(A.rows), columns = _Partition(A.columns)
    cdef Sparse by_rows = None
    cdef int j
    _hash_data(rows, row_data)
    _hash_data(columns, column_data)
    _gather(A, rows, columns)
    columns.split()
    if columns.class_count > most_classes:
        return None
    # The rows have not yet seen any class of columns, so the largest counts too.
    for j in range(A.columns):
        columns.pending[j] = j
    columns.pending_count = A.columns
    while True:
        _scatter(A, columns, rows)
        rows.split()
        if rows.class_count + columns.class_count > most_classes:
            return None
        if rows.pending_count == 0:
            return rows.numbering(), columns.numbering()
        if rows.pending_count > A.rows // FEW_ROWS and by_rows is None:
            _gather(A, rows, columns)
            rows.pending_count = 0
        else:
            by_rows = A.transpose()[0] if by_rows is None else by_rows
            _scatter(by_rows, rows, columns)
        columns.split()
        if rows.class_count + columns.class_count > most_classes:
            return None


cdef int _hash_data(_Partition side, vectors) except -1:
    cdef const double* values
    cdef int k
    for vector in vectors:
        values = reals(vector, side.count)
        for k in range(side.count):
            # Adding 0 turns -0 into 0.
            side.lines[k].key = _mix(side.lines[k].key ^ _bits(values[k] + 0.0))
    return 0


cdef void _scatter(Sparse A, _Partition source, _Partition target) noexcept:
    """Add the entries of the source's pending lines, which are columns of A, to the keys of the target."""
    cdef int t, k, p
    cdef uint64_t colour
    for t in range(source.pending_count):
        k = source.pending[t]
        colour = _spread(source.lines[k].colour)
        for p in range(A.start[k], A.start[k + 1]):
            target.add(A.index[p], _mix(colour ^ _bits(A.value[p])))
    source.pending_count = 0


cdef void _gather(Sparse A, _Partition rows, _Partition columns) noexcept:
    """As `_scatter` from all the rows, without the transpose."""
    cdef int j, p
    cdef uint64_t key
    for j in range(A.columns):
        if columns.classes[columns.lines[j].colour].size > 1:
            key = 0
            for p in range(A.start[j], A.start[j + 1]):
                key += _mix(_spread(rows.lines[A.index[p]].colour) ^ _bits(A.value[p]))
            columns.add(j, key)


cdef inline uint64_t _bits(double value) noexcept:
    cdef uint64_t bits
    memcpy(&bits, &value, sizeof(double))
    return bits


cdef inline uint64_t _spread(int colour) noexcept:
    """Fibonacci hashing: the factor is 2^64 over the golden ratio."""
    return <uint64_t> (colour + 1) * 0x9E3779B97F4A7C15ULL


cdef inline uint64_t _mix(uint64_t x) noexcept:
    """A bijection in which every bit affects all the others. The factors are arbitrary, and odd."""
    x = (x ^ x >> 32) * 0xD1B54A32D192ED03ULL
    x = (x ^ x >> 29) * 0xAEF17502108EF2D9ULL
    return x ^ x >> 32


def class_sums(Sparse A, row_class_, int row_classes, column_class_, first_columns_):
    """Each column's sums over the classes of rows, or None unless they agree within each class of columns.

    The result has a column for each class, whose rows are in no order. Sums agree if they differ by no more
    than their rounding error, and one that small is left out as 0.
    """
    cdef int classes = len(first_columns_), i, j, J, p, q, filled = 0
    cdef const int *row_class = integers(row_class_, A.rows), *column_class = integers(column_class_, A.columns)
    cdef const int* first = integers(first_columns_, classes)
    cdef int *start, *index, *terms
    cdef double *value, *total, *size
    indptr, indices, data = new_integers(classes + 1, &start), new_integers(A.nnz, &index), new_reals(A.nnz, &value)
    scratch = zero_reals(row_classes, &total), zero_reals(row_classes, &size), filled_integers(row_classes, 0, &terms)
    cdef bint is_first
    start[0] = 0
    for j in range(A.columns):
        J = column_class[j]
        is_first = first[J] == j
        for p in range(A.start[j], A.start[j + 1]):
            i = row_class[A.index[p]]
            total[i] += A.value[p]
            size[i] += fabs(A.value[p])
            terms[i] += 1
        if not is_first:
            for q in range(start[J], start[J + 1]):
                if terms[index[q]] == 0:
                    return None
                total[index[q]] -= value[q]
        for p in range(A.start[j], A.start[j + 1]):
            i = row_class[A.index[p]]
            if terms[i] == 0:
                continue
            # An infinite size leaves the sum unknown.
            if isinf(size[i]):
                return None
            if fabs(total[i]) > (terms[i] - 1) * DBL_EPSILON * size[i]:
                if not is_first:
                    return None
                index[filled], value[filled] = i, total[i]
                filled += 1
            total[i] = size[i] = terms[i] = 0
        if is_first:
            start[J + 1] = filled
    return Sparse(row_classes, indptr, indices[:filled], data[:filled])
