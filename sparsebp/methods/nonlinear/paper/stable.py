"""The stable barrier-projection method [24, 36, 39] on an NLP, with steps of its own choosing.

Each iteration moves by h(d_opt + τ·d_feas), with the directions of `projection`, and a line search shortens
that step. While the violation does not fall, steps with h = 0 and hτ > 0 take turns with these.
"""

import math

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.linalg.varying import VaryingGram
from sparsebp.methods.bounds import boundary_step
from sparsebp.methods.driver import Iterate
from sparsebp.methods.nonlinear.common.line_search import (
    ARMIJO,
    MOST_GROWTH,
    NonmonotoneMerit,
    backtrack,
    norm,
)
from sparsebp.methods.nonlinear.common.measure import measure
from sparsebp.methods.nonlinear.common.stall import Stall
from sparsebp.methods.nonlinear.common.trial import Trial, evaluate
from sparsebp.methods.nonlinear.paper.centring import MOST_SIGMA
from sparsebp.methods.nonlinear.paper.projection import Projection
from sparsebp.methods.nonlinear.paper.slacks import require_inside, rows_not_inside, without_slacks
from sparsebp.methods.nonlinear.second_order.escape import Escape
from sparsebp.methods.nonlinear.second_order.reduced_hessian import quadratic_units
from sparsebp.model.functions.calls import NotFinite
from sparsebp.model.options import Options
from sparsebp.reductions.standard.nonlinear import BOUND_PUSH, NonlinearStandardForm, Point

# All of these were chosen by trial.
# A step may take a variable this share of the way to its bound.
_FRACTION_TO_BOUNDARY = 0.9
# A step with its second-order corrections must leave this share of each distance.
_LEAST_REMAINDER = 1e-3
# A step must improve on the worst of this many points.
_MEMORY = 5
# The penalty ν stays this factor above ‖u‖, so that the direction lowers the merit function, and is never 0.
_PENALTY_MARGIN, _LEAST_PENALTY = 1.5, 1e-8
# The line search cuts by this factor, which gives 40 trials down to the shortest step.
_BACKTRACK, _SHORTEST_STEP = 0.3, 2e-21
# Second-order corrections: at most this many, while each takes the linearisation's error below this share,
_CORRECTIONS, _CORRECTION_PROGRESS = 3, 0.5
# and while that error is above this share of the residual that the step leaves anyway.
_NEGLIGIBLE_ERROR = 1e-3
# A violation above this many tolerances makes progress when it falls to this share of its least value.
_NEARLY_FEASIBLE, _PROGRESS = 1e3, 0.99
# Without such progress, the two kinds of step take turns of this length, up to this many steps in all.
_TURN, _MOST_IDLE = 15, 1000
# After a step along d_feas alone that is shorter than this, the damping grows by this factor; else it falls.
_GOOD_RESTORING, _DAMPING_FACTOR = 0.1, 10
# Below this share of the longest such step, more damping is a better remedy than more backtracking.
_SHORTEST_RESTORING = 1e-6
# The steps that x may spend at rest. Convergence is linear, so the error may need many to show progress.
_MOST_AT_REST = 500
# The pushes off the bounds that are tried without slacks, where the start must not cross an inequality.
_BOUND_PUSHES = (BOUND_PUSH, 1e-5, 1e-8, 1e-12)


