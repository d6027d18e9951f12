"""The solver object: Pyomo's configuration in, and its `Results` out."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from time import perf_counter
from typing import Any

from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, PersistentSolverBase
from pyomo.contrib.solver.common.config import PersistentSolverConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoFeasibleSolutionError, NoOptimalSolutionError
from pyomo.core import value
from pyomo.core.staleflag import StaleFlagManager

from sparsebp import __version__
from sparsebp.base.errors import InputError
from sparsebp.interfaces.common import ALIASES, refuse_integers, remarks
from sparsebp.interfaces.pyomo.changes import Changes, NeedsTranslation
from sparsebp.interfaces.pyomo.loader import NoSolution, Solution
from sparsebp.interfaces.pyomo.translation import Translation, translate
from sparsebp.interfaces.series import Series
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Problem
from sparsebp.model.result import NONCONVEX, Result, Status

_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.LOCALLY_INFEASIBLE: TerminationCondition.locallyInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.CUTOFF: TerminationCondition.objectiveLimit,
    Status.NUMERICAL_ERROR: TerminationCondition.error,
    Status.INTERRUPTED: TerminationCondition.interrupted,
}


class SPARSEBP(PersistentSolverBase):
    """sparsebp as a solver of `pyomo.contrib.solver`, for LPs, QPs and NLPs.

    It takes `PersistentSolverConfig`. Its `solver_options` are the keywords of `sparsebp.solve`, and `relax`,
    which allows the relaxation of an integer model. It is persistent: a further solve of the same model finds
    the changes by itself, and starts from the last optimum.
    """

    CONFIG = PersistentSolverConfig()

    def __init__(self, **config: Any) -> None:
        super().__init__(**config)
        self.set_instance(None)

    def set_instance(self, model: Any) -> None:
        """Forget the earlier solves."""
        self._model, self._series, self._solves = model, Series(), 0
        self._changes: Changes | None = None

    def _found_by_next_solve(self, *_: Any) -> None:
        """A change need not be announced, but may be."""

    set_objective = update_variables = update_parameters = _found_by_next_solve
    add_constraints = remove_constraints = add_block = remove_block = _found_by_next_solve

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(number) for number in re.findall(r"\d+", __version__)[:3])

    def solve(self, model: Any, **config: Any) -> Results:
        """Solve a model or a block. `extra_info.result` of the answer is our own `Result`, if we ran."""
        results, started = Results(), perf_counter()
        results.timing_info.start_timestamp = datetime.now(UTC)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = settings = self.config(value=config, preserve_implicit=True)
        results.timing_info.timer = settings.timer or HierarchicalTimer()
        results.solution_loader = NoSolution(model)
        results.extra_info.result = None
        if model is not self._model:
            self.set_instance(model)
        StaleFlagManager.mark_all_as_stale()
        self._run(model, results)

        outcome = f"sparsebp ended with {results.termination_condition.name}: {results.extra_info.message}"
        if (
            settings.raise_exception_on_nonoptimal_result
            and results.solution_status != SolutionStatus.optimal
        ):
            raise NoOptimalSolutionError(
                f"{outcome}. To get the results all the same, set raise_exception_on_nonoptimal_result=False"
            )
        if settings.load_solutions:
            if results.solution_status == SolutionStatus.noSolution:
                raise NoFeasibleSolutionError(
                    f"{outcome}. There is no point to load; set load_solutions=False"
                )
            results.solution_loader.load_solution()
        results.timing_info.wall_time = perf_counter() - started
        return results

    def _run(self, model: Any, results: Results) -> None:
        lines: list[str] = []
        options, relax = _options(results.solver_config, lines)
        timer, results.solver_log = results.timing_info.timer, ""
        try:
            with _timed(timer, "translate"):
                translation = self._translated(model)
        except InfeasibleConstraintException as error:
            results.termination_condition = TerminationCondition.provenInfeasible
            results.extra_info.message = str(error).rstrip(".")
            return
        if (problem := translation.problem) is None:
            _report_constant(model, translation, results)
            return
        if not relax:
            refuse_integers(problem, 'pass solver_options={"relax": True}')
        with _timed(timer, "solve"):
            result = self._solved(translation, problem, {"polish": True} | options)
        for remark in remarks(problem, result):
            # Polishing is our own default, so its user need not hear where it does not apply.
            if "polish" in options or not remark.startswith("polish is ignored"):
                warnings.warn(f"sparsebp: {remark}", stacklevel=3)
        options["log"](f"{result.status}: {result.message}")
        results.solver_log = "".join(lines)
        _report(model, translation, problem, result, results)

    def _translated(self, model: Any) -> Translation:
        changes, self._changes = self._changes, None
        if changes is not None:
            # An edit that stops half way leaves a solver that no later solve may use.
            solver, self._series.solver = self._series.solver, None
            with suppress(NeedsTranslation, InputError):
                translation = changes.apply()
                self._changes, self._series.solver = changes, solver
                return translation
        return translate(model)

    def _solved(
        self, translation: Translation, problem: Problem | NonlinearProblem, options: dict[str, Any]
    ) -> Result:
        """Watching a model costs about as much as translating it, so that begins at its second solve."""
        if self._changes is not None:
            return self._series.solve_edited(**options)
        result, self._solves = self._series.solve(problem, **options), self._solves + 1
        if self._solves > 1 and self._series.solver is not None and not problem.integer.any():
            self._changes = Changes(self._model, translation, self._series.solver)
        return result


@contextmanager
def _timed(timer: HierarchicalTimer, name: str) -> Iterator[None]:
    timer.start(name)
    try:
        yield
    finally:
        timer.stop(name)


def _options(settings: Any, lines: list[str]) -> tuple[dict[str, Any], bool]:
    """The keywords of a solve, whose log also goes to `lines`, and whether to relax."""
    options = {"time_limit": settings.time_limit, "threads": settings.threads}
    options |= {ALIASES.get(name, name): given for name, given in settings.solver_options.value().items()}
    if (relax := options.pop("relax", False)) not in (True, False):
        raise InputError(f"relax must be True or False, not {relax!r}")
    users_log = parse_options(options).log

    def log(line: str) -> None:
        lines.append(f"{line}\n")
        for stream in settings.tee:
            stream.write(lines[-1])
            stream.flush()
        if users_log is not None:
            users_log(line)

    return options | {"log": log}, relax


def _report(
    model: Any,
    translation: Translation,
    problem: Problem | NonlinearProblem,
    result: Result,
    results: Results,
) -> None:
    results.termination_condition = _CONDITIONS[result.status]
    results.extra_info.result, results.extra_info.message = result, result.message
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return
    results.solution_loader = Solution(model, translation, result)
    if result.status == Status.OPTIMAL:
        results.solution_status = SolutionStatus.optimal
    elif result.primal_residual <= result.tol:
        results.solution_status = SolutionStatus.feasible
    else:
        results.solution_status = SolutionStatus.infeasible
        return
    if translation.objective is not None:
        results.incumbent_objective = result.objective
        # A local optimum bounds nothing.
        is_global = result.cone_duals is not None or (
            NONCONVEX not in result.warnings and problem.algebraic()
        )
        if result.status == Status.OPTIMAL and is_global:
            results.objective_bound = result.objective


def _report_constant(model: Any, translation: Translation, results: Results) -> None:
    """Nothing is left to choose, and Pyomo has found that the constraints hold."""
    results.termination_condition = TerminationCondition.convergenceCriteriaSatisfied
    results.solution_status = SolutionStatus.optimal
    results.extra_info.message = "every variable is fixed or unused"
    results.solution_loader = Solution(model, translation, None)
    if translation.objective is not None:
        results.incumbent_objective = results.objective_bound = value(translation.objective, exception=False)


SolverFactory.register("sparsebp", doc="The sparsebp solver for LPs, QPs and NLPs")(SPARSEBP)
