"""The direction of `primal-dual`: the Newton step of `barrier.py`, regularized where it is ill-determined.

Symptom                                     Cause                     Remedy
du is huge                                  dependent rows            δ, and only the part of g in reach
dx is huge                                  no curvature              a shift that bounds the step
the line search cut the last step short     dx outran the model       a shift, as in a trust region
f has converged but its gradient has not    a flat, curved valley     a shift that stops the sliding
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.varying import LowRank
from sparsebp.methods.nonlinear.common.barrier import BarrierState
from sparsebp.methods.nonlinear.common.line_search import norm
from sparsebp.methods.nonlinear.common.regularization import DUAL_REGULARIZATION, shows_dependent_rows

# δ follows this power of μ; Wächter and Biegler's value.
_REGULARIZATION_POWER = 0.25
# A step this many times the size of x is shortened to about the second. x can still grow geometrically.
_HUGE_STEP, _REACH = 1e4, 1e2
# After a step that was cut to under this share, the next is shortened to about this many times that step.
_CUT_SHORT, _TRUSTED = 0.02, 10.0
# That shift then falls by this factor at each step, for this many steps.
_TRUST_GROWTH, _TRUST_STEPS = 5.0, 6
# The objective has converged when a step promises less than this share of the tolerance.
_NEGLIGIBLE_GAIN = 1e-2
# Runs of this many plain and shifted steps then alternate. The shift is this many times the curvature along
# the last step: it removes the gradient across the valley, and moves little along it.
_RUN, _VALLEY_SHIFT = 4, 10.0


class Direction:
    def __init__(self, barrier: BarrierState, tol: float) -> None:
        self._barrier, self._tol = barrier, tol
        self._negligible_steps, self._valley_shift = 0, 0.0
        self._trust_shift, self._trust_steps = 0.0, 0

    def find(self, W: Sparse | LowRank, f: Vector, u: Vector, least: float) -> tuple[Vector, Vector]:
        """dx and du for the dual right-hand side f, with a shift of at least `least`."""
        barrier, point = self._barrier, self._barrier.point
        size, violation = 1 + np.abs(point.x).max(initial=0.0), norm(point.g)
        delta, least, shortened = 0.0, max(least, self._valley_shift, self._trust_shift), False
        # Once as it is, and once more for each of the first two remedies.
        for _ in range(3):
            dx, du = barrier.solve(W, f, delta, least)
            missed = norm(point.g - point.A.dot(dx)) / violation if violation else 0.0
            if not delta and shows_dependent_rows(point, du, u, missed):
                delta = DUAL_REGULARIZATION * barrier.mu**_REGULARIZATION_POWER
            elif not shortened and self._is_huge(dx, size):
                least, shortened = max(least, abs(f.dot(dx)) / (norm(dx) * _REACH * size)), True
            else:
                break
        if delta:
            # The part of g that no step can remove would add g/δ to u, and so to the Hessian.
            dx, du = barrier.gram.solve(f, point.A.dot(dx))
        return dx, du

    def _is_huge(self, dx: Vector, size: float) -> bool:
        length = np.abs(dx).max(initial=0.0) / (_HUGE_STEP * size)
        return length > 1 and length * self._barrier.longest_step(dx) > 1

    def note_step(self, dx: Vector, gain: float, share: float) -> None:
        """Take the share of the longest step along dx that the line search accepted."""
        self._trust_steps -= 1
        self._trust_shift = self._trust_shift / _TRUST_GROWTH if self._trust_steps > 0 else 0.0
        if share < _CUT_SHORT and dx.dot(dx):
            self._trust_shift, self._trust_steps = gain / dx.dot(dx) / (_TRUSTED * share), _TRUST_STEPS

    def note_gain(self, dx: Vector, gain: float) -> None:
        """Take the predicted decrease of a step at the last μ."""
        point = self._barrier.point
        negligible = gain <= _NEGLIGIBLE_GAIN * self._tol * (point.model.objective_scale + abs(point.f))
        self._negligible_steps = self._negligible_steps + 1 if negligible and dx.dot(dx) else 0
        shifted = self._negligible_steps // _RUN % 2
        self._valley_shift = _VALLEY_SHIFT * gain / dx.dot(dx) if shifted else 0.0
