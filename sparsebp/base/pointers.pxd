# cython: language_level=3
"""Plain pointers into NumPy vectors. On a small model a typed memoryview costs more than the loop it serves.

A module that uses these calls `start_numpy()` once. Its argument `x_` is the array, and `x` the pointer.
"""

# The little that we use of NumPy's C interface. Its own declarations would double the time to translate a kernel.
cdef extern from "numpy/arrayobject.h":
    ctypedef Py_ssize_t npy_intp
    ctypedef struct PyArrayObject
    enum:
        NPY_BOOL, NPY_INT, NPY_INTP, NPY_DOUBLE
    int _import_array() except -1
    bint PyArray_Check(object)
    bint PyArray_CheckExact(object)
    bint PyArray_EquivTypenums(int, int)
    bint PyArray_ISCARRAY_RO(PyArrayObject*)
    int PyArray_TYPE(PyArrayObject*)
    int PyArray_NDIM(PyArrayObject*)
    npy_intp PyArray_DIM(PyArrayObject*, int)
    void* PyArray_DATA(PyArrayObject*)
    object PyArray_EMPTY(int, npy_intp*, int, int)
    object PyArray_ZEROS(int, npy_intp*, int, int)


cdef inline int start_numpy() except -1:
    return _import_array()


cdef inline bint _holds(PyArrayObject* vector, int kind):
    return PyArray_TYPE(vector) == kind or PyArray_EquivTypenums(PyArray_TYPE(vector), kind)


cdef inline void* _data(object vector, int kind, Py_ssize_t size) except NULL:
    if not (
        PyArray_Check(vector)
        and _holds(<PyArrayObject*> vector, kind)
        and PyArray_ISCARRAY_RO(<PyArrayObject*> vector)
        and PyArray_NDIM(<PyArrayObject*> vector) == 1
        and PyArray_DIM(<PyArrayObject*> vector, 0) == size
    ):
        raise ValueError("a kernel needs a contiguous vector of the right type and size")
    return PyArray_DATA(<PyArrayObject*> vector)


cdef inline double* reals(object vector, Py_ssize_t size) except NULL:
    return <double*> _data(vector, NPY_DOUBLE, size)


cdef inline int* integers(object vector, Py_ssize_t size) except NULL:
    return <int*> _data(vector, NPY_INT, size)


cdef inline unsigned char* marks(object vector, Py_ssize_t size) except NULL:
    return <unsigned char*> _data(vector, NPY_BOOL, size)


cdef inline object new_marks(npy_intp size, unsigned char** data):
    """A mask with nothing marked."""
    vector = PyArray_ZEROS(1, &size, NPY_BOOL, 0)
    data[0] = <unsigned char*> PyArray_DATA(<PyArrayObject*> vector)
    return vector


cdef inline object new_reals(npy_intp size, double** data):
    """An unset vector. `data` receives its address."""
    vector = PyArray_EMPTY(1, &size, NPY_DOUBLE, 0)
    data[0] = <double*> PyArray_DATA(<PyArrayObject*> vector)
    return vector


cdef inline object zero_reals(npy_intp size, double** data):
    vector = PyArray_ZEROS(1, &size, NPY_DOUBLE, 0)
    data[0] = <double*> PyArray_DATA(<PyArrayObject*> vector)
    return vector


cdef inline object filled_reals(Py_ssize_t size, double value, double** data):
    vector = new_reals(size, data)
    cdef double* entry = data[0]
    cdef Py_ssize_t k
    for k in range(size):
        entry[k] = value
    return vector


cdef inline object new_integers(npy_intp size, int** data):
    vector = PyArray_EMPTY(1, &size, NPY_INT, 0)
    data[0] = <int*> PyArray_DATA(<PyArrayObject*> vector)
    return vector


cdef inline object new_offsets(npy_intp size, Py_ssize_t** data):
    vector = PyArray_EMPTY(1, &size, NPY_INTP, 0)
    data[0] = <Py_ssize_t*> PyArray_DATA(<PyArrayObject*> vector)
    return vector


cdef inline object filled_integers(Py_ssize_t size, int value, int** data):
    vector = new_integers(size, data)
    cdef int* entry = data[0]
    cdef Py_ssize_t k
    for k in range(size):
        entry[k] = value
    return vector
