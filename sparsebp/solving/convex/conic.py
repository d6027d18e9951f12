"""The path of a cone program. Every status is checked on the model as it was written.

There is one retry, cold, and with the cones rescaled around the best point of the first run.
"""

from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.base.vectors import clipped, dot, largest
from sparsebp.checks.certificates import crossed_bound
from sparsebp.checks.cones.cuts import anchor_faults, audit_cones
from sparsebp.checks.cones.program import ConeProgram
from sparsebp.checks.optimality import Audit
from sparsebp.checks.tolerances import feasibility_tolerance
from sparsebp.methods.driver import Iterate, drive
from sparsebp.methods.linear.cones.primal_dual import ConePrimalDual
from sparsebp.methods.linear.cones.stable import ConeStable
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result, Status
from sparsebp.reductions.standard.conic import ConeStandardisation
from sparsebp.solving.context import SolveContext
from sparsebp.solving.proofs.cone_rays import farkas_multipliers, improving_direction

# Off the central path, a point on a curved boundary has only half the digits of its value. So many steps
# return to it.
_CENTRING_STEPS = 2
# After a shorter step than this, centring gives way to a usual step.
_SHORT_STEP = 0.5
# An iterate is tried as a ray once its residual is below this share of what it gains.
_RAY_RESIDUAL = 1e-6
# The default tolerance. Rounding spoils a cone's scaling at a larger gap than a bound's.
_DEFAULT_TOL = 1e-7


@dataclass
class _Answer:
    """With the multipliers as they are handed out."""

    x: Vector
    y: Vector
    cone_duals: Vector
    audit: Audit
    status: Status = Status.NUMERICAL_ERROR
    cause: str = ""
    ray: Vector | None = None


def solve_conic(problem: Problem, program: ConeProgram, context: SolveContext) -> Result:
    _check_options(context)
    context.tol = context.options.tol or _DEFAULT_TOL
    context.sense = -1.0 if problem.maximize else 1.0
    context.say(f"Model: {program.given.describe()}, and {program.heads.size} cones")
    if (crossed := crossed_bound(program.given)) is not None:
        answer, name = _origin(program, context.tol), [*problem.row_names, *problem.column_names][crossed]
        answer.status, answer.ray = Status.INFEASIBLE, answer.y
        answer.cause = f"the lower bound of {name} is above its upper bound"
    else:
        answer = _optimise(program, context)
    result = context.result(
        problem, answer.status, answer.cause, answer.x, answer.y, answer.audit, answer.ray
    )
    sense = 1.0 if answer.status == Status.INFEASIBLE else context.sense
    result.cone_duals, result.message = (
        sense * answer.cone_duals + 0.0,
        result.message.partition("; try --explain")[0],
    )
    return result


def _check_options(context: SolveContext) -> None:
    options = context.options
    if (
        options.transform not in (None, "exponential", 2)
        or options.tau is not None
        or options.integrator == "euler"
    ):
        raise InputError(
            "on cones, stable has only the exponential transformation, its integrals, and its own tau"
        )
    for name in ("start", "cutoff", "explain"):
        if (value := getattr(options, name)) is not None and value is not False:
            context.warnings.append(f"{name} is ignored for a cone program")


def _optimise(program: ConeProgram, context: SolveContext) -> _Answer:
    warm, context.warm.iterate = context.warm.iterate, None
    answer = _Run(program, context, None, warm).answer
    if context.stalled(answer.status):
        context.say("Solving again: cold, with the cones rescaled")
        again = _Run(program, context, answer.x).answer
        answer = answer if context.stalled(again.status) else again
    if answer.status != Status.UNBOUNDED:
        return answer
    context.say("Auxiliary problem: a feasible point for the ray to start from")
    lp = program.lp
    program.lp = replace(lp, c=np.zeros(lp.c.size), Q=None)
    with context.auxiliary():
        anchor = _Run(program, context, None, only_feasible=True).answer
    program.lp = lp
    return (
        replace(anchor, status=Status.UNBOUNDED, ray=answer.ray)
        if anchor.status == Status.OPTIMAL
        else anchor
    )


