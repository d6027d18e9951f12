"""Exact solves with a basis matrix B.

Rows and columns with one entry are pivoted first, and take only substitution. What remains, the nucleus, is
solved by lifting. Its solution has one long denominator D, by which the whole vector is returned multiplied.
Every other denominator is then short, and the greatest common divisors of rational arithmetic stay cheap.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import lcm, mpq, mpz

from sparsebp.base.sparse import Sparse
from sparsebp.vertex.exact.kernels import singletons, substitute, subtract_product
from sparsebp.vertex.exact.lifting import IntegerSystem

ZERO = mpq(0)


class Scaled(NamedTuple):
    """The vector `values` / `scale`, where the scale is a positive integer."""

    values: list[Any]
    scale: Any


class ExactFactor:
    """B's values are positions in `table`. If it is singular, `dependent` columns leave `uncovered` rows."""

    def __init__(self, B: Sparse, table: list[Any], attempt: int, heed_limits: Callable[[], None]) -> None:
        self._matrices, self._table, self._heed_limits = (B, B.transpose()[0]), table, heed_limits
        row_left, column_left = np.ones((2, B.rows), np.uint8)
        self._first = singletons(self._matrices[1], B, row_left, column_left)
        columns, rows = singletons(B, self._matrices[1], column_left, row_left)
        self._last = rows[::-1].copy(), columns[::-1].copy()
        self._rows, self._columns = np.flatnonzero(row_left), np.flatnonzero(column_left)
        self.uncovered, self.dependent = self._rows, self._columns
        inside = (row_left[B.indices] & column_left[B.entry_columns()]).astype(bool)
        if inside.any():
            used, codes = np.unique(B.data[inside].astype(np.intp), return_inverse=True)
            integers, self._multiple = _integral([table[k] for k in used.tolist()])
            lengths = np.bincount(B.entry_columns()[inside], minlength=B.rows)[self._columns]
            starts = np.append(0, np.cumsum(lengths)).astype(np.int32)
            places = np.searchsorted(self._rows, B.indices[inside]).astype(np.int32)
            nucleus = Sparse(self._rows.size, starts, places, codes.astype(float))
            self._nucleus = IntegerSystem(nucleus, integers, attempt, heed_limits)
            lu = self._nucleus.lu
            self.uncovered = np.delete(self._rows, lu.rows[: lu.rank])
            self.dependent = np.delete(self._columns, lu.columns[: lu.rank])

    def solve(self, b: list[Any], transposed: bool = False) -> Scaled:
        """B⁻¹b or B⁻ᵀb."""
        B, table, x, scale = self._matrices[transposed], self._table, [ZERO] * len(b), mpz(1)
        first, last, rows, columns, b = self._first, self._last, self._rows, self._columns, list(b)
        if transposed:
            first, last = ((j[::-1].copy(), i[::-1].copy()) for i, j in (last, first))
            rows, columns = columns, rows
        substitute(B, table, *first, b, x, self._heed_limits)
        if any(inner := [b[i] for i in rows.tolist()]):
            integers, multiple = _integral([entry * self._multiple for entry in inner])
            numerators, scale = self._nucleus.solve(integers, transposed)
            scale *= multiple
            b, x, part = [entry * scale for entry in b], [entry * scale for entry in x], [ZERO] * len(b)
            for j, numerator in zip(columns.tolist(), numerators, strict=True):
                x[j] = part[j] = mpq(numerator)
            subtract_product(B, table, part, b)
        substitute(B, table, *last, b, x, self._heed_limits)
        return Scaled(x, scale)


def _integral(numbers: list[Any]) -> tuple[list[Any], Any]:
    """The numbers times their least common denominator, and that denominator."""
    multiple = lcm(*{number.denominator for number in numbers})
    return [(number * multiple).numerator for number in numbers], multiple
