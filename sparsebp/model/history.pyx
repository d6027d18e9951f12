# cython: language_level=3
"""A quick constructor for `Iteration`. That of a frozen dataclass costs a tenth of a small model's iteration."""

from cpython.object cimport PyObject_GenericSetAttr as set_field

from sparsebp.model.result import Iteration

cdef object allocate = object.__new__


def iteration(
    number, double objective, double primal, double dual, double gap, double step, double seconds, double tau,
    residual,
):
    row = allocate(Iteration)
    set_field(row, "number", number)
    set_field(row, "objective", objective)
    set_field(row, "primal_residual", primal)
    set_field(row, "dual_residual", dual)
    set_field(row, "gap", gap)
    set_field(row, "step", step)
    set_field(row, "seconds", seconds)
    set_field(row, "tau", tau)
    set_field(row, "residual_norm", residual)
    set_field(row, "x", None)
    set_field(row, "u", None)
    return row
