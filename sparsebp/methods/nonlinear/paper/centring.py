"""A term that keeps the paper's methods from reaching a bound too early.

θ vanishes on a bound, so a variable that comes very near one needs many steps to leave it again. On a model
with thousands of bounds some always do, while the multipliers are still wrong. So f gets the term

    σ Σ ln(1 + r/w)

over the distances w to the bounds, and σ falls to 0 as the method converges. Near a bound this is the
logarithmic barrier. Beyond the reach r it fades, and so cannot drive x to infinity.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.methods.bounds import Bounds

# All of these were chosen by trial.
# The most that σ can be, in the scaled problem.
MOST_SIGMA = 0.1
# The reach is this many times the size of the bound.
_REACH = 10
# A variable that stays near its bound against a slope of this size is held there by the rows.
_MOST_SLOPE = 1e6


class Centring:
    def __init__(self, bounds: Bounds, sigma: float) -> None:
        self._bounds, self.sigma = bounds, min(sigma, MOST_SIGMA)
        self._reach = _REACH * np.maximum(1.0, np.abs(bounds.level))

    def lower(self, sigma: float, w: Vector) -> None:
        """Take a smaller σ. Bounds that no feasible point leaves are dropped, or u would diverge."""
        self.sigma = sigma
        self._reach[sigma > _MOST_SLOPE * w] = 0

    def crowding(self, w: Vector) -> float:
        """The term without its factor σ."""
        return float(np.log1p(self._reach / w).sum())

    def gradient(self, w: Vector) -> Vector:
        return -self._bounds.scatter(self._slopes(w))

    def curvature(self, w: Vector) -> Vector:
        """The diagonal of the Hessian, to within a factor of 2."""
        return self._bounds.total(self._slopes(w) / w)

    def _slopes(self, w: Vector) -> Vector:
        return self.sigma * self._reach / (w + self._reach) / w
