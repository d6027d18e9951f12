"""`primal-dual` on a cone program: G = W², on the homogeneous embedding of Andersen, Roos and Terlaky (2003).

    Ax = bτ,    Qx + cτ = Aᵀu + s,    κ = bᵀu - cᵀx - xᵀQx/τ,    x∘s = 0,    τκ = 0

This τ is the embedding's, and not the paper's. At a solution either τ > 0, and (x, u, s)/τ is optimal, or κ >
0, and u or x is a certificate. The term in Q is Goulart and Chen's (2024), and the correctors are as for an
LP.
"""

import math
from typing import NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along, dot, largest, norm, weighted_sum
from sparsebp.checks.tolerances import FEASIBILITY_FACTOR, TERMS
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.cones.system import ConeSystem
from sparsebp.methods.linear.residuals import objective_size
from sparsebp.reductions.standard.conic import ConeForm

# These were chosen by trial. A step goes this share of the way to the boundary.
_FRACTION = 0.98
# A solve may leave this share of the rows' residual or of μ, but no residual that is worth this share of the
# gap.
_SOLVE_ACCURACY = 0.1
# A centrality corrector follows a step shorter than this, and aims at one that is longer by the increment.
_LONG_STEP, _TRIAL_INCREMENT, _CORRECTORS = 0.85, 0.25, 2
# It moves the eigenvalues of x∘s to between these multiples of the target, and must gain this factor.
_LEAST_PRODUCT, _MOST_PRODUCT, _LEAST_GAIN = 0.2, 5, 1.03
# Below this gap, rows that lag behind it get at least this σ.
_LAGGING_GAP, _LAGGING_CENTRING = 1e-2, 0.1
# But not after a step shorter than this, which is a sign that they cannot be met.
_SHORT_STEP = 0.3
# The start moves by this many times its most negative eigenvalue, and by their mean size unless that is below
# the second.
_OVERSHOOT, _NO_SIZE = 1.5, 1e-6
# The share of the central point in a warm start (Skajaa, Andersen and Ye, 2013).
_COLD_SHARE = 0.01


class _Direction(NamedTuple):
    x: Vector
    u: Vector
    s: Vector
    tau: float
    kappa: float
    # W⁻¹dx and W ds, and the step to the boundary.
    scaled_x: Vector
    scaled_s: Vector
    step: float
    # The share of the residuals that it is to remove, and by how much it misses that in the free columns.
    share: float
    free_error: Vector


