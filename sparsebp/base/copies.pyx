# cython: language_level=3
"""The quick way through `arrays.py`, for a vector that needs no conversion."""

from libc.float cimport DBL_MAX
from libc.math cimport fabs

from sparsebp.base.pointers cimport (
    NPY_DOUBLE, NPY_INTP, PyArray_CheckExact, PyArray_DATA, PyArray_DIM, PyArray_ISCARRAY_RO, PyArray_NDIM, PyArray_TYPE,
    PyArrayObject, filled_reals, new_offsets, new_reals, start_numpy,
)

start_numpy()


def plain_copy(values, size, double infinity, double huge):
    """A copy of a contiguous vector of doubles, each of them `infinity` or smaller than `huge` in magnitude.

    With a `size`, one such number stands for all, and None for a nonzero `infinity`. The result is
    None for anything else, or for another size than `size`, if that is given.
    """
    cdef double* out
    if values is None and infinity != 0:
        values = infinity
    if size is not None and (isinstance(values, float) or type(values) is int):
        return filled_reals(size, values, &out) if abs(values) < min(huge, DBL_MAX) or values == infinity else None
    if not PyArray_CheckExact(values):
        return None
    cdef PyArrayObject* array = <PyArrayObject*> values
    if not (PyArray_TYPE(array) == NPY_DOUBLE and PyArray_NDIM(array) == 1):
        return None
    cdef Py_ssize_t k, length = PyArray_DIM(array, 0)
    # The first test covers alignment and byte order too.
    if not PyArray_ISCARRAY_RO(array) or (size is not None and size != length):
        return None
    cdef const double* given = <const double*> PyArray_DATA(array)
    copy = new_reals(length, &out)
    for k in range(length):
        if not (fabs(given[k]) < huge or given[k] == infinity):
            return None
        out[k] = given[k]
    return copy


def plain_indices(values, Py_ssize_t size):
    """A copy of a contiguous vector of indices from 0 to below `size`; None for anything else."""
    cdef PyArrayObject* array = <PyArrayObject*> values
    if not (PyArray_CheckExact(values) and PyArray_TYPE(array) == NPY_INTP and PyArray_NDIM(array) == 1):
        return None
    if not PyArray_ISCARRAY_RO(array):
        return None
    cdef const Py_ssize_t* given = <const Py_ssize_t*> PyArray_DATA(array)
    cdef Py_ssize_t k, *out
    copy = new_offsets(PyArray_DIM(array, 0), &out)
    for k in range(PyArray_DIM(array, 0)):
        out[k] = given[k]
        if not 0 <= out[k] < size:
            return None
    return copy
