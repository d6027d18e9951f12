"""What the paper's methods on an LP or a convex QP share: the start, and the measures of a point.

The constants were chosen by trial.
"""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along, clipped, norm, weighted_sum
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.bounds import Bounds
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.residuals import (
    accuracy_floor,
    objective_size,
    reduced_costs,
    row_residual,
    slackness,
)
from sparsebp.methods.linear.warm import Centred, centred
from sparsebp.reductions.standard.linear import StandardForm

# Distances stay above this floor, so that no quotient overflows.
TINY = 1e-300
# No distance counts as more than this many times the size of x: its column would swamp the others in Γ.
FAR = 100
# The multipliers lag when the dual violation is this many times the gap.
_LAG = 1e3


class InteriorPoint:
    """A point x strictly inside its bounds, at distances w, and multipliers u with z = c - Aᵀu."""

    x: Vector
    w: Vector
    residual: Vector

    iteration_limit = 1000
    patience = 150.0

    def __init__(self, model: StandardForm, algebra: LinearAlgebra, tol: float) -> None:
        self.model, self._algebra, self._tol = model, algebra, tol
        self.bounds = Bounds(model.lower, model.upper)
        self._no_rows, self._no_columns = np.zeros(model.b.size), np.zeros(model.c.size)
        self.u, self.z, self._z_scale = self._no_rows, model.c, np.abs(model.c)
        self._best_duals: tuple[Vector, Vector, Vector] | None = None
        self.multipliers_lag = False
        self._gradient = model.c

    def _set_start(self, x: Vector | None) -> None:
        """Begin at x or a warm start, or else as far inside as the least-norm solution's largest entry."""
        model = self.model
        self.gram = Gram(model.A, self._algebra, model.H, constant=True)
        if x is None and model.start is not None:
            x = self._warm_point(centred(model, self.bounds))
        if x is None:
            self.gram.factor(model.curved(np.ones(model.c.size)))
            origin = clipped(None, model.lower, model.upper)
            least = origin + self.gram.solve(None, model.b - model.A.dot(origin), np.inf)[0]
            depth = max(np.abs(least).max(initial=0.0), 1.0)
            margin = np.minimum(depth, (model.upper - model.lower) / 2)
            x = np.minimum(np.maximum(origin, model.lower + margin), model.upper - margin)
        self.x = x.copy()
        self.w = np.maximum(self.bounds.distances(x), TINY)

    def _warm_point(self, warm: Centred) -> Vector:
        """The earlier x, moved as far from each bound as `warm` asks, or to the middle of a narrower box."""
        model, bounds = self.model, self.bounds
        self._shift_multipliers(warm.u)
        wanted = np.minimum(warm.w, (model.upper - model.lower)[bounds.column] / 2)
        return warm.x + bounds.scatter(np.maximum(wanted - bounds.distances(warm.x), 0.0))

    def _evaluate(self) -> tuple[float, float]:
        """Find b - Ax and the objective. Returns ‖b - Ax‖, and the value of it that the tolerance allows."""
        model = self.model
        self.residual, self._length, self.infeasibility = row_residual(model.A, model.b, self.x)
        self._objective, self._gradient = model.evaluate(self.x)
        self._objective_size = objective_size(self._objective, model.unit)
        return self._length, accuracy_floor(self._tol, self._objective_size, norm(self.u))

    def _update_reduced_costs(self) -> None:
        """A QP's reduced costs change with x, those of the best multipliers too."""
        self._shift_multipliers(self._no_rows)
        if self._best_duals is not None:
            u = self._best_duals[0]
            self._best_duals = u, *reduced_costs(self.model.A, self._gradient, u)

    def _shift_multipliers(self, change: Vector, weight: float = 1.0) -> None:
        self.u = along(self.u, weight, change)
        self.z, self._z_scale = reduced_costs(self.model.A, self._gradient, self.u)

    def _measure(self, step: float, tau: float) -> Iterate:
        """The point with the better of the current multipliers and the best ones so far.

        Late multipliers are noisy on degenerate problems, while an earlier dual bound stays valid.
        """
        duals = self.u, self.z, self._z_scale
        errors = self._errors(*duals)
        if self._best_duals is not None and max(earlier := self._errors(*self._best_duals)) < max(errors):
            duals, errors = self._best_duals, earlier
        self._best_duals, self.multipliers_lag = duals, errors[0] > _LAG * errors[1]
        objective = self._objective * self.model.unit
        return Iterate(
            self.x, duals[0], objective, self.infeasibility, *errors, step, None, tau, self._length
        )

    def slackness(self) -> float:
        """Σ w|z|, relative to the objective: what descent can still gain."""
        return self._errors(self._no_rows, self.z, self._z_scale)[1]

    def _errors(self, u: Vector, z: Vector, scale: Vector) -> tuple[float, float]:
        """The dual violation and the gap."""
        gap, dual = slackness(self.x, self.model.lower, self.model.upper, z, scale)
        return dual, (gap + weighted_sum(u, self.residual)) / self._objective_size
