"""What all the stages of one solve share: the options, the clock, Ctrl-C, the log and the history."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter

import numpy as np

from sparsebp.base.arrays import Vector, as_vector
from sparsebp.base.cores import available_cores
from sparsebp.base.vectors import times
from sparsebp.checks.optimality import Audit
from sparsebp.linalg.cholesky.backends import passed_over
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.model.history import iteration
from sparsebp.model.methods import METHOD_TABLE
from sparsebp.model.nonlinear import is_algebraic
from sparsebp.model.options import Options
from sparsebp.model.problem import BaseProblem, Minimisation, relaxation_warning
from sparsebp.model.result import NONCONVEX, Explanation, Iteration, Result, Status
from sparsebp.solving.answer import Warm

_HEADER = f"{'iter':>5} {'objective':>17} {'primal':>9} {'dual':>9} {'gap':>9} {'step':>9} {'seconds':>8}"
_MESSAGES = {
    Status.OPTIMAL: "the point passes the optimality test on the model as given",
    Status.INFEASIBLE: "no point satisfies the constraints, as the certificate proves",
    Status.UNBOUNDED: "from a feasible point the objective improves for ever along the certificate's ray",
    Status.LOCALLY_INFEASIBLE: "no nearby point violates the constraints less; try another starting point",
    Status.TIME_LIMIT: "the time limit was reached; raise it, or loosen the tolerance",
    Status.ITERATION_LIMIT: "the iteration limit was reached; raise it, or try another method",
    Status.NUMERICAL_ERROR: "rescale the model, loosen the tolerance, or try another method",
    Status.CUTOFF: "no feasible point is as good as the cutoff",
    Status.INTERRUPTED: "stopped on request, at the best point so far; solve again to reach the end",
}
_UNEXPLAINED = {
    Status.INFEASIBLE: "try --explain (explain=True) for the bounds that conflict",
    Status.UNBOUNDED: "try --explain (explain=True) for the columns that move",
}


# Takes a point and its multipliers from one form of a model to another.
Locate = Callable[[Vector, Vector], tuple[Vector, Vector]]


def _unchanged(x: Vector, u: Vector) -> tuple[Vector, Vector]:
    return x, u


def status_after(stop: BaseException) -> Status:
    """The status of a solve that `OutOfTime` or `KeyboardInterrupt` has ended."""
    return Status.INTERRUPTED if isinstance(stop, KeyboardInterrupt) else Status.TIME_LIMIT


class SolveContext:
    def __init__(
        self, options: Options, algebra: LinearAlgebra | None = None, warm: Warm | None = None
    ) -> None:
        """`algebra` holds the factors of an earlier solve. `warm` is its answer, and gets the new basis."""
        self.warm = warm or Warm()
        self.options, self.tol = options, options.tolerance
        self.method = METHOD_TABLE[options.method]
        self.algebra = algebra or LinearAlgebra()
        threads = options.threads
        self.algebra.threads = min(threads, available_cores()) if threads and threads > 1 else threads
        self.algebra.factor, self.algebra.log = options.factor, options.log
        self.algebra.prefers_cholmod = options.factor == "auto" and self.method.from_paper
        # Before the clock starts, and whether or not a matrix will need it.
        self._ranks = self.algebra.mumps_ranks() if options.factor == "mumps" else 0
        self.algebra.reset_counters()
        self._started = perf_counter()
        self.algebra.deadline = self._started + (
            math.inf if options.time_limit is None else options.time_limit
        )
        self.presolve_seconds = self.crossover_seconds = self.exact_seconds = 0.0
        self.pivots, self.widened = 0, False
        self.history: list[Iteration] = []
        self.warnings: list[str] = []
        self.explanation: Explanation | None = None
        # -1 when the user maximises: methods always minimise.
        self.sense = 1.0
        self.iterations, self._starting = 0, True
        self._to_user: Locate | None = _unchanged
        # That of the first run of `stable`, and whether that run is a form that is slow without being stuck.
        self.integrator: str | None = None
        self.converges_linearly = False
        # The paper's methods can jam at the bounds of a QP. For a .nl file, their form for NLPs is the retry.
        self.retries_as_nlp = False

    def say(self, line: str) -> None:
        if self.options.log is not None:
            self.options.log(line)

    def say_size(self, title: str, lp: Minimisation) -> None:
        if self.options.log is not None:
            self.say(f"{title}: {lp.describe()}")

    @contextmanager
    def auxiliary(self) -> Iterator[None]:
        """An auxiliary problem's iterations count, but its objective is not the user's."""
        sense, self.sense = self.sense, 1.0
        try:
            with self.reformulated(None):
                yield
        finally:
            self.sense = sense

    @contextmanager
    def reformulated(self, restore: Locate | None) -> Iterator[None]:
        """Another model is solved. `restore` takes its points to the user's; None if nothing does."""
        before, self._to_user = self._to_user, self._to_user and restore
        try:
            yield
        finally:
            self._to_user = before

    @property
    def iterations_left(self) -> int | None:
        limit = self.options.max_iterations
        return None if limit is None else limit - self.iterations

    def may_pivot(self, lp: Minimisation) -> bool:
        return lp.Q is None and self.options.crossover != "off"

    def stalled(self, status: Status) -> bool:
        """Whether the method broke down, or met its own iteration limit and not the user's."""
        limited = status == Status.ITERATION_LIMIT and self.iterations_left is None
        return limited or status == Status.NUMERICAL_ERROR

    def begin_method(self, integrator: str = "euler") -> None:
        """`integrator` matters only to `stable`."""
        self._starting, name = True, self.options.method
        if name == "stable":
            self.integrator = self.integrator or integrator
            name += f" with the integrator {integrator}"
        if not self.method.factors:
            self.say(f"Method: {name}, which factors nothing")
        elif self._ranks:
            self.say(f"Method: {name}, on MUMPS with {self._ranks} rank{'s' * (self._ranks > 1)}")
        elif self.options.log is not None:
            # The choice between the two is made later, for each matrix.
            own = "our own LDL' or " if self.options.factor == "auto" and name == "primal-dual" else ""
            loaded = self.algebra.backend
            binding = "" if loaded is None else f" through {loaded.name}{passed_over()}"
            self.say(f"Method: {name}, on {own}CHOLMOD{binding}")

    def report(self, point: Iterate, locate: Locate | None = None) -> Status | None:
        """Record and log an iterate. Returns the reason to stop, if there is one.

        `locate` takes its x and u to the model that is being solved, if they are not there already.
        """
        # A starting point is no iteration.
        starting, self._starting = self._starting, False
        self.iterations += not starting
        objective, seconds = self.sense * point.objective, perf_counter() - self._started
        measures = point.primal, point.dual, point.gap, point.step
        row = iteration(self.iterations, objective, *measures, seconds, point.tau, point.residual)
        if not (starting and self.history):
            self.history.append(row)
        if self.options.log is not None:
            if starting:
                self.say(_HEADER)
            columns = " ".join(f"{measure:9.2e}" for measure in measures)
            self.say(f"{row.number:5d} {row.objective:17.9e} {columns} {row.seconds:8.2f}")
        callback = None if starting else self.options.callback
        asked = callback is not None and callback(self._with_point(row, point, locate))
        if asked or self.algebra.ctrl_c.presses:
            return Status.INTERRUPTED
        # Without rows there may be no factorization to look at the clock.
        return Status.TIME_LIMIT if perf_counter() >= self.algebra.deadline else None

    def report_pivot(self, x: Vector, y: Vector, audit: Audit) -> bool:
        """Show the callback a basic solution. True if it asks to stop."""
        assert self.options.callback is not None
        measures = audit.primal_residual, audit.dual_residual, audit.gap, 0.0
        row = iteration(
            self.iterations,
            self.sense * audit.objective,
            *measures,
            perf_counter() - self._started,
            1.0,
            None,
        )
        return bool(self.options.callback(replace(row, x=x, u=times(self.sense, y))))

    def is_cut_off(self, bound: float) -> bool:
        """Whether a lower bound on the minimisation is worse than the cutoff, by more than the tolerance."""
        cutoff = self.options.cutoff
        return cutoff is not None and bound - self.tol * (1 + abs(bound)) > self.sense * cutoff

    def _with_point(self, row: Iteration, point: Iterate, locate: Locate | None) -> Iteration:
        if self._to_user is None:
            return row
        x, y = self._to_user(*(locate or _unchanged)(point.x, point.u))
        return replace(row, x=x.copy(), u=times(self.sense, y))

    def excuse_rounding(self, place: str, amount: float) -> None:
        self.widened = True
        self.warnings.append(
            f"{place} is violated by {amount:.1e}: the model has no feasible point as written, but so slight "
            "a conflict is taken for rounding error in the data"
        )

    def _warn_of_alpha(self, problem: BaseProblem) -> None:
        """Without a fixed step, newton does not always take α as it is given."""
        alpha = as_vector("alpha", self.options.alpha)
        each = np.ndim(self.options.alpha) > 0
        if (most := alpha.max(initial=0)) > 1:
            change = f"divided by its largest entry, {most:g}" if each else f"lowered from {most:g} to 1"
            self.warnings.append(
                f"alpha is {change}: without step, no more than the whole Newton step is taken"
            )
        if each and is_algebraic(problem) and NONCONVEX not in self.warnings:
            self.warnings.append(
                "with an alpha for each variable, this LP or QP is solved as an NLP, without presolve "
                "or certificates; give one number to avoid that"
            )

    def result(
        self,
        problem: BaseProblem,
        status: Status,
        cause: str,
        x: Vector,
        y: Vector,
        audit: Audit,
        ray: Vector | None = None,
    ) -> Result:
        total = perf_counter() - self._started
        advice = None if self.options.explain else _UNEXPLAINED.get(status)
        if self.algebra.ctrl_c.presses and status != Status.INTERRUPTED:
            self.warnings.append(f"{self.algebra.ctrl_c.name} came when the status was already {status}")
        if self.options.alpha is not None and self.options.step is None:
            self._warn_of_alpha(problem)
        return Result(
            status=status,
            message="; ".join(filter(None, (cause, _MESSAGES[status], advice))),
            method=self.options.method,
            integrator=self.integrator,
            iterations=self.iterations,
            pivots=self.pivots,
            widened=self.widened,
            tol=self.tol,
            analyses=self.algebra.analyses,
            factorizations=self.algebra.factorizations,
            backend=self.algebra.backend_name,
            factor=self.algebra.who_factored(),
            seconds={
                "presolve": self.presolve_seconds,
                "solve": total - self.presolve_seconds,
                "total": total,
                "cholmod": self.algebra.seconds,
                "crossover": self.crossover_seconds,
                **({"exact": self.exact_seconds} if self.options.exact else {}),
            },
            history=self.history,
            warnings=(*relaxation_warning(int(np.count_nonzero(problem.integer))), *self.warnings),
            objective=self.sense * audit.objective + 0.0 if ray is None else math.nan,
            ray=ray,
            explanation=self.explanation,
            x=x,
            row_duals=times(self.sense, y),
            reduced_costs=times(self.sense, audit.reduced_costs),
            row_activities=audit.activities,
            primal_residual=audit.primal_residual,
            dual_residual=audit.dual_residual,
            gap=audit.gap,
            row_names=tuple(problem.row_names),
            column_names=tuple(problem.column_names),
        )
