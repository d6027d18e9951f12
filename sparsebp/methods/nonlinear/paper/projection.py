"""The two directions of `stable`, d_opt and d_feas, from one factor of the Gram matrix [15].

With G = D(θ) itself one h cannot serve both the variables inside, whose curvature limits it, and those near
a bound, which need it long. So G = D(μ), μ = κθ/(1 + κθ): the form that the paper derives from [39], for the
transformation ξ(√κ y). With h = 1/λ and κ = λ/ρ, and a weight for each variable,

    1/(hG) = λ·weight + ρ/θ.

λ and the weights follow the curvature (`secants`), and the number ρ the bounds. Each variable is measured in
units of its own size, which is at least 1; in a QP, at least its unit in Q.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.bounds import Bounds, boundary_step
from sparsebp.methods.nonlinear.common.secants import Secants
from sparsebp.methods.nonlinear.paper.centring import Centring
from sparsebp.methods.nonlinear.paper.feasibility import feasibility_step
from sparsebp.methods.nonlinear.paper.transforms import theta_and_slope
from sparsebp.methods.transforms import Transform
from sparsebp.model.options import Options
from sparsebp.reductions.standard.nonlinear import Point

# The constants were chosen by trial, except for the floors at the end.
# ρ aims to take a variable this share of the way to its bound, and keeps the second share of its last value.
_AIM, _RHO_DECAY = 0.6, 0.1
# At first, σ times the number of bounds is at most this share of the objective, or of the second number.
_FIRST_CENTRING, _SMALL_F = 0.1, 1e-3
# σ follows this share of the last step's squared length, and is multiplied by a number in this range.
_SIGMA_PER_LENGTH, _FASTEST_DECAY, _SLOWEST_DECAY = 0.1, 0.3, 0.98
# Within this many tolerances of a bound, a variable that the rows hold there has arrived.
_ON_BOUND = 1e-4
# Unlike G, the pairs can steer a variable into its bound. They are not used if that cuts the step to this.
_BLOCKED = 0.01
# Floors that keep the quotients finite.
_LEAST_THETA, _LEAST_RHO = 1e-200, 1e-30


class Projection:
    """After `move`: h·d_opt and its multipliers u; d_feas and its own, `u_feas`; the centred `gradient`."""

    def __init__(
        self,
        point: Point,
        u: Vector,
        sigma: float,
        units: Vector | float,
        gram: VaryingGram,
        options: Options,
    ) -> None:
        self._units, self._gram, self._tau = units, gram, options.tau or 0.0
        self._transform = Transform(options.transform or "exponential")
        self.bounds = Bounds(point.model.lower, point.model.upper)
        w = self.bounds.distances(point.x)
        self._on_bound = _ON_BOUND * options.tolerance * np.minimum(1.0, w)
        self.centring = Centring(
            self.bounds, min(sigma, _FIRST_CENTRING * (_SMALL_F + abs(point.f)) / max(w.size, 1))
        )
        self.secants = Secants(self._sizes(point), point.gradient, point.model.variables)
        self.u, self._rho, self._squared_length = u, 1.0, math.inf
        self.move(point, w)

    def move(self, point: Point, w: Vector, damping: float = 0.0) -> None:
        """Find the directions at a point, at distances w from its bounds. `damping` is δ of the system."""
        self.point, self.w = point, w
        bounds, gram, secants, sigma = self.bounds, self._gram, self.secants, self.centring.sigma
        wanted = max(_FASTEST_DECAY * sigma, _SIGMA_PER_LENGTH * self._squared_length)
        self.centring.lower(min(_SLOWEST_DECAY * sigma, wanted), w)
        self.gradient = point.gradient + self.centring.gradient(w)
        reduced = self.gradient - point.A.tdot(self.u)

        secants.scale = max(secants.scale, self._tau)
        curvature = secants.diagonal(self._sizes(point))
        barrier = self._barrier(reduced, curvature)
        gram.load(point.A)
        gram.factor(inverse_G := curvature + barrier, damping)

        if damping:
            self.d_feas, self.u_feas = gram.solve(0 * reduced, point.g)
        else:
            self.d_feas, self.u_feas, _, _ = feasibility_step(gram, point, inverse_G)
        # Such a variable would shorten every step, and its multiplier would grow without limit.
        self.d_feas[bounds.column[(w < self._on_bound) & (bounds.gather(self.d_feas) < -w / 2)]] = 0
        d_opt, change = gram.solve(-reduced, 0 * point.g)
        self.u = self.u + change
        self._squared_length = inverse_G.dot(d_opt**2 + self.d_feas**2)
        self.d_opt = secants.accelerate(d_opt, barrier, self._project)
        if boundary_step(w, bounds.gather(self.d_opt)) < _BLOCKED:
            self.d_opt = d_opt

    def correction(self, residual: Vector) -> Vector:
        """d_feas for another residual."""
        return self._gram.solve(0 * self.gradient, residual)[0]

    def learn(self, new: Point, removed: float, share: float) -> None:
        """Note a step to a new point, with hτ = `removed` and this share of d_opt."""
        old, u = self.point, self.u + removed * self.u_feas
        change = new.gradient - old.gradient - (new.A.tdot(u) - old.A.tdot(u))
        self.secants.learn(new.x - old.x, change, self._project, share)

    def _barrier(self, reduced: Vector, curvature: Vector) -> Vector:
        """ρ/θ, for the least ρ that keeps the step inside the bounds if u does not change."""
        bounds, w = self.bounds, self.w
        theta = np.maximum(theta_and_slope(self._transform, bounds, w)[0], _LEAST_THETA)
        needed = theta[bounds.column] * (bounds.gather(reduced) / (_AIM * w) - curvature[bounds.column])
        self._rho = max(needed.max(initial=0.0), self.centring.sigma, _RHO_DECAY * self._rho, _LEAST_RHO)
        barrier = self._rho / theta
        barrier[bounds.free] = 0
        return barrier

    def _project(self, v: Vector) -> Vector:
        return self._gram.solve(v, 0 * self.u)[0]

    def _sizes(self, point: Point) -> Vector:
        return np.maximum(self._units, np.abs(point.x))
