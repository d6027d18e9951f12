# The tolerances of presolve, each as a function, since a .pxd holds no real constants. They were chosen by trial.
# The "noise" of a number is the size of the terms that cancelled to give it. Its rounding error is about
# the unit round-off times that size.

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


cdef inline double conflict_tolerance(double size) noexcept:
    """A contradiction no larger than this is no evidence of a conflict."""
    return 1e-9 * size


cdef inline double cancellation_error(double size) noexcept:
    """A difference of terms of this size that is no larger is a few rounding errors, and stands for 0."""
    return 2e-15 * size


cdef inline double most_inherited_noise(double amount) noexcept:
    """Uncapped, the worst case would grow exponentially along a chain of reductions."""
    return 1e5 * fabs(amount)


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
    noise[0] = larger(noise[0], smaller(amount_noise, most_inherited_noise(amount)))
    return 0 if fabs(result) <= cancellation_error(noise[0]) else result
