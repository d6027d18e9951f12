"""`primal-dual` on a wide LP, by sifting (Bixby, Gregory, Lustig, Marsten and Shanno, 1992).

The method runs on a working set of columns, while the others rest at their lower bounds. Two costly
artificial columns for each row keep that problem feasible. Once its gap is small, the resting columns are
priced, the best of each row join, and the method begins again, which is quicker than going on. If that has
cost as much as the whole problem would, it turns to the whole.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparsebp.base.arrays import Mask
from sparsebp.base.vectors import largest
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.primal_dual import PrimalDual
from sparsebp.methods.linear.residuals import objective_size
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

# These were chosen by trial. So many columns of each row join at a time.
_PER_ROW = 8
# It may cost as much as this many iterations on the whole problem.
_BUDGET = 25
# Columns join once they would gain this many times the gap that is left, and that gap is below the second.
_JOINING_GAIN, _PRICING_GAP = 3, 0.1
# An artificial column costs this many times the dearest one. If that is too little, it grows by the factor.
_PENALTY, _PENALTY_GROWTH = 10, 100
# A reduced cost above minus this is rounding error. An iterate beyond the second, times b, has no optimum
# ahead of it.
_ROUNDED, _DIVERGED = 1e-13, 1e6


def is_wide(model: StandardForm) -> bool:
    return model.A.columns > LONG_SIDE * model.A.rows


class ColumnSifting(Sifting):
    def _sifted(self) -> Iterator[Iterate]:
        self._rest = np.where(np.isfinite(self.model.lower), self.model.lower, 0.0)
        self._penalty = _PENALTY * (largest(self.model.c) or 1.0)
        model, lengths = self.model, self.model.A.lengths()
        # Slacks always take part, as do columns with no near bound to rest at, or whose cost draws them to
        # another.
        working = (
            (lengths <= 1) | (np.abs(model.lower) > _DIVERGED) | ((model.c < 0) & np.isfinite(model.upper))
        )
        if SAVING * np.count_nonzero(working) > working.size:
            return
        mark_least(model.A, model.c / np.maximum(lengths, 1), np.inf, _PER_ROW, working)
        budget, count, dual = _BUDGET * vector_work(model), 0, 1.0
        while True:
            part, columns = self._restricted(working), np.flatnonzero(working)
            self._say(f"Sifting: {columns.size} of {working.size} columns")
            method = PrimalDual(part, self._algebra, self._tol)
            point = method.start()
            work = FIXED_WORK + vector_work(part) + method.gram.plan.work
            if not count and SAVING * work > vector_work(model):
                return
            while True:
                budget, count = budget - work, count + 1
                if (
                    budget < 0
                    or count > MOST_ITERATIONS
                    or not largest(point.x) < _DIVERGED * (1 + largest(part.b))
                ):
                    return
                x, artificial = self._rest.copy(), point.x[columns.size :]
                x[columns], joining = point.x[: columns.size], False
                if point.gap < _PRICING_GAP:
                    dual, joining = self._priced(point, working)
                primal = max(point.primal, largest(artificial))
                yield replace(point, x=x, primal=primal, dual=max(point.dual, dual))
                if joining or (not dual and point.gap < self._tol**0.5 < primal):
                    self._penalty *= 1 if joining else _PENALTY_GROWTH
                    break
                point = method.advance()

    def _priced(self, point: Iterate, working: Mask) -> tuple[float, bool]:
        """The worst reduced cost of a resting column, and whether some have joined `working`."""
        model = self.model
        z = model.c - model.A.tdot(point.u)
        z[working] = 0
        worst, gap = -z.min(initial=0.0), point.gap * objective_size(point.objective / model.unit, model.unit)
        if worst <= _ROUNDED * (1 + largest(point.u)):
            return 0.0, False
        # Each may rise to about the mean size of those that take part.
        if point.gap > self._tol and worst * np.abs(point.x).sum() < _JOINING_GAIN * gap:
            return worst, False
        mark_least(model.A, z, worst, _PER_ROW, working)
        return worst, True

    def _restricted(self, working: Mask) -> StandardForm:
        model, resting, rows = self.model, np.where(working, 0.0, self._rest), self.model.A.rows
        A = model.A.selected(working).with_singletons(
            np.tile(np.arange(rows, dtype=np.int32), 2), np.repeat([1.0, -1.0], rows)
        )
        return StandardForm(
            np.append(model.c[working], np.full(2 * rows, self._penalty)),
            A,
            model.b - model.A.dot(resting) if resting.any() else model.b,
            np.append(model.lower[working], np.zeros(2 * rows)),
            np.append(model.upper[working], np.full(2 * rows, np.inf)),
            model.offset + float(model.c @ resting),
            model.unit,
        )
