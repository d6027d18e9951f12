"""The barrier-Newton method [43] on an NLP, made global by linearly implicit Euler steps of length Δt.

A short step is the projection step [24], and a long one the Newton step [47]. Δt grows after full steps and
shrinks when the line search cuts them, as in pseudo-transient continuation. When the violation stalls, the
restoration phase takes over. The paper proves local convergence only; these safeguards are ours.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.linalg.varying import LowRank, VaryingGram
from sparsebp.methods.driver import Iterate, LocallyInfeasible
from sparsebp.methods.nonlinear.common.barrier import BarrierState
from sparsebp.methods.nonlinear.common.hessian import LagrangianHessian
from sparsebp.methods.nonlinear.common.line_search import norm
from sparsebp.methods.nonlinear.common.measure import AuditedIterate, measure
from sparsebp.methods.nonlinear.common.regularization import DUAL_REGULARIZATION, shows_dependent_rows
from sparsebp.methods.nonlinear.common.restoration import Restoration
from sparsebp.methods.nonlinear.common.stall import Stall
from sparsebp.methods.nonlinear.paper.centring import Centring
from sparsebp.methods.nonlinear.paper.newton_search import MeritSearch
from sparsebp.methods.nonlinear.paper.newton_system import (
    DT_GROWTH,
    LONGEST_DT,
    ROUNDS_FEASIBLE,
    ROUNDS_INFEASIBLE,
    ImplicitEuler,
)
from sparsebp.methods.nonlinear.paper.slacks import alpha_with_slacks
from sparsebp.methods.nonlinear.second_order.escape import Escape
from sparsebp.model.options import Options
from sparsebp.reductions.standard.nonlinear import BOUND_PUSH, NonlinearStandardForm

# All of these were chosen by trial.
# A step of this length lets Δt grow. A shorter one cuts Δt as the line search cut the step, down to this.
_GOOD_STEP, _LEAST_DT_FACTOR = 0.9, 0.1
# The shortest step, as a share of the longest. Unequal α gives up early, since equal α is tried next.
_SHORTEST_STEP, _SHORTEST_STEP_UNEQUAL = 1e-8, 0.2
# The share of a distance that a step must leave follows the error, so that convergence is superlinear.
_LEAST_REMAINDER, _MOST_REMAINDER = 1e-6, 0.1
# Restoration begins after this many steps in a row below this length,
_MOST_SHORT_STEPS, _SHORT_STEP = 4, 1e-2
# or after this many iterations in which the violation has not fallen to this share of its least value.
_MOST_IDLE, _PROGRESS = 25, 0.9
# It ends when the violation has fallen to this share.
_RESTORED = 0.1
# Line searches that may fail in a row. Each failure shortens Δt, which may cure the next.
_MOST_FAILURES = 12
# The steps that x may spend at rest. In these, Δt can grow from 1 to its longest for any x.
_MOST_AT_REST = 100
# σ of the centring term is at most this share of the mean of |θ L_x|, and this share of its last value.
_SIGMA_SHARE, _SIGMA_DECAY = 0.1, 0.9


class Newton:
    iteration_limit = 3000
    patience = math.inf

    def __init__(self, model: NonlinearStandardForm, algebra: LinearAlgebra, options: Options) -> None:
        self.model, self._algebra, self._options, self._tol = model, algebra, options, options.tolerance
        self._alpha = _alpha(model, options)
        self._equal_alpha = bool((self._alpha == self._alpha[:1]).all())
        self._tau = options.tau or 1.0
        self._reset()

    def _reset(self) -> None:
        self.dt = 1.0
        self._short_steps = self._failures = 0
        self._stall = Stall(_MOST_AT_REST, self._tol)
        # The least violation, and the iterations since it was reached.
        self._least_violation, self._idle = math.inf, 0
        # While ‖g‖ is above this, steps reduce the violation alone.
        self._goal = math.inf

    def start(self) -> Iterate:
        point, self.u = self.model.start(inside=BOUND_PUSH, scale=True), np.zeros(self.model.rows)
        self._hessian = LagrangianHessian(self.model)
        self.euler = ImplicitEuler(point, self._algebra, self._options)
        self._search = MeritSearch(self.euler)
        return self._measure(0.0)

    def resume(self, escape: Escape, mu: float) -> Iterate:
        self._reset()
        point, self.u = escape.interior_point(mu), escape.u
        self.euler.move(point, self.euler.bounds.distances(point.x))
        self.euler.centring = Centring(self.euler.bounds, mu)
        self._search = MeritSearch(self.euler)
        return self._measure(1.0)

    @property
    def gram(self) -> VaryingGram:
        return self.euler.gram

    def advance(self) -> Iterate:
        if norm(self.euler.point.g) > self._goal:
            return self._measure(self._restore())
        self._goal = math.inf
        step = self._optimise()
        self._failures = 0 if step else self._failures + 1
        if self._is_stalled(step):
            self._goal, self.dt = _RESTORED * norm(self.euler.point.g), 1.0
            self._barrier = barrier = BarrierState(self.euler.point, self._algebra, gram=self.gram)
            barrier.w, barrier.mu = self.euler.w, 0.0
            self._restoration = Restoration(barrier)
            self._least_violation, self._short_steps = math.inf, 0
            self._search.forget()
        elif self._failures > _MOST_FAILURES:
            raise Breakdown("no step along the Newton direction makes progress")
        self._stall.watch(iterate := self._measure(step))
        return iterate

    def _is_stalled(self, step: float) -> bool:
        """Whether x is infeasible, and either the steps are tiny or the violation has stopped falling."""
        violation, feasible = norm(self.euler.point.g), self._latest.primal <= self._tol
        self._short_steps = self._short_steps + 1 if step < _SHORT_STEP else 0
        self._idle += 1
        if feasible or violation < _PROGRESS * self._least_violation:
            self._least_violation, self._idle = math.inf if feasible else violation, 0
        return not feasible and (self._short_steps >= _MOST_SHORT_STEPS or self._idle >= _MOST_IDLE)

    def _measure(self, step: float) -> AuditedIterate:
        """Audit with u(x), or with the step's own u + du, which has better signs at a degenerate point."""
        euler, predicted = self.euler, self.u
        self.u = euler.multipliers(predicted, self._tau)
        self._latest = measure(euler.point, self.u, self._tol, step, self._tau)
        if step and predicted.size:
            other = measure(euler.point, predicted, self._tol, step, self._tau)
            self._latest = min(self._latest, other, key=lambda measured: measured.error)
        # Distances must not collapse faster than the error does.
        euler.fraction_to_boundary = 1 - min(_MOST_REMAINDER, max(self._latest.error, _LEAST_REMAINDER))
        euler.rounds = ROUNDS_FEASIBLE if self._latest.primal <= self._tol else ROUNDS_INFEASIBLE
        return self._latest

    def _optimise(self) -> float:
        """One implicit Euler step, and the next Δt. Returns the share of the step that was taken."""
        point = self.euler.point
        W, z = self._hessian.at(point, self.u), point.gradient - point.A.tdot(self.u)
        self._lower_sigma(z)
        step = 0.0
        if not self._equal_alpha:
            step = self._step(W, z, self._alpha, _SHORTEST_STEP_UNEQUAL)
        # Unequal α need not give descent far from a solution.
        step = step or self._step(W, z, np.full(z.size, self._alpha.min(initial=1.0)), _SHORTEST_STEP)
        if step >= _GOOD_STEP:
            self.dt = min(self.dt * DT_GROWTH, LONGEST_DT * np.abs(point.x).max(initial=1.0) ** 2)
        else:
            self.dt *= max(self._search.cut, _LEAST_DT_FACTOR)
        return step

    def _lower_sigma(self, z: Vector) -> None:
        """σ falls faster than θ L_x does, so that convergence stays superlinear."""
        euler = self.euler
        if euler.w.size:
            complementarity = np.abs(euler.theta * z)[euler.bounds.column].mean()
            wanted = _SIGMA_SHARE * complementarity * math.sqrt(min(1.0, self._latest.error))
            euler.centring.lower(min(_SIGMA_DECAY * euler.centring.sigma, wanted), euler.w)

    def _step(self, W: Sparse | LowRank, z: Vector, alpha: Vector, shortest: float) -> float:
        euler, point, tau = self.euler, self.euler.point, self._tau
        centred = z + euler.centring.gradient(euler.w)
        # By [42], -A D(θ) L_x = τ g.
        least = alpha.min(initial=1.0)
        g = least * euler.removable - point.A.dot((alpha - least) * euler.theta * centred) / tau
        # Left to the solver, the step aims at the whole residual, as it would for τ → ∞.
        if self._options.tau or not self._equal_alpha:
            g *= tau / (1 / self.dt + tau)
        f = -alpha * centred
        dx, du, self.dt = euler.direction(W, z, self.dt, f, g, euler.dependent * DUAL_REGULARIZATION)
        if not euler.dependent and shows_dependent_rows(point, du, self.u):
            dx, du, self.dt = euler.direction(W, z, self.dt, f, g, DUAL_REGULARIZATION)
        step = self._search.run(dx, self.u + du, shortest)
        self.u = self.u + step * du
        return step

    def _restore(self) -> float:
        self.u = 0 * self.u
        try:
            step = self._restoration.step()
        except (LocallyInfeasible, Breakdown) as stop:
            if self._latest.audit.is_feasible(self._tol):
                self._goal = math.inf
                return 0.0
            if isinstance(stop, Breakdown):
                raise
            raise LocallyInfeasible(self._latest) from None
        self.euler.move(self._barrier.point, self._barrier.w)
        return step


def _alpha(model: NonlinearStandardForm, options: Options) -> Vector:
    """α for x and the slacks, over max α if that exceeds 1: Theorem 5.1 needs h < 2 / max α."""
    given = 1.0 if options.alpha is None else options.alpha
    alpha = alpha_with_slacks(model, given) if np.ndim(given) else np.full(model.lower.size, given, float)
    return alpha / alpha.max(initial=1.0)
