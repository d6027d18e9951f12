"""The primal-dual extension, which is not in the paper.

Rescale the quadratic transformation [21] by an estimate s > 0 of the reduced costs, so G = D(w) D(s)⁻¹, put
τ = 1, and replace c by c - σμ/w: then [14, 15] is the primal-dual Newton direction. The start and the
second-order corrector are Mehrotra's (1992), and the centrality correctors Gondzio's (1996), weighted as
by Colombo and Gondzio (2008). For a QP, G⁻¹ gains Q, and c is the gradient.

Only the direction that is taken is refined. An iteration factors once, or again with more regularization if
that fails. The start need not be feasible. Constants with no other source were chosen by trial.
"""

import math
from typing import NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.vectors import along, clipped, largest, norm, times, weighted_sum
from sparsebp.linalg.gram import Gram
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.bounds import Bounds
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.pairs import Direction, Pairs, shift_inside
from sparsebp.methods.linear.residuals import accuracy_floor, objective_size, reduced_costs, row_residual
from sparsebp.methods.linear.warm import Centred, centred
from sparsebp.reductions.standard.linear import StandardForm

# A bound this many times further away than the size of x says nothing about the scale of the start.
_FAR = 1e3
# G⁻¹ gains proximal / (1 + |x|), which keeps G finite where s vanishes.
_LEAST_PROXIMAL, _MOST_PROXIMAL = 1e-11, 1e-5
# A free column has G⁻¹ = weight·μ / (1 + |x|)². There μ counts as at least _LEAST_MU, which keeps G finite.
_LEAST_FREE_WEIGHT, _MOST_FREE_WEIGHT, _LEAST_MU = 1e-2, 1e4, 1e-14
# With curvature of its own it gets at most weight times this share of that. Otherwise a rising μ would
# stiffen the states of a control problem, which raises the multipliers, and with them μ again.
_CURVED_FREE_SHARE = 1e-4
# When a direction is this many times too inexact, one of these two terms grows by the second factor.
_INEXACT, _REGULARIZATION_GROWTH = 5, 100
# A direction may leave this share of the rows' residual, or of one that is worth the second share of the gap.
_SOLVE_ACCURACY, _GAP_SHARE = 0.1, 0.3
# A column with one bound gets this many times σμ as a cost away from it. Where the optimal face is unbounded,
# that stops x from drifting until rounding spoils the rows. Ipopt damps its barrier terms likewise.
_DRIFT_COST = 1e-4
# Complementarity or a residual below this share of the tolerance has converged.
_CONVERGED = 0.1
# Once an LP's gap, or a QP's complementarity, is below this share of the tolerance, steps that gain nothing
# are given up this soon.
_EXHAUSTED, _LAST_PATIENCE = 1e-3, 8
# Centrality correctors allowed, for a factorization that costs fewer than so many solves; and for any other.
_CORRECTORS, _MOST_CORRECTORS = ((3, 1), (10, 2), (30, 3)), 6
# The second-order term is damped if the step falls below this share of min(predictor's step, _SHORT_STEP).
_DAMPING_SHARE, _SHORT_STEP = 0.5, 0.2
# A step this long leaves a centrality corrector too little to gain; the second, where only one pays.
_LONG_STEP, _FAIR_STEP = 0.8, 0.7
# Such a corrector aims at the step _TRIAL_FACTOR·step + _TRIAL_INCREMENT.
_TRIAL_FACTOR, _TRIAL_INCREMENT = 1.5, 0.2
# It moves the products w·s to between these multiples of the target, as Gondzio does.
_LEAST_PRODUCT, _MOST_PRODUCT = 0.1, 10
# Another one follows only if the product of the two step lengths grew by this factor.
_LEAST_GAIN = 1.05
# A step stops at least this share short of the boundary, so that rounding cannot reach it.
_BOUNDARY_MARGIN = 1e-6


class _Tuning(NamedTuple):
    """Constants that were chosen by trial: on Netlib for an LP, and on the Maros-Mészáros set for a QP."""

    # σ is this power of the share of the gap that the predictor leaves.
    centring: int
    # A step goes at least this share of the way to the boundary.
    fraction: float
    # Where a QP's multipliers must grow by many orders, its gap rises for long before it falls.
    patience: float
    # Steps within this ratio are made equal: otherwise Q dx brings a dual residual back.
    equal_ratio: float


