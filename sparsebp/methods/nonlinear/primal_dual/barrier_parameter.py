"""The rule for μ. It is Fiacco and McCormick's: μ falls once its barrier problem is nearly solved.

Wächter and Biegler's (2006) test of that looks at the residuals, which depend on the units of x. A second
test looks at Newton's decrement, which does not. A third ends a barrier problem whose steps serve only the
barrier: along a valley of f with no end, such a problem has its solution far from every solution of the NLP.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.nonlinear.common.barrier import MU_DECREASE, SOLVED_ERROR, BarrierState

# Near a solution μ is multiplied by this power of itself; Wächter and Biegler's value.
_MU_POWER = 0.5
# But at least this share remains: after a larger fall, one bound or another cuts the next steps short.
_LEAST_SHARE = 1e-2
# At the last μ the gap is this share of the tolerance, relative to an objective of at most this size.
_FINAL_GAP_SHARE, _MOST_OBJECTIVE_SIZE = 0.05, 1e3
# If the gap is still too large there, the share falls on, down to this.
_LEAST_GAP_SHARE = 1e-5
# A barrier problem is also solved after this many steps in a row that promise less than this many times μ.
_SMALL_STEPS, _SMALL_DECREMENT = 3, 10.0
# It is given up after a step that changes f by less than this share of the gap Σμ. Chosen by trial.
_IDLE_SHARE = 3e-3
# A row's residual below this share of its terms is rounding error, which no step can remove.
_ROW_ROUNDING = 1e-15


class BarrierParameter:
    def __init__(self, barrier: BarrierState, tol: float) -> None:
        self._barrier, self._tol = barrier, tol
        self._gap_share, self._small_steps = _FINAL_GAP_SHARE, 0
        # The values of f at the present μ.
        self._values: list[float] = []

    def _final(self, gap_share: float) -> float:
        point = self._barrier.point
        size = min(point.model.objective_scale + abs(point.f), _MOST_OBJECTIVE_SIZE)
        return gap_share * self._tol * size / max(self._barrier.w.size, 1)

    @property
    def is_final(self) -> bool:
        """With a margin, as the objective's size still moves."""
        return self._barrier.mu <= 2 * self._final(_FINAL_GAP_SHARE)

    def note_decrement(self, decrement: float) -> None:
        small = decrement <= _SMALL_DECREMENT * self._barrier.mu
        self._small_steps = self._small_steps + 1 if small else 0

    def lower(self, u: Vector, gap: float, force: bool = False) -> bool:
        """Whether μ fell. `gap` is that of the latest iterate."""
        barrier, point, before = self._barrier, self._barrier.point, self._barrier.mu
        stationarity, noise = point.gradient - point.A.tdot(u), point.model.residual_noise
        violation = (np.abs(point.g) - _ROW_ROUNDING * point.row_terms).max(initial=0.0)

        def is_small(error: float) -> bool:
            return error <= SOLVED_ERROR * barrier.mu + noise

        def is_solved() -> bool:
            return is_small(violation) and is_small(barrier.error(stationarity, u))

        self._values.append(point.f)
        change = abs(point.f - self._values[-2]) if len(self._values) > 2 else 0.0
        idle = 0 < change < _IDLE_SHARE * barrier.mu * barrier.w.size
        force = force or ((idle or self._small_steps >= _SMALL_STEPS) and is_small(violation))
        at_floor = barrier.mu <= self._final(self._gap_share)
        if at_floor and gap > self._tol and self._gap_share > _LEAST_GAP_SHARE and (force or is_solved()):
            self._gap_share *= MU_DECREASE
        least = self._final(self._gap_share)
        while barrier.mu > least and (force or is_solved()):
            barrier.mu = max(least, barrier.mu * min(MU_DECREASE, max(_LEAST_SHARE, barrier.mu**_MU_POWER)))
            force, self._small_steps, self._values = False, 0, []
        return barrier.mu < before
