# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The Jordan algebra of free entries, nonnegative ones and second-order cones, with Nesterov and Todd's scaling.

On a cone, with R = diag(1, -1, …, -1): det x = xᵀRx, x∘s = (xᵀs, x₀s̄ + s₀x̄), and e = (1, 0, …, 0). The scaling W
has W⁻¹x = Ws = λ, and W² = η²(2wwᵀ - R) with det w = 1. The formulas are in Vandenberghe (2010).
Every result is 0 on the free entries.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from sparsebp.base.pointers cimport integers, reals, start_numpy, zero_reals
from sparsebp.base.sparse cimport Sparse

start_numpy()


@cython.final
cdef class Cones:
    cdef readonly int free, linear_end, count, size
    # λ, and each cone's η.
    cdef readonly object scaled_point, sizes
    cdef const int* start
    # On a nonnegative entry, w is W itself.
    cdef double *w, *eta, *lam
    cdef object held

    def __init__(self, int free, starts):
        """The nonnegative entries lie between `free` and `starts[0]`."""
        self.count = len(starts) - 1
        self.start = integers(starts, self.count + 1)
        self.free, self.linear_end, self.size = free, self.start[0], self.start[self.count]
        self.held = starts, zero_reals(self.size, &self.w)
        self.scaled_point, self.sizes = zero_reals(self.size, &self.lam), zero_reals(self.count, &self.eta)

    @property
    def degree(self):
        return self.linear_end - self.free + self.count

    def identity(self):
        cdef double* e
        cdef int j
        result = zero_reals(self.size, &e)
        for j in range(self.free, self.linear_end):
            e[j] = 1
        for j in range(self.count):
            e[self.start[j]] = 1
        return result

    def scale(self, x_, s_):
        """Find W and λ. False if rounding has put x or s on the boundary."""
        cdef const double *x = reals(x_, self.size), *s = reals(s_, self.size)
        cdef double root_x, root_s, gamma, size, share
        cdef int j, k, head, end
        cdef bint inside = True
        for j in range(self.free, self.linear_end):
            self.w[j], self.lam[j] = sqrt(x[j] / s[j]), sqrt(x[j] * s[j])
            inside &= self.lam[j] > 0
        for k in range(self.count):
            head, end = self.start[k], self.start[k + 1]
            root_x, root_s = sqrt(_det(x, head, end)), sqrt(_det(s, head, end))
            inside &= root_x * root_s > 0
            size, self.eta[k] = sqrt(root_x * root_s), sqrt(root_x / root_s)
            root_x, root_s = 1 / root_x, 1 / root_s
            gamma = sqrt((1 + max((x[head] * s[head] + _tails(x, s, head, end)) * root_x * root_s, 1.0)) / 2)
            share = size / (x[head] * root_x + s[head] * root_s + 2 * gamma)
            for j in range(head + 1, end):
                self.w[j] = (x[j] * root_x - s[j] * root_s) / (2 * gamma)
                self.lam[j] = share * ((gamma + s[head] * root_s) * x[j] * root_x + (gamma + x[head] * root_x) * s[j] * root_s)
            self.w[head] = sqrt(1 + _tails(self.w, self.w, head, end))
            self.lam[head] = sqrt(size * size + _tails(self.lam, self.lam, head, end))
        return inside

    def scaled(self, v_, bint inverse=False):
        """Wv, or W⁻¹v."""
        cdef const double *v = reals(v_, self.size), *w = self.w
        cdef double *out, inner, factor, sign = -1 if inverse else 1
        cdef int j, k, head, end
        result = zero_reals(self.size, &out)
        for j in range(self.free, self.linear_end):
            out[j] = v[j] / w[j] if inverse else v[j] * w[j]
        for k in range(self.count):
            head, end = self.start[k], self.start[k + 1]
            inner, factor = _tails(w, v, head, end), 1 / self.eta[k] if inverse else self.eta[k]
            out[head] = factor * (w[head] * v[head] + sign * inner)
            inner = sign * v[head] + inner / (1 + w[head])
            for j in range(head + 1, end):
                out[j] = factor * (v[j] + inner * w[j])
        return result

    def product(self, a_, b_):
        """a∘b."""
        cdef const double *a = reals(a_, self.size), *b = reals(b_, self.size)
        cdef double* out
        cdef int j, k, head, end
        result = zero_reals(self.size, &out)
        for j in range(self.free, self.linear_end):
            out[j] = a[j] * b[j]
        for k in range(self.count):
            head, end = self.start[k], self.start[k + 1]
            out[head] = a[head] * b[head] + _tails(a, b, head, end)
            for j in range(head + 1, end):
                out[j] = a[head] * b[j] + b[head] * a[j]
        return result

    def quotient(self, v_, a_):
        """The t with a∘t = v, for an interior a."""
        cdef const double *v = reals(v_, self.size), *a = reals(a_, self.size)
        cdef double* out
        cdef int j, k, head, end
        result = zero_reals(self.size, &out)
        for j in range(self.free, self.linear_end):
            out[j] = v[j] / a[j]
        for k in range(self.count):
            head, end = self.start[k], self.start[k + 1]
            out[head] = (a[head] * v[head] - _tails(a, v, head, end)) / _det(a, head, end)
            for j in range(head + 1, end):
                out[j] = (v[j] - out[head] * a[j]) / a[head]
        return result

    def longest_step(self, d_):
        """The largest h with λ + hd in the cones."""
        cdef const double *d = reals(d_, self.size), *lam = self.lam
        cdef double rate = 0, root, inner, share, squares
        cdef int j, k, head, end
        for j in range(self.free, self.linear_end):
            rate = max(rate, -d[j] / lam[j])
        for k in range(self.count):
            head, end = self.start[k], self.start[k + 1]
            root, squares = 1 / sqrt(_det(lam, head, end)), 0
            inner = (lam[head] * d[head] - _tails(lam, d, head, end)) * root
            share = root * (inner + d[head]) / (lam[head] * root + 1)
            for j in range(head + 1, end):
                squares += (d[j] - share * lam[j]) * (d[j] - share * lam[j])
            rate = max(rate, root * (sqrt(squares) - inner))
        return 1 / rate if rate > 0 else INFINITY

    def eigenvalues(self, v_):
        """v_j for each nonnegative entry, then v₀ ± ‖v̄‖ for each cone."""
        cdef const double* v = reals(v_, self.size)
        cdef double *out, length
        cdef int j, k, linear = self.linear_end - self.free
        result = zero_reals(linear + 2 * <Py_ssize_t> self.count, &out)
        for j in range(linear):
            out[j] = v[self.free + j]
        for k in range(self.count):
            length = sqrt(_tails(v, v, self.start[k], self.start[k + 1]))
            out[linear + 2 * k], out[linear + 2 * k + 1] = v[self.start[k]] + length, v[self.start[k]] - length
        return result

    def change_into(self, v_, double low, double high):
        """What would bring the eigenvalues of v into [low, high], but lowers none by more than `high`."""
        cdef const double* v = reals(v_, self.size)
        cdef double *out, length, larger, smaller
        cdef int j, k, head, end
        result = zero_reals(self.size, &out)
        for j in range(self.free, self.linear_end):
            out[j] = _into(v[j], low, high)
        for k in range(self.count):
            head, end = self.start[k], self.start[k + 1]
            length = sqrt(_tails(v, v, head, end))
            larger, smaller = _into(v[head] + length, low, high), _into(v[head] - length, low, high)
            out[head], length = (larger + smaller) / 2, (larger - smaller) / (2 * length or 1)
            for j in range(head + 1, end):
                out[j] = length * v[j]
        return result

    def fill(self, Sparse T, d_, int longest_dense):
        """Write the values of the matrix T of `system.py`, and D for all but the free entries."""
        cdef double *d = reals(d_, T.columns), *out, eta, length, larger, share
        cdef double* values = reals(T.data, T.nnz)
        cdef const double* w = self.w
        cdef int i, j, k, head, end, extra = self.size
        for j in range(self.free, self.linear_end):
            d[j] = 1 / (w[j] * w[j])
        for k in range(self.count):
            head, end, eta = self.start[k], self.start[k + 1], self.eta[k]
            out = values + T.start[head]
            if end - head <= longest_dense:
                for j in range(head, end):
                    share = 1 if j == head else w[j] / (1 + w[head])
                    out[0] = eta * w[j]
                    for i in range(head + 1, end):
                        out[i - head] = eta * ((i == j) + share * w[i])
                    out, d[j] = out + end - head, 1
                continue
            length = sqrt(_tails(w, w, head, end))
            larger = (w[head] + length) * (w[head] + length)
            share = sqrt((1 - 1 / larger) / 2)
            for j in range(head, end):
                d[j], out[2 * (j - head) + 1] = 1 / (eta * eta), share if j == head else -share * w[j] / (length or 1)
                values[T.start[extra] + j - head] = 1 if j == head else w[j] / (length or 1)
            # The floor serves where W is a multiple of the identity.
            d[extra], d[extra + 1] = 2 / (eta * eta * max(larger - 1, 1e-16)), larger / (eta * eta)
            extra += 2


def multiply_into(Sparse A, Sparse T, Sparse product, int first):
    """Write the values of A T, whose pattern `product` has, from the column `first` on."""
    cdef double *work, *values = reals(product.data, product.nnz), factor
    cdef int j, k, p, q
    scratch = zero_reals(A.rows, &work)
    for j in range(first, T.columns):
        for q in range(T.start[j], T.start[j + 1]):
            k, factor = T.index[q], T.value[q]
            for p in range(A.start[k], A.start[k + 1]):
                work[A.index[p]] += factor * A.value[p]
        for p in range(product.start[j], product.start[j + 1]):
            values[p], work[product.index[p]] = work[product.index[p]], 0


cdef inline double _tails(const double* a, const double* b, int head, int end) noexcept:
    cdef double total = 0
    cdef int j
    for j in range(head + 1, end):
        total += a[j] * b[j]
    return total


cdef inline double _det(const double* v, int head, int end) noexcept:
    cdef double length = sqrt(_tails(v, v, head, end))
    return (v[head] - length) * (fabs(v[head]) + length)


cdef inline double _into(double value, double low, double high) noexcept:
    return max(min(max(value, low), high) - value, -high)
