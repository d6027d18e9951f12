# The C types with which `gram.py` is compiled.

cimport cython

from sparsebp.linalg.assembly cimport Assembly
from sparsebp.linalg.elimination cimport Elimination
from sparsebp.base.sparse cimport Sparse

cdef double _LEAST_SHIFT, _MOST_SHIFT, _MOST_NONCONVEX_SHIFT, _KEPT_SHIFT, _EARLY_SHIFT, _LEAST_CURVATURE_SHARE
cdef double _SHIFT_GROWTH, _NONCONVEX_SHIFT_GROWTH, _SHIFT_DECAY, _LEAST_REFINEMENT_GAIN
cdef int _MOST_REFINEMENTS


@cython.final
cdef class Gram:
    cdef readonly Sparse A
    cdef readonly object plan
    cdef readonly double squared_error
    cdef readonly int threads
    cdef public object sound_rows
    cdef Assembly _assembly
    cdef Elimination _elimination
    cdef object _algebra, _factor, _d
    cdef bint _convex, _empty, _constant, _loaded
    cdef double _shift, _delta, _kept_share

    @cython.locals(wanted=int, positive=int)
    cpdef bint factor(self, d, double delta=*, double curvature=*, double least=*) except -1

    cdef int _factorize(self) except -2

    cpdef tuple solve(self, f, g, double accuracy=*)

    cpdef bint refine(self, f, g, dx, du, double accuracy) except -1

    @cython.locals(size=double, old_size=double, length=double)
    cdef double _refine(self, tuple state, double error, double goal) except? -1