_LINEAR = _Tuning(centring=4, fraction=0.95, patience=30.0, equal_ratio=1.0)
_QUADRATIC = _Tuning(centring=2, fraction=0.99, patience=100.0, equal_ratio=0.9)


class PrimalDual:
    """The distances w are variables of their own, and agree with x only in the limit."""

    iteration_limit = 500

    def __init__(self, model: StandardForm, algebra: LinearAlgebra, tol: float) -> None:
        self.model, self._algebra, self._tol = model, algebra, tol
        self.bounds = Bounds(model.lower, model.upper)
        tuning = _LINEAR if model.diagonal is None else _QUADRATIC
        self._centring, self._fraction = tuning.centring, tuning.fraction
        self._equal_ratio = tuning.equal_ratio
        self.patience = tuning.patience
        self._free_weight, self._proximal = _LEAST_FREE_WEIGHT, _LEAST_PROXIMAL

    def start(self) -> Iterate:
        model = self.model
        self.gram = Gram(model.A, self._algebra, model.H, constant=True)
        self._correctors = _corrector_limit(self.gram.solves_per_factorization)
        self.x, self.u, w, s = self._cold_start() if model.start is None else centred(model, self.bounds)
        self.pairs = Pairs(self.bounds, w, s, self.gram.threads)
        return self._measure(0.0)

    def _cold_start(self) -> Centred:
        """Least-squares x and u, with w and s pushed inside and balanced."""
        model, bounds = self.model, self.bounds
        self.gram.factor(model.curved(np.ones(model.c.size)))
        x = clipped(None, model.lower, model.upper)
        x = along(x, 1.0, self.gram.solve(None, row_residual(model.A, model.b, x)[0], math.inf)[0])
        descent, u = self.gram.solve(times(-1.0, model.evaluate(x)[1]), np.zeros(model.b.size), math.inf)
        if model.diagonal is not None:
            # Only at this point is -descent the reduced cost.
            x = along(x, 1.0, descent)
        w, s = bounds.distances(x), bounds.gather(times(-1.0, descent))
        shift_inside(bounds, w, s, _FAR * (1 + largest(x)))
        return Centred(x, u, w, s)

    def _measure(self, step: float) -> Iterate:
        """The current point with its errors. Also sets the accuracy that the next direction needs."""
        model, pairs, x, u = self.model, self.pairs, self.x, self.u
        self._rows, length, primal = row_residual(model.A, model.b, x)
        objective, gradient = model.evaluate(x)
        z, scale = reduced_costs(model.A, gradient, u)
        pairs.load(x, z, scale)
        gap = pairs.total + pairs.residual_gap + weighted_sum(self._rows, u)
        unit = model.unit
        size = objective_size(objective, unit)
        tol = max(_CONVERGED * self._tol, _GAP_SHARE * min(gap / size, 1.0))
        floor = accuracy_floor(tol, size, norm(u))
        self._accuracy = _SOLVE_ACCURACY * max(length, floor)
        if model.diagonal is not None and pairs.total < _CONVERGED * self._tol * size:
            # Only residuals are left to remove, and equal steps cannot raise them.
            self._equal_ratio = 0.0
        if (gap if model.diagonal is None else pairs.total) < _EXHAUSTED * self._tol * size:
            self.patience = _LAST_PATIENCE
        return Iterate(x, u, objective * unit, max(primal, pairs.primal), pairs.dual, gap / size, step)

    def advance(self) -> Iterate:
        pairs, count = self.pairs, self.bounds.size
        mu = pairs.total / count if count else 0.0
        while True:
            self.gram.factor(self._inverse_metric(mu))
            direction = self._direction(pairs.change_to(0.0), 0.0)
            direction = self._refined(self._correct(direction, mu) if count else direction)
            inexact = self.gram.squared_error > (_INEXACT * self._accuracy) ** 2
            if not (inexact and count and self._raise_regularization()):
                break
        primal, dual = self._step_lengths(direction) if count else (1.0, 1.0)
        if min(primal, dual) > self._equal_ratio * max(primal, dual):
            primal = dual = min(primal, dual)
        self.x, self.u = along(self.x, primal, direction.x), along(self.u, dual, direction.u)
        pairs.move(direction, primal, dual)
        return self._measure(min(primal, dual))

    def _raise_regularization(self) -> bool:
        """Shrink the largest entries of G, which swamp the others in the Gram matrix. False if none can be.

        They belong to free columns, or to those that drift along an unbounded optimal face.
        """
        if self.bounds.free.size and self._free_weight < _MOST_FREE_WEIGHT:
            self._free_weight *= _REGULARIZATION_GROWTH
        elif 10 * self._proximal < _MOST_PROXIMAL:  # Repeated growth may round to just below the cap.
            self._proximal *= _REGULARIZATION_GROWTH
        else:
            return False
        return True

    def _inverse_metric(self, mu: float) -> Vector:
        """G⁻¹ = Σ s/w over each column's bounds. A free column acts as if a bound stood far away."""
        free_term = max(mu, _LEAST_MU) * self._free_weight
        share = _CURVED_FREE_SHARE * self._free_weight
        return self.pairs.inverse_metric(self.x, self._proximal, free_term, self.model.diagonal, share)

    def _direction(self, change: Vector, drift_cost: float) -> Direction:
        """The Newton direction that removes the residuals and changes the products w·s by `change`."""
        f = self.pairs.right_hand_side(change, drift_cost)
        dx, du = self.gram.solve(f, self._rows, math.inf)
        return self.pairs.complete(change, f, dx, du)

    def _refined(self, direction: Direction) -> Direction:
        f, dx, du = direction.f, direction.x, direction.u
        changed = self.gram.refine(f, self._rows, dx, du, self._accuracy)
        return self.pairs.complete(direction.change, f, dx, du) if changed else direction

    def _correct(self, affine: Direction, mu: float) -> Direction:
        """Mehrotra's corrector, then Gondzio's for as long as they lengthen the step."""
        pairs, primal, dual = self.pairs, min(affine.primal, 1.0), min(affine.dual, 1.0)
        share = min(pairs.total_after(affine, primal, dual) / (pairs.total or 1.0), 1.0)
        target = mu * share**self._centring
        drift_cost = _DRIFT_COST * target
        best = self._direction(pairs.change_to(target, affine, 1.0), drift_cost)
        if min(best.primal, best.dual) < _DAMPING_SHARE * min(primal, dual, _SHORT_STEP):
            # The second-order term misleads when the predictor was cut very short.
            best = self._direction(pairs.change_to(target, affine, primal * dual), drift_cost)
        for _ in range(self._correctors):
            primal, dual = min(best.primal, 1.0), min(best.dual, 1.0)
            if min(primal, dual) > (_FAIR_STEP if self._correctors == 1 else _LONG_STEP):
                break
            trial_w = min(_TRIAL_FACTOR * primal + _TRIAL_INCREMENT, 1.0)
            trial_s = min(_TRIAL_FACTOR * dual + _TRIAL_INCREMENT, 1.0)
            low, high = _LEAST_PRODUCT * target, _MOST_PRODUCT * target
            candidate = self._direction(pairs.change_into(low, high, best, trial_w, trial_s), drift_cost)
            best = pairs.longest_between(best, candidate)
            if min(best.primal, 1.0) * min(best.dual, 1.0) < _LEAST_GAIN * primal * dual:
                break
        return best

    def _step_lengths(self, direction: Direction) -> tuple[float, float]:
        """Mehrotra's rule: stop where the blocking product is still a fair share of the mean one."""
        primal, dual, least = min(direction.primal, 1.0), min(direction.dual, 1.0), self._fraction
        kept = (1 - least) * self.pairs.total_after(direction, primal, dual) / self.bounds.size
        of_w, of_s = self.pairs.blocking_products(direction, primal, dual)
        return _shortened(direction.primal, least, kept, of_w), _shortened(direction.dual, least, kept, of_s)


def _corrector_limit(solves_per_factorization: float) -> int:
    for solves, correctors in _CORRECTORS:
        if solves_per_factorization < solves:
            return correctors
    return _MOST_CORRECTORS


def _shortened(step: float, least: float, kept: float, product: float) -> float:
    """The share of `step`, `least` or more, that leaves `kept` of the blocking product."""
    fraction = 1 - kept / product if product > 0 and (1 - least) * product > kept else least
    return min(1.0, step * fraction, step * (1 - _BOUNDARY_MARGIN))
