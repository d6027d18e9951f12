cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t

from sparsebp.base.sparse cimport Sparse
from sparsebp.vertex.lu cimport BasisLU
from sparsebp.vertex.storage cimport Scattered

# A variable's state, numbered as in `model/basis.py`. BETWEEN is nonbasic and at no bound: a free variable
# at 0, or any variable that has yet to be pushed.
cdef enum:
    BASIC = 0
    AT_LOWER = 1
    AT_UPPER = 2
    BETWEEN = 3
    NONE = -1

cdef enum:
    # For either simplex method, this many steps of length 0 in a row count as stalling.
    STALLING = 30
    # It then perturbs by this many times its tolerance: enough to break ties, and cheap to remove.
    PERTURBATION = 100


@cython.final
cdef class Tableau:
    cdef readonly int m, size, pivots, flips
    cdef Sparse matrix, by_rows
    cdef readonly BasisLU lu
    cdef readonly object values, reduced_costs, states
    # The model's data, and copies that the simplex methods may shift.
    cdef double *true_cost
    cdef double *true_lower
    cdef double *true_upper
    cdef double *cost
    cdef double *lower
    cdef double *upper
    cdef double *x
    cdef double *z
    cdef int *state
    cdef int *basis
    # B⁻¹a_j by position, a row of B⁻¹, and that row times the matrix.
    cdef readonly Scattered column, inverse_row, row
    cdef Scattered work
    cdef public double primal_tolerance, dual_tolerance, least_pivot, drop
    # Whether a factorization has had to drop dependent columns.
    cdef bint repaired
    # Whether x and z are still those of the last `solve`.
    cdef bint solved
    # Room for compensated sums.
    cdef double *sums
    cdef int steps
    cdef uint64_t seed
    cdef object held
    cdef public object heed_limits
    cdef public int steps_between_checks
    # The pricing weights of each method, which outlast a run.
    cdef readonly object dual_weights, primal_weights

    cdef int tick(self) except -1
    cdef double random(self) noexcept
    cdef void load_column(self, int j) noexcept
    cdef void load_row(self, int position) noexcept
    cdef void move(self, int j, double step) noexcept
    cdef void shift_multipliers(self, int position, double step) noexcept
    cdef bint trusts(self, double pivot) noexcept
    cdef bint pivot_is_reliable(self, int position, int j) noexcept
    cdef bint exchange(self, int position, int j, double pivot, int leaves_at) except -1
    cdef int factorize(self, candidates, double dependent=*) except -1
    cdef void put_at_a_bound(self, int j) noexcept
    cdef void solve_for_values(self, int passes) noexcept
    cdef int solve_for_costs(self, int passes) except -1
    cdef int refresh(self) except -1

    cdef inline bint is_fixed(self, int j) noexcept:
        return self.true_lower[j] == self.true_upper[j]

    cdef inline double violation(self, int j) noexcept:
        """Positive above the upper bound, negative below the lower one, and 0 within the tolerance."""
        # The second term is the spacing of doubles near x.
        cdef double tolerance = self.primal_tolerance + 1e-15 * fabs(self.x[j])
        if self.x[j] < self.lower[j] - tolerance:
            return self.x[j] - self.lower[j]
        return self.x[j] - self.upper[j] if self.x[j] > self.upper[j] + tolerance else 0

    # These two are asked of every variable, and so have no branches.
    cdef inline int is_violated(self, int j) noexcept:
        return max(self.lower[j] - self.x[j], self.x[j] - self.upper[j]) > self.primal_tolerance + 1e-15 * fabs(self.x[j])

    cdef inline int is_attractive(self, int j) noexcept:
        """Whether z_j has the wrong sign, beyond the tolerance. A variable that can rise has bit 0 of its state set."""
        cdef int signs = (self.z[j] < -self.dual_tolerance) | (self.z[j] > self.dual_tolerance) << 1
        return ((signs & self.state[j]) != 0) & (self.true_lower[j] != self.true_upper[j])

    cdef inline double wrong_cost(self, int j) noexcept:
        """The part of z_j that has the wrong sign for the state of variable j."""
        if self.state[j] == BASIC or self.is_fixed(j):
            return 0
        if self.state[j] == BETWEEN:
            return self.z[j]
        return min(self.z[j], 0) if self.state[j] == AT_LOWER else max(self.z[j], 0)
