"""What `primal-dual` does at an infeasible point from which its own steps get nowhere.

It runs the restoration phase, which ignores the objective, until the filter accepts the point.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.nonlinear.common.barrier import BarrierState
from sparsebp.methods.nonlinear.common.restoration import Restoration
from sparsebp.methods.nonlinear.primal_dual.filter_search import FilterSearch
from sparsebp.methods.nonlinear.primal_dual.multipliers import PLAUSIBLE_MULTIPLIER

# Restoration must take the violation down to this share; Wächter and Biegler's value.
_RESTORED = 0.9
# After a run of short steps, the bounds would soon cut them short again. So for this many steps it aims at
# this share. These were chosen by trial.
_LONG_RESTORATION, _WELL_RESTORED = 40, 1e-2


class Recovery:
    def __init__(self, barrier: BarrierState, search: FilterSearch) -> None:
        self._barrier, self._search = barrier, search
        self._restoration: Restoration | None = None

    @property
    def under_way(self) -> bool:
        return self._restoration is not None

    def step(self, u: Vector, stuck: bool) -> tuple[float, Vector]:
        """The step length and the new multipliers. Raises LocallyInfeasible."""
        barrier, search = self._barrier, self._search
        if self._restoration is None:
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
