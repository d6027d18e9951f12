"""The primal-dual extension on an NLP. It is not in the paper.

The direction is that of [14, 15] with G = (L_xx + D(s)D(w)⁻¹)⁻¹, τ = 1 and the barrier's gradient for f_x.
The rule for μ, the filter line search and the second-order correction are Wächter and Biegler's (2006).
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.checks.tolerances import FEASIBILITY_LIMIT
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.driver import Iterate, LocallyInfeasible
from sparsebp.methods.nonlinear.common.barrier import BarrierState
from sparsebp.methods.nonlinear.common.hessian import LagrangianHessian
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.methods.nonlinear.common.stall import Stall
from sparsebp.methods.nonlinear.primal_dual.barrier_parameter import BarrierParameter
from sparsebp.methods.nonlinear.primal_dual.direction import Direction
from sparsebp.methods.nonlinear.primal_dual.filter_search import FilterSearch
from sparsebp.methods.nonlinear.primal_dual.multipliers import MultiplierEstimates
from sparsebp.methods.nonlinear.primal_dual.recovery import Recovery
from sparsebp.methods.nonlinear.primal_dual.warm import WARM_PUSH, centre
from sparsebp.methods.nonlinear.second_order.escape import Escape
from sparsebp.methods.nonlinear.second_order.reduced_hessian import quadratic_units
from sparsebp.reductions.standard.nonlinear import BOUND_PUSH, NonlinearStandardForm

# These were chosen by trial.
# The weight of the largest w·s in the reported gap.
_OWN_GAP_SHARE = 0.1
# An infeasible point is stuck after this many steps in a row below this length,
_MOST_SHORT_STEPS, _SHORT_STEP = 10, 2e-2
# or beyond this many times the size of the start, where the filter would trade any violation for a lower f.
_FAR = 1e15
# A solve ends after this many iterations without progress; an infeasible point is stuck after half of them.
_PATIENCE = 60
# A step below this length is a sign of a kink.
_VERY_SHORT_STEP = 1e-4
# Below this share of the tolerance, the violation is not why a line search fails.
_WELL_FEASIBLE = 1e-2
# The Hessian is then shifted: by this many times the curvature along the step, for this many directions.
_FORCED_SHIFT_GROWTH, _SHIFT_TRIALS = 100, 6


class PrimalDual:
    iteration_limit = 3000
    patience = math.inf

    def __init__(
        self, model: NonlinearStandardForm, algebra: LinearAlgebra, tol: float, quadratic: bool = False
    ) -> None:
        self._quadratic = quadratic
        self.model, self._algebra, self._tol = model, algebra, tol

    def start(self) -> Iterate:
        duals = None if self._quadratic else self.model.start_duals
        point = self.model.start(inside=BOUND_PUSH if duals is None else WARM_PUSH, scale=True)
        self._units = quadratic_units(point) if self._quadratic else 1.0
        self._far = _FAR * np.abs(point.user_x).max(initial=1.0)
        self._hessian = LagrangianHessian(self.model)
        barrier = BarrierState(point, self._algebra, self._units, VaryingGram.of_series(self._algebra))
        self._first_mu = barrier.mu
        self._begin(barrier)
        if duals is None:
            self.u = self._estimates.estimate(np.zeros(self.model.rows))
        else:
            self.u = duals * self.model.objective_scale / self.model.row_scales
            centre(barrier, self.u)
        return self._measure(0.0)

    def resume(self, escape: Escape, mu: float) -> Iterate:
        mu = min(mu, self._first_mu)
        self._begin(BarrierState(escape.interior_point(mu), self._algebra, self._units, self.gram))
        self.u, self.barrier.mu, self.barrier.s = escape.u, mu, mu / self.barrier.w
        return self._measure(1.0)

    def _begin(self, barrier: BarrierState) -> None:
        self.barrier, self._search, self._short_steps = barrier, FilterSearch(barrier), 0
        self._mu_rule, self._direction = BarrierParameter(barrier, self._tol), Direction(barrier, self._tol)
        self._estimates = MultiplierEstimates(barrier, self._hessian, self._tol)
        self._recovery, self._stall = Recovery(barrier, self._search), Stall(_PATIENCE, self._tol)

    @property
    def gram(self) -> VaryingGram:
        return self.barrier.gram

    def advance(self) -> Iterate:
        self._stall.watch(self._latest, self._search.violation(), self._latest.step < _VERY_SHORT_STEP)
        stuck = self._is_stuck()
        if not (self._recovery.under_way or stuck) and (step := self._optimise()):
            self._short_steps = self._short_steps + 1 if step < _SHORT_STEP else 0
            return self._measure(step)
        self._short_steps = 0
        try:
            step, self.u = self._recovery.step(self.u, stuck)
        except LocallyInfeasible:
            if self._latest.audit.is_feasible(max(self._tol, FEASIBILITY_LIMIT)):
                raise Breakdown("no step makes progress from this nearly feasible point") from None
            raise LocallyInfeasible(self._latest) from None
        return self._measure(step)

    def _is_stuck(self) -> bool:
        return self._latest.primal > self._tol and (
            self._short_steps >= _MOST_SHORT_STEPS
            or self._stall.idle == _PATIENCE // 2
            or np.abs(self._latest.x).max(initial=0.0) > self._far
        )

    def _measure(self, step: float) -> AuditedIterate:
        barrier = self.barrier
        self._latest = self._estimates.audited(self.u, step, self._stall.idle)
        # A start where f is flat may pass the audit by chance, so the method's own w·s must be small too.
        size = self.model.objective_scale + abs(barrier.point.f)
        own_gap = (barrier.w * barrier.s).max(initial=0.0) / size
        self._latest.gap = max(self._latest.gap, _OWN_GAP_SHARE * own_gap)
        return self._latest

    def _lower_mu(self, force: bool = False) -> None:
        if self._mu_rule.lower(self.u, self._latest.gap, force):
            self._search.filter.clear()

    def _optimise(self) -> float:
        """One step of the main phase, or 0 if the filter lets none pass."""
        barrier, point, primal = self.barrier, self.barrier.point, self._latest.primal
        barrier.relax_bounds()
        self._lower_mu()
        self._search.filter.rescale(barrier.mu / self._first_mu, point.row_terms.max(initial=0.0))
        self.u = self._estimates.deflated(self.u)
        W, least = self._hessian.at(point, self.u), 0.0
        for _ in range(_SHIFT_TRIALS):
            gradient = point.gradient + barrier.gradient()
            f = point.A.tdot(self.u) - gradient
            try:
                dx, du = self._direction.find(W, f, self.u, least)
            except Breakdown:
                if primal > self._tol:
                    return 0.0
                raise
            if step := self._move(f, dx, du, gradient.dot(dx)):
                return step
            if primal <= self._tol and not self._mu_rule.is_final:
                # Where the rows leave no interior, only a smaller μ lets the point go on.
                self._lower_mu(force=True)
            elif primal > _WELL_FEASIBLE * self._tol:
                return 0.0
            # At a feasible point there is nothing to restore; a shorter, steeper direction may pass.
            curvature = abs(f.dot(dx)) / dx.dot(dx) if dx.dot(dx) else 0.0
            least = _FORCED_SHIFT_GROWTH * max(least, curvature)
            self._search.filter.clear()
        raise Breakdown("no step along the Newton direction makes progress")

    def _move(self, f: Vector, dx: Vector, du: Vector, slope: float) -> float:
        """Search along dx, and tell the rules for μ and for the shift how it went."""
        self._mu_rule.note_decrement(abs(slope))
        if self.model.has_hessian and self._mu_rule.is_final:
            self._direction.note_gain(dx, abs(slope))
        longest, primal = self.barrier.longest_step(dx), self._latest.primal
        if primal <= self._tol and self._search.is_tiny(dx, primal):
            self._search.take_untested(longest, dx)
            step, self.u = longest, self.u + longest * du
            self._lower_mu(force=True)
        else:
            step, change = self._search.search(f, dx, du, slope, longest)
            self.u = self.u + change
        if step:
            self._direction.note_step(dx, abs(f.dot(dx)), step / longest)
        return step
