# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The primal simplex method for bounded variables, from a feasible basis.

The entering variable is chosen by Devex (Harris, 1973). A variable that leaves from slightly beyond its bound
takes the bound with it. Against cycling, a long run of steps of length 0 leads to a random perturbation of
the bounds. The dual method deals with such shifts afterwards.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from sparsebp.base.pointers cimport reals, start_numpy
from sparsebp.vertex.endings import Ending
from sparsebp.vertex.ratios cimport blocking_position
from sparsebp.vertex.storage cimport IndexSet
from sparsebp.vertex.tableau cimport AT_LOWER, AT_UPPER, NONE, PERTURBATION, STALLING, Tableau

start_numpy()

# Devex weights only grow. Beyond this they say little about the current basis, and begin again at 1.
cdef double LARGEST_WEIGHT = 1e8


@cython.final
cdef class PrimalSimplex:
    """After `Ending.RAY`, nothing blocks `culprit` in the direction `sign`, and its column is loaded."""

    cdef Tableau t
    cdef readonly int culprit
    cdef readonly double sign
    cdef double* weight
    cdef int idle
    cdef IndexSet attractive

    def __init__(self, Tableau t):
        self.t, self.attractive, self.weight = t, IndexSet(t.size), reals(t.primal_weights, t.size)

    def run(self, int most_pivots):
        cdef Tableau t = self.t
        cdef int j, position
        cdef double length = 0
        t.repaired = False
        self.restart()
        while (j := self.choose_entering()) != NONE:
            t.tick()
            if t.pivots + t.flips >= most_pivots or t.repaired:
                return Ending.REPAIRED if t.repaired else Ending.EXHAUSTED
            self.culprit, self.sign = j, -1 if t.z[j] > 0 else 1
            t.load_column(j)
            position = blocking_position(t, self.sign, t.upper[j] - t.lower[j], &length)
            if position == NONE and length < INFINITY:
                self.flip(j, length)
                continue
            if position != NONE:
                t.load_row(position)
            elif t.lu.updates == 0:
                return Ending.RAY
            if position == NONE or not t.pivot_is_reliable(position, j) or not self.step(position, j, length):
                t.refresh()
                self.restart()
        return Ending.SOLVED

    cdef void restart(self) noexcept:
        cdef int j
        for j in range(self.t.size):
            self.note(j)

    cdef inline void note(self, int j) noexcept:
        if self.t.is_attractive(j):
            self.attractive.add(j)

    cdef int choose_entering(self) noexcept:
        """The variable with the largest z² / weight, of those whose z has the wrong sign."""
        cdef int j, k, best = NONE
        cdef double z, most = 0
        for k in range(self.attractive.count - 1, -1, -1):
            j = self.attractive.members[k]
            z = self.t.z[j]
            if not self.t.is_attractive(j):
                self.attractive.drop(k)
            elif best == NONE or z * z > most * self.weight[j]:
                best, most = j, z * z / self.weight[j]
        return best

    cdef void flip(self, int j, double length) noexcept:
        cdef Tableau t = self.t
        t.move(j, self.sign * length)
        t.state[j] = AT_UPPER if self.sign > 0 else AT_LOWER
        t.put_at_a_bound(j)
        t.flips += 1

    cdef bint step(self, int position, int entering, double length) except -1:
        """False if the factors must be made anew."""
        cdef Tableau t = self.t
        cdef int j, k, leaving = t.basis[position]
        cdef double pivot = t.column.value[position], weight = self.weight[entering] / (pivot * pivot)
        cdef bint falls = self.sign * pivot > 0
        t.move(entering, self.sign * length)
        if length == 0:
            t.lower[leaving] = min(t.lower[leaving], t.x[leaving])
            t.upper[leaving] = max(t.upper[leaving], t.x[leaving])
        t.x[leaving] = t.lower[leaving] if falls else t.upper[leaving]
        t.shift_multipliers(position, t.z[entering] / pivot)
        t.z[entering], self.weight[leaving] = 0, max(weight, 1)
        cdef bint sound = t.exchange(position, entering, pivot, AT_LOWER if falls else AT_UPPER)
        for k in range(t.row.count):
            j = t.row.index[k]
            self.weight[j] = max(self.weight[j], t.row.value[j] * t.row.value[j] * weight)
            self.note(j)
        if weight > LARGEST_WEIGHT:
            t.primal_weights.fill(1)
        self.idle = self.idle + 1 if length * fabs(pivot) <= t.primal_tolerance else 0
        if self.idle > STALLING:
            self.perturb()
        return sound

    cdef void perturb(self) noexcept:
        """Move away the bounds at which basic variables sit."""
        cdef Tableau t = self.t
        cdef double distance = PERTURBATION * t.primal_tolerance
        cdef int j, position
        self.idle = 0
        for position in range(t.m):
            j = t.basis[position]
            if t.x[j] - t.lower[j] < distance:
                t.lower[j] = min(t.lower[j], t.x[j]) - distance * t.random()
            if t.upper[j] - t.x[j] < distance:
                t.upper[j] = max(t.upper[j], t.x[j]) + distance * t.random()
