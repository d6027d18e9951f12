"""What `primal-dual` does at an infeasible point from which its own steps get nowhere.

It goes back to its last nearly feasible point, if it had one, and keeps closer to the rows from there.
Otherwise it runs the restoration phase, which ignores the objective, until the filter accepts the point.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.nonlinear.common.barrier import BarrierState, SavedState
from sparsebp.methods.nonlinear.common.restoration import Restoration
from sparsebp.methods.nonlinear.primal_dual.filter_search import FilterSearch
from sparsebp.methods.nonlinear.primal_dual.multipliers import PLAUSIBLE_MULTIPLIER

# Restoration must take the violation down to this share; Wächter and Biegler's value.
_RESTORED = 0.9
# After a run of short steps, the bounds would soon cut them short again. So for this many steps it aims at
# this share. These and the next were chosen by trial.
_LONG_RESTORATION, _WELL_RESTORED = 40, 1e-2
# A point is nearly feasible below this relative violation.
_NEARLY_FEASIBLE = 1e-4
# After going back, the filter allows this share of the violation at the failure. It is done this often.
_RETREAT_SHARE, _MOST_RETREATS = 1e-2, 3


class Recovery:
    def __init__(self, barrier: BarrierState, search: FilterSearch) -> None:
        self._barrier, self._search, self._retreats = barrier, search, 0
        self._restoration: Restoration | None = None
        self._saved: tuple[SavedState, Vector] | None = None

    @property
    def under_way(self) -> bool:
        return self._restoration is not None

    def note(self, primal: float, u: Vector) -> None:
        """Take the relative violation and the multipliers after a step of the main phase."""
        if primal <= _NEARLY_FEASIBLE:
            self._saved = self._barrier.saved(), u

    def step(self, u: Vector, stuck: bool) -> tuple[float, Vector]:
        """The step length and the new multipliers. Raises LocallyInfeasible."""
        barrier, search = self._barrier, self._search
        if self._restoration is None:
            if (earlier := self._retreat()) is not None:
                return 1.0, earlier
            search.filter.add(search.violation(), search.value())
            self._before = barrier.mu, search.violation()
            self._restoration, self._long_steps = Restoration(barrier), _LONG_RESTORATION if stuck else 0
        step = self._restoration.step()
        (mu, violation), own_mu = self._before, barrier.mu
        barrier.mu = mu
        aim = _WELL_RESTORED if self._restoration.steps < self._long_steps else _RESTORED
        if search.violation() > aim * violation or not search.filter.allows(
            search.violation(), search.value()
        ):
            barrier.mu = own_mu
            return step, u
        self._restoration = None
        if barrier.s.max(initial=0.0) > PLAUSIBLE_MULTIPLIER:
            barrier.s = np.ones(barrier.s.size)
        return step, np.zeros(u.size)

    def _retreat(self) -> Vector | None:
        """The multipliers of the point that the method has gone back to, if it has."""
        if not self._saved or self._retreats >= _MOST_RETREATS:
            return None
        (state, u), ceiling = self._saved, _RETREAT_SHARE * self._search.violation()
        if np.abs(state.point.g).sum() >= ceiling:
            return None
        self._barrier.go_back(state)
        self._search.filter.clear()
        self._search.filter.ceiling = ceiling
        self._retreats += 1
        return u
