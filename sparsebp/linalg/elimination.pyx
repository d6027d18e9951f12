# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Loops that pass vectors into and out of the reduced system of `gram.py`.

The columns K are kept as unknowns after du, and the others, E, are eliminated. None stands for a zero vector.
"""

cimport cython
from libc.string cimport memcpy, memset

from sparsebp.base.pointers cimport integers, new_marks, new_reals, reals, start_numpy
from sparsebp.base.team cimport Totals, in_ranges
from sparsebp.base.vectors cimport dot

start_numpy()


@cython.final
cdef class Elimination:
    def __init__(self, Sparse A, Sparse At, origin_, Sparse H, kept, int threads):
        cdef unsigned char *is_kept, *is_eliminated
        cdef const int* origin = integers(origin_, A.nnz)
        cdef int j
        self.A, self.H, self.size, self.kept = A, H, A.rows + len(kept), integers(kept, len(kept))
        self.threads = threads
        self.held = kept, new_reals(A.columns, &self.g), new_reals(A.columns, &self.work)
        self.eliminated_rows, self.kept_rows, self.hessian = Sliced(threads), Sliced(threads), Sliced(threads)
        self.eliminated_columns, self.kept_columns = Sliced(threads), Sliced(threads)
        if self.size == A.rows:
            self.eliminated_rows.arrange(At, origin, NULL, NULL)
            self.eliminated_columns.arrange(A, NULL, NULL, NULL)
            return
        scratch = new_marks(A.columns, &is_kept), new_marks(A.columns, &is_eliminated)
        for j in range(self.size - A.rows):
            is_kept[self.kept[j]] = True
        for j in range(A.columns):
            is_eliminated[j] = not is_kept[j]
        self.eliminated_rows.arrange(At, origin, NULL, is_eliminated)
        self.kept_rows.arrange(At, origin, NULL, is_kept)
        self.eliminated_columns.arrange(A, NULL, is_eliminated, NULL)
        self.kept_columns.arrange(A, NULL, is_kept, NULL)
        if H is not None:
            self.hessian.arrange(H, NULL, NULL, NULL)

    cpdef load_values(self):
        """Take the present values of A and H."""
        self.eliminated_rows.load(self.A.value)
        self.kept_rows.load(self.A.value)
        self.eliminated_columns.load(self.A.value)
        self.kept_columns.load(self.A.value)
        if self.H is not None:
            self.hessian.load(self.H.value)

    cpdef load_diagonal(self, d):
        """Take D, and return G = D⁻¹ on the eliminated columns."""
        cdef Py_ssize_t j
        self.d_held, self.d = d, reals(d, self.A.columns)
        for j in range(self.A.columns):
            self.g[j] = 1 / self.d[j]
        for j in range(self.size - self.A.rows):
            self.g[self.kept[j]] = 0
        return self.held[1]

    cpdef reduce(self, f_, rows):
        """The right-hand side [g - A_E G f_E, -f_K]."""
        cdef const double* f
        cdef double* out
        cdef Py_ssize_t j, m = self.A.rows
        result = new_reals(self.size, &out)
        _copy(rows, m, out, self.threads)
        if f_ is None:
            _copy(None, self.size - m, out + m, 1)
            return result
        f = reals(f_, self.A.columns)
        _multiply(self.g, f, self.work, self.A.columns, self.threads)
        self.eliminated_rows.add_to(out, -1, self.work)
        for j in range(m, self.size):
            out[j] = -f[self.kept[j - m]]
        return result

    cpdef expand(self, f_, solution):
        """dx, of which dx_E = G (f + Aᵀdu)_E."""
        cdef const double* du = reals(solution, self.size)
        cdef double* dx
        cdef Py_ssize_t j
        step = new_reals(self.A.columns, &dx)
        _copy(f_, self.A.columns, dx, self.threads)
        self.eliminated_columns.add_to(dx, 1, du)
        _multiply(self.g, dx, dx, self.A.columns, self.threads)
        for j in range(self.A.rows, self.size):
            dx[self.kept[j - self.A.rows]] = du[j]
        return step

    cpdef tuple residual(self, f_, rows, step, multipliers, double delta):
        """[g - A dx - δ du, ((D + H) dx - Aᵀdu - f)_K], and its squared length."""
        cdef Py_ssize_t j, k, m = self.A.rows
        cdef const double* f = NULL if f_ is None else reals(f_, self.A.columns)
        cdef const double *dx = reals(step, self.A.columns), *du = reals(multipliers, m)
        cdef double* left
        result = new_reals(self.size, &left)
        _copy(rows, m, left, self.threads)
        if delta:
            for k in range(m):
                left[k] -= delta * du[k]
        self.eliminated_rows.add_to(left, -1, dx)
        self.kept_rows.add_to(left, -1, dx)
        for k in range(self.size - m):
            j = self.kept[k]
            self.work[j] = self.d[j] * dx[j] - (0 if f == NULL else f[j])
        self.kept_columns.add_to(self.work, -1, du)
        self.hessian.add_to(self.work, 1, dx)
        for k in range(m, self.size):
            left[k] = self.work[self.kept[k - m]]
        return result, dot(result, result, self.threads)


cdef struct Operands:
    const double *a, *b
    double* out


cdef inline _copy(vector, Py_ssize_t size, double* out, int threads):
    cdef const double* source = NULL if vector is None else reals(vector, size)
    cdef Operands given = Operands(source, NULL, out)
    in_ranges(_copy_range, &given, size, threads)


cdef void _copy_range(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef Operands* given = <Operands*> data
    if given.a == NULL:
        memset(given.out + begin, 0, (end - begin) * sizeof(double))
    else:
        memcpy(given.out + begin, given.a + begin, (end - begin) * sizeof(double))


cdef inline void _multiply(const double* a, const double* b, double* out, Py_ssize_t size, int threads) noexcept:
    cdef Operands given = Operands(a, b, out)
    in_ranges(_multiply_range, &given, size, threads)


cdef void _multiply_range(void* data, Py_ssize_t begin, Py_ssize_t end, Totals* found) noexcept nogil:
    cdef Operands given = (<Operands*> data)[0]
    cdef Py_ssize_t k
    for k in range(begin, end):
        given.out[k] = given.a[k] * given.b[k]
