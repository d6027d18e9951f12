"""The primal simplex method for  min cᵀx, [A, -I] x = 0, lower ≤ x ≤ upper,  in rational arithmetic.

Each number of the model stands for the shortest decimal that gives its double. While bounds are violated, the
cost is the sum of the violations, whose optimal duals are a Farkas ray. Every pivot factors anew, since few
are needed from a basis that is optimal in floating point. After a run of steps of length 0 the variables are
chosen by least index, which cannot cycle (Bland, 1977).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from sparsebp.base.arrays import Indices, Vector
from sparsebp.model.basis import BASIC, LOWER, UPPER
from sparsebp.model.basis import ZERO as FREE
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.vertex.exact.factor import ZERO, ExactFactor, Scaled
from sparsebp.vertex.exact.kernels import subtract_product

# This many steps of length 0 in a row bring in Bland's rule.
_STALLING = 20


class Verdict(NamedTuple):
    """`ray` is a direction if the LP is unbounded, and multipliers of the rows if it is infeasible."""

    status: Status
    ray: Scaled | None = None


def decimals(values: Vector) -> np.ndarray:
    """The rationals that the doubles stand for, with 0 for an infinity."""
    distinct, places = np.unique(np.nan_to_num(values, posinf=0.0, neginf=0.0), return_inverse=True)
    return np.array([mpq(repr(value)) for value in distinct.tolist()], object)[places]


class ExactSimplex:
    """`load` gives it a basis, whose values are then `x`, and whose reduced costs are `z`."""

    def __init__(self, lp: Minimisation, heed_limits: Callable[[], None]) -> None:
        rows, self._heed_limits, self.pivots, self._repairs = lp.A.rows, heed_limits, 0, 0
        matrix = lp.A.with_singletons(np.arange(rows, dtype=np.int32), np.full(rows, -1.0))
        distinct, codes = np.unique(matrix.data, return_inverse=True)
        self._table, self._matrix = decimals(distinct).tolist(), matrix.with_values(codes.astype(float))
        self._by_rows = self._matrix.transpose()[0]
        lower, upper = np.concatenate((lp.lower, lp.row_lower)), np.concatenate((lp.upper, lp.row_upper))
        self.has_lower, self.has_upper, self._movable = lower > -np.inf, upper < np.inf, lower < upper
        self.lower, self.upper = decimals(lower), decimals(upper)
        self.cost = decimals(np.concatenate((lp.c, np.zeros(rows))))

    def load(self, states: Indices) -> None:
        """Dependent columns give way to slacks. A nonbasic variable goes to a bound that it has."""
        self.states = states = states.copy()
        while True:
            self._basis = np.flatnonzero(states == BASIC)
            B = self._matrix.selected(states == BASIC)
            self._factor = factor = ExactFactor(B, self._table, self._repairs, self._heed_limits)
            if not factor.dependent.size:
                break
            states[self._basis[factor.dependent]] = LOWER
            states[states.size - B.rows + factor.uncovered] = BASIC
            self._repairs += 1
        at_upper = self.has_upper & ((states == UPPER) | ~self.has_lower)
        states[:] = np.select([states == BASIC, at_upper, self.has_lower], [BASIC, UPPER, LOWER], FREE)
        self.x = self._completed(
            np.where(states == LOWER, self.lower, np.where(states == UPPER, self.upper, ZERO))
        )
        self._z: Scaled | None = None

    @property
    def z(self) -> Scaled:
        self._z = self._z or self._reduced(self.cost)
        return self._z

    def _completed(self, nonbasic: np.ndarray) -> Scaled:
        """The solution of [A, -I] x = 0 with these nonbasic values."""
        b = [ZERO] * self._basis.size
        subtract_product(self._matrix, self._table, nonbasic.tolist(), b)
        basic, scale = self._factor.solve(b)
        x = nonbasic * scale if scale != 1 else nonbasic.copy()
        x[self._basis] = basic
        return Scaled(x.tolist(), scale)

    def _reduced(self, cost: np.ndarray) -> Scaled:
        y, scale = self._factor.solve(cost[self._basis].tolist(), transposed=True)
        z = (cost * scale if scale != 1 else cost).tolist()
        subtract_product(self._by_rows, self._table, y, z)
        return Scaled(z, scale)

    def violations(self) -> np.ndarray:
        """For each variable: 1 above its upper bound, -1 below its lower one, and else 0."""
        basis, signs = self._basis, np.zeros(self.states.size, int)
        x = np.array(self.x.values, object)[basis]
        for sign, has, bound in ((-1, self.has_lower, self.lower), (1, self.has_upper, self.upper)):
            tested = basis[has[basis]]
            beyond = (np.less if sign < 0 else np.greater)(x[has[basis]], bound[tested] * self.x.scale)
            signs[tested[beyond]] = sign
        return signs

    def attractive(self, z: Scaled) -> np.ndarray:
        """The nonbasic variables whose reduced costs have the wrong sign."""
        tested = np.flatnonzero(self._movable & (self.states != BASIC))
        values, states = np.array(z.values, object)[tested], self.states[tested]
        return tested[((states != LOWER) & (values > 0)) | ((states != UPPER) & (values < 0))]

    def is_optimal(self) -> bool:
        """Whether the point and the duals satisfy every condition, the equations included."""
        if self.violations().any() or self.attractive(self.z).size:
            return False
        residual = [ZERO] * self._basis.size
        subtract_product(self._matrix, self._table, self.x.values, residual)
        return not any(residual) and not any(self.z.values[j] for j in self._basis.tolist())

    def run(self, culprit: int | None = None) -> Verdict:
        """Pivot to the end. While the `culprit` violates a bound, that violation alone is the cost."""
        idle = 0
        while True:
            self._heed_limits()
            violations = aims = self.violations()
            if culprit is not None and violations[culprit]:
                aims = violations * (np.arange(violations.size) == culprit)
            else:
                culprit = None
            z = self._reduced(aims.astype(object) + ZERO) if aims.any() else self.z
            candidates = self.attractive(z).tolist()
            if not candidates and aims.any():
                slacks = slice(aims.size - self._basis.size, None)
                y = np.array(z.values[slacks], object) - aims[slacks].astype(object) * z.scale
                return Verdict(Status.INFEASIBLE, Scaled(y.tolist(), z.scale))
            if not candidates:
                return Verdict(Status.OPTIMAL if self.is_optimal() else Status.NUMERICAL_ERROR)
            entering = candidates[0] if idle > _STALLING else max(candidates, key=lambda j: abs(z.values[j]))
            unit = np.full(aims.size, ZERO, object)
            unit[entering] = mpq(1 if z.values[entering] < 0 else -1)
            edge = self._completed(unit)
            length, leaving, side = self._ratio_test(edge, violations, by_index=idle > _STALLING)
            if leaving < 0:
                return Verdict(Status.UNBOUNDED, edge)
            self.states[entering], self.states[leaving] = BASIC, side
            self.pivots, idle = self.pivots + 1, 0 if length else idle + 1
            self.load(self.states)

    def _ratio_test(self, edge: Scaled, violations: np.ndarray, by_index: bool) -> tuple[Any, int, int]:
        """The first bound that a variable reaches: the step, up to a factor, the variable, and its side."""
        best, leaving, side = (math.inf, ZERO), -1, LOWER
        for j, rate in enumerate(edge.values):
            if not rate or rate * int(violations[j]) > 0:
                continue
            # A variable beyond a bound stops where it comes back to that bound.
            upward = violations[j] > 0 or (not violations[j] and rate > 0)
            if (self.has_upper if upward else self.has_lower)[j]:
                bound = (self.upper if upward else self.lower)[j]
                key = (bound * self.x.scale - self.x.values[j]) / rate, ZERO if by_index else -abs(rate)
                if key < best:
                    best, leaving, side = key, j, UPPER if upward else LOWER
        return best[0], leaving, side
