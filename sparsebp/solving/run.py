"""The state of one solve that is no mathematics: its clock, its log and its history."""

import math
from time import perf_counter

from sparsebp.linalg.core import Core
from sparsebp.linalg.threads import available_cores
from sparsebp.methods.driver import Iterate
from sparsebp.model.arrays import Vector
from sparsebp.model.optimality import Audit
from sparsebp.model.options import Options
from sparsebp.model.result import Iteration, Result, Status

_HEADER = f"{'iter':>5} {'objective':>17} {'primal':>9} {'dual':>9} {'gap':>9} {'step':>9} {'seconds':>8}"
_MESSAGES = {
    Status.OPTIMAL: "the point passes the optimality test on the model as given",
    Status.LOCALLY_INFEASIBLE: "no nearby point violates the constraints less; try another starting point",
    Status.TIME_LIMIT: "the time limit was reached; raise it, or loosen the tolerance",
    Status.ITERATION_LIMIT: "the iteration limit was reached; raise it, or try another method",
    Status.NUMERICAL_ERROR: "rescale the model, loosen the tolerance, or try another method",
    Status.INTERRUPTED: "stopped on request; the point is the best one so far",
}


class Run:
    def __init__(self, options: Options) -> None:
        self.options, self.tol = options, options.tolerance
        self.core = Core(threads=min(options.threads or available_cores(), available_cores()))
        self._started = perf_counter()
        self.core.deadline = self._started + (math.inf if options.time_limit is None else options.time_limit)
        self.presolve_seconds = 0.0
        self.history: list[Iteration] = []
        self.warnings: list[str] = []
        # -1 when the user maximises: methods always minimise.
        self.sense = 1.0

    def say(self, line: str) -> None:
        if self.options.log is not None:
            self.options.log(line)

    def say_method(self) -> None:
        self.say(f"Method: {self.options.method}, on CHOLMOD through {self.core.backend.name}")

    def report(self, point: Iterate) -> bool:
        """Record and log an iterate. True if the callback asks to stop."""
        row = Iteration(
            number=len(self.history),
            objective=float(self.sense * point.objective),
            primal_residual=float(point.primal),
            dual_residual=float(point.dual),
            gap=float(point.gap),
            step=float(point.step),
            seconds=perf_counter() - self._started,
        )
        self.history.append(row)
        if self.options.log is not None:
            if row.number == 0:
                self.say(_HEADER)
            measures = " ".join(f"{v:9.2e}" for v in (point.primal, point.dual, point.gap, point.step))
            self.say(f"{row.number:5d} {row.objective:17.9e} {measures} {row.seconds:8.2f}")
        # The starting point is no iteration.
        return bool(row.number and self.options.callback is not None and self.options.callback(row))

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)

    def result(self, status: Status, cause: str, x: Vector, y: Vector, audit: Audit) -> Result:
        total = perf_counter() - self._started
        return Result(
            status=status,
            message="; ".join(part for part in (cause, _MESSAGES.get(status)) if part),
            method=self.options.method,
            iterations=self.iterations,
            tol=self.tol,
            analyses=self.core.analyses,
            factorizations=self.core.factorizations,
            backend=self.core.backend.name,
            seconds={
                "presolve": self.presolve_seconds,
                "solve": total - self.presolve_seconds,
                "total": total,
                "cholmod": self.core.seconds,
            },
            history=self.history,
            warnings=tuple(self.warnings),
            objective=self.sense * audit.objective + 0.0,
            x=x,
            row_duals=self.sense * y + 0.0,
            reduced_costs=self.sense * audit.reduced_costs + 0.0,
            row_activities=audit.activities,
            primal_residual=audit.primal_residual,
            dual_residual=audit.dual_residual,
            gap=audit.gap,
        )
