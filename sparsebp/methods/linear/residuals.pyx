# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Residuals of a point of the standard form, each in one pass, and the scales that they are judged by."""

from libc.math cimport INFINITY, fabs, sqrt

from sparsebp.base.sparse cimport Sparse
from sparsebp.base.pointers cimport integers, new_reals, reals, start_numpy, zero_reals
from sparsebp.checks import tolerances

start_numpy()

cdef double TINY_UNIT = 1e-4, SHARE_IN_TINY_UNITS = 1e-4

# A bound beyond this many times 1 + |x_j| is as good as none.
cdef double DISTANT = tolerances.DISTANT
# The share of its terms that a solve with the Gram matrix leaves in a reduced cost.
cdef double ROUNDING = 1e-13
# An LP's multipliers can drift along an unbounded face and would then excuse anything, so their terms count up to this.
cdef double MOST_TERMS = 1e3
# The weight of Σ|a_ij u_i| in a reduced cost's scale. It is small, so that large multipliers excuse little.
cdef double TERM_WEIGHT = 1e-3


def objective_size(double objective, double unit):
    """The divisor of a relative gap: |objective| plus 1, in the user's units or the scaled ones if that is less.

    Where the user's units are tiny, they do not say how much may cancel in the objective, and a share of 1 is used.
    """
    return (min(1.0, 1 / unit) if unit > TINY_UNIT else SHARE_IN_TINY_UNITS) + fabs(objective)


def accuracy_floor(double tol, double size, double multiplier_norm):
    """A norm of b - Ax that costs less than `tol`, both in feasibility and in a gap relative to `size`."""
    return tol * min(1.0, size / (1 + multiplier_norm))


def row_residual(Sparse A, b_, x_):
    """r = b - Ax, its 2-norm, and max |r_i| / (1 + Σ|a_ij x_j|)."""
    cdef const double* b = reals(b_, A.rows)
    cdef const double* x = reals(x_, A.columns)
    cdef const int* column = integers(A.entry_columns(), A.nnz)
    cdef double *r, *sums
    # Each row's sum lies beside the size of its terms.
    result, scratch = new_reals(A.rows, &r), zero_reals(2 * A.rows, &sums)
    cdef double term, squares = 0, worst = 0
    cdef Py_ssize_t i, p
    for p in range(A.nnz):
        i, term = A.index[p], A.value[p] * x[column[p]]
        sums[2 * i] += term
        sums[2 * i + 1] += fabs(term)
    for i in range(A.rows):
        r[i] = b[i] - sums[2 * i]
        squares += r[i] * r[i]
        worst = larger_ratio(worst, fabs(r[i]), 1 + sums[2 * i + 1])
    return result, sqrt(squares), worst


def reduced_costs(Sparse A, c_, u_):
    """z = c - Aᵀu, and the scale |c_j| + TERM_WEIGHT Σ|a_ij u_i| of each entry."""
    cdef const double* c = reals(c_, A.columns)
    cdef const double* u = reals(u_, A.rows)
    cdef double *z, *scale
    costs, scales = new_reals(A.columns, &z), new_reals(A.columns, &scale)
    cdef double term, total, size
    cdef Py_ssize_t j, p
    for j in range(A.columns):
        total = size = 0
        for p in range(A.start[j], A.start[j + 1]):
            term = A.value[p] * u[A.index[p]]
            total += term
            size += fabs(term)
        z[j], scale[j] = c[j] - total, fabs(c[j]) + TERM_WEIGHT * size
    return costs, scales


def slackness(x_, lower_, upper_, z_, scale_):
    """Σ|z_j| times the distance to the bound that its sign points at, and the worst z_j that has none.

    A bound far beyond the size of x_j is as good as none; such a z_j is weighed by |x_j|.
    """
    cdef const double* x = reals(x_, len(x_))
    cdef const double* lower = reals(lower_, len(x_))
    cdef const double* upper = reals(upper_, len(x_))
    cdef const double* z = reals(z_, len(x_))
    cdef const double* scale = reals(scale_, len(x_))
    cdef double distance, magnitude, total = 0, worst = 0
    cdef double distances[2]
    cdef Py_ssize_t j
    for j in range(len(x_)):
        # An index in place of a branch, which the signs would defeat.
        distances[0], distances[1] = upper[j] - x[j], x[j] - lower[j]
        distance, magnitude = fabs(distances[z[j] > 0]), fabs(z[j])
        if distance > DISTANT * (1 + fabs(x[j])):
            distance, worst = fabs(x[j]), max(worst, magnitude / (1 + scale[j]))
        total += magnitude * distance
    return total, worst


def unexplained_cost(model, x_, u_, double least_weight, double free_weight):
    """The largest reduced cost whose sign points at no nearby bound, less its rounding error, over 1 + |c_j|.

    Each is weighed by its column's distance from the nearer bound, kept between `least_weight` and 1.
    A free column has `free_weight`.
    """
    cdef Sparse A = model.A, H = model.H
    cdef const double *x = reals(x_, A.columns), *u = reals(u_, A.rows), *c = reals(model.c, A.columns)
    cdef const double *lower = reals(model.lower, A.columns), *upper = reals(model.upper, A.columns)
    cdef const double* diagonal = NULL if model.diagonal is None else reals(model.diagonal, A.columns)
    cdef double term, z, terms, weight, worst = 0
    cdef Py_ssize_t j, p
    for j in range(A.columns):
        z, terms = c[j], 0
        for p in range(A.start[j], A.start[j + 1]):
            term = A.value[p] * u[A.index[p]]
            z, terms = z - term, terms + fabs(term)
        if diagonal == NULL:
            terms = min(terms, MOST_TERMS * (1 + fabs(c[j])))
        else:
            z, terms = z + diagonal[j] * x[j], terms + fabs(diagonal[j] * x[j])
        if H is not None:
            for p in range(H.start[j], H.start[j + 1]):
                term = H.value[p] * x[H.index[p]]
                z, terms = z + term, terms + fabs(term)
        if (x[j] - lower[j] if z > 0 else upper[j] - x[j]) > DISTANT * (1 + fabs(x[j])):
            weight = min(max(min(x[j] - lower[j], upper[j] - x[j]), least_weight), 1.0)
            if upper[j] - x[j] == x[j] - lower[j] == INFINITY:
                weight = free_weight
            worst = max(worst, weight * (fabs(z) - ROUNDING * terms) / (1 + fabs(c[j])))
    return worst
