"""The primal-dual Newton step on the barrier problem: minimise f - μ Σ ln w subject to g = 0.

    (L_xx + D(s/w) + λI) dx - Aᵀ du = -(L_x + the barrier's gradient),    A dx + δ du = g

`inertia.py` chooses the shift λ, and steps keep w and s positive, as in Wächter and Biegler (2006).
`primal-dual` and the restoration phase both take this step.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.linalg.varying import LowRank, VaryingGram
from sparsebp.methods.bounds import Bounds, boundary_step
from sparsebp.methods.nonlinear.common.inertia import ShiftedSystem
from sparsebp.methods.nonlinear.common.trial import Trial, evaluate
from sparsebp.reductions.standard.nonlinear import Point

# A one-sided bound has the barrier -μ ln(w / (1 + w/W)²), which is least at W. So it cannot drive x to
# infinity, and yet holds back a far optimum by only about μ. W is this many times the first w, or 1.
_FARTHEST_CENTRE = 1e3
# Wächter and Biegler's values: the first μ; the least fraction of the way to a bound that a step may go;
# the factor by which s may differ from μ/w; and the mean multiplier above which the error is scaled down.
_FIRST_MU, _FRACTION_TO_BOUNDARY, _MOST_OFF_CENTRE, _LARGE_MULTIPLIER = 0.1, 0.99, 1e10, 100
# Their rule for μ: it falls by this factor once the error is within this many times μ.
MU_DECREASE, SOLVED_ERROR = 0.2, 10
# A step leaves at least this share of each distance: a curved row would jam against a bound that is nearer.
_LEAST_REMAINDER = 1e-3
# A residual of the linear system is harmless below μ and below this.
_HARMLESS = 1e-5
# Keeps ln w finite.
_LEAST_DISTANCE = 1e-300
# A bound is relaxed by this share of its size, as in Ipopt.
_RELAXATION = 1e-8
# That happens when w is below this share of the relaxation while μ is at least this; chosen by trial.
_PRESSED, _LARGE_MU = 0.1, 1e-3
# The share of its distance to a bound that a slack may lose by being reset; chosen by trial.
_SLACK_RESET = 0.1


class BarrierState:
    """A point at distances w from its bounds, the bounds' multipliers s, and the parameter μ."""

    def __init__(
        self,
        point: Point,
        algebra: LinearAlgebra,
        units: Vector | float = 1.0,
        gram: VaryingGram | None = None,
    ) -> None:
        """The Hessian is shifted by a multiple of 1/`units`². An earlier `gram` saves an analysis."""
        self.point, self.algebra, self.gram = point, algebra, gram or VaryingGram(algebra)
        self._system = ShiftedSystem(self.gram, point, units)
        self.bounds = bounds = Bounds(point.model.lower, point.model.upper)
        self.w, self.s = np.maximum(bounds.distances(point.x), _LEAST_DISTANCE), np.ones(bounds.size)
        self._one_sided = 2.0 * (bounds.total(self.s)[bounds.column] == 1)
        self._far = _FARTHEST_CENTRE * np.maximum(1.0, self.w)
        self.mu, self._relaxed = _FIRST_MU, np.zeros(bounds.size, bool)

    def value(self, w: Vector) -> float:
        """-μ Σ ln w, with the damping of one-sided bounds."""
        return self.mu * (self._one_sided.dot(np.log1p(w / self._far)) - np.log(w).sum())

    @property
    def _slope(self) -> Vector:
        return self._one_sided / (self._far + self.w)

    def gradient(self) -> Vector:
        return self.mu * self.bounds.scatter(self._slope - 1 / self.w)

    def factor(self, W: Sparse | LowRank, delta: float = 0.0, least: Vector | float = 0.0) -> None:
        """Factor with G⁻¹ = Σ s/w + λ, for about the least λ ≥ `least` that makes the step a descent."""
        self._system.factor(self.point, W, self.bounds.total(self.s / self.w) + least, delta)

    def solve(self, W: Sparse | LowRank, f: Vector, delta: float, least: float) -> tuple[Vector, Vector]:
        """Factor likewise, and return dx and du for the dual right-hand side f."""
        d = self.bounds.total(self.s / self.w) + least
        return self._system.solve(self.point, W, d, delta, f, min(self.mu, _HARMLESS))

    def longest_step(self, dx: Vector) -> float:
        return min(1.0, self._fraction * boundary_step(self.w, self.bounds.gather(dx)))

    @property
    def _fraction(self) -> float:
        return max(_FRACTION_TO_BOUNDARY, 1 - max(self.mu, _LEAST_REMAINDER))

    def trial(self, step: float, dx: Vector) -> Trial | None:
        """The point x + step·dx, or None if a function is not finite there."""
        self.algebra.check_time()
        x, w = self.point.x + step * dx, self.w + step * self.bounds.gather(dx)
        trial = evaluate(self.point.model, self.bounds, x, w)
        return trial and trial.with_slacks_reset(self.bounds, _SLACK_RESET)

    def relax_bounds(self) -> None:
        """Move outward, once each, the bounds that x almost touches while μ is still large.

        There the constraints leave no interior, and the multipliers would grow without limit. Only the
        barrier's bounds move: points are still clipped to the user's.
        """
        if self.mu < _LARGE_MU:
            return
        bounds, unit = self.bounds, min(1.0, np.abs(self.point.user_x).max(initial=0.0))
        relaxation = _RELAXATION * np.maximum(unit, np.abs(bounds.level))
        if (pressed := (self.w < _PRESSED * relaxation) & ~self._relaxed).any():
            bounds.level[pressed] -= (bounds.sign * relaxation)[pressed]
            self.w, self._relaxed = self.w + pressed * relaxation, self._relaxed | pressed

    def accept(self, trial: Trial, dx: Vector) -> bool:
        """Move there, and update s for the direction dx. False if a derivative is not finite there."""
        if not trial.has_finite_derivatives():
            return False
        ds = (self.mu - self.s * self.bounds.gather(dx)) / self.w - self.s
        s = self.s + min(1.0, self._fraction * boundary_step(self.s, ds)) * ds
        self.point, self.w = trial
        central = self.mu / self.w
        self.s = np.minimum(np.maximum(s, 1 / _MOST_OFF_CENTRE * central), _MOST_OFF_CENTRE * central)
        return True

    def error(self, stationarity: Vector, u: Vector) -> float:
        """The larger of the barrier problem's scaled dual and complementarity residuals.

        Large multipliers of the rows say nothing about w·s, so only s scales that.
        """
        of_bounds = self.s.sum()
        size = (np.abs(u).sum() + of_bounds) / max(u.size + self.s.size, 1)
        dual = np.abs(stationarity - self.bounds.scatter(self.s - self.mu * self._slope)).max(initial=0.0)
        central = np.abs(self.w * self.s - self.mu).max(initial=0.0)
        central /= max(1.0, of_bounds / max(self.s.size, 1) / _LARGE_MULTIPLIER)
        return max(dual / max(1.0, size / _LARGE_MULTIPLIER), central)
