ctypedef void (*Task)(void* data, int part) noexcept nogil

cdef void share(Task task, void* data, int parts) noexcept nogil
