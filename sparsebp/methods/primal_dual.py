"""The primal-dual extension, which is not in the paper.

Rescale the quadratic transformation [21] by an estimate s > 0 of the reduced costs, so G = D(w) D(s)⁻¹, put
τ = 1, and replace c by c - σμ/w: then [14, 15] is the primal-dual Newton direction. The start and the
second-order corrector are Mehrotra's (1992), and the centrality correctors Gondzio's (1996).
"""

from typing import NamedTuple

import numpy as np

from sparsebp.linalg.core import Core
from sparsebp.linalg.gram import Gram
from sparsebp.methods.bounds import Bounds, boundary_step, relative_error, weighted_sum
from sparsebp.methods.driver import Iterate
from sparsebp.model.arrays import Vector
from sparsebp.model.problem import Standard

# A bound this many times further away than the size of x says nothing about the scale of the start.
_FAR = 1e3
# A proximal term that keeps G finite where s vanishes.
_PROXIMAL = 1e-12


class _Direction(NamedTuple):
    x: Vector
    u: Vector
    w: Vector
    s: Vector
    # The steps to the boundary of w ≥ 0 and of s ≥ 0.
    primal: float
    dual: float


class PrimalDual:
    """The distances w are variables of their own, and agree with x only in the limit."""

    iteration_limit = 500
    patience = 30.0

    def __init__(self, model: Standard, core: Core, tol: float) -> None:
        self.model, self._core, self._tol = model, core, tol
        self.bounds = Bounds(model.lower, model.upper)
        self._sizes = model.A.magnitudes()

    def start(self) -> Iterate:
        """Least-squares x and u, with w and s pushed inside and balanced."""
        model, bounds = self.model, self.bounds
        self.gram = Gram(model.A, self._core)
        effort = self.gram.solves_per_factorization
        self._correctors = 1 if effort < 6 else 2 if effort < 15 else 3 if effort < 40 else 5
        self.gram.factor(np.ones(model.c.size))
        x = np.minimum(np.maximum(model.lower, 0.0), model.upper)
        x += self.gram.solve(np.zeros(x.size), model.b - model.A.dot(x), np.inf)[0]
        descent, u = self.gram.solve(-model.c, np.zeros(model.b.size), np.inf)
        w, s = bounds.distances(x), bounds.gather(-descent)
        boxed = bounds.total(np.ones(w.size))[bounds.column] == 2
        s[boxed] = np.maximum(s[boxed], 0.0)
        w += 1.5 * max(-w.min(initial=0.0), 1e-2)
        s += 1.5 * max(-s.min(initial=0.0), 1e-2)
        # A bound far beyond the size of x must not set the scale of the others.
        reach = _FAR * (1 + np.abs(x).max(initial=0.0))
        near = np.minimum(w, reach)
        if w.size:
            product = 0.5 * near.dot(s)
            w, s = w + product / s.sum(), (s + product / near.sum()) * (near / w)
        self.x, self.u, self.w, self.s = x, u, w, s
        return self._measure(0.0)

    def _measure(self, step: float) -> Iterate:
        model, bounds, x, u, w, s = self.model, self.bounds, self.x, self.u, self.w, self.s
        self._rows = model.b - model.A.dot(x)
        self._drift = bounds.distances(x) - w
        self._costs = model.c - model.A.tdot(u) - bounds.scatter(s)
        objective = model.c.dot(x) + model.offset
        primal = max(
            relative_error(self._rows, self._sizes.dot(np.abs(x))), relative_error(self._drift, bounds.level)
        )
        dual = relative_error(self._costs, np.abs(model.c) + 1e-3 * self._sizes.tdot(np.abs(u)))
        gap = w.dot(s) + weighted_sum(self._rows, u) + weighted_sum(self._drift, s)
        gap += weighted_sum(self._costs, x)
        size = min(1.0, 1 / model.unit) + abs(objective)
        # A residual below this costs less than the tolerance, in feasibility and in the gap.
        self._floor = self._tol * min(1.0, size / (1 + np.sqrt(u.dot(u))))
        return Iterate(x, u, objective * model.unit, primal, dual, gap / size, step)

    def advance(self) -> Iterate:
        w, s = self.w, self.s
        products = w * s
        mu = products.sum() / w.size if w.size else 0.0
        self.gram.factor(self._inverse_metric(mu))
        self._accuracy = 1e-2 * max(np.sqrt(self._rows.dot(self._rows)), self._floor)
        direction = self._direction(-products)
        if w.size:
            direction = self._correct(direction, products, mu)
        primal, dual = self._step_lengths(direction)
        self.x, self.w = self.x + primal * direction.x, w + primal * direction.w
        self.u, self.s = self.u + dual * direction.u, s + dual * direction.s
        return self._measure(min(primal, dual))

    def _inverse_metric(self, mu: float) -> Vector:
        """G⁻¹ = Σ s/w over each column's bounds. A free column acts as if a bound stood far away."""
        d = self.bounds.total(self.s / self.w)
        reach = 10 * (1 + np.abs(self.x))
        free = self.bounds.free
        d[free] = max(mu, 1e-14) / reach[free] ** 2
        return d + _PROXIMAL / reach

    def _direction(self, change: Vector) -> _Direction:
        """The Newton direction that removes the residuals and changes the products w·s by `change`."""
        w, s = self.w, self.s
        f = self.bounds.scatter((change - s * self._drift) / w) - self._costs
        dx, du = self.gram.solve(f, self._rows, self._accuracy)
        dw = self.bounds.gather(dx) + self._drift
        ds = (change - s * dw) / w
        return _Direction(dx, du, dw, ds, boundary_step(w, dw), boundary_step(s, ds))

    def _products_after(self, direction: _Direction, primal: float, dual: float) -> Vector:
        return (self.w + min(primal, 1.0) * direction.w) * (self.s + min(dual, 1.0) * direction.s)

    def _correct(self, affine: _Direction, products: Vector, mu: float) -> _Direction:
        """Mehrotra's corrector, then Gondzio's for as long as they lengthen the step."""
        predicted = self._products_after(affine, affine.primal, affine.dual).sum() / products.size
        target = mu * min(predicted / mu, 1.0) ** 3
        change = target - products - affine.w * affine.s
        best = self._direction(change)
        if min(best.primal, best.dual) < 0.5 * min(affine.primal, affine.dual, 0.2):
            # The second-order term misleads when the predictor was cut very short.
            change = target - products - min(affine.primal, 1) * min(affine.dual, 1) * affine.w * affine.s
            best = self._direction(change)
        for _ in range(self._correctors):
            primal, dual = min(best.primal, 1.0), min(best.dual, 1.0)
            if min(primal, dual) > 0.9:
                break
            trial = self._products_after(best, 1.5 * primal + 0.2, 1.5 * dual + 0.2)
            push = np.maximum(np.minimum(np.maximum(trial, 0.1 * target), 10 * target) - trial, -10 * target)
            candidate = self._direction(change + push)
            gain = min(candidate.primal, 1.0) * min(candidate.dual, 1.0) / (primal * dual)
            if gain > 1:
                best, change = candidate, change + push
            if gain < 1.05:
                break
        return best

    def _step_lengths(self, direction: _Direction) -> tuple[float, float]:
        """Go nearer to the boundary as the steps grow longer."""
        shortest = min(direction.primal, direction.dual, 1.0)
        fraction = 0.9 + 0.0995 * shortest
        return min(1.0, fraction * direction.primal), min(1.0, fraction * direction.dual)
