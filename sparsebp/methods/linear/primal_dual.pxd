# The C types with which `primal_dual.py` is compiled.

cimport cython

from sparsebp.linalg.gram cimport Gram
from sparsebp.methods.bounds cimport Bounds
from sparsebp.methods.linear.pairs cimport Direction, Pairs

cdef double _FAR, _LEAST_PROXIMAL, _MOST_PROXIMAL, _LEAST_FREE_WEIGHT, _MOST_FREE_WEIGHT, _LEAST_MU
cdef double _INEXACT, _REGULARIZATION_GROWTH, _SOLVE_ACCURACY, _CONVERGED, _DAMPING_SHARE, _SHORT_STEP
cdef double _LONG_STEP, _FAIR_STEP, _TRIAL_FACTOR, _TRIAL_INCREMENT, _LEAST_PRODUCT, _MOST_PRODUCT, _LEAST_GAIN
cdef double _BOUNDARY_MARGIN, _GAP_SHARE, _DRIFT_COST, _EXHAUSTED, _LAST_PATIENCE


@cython.final
cdef class PrimalDual:
    cdef readonly object model, x, u
    cdef readonly Bounds bounds
    cdef readonly Gram gram
    cdef readonly Pairs pairs
    cdef readonly double patience
    cdef object _algebra, _rows
    cdef double _tol, _free_weight, _proximal, _accuracy
    cdef double _centring, _fraction, _equal_ratio
    cdef int _correctors

    @cython.locals(length=double, primal=double, objective=double, unit=double, size=double, gap=double)
    @cython.locals(tol=double, floor=double)
    cdef _measure(self, double step)

    @cython.locals(mu=double, primal=double, dual=double, direction=Direction)
    cpdef advance(self)

    cdef bint _raise_regularization(self) except -1

    @cython.locals(free_term=double)
    cdef _inverse_metric(self, double mu)

    cdef Direction _direction(self, change, double drift_cost)

    cdef Direction _refined(self, Direction direction)

    @cython.locals(primal=double, dual=double, target=double, share=double, drift_cost=double, best=Direction)
    cdef Direction _correct(self, Direction affine, double mu)

    @cython.locals(primal=double, dual=double, of_w=double, of_s=double)
    cdef (double, double) _step_lengths(self, Direction direction)


cdef double _shortened(double step, double least, double kept, double product)
