# Tolerances, all relative. The "noise" of a number is the size of the terms that cancelled to give it.

from libc.math cimport fabs


cdef inline double larger(double a, double b) noexcept:
    return a if a > b else b


cdef inline double smaller(double a, double b) noexcept:
    return a if a < b else b


cdef inline double clamp(double value, double lower, double upper) noexcept:
    return smaller(larger(value, lower), upper)


cdef inline bint finite(double value) noexcept:
    return fabs(value) < 1e300


cdef inline double round_off(double size) noexcept:
    """Numbers of this size that differ by no more are equal."""
    return 2e-14 * size


cdef inline double doubt(double size) noexcept:
    """A contradiction no larger than this is no evidence of a conflict."""
    return 1e-9 * size


cdef inline bint huge(double bound) noexcept:
    """Such a bound stands for infinity in many models. A column is put there only if it must be."""
    return fabs(bound) >= 1e8


cdef inline double subtract(double value, double amount, double amount_noise, double* noise) noexcept:
    """value - amount, which is zero if only round-off is left. Updates the noise of the value."""
    cdef double result = value - amount
    if amount == 0 or not finite(result):
        return result
    if fabs(result) < fabs(value):
        noise[0] += fabs(amount)
    # Uncapped, this worst case would grow exponentially along a chain of reductions.
    noise[0] = larger(noise[0], smaller(amount_noise, 1e5 * fabs(amount)))
    return 0 if fabs(result) <= 2e-15 * noise[0] else result
