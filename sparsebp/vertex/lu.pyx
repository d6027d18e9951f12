# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The LU factors of a basis B, with updates and with solves whose cost follows the nonzeros.

B holds columns of [A, -I], and is always regular: a row that gets no pivot gets its slack. Position i of the
basis is the column that was pivoted in row i, so no solve permutes. After k exchanges

    R_k ⋯ R_1 L⁻¹ B = U,

where each R eliminates one row of U (Forrest and Tomlin, 1972). A solve with a sparse right-hand side first
finds the nonzeros of its result by depth-first search (Gilbert and Peierls, 1988).
"""

cimport cython
from libc.math cimport fabs

from sparsebp.base.pointers cimport integers, new_integers, new_marks, new_reals, reals, start_numpy
from sparsebp.vertex.markowitz cimport eliminate

start_numpy()

# A pivot must reach this share of the largest entry in its column. It is the usual balance of fill and stability.
cdef double THRESHOLD = 0.1
# A column that shrinks to this share of its size depends on the others, as far as doubles can tell.
cdef double DEPENDENT = 1e-13
# Above this share of nonzeros, a plain sweep is faster than a search.
cdef double SPARSE = 0.08
# The weight of the latest solve in the running estimate of that share.
cdef double RECENT = 0.1
# The two values of an update's pivot must agree to this, or else the factors have lost accuracy.
cdef double AGREEMENT = 1e-8
# One entry costs a factorization about as much as this many entries cost a solve.
cdef double FACTOR_COST = 25
# Entries below this are the placeholders of cancelled ones.
TINY = 1e-200
# Rounding errors add up over the updates, however cheap they are.
cdef int MOST_UPDATES = 2000

cdef enum:
    NONE = -1
    LOWER = 0
    UPPER = 1
    UPPER_TRANSPOSED = 2
    LOWER_TRANSPOSED = 3


@cython.final
cdef class BasisLU:
    """The last columns of `matrix` are -I. `heed_limits` is called now and then, and may raise."""

    def __init__(self, Sparse matrix, heed_limits):
        cdef int m = matrix.rows, most = min(MOST_UPDATES, m + 1)
        self.matrix, self.size, self.heed_limits = matrix, m, heed_limits
        self.lower_columns, self.lower_rows, self.etas = Lines(m), Lines(m), Lines(most)
        self.upper_columns, self.upper_rows = Lines(m), Lines(m)
        self.spike, self.partial_row = Scattered(m), Scattered(m)
        self.basis = new_integers(m, &self.factors.columns)
        self.held = (
            new_integers(m, &self.factors.order), new_reals(m, &self.factors.pivots), new_marks(m, &self.seen),
            new_integers(m + most, &self.upper_order), new_integers(m, &self.place), new_integers(most, &self.eta_rows),
            new_integers(m, &self.stack), new_integers(m, &self.progress), new_integers(m, &self.reached),
            new_integers(2 * m, &self.lower_order),
        )

    cpdef int factorize(self, candidates, double dependent=DEPENDENT) except -1:
        """Make a basis of as many of the `candidates` as are independent, and slacks. Returns how many those are."""
        cdef Factors* factors = &self.factors
        cdef int i, k, m = self.size, count = len(candidates)
        # The candidates may be `basis` itself.
        listed = candidates.copy()
        eliminate(
            self.matrix, integers(listed, count), count, THRESHOLD, dependent, factors,
            self.lower_columns, self.upper_rows, self.heed_limits,
        )
        k = factors.rank
        for i in range(m):
            if factors.columns[i] == NONE:
                factors.columns[i], factors.pivots[i] = self.matrix.columns - m + i, -1
                factors.order[k], k = i, k + 1
        self.lower_rows.transpose(self.lower_columns)
        self.upper_columns.transpose(self.upper_rows)
        self.etas.clear()
        self.updates, self.partial_position, self.growth, self.update_work = 0, NONE, 0, 0
        self.factor_work = FACTOR_COST * (3.0 * m + self.lower_rows.used + self.upper_columns.used)
        for k in range(m):
            i = self.upper_order[k] = factors.order[k]
            self.place[i] = k
            self.factor_work += 2.0 * self.lower_columns.length[i] * self.upper_rows.length[i]
        self.lower_lines[0] = self.lower_lines[1] = 0
        for k in range(m):
            i = factors.order[k]
            if self.lower_columns.length[i]:
                self.lower_order[self.lower_lines[0]] = i
                self.lower_lines[0] += 1
            i = factors.order[m - 1 - k]
            if self.lower_rows.length[i]:
                self.lower_order[m + self.lower_lines[1]] = i
                self.lower_lines[1] += 1
        self.work += self.factor_work
        return factors.rank

    cdef void renumber(self, Sparse matrix, const int* places) noexcept:
        """Go on with a matrix of the same rows, in which each basic column j stands unchanged at `places[j]`."""
        cdef int i
        self.matrix = matrix
        for i in range(self.size):
            self.factors.columns[i] = places[self.factors.columns[i]]

    cdef bint is_stale(self) noexcept:
        """Whether the updates have cost the solves as much as a new factorization would."""
        return self.updates == self.etas.count or self.update_work > self.factor_work

    cdef void solve(self, Scattered v, double drop) noexcept:
        """v ← B⁻¹v, without the entries up to `drop`."""
        self._solve_lower(v, drop)
        self._substitute(self.upper_columns, UPPER, v, drop)

    cdef void _solve_lower(self, Scattered v, double drop) noexcept:
        """v ← R_k ⋯ R_1 L⁻¹ v."""
        cdef const int* index = self.etas.index
        cdef const double* value = self.etas.value
        cdef double total
        cdef Py_ssize_t p
        cdef int k
        self._substitute(self.lower_columns, LOWER, v, drop)
        for k in range(self.updates):
            total = 0
            for p in range(self.etas.start[k], self.etas.start[k] + self.etas.length[k]):
                total += value[p] * v.value[index[p]]
            if total != 0:
                v.add(self.eta_rows[k], -total)
        self.update_work += self.updates + self.etas.used
        self.work += self.updates + self.etas.used

    cdef void solve_transposed(self, Scattered v, double drop, int position=NONE) noexcept:
        """v ← B⁻ᵀv. A `position` says that v is that unit vector, and that its column may leave next."""
        cdef double factor
        cdef Py_ssize_t p
        cdef int k
        self._substitute(self.upper_rows, UPPER_TRANSPOSED, v, drop)
        if position != NONE:
            self.partial_row.copy(v)
            self.partial_position = position
        for k in range(self.updates - 1, -1, -1):
            factor = v.value[self.eta_rows[k]]
            if fabs(factor) > drop:
                for p in range(self.etas.start[k], self.etas.start[k] + self.etas.length[k]):
                    v.add(self.etas.index[p], -factor * self.etas.value[p])
                self.update_work += self.etas.length[k]
        self._substitute(self.lower_rows, LOWER_TRANSPOSED, v, drop)
        self.update_work += self.updates

    cdef void load_spike(self, int j, double drop) noexcept:
        """Take column j through L and the etas, which is all that `update` needs of it."""
        cdef int p
        self.spike.clear()
        for p in range(self.matrix.start[j], self.matrix.start[j + 1]):
            self.spike.add(self.matrix.index[p], self.matrix.value[p])
        self._solve_lower(self.spike, drop)

    cdef void solve_column(self, int j, Scattered v, double drop) noexcept:
        """v ← B⁻¹ times column j of the matrix."""
        self.load_spike(j, drop)
        v.copy(self.spike)
        self._substitute(self.upper_columns, UPPER, v, drop)

    cdef void solve_row(self, int position, Scattered v, double drop) noexcept:
        """v ← that row of B⁻¹."""
        v.clear()
        v.add(position, 1)
        self.solve_transposed(v, drop, position)

    cdef bint update(self, int position, int j, double pivot) except -1:
        """Put column j, whose spike is loaded, in `position`, where B⁻¹ times it has the entry `pivot`.

        False if the factors have lost accuracy. They must then be made anew, as also once they are stale.
        """
        cdef Scattered row = self.partial_row, spike = self.spike
        cdef double old = self.factors.pivots[position], new = spike.value[position]
        cdef Py_ssize_t p
        cdef int i, k, eta = self.updates
        if self.partial_position != position:
            row.clear()
            row.add(position, 1)
            self._substitute(self.upper_rows, UPPER_TRANSPOSED, row, TINY)
        self.etas.reserve(eta, row.count - 1)
        for k in range(row.count):
            i = row.index[k]
            if i != position:
                self.etas.append(eta, i, -old * row.value[i])
                new += old * row.value[i] * spike.value[i]
        cdef Lines columns = self.upper_columns, rows = self.upper_rows
        for p in range(columns.start[position], columns.start[position] + columns.length[position]):
            rows.remove(columns.index[p], position)
        for p in range(rows.start[position], rows.start[position] + rows.length[position]):
            columns.remove(rows.index[p], position)
        self.growth += spike.count - 1 - columns.length[position] - rows.length[position]
        columns.length[position] = rows.length[position] = 0
        columns.reserve(position, spike.count)
        for k in range(spike.count):
            i = spike.index[k]
            if i != position and fabs(spike.value[i]) > TINY:
                columns.append(position, i, spike.value[i])
                rows.append(i, position, spike.value[i])
        self.upper_order[self.place[position]], self.upper_order[self.size + eta] = NONE, position
        self.place[position], self.eta_rows[eta] = self.size + eta, position
        self.factors.pivots[position], self.factors.columns[position] = old * pivot, j
        self.updates, self.partial_position = eta + 1, NONE
        return fabs(new - old * pivot) <= AGREEMENT * fabs(new)

    cdef void _substitute(self, Lines lines, int kind, Scattered v, double drop) noexcept:
        """One triangular solve. Each entry, once final, is subtracted along its line."""
        cdef bint upper = kind == UPPER or kind == UPPER_TRANSPOSED
        cdef const int* order = self.upper_order if upper else self.factors.order
        cdef const double* pivots = self.factors.pivots
        cdef double* x = v.value
        cdef const int* index
        cdef const double* value
        cdef int i, k, p, count = 0, steps = self._reach(lines, v) if self.density[kind] < SPARSE else NONE
        cdef bint backward = steps != NONE or kind == UPPER or kind == LOWER_TRANSPOSED
        cdef double entry
        cdef Py_ssize_t visited = 0
        if steps == NONE and not upper:
            self._sweep_lower(lines, kind, v, drop)
            return
        if steps == NONE:
            steps = self.size + self.updates
        else:
            order = self.reached
        for k in range(steps):
            i = order[steps - 1 - k if backward else k]
            if i == NONE or x[i] == 0:
                continue
            entry = x[i] / pivots[i] if upper else x[i]
            if not (fabs(x[i]) > drop and entry != 0):
                x[i] = 0
                continue
            x[i], v.index[count], count = entry, i, count + 1
            index, value = lines.index + lines.start[i], lines.value + lines.start[i]
            for p in range(lines.length[i]):
                x[index[p]] -= entry * value[p]
            visited += lines.length[i]
        v.count = count
        self.work += visited + steps + 2 * count
        self.update_work += self.growth * count / (self.size + 1.0) if upper else 0
        self.density[kind] += RECENT * (count / (self.size + 1.0) - self.density[kind])

    cdef void _sweep_lower(self, Lines lines, int kind, Scattered v, double drop) noexcept:
        """The same for L and a vector that is not sparse. Most of L's lines are empty, and are passed over."""
        cdef const int* order = self.lower_order + (0 if kind == LOWER else self.size)
        cdef const int* index
        cdef const double* value
        cdef double *x = v.value, entry
        cdef int i, k, p, kept, count = 0
        cdef Py_ssize_t visited = 0
        for k in range(self.lower_lines[kind == LOWER_TRANSPOSED]):
            i = order[k]
            entry = x[i]
            if fabs(entry) > drop:
                index, value = lines.index + lines.start[i], lines.value + lines.start[i]
                for p in range(lines.length[i]):
                    x[index[p]] -= entry * value[p]
                visited += lines.length[i] + 2
        for i in range(self.size):
            kept = fabs(x[i]) > drop
            v.index[count], x[i] = i, x[i] if kept else 0
            count += kept
        v.count = count
        self.work += visited + self.size
        self.density[kind] += RECENT * (count / (self.size + 1.0) - self.density[kind])

    cdef int _reach(self, Lines lines, Scattered v) noexcept:
        """List the entries that v's nonzeros lead to, each after all that it leads to. NONE if they are many."""
        cdef int most = <int> (2 * SPARSE * self.size), count = 0, depth = 0, k, i, following
        if v.count > most:
            return NONE
        for k in range(v.count):
            if not self.seen[v.index[k]] and count <= most:
                self.stack[0], self.progress[0], self.seen[v.index[k]], depth = v.index[k], 0, True, 1
            while depth and count <= most:
                i = self.stack[depth - 1]
                if self.progress[depth - 1] == lines.length[i]:
                    self.reached[count], count, depth = i, count + 1, depth - 1
                    continue
                following = lines.index[lines.start[i] + self.progress[depth - 1]]
                self.progress[depth - 1] += 1
                if not self.seen[following]:
                    self.stack[depth], self.progress[depth], self.seen[following] = following, 0, True
                    depth += 1
        for k in range(count):
            self.seen[self.reached[k]] = False
        for k in range(depth):
            self.seen[self.stack[k]] = False
        return count if count <= most else NONE

    def solution(self, rhs, bint transposed=False):
        """B⁻¹ rhs or B⁻ᵀ rhs, for a full vector."""
        cdef Scattered v = Scattered(self.size)
        cdef const double* given = reals(rhs, self.size)
        cdef int i
        for i in range(self.size):
            if given[i] != 0:
                v.add(i, given[i])
        if transposed:
            self.solve_transposed(v, TINY)
        else:
            self.solve(v, TINY)
        return v.values

    def replace(self, int position, int j):
        """Put column j in `position`, by an update where that is accurate and cheap."""
        if not (0 <= position < self.size and 0 <= j < self.matrix.columns):
            raise IndexError("no such position or column")
        cdef Scattered v = Scattered(self.size)
        self.solve_column(j, v, TINY)
        if not self.update(position, j, v.value[position]) or v.value[position] == 0 or self.is_stale():
            self.factorize(self.basis)
