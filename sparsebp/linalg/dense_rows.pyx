# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The part of A G Aᵀ between rows that are mostly full, as one product of the BLAS.

The dense copy of those rows has at most a few times as many entries as they have nonzeros.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, sqrt

from sparsebp.base.pointers cimport filled_integers, new_integers, new_reals, reals, start_numpy

start_numpy()

# Only columns of at least this length count, and a dense row has an entry in this share of them.
cdef int LONG = 12
cdef double FULL = 0.15
# Beside the cost 1 of a product in a loop: that of one in the BLAS, and of an entry of the dense copy.
cdef double BLAS_PRODUCT = 0.035, COPY = 3
# With fewer products in all, the calls cost more than they save.
cdef double MANY_PRODUCTS = 2e5


cdef DenseRows dense_rows(Sparse A, Sparse At, const int* kept_place, double products):
    """None unless they would save half of the work."""
    if products < MANY_PRODUCTS:
        return None
    cdef DenseRows out = DenseRows.__new__(DenseRows)
    cdef int i, j, p, entries, size = 0
    cdef double saved = 0
    out.A, out.held = A, [filled_integers(A.rows, -1, &out.place), new_integers(A.rows, &out.rows)]
    out.held += [filled_integers(A.columns, -1, &out.column_place), new_integers(A.columns + 1, &out.other_start)]
    for j in range(A.columns):
        if kept_place[j] < 0 and A.start[j + 1] - A.start[j] >= LONG:
            out.column_place[j], out.width = out.width, out.width + 1
    for i in range(A.rows):
        entries = 0
        for p in range(At.start[i], At.start[i + 1]):
            entries += out.column_place[At.index[p]] >= 0
        if entries > FULL * out.width:
            out.place[i], out.rows[out.count], out.count = out.count, i, out.count + 1
    out.held.append(new_integers(A.nnz, &out.other))
    for j in range(A.columns):
        out.other_start[j] = size
        for p in range(A.start[j], A.start[j + 1] if kept_place[j] < 0 else 0):
            if out.column_place[j] < 0 or out.place[A.index[p]] < 0:
                out.other[size], size = p, size + 1
        if out.column_place[j] >= 0:
            saved += <double> (A.start[j + 1] - A.start[j] - size + out.other_start[j]) ** 2 / 2
    out.other_start[A.columns] = size
    if saved - (BLAS_PRODUCT * out.count + COPY) * out.count * out.width < products / 2:
        return None
    out.block, out.products = np.zeros((out.width, out.count)), np.zeros((out.count, out.count))
    out.product = reals(out.products.reshape(-1), <Py_ssize_t> out.count * out.count)
    return out


@cython.final
cdef class DenseRows:
    cdef multiply(self, const double* g):
        """With B = A √|G| the product is B Bᵀ, of which the BLAS forms one triangle, unless G has both signs."""
        cdef Sparse A = self.A
        cdef Py_ssize_t j, p, k
        cdef double *block = reals(self.block.reshape(-1), <Py_ssize_t> self.width * self.count), *sign, root
        signs = new_reals(self.width, &sign)
        for j in range(A.columns):
            if (k := self.column_place[j]) >= 0:
                root, sign[k] = sqrt(fabs(g[j])), -1 if g[j] < 0 else 1
                for p in range(A.start[j], A.start[j + 1]):
                    if self.place[A.index[p]] >= 0:
                        block[k * self.count + self.place[A.index[p]]] = root * A.value[p]
        np.matmul(self.block.T, self.block if signs.min() > 0 else signs[:, None] * self.block, out=self.products)

    cdef void add_row(self, int i, Sparse At, const int* origin, const double* g, double* work) noexcept:
        """Add to `work` the entries of the dense row i, from the diagonal on."""
        cdef Sparse A = self.A
        cdef Py_ssize_t j, k, p, q
        cdef const double* products = self.product + <Py_ssize_t> self.place[i] * self.count
        for k in range(self.place[i], self.count):
            # Outside the pattern, which is all that is cleared afterwards, a NaN must not land.
            work[self.rows[k]] += products[k] if products[k] == products[k] else 0
        for q in range(At.start[i], At.start[i + 1]):
            j = At.index[q]
            for k in range(self.other_start[j], self.other_start[j + 1]):
                p = self.other[k]
                if p >= origin[q]:
                    work[A.index[p]] += g[j] * A.value[origin[q]] * A.value[p]