class Stable:
    iteration_limit = 50_000
    patience = 3000.0

    def __init__(
        self, model: NonlinearStandardForm, algebra: LinearAlgebra, options: Options, quadratic: bool = False
    ) -> None:
        self._quadratic, self._options = quadratic, options
        self._model, self._algebra, self._gram = model, algebra, VaryingGram(algebra)
        self._tol, self._tau, self._slack_free = options.tolerance, options.tau, options.slack_free
        # The steps need no Hessian, so the test of curvature has a system of its own.
        self.gram = VaryingGram(algebra)

    def start(self) -> Iterate:
        return self._begin(self._first_point(), np.zeros(self._model.rows), MOST_SIGMA)

    def resume(self, escape: Escape, mu: float) -> Iterate:
        if not self._slack_free:
            return self._begin(escape.interior_point(mu), escape.u, mu)
        for point in (escape.interior_point(mu), escape.point):
            if not rows_not_inside(point).size:
                return self._begin(without_slacks(point), escape.u, mu)
        raise Breakdown("the step away from a saddle point does not stay strictly inside the inequalities")

    def _begin(self, point: Point, u: Vector, sigma: float) -> Iterate:
        self._merit, self._stall = NonmonotoneMerit(_MEMORY), Stall(_MOST_AT_REST, self._tol)
        self._least_violation, self._idle = math.inf, 0
        self._restoring, self._damping = False, 0.0
        units = quadratic_units(point) if self._quadratic else 1.0
        self._here = Projection(point, u, sigma, units, self._gram, self._options)
        return measure(point, self._here.u, self._tol, 0.0, self._tau or 0.0)

    def _first_point(self) -> Point:
        if not self._slack_free:
            return self._model.start(inside=BOUND_PUSH, scale=True)
        for inside in _BOUND_PUSHES:
            point = self._model.start(inside=inside, scale=True)
            if not rows_not_inside(point).size:
                break
        require_inside(point)
        return without_slacks(point)

    def advance(self) -> Iterate:
        step = self._restore() if self._restoring else self._optimise()
        iterate = measure(self._here.point, self._here.u, self._tol, step, self._tau or self._rate)
        self._stall.watch(iterate)
        self._choose_next_step(iterate)
        return iterate

    def _optimise(self) -> float:
        """Move by h(d_opt + τ·d_feas), and return h."""
        here, merit, g = self._here, self._merit, self._here.point.g
        length, removed = self._longest()
        dx = length * here.d_opt + removed * here.d_feas
        wanted = _PENALTY_MARGIN * max(norm(here.u), norm(here.u + removed * here.u_feas)) + _LEAST_PENALTY
        merit.penalty, merit.sigma = max(wanted, (merit.penalty + wanted) / 2), here.centring.sigma
        slope = here.gradient.dot(dx) - merit.penalty * removed * norm(g)
        merit.begin(here.point, slope, here.centring.crowding(here.w))

        def attempt(share: float) -> Trial | None:
            return self._corrected_trial(share * dx, (1 - share * removed) * g, share)

        share, trial = backtrack(attempt, 1.0, _SHORTEST_STEP, _BACKTRACK)
        step = share * length / here.secants.scale
        self._rate = share * removed / step if step else 0.0
        if trial:
            here.learn(trial.point, share * removed, share * length)
        elif not here.secants.forget():
            raise Breakdown("no step along the projected gradient makes progress")
        here.move(*trial or (here.point, here.w))
        return step

    def _restore(self) -> float:
        """Move along d_feas alone, whatever happens to f, with Levenberg and Marquardt's damping."""
        here, g = self._here, self._here.point.g

        def attempt(share: float) -> Trial | None:
            if (trial := self._trial(share * here.d_feas)) and (trial := self._reset_slacks(trial)):
                lower = norm(trial.point.g) <= (1 - ARMIJO * share) * norm(g)
                return trial if lower and trial.has_finite_derivatives() else None
            return None

        longest = self._longest()[1]
        share, trial = backtrack(attempt, longest, _SHORTEST_RESTORING * longest, _BACKTRACK)
        if share < _GOOD_RESTORING and (product := here.u_feas.dot(g)) > 0:
            # The quotient is the eigenvalue of the damped Gram matrix that governs this step.
            self._damping = _DAMPING_FACTOR * g.dot(g) / product
        else:
            self._damping /= _DAMPING_FACTOR
        self._merit.forget()
        self._rate = math.inf
        point, w = trial or (here.point, here.w)
        here.move(point, w, self._damping)
        return 0.0

    def _choose_next_step(self, iterate: Iterate) -> None:
        """Restoring ends at a feasible point, or after a turn without progress. A given τ forbids it."""
        here, violation = self._here, norm(self._here.point.g)
        if iterate.primal <= _NEARLY_FEASIBLE * self._tol:
            self._least_violation, self._idle = math.inf, 0
        elif violation < _PROGRESS * self._least_violation:
            self._least_violation, self._idle = violation, 0
        self._idle += 1
        if self._idle > _MOST_IDLE:
            raise Breakdown("the violation of the constraints stopped falling; the model may be infeasible")
        if iterate.primal <= self._tol:
            self._restoring = False
        elif self._idle % _TURN == 0 and self._tau is None:
            self._restoring = not self._restoring
        if self._damping and not self._restoring:
            self._damping = 0.0
            here.move(here.point, here.w)

    def _longest(self) -> tuple[float, float]:
        """hλ and hτ, within the bounds and at most ten times the size of x."""
        here = self._here
        bounds, w, size = here.bounds, here.w, MOST_GROWTH * (1 + np.abs(here.point.x))

        def limit(dx: Vector, room: Vector) -> float:
            reach = np.abs(dx / size)[: self._model.variables].max(initial=1.0)
            return min(1 / reach, _FRACTION_TO_BOUNDARY * boundary_step(room, bounds.gather(dx)))

        if self._tau is not None:
            ratio = self._tau / here.secants.scale
            length = limit(here.d_opt + ratio * here.d_feas, w)
            return length, length * ratio
        removed = limit(here.d_feas, w)
        return limit(here.d_opt, w + removed * bounds.gather(here.d_feas)), removed

    def _corrected_trial(self, dx: Vector, expected: Vector, share: float) -> Trial | None:
        """x + dx, if its merit f + ν‖g‖ is low enough after second-order corrections along d_feas."""
        before = math.inf
        try:
            for _ in range(1 + _CORRECTIONS):
                if not (trial := self._trial(dx)):
                    break
                error = trial.point.g - expected
                reset = self._reset_slacks(trial)
                if reset and self._merit.passes(reset.point, share, self._here.centring.crowding(reset.w)):
                    reset.point.with_derivatives()
                    return reset
                if not _NEGLIGIBLE_ERROR * norm(expected) < norm(error) < _CORRECTION_PROGRESS * before:
                    break
                before, dx = norm(error), dx + self._here.correction(error)
        except NotFinite:
            pass
        return None

    def _trial(self, dx: Vector) -> Trial | None:
        self._algebra.check_time()
        here = self._here
        x, w = here.point.x + dx, here.w + here.bounds.gather(dx)
        return evaluate(self._model, here.bounds, x, w) if (w > _LEAST_REMAINDER * here.w).all() else None

    def _reset_slacks(self, trial: Trial) -> Trial | None:
        """Put p = -h(x) where that is well inside. Without slacks [39] it must be so in every row."""
        trial = trial.with_slacks_reset(self._here.bounds)
        point = trial.point
        if self._slack_free and (point.g[self._model.slack_rows].any() or rows_not_inside(point).size):
            return None
        return trial
