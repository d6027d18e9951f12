# cython: language_level=3
"""Direct calls to a C library's getter and setter. Through ctypes they cost a thirtieth of a small solve."""

import ctypes

ctypedef int (*Getter)() noexcept nogil
ctypedef void (*Setter)(int) noexcept nogil


def accessors(get, put):
    """Quicker equivalents of `int get(void)` and `void put(int)`, if both come from ctypes."""
    if not (isinstance(get, ctypes._CFuncPtr) and isinstance(put, ctypes._CFuncPtr)):
        return get, put
    setting = _Setting(get, put)
    return setting.get, setting.put


cdef class _Setting:
    cdef Getter _get
    cdef Setter _put
    # These keep the library loaded.
    cdef object _functions

    def __init__(self, get, put):
        self._functions = get, put
        self._get = <Getter> <size_t> ctypes.cast(get, ctypes.c_void_p).value
        self._put = <Setter> <size_t> ctypes.cast(put, ctypes.c_void_p).value

    def get(self):
        return self._get()

    def put(self, int value):
        with nogil:
            self._put(value)
