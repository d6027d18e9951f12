cimport cython

from sparsebp.base.team cimport Loop, Totals
from sparsebp.methods.bounds cimport Bounds
from sparsebp.methods.linear.pair_loops cimport Arrays


cdef class Direction:
    cdef readonly object x, u, change, f
    cdef readonly double primal, dual
    cdef object held
    cdef double* dw
    cdef double* ds


@cython.final
cdef class Pairs:
    cdef readonly object w, s
    # The sum of the products w·s, and what the two residuals below add to the gap.
    cdef readonly double total, residual_gap
    # The largest relative entries of w_residual = B x - level - w, and of z_residual = z - Bᵀs.
    cdef readonly double primal, dual
    cdef Bounds bounds
    cdef object held, held_z
    cdef Arrays arrays
    cdef int threads

    cdef Totals _along(self, Loop loop, Direction d, double primal, double dual) noexcept
    cpdef load(self, x_, z_, scale_)
    cpdef inverse_metric(self, x_, double proximal, double free_term, curvature_, double free_share)
    cpdef right_hand_side(self, change_, double drift_cost)
    cpdef Direction complete(self, change, f, dx, du)
    cpdef Direction longest_between(self, Direction old, Direction new)
    cpdef double total_after(self, Direction d, double primal, double dual) noexcept
    cpdef change_to(self, double target, Direction d=*, double weight=*)
    cpdef change_into(self, double low, double high, Direction d, double primal, double dual)
    cpdef (double, double) blocking_products(self, Direction d, double primal, double dual) noexcept
    cpdef move(self, Direction d, double primal, double dual)
