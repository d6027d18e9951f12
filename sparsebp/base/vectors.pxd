cpdef double dot(a, b, int threads=*) except? -1


cdef inline double inner_product(const double* a, const double* b, Py_ssize_t size) noexcept nogil:
    # Eight sums, so that an addition need not wait for the one before, and the compiler can use vectors.
    cdef double sums[8]
    cdef Py_ssize_t k, t, whole = size - size % 8
    for t in range(8):
        sums[t] = a[whole + t] * b[whole + t] if whole + t < size else 0
    for k in range(0, whole, 8):
        for t in range(8):
            sums[t] += a[k + t] * b[k + t]
    return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]))
