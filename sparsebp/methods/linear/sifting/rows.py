"""`primal-dual` on a tall LP: inequalities are left out until they are violated.

It serves where the columns' bounds alone bound the objective, so that every working set has an optimum or
proves the whole infeasible. Once the gap is small, each column's most violated or nearest rows join, and the
method begins again.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparsebp.base.arrays import Mask, Vector
from sparsebp.base.vectors import clipped, largest
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.primal_dual import PrimalDual
from sparsebp.methods.linear.sifting.base import (
    FIXED_WORK,
    LONG_SIDE,
    MOST_ITERATIONS,
    SAVING,
    Sifting,
    vector_work,
)
from sparsebp.methods.linear.sifting.pricing import mark_least
from sparsebp.reductions.standard.linear import StandardForm

# These were chosen by trial. So many rows of each column join at a time, once the gap is below the second and
# the rows that are left out are violated this many times as much as the others.
_PER_COLUMN, _PRICING_GAP, _JOINING_RATIO = 3, 0.02, 10
# The least work for each pair of entries in a row, when the whole system is factored.
_PRODUCT_WORK = 0.2
# A violation below this is rounding error. Multipliers beyond the second show that the rows conflict.
_ROUNDED, _DIVERGED = 1e-12, 1e7


def is_tall(model: StandardForm) -> bool:
    if (LONG_SIDE + 1) * model.A.rows < LONG_SIDE * model.A.columns or np.isinf(
        np.where(model.c > 0, model.lower, model.upper)[model.c != 0]
    ).any():
        return False
    slacks = _slacks(model)[0].size
    return model.A.nnz > slacks > LONG_SIDE * (model.A.columns - slacks)


def _slacks(model: StandardForm) -> tuple[np.ndarray, np.ndarray]:
    """The rows that have a slack, and those columns."""
    single = np.flatnonzero((model.A.lengths() == 1) & (model.c == 0))[::-1]
    rows, first = np.unique(model.A.indices[model.A.indptr[single]], return_index=True)
    return rows, single[first]


class RowSifting(Sifting):
    def _sifted(self) -> Iterator[Iterate]:
        model = self.model
        self._rows, self._slacks = _slacks(model)
        self._by_rows, working, count = model.A.transpose()[0], np.ones(model.A.rows, bool), 0
        is_slack = np.zeros(model.c.size, bool)
        working[self._rows], is_slack[self._slacks] = False, True
        self._without_slacks = model.A.selected(~is_slack).transpose()[0]
        best = np.where(
            model.c > 0,
            model.lower,
            np.where(model.c < 0, model.upper, clipped(None, model.lower, model.upper)),
        )
        self._join(self._completed(best, working), working)
        products = float(np.sum(self._by_rows.lengths() ** 2)) / 2
        while True:
            part, columns = self._restricted(working)
            self._say(f"Sifting: {part.A.rows} of {working.size} rows")
            method = PrimalDual(part, self._algebra, self._tol)
            point = method.start()
            if (
                SAVING * (FIXED_WORK + vector_work(part) + method.gram.plan.work)
                > vector_work(model) + _PRODUCT_WORK * products
            ):
                return
            while True:
                if (count := count + 1) > MOST_ITERATIONS or not largest(point.u) < _DIVERGED:
                    return
                x, u = np.zeros(columns.size), np.zeros(working.size)
                x[columns], u[working] = point.x, point.u
                worst = (violations := self._completed(x, working)).max(initial=0.0)
                yield replace(point, x=x, u=u, primal=max(point.primal, worst))
                if point.gap < _PRICING_GAP and worst > _JOINING_RATIO * point.primal + _ROUNDED:
                    self._join(violations, working)
                    break
                point = method.advance()

    def _completed(self, x: Vector, working: Mask) -> Vector:
        """Put the best slacks for the rows that are left out into x, and return each row's violation, or
        minus its room.
        """
        model, out = self.model, ~working[self._rows]
        rows, slacks = self._rows[out], self._slacks[out]
        x[slacks], entries = 0, model.A.data[model.A.indptr[slacks]]
        needed, violations = (model.b - model.A.dot(x))[rows] / entries, np.zeros(working.size)
        x[slacks] = np.clip(needed, model.lower[slacks], model.upper[slacks])
        violations[rows] = np.maximum(model.lower[slacks] - needed, needed - model.upper[slacks]) * np.abs(
            entries
        )
        return violations

    def _join(self, violations: Vector, working: Mask) -> None:
        mark_least(self._without_slacks, -violations, np.inf, _PER_COLUMN, working)

    def _restricted(self, working: Mask) -> tuple[StandardForm, Mask]:
        model, columns = self.model, np.ones(self.model.c.size, bool)
        columns[self._slacks[~working[self._rows]]] = False
        A = self._by_rows.selected(working).transpose()[0].selected(columns)
        vectors = {name: getattr(model, name)[columns] for name in ("c", "lower", "upper")}
        return replace(model, A=A, b=model.b[working], **vectors), columns
