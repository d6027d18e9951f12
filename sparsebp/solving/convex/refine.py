"""Iterative refinement of an LP or a convex QP, after Gleixner, Steffy and Wolter (2016).

A method stalls once rounding hides its residuals, as it does beside a penalty of 1e9 or where the objective's
terms cancel. So move the origin to the best x and u, with compensated r = b - Ax and z = c + Qx - Aᵀu:

    minimise zᵀd + ½dᵀQd   subject to   A d = r,   lower - x ≤ d ≤ upper - x

This is the same problem, and its multipliers are the change in u. It is magnified until the remaining errors
have the size 1, its distant bounds and large costs are clipped, and the user's method solves it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparsebp.base.arrays import Vector, as_sparse
from sparsebp.base.lazy import sp
from sparsebp.base.sums import residuals
from sparsebp.base.vectors import largest
from sparsebp.checks.optimality import Audit, audit
from sparsebp.checks.tolerances import MOST_SENSITIVITY, confirming_level
from sparsebp.methods.driver import Iterate, drive
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.reductions.standard.linear import StandardForm, Standardisation
from sparsebp.solving.answer import UNCONFIRMED, Answer, audited
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.interior import method_for

# A round gains about nine digits, or widens its box by four orders.
_MOST_ROUNDS = 6
# In the magnified problem, bounds and costs are clipped to this size. Any method solves such a problem cold.
_CLIP = 1e4
# A round magnifies by at most the reciprocal of this. Equations that agree only up to rounding must still
# agree within the method's tolerance afterwards.
_LEAST_UNIT = 1e-9
# The tolerance of a magnified problem, and the error from which its iterates are tried on the model.
_TOL, _WORTH_A_TRY = 1e-9, 1e-3
# Once within its tolerance, a round goes on while each iteration divides the error by this.
_GAIN = 10
# A column is at its clipped bound beyond the first size. One that began within 1 of a true bound has left it
# beyond the second.
_NEAR_CLIP, _OFF_BOUND = 0.9 * _CLIP, 2
# A clipped bound with a multiplier above this has decided the answer.
_PRESSURE = 1e-6
# Refinement only adds digits. It is not tried if the error is above this share of the objective.
_MOST_ERROR = 0.1
# The ratios of the dual to the primal unit that are compared.
_RATIOS = 10.0 ** np.array([0, -2, 2, -4, 4, -6, 6, -9, 9, -12, 12])


def refine(
    lp: Minimisation, answer: Answer, context: SolveContext, accept: Callable[[Answer], bool] = lambda _: True
) -> Answer:
    """A confirmed optimum if one is found. Otherwise `answer`, unless a better point has refuted it."""
    form = Standardisation(lp)
    x, u = form.carry(answer.x, answer.y)
    least_primal = least_dual = _LEAST_UNIT
    size = 1 + abs(answer.audit.objective) / form.model.unit
    for number in range(_MOST_ROUNDS):
        correction = _Correction(lp, form, x, u, context, accept)
        correction.magnify(least_primal, least_dual)
        if not number and correction.primal_unit * correction.dual_unit > _MOST_ERROR * size:
            break
        context.say(
            f"Refinement: x in units of {correction.primal_unit:.0e}, u of {correction.dual_unit:.0e}"
        )
        method = method_for(correction.magnified, context, _TOL)
        outcome = drive(method, correction.judge, correction.report, context.iterations_left)
        if correction.confirmed is not None:
            return correction.confirmed
        if outcome.status != Status.OPTIMAL and not context.stalled(outcome.status):
            return answer.ending(outcome.status)
        if (best := outcome.best) is None:
            break
        if best.primal > _WORTH_A_TRY:
            # The box held no feasible point. If a larger one holds none either, perhaps there is none.
            if least_primal > _LEAST_UNIT:
                break
            least_primal = _CLIP * correction.primal_unit
            continue
        x, u = correction.moved(best)
        if answer.status == Status.OPTIMAL and _refutes(correction.on_model(best), answer, context.tol):
            answer = answer.ending(Status.NUMERICAL_ERROR, UNCONFIRMED)
        if best.error > _WORTH_A_TRY:
            break
        least_primal, least_dual = correction.next_units(best)
    return answer


def _refutes(other: Answer, answer: Answer, tol: float) -> bool:
    better = other.audit.is_feasible(tol) and other.audit.objective < answer.audit.objective
    return (better or other.audit.is_optimal(tol)) and not answer.agrees_with(other, tol)


class _Correction:
    """The problem in the change from the point (x, u) of the standard form."""

    def __init__(
        self,
        lp: Minimisation,
        form: Standardisation,
        x: Vector,
        u: Vector,
        context: SolveContext,
        accept: Callable[[Answer], bool],
    ) -> None:
        self._context, self._accept, self._error = context, accept, np.inf
        self._lp, self._form, self._u, self._tol = lp, form, u, context.tol
        model = form.model
        self._x = x = np.clip(x, model.lower, model.upper)
        Q = None
        if model.diagonal is not None:
            coupled = 0 if model.H is None else model.H.as_scipy()
            Q = as_sparse("Q", sp.diags_array(model.diagonal) + coupled, x.size)
        self._whole = Minimisation(
            model.c, model.A, model.b, model.b, model.lower, model.upper, model.offset, Q
        )
        z, r = audit(self._whole, x, u, context.tol).reduced_costs, residuals(model.A, x, model.b, model.b)[0]
        self._shifted = Minimisation(z, model.A, r, r, model.lower - x, model.upper - x, 0.0, Q)
        self.confirmed: Answer | None = None

    def magnify(self, least_primal: float, least_dual: float) -> None:
        """Choose the smallest units in which each column is within 1 of its bound, or has a cost within 1."""
        shifted, model = self._shifted, self._form.model
        strength, distance = np.abs(shifted.c), np.where(shifted.c > 0, -shifted.lower, shifted.upper)
        least_primal = max(least_primal, largest(shifted.row_lower))
        sizes = [largest(np.minimum(distance, strength / ratio)) for ratio in _RATIOS]
        units = np.maximum(sizes, least_primal), np.maximum(sizes * _RATIOS, least_dual)
        # Powers of two magnify exactly.
        primal_units, dual_units = np.exp2(np.ceil(np.log2(units)))
        choice = np.argmin(primal_units * dual_units)
        self.primal_unit, self.dual_unit = primal, dual = primal_units[choice], dual_units[choice]
        self.magnified = StandardForm(
            np.clip(shifted.c / dual, -_CLIP, _CLIP),
            model.A,
            shifted.row_lower / primal,
            np.maximum(shifted.lower / primal, -_CLIP),
            np.minimum(shifted.upper / primal, _CLIP),
            diagonal=None if model.diagonal is None else model.diagonal * (primal / dual),
            H=None if model.H is None else model.H.with_values(model.H.data * (primal / dual)),
        )

    def _change(self, point: Iterate) -> tuple[Vector, Vector]:
        d = np.clip(self.primal_unit * point.x, self._shifted.lower, self._shifted.upper)
        return d, self.dual_unit * point.u

    def moved(self, point: Iterate) -> tuple[Vector, Vector]:
        dx, du = self._change(point)
        return self._x + dx, self._u + du

    def on_model(self, point: Iterate) -> Answer:
        return audited(self._lp, *self._form.restore(*self.moved(point)), self._tol)

    def report(self, point: Iterate) -> Status | None:
        """The log shows the user's objective, beside the errors of the magnified problem."""
        model, (x, u) = self._form.model, self.moved(point)
        shown = replace(point, x=x, u=u, objective=model.unit * model.evaluate(x)[0])
        return self._context.report(shown, self._form.restore)

    def judge(self, point: Iterate) -> Status | None:
        """Ends the round once the answer is confirmed, or the magnified problem gains no more digits."""
        before, self._error = self._error, point.error
        if point.error > _WORTH_A_TRY:
            return None
        answer = replace(self.on_model(point), status=Status.OPTIMAL, confirmed=True)
        if (
            answer.audit.is_optimal(self._tol)
            and self._pins_the_value(point, answer.audit)
            and self._accept(answer)
        ):
            answer.audit.adopt(answer.audit.objective + self._lost_in_rounding(point))
            self.confirmed = answer
        return Status.OPTIMAL if self.confirmed or before / _GAIN <= point.error <= _TOL else None

    def _lost_in_rounding(self, point: Iterate) -> float:
        """What the objective gains from the digits of x + d that a double cannot hold."""
        model, dx = self._form.model, self._change(point)[0]
        moved = self._x + dx
        return model.unit * float(model.evaluate(moved)[1] @ ((self._x - moved) + dx))

    def _pins_the_value(self, point: Iterate, rounded: Audit) -> bool:
        """The gap of the point before it is rounded to doubles needs no allowance for rounding."""
        model, (dx, du) = self._form.model, self._change(point)
        change = audit(self._shifted, dx, du, self._tol)
        x = self._x + dx
        # In the shifted problem a dual violation is weighed by |d|, which says nothing of the size of x.
        violations = (change.dual * change.scales)[du.size :]
        gap = change.whole_gap * (1 + abs(change.objective)) + violations @ np.abs(x)
        size = min(1.0, 1 / model.unit) + abs(rounded.objective) / model.unit
        doubt = largest(violations / (1 + np.abs(model.c))) / confirming_level(self._tol)
        return bool(gap <= self._tol * size and doubt <= 1 and rounded.whole_gap <= MOST_SENSITIVITY)

    def next_units(self, point: Iterate) -> tuple[float, float]:
        """The least units of the next round. A unit grows if its clipping decided the answer."""
        model = self.magnified
        z = model.evaluate(point.x)[1] - model.A.tdot(point.u)
        boxed = (np.abs(point.x) > _NEAR_CLIP) & (np.abs(z) > _PRESSURE)
        left_its_bound = (np.abs(model.c) == _CLIP) & (np.abs(point.x) > _OFF_BOUND)
        return (
            _CLIP * self.primal_unit if boxed.any() else _LEAST_UNIT,
            _CLIP * self.dual_unit if left_its_bound.any() else _LEAST_UNIT,
        )
