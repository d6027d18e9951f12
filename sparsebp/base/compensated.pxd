# Sums of products in twice the working precision (Ogita, Rump and Oishi, 2005).

from libc.math cimport INFINITY, fabs

from sparsebp.base.sparse cimport Sparse

# A build for any x86-64 may not assume a fused multiply-add, and a call of the library's costs more than the sum.
cdef extern from *:
    """
    #include <math.h>
    static inline double product_error(double a, double b, double product) {
    #if defined(__GNUC__) && defined(__x86_64__) && !defined(__FMA__)
        if (__builtin_cpu_supports("fma")) {
            __asm__ volatile("vfmsub231sd %2, %1, %0" : "+x"(product) : "x"(a), "x"(b));
            return product;
        }
    #endif
        return fma(a, b, -product);
    }
    """
    double product_error(double a, double b, double product) noexcept nogil

# The sum is value + error. `terms` is the sum of the magnitudes of what was added.
cdef struct Sum:
    double value, error, terms


cdef inline void add_product(Sum* total, double a, double b) noexcept:
    cdef double term = a * b, value = total.value + term, kept = value - total.value
    total.error += ((total.value - (value - kept)) + (term - kept)) + product_error(a, b, term)
    total.value = value
    total.terms += fabs(term)


cdef inline double minus(const Sum* total, double level) noexcept:
    """The sum less `level`, which may be infinite, rounded once."""
    cdef double difference = total.value - level
    return difference + total.error if fabs(difference) < INFINITY else difference


cdef inline Sum* row_sums(Sparse A, const double* x, double* zeros) noexcept:
    """The entries of Ax, which are written over three `zeros` for each row."""
    cdef Sum* sums = <Sum*> zeros
    cdef Py_ssize_t j, p
    for j in range(A.columns):
        if x[j] != 0:
            for p in range(A.start[j], A.start[j + 1]):
                add_product(&sums[A.index[p]], A.value[p], x[j])
    return sums
