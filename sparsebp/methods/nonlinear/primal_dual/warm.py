"""The start of `primal-dual` from the optimum of a nearby NLP and its multipliers.

As for an LP, each distance w and its multiplier s are moved to w·s = μ, with w - s kept. μ follows the old
point's error on the new problem, and so is the last solve's own if nothing has changed.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.bounds import keep_active, recentre
from sparsebp.methods.nonlinear.common.barrier import BarrierState
from sparsebp.methods.nonlinear.common.trial import evaluate

# The old point is first moved only this far inside its bounds, relatively.
WARM_PUSH = 1e-10
# μ is this share of the squared error, within these limits. Chosen by trial on control problems.
_MU_SHARE, _LEAST_MU, _MOST_MU = 1e-4, 1e-11, 1e-4
# A column with two bounds moves only from within this share of their distance, and by no more than it.
_MOST_MOVE = 0.25


def centre(barrier: BarrierState, u: Vector) -> None:
    point, bounds = barrier.point, barrier.bounds
    z = point.gradient - point.A.tdot(u)
    w, s = barrier.w.copy(), bounds.gather(z)
    keep_active(w, s)
    error = np.abs(np.append(point.g, z - bounds.scatter(s))).max(initial=0.0)
    barrier.mu = min(max(_MU_SHARE * error**2, _LEAST_MU), _MOST_MU)
    recentre(w, s, barrier.mu)
    width = (point.model.upper - point.model.lower)[bounds.column]
    dx = bounds.scatter(
        np.where(barrier.w < _MOST_MOVE * width, np.minimum(w - barrier.w, _MOST_MOVE * width), 0)
    )
    trial = evaluate(point.model, bounds, point.x + dx, barrier.w + bounds.gather(dx))
    if trial is not None and trial.has_finite_derivatives():
        barrier.point, barrier.w = trial
    barrier.s = s
