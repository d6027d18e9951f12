"""The pushes and the simplex methods on a model, up to an audited vertex or a verified ray."""

from time import perf_counter

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.checks.certificates import is_anchor
from sparsebp.checks.tolerances import CLEAR_VIOLATION
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.solving.answer import Answer, audited
from sparsebp.solving.context import SolveContext
from sparsebp.solving.proofs.purify import farkas_ray_at, improving_ray
from sparsebp.vertex.cleanup import CleanUp, Precision, set_precision
from sparsebp.vertex.form import SimplexForm
from sparsebp.vertex.pushes import push_duals, push_primals, start_basis
from sparsebp.vertex.scaled import snap_to_basis

# A push can always be cut short, so it is not worth a small pivot.
_PUSHING = Precision(tolerance=1e-9, least_pivot=1e-7, drop=1e-14)
# The clean-up works at each precision in turn. The second is that at which an optimum counts as confirmed,
# and mostly takes no pivot. The last is used only if doubt remains.
_PRECISIONS = (Precision(1e-9, 1e-9, 1e-14), Precision(1e-12, 1e-11, 1e-16), Precision(1e-15, 1e-13, 1e-20))
# The pivots allowed: this many for each row and column, and a few more. A cold simplex needs about one each.
_PIVOTS_PER_LINE, _SPARE_PIVOTS = 5, 1000
# The kernels count in 32 bits.
_MOST_PIVOTS = 2**31 - 1
# A finer precision gets this share of them, since it may be chasing rounding error.
_SHARE_WHEN_FINER = 0.05
# How many rays that prove nothing are excused at one precision.
_MOST_EXCUSES = 50
# Only this many of them are purified, since that takes factorizations. The others must hold as they are.
_MOST_PURIFIED = 5
# The log gets a line after this many seconds of pivots.
_SECONDS_BETWEEN_LINES = 2.0


class Pivoting:
    def __init__(
        self, lp: Minimisation, context: SolveContext, feasible: bool = False, form: SimplexForm | None = None
    ) -> None:
        """If a point is known to be `feasible`, what conflict there is lies within the tolerance."""
        self._lp, self._context, self._feasible = lp, context, feasible
        self._started = self._last_line = perf_counter()
        self.form = form or SimplexForm(lp, context.algebra.check_time)
        self.form.tableau.begin()
        self.form.tableau.heed_limits = self.between_steps
        self._stage = "the starting basis"
        self._ray: Vector | None = None

    def between_steps(self) -> None:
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
        # A reference back to this object would keep the factors alive.
        self.form.tableau.heed_limits = self._context.algebra.check_time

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
            status, answer = self._run(simplex, precision, min(most, _MOST_PIVOTS))
            if status == Status.NUMERICAL_ERROR:
                break
            if status == Status.OPTIMAL:
                unchanged = best is not None and finer == 1 and tableau.pivots + tableau.flips == before
                answer = best if unchanged else self._audited()
            if answer is not None:
                best = answer
                best.pivoted, best.confirmed = True, finer > 0 or answer.ray is not None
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
        careful = Precision(precision.tolerance, *_PRECISIONS[-1][1:])
        for attempt in range(_MOST_EXCUSES):
            status, project = simplex.run(precision, most_pivots), attempt < _MOST_PURIFIED
            if status == Status.INFEASIBLE:
                x, y = self.form.point()[0], simplex.farkas_multipliers()
                ray = None if self._feasible else farkas_ray_at(lp, y, x, algebra, project)
                if ray is not None:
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
    measured = answer.audit
    gain = snap_to_basis(lp, states, answer.x, answer.y, measured.activities, measured.reduced_costs)
    measured.adopt(measured.objective + gain)
    answer.status, answer.basis = Status.OPTIMAL, states
    return answer
