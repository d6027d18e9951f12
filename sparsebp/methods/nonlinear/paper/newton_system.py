"""The two linear systems of the barrier-Newton method: the multipliers [15] and the implicit Euler step."""

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.linalg.varying import LowRank, VaryingGram
from sparsebp.methods.bounds import Bounds, boundary_step
from sparsebp.methods.nonlinear.common.line_search import MOST_GROWTH
from sparsebp.methods.nonlinear.common.regularization import primal_regularization
from sparsebp.methods.nonlinear.common.trial import Trial, evaluate
from sparsebp.methods.nonlinear.paper.centring import MOST_SIGMA, Centring
from sparsebp.methods.nonlinear.paper.feasibility import feasibility_step
from sparsebp.methods.nonlinear.paper.transforms import balanced_theta
from sparsebp.methods.transforms import Transform
from sparsebp.model.options import Options
from sparsebp.reductions.standard.nonlinear import Point

# The share of its distance that a variable may cover in one step, far from a solution; chosen by trial.
FRACTION_TO_BOUNDARY = 0.9
# How often a direction may be recomputed to slow the variables that would cross a bound. One that is left
# blocks the step, but slowing too many keeps x from reaching g = 0. Chosen by trial.
ROUNDS_INFEASIBLE, ROUNDS_FEASIBLE = 4, 12
# An overshoot of the allowed distance up to this factor is left to the line search; chosen by trial.
_TOLERATED_OVERSHOOT = 1.05
# A variable is slowed by a little more than its overshoot, as the others will respond, up to a limit.
_SLOWING_MARGIN, _MOST_SLOWING = 1.2, 1e8
# Δt is divided by this until the inertia is right. Below the least Δt, the Hessian cannot be the cause.
DT_CUT, _LEAST_DT = 4, 1e-40
# Δt grows by this after a good step, chosen by trial; at the longest, times |x|², I/Δt is lost in rounding.
DT_GROWTH, LONGEST_DT = 5, 1e14
# Keeps θ positive, so that a variable can still leave its bound.
_LEAST_DISTANCE = 1e-20


class ImplicitEuler:
    """A point at distances w from its bounds, and the step (I/Δt + Λ) dx = -D(α) D(θ) L_x from it.

    Without E, and with its first rows divided by θ, the step is the symmetric system

        (L_xx + (1/Δt + θ' L_x)/θ) dx - Aᵀ du = -D(α) L_x,    A dx = -A D(α) D(θ) L_x / (1/Δt + τ).
    """

    def __init__(self, point: Point, algebra: LinearAlgebra, options: Options) -> None:
        self._algebra, self.gram = algebra, VaryingGram(algebra)
        # g_x G g_xᵀ of [15] has an analysis of its own, since it is definite and the step's system is not.
        self._projection = VaryingGram(algebra)
        self._transform = Transform(options.transform or "quadratic")
        self.bounds = Bounds(point.model.lower, point.model.upper)
        self.centring = Centring(self.bounds, MOST_SIGMA)
        self.fraction_to_boundary, self.rounds = FRACTION_TO_BOUNDARY, ROUNDS_INFEASIBLE
        self.move(point, self.bounds.distances(point.x))

    def move(self, point: Point, w: Vector) -> None:
        self.point, self.w = point, np.maximum(w, _LEAST_DISTANCE)
        self.theta, self._slope = balanced_theta(self._transform, self.bounds, self.w, point)

    def gradient(self) -> Vector:
        """f_x, with that of the centring term."""
        return self.point.gradient + self.centring.gradient(self.w)

    def multipliers(self, u: Vector, tau: float) -> Vector:
        """u(x) of [15], found as a change from the given u. Notes the part of g that a step can remove."""
        point = self.point
        self.removable, self.dependent = point.g, False
        if not u.size:
            return u
        gram = self._projection
        gram.load(point.A)
        gram.factor(1 / self.theta)
        _, u_feas, self.removable, self.dependent = feasibility_step(gram, point, 1 / self.theta)
        return u + gram.solve(point.A.tdot(u) - self.gradient(), 0 * u)[1] + tau * u_feas

    def direction(
        self, W: Sparse | LowRank | None, z: Vector, dt: float, f: Vector, g: Vector, delta: float = 0.0
    ) -> tuple[Vector, Vector, float]:
        """dx, du and Δt, which is shortened until the inertia is right. z stands for L_x."""
        bounds = self.bounds
        self.gram.load(self.point.A, W)
        # A negative θ' L_x would draw x to a bound that it should leave.
        diagonal = np.maximum(self._slope * z, 0) / (self.fraction_to_boundary * self.theta)
        diagonal = np.maximum(diagonal, self.centring.curvature(self.w))
        diagonal += primal_regularization(self.point)
        for _ in range(self.rounds):
            while not self.gram.factor(d := 1 / (dt * self.theta) + diagonal, delta):
                dt /= DT_CUT
                if dt < _LEAST_DT:
                    raise Breakdown("no time step gives a descent direction")
            dx, du = self.gram.solve(f, g)
            overshoot = -bounds.gather(dx) / (self.fraction_to_boundary * self.w)
            if not overshoot.max(initial=0.0) > _TOLERATED_OVERSHOOT:
                break
            # A variable that would cross its bound gets a shorter time step of its own.
            # The diagonal overstates its stiffness in a narrow valley, and would all but stop the step. So
            # the variables that block also share no more than the step's own dxᵀM dx among them.
            share = abs(f.dot(dx) + du.dot(g)) / np.count_nonzero(overshoot > 1)
            stiffness = np.fmin(d + np.maximum(_diagonal(W), 0), share / dx**2)
            slowing = np.where(overshoot > 1, _SLOWING_MARGIN * np.minimum(overshoot, _MOST_SLOWING) - 1, 0.0)
            diagonal = diagonal + stiffness * bounds.total(slowing)
        return dx, du, dt

    def longest_step(self, dx: Vector) -> float:
        """The share of dx, at most 1, that stays short of the bounds."""
        return min(
            self.growth_limit(dx), self.fraction_to_boundary * boundary_step(self.w, self.bounds.gather(dx))
        )

    def growth_limit(self, dx: Vector) -> float:
        """The share of dx, at most 1, that multiplies the size of x by no more than about ten."""
        most = MOST_GROWTH * (1 + np.abs(self.point.x).max(initial=0.0))
        return most / max(np.abs(dx).max(initial=0.0), most)

    def trial(self, dx: Vector) -> Trial | None:
        """x + dx, with each variable stopped short of its bounds. None if a function is not finite there."""
        self._algebra.check_time()
        model, bounds = self.point.model, self.bounds
        excess = np.maximum(-bounds.gather(dx) - self.fraction_to_boundary * self.w, 0)
        dx = dx + bounds.scatter(excess)
        x, w = self.point.x + dx, np.maximum(self.w + bounds.gather(dx), _LEAST_DISTANCE)
        trial = evaluate(model, bounds, x, w)
        return trial and trial.with_slacks_reset(bounds)

    def accept(self, trial: Trial) -> bool:
        """Move there, unless a derivative is not finite."""
        if not trial.has_finite_derivatives():
            return False
        self.move(*trial)
        return True


def _diagonal(W: Sparse | LowRank | None) -> Vector | float:
    if not isinstance(W, Sparse):
        return 0.0 if W is None else W.diagonal
    column = W.entry_columns()
    return np.bincount(column, W.data * (W.indices == column), W.columns).astype(float)
