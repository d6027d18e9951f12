"""Quadratic rows as cones.

A row is turned into ½xᵀQx + aᵀx ≤ β, and Q into F₊ᵀF₊ - F₋ᵀF₋. It is convex in two cases:

    no F₋                                               ((β - aᵀx)/γ, γ, F₊x) is in a rotated cone
    F₋x is one sum that the bounds keep to one sign,    (|F₋x|, √(-2β), F₊x) is in a cone
    a = 0 and β ≤ 0

F is not unique, so a cone's multipliers s are handed out as Fᵀs, with one number for each column in each
row's Q. Such a pair of a row and a column is called a *slot*.
"""

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.checks.cones.squares import Squares
from sparsebp.model.cones import Products
from sparsebp.model.problem import Minimisation

# A cone whose head is below this share of its usual size is at the apex, where its row has no dual.
_APEX = 1e-7


class NotConvex(Exception):
    """`args` holds the index of a quadratic row that is no cone."""


class QuadraticCones:
    """The members are Bx + offset. Each cone has two heads, and then a member for each slot with a positive
    square.
    """

    def __init__(self, lp: Minimisation, products: Products) -> None:
        size = lp.c.size
        keys, first = np.unique(products.rows * size + products.first, return_inverse=True)
        second = np.searchsorted(keys, products.rows * size + products.second)
        self.rows, self._cone = np.unique(keys // size, return_inverse=True)
        self.columns, rows, cone, count = keys % size, self.rows, self._cone, self.rows.size
        lower, upper = lp.row_lower[rows], lp.row_upper[rows]
        self._sign = sign = np.where(np.isfinite(upper), 1.0, -1.0)
        self._squares = Squares(sp.csr_array((sign[cone[first]] * products.values, (first, second))))
        F, signs = self._squares.F.tocoo(), self._squares.signs
        F = sp.csr_array((F.data, (F.row, self.columns[F.col])), (keys.size, size))
        a, beta = (
            sp.csr_array(lp.A.as_scipy())[rows].multiply(sign[:, None]).tocsr(),
            np.minimum(upper, -lower),
        )
        self._negative, self._positive = np.flatnonzero(signs < 0), np.flatnonzero(signs > 0)
        self._side, negatives = _sign_within(F[self._negative], lp), np.bincount(cone, signs < 0)
        is_cone = (negatives == 1) & (np.diff(a.indptr) == 0) & (beta <= 0)
        is_cone[cone[self._negative[self._side == 0]]] = False
        self.rotated = negatives == 0
        convex = (
            (self.rotated | is_cone)
            & (np.isinf(lower) | np.isinf(upper))
            & np.isfinite(np.bincount(cone, signs))
        )
        if not convex.all():
            raise NotConvex(rows[convex.argmin()])
        # γ² is about as large as the row's terms, so that the two heads are alike.
        squares = np.bincount(cone, F.power(2).sum(axis=1))
        self._gamma = gamma = np.sqrt(np.maximum(np.abs(beta), a.power(2).sum(axis=1) / squares))
        gamma[gamma == 0] = np.sqrt(squares[gamma == 0])
        self.starts = np.append(0, (2 + np.bincount(cone[self._positive], minlength=count)).cumsum())
        heads, self._tail = self.starts[:-1], np.arange(self._positive.size) + 2 * cone[self._positive] + 2
        self.offset = np.zeros(self.starts[-1])
        self.offset[heads] = np.where(self.rotated, beta / gamma, 0)
        self.offset[heads + 1] = np.where(self.rotated, gamma, np.sqrt(2 * np.abs(beta)))
        members, slots = (
            np.append(self._tail, heads[cone[self._negative]]),
            np.append(self._positive, self._negative),
        )
        weights = np.append(np.ones(self._tail.size), self._side)
        self._placing = sp.csr_array((weights, (members, slots)), (self.offset.size, keys.size))
        linear = sp.csr_array((-1 / gamma, (heads, np.arange(count))), (self.offset.size, count))
        self.B = self._placing @ F + linear @ a

    def handed_out(self, s: Vector, v: Vector, unit: float) -> tuple[Vector, Vector]:
        """The rows' duals, and Fᵀs. `v` holds the members' values, and `unit` the size of x."""
        heads = self.starts[:-1]
        off_apex = v[heads] > _APEX * unit * abs(self.B[heads]).sum(axis=1)
        per_unit = np.where(self.rotated, self._gamma, np.where(off_apex, v[heads], np.inf))
        return 0.0 - self._sign * s[heads] / per_unit, self._squares.F.T @ (self._placing.T @ s)

    def taken_back(self, y: Vector, g: Vector) -> Vector:
        """The inverse of `handed_out`. The multiplier of the constant member is the best that the others
        allow.
        """
        s, heads = self._placing @ self._squares.coordinates(g), self.starts[:-1]
        tails = np.bincount(self._cone[self._positive], s[self._tail] ** 2, heads.size)
        s[heads] = first = np.where(self.rotated, np.maximum(-self._sign * y * self._gamma, 0), s[heads])
        least = np.divide(tails, 2 * first, out=np.zeros(heads.size), where=first > 0)
        s[heads + 1] = np.where(self.rotated, least, -np.sqrt(np.maximum(first**2 - tails, 0)))
        return s


def _sign_within(sums: sp.csr_array, lp: Minimisation) -> Vector:
    """1 for each sum that the columns' bounds keep nonnegative, -1 for nonpositive, and otherwise 0."""
    sums.eliminate_zeros()
    owner, j = np.repeat(np.arange(sums.shape[0]), np.diff(sums.indptr)), sums.indices
    least, most = (
        np.bincount(owner, sums.data * np.where(sums.data > 0, *sides), sums.shape[0])
        for sides in ((lp.lower[j], lp.upper[j]), (lp.upper[j], lp.lower[j]))
    )
    return np.where(least >= 0, 1.0, np.where(most <= 0, -1.0, 0.0))
