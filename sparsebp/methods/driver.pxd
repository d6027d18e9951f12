# The C types with which `driver.py` is compiled.

cimport cython

cdef double _PROGRESS, _NEGLIGIBLE


@cython.final
cdef class _Progress:
    cdef double _primal, _dual, _gap
    cdef long _idle

    @cython.locals(negligible=double)
    cdef long idle_for(self, double primal, double dual, double gap) except -1


@cython.locals(progress=_Progress, keeps_last=bint, least=double, error=double)
@cython.locals(objective=double, primal=double, dual=double, gap=double)
cpdef drive(method, judge, report, max_iterations=*)
