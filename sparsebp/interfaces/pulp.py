"""sparsebp as a solver of PuLP 3 and 4: `model.solve(SPARSEBP())`."""

from typing import Any

from sparsebp.base.errors import InputError
from sparsebp.interfaces.common import refuse_integers, solve_for_library
from sparsebp.model.result import Result, Status

try:
    import pulp
except ImportError as error:
    raise ImportError("this interface needs PuLP, which is the extra `pulp` (pip install pulp)") from error

from sparsebp.interfaces.pulp_model import has_ordered_sets, linear_problem, warm_start

__all__ = ["SPARSEBP"]

# From version 4 on, a solve returns statistics in place of a code, and a model has no status.
_RETURNS_STATISTICS = hasattr(pulp, "LpSolveStatus")
# The members of PuLP 4's `LpSolveStatus`.
_STATUSES = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.TIME_LIMIT: "TimeLimit",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.CUTOFF: "Interrupted",
    Status.NUMERICAL_ERROR: "NumericalError",
    Status.INTERRUPTED: "Interrupted",
}
# The names of PuLP 3's `status` and `sol_status`.
_CODES = {
    Status.OPTIMAL: ("LpStatusOptimal", "LpSolutionOptimal"),
    Status.INFEASIBLE: ("LpStatusInfeasible", "LpSolutionInfeasible"),
    Status.UNBOUNDED: ("LpStatusUnbounded", "LpSolutionUnbounded"),
    Status.NUMERICAL_ERROR: ("LpStatusUndefined", "LpSolutionNoSolutionFound"),
}
_STOPPED = "LpStatusNotSolved", "LpSolutionNoSolutionFound"
_HOW_TO_RELAX = "use SPARSEBP(mip=False)"


class SPARSEBP(pulp.LpSolver):
    """PuLP's usual arguments, and the keywords of `sparsebp.solve`. `mip=False` asks for the relaxation.

    After a solve, `model.solverModel` holds the `Result`, with its `basis` after `crossover="on"`.
    """

    name = "SPARSEBP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, **options)

    def available(self) -> bool:
        return True

    def copy(self) -> "SPARSEBP":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **more: Any) -> Any:
        if not _RETURNS_STATISTICS:
            names = _CODES.get(self._solve(lp, more).status, _STOPPED)
            lp.assignStatus(*(getattr(pulp, name) for name in names))
            return lp.status
        start = pulp.apis.core.clocks()
        status = self._solve(lp, more).status
        return self.buildStats(
            lp, pulp.LpSolveStatus[_STATUSES[status]], status == Status.OPTIMAL, start=start
        )

    def actualResolve(self, lp: Any, **more: Any) -> Any:
        """PuLP 4's `resolve` starts from the last optimum. PuLP 3's calls `solve` instead."""
        last = lp.solverModel
        if isinstance(last, Result) and last.status == Status.OPTIMAL:
            more.setdefault("warmStart", True)
        if _RETURNS_STATISTICS:
            return super().actualResolve(lp, **more)
        return self.actualSolve(lp, **more)

    def _solve(self, lp: Any, more: dict[str, Any]) -> Result:
        """Solves, and writes the values into the model."""
        options = {
            "time_limit": self.timeLimit,
            "log": print if self.msg else None,
            **self.optionsDict,
            **more,
        }
        # Before PuLP 3.3 the constraints are a dictionary.
        rows = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        variables = lp.variables()
        values = [variable.varValue for variable in variables]
        try:
            problem = linear_problem(lp, variables, rows)
            if options.pop("warmStart", False) and any(value is not None for value in values):
                options.setdefault("start", warm_start(problem, values, lp.solverModel))
            if self.mip:
                refuse_integers(problem, _HOW_TO_RELAX)
                if has_ordered_sets(lp):
                    raise InputError(
                        f"sparsebp takes no special ordered sets; for the relaxation, {_HOW_TO_RELAX}"
                    )
            lp.solverModel = result = solve_for_library(problem, options)
        except InputError as error:
            raise pulp.PulpSolverError(str(error)) from None
        lp.solver = self
        if result.status == Status.INTERRUPTED and "callback" not in options:
            raise KeyboardInterrupt
        for variable, value, cost in zip(
            variables, result.x.tolist(), result.reduced_costs.tolist(), strict=True
        ):
            variable.varValue, variable.dj = value, cost
        for row, dual, value in zip(
            rows, result.row_duals.tolist(), result.row_activities.tolist(), strict=True
        ):
            row.pi, row.slack = dual, -row.constant - value
        return result


# So that `getSolver` and `getSolverFromDict` find it. PuLP 3 has no function for this.
if hasattr(pulp, "addSolver"):
    pulp.addSolver(SPARSEBP)
else:
    pulp.apis._all_solvers.append(SPARSEBP)
