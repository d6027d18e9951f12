"""A convex model with cones or quadratic rows, as an LP or QP with the further constraint Bx + offset ∈ K."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.base.sparse import Sparse
from sparsebp.checks.cones.quadratic_rows import QuadraticCones
from sparsebp.model.cones import Products, cone_table, products_of
from sparsebp.model.problem import Problem, linear_part

_HALF_ROOT = 0.5**0.5


def rows_of(A: Sparse) -> sp.csr_array:
    by_rows = A.transpose()[0]
    return sp.csr_array((by_rows.data, by_rows.indices, by_rows.indptr), (A.rows, A.columns))


def stacked(first: sp.csr_array, second: sp.csr_array) -> Sparse:
    """The transpose of one above the other. SciPy's own routine costs more than a small solve's iteration."""
    indptr = np.append(first.indptr, first.nnz + second.indptr[1:]).astype(np.int32)
    indices = np.append(first.indices, second.indices).astype(np.int32)
    return Sparse(first.shape[1], indptr, indices, np.append(first.data, second.data))


class ConeProgram:
    """K lists the user's cones, and then those of the quadratic rows, which `lp` leaves free. Raises
    NotConvex.
    """

    def __init__(self, problem: Problem) -> None:
        self.given = lp = linear_part(problem)
        rows, columns = shape = lp.A.rows, lp.A.columns
        table, self.products = cone_table(problem.cones, shape), products_of(problem.quadratic_rows, shape)
        self.lines, self.starts, self.rotated, self.offset = (
            table.lines,
            table.starts,
            table.rotated,
            table.offset,
        )
        if self.products.rows.size and np.isin(self.products.rows, table.lines).any():
            raise InputError("a row that is a member of a cone must be linear")
        self.A = rows_of(lp.A)
        ends = np.append(self.A.indptr, self.A.nnz + np.arange(1, columns + 1))
        entries = (
            np.append(self.A.data, np.ones(columns)),
            np.append(self.A.indices, np.arange(columns)),
            ends,
        )
        # The rows of A, then those of the identity.
        self.every_line = sp.csr_array(entries, (rows + columns, columns))
        self.B, self.lp, self.quadratic = self.every_line[table.lines], lp, None
        bounded = (np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper))[self.products.rows]
        if bounded.any():
            self.quadratic = more = QuadraticCones(lp, Products(*(part[bounded] for part in self.products)))
            self.B, self.offset = (
                sp.vstack([self.B, more.B], format="csr"),
                np.append(self.offset, more.offset),
            )
            self.starts = np.append(self.starts, self.starts[-1] + more.starts[1:])
            self.rotated = np.append(self.rotated, more.rotated)
            self.lp = replace(lp, row_lower=lp.row_lower.copy(), row_upper=lp.row_upper.copy())
            self.lp.row_lower[more.rows], self.lp.row_upper[more.rows] = -np.inf, np.inf
        self.heads = self.starts[:-1]
        self.cone_of = np.repeat(np.arange(self.heads.size), np.diff(self.starts))

    @property
    def multipliers(self) -> int:
        """The length of a result's `cone_duals`."""
        return self.lines.size + (0 if self.quadratic is None else self.quadratic.columns.size)

    def terms(self, x: Vector) -> Vector:
        """|B| |x|."""
        B = self.B
        return np.bincount(
            np.repeat(np.arange(B.shape[0]), np.diff(B.indptr)), np.abs(B.data * x[B.indices]), B.shape[0]
        ).astype(float)

    def turned(self, v: Vector) -> Vector:
        """With each rotated cone's two heads turned by 45°, which makes it plain, and the reverse."""
        first, v = self.heads[self.rotated], v.copy()
        v[first], v[first + 1] = (
            (v[first] + v[first + 1]) * _HALF_ROOT,
            (v[first] - v[first + 1]) * _HALF_ROOT,
        )
        return v

    def sums(self, values: Vector) -> Vector:
        return np.bincount(self.cone_of, values, self.heads.size).astype(float, copy=False)

    def tail_lengths(self, v: Vector) -> Vector:
        """‖(v₁, …)‖ for each cone, or ‖(v₂, …)‖ for a rotated one."""
        squares = v * v
        squares[self.heads], squares[self.heads[self.rotated] + 1] = 0, 0
        return np.sqrt(self.sums(squares))

    def inside(self, s: Vector) -> Vector:
        """s with its heads raised until it is in the self-dual K. Of two heads, the smaller rises."""
        s, lengths, plain = s.copy(), self.tail_lengths(s), self.heads[~self.rotated]
        s[plain], first = np.maximum(s[plain], lengths[~self.rotated]), self.heads[self.rotated]
        larger, lengths = first + (s[first + 1] > s[first]), lengths[self.rotated]
        s[larger], smaller = np.maximum(s[larger], lengths * _HALF_ROOT), 2 * first + 1 - larger
        s[smaller] = np.maximum(s[smaller], lengths**2 / (2 * np.where(s[larger] > 0, s[larger], 1)))
        return s

    def on_lines(self, s: Vector) -> Vector:
        """The multipliers of the user's cones, summed on the rows and then the columns that are their
        members.
        """
        return np.bincount(self.lines, s[: self.lines.size], self.every_line.shape[0]).astype(
            float, copy=False
        )

    def handed_out(self, x: Vector, y: Vector, s: Vector) -> tuple[Vector, Vector]:
        """From the multipliers of `lp` and of K, the duals of the rows as written, and the `cone_duals`."""
        y, own = y + self.on_lines(s)[: y.size], self.lines.size
        if self.quadratic is None:
            return y, s
        values, unit = (self.B @ x + self.offset)[own:], np.abs(x).max(initial=0.0)
        y[self.quadratic.rows], g = self.quadratic.handed_out(s[own:], values, unit)
        return y, np.append(s[:own], g)

    def taken_back(self, y: Vector, cone_duals: Vector) -> tuple[Vector, Vector]:
        """The inverse of `handed_out`. Whatever it is given, the second vector is in K."""
        s = cone_duals[: self.lines.size]
        y = y - self.on_lines(s)[: y.size]
        if self.quadratic is not None:
            s = np.append(s, self.quadratic.taken_back(y[self.quadratic.rows], cone_duals[self.lines.size :]))
            y[self.quadratic.rows] = 0
        return y, self.inside(s)
