"""The verdict on an LP or a convex QP: an audited optimum, a verified certificate, or an honest failure."""

from collections.abc import Callable

import numpy as np

from sparsebp.linalg.core import Breakdown, OutOfTime
from sparsebp.methods.driver import Iterate
from sparsebp.model.arrays import Vector
from sparsebp.model.certificates import crossed_bound
from sparsebp.model.problem import Lp
from sparsebp.model.result import Status
from sparsebp.model.vectors import norm
from sparsebp.presolve.reduce import RAY_LENGTH
from sparsebp.presolve.standard import StandardForm
from sparsebp.solving.optimise import Answer, Restore, optimal, optimise, origin, reduce
from sparsebp.solving.proofs import Diagnosis
from sparsebp.solving.run import Run


def decide(
    lp: Lp,
    run: Run,
    start: tuple[Vector, Vector] | None = None,
    standardise: Callable[[Lp], StandardForm] = StandardForm,
) -> Answer:
    """Solve `lp`. Neither presolve nor a method has the last word: every status is checked on `lp` itself."""
    if crossed_bound(lp) is not None:
        return origin(lp, run.tol).proving(Status.INFEASIBLE, np.zeros(lp.A.rows))
    diagnosis, best = Diagnosis(lp, run), None
    try:
        reduction = reduce(lp, run)
        if reduction is not None and reduction.conflict:
            run.say("Presolve met a conflict, which has yet to be proved")
            if (y := reduction.suspect()) is not None and (ray := diagnosis.farkas(y)) is not None:
                return origin(lp, run.tol).proving(Status.INFEASIBLE, ray)
            if proved := diagnosis.verdict():
                return proved
            run.say("No proof was found; solving without presolve")
        best = optimise(lp, reduction, run, _Watch(diagnosis, run.tol), run.tol, start, standardise)
        if start is not None and best.status == Status.NUMERICAL_ERROR and not diagnosis.knows_a_ray:
            run.warnings.append("the start led nowhere, so the method began again without it")
            best = optimise(lp, reduction, run, _Watch(diagnosis, run.tol), run.tol, None, standardise)
        return (best.status == Status.NUMERICAL_ERROR and diagnosis.verdict(best)) or best
    except (OutOfTime, KeyboardInterrupt) as stop:
        best = best or origin(lp, run.tol)
        best.status, best.cause = Status.TIME_LIMIT if isinstance(stop, OutOfTime) else Status.INTERRUPTED, ""
        return best


class _Watch:
    """Judges the iterates of the main run: optimal, or running off along a ray."""

    def __init__(self, diagnosis: Diagnosis, tol: float) -> None:
        self._diagnosis, self._tol = diagnosis, tol
        # On the scaled model, sizes from which x or u is tried as a ray; raised after each try.
        self._large_x = self._large_u = 1e7
        self._gap = np.inf

    def __call__(self, point: Iterate, restore: Restore) -> Answer | None:
        # A gap that barely passes is worth one more step. If it stays there, rounding allows no better.
        before, self._gap = self._gap, point.gap
        settled = point.gap <= 0.8 * self._tol or before <= self._tol
        if settled and (answer := optimal(point, restore, self._tol)):
            return answer
        x_size, u_size = norm(point.x), norm(point.u)
        suspect = point.ray
        if u_size > self._large_u:
            suspect, self._large_u = point.u, 30 * u_size
        if suspect is not None and point.primal > self._tol:
            far_out = restore(point.x, suspect * (RAY_LENGTH / np.abs(suspect).max()))
            if (ray := self._diagnosis.farkas(far_out.y)) is not None:
                return restore(point.x, np.zeros(suspect.size)).proving(Status.INFEASIBLE, ray)
        if x_size > self._large_x and point.dual > self._tol:
            self._large_x = 30 * x_size
            if self._diagnosis.has_ray(restore(point.x, point.u).x):
                raise Breakdown("the cost falls along a ray, but no feasible point was found")
        if max(x_size, u_size) > 1e40:
            raise Breakdown("the iterates diverged")
        return None
