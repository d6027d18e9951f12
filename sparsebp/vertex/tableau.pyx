# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A basis of the LP  min cᵀx, [A, -I] x = 0, lower ≤ x ≤ upper,  with its values x and reduced costs z.

The last m variables are the rows' activities, so their reduced costs are the row duals. This holds the steps
that the pushes, both simplex methods and ranging share. The tableau B⁻¹[A, -I] itself is never stored: a row or
a column of it is computed on demand.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memcpy, memset

from sparsebp.base.compensated cimport Sum, add_product, minus, row_sums
from sparsebp.base.pointers cimport filled_integers, filled_reals, integers, new_reals, reals, start_numpy, zero_reals
from sparsebp.vertex.lu cimport TINY

start_numpy()

# The clock and Ctrl-C are heeded after this many steps.
cdef int STEPS_BETWEEN_CHECKS = 32
# With more products than this for each variable, a row's nonzeros are found faster by a sweep without branches.
cdef double DENSE_ROW = 0.2
# The pivot, computed from its row and from its column, must agree to this.
cdef double PIVOT_AGREEMENT = 1e-7
# A smaller pivot is trusted only from fresh factors.
cdef double SMALL_PIVOT = 1e-5
# Refinement of x or y ends once a correction is below this share of each entry, or after this many passes.
cdef double SETTLED = 1e-10
cdef int MOST_PASSES = 8
# Between exchanges two passes will do: one solves, and one refines.
cdef int PASSES_ON_THE_WAY = 2
# For the count of work: pricing, the ratio test and the updates visit each entry of a row or column this often.
cdef double VISITS_PER_ENTRY = 5


