"""The simplex clean-up: from any basis to an optimal one, or to a ray.

The dual method reaches feasibility, at the price of shifting costs. The primal method then reaches
optimality, at the price of shifting bounds. The shifts are removed after each, until both are done.
"""

from typing import NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.tolerances import ROUNDING
from sparsebp.model.result import Status
from sparsebp.vertex.dual import DualSimplex
from sparsebp.vertex.endings import Ending
from sparsebp.vertex.form import SimplexForm
from sparsebp.vertex.primal import PrimalSimplex

# The two methods mostly take a turn or two. This many mean that they are only chasing rounding error.
_MOST_TURNS = 40


class Precision(NamedTuple):
    """On the scaled model: the tolerated violation, the least pivot, and the size that counts as 0."""

    tolerance: float
    least_pivot: float
    drop: float


class CleanUp:
    def __init__(self, form: SimplexForm) -> None:
        self._form, self._tableau = form, form.tableau
        self._dual, self._primal = DualSimplex(form.tableau), PrimalSimplex(form.tableau)
        self._solved = False

    def run(self, precision: Precision, most_pivots: int) -> Status:
        """`infeasible` and `unbounded` are only claims here, which the caller must prove from the ray."""
        tableau = self._tableau
        set_precision(self._form, precision)
        for _ in range(_MOST_TURNS):
            if not self._solved:
                tableau.solve()
            infeasible, suboptimal = tableau.violations()
            self._solved = not (infeasible or suboptimal)
            if self._solved:
                return Status.OPTIMAL
            ending = (self._dual if infeasible else self._primal).run(most_pivots)
            if ending is Ending.RAY:
                return Status.INFEASIBLE if infeasible else Status.UNBOUNDED
            if ending is Ending.EXHAUSTED:
                break
        return Status.NUMERICAL_ERROR

    @property
    def culprit(self) -> int:
        """After `infeasible`: the basic variable that cannot reach its bounds."""
        return self._dual.culprit

    def farkas_multipliers(self) -> Vector:
        """After `infeasible`: the row of B⁻¹ whose basic variable cannot reach its bounds."""
        return self._dual.sign * self._tableau.inverse_row.values * self._form.prices[self._form.columns :]

    def improving_direction(self) -> Vector:
        """After `unbounded`: the edge that no bound blocks."""
        tableau, direction = self._tableau, np.zeros(self._tableau.size)
        direction[tableau.lu.basis], direction[self._primal.culprit] = -tableau.column.values, 1
        return (self._primal.sign * direction * self._form.units)[: self._form.columns]

    def excuse(self, claim: Status) -> bool:
        """Move the bound or cost that gave a ray without proof. False if that could hide a better point.

        The audit will judge a moved bound. A cost moves only by the rounding error of the ray's own cost.
        """
        form, tableau = self._form, self._tableau
        if claim == Status.INFEASIBLE:
            j = self._dual.culprit
            form.lower[j] = min(form.lower[j], tableau.values[j])
            form.upper[j] = max(form.upper[j], tableau.values[j])
            return True
        j = self._primal.culprit
        terms = abs(form.cost[j]) + np.abs(form.cost[tableau.lu.basis]) @ np.abs(tableau.column.values)
        if abs(tableau.reduced_costs[j]) > ROUNDING * terms:
            return False
        form.cost[j] -= tableau.reduced_costs[j]
        return True

    def forget_costs(self) -> None:
        """From now on any feasible basis is optimal."""
        self._form.cost[:] = 0


def set_precision(form: SimplexForm, precision: Precision) -> None:
    tableau = form.tableau
    tableau.primal_tolerance = tableau.dual_tolerance = precision.tolerance
    tableau.least_pivot, tableau.drop = precision.least_pivot, precision.drop
