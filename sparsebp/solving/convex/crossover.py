"""Crossover as a stage of a solve: from an interior point, or from a basis, to an audited vertex or a proof.

It works on the model that it is given, after postsolve, so presolve need not carry a basis. As everywhere,
the status comes from the checks on that model and not from the simplex method's own tolerances.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.sums import residuals
from sparsebp.checks.certificates import is_anchor
from sparsebp.checks.tolerances import CLEAR_VIOLATION
from sparsebp.linalg.state import OutOfTime
from sparsebp.model.basis import BASIC, LOWER, UPPER
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.solving.answer import Answer, audited
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.solving.proofs.purify import farkas_ray, improving_ray
from sparsebp.vertex.cleanup import CleanUp, Precision, set_precision
from sparsebp.vertex.form import SimplexForm
from sparsebp.vertex.pushes import push_duals, push_primals, start_basis

# A push can always be cut short, so it is not worth a small pivot.
_PUSHING = Precision(tolerance=1e-9, least_pivot=1e-7, drop=1e-14)
# The clean-up works at each precision in turn. The second is that at which an optimum counts as confirmed,
# and mostly takes no pivot. The last is used only if doubt remains.
_PRECISIONS = (Precision(1e-9, 1e-9, 1e-14), Precision(1e-12, 1e-11, 1e-16), Precision(1e-15, 1e-13, 1e-20))
# The pivots allowed: this many for each row and column, and a few more. A cold simplex needs about one each.
_PIVOTS_PER_LINE, _SPARE_PIVOTS = 5, 1000
# A finer precision gets this share of them, since it may be chasing rounding error.
_SHARE_WHEN_FINER = 0.05
# How many rays that prove nothing are excused at one precision.
_MOST_EXCUSES = 50
# Only this many of them are purified, since that takes factorizations. The others must hold as they are.
_MOST_PURIFIED = 5
# The log gets a line after this many seconds of pivots.
_SECONDS_BETWEEN_LINES = 2.0


def cross_over(lp: Minimisation, interior: Answer, context: SolveContext) -> Answer:
    """A vertex or a proof. If crossover fails or is cut short, `interior` stands."""
    pivoting = _Pivoting(lp, context, feasible=interior.status == Status.OPTIMAL and interior.confirmed)
    try:
        pivoting.push(interior)
        vertex = pivoting.clean_up(until_clear=not interior.confirmed)
        clear = interior.confirmed or pivoting.is_clear()
    except MemoryError:
        vertex = None
    except (OutOfTime, KeyboardInterrupt) as stop:
        context.say("Crossover was cut short; the interior point stands")
        status = Status.OPTIMAL if interior.status == Status.OPTIMAL else status_after(stop)
        return interior.ending(status)
    finally:
        pivoting.close()
    if vertex is None or not _is_credible(vertex, interior, context.tol):
        context.say("Crossover found no basis that passes the test; the interior point stands")
        return interior
    return replace(_finished(vertex, context), confirmed=clear or vertex.ray is not None)


def _is_credible(vertex: Answer, interior: Answer, tol: float) -> bool:
    """A value that the interior method did not reach must be confirmed, and owe nothing to rounding.

    A vertex at a bound like 1e15 can lie so far out that rounding moves it off a known value.
    """
    both_optimal = interior.status == vertex.status == Status.OPTIMAL
    lost = vertex.status == Status.OPTIMAL and vertex.is_lost_in_rounding(tol)
    if both_optimal and interior.agrees_with(vertex, tol):
        return interior.confirmed or not (lost and interior.is_lost_in_rounding(tol))
    blurred = abs(vertex.audit.objective - interior.audit.objective) <= vertex.audit.objective_rounding
    return vertex.confirmed and not lost and not (both_optimal and interior.confirmed and blurred)


def _finished(vertex: Answer, context: SolveContext) -> Answer:
    context.say(f"Status {vertex.status}, finished by crossover after {context.pivots} pivots")
    return replace(vertex, confirmed=True)


def from_basis(lp: Minimisation, states: Indices, context: SolveContext) -> Answer | None:
    """The simplex methods alone, from a basis that may be singular or infeasible. None if they fail."""
    pivoting = _Pivoting(lp, context)
    try:
        context.algebra.check_time()
        pivoting.form.tableau.load(states)
        answer = pivoting.clean_up()
    except (OutOfTime, KeyboardInterrupt) as stop:
        return audited(lp, *pivoting.form.point(), context.tol).ending(status_after(stop))
    finally:
        pivoting.close()
    if answer is None or not answer.confirmed:
        return None
    lost = answer.status == Status.OPTIMAL and answer.is_lost_in_rounding(context.tol)
    return None if lost else _finished(answer, context)


class _Pivoting:
    def __init__(self, lp: Minimisation, context: SolveContext, feasible: bool = False) -> None:
        """If a point is known to be `feasible`, what conflict there is lies within the tolerance."""
        self._lp, self._context, self._feasible = lp, context, feasible
        self._started = self._last_line = perf_counter()
        self.form = SimplexForm(lp, self._heed_limits)
        self._stage = "the starting basis"
        self._ray: Vector | None = None

    def _heed_limits(self) -> None:
        self._context.algebra.check_time()
        if perf_counter() > self._last_line + _SECONDS_BETWEEN_LINES:
            self._say(f"at work on {self._stage}")

    def _say(self, news: str) -> None:
        self._last_line = perf_counter()
        if self._context.options.log is not None:
            seconds = self._last_line - self._started
            self._context.say(f"Crossover: {news}; {self.form.tableau.pivots} pivots in {seconds:.2f} s")

    def close(self) -> None:
        self._context.pivots += self.form.tableau.pivots
        self._context.crossover_seconds += perf_counter() - self._started
        # The tableau refers back to this object, and the cycle would keep the factors alive.
        del self.form

    def push(self, interior: Answer) -> None:
        form, measured = self.form, interior.audit
        self._context.algebra.check_time()
        set_precision(form, _PUSHING)
        x, z = (
            np.concatenate((interior.x, measured.activities)),
            np.concatenate((measured.reduced_costs, interior.y)),
        )
        start_basis(form.tableau, np.nan_to_num(x / form.units), np.nan_to_num(z / form.prices))
        self._stage = "the dual pushes"
        duals = push_duals(form.tableau)
        self._stage = "the primal pushes"
        self._say(f"{duals} dual and {push_primals(form.tableau)} primal pushes")

    def clean_up(self, until_clear: bool = False) -> Answer | None:
        """The last answer that passed its test. An optimum is confirmed if it passed at a finer precision."""
        tableau, simplex, best = self.form.tableau, CleanUp(self.form), None
        allowed, self._stage = _PIVOTS_PER_LINE * tableau.size + _SPARE_PIVOTS, "the simplex clean-up"
        for finer, precision in enumerate(_PRECISIONS):
            before = tableau.pivots + tableau.flips
            most = before + int(allowed * (_SHARE_WHEN_FINER if finer else 1))
            status, answer = self._run(simplex, precision, min(most, np.iinfo(np.int32).max))
            if status == Status.NUMERICAL_ERROR:
                break
            if status == Status.OPTIMAL:
                unchanged = best is not None and finer == 1 and tableau.pivots + tableau.flips == before
                answer = best if unchanged else self._audited()
            if answer is not None:
                best = replace(answer, pivoted=True, confirmed=finer > 0 or answer.ray is not None)
                if best.ray is not None or (best.confirmed and (not until_clear or self.is_clear())):
                    break
        return best

    def is_clear(self) -> bool:
        """Whether no violation is as large as nearly dependent rows or columns would leave."""
        tableau = self.form.tableau
        tableau.primal_tolerance = tableau.dual_tolerance = CLEAR_VIOLATION
        return not any(tableau.violations())

    def _run(self, simplex: CleanUp, precision: Precision, most_pivots: int) -> tuple[Status, Answer | None]:
        """The status at this precision, and the proof if the model is infeasible."""
        lp, algebra = self._lp, self._context.algebra
        # A ray that proves nothing may come from entries that were too small to pivot on.
        careful = _PRECISIONS[-1]._replace(tolerance=precision.tolerance)
        for attempt in range(_MOST_EXCUSES):
            status, project = simplex.run(precision, most_pivots), attempt < _MOST_PURIFIED
            if status == Status.INFEASIBLE:
                ray = (
                    None if self._feasible else farkas_ray(lp, simplex.farkas_multipliers(), algebra, project)
                )
                if ray is not None:
                    x = self.form.point()[0]
                    return status, audited(lp, x, np.zeros(ray.size), self._context.tol).proving(status, ray)
            elif status != Status.UNBOUNDED:
                return status, None
            elif (ray := improving_ray(lp, simplex.improving_direction(), algebra, project)) is not None:
                # The ray needs a feasible point to start from.
                self._ray = ray
                simplex.forget_costs()
                continue
            if precision != careful:
                precision = careful
            elif not simplex.excuse(status):
                break
        return Status.NUMERICAL_ERROR, None

    def _audited(self) -> Answer | None:
        """The basic solution, if it is optimal or starts the ray."""
        lp, tol = self._lp, self._context.tol
        for point in self.form.points():
            answer = audited(lp, *point, tol)
            if self._ray is not None:
                if is_anchor(lp, answer.x, tol):
                    return answer.proving(Status.UNBOUNDED, self._ray)
            elif answer.audit.is_optimal(tol):
                return _made_exact(lp, answer, self.form.states())
        return None


def _made_exact(lp: Minimisation, answer: Answer, states: Indices) -> Answer:
    """Report the exact zeros and bounds that the basis implies, in place of their rounded values."""
    measured, of_columns, of_rows = answer.audit, states[: lp.c.size], states[lp.c.size :]
    active = np.where(of_rows == UPPER, lp.row_upper, np.where(of_rows == LOWER, lp.row_lower, 0.0))
    # Rounding x moved each active row a little, which the objective feels through its dual.
    measured.adopt(measured.objective + float(answer.y @ residuals(lp.A, answer.x, active, active)[0]))
    np.copyto(measured.activities, active, where=(of_rows == LOWER) | (of_rows == UPPER))
    measured.reduced_costs[of_columns == BASIC] = 0
    return replace(answer, status=Status.OPTIMAL, basis=states)
