# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The dual simplex method for bounded variables, from any basis.

A reduced cost of the wrong sign is first mended by a move to the other bound, or else by shifting the cost.
So the method always ends at a feasible basis or at a proof that there is none, and the primal method deals
with the shifts. The leaving variable is chosen by steepest edge (Forrest and Goldfarb, 1992), from weights that
start at 1. The ratio test passes over boxed variables while that pays (Fourer, 1994). Against cycling, a long
run of steps of length 0 leads to a random perturbation of the costs.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from sparsebp.base.pointers cimport new_integers, new_reals, reals, start_numpy
from sparsebp.vertex.endings import Ending
from sparsebp.vertex.storage cimport IndexSet, Scattered
from sparsebp.vertex.tableau cimport AT_LOWER, AT_UPPER, BETWEEN, NONE, PERTURBATION, STALLING, Tableau

start_numpy()

# An updated weight can cancel to nothing, and would then attract the pricing for ever.
cdef double LEAST_WEIGHT = 1e-4
# A longer step is not worth a pivot below this share of the largest one that it passes over.
cdef double PIVOT_SHARE = 0.01
# A boxed variable with the wrong sign is moved to its other bound only if that is this near.
cdef double NARROW_BOX = 1e3


@cython.final
cdef class DualSimplex:
    """After `Ending.RAY`, `culprit` cannot reach its bounds, as `sign` times the tableau's `inverse_row` shows."""

    cdef Tableau t
    cdef readonly int culprit
    cdef readonly double sign
    # ‖row of B⁻¹‖² for each basic variable.
    cdef double* weight
    # The variables that may block. Those that the step passes over are moved behind the others.
    cdef int* blocking
    # Beside each: the size of its entry in the row, and the step at which it blocks.
    cdef double *size, *ratio
    cdef int remaining, total, idle
    cdef IndexSet violated
    cdef object held

    def __init__(self, Tableau t):
        self.t, self.violated = t, IndexSet(t.m)
        self.weight = reals(t.dual_weights, t.size)
        self.held = new_integers(t.size + 1, &self.blocking), new_reals(t.size + 1, &self.size), new_reals(t.size, &self.ratio)

    def run(self, int most_pivots):
        cdef Tableau t = self.t
        cdef int position, entering
        t.repaired = False
        self.restart()
        while (position := self.choose_leaving()) != NONE:
            t.tick()
            if t.pivots >= most_pivots or t.repaired:
                return Ending.REPAIRED if t.repaired else Ending.EXHAUSTED
            self.culprit = t.basis[position]
            self.sign = 1 if t.violation(self.culprit) > 0 else -1
            t.load_row(position)
            entering = self.choose_entering(fabs(t.violation(self.culprit)))
            if entering != NONE:
                t.load_column(entering)
            if t.lu.updates == 0 and (entering == NONE or t.column.value[position] * t.row.value[entering] <= 0):
                return Ending.RAY
            if entering == NONE or not t.pivot_is_reliable(position, entering) or not self.step(position, entering):
                t.refresh()
                self.restart()
        return Ending.SOLVED

    cdef void restart(self) noexcept:
        """Make every reduced cost feasible, and list the basic variables that violate a bound."""
        cdef Tableau t = self.t
        cdef int j
        self.remaining = self.total = 0
        for j in range(t.size):
            if t.is_attractive(j):
                if t.upper[j] - t.lower[j] <= NARROW_BOX and fabs(t.z[j]) > PERTURBATION * t.dual_tolerance:
                    self.blocking[self.total] = j
                    self.total += 1
                else:
                    self.shift_cost(j, -t.z[j])
                    self.perturb(j)
        self.flip_passed()
        for j in range(t.m):
            self.note(j)

    cdef inline void note(self, int position) noexcept:
        if self.t.is_violated(self.t.basis[position]):
            self.violated.add(position)

    cdef inline void shift_cost(self, int j, double change) noexcept:
        self.t.solved = False
        self.t.cost[j] += change
        self.t.z[j] += change

    cdef inline void perturb(self, int j) noexcept:
        cdef Tableau t = self.t
        if t.state[j] == AT_LOWER or t.state[j] == AT_UPPER:
            self.shift_cost(j, (1 if t.state[j] == AT_LOWER else -1) * PERTURBATION * t.dual_tolerance * t.random())

    cdef int choose_leaving(self) noexcept:
        """The position with the largest violation² / weight."""
        cdef int j, k, best = NONE
        cdef double violation, most = 0
        for k in range(self.violated.count - 1, -1, -1):
            j = self.t.basis[self.violated.members[k]]
            violation = self.t.violation(j)
            if violation == 0:
                self.violated.drop(k)
            elif best == NONE or violation * violation > most * self.weight[j]:
                best, most = self.violated.members[k], violation * violation / self.weight[j]
        return best

    cdef int choose_entering(self, double slope) noexcept:
        """Pass over groups of blocking variables while moving them to their other bounds leaves a violation."""
        cdef Tableau t = self.t
        cdef int *blocking = self.blocking, j, k, entering, before, left = 0, best = NONE, best_remaining = 0
        cdef double *size = self.size, *ratio = self.ratio, fall, limit, step = 0, pivot, largest = 0
        for k in range(t.row.count):
            j = t.row.index[k]
            fall = self.sign * t.row.value[j]
            blocking[left], size[left] = j, fall
            # As in `is_attractive`: z_j may fall only so far if x_j can rise, and the reverse.
            left += ((((fall > t.least_pivot) | (fall < -t.least_pivot) << 1) & t.state[j]) != 0) & (not t.is_fixed(j))
        for k in range(left):
            ratio[k] = (t.state[blocking[k]] != BETWEEN) * max(t.z[blocking[k]] / size[k], 0)
            size[k] = fabs(size[k])
        self.total = left
        while slope > t.primal_tolerance and left:
            # The two passes of Harris's test, as in `ratios.pxd`.
            limit, entering, pivot = INFINITY, NONE, 0
            for k in range(left):
                limit = min(limit, ratio[k] + t.dual_tolerance / size[k])
            for k in range(left):
                if ratio[k] <= limit and size[k] > pivot:
                    entering, pivot, step = blocking[k], size[k], ratio[k]
            if entering == NONE:
                break
            before, largest = left, max(largest, pivot)
            if pivot >= PIVOT_SHARE * largest:
                best, best_remaining = entering, before
            if slope - pivot * (t.upper[entering] - t.lower[entering]) <= t.primal_tolerance:
                break
            for k in range(before - 1, -1, -1):
                if ratio[k] <= step:
                    j, left = blocking[k], left - 1
                    slope -= size[k] * (t.upper[j] - t.lower[j])
                    blocking[k], blocking[left], size[k], ratio[k] = blocking[left], j, size[left], ratio[left]
        self.remaining = best_remaining
        return best

    cdef void flip_passed(self) noexcept:
        """Move the variables that the step passes over to their other bounds."""
        cdef Tableau t = self.t
        cdef Scattered change = t.work
        cdef int j, k, p
        cdef double before
        if self.remaining == self.total:
            return
        change.clear()
        t.solved = False
        for k in range(self.remaining, self.total):
            j = self.blocking[k]
            before, t.state[j] = t.x[j], AT_UPPER if t.state[j] == AT_LOWER else AT_LOWER
            t.put_at_a_bound(j)
            for p in range(t.matrix.start[j], t.matrix.start[j + 1]):
                change.add(t.matrix.index[p], t.matrix.value[p] * (t.x[j] - before))
        t.lu.solve(change, t.drop)
        for k in range(change.count):
            t.x[t.basis[change.index[k]]] -= change.value[change.index[k]]
            self.note(change.index[k])

    cdef bint step(self, int position, int entering) except -1:
        """False if the factors must be made anew."""
        cdef Tableau t = self.t
        cdef int j, k, leaving = t.basis[position]
        cdef double length = t.z[entering] / t.row.value[entering]
        if length * self.sign < 0:
            # Harris's test let a reduced cost of the wrong sign enter, and the step would go backward.
            self.shift_cost(entering, -t.z[entering])
            length = 0
        self.idle = self.idle + 1 if fabs(t.z[entering]) <= t.dual_tolerance else 0
        t.shift_multipliers(position, length)
        self.flip_passed()
        self.update_weights(position, entering)
        cdef double bound = t.upper[leaving] if self.sign > 0 else t.lower[leaving]
        t.move(entering, (t.x[leaving] - bound) / t.column.value[position])
        t.x[leaving], t.z[entering] = bound, 0
        cdef bint sound = t.exchange(position, entering, t.column.value[position], AT_UPPER if self.sign > 0 else AT_LOWER)
        for k in range(t.column.count):
            self.note(t.column.index[k])
        if self.idle > STALLING:
            self.idle = 0
            for j in range(t.size):
                if fabs(t.z[j]) < PERTURBATION * t.dual_tolerance:
                    self.perturb(j)
        return sound

    cdef void update_weights(self, int position, int entering) noexcept:
        """w_i ← w_i - 2 r_i τ_i + r_i² ‖ρ‖², for ρ the pivot row of B⁻¹, τ = B⁻¹ρ, and r = column / pivot."""
        cdef Tableau t = self.t
        cdef double ratio, norm = 0, pivot = t.column.value[position]
        cdef int i, j, k
        for k in range(t.inverse_row.count):
            norm += t.inverse_row.value[t.inverse_row.index[k]] ** 2
        t.work.copy(t.inverse_row)
        t.lu.solve(t.work, t.drop)
        for k in range(t.column.count):
            i = t.column.index[k]
            ratio = t.column.value[i] / pivot
            j = t.basis[i]
            self.weight[j] = max(self.weight[j] + ratio * (ratio * norm - 2 * t.work.value[i]), LEAST_WEIGHT)
        self.weight[entering] = max(norm / (pivot * pivot), LEAST_WEIGHT)
