"""Steps on only those columns that may move.

In a wide LP most columns rest at a bound, with a reduced cost that keeps them there. A step leaves such a
column as it is, so passing over it changes nothing. The last step of each block is taken on all columns, and
frees any that was misjudged.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.linear.first_order.saddle import SaddleForm, in_order
from sparsebp.methods.linear.first_order.steps import Lines, Side, may_move, take_steps

# A column rests if its reduced cost is this many times its last change plus the mean change.
_MARGIN = 2.0
# Beyond this share of the work, the copies cost more than they save. It is then tried again after so many
# blocks.
_MOST_SHARE, _PAUSE = 0.6, 4


class WorkingSet:
    def __init__(self, form: SaddleForm, cost: Vector, primal: Side, dual: Side) -> None:
        self._form, self._cost, self._primal, self._dual = form, cost, primal, dual
        self._reduced_costs: Vector | None = None
        self._pause = 0

    def take(self, done: int, count: int) -> tuple[Vector, Vector]:
        """As `take_steps`."""
        form = self._form
        if count > 1 and (moving := self._moving()) is not None:
            self._take_on(moving, done, count - 1)
            done, count = done + count - 1, 1
        return take_steps(form.by_columns, form.by_rows, self._cost, self._primal, self._dual, done, count)

    def _moving(self) -> np.ndarray | None:
        form, before, self._reduced_costs, self._pause = (
            self._form,
            self._reduced_costs,
            None,
            self._pause - 1,
        )
        if self._pause > 0:
            return None
        self._reduced_costs = self._cost - form.by_columns.product(self._dual.value)
        if before is None:
            return None
        moving, share = may_move(form.by_columns, self._primal, self._reduced_costs, before, _MARGIN)
        self._pause = _PAUSE * (share > _MOST_SHARE)
        return None if self._pause else moving

    def _take_on(self, moving: np.ndarray, done: int, count: int) -> None:
        form, primal, dual = self._form, self._primal, self._dual
        A, resting = in_order(form.A, moving), primal.value.copy()
        resting[moving] = 0
        shift = form.by_rows.product(resting) if resting.any() else 0.0
        x = Side(primal.anchor[moving], primal.lower[moving], primal.upper[moving])
        y = Side(dual.anchor, dual.lower - shift, dual.upper - shift)
        x.value, x.length, y.value, y.length = primal.value[moving], primal.length, dual.value, dual.length
        threads = form.threads_for(A)
        take_steps(Lines(A, threads), Lines(A.transpose()[0], threads), self._cost[moving], x, y, done, count)
        primal.value[moving] = x.value
