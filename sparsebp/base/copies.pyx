# cython: language_level=3
"""The quick way through `arrays.py`, for a vector that needs no conversion."""

cimport numpy as cnp
from libc.math cimport fabs

from sparsebp.base.pointers cimport new_reals, start_numpy

start_numpy()


def plain_copy(values, size, double infinity, double huge):
    """A copy of a contiguous vector of doubles, each of them `infinity` or smaller than `huge` in magnitude.

    None for anything else, or for another size than `size`, if that is given.
    """
    if not cnp.PyArray_CheckExact(values):
        return None
    cdef cnp.ndarray array = <cnp.ndarray> values
    if not (cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_NDIM(array) == 1):
        return None
    cdef Py_ssize_t k, length = cnp.PyArray_DIM(array, 0)
    # The first test covers alignment and byte order too.
    if not cnp.PyArray_ISCARRAY_RO(array) or (size is not None and size != length):
        return None
    cdef const double* given = <const double*> cnp.PyArray_DATA(array)
    cdef double* out
    copy = new_reals(length, &out)
    for k in range(length):
        if not (fabs(given[k]) < huge or given[k] == infinity):
            return None
        out[k] = given[k]
    return copy
