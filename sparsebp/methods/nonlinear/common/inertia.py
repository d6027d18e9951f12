"""The diagonal that is added to the Hessian, so that a Newton step is a descent direction and is accurate.

The shift λ is raised until the inertia is right, as in Wächter and Biegler (2006). The factor does not pivot,
so it also loses accuracy where a column in several rows has almost no curvature. The least curvature of such
columns is raised whenever the residual of a solve shows that.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import Breakdown
from sparsebp.linalg.varying import LowRank, VaryingGram
from sparsebp.methods.nonlinear.common.line_search import norm
from sparsebp.methods.nonlinear.common.regularization import primal_regularization
from sparsebp.reductions.standard.nonlinear import Point

# Wächter and Biegler's values. The first shift ever grows fast; later ones start below the last, and slowly.
_FIRST_SHIFT, _FIRST_GROWTH, _SHIFT_DECAY, _GROWTH = 1e-4, 100, 3, 8
# The shifts worth trying, for functions scaled to gradients of order 1 to 100. The most grows with L_xx.
_LEAST_SHIFT, _MOST_SHIFT = 1e-20, 1e30
# The rest were chosen by trial.
# After this many shifted iterations in a row, only one in so many tries without a shift, which mostly fails.
_UNSHIFTED_PERIOD = 3
# A slack gets this share of the shift. It has no curvature of its own, and would hold back its row.
_SLACK_SHARE = 1e-4
# A solve is accurate if its residual is below one of these shares of ‖g‖, of ‖f‖ and of the size of x.
_SHARE_OF_ROWS, _SHARE_OF_COSTS, _SHARE_OF_X = 1e-6, 1e-8, 1e-12
# Otherwise the least curvature is raised by this factor, up to the second; it decays by the third.
_RAISE, _MOST_RAISE, _RAISE_DECAY = 1e3, 1e6, 30
# If the residual stays above this share, it has another cause, and this many solves are left as they are.
_HELPED, _PAUSE = 0.3, 5


class ShiftedSystem:
    def __init__(self, gram: VaryingGram, point: Point, units: Vector | float) -> None:
        """The shift is a multiple of 1/`units`²."""
        self._gram, self._weights = gram, np.ones(point.x.size) / units**2
        self._weights[point.model.variables :] *= _SLACK_SHARE
        self._last_shift, self._raised = 0.0, 1.0
        self._shifted_in_a_row = self._pause = 0

    def factor(self, point: Point, W: Sparse | LowRank, d: Vector, delta: float) -> None:
        """Factor W + D + λ, for about the least λ ≥ 0 that gives the right inertia."""
        gram, least = self._gram, primal_regularization(point)
        if self._raised > 1:
            least[point.A.longer_than(1)] *= self._raised
        gram.load(point.A, W)
        d, run = d + least, self._shifted_in_a_row
        if (run < _UNSHIFTED_PERIOD or run % _UNSHIFTED_PERIOD == 0) and gram.factor(d, delta):
            self._shifted_in_a_row = 0
            return
        self._shifted_in_a_row += 1
        shift, growth = _FIRST_SHIFT, _FIRST_GROWTH
        if self._last_shift:
            shift, growth = self._last_shift / _SHIFT_DECAY, _GROWTH
        while not gram.factor(d + shift * self._weights, delta):
            shift *= growth
            if not shift <= _MOST_SHIFT * max(1.0, gram.curvature) < np.inf:
                raise Breakdown("no shift of the Hessian gives a descent direction")
        self._last_shift = max(shift, _LEAST_SHIFT)

    def solve(
        self, point: Point, W: Sparse | LowRank, d: Vector, delta: float, f: Vector, harmless: float
    ) -> tuple[Vector, Vector]:
        """Factor, and solve for f and the point's g. A residual below `harmless` is accurate in any case."""
        gram, g = self._gram, point.g
        self._raised, self._pause = max(1.0, self._raised / _RAISE_DECAY), self._pause - 1
        self.factor(point, W, d, delta)
        step = gram.solve(f, g)
        if not g.size or gram.error <= harmless:
            return step
        size = 1 + np.abs(point.x).max(initial=0.0)
        accurate = max(_SHARE_OF_ROWS * norm(g), _SHARE_OF_COSTS * norm(f), _SHARE_OF_X * size, harmless)
        while (error := gram.error) > accurate and self._pause <= 0 and self._raised < _MOST_RAISE:
            self._raised *= _RAISE
            self.factor(point, W, d, delta)
            step = gram.solve(f, g)
            if gram.error > _HELPED * error:
                self._raised, self._pause = self._raised / _RAISE, _PAUSE
        return step
