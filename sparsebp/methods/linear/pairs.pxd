cimport cython

from sparsebp.methods.bounds cimport Bounds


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
    cdef double *_w, *_s, *over_w, *over_s, *w_residual, *z_residual
    # By column: 1 if its only bound is a lower one, -1 if an upper one, and else 0.
    cdef double* side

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
