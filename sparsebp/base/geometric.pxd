# Geometric scaling: each pass divides every row, then every column, by the geometric mean of its extreme entries.
# The thresholds are functions, since a .pxd holds no real constants. They were chosen by trial.

from libc.math cimport INFINITY, fabs, sqrt

from sparsebp.base.sparse cimport Sparse

# The least and the largest magnitude in a row or column. With no entry they are infinity and 0.
cdef struct Extremes:
    double least, most


cdef inline bint converged(double factor, double before) noexcept:
    """A smaller change of a factor would mostly be undone by the rounding to powers of two."""
    return (factor < 1.3 * before) & (before < 1.3 * factor)


cdef inline bint _negligible(double size, double most) noexcept:
    """Such an entry is mostly the rounding error of a 0. It stays in the model, but sets no scale."""
    return size < 1e-10 * most


cdef inline void scale_geometrically(Sparse A, double* R, double* C, Extremes* rows, int most_passes) noexcept:
    """Improve the factors of diag(R) A diag(C), which start as 1. `rows` is scratch space."""
    cdef int i, j
    cdef double factor
    cdef bint settled
    for i in range(A.rows):
        rows[i] = Extremes(INFINITY, 0)
    for j in range(A.columns):
        _add_to_rows(A, j, 1, rows)
    for _ in range(most_passes):
        _skip_negligible(A, C, rows)
        for i in range(A.rows):
            R[i], rows[i] = _factor(rows[i], R[i]), Extremes(INFINITY, 0)
        settled = True
        for j in range(A.columns):
            factor = _factor(_of_column(A, j, R), C[j])
            settled &= converged(factor, C[j])
            C[j] = factor
            # The next pass's work is done while the column is in the cache.
            _add_to_rows(A, j, factor, rows)
        if settled:
            return


cdef inline double _factor(Extremes line, double otherwise) noexcept:
    return 1 / (sqrt(line.least) * sqrt(line.most)) if line.most > 0 else otherwise


cdef inline void _include(Extremes* line, double size) noexcept:
    line.least, line.most = min(line.least, size), max(line.most, size)


cdef inline void _add_to_rows(Sparse A, int j, double factor, Extremes* rows) noexcept:
    cdef int p
    for p in range(A.start[j], A.start[j + 1]):
        _include(&rows[A.index[p]], fabs(A.value[p]) * factor)


cdef inline Extremes _of_column(Sparse A, int j, const double* R) noexcept:
    cdef Extremes column = Extremes(INFINITY, 0)
    cdef int p
    cdef double size
    for p in range(A.start[j], A.start[j + 1]):
        _include(&column, fabs(A.value[p]) * R[A.index[p]])
    if _negligible(column.least, column.most):
        column.least = column.most
        for p in range(A.start[j], A.start[j + 1]):
            size = fabs(A.value[p]) * R[A.index[p]]
            if not _negligible(size, column.most):
                column.least = min(column.least, size)
    return column


cdef inline void _skip_negligible(Sparse A, const double* C, Extremes* rows) noexcept:
    """Make `least` each row's least entry that is not negligible."""
    cdef int i, j, p
    cdef double size
    cdef bint found = False
    for i in range(A.rows):
        if _negligible(rows[i].least, rows[i].most):
            rows[i].least, found = rows[i].most, True
    for j in range(A.columns if found else 0):
        for p in range(A.start[j], A.start[j + 1]):
            i, size = A.index[p], fabs(A.value[p]) * C[j]
            if not _negligible(size, rows[i].most):
                rows[i].least = min(rows[i].least, size)
