# cython: language_level=3
"""Plain pointers into NumPy vectors. On a small model a typed memoryview costs more than the loop it serves.

A module that uses these calls `start_numpy()` once. Its argument `x_` is the array, and `x` the pointer.
"""

cimport numpy as cnp


cdef inline int start_numpy() except -1:
    return cnp.import_array()


cdef inline bint _holds(cnp.ndarray vector, int kind):
    return cnp.PyArray_TYPE(vector) == kind or cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(vector), kind)


cdef inline void* _data(object vector, int kind, Py_ssize_t size) except NULL:
    if not (
        cnp.PyArray_Check(vector)
        and _holds(<cnp.ndarray> vector, kind)
        and cnp.PyArray_ISCARRAY_RO(<cnp.ndarray> vector)
        and cnp.PyArray_NDIM(<cnp.ndarray> vector) == 1
        and cnp.PyArray_DIM(<cnp.ndarray> vector, 0) == size
    ):
        raise ValueError("a kernel needs a contiguous vector of the right type and size")
    return cnp.PyArray_DATA(<cnp.ndarray> vector)


cdef inline double* reals(object vector, Py_ssize_t size) except NULL:
    return <double*> _data(vector, cnp.NPY_DOUBLE, size)


cdef inline int* integers(object vector, Py_ssize_t size) except NULL:
    return <int*> _data(vector, cnp.NPY_INT, size)


cdef inline unsigned char* marks(object vector, Py_ssize_t size) except NULL:
    return <unsigned char*> _data(vector, cnp.NPY_BOOL, size)


cdef inline object new_marks(cnp.npy_intp size, unsigned char** data):
    """A mask with nothing marked."""
    vector = cnp.PyArray_ZEROS(1, &size, cnp.NPY_BOOL, 0)
    data[0] = <unsigned char*> cnp.PyArray_DATA(<cnp.ndarray> vector)
    return vector


cdef inline object new_reals(cnp.npy_intp size, double** data):
    """An unset vector. `data` receives its address."""
    vector = cnp.PyArray_EMPTY(1, &size, cnp.NPY_DOUBLE, 0)
    data[0] = <double*> cnp.PyArray_DATA(<cnp.ndarray> vector)
    return vector


cdef inline object zero_reals(cnp.npy_intp size, double** data):
    vector = cnp.PyArray_ZEROS(1, &size, cnp.NPY_DOUBLE, 0)
    data[0] = <double*> cnp.PyArray_DATA(<cnp.ndarray> vector)
    return vector


cdef inline object filled_reals(Py_ssize_t size, double value, double** data):
    vector = new_reals(size, data)
    cdef double* entry = data[0]
    cdef Py_ssize_t k
    for k in range(size):
        entry[k] = value
    return vector


cdef inline object new_integers(cnp.npy_intp size, int** data):
    vector = cnp.PyArray_EMPTY(1, &size, cnp.NPY_INT, 0)
    data[0] = <int*> cnp.PyArray_DATA(<cnp.ndarray> vector)
    return vector


cdef inline object new_offsets(cnp.npy_intp size, Py_ssize_t** data):
    vector = cnp.PyArray_EMPTY(1, &size, cnp.NPY_INTP, 0)
    data[0] = <Py_ssize_t*> cnp.PyArray_DATA(<cnp.ndarray> vector)
    return vector


cdef inline object filled_integers(Py_ssize_t size, int value, int** data):
    vector = new_integers(size, data)
    cdef int* entry = data[0]
    cdef Py_ssize_t k
    for k in range(size):
        entry[k] = value
    return vector
