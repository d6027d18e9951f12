# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The loops of ranging: how far one cost, or one nonbasic variable, can change before the basis must.

An entry of the tableau below the least pivot is mostly the rounding error of a 0, but beside a big M it can be
real. It limits a range only if a step of iterative refinement confirms it.
"""

from libc.math cimport INFINITY, fabs

from sparsebp.base.compensated cimport Sum, add_product, minus
from sparsebp.base.pointers cimport filled_reals, start_numpy
from sparsebp.base.sparse cimport Sparse
from sparsebp.vertex.ratios cimport dual_slack, primal_slack
from sparsebp.vertex.tableau cimport BASIC, Tableau

start_numpy()

# Refinement changes a real entry by less than this share, and removes most of a rounding error.
cdef double _CONFIRMED = 1e-3


def cost_changes(Tableau t):
    """For each column, the largest decrease and the largest increase of its cost.

    Adding δ to a basic cost takes δ times its row of the tableau from z. A nonbasic cost changes only its own z.
    """
    cdef int j, k, other, position, n = t.size - t.m
    cdef double *down
    cdef double *up
    cdef double entry, fall, rise
    cdef bint refined
    result = filled_reals(n, INFINITY, &down), filled_reals(n, INFINITY, &up)
    for j in range(n):
        if t.state[j] != BASIC:
            down[j], up[j] = dual_slack(t, j, 1), dual_slack(t, j, -1)
    for position in range(t.m):
        j = t.basis[position]
        if j < n:
            t.load_row(position)
            for k in range(t.row.count):
                other = t.row.index[k]
                entry = t.row.value[other]
                if fabs(entry) > t.least_pivot:
                    down[j] = min(down[j], dual_slack(t, other, -entry) / fabs(entry))
                    up[j] = min(up[j], dual_slack(t, other, entry) / fabs(entry))
            refined = False
            for k in range(t.row.count):
                other = t.row.index[k]
                entry = t.row.value[other]
                if t.drop < fabs(entry) <= t.least_pivot and fabs(t.z[other]) > t.least_pivot:
                    fall, rise = dual_slack(t, other, -entry) / fabs(entry), dual_slack(t, other, entry) / fabs(entry)
                    if fall < down[j] or rise < up[j]:
                        refined = refined or _refine_row(t, position)
                        if fabs(_refined_entry(t, other) - entry) <= _CONFIRMED * fabs(entry):
                            down[j], up[j] = min(down[j], fall), min(up[j], rise)
            t.tick()
    return result


def activity_changes(Tableau t):
    """For each nonbasic row, the largest decrease and increase of its activity that the basic variables allow."""
    cdef int i, k, position, n = t.size - t.m
    cdef double *down
    cdef double *up
    cdef double entry, fall, rise
    cdef bint refined
    result = filled_reals(t.m, INFINITY, &down), filled_reals(t.m, INFINITY, &up)
    for i in range(t.m):
        if t.state[n + i] != BASIC:
            t.load_column(n + i)
            for k in range(t.column.count):
                position = t.column.index[k]
                entry = t.column.value[position]
                if fabs(entry) > t.least_pivot:
                    down[i] = min(down[i], primal_slack(t, position, -entry) / fabs(entry))
                    up[i] = min(up[i], primal_slack(t, position, entry) / fabs(entry))
            refined = False
            for k in range(t.column.count):
                position = t.column.index[k]
                entry = t.column.value[position]
                fall, rise = primal_slack(t, position, -entry), primal_slack(t, position, entry)
                if t.drop < fabs(entry) <= t.least_pivot and min(fall, rise) > 0:
                    fall, rise = fall / fabs(entry), rise / fabs(entry)
                    if fall < down[i] or rise < up[i]:
                        refined = refined or _refine_column(t, i)
                        if fabs(t.work.value[position]) <= _CONFIRMED * fabs(entry):
                            down[i], up[i] = min(down[i], fall), min(up[i], rise)
            t.tick()
    return result


cdef bint _refine_row(Tableau t, int position) noexcept:
    """`work` gets the correction of the loaded row ρ of B⁻¹, which is B⁻ᵀ(e - Bᵀρ)."""
    cdef Sparse A = t.matrix
    cdef Sum total
    cdef int k, p
    t.work.clear()
    for k in range(t.m):
        total = Sum(k == position, 0, 0)
        for p in range(A.start[t.basis[k]], A.start[t.basis[k] + 1]):
            add_product(&total, -A.value[p], t.inverse_row.value[A.index[p]])
        if minus(&total, 0) != 0:
            t.work.add(k, minus(&total, 0))
    t.lu.solve_transposed(t.work, 0)
    return True


cdef double _refined_entry(Tableau t, int j) noexcept:
    cdef Sparse A = t.matrix
    cdef Sum total = Sum(0, 0, 0)
    cdef int p
    for p in range(A.start[j], A.start[j + 1]):
        add_product(&total, A.value[p], t.inverse_row.value[A.index[p]])
        add_product(&total, A.value[p], t.work.value[A.index[p]])
    return minus(&total, 0)


cdef bint _refine_column(Tableau t, int row) noexcept:
    """`work` gets the correction of the loaded column d of that row's slack, which is B⁻¹(-e - Bd)."""
    cdef Sparse At = t.by_rows
    cdef Sum total
    cdef int i, k, p
    # The row of the tableau is not in use, and lends its room for d by variable.
    t.row.clear()
    for k in range(t.column.count):
        t.row.add(t.basis[t.column.index[k]], t.column.value[t.column.index[k]])
    t.work.clear()
    for i in range(t.m):
        total = Sum(-(i == row), 0, 0)
        for p in range(At.start[i], At.start[i + 1]):
            add_product(&total, -At.value[p], t.row.value[At.index[p]])
        if minus(&total, 0) != 0:
            t.work.add(i, minus(&total, 0))
    t.lu.solve(t.work, 0)
    return True