class ConePrimalDual:
    """An iterate's `u` is followed by its s. `centring` asks for steps toward the feasible central point of
    the same μ.
    """

    iteration_limit = 300
    patience = 12.0

    def __init__(self, model: ConeForm, algebra: LinearAlgebra, warm: Iterate | None = None) -> None:
        self.model, self._algebra, self._warm, self.centring = model, algebra, warm, False

    def start(self) -> Iterate:
        model = self.model
        self._system = ConeSystem.of_series(model, self._algebra)
        self._magnitudes = model.A.magnitudes()
        self._cones, self._e = self._system.cones, self._system.cones.identity()
        self.x, self.u, self.s, self.tau, self.kappa = self._e, np.zeros(model.b.size), self._e, 1.0, 1.0
        if (warm := self._warm) is None:
            self._cold_start()
        else:
            u, s = np.split((1 - _COLD_SHARE) * warm.u, [model.b.size])
            self.x, self.u, self.s = (
                along((1 - _COLD_SHARE) * warm.x, _COLD_SHARE, self._e),
                u,
                along(s, _COLD_SHARE, self._e),
            )
            self.kappa = dot(self.x, self.s) / max(self._cones.degree, 1) or 1.0
        return self._measure(0.0)

    def _cold_start(self) -> None:
        """Least-squares x and s, each moved inside by a multiple of e, as Mehrotra (1992) does."""
        model, cones, e = self.model, self._cones, self._e
        self._system.factor(e, e)
        x = self._system.solve(np.zeros(e.size), model.b, math.inf)[0]
        descent, self.u = self._system.solve(-model.gradient(x), np.zeros(model.b.size), math.inf)
        s = np.where(np.arange(e.size) < model.free, 0.0, -descent)
        self.x, self.s = (along(v, _inward(cones.eigenvalues(v)), e) for v in (x, s))
        self.kappa = dot(self.x, self.s) / max(cones.degree, 1) or 1.0

    def _measure(self, step: float) -> Iterate:
        model, tau = self.model, self.tau
        x, multipliers = self.x / tau, np.concatenate((self.u, self.s)) / tau
        u, s, self._gradient = multipliers[: model.b.size], multipliers[model.b.size :], model.gradient(x)
        # The residuals are those of the embedding, over τ.
        self._rows, self._costs = model.b - model.A.dot(x), self._gradient - model.A.tdot(u) - s
        products = dot(x, s)
        self._gap = self.kappa / tau + products + dot(x, self._costs) - dot(u, self._rows)
        objective = (dot(model.c, x) + dot(self._gradient, x)) / 2 + model.offset
        gap = products + weighted_sum(self._rows, u) + weighted_sum(self._costs, x)
        primal, dual = largest(self._rows) / (1 + largest(model.b)), largest(self._costs)
        self._step, self._relative_gap = step, gap / objective_size(objective, model.unit)
        return Iterate(x, multipliers, objective * model.unit, primal, dual, self._relative_gap, step)

    def advance(self) -> Iterate:
        cones, tau, kappa = self._cones, self.tau, self.kappa
        self._system.factor(self.x, self.s)
        point, mu = cones.scaled_point, (dot(self.x, self.s) + tau * kappa) / (cones.degree + 1)
        weight = norm(self.u) + norm(self.x[: cones.free]) + tau
        self._accuracy = _SOLVE_ACCURACY * min(
            mu * (cones.degree + 1) / weight, max(tau * norm(self._rows), mu / tau)
        )
        self._per_tau: tuple[Vector, Vector] | None = None
        if not (self.centring or self._rows_lag()):
            # The change of x and u for each unit of τ, less (x, u)/τ itself, which would cost it its last
            # digits.
            self._per_tau = self._system.solve(-2 * self.s - tau * self._costs, tau * self._rows, math.inf)
            self._slope = 2 * kappa - tau * self._gap - self._gap_change(*self._per_tau)
        squares = cones.product(point, point)
        if self.centring:
            best = self._direction(1.0, mu * self._e - squares, mu - tau * kappa)
        else:
            best = self._corrected(self._direction(1.0, -squares, -tau * kappa), squares, mu)
        best = self._refined(best)
        step = min(1.0, _FRACTION * best.step)
        self.x, self.u, self.s = (
            along(self.x, step, best.x),
            along(self.u, step, best.u),
            along(self.s, step, best.s),
        )
        self.tau, self.kappa = tau + step * best.tau, kappa + step * best.kappa
        return self._measure(step)

    def _corrected(self, affine: _Direction, squares: Vector, mu: float) -> _Direction:
        cones, point = self._cones, self._cones.scaled_point
        sigma = (1 - min(affine.step, 1.0)) ** 3
        share = 1 - sigma
        if self._per_tau is None:
            sigma, share = max(sigma, _LAGGING_CENTRING), 1.0
        target = sigma * mu
        change = target * self._e - squares - cones.product(affine.scaled_x, affine.scaled_s)
        of_tau = target - self.tau * self.kappa - affine.tau * affine.kappa
        best = self._direction(share, change, of_tau)
        for _ in range(_CORRECTORS):
            if best.step > _LONG_STEP:
                break
            trial, low, high = (
                min(best.step + _TRIAL_INCREMENT, 1.0),
                _LEAST_PRODUCT * target,
                _MOST_PRODUCT * target,
            )
            products = cones.product(along(point, trial, best.scaled_x), along(point, trial, best.scaled_s))
            last = (self.tau + trial * best.tau) * (self.kappa + trial * best.kappa)
            change, of_tau = (
                change + cones.change_into(products, low, high),
                of_tau + max(min(max(last, low), high) - last, -high),
            )
            if (candidate := self._direction(share, change, of_tau)).step < _LEAST_GAIN * best.step:
                break
            best = candidate
        return best

    def _rows_lag(self) -> bool:
        """In the embedding the residuals fall as μ does. If the user's rows would then pass their test long
        after the gap, τ is held, and μ waits for them.
        """
        if self._relative_gap > _LAGGING_GAP or self._step < _SHORT_STEP:
            return False
        scales = self.model.row_units + TERMS * self._magnitudes.dot(np.abs(self.x)) / self.tau
        return largest(self._rows / scales) > FEASIBILITY_FACTOR * self._relative_gap

    def _gap_change(self, dx: Vector, du: Vector) -> float:
        """The linear part of cᵀx + xᵀQx/τ - bᵀu."""
        return 2 * dot(self._gradient, dx) - dot(self.model.c, dx) - dot(self.model.b, du)

    def _direction(self, share: float, change: Vector, of_tau: float) -> _Direction:
        """Newton's, to remove this share of the residuals, and to change λ∘λ and τκ by so much."""
        model, cones, tau, growth = self.model, self._cones, self.tau, 0.0
        f = along(cones.scaled(cones.quotient(change, cones.scaled_point), True), -share * tau, self._costs)
        dx, du = self._system.solve(f, share * tau * self._rows, math.inf)
        if self._per_tau is not None:
            growth = (share * tau * self._gap + of_tau / tau + self._gap_change(dx, du)) / self._slope
            dx, du = along(dx, growth, self._per_tau[0]), along(du, growth, self._per_tau[1])
        # From the equation of the costs, which then holds whatever the error of the solve.
        ds = along(growth * self.s - model.A.tdot(du), (share + growth) * tau, self._costs)
        if model.Q is not None:
            ds += model.Q.tdot(dx)
        dx, du = along(dx, growth, self.x), along(du, growth, self.u)
        return self._completed(dx, du, ds, growth * tau, of_tau / tau - growth * self.kappa, share)

    def _completed(
        self, dx: Vector, du: Vector, ds: Vector, d_tau: float, d_kappa: float, share: float
    ) -> _Direction:
        cones, rate = self._cones, max(-d_tau / self.tau, -d_kappa / self.kappa, 0.0)
        free_error, ds[: cones.free] = ds[: cones.free].copy(), 0
        scaled_x, scaled_s = cones.scaled(dx, True), cones.scaled(ds)
        step = min(cones.longest_step(scaled_x), cones.longest_step(scaled_s), 1 / rate if rate else math.inf)
        return _Direction(dx, du, ds, d_tau, d_kappa, scaled_x, scaled_s, step, share, free_error)

    def _refined(self, d: _Direction) -> _Direction:
        """Only the direction that is taken is refined."""
        model = self.model
        rows = along(d.share * self.tau * self._rows - model.A.dot(d.x), d.tau, model.b)
        if math.hypot(norm(rows), norm(d.free_error)) <= self._accuracy:
            return d
        f = np.zeros(d.x.size)
        f[: model.free] = -d.free_error
        dx, du = self._system.solve(f, rows, self._accuracy)
        ds = d.s - model.A.tdot(du) + (0.0 if model.Q is None else model.Q.tdot(dx))
        return self._completed(d.x + dx, d.u + du, ds, d.tau, d.kappa, d.share)


def _inward(eigenvalues: Vector) -> float:
    mean = np.abs(eigenvalues).sum() / max(eigenvalues.size, 1)
    return -_OVERSHOOT * eigenvalues.min(initial=0.0) + (mean if mean > _NO_SIZE else 1.0)