class _Run:
    def __init__(
        self,
        program: ConeProgram,
        context: SolveContext,
        near: Vector | None,
        warm: tuple[object, Iterate] | None = None,
        only_feasible: bool = False,
    ) -> None:
        self._program, self._context, self._only_feasible = program, context, only_feasible
        started = perf_counter()
        self._form = ConeStandardisation(program, context.options.presolve or context.algebra.lasting, near)
        context.presolve_seconds += perf_counter() - started
        model, algebra = self._form.model, context.algebra
        shape = model.free, model.b.size, model.starts.tobytes()
        start = warm[1] if warm is not None and warm[0] == shape else None
        is_stable = context.options.method == "stable"
        self._method = ConeStable(model, algebra) if is_stable else ConePrimalDual(model, algebra, start)
        wants_digits = (context.options.polish or program.quadratic is not None) and not is_stable
        self._found: _Answer | None = None
        self._steps_left = _CENTRING_STEPS * wants_digits
        context.begin_method("integrals")
        outcome = drive(
            self._method,
            self._judge,
            lambda point: context.report(point, self._located),
            context.iterations_left,
        )
        if self._found is None:
            best = _origin(program, context.tol) if outcome.best is None else self._audited(outcome.best)
            self._found = replace(best, status=outcome.status, cause=outcome.cause)
        elif self._found.status == Status.OPTIMAL and outcome.best and near is None and not only_feasible:
            context.warm.iterate = shape, outcome.best
        self.answer = self._found

    def _located(self, x: Vector, u: Vector) -> tuple[Vector, Vector]:
        return self._restored(x, u)[:2]

    def _restored(self, x: Vector, u: Vector) -> tuple[Vector, Vector, Vector]:
        lp, rows = self._program.lp, self._form.model.b.size
        x, (y, s) = (
            clipped(self._form.point(x), lp.lower, lp.upper),
            self._form.multipliers(u[:rows], u[rows:]),
        )
        return x, *self._program.handed_out(x, lp.signed(y), s)

    def _audited(self, point: Iterate) -> _Answer:
        x, y, cone_duals = self._restored(point.x, point.u)
        return _Answer(x, y, cone_duals, audit_cones(self._program, x, y, cone_duals, self._context.tol))

    def _judge(self, point: Iterate) -> Status | None:
        tol = self._context.tol
        feasible = point.primal <= feasibility_tolerance(tol)
        if self._only_feasible and feasible:
            answer = self._audited(point)
            if anchor_faults(self._program, answer.x).max(initial=0.0) <= feasibility_tolerance(tol):
                return self._take(answer, Status.OPTIMAL)
        close = feasible and point.dual <= feasibility_tolerance(tol) and point.gap <= tol
        if close and not self._only_feasible and (answer := self._audited(point)).audit.is_optimal(tol):
            self._take(answer, Status.OPTIMAL)
        # Once the gap has closed, a smaller μ would only cost digits.
        closed = point.gap <= tol and point.dual <= feasibility_tolerance(tol) and point.step > _SHORT_STEP
        self._method.centring = self._found is not None or closed
        if self._found is not None:
            self._steps_left -= 1
            return Status.OPTIMAL if self._steps_left < 0 else None
        return self._along_a_ray(point)

    def _along_a_ray(self, point: Iterate) -> Status | None:
        form, model = self._form, self._form.model
        u, s = point.u[: model.b.size], point.u[model.b.size :]
        promising = largest(model.A.tdot(u) + s) < _RAY_RESIDUAL * dot(model.b, u)
        if promising and (proof := farkas_multipliers(self._program, form, u, s)) is not None:
            answer = replace(_origin(self._program, self._context.tol), ray=proof[0], cone_duals=proof[1])
            return self._take(answer, Status.INFEASIBLE)
        promising = largest(model.A.dot(point.x)) < -_RAY_RESIDUAL * dot(model.c, point.x)
        if promising and (ray := improving_direction(self._program, form, point.x)) is not None:
            return self._take(replace(self._audited(point), ray=ray), Status.UNBOUNDED)
        return None

    def _take(self, answer: _Answer, status: Status) -> Status:
        self._found = replace(answer, status=status)
        return status


def _origin(program: ConeProgram, tol: float) -> _Answer:
    x, y, s = (
        clipped(None, program.lp.lower, program.lp.upper),
        np.zeros(program.lp.A.rows),
        np.zeros(program.multipliers),
    )
    return _Answer(x, y, s, audit_cones(program, x, y, s, tol))