@cython.final
cdef class Tableau:
    """`heed_limits` is called now and then, and may raise. One that is set later is called only between steps.

    The caller sets the tolerances.
    """

    def __init__(self, Sparse matrix, cost, lower, upper, heed_limits):
        cdef double* weights
        cdef int m = matrix.rows, size = matrix.columns
        self.matrix, self.by_rows, self.m, self.size = matrix, matrix.transpose()[0], m, size
        self.true_cost, self.true_lower, self.true_upper = reals(cost, size), reals(lower, size), reals(upper, size)
        self.values, self.reduced_costs = zero_reals(size, &self.x), zero_reals(size, &self.z)
        self.states = filled_integers(size, BETWEEN, &self.state)
        self.held = cost, lower, upper, new_reals(3 * size, &self.cost), new_reals(3 * (size + m), &self.sums)
        self.lower, self.upper = self.cost + size, self.cost + 2 * size
        self.lu, self.heed_limits, self.seed = BasisLU(matrix, heed_limits), heed_limits, 1
        self.basis = integers(self.lu.basis, m)
        self.column, self.inverse_row, self.work, self.row = Scattered(m), Scattered(m), Scattered(m), Scattered(size)
        self.dual_weights, self.primal_weights = filled_reals(size, 1, &weights), filled_reals(size, 1, &weights)
        self.steps_between_checks = STEPS_BETWEEN_CHECKS
        self.remove_shifts()

    def take_over(self, Tableau old, places_, bint same_basis):
        """Take the weights of an earlier tableau, whose variable j is now `places[j]`, or gone if that is -1.

        With `same_basis`, the basis matrix has not changed, and its factors are taken too.
        """
        cdef const int* places = integers(places_, old.size)
        cdef double *dual = reals(self.dual_weights, self.size), *old_dual = reals(old.dual_weights, old.size)
        cdef double *primal = reals(self.primal_weights, self.size), *old_primal = reals(old.primal_weights, old.size)
        cdef int j
        for j in range(old.size):
            if places[j] >= 0:
                dual[places[j]], primal[places[j]] = old_dual[j], old_primal[j]
                self.state[places[j]] = old.state[j]
        if same_basis:
            self.lu, self.basis = old.lu, old.basis
            self.lu.renumber(self.matrix, places)

    def begin(self):
        """Count the pivots and the work from 0 again."""
        self.pivots = self.flips = self.steps = self.lu.work = 0

    def remove_shifts(self):
        memcpy(self.cost, self.true_cost, self.size * sizeof(double))
        memcpy(self.lower, self.true_lower, self.size * sizeof(double))
        memcpy(self.upper, self.true_upper, self.size * sizeof(double))

    def load(self, states):
        """Take a basis. Dependent or surplus columns leave it, and slacks make up for missing ones."""
        memcpy(self.state, integers(states, self.size), self.size * sizeof(int))
        self.factorize((self.states == BASIC).nonzero()[0].astype("int32"))

    def solve(self):
        """Compute the basic solution for the model's own data, to nearly all digits."""
        cdef int j
        cdef size_t size = self.size * sizeof(double)
        cdef bint new_costs = not self.solved or memcmp(self.cost, self.true_cost, size)
        cdef bint new_bounds = not self.solved or memcmp(self.lower, self.true_lower, size) or memcmp(self.upper, self.true_upper, size)
        self.remove_shifts()
        for j in range(self.size if new_bounds else 0):
            if self.state[j] != BASIC:
                self.put_at_a_bound(j)
        if new_bounds:
            self.solve_for_values(MOST_PASSES)
        if new_costs:
            self.solve_for_costs(MOST_PASSES)
        self.solved = True

    def violations(self):
        """How many variables are beyond the primal tolerance, and how many beyond the dual one."""
        cdef int j, primal = 0, dual = 0
        for j in range(self.size):
            primal += self.is_violated(j) | (not fabs(self.x[j]) < INFINITY)
            dual += self.is_attractive(j) | (not fabs(self.z[j]) < INFINITY)
        return primal, dual

    cdef int tick(self) except -1:
        self.steps += 1
        if self.steps >= self.steps_between_checks:
            self.steps = 0
            self.heed_limits()
        return 0

    cdef double random(self) noexcept:
        """Uniform on [1, 2), from Knuth's linear congruential generator. Every solve draws the same numbers."""
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        return 1 + (self.seed >> 11) / 9007199254740992.0

    cdef void load_column(self, int j) noexcept:
        self.lu.solve_column(j, self.column, self.drop)
        self.lu.work += VISITS_PER_ENTRY * self.column.count

    cdef void load_row(self, int position) noexcept:
        """`row` gets the nonbasic entries of that row of the tableau."""
        cdef Scattered rho = self.inverse_row, row = self.row
        cdef Sparse At = self.by_rows
        cdef const int *state = self.state, *column = At.index
        cdef double *entry = row.value, factor, drop = self.drop
        cdef int i, j, k, p, kept, count = 0
        cdef Py_ssize_t products = 0
        self.lu.solve_row(position, rho, self.drop)
        row.clear()
        for k in range(rho.count):
            products += At.start[rho.index[k] + 1] - At.start[rho.index[k]]
        self.lu.work += products
        if products > DENSE_ROW * self.size:
            for k in range(rho.count):
                i = rho.index[k]
                factor = rho.value[i]
                for p in range(At.start[i], At.start[i + 1]):
                    entry[column[p]] += At.value[p] * factor
            for j in range(self.size):
                kept = (state[j] != BASIC) & (fabs(entry[j]) > drop)
                row.index[count], entry[j] = j, entry[j] * kept
                count += kept
            row.count = count
            self.lu.work += self.size + VISITS_PER_ENTRY * count
            return
        for k in range(rho.count):
            i = rho.index[k]
            for p in range(At.start[i], At.start[i + 1]):
                if self.state[At.index[p]] != BASIC:
                    row.add(At.index[p], At.value[p] * rho.value[i])
        self.lu.work += VISITS_PER_ENTRY * row.count

    cdef void move(self, int j, double step) noexcept:
        """Add `step` to the nonbasic x_j, whose column is loaded. The basic variables follow."""
        cdef int k
        self.solved = False
        self.x[j] += step
        for k in range(self.column.count):
            self.x[self.basis[self.column.index[k]]] -= step * self.column.value[self.column.index[k]]

    cdef void shift_multipliers(self, int position, double step) noexcept:
        """Take `step` from the reduced cost in `position`, whose row is loaded. The nonbasic ones follow."""
        cdef int k
        self.solved = False
        self.z[self.basis[position]] -= step
        for k in range(self.row.count):
            self.z[self.row.index[k]] -= step * self.row.value[self.row.index[k]]

    cdef bint trusts(self, double pivot) noexcept:
        return fabs(pivot) >= SMALL_PIVOT or self.lu.updates == 0

    cdef bint pivot_is_reliable(self, int position, int j) noexcept:
        """With the row and the column loaded: false if fresh factors might give another pivot."""
        cdef double pivot = self.column.value[position]
        cdef bint agrees = fabs(pivot - self.row.value[j]) <= PIVOT_AGREEMENT * fabs(pivot)
        return self.trusts(pivot) and (agrees or self.lu.updates == 0)

    cdef bint exchange(self, int position, int j, double pivot, int leaves_at) except -1:
        """Variable j, whose spike is loaded, enters in `position`. False if the factors must be made anew."""
        self.state[self.basis[position]], self.state[j] = leaves_at, BASIC
        self.pivots += 1
        return self.lu.update(position, j, pivot) and not self.lu.is_stale()

    cdef int factorize(self, candidates, double dependent=0) except -1:
        """Candidates that the basis cannot hold become BETWEEN, where they are."""
        cdef int k, count = len(candidates)
        cdef const int* listed = integers(candidates, count)
        self.solved = False
        cdef int rank = self.lu.factorize(candidates, dependent) if dependent else self.lu.factorize(candidates)
        for k in range(count):
            self.state[listed[k]] = BETWEEN
        for k in range(self.m):
            self.state[self.basis[k]] = BASIC
        self.repaired |= rank < self.m
        return 0

    cdef void put_at_a_bound(self, int j) noexcept:
        """Put a nonbasic variable where its state says, if that bound exists; else at the nearer one, or at 0."""
        cdef double lower = self.lower[j], upper = self.upper[j]
        cdef int state = self.state[j]
        if state == BETWEEN or fabs(lower if state == AT_LOWER else upper) == INFINITY:
            state = AT_LOWER if self.x[j] - lower <= upper - self.x[j] else AT_UPPER
        if lower == -INFINITY and upper == INFINITY:
            state = BETWEEN
        self.state[j], self.x[j] = state, 0 if state == BETWEEN else lower if state == AT_LOWER else upper

    cdef int refresh(self) except -1:
        """Factor anew, and compute x and z again for the shifted data."""
        cdef int j
        self.factorize(self.lu.basis.copy())
        for j in range(self.size if self.repaired else 0):
            if self.state[j] == BETWEEN:
                self.put_at_a_bound(j)
        self.lu.work += VISITS_PER_ENTRY * (self.matrix.nnz + self.size)
        self.solve_for_values(PASSES_ON_THE_WAY)
        return self.solve_for_costs(PASSES_ON_THE_WAY)

    cdef void solve_for_values(self, int passes) noexcept:
        """x_B = -B⁻¹N x_N, by iterative refinement on compensated residuals."""
        cdef Sparse A = self.matrix
        cdef Scattered change = self.work
        cdef int i, j, k, p
        cdef bint settled = False
        for i in range(self.m):
            self.x[self.basis[i]] = 0
        cdef Sum* nonbasic = row_sums(A, self.x, <double*> memset(self.sums, 0, 3 * self.m * sizeof(double)))
        cdef Sum* total = nonbasic
        while passes and not settled:
            change.clear()
            for i in range(self.m):
                if minus(&total[i], 0) != 0:
                    change.add(i, -minus(&total[i], 0))
            self.lu.solve(change, TINY)
            passes, settled = passes - 1, True
            for k in range(change.count):
                i = change.index[k]
                self.x[self.basis[i]] += change.value[i]
                settled &= fabs(change.value[i]) <= SETTLED * (1 + fabs(self.x[self.basis[i]]))
            if passes and not settled:
                total = <Sum*> memcpy(nonbasic + self.m, nonbasic, self.m * sizeof(Sum))
                for i in range(self.m):
                    j = self.basis[i]
                    for p in range(A.start[j], A.start[j + 1]):
                        add_product(&total[A.index[p]], A.value[p], self.x[j])

    cdef int solve_for_costs(self, int passes) except -1:
        """z = c - Aᵀy with z_B = 0. Each correction of y is taken from z in twice the working precision.

        A small z_j thus keeps its digits beside a multiplier of 1e9.
        """
        cdef Sparse At = self.by_rows
        cdef Scattered change = self.work
        cdef Sum* z = <Sum*> self.sums
        cdef int i, j, k, p
        cdef bint settled = False
        for j in range(self.size):
            z[j] = Sum(self.cost[j], 0, 0)
        while passes and not settled:
            change.clear()
            for i in range(self.m):
                if minus(&z[self.basis[i]], 0) != 0:
                    change.add(i, minus(&z[self.basis[i]], 0))
            self.lu.solve_transposed(change, TINY)
            passes, settled = passes - 1, True
            for k in range(change.count):
                i = change.index[k]
                for p in range(At.start[i], At.start[i + 1]):
                    add_product(&z[At.index[p]], -At.value[p], change.value[i])
                settled &= fabs(change.value[i]) <= SETTLED
        for j in range(self.size):
            self.z[j] = 0 if self.state[j] == BASIC else minus(&z[j], 0)
        return 0
