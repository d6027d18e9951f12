"""sparsebp as a solver of linopy: `solve(model)` in place of `model.solve()`."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum
from os import PathLike
from typing import Any

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.interfaces.common import refuse_integers, solve_for_library
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Problem
from sparsebp.model.result import Culprit, Result, Status

try:
    from linopy import Model, constants, solvers
except ImportError as error:
    raise ImportError(
        "this interface needs linopy, which is the extra `linopy` (pip install linopy)"
    ) from error

__all__ = ["register", "solve"]

_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.TIME_LIMIT: "time_limit",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.CUTOFF: "other",
    Status.NUMERICAL_ERROR: "internal_solver_error",
    Status.INTERRUPTED: "user_interrupt",
    # Only a nonconvex QP can end so, and it proves nothing.
    Status.LOCALLY_INFEASIBLE: "other",
}
# Keywords of `Model.solve` that ask for a file. The others that concern files only say how to write them.
_FILES = ("problem_fn", "solution_fn", "basis_fn", "warmstart_fn", "keep_files")
_WITHOUT_EFFECT = ("io_api", "explicit_coordinate_names", "set_names", "slice_size", "progress")


class _Name(StrEnum):
    SPARSEBP = "sparsebp"


class _Record(solvers.Solver):
    """What linopy keeps of a solve, and reads `model.solver_name` and `model.solver_model` from."""

    # linopy's own enumeration of solvers cannot be extended.
    solver_name: Any = _Name.SPARSEBP

    @classmethod
    def is_available(cls) -> bool:  # type: ignore[override]
        return True


def solve(
    model: Model,
    *,
    relax: bool = False,
    log_to_console: bool = False,
    log_fn: str | PathLike[str] | None = None,
    sanitize_zeros: bool = True,
    sanitize_infinities: bool = True,
    **options: Any,
) -> tuple[str, str]:
    """Solve a linopy model, and fill in its solution, duals and objective value.

    Args:
        model: An LP or QP. Afterwards `model.solver_model` holds the `Result`.
        relax: Whether to solve the relaxation of a model with integer or binary variables.
        log_to_console: Whether to print the log.
        log_fn: A file to write the log to.
        sanitize_zeros: As in `model.solve`, whether to drop the terms whose coefficient is zero.
        sanitize_infinities: As in `model.solve`, whether to mask the constraints that have no finite bound.
        **options: The keywords of `sparsebp.solve`. For an LP, `crossover` is `"on"` by default.

    Returns:
        linopy's status and termination condition, such as `("ok", "optimal")`.

    Raises:
        InputError: If the model or an option cannot be used.
    """
    options = _our_options(options)
    _refuse_unsupported(model)
    if sanitize_zeros:
        model.constraints.sanitize_zeros()
    if sanitize_infinities:
        model.constraints.sanitize_infinities()
    matrices = model.matrices
    problem = _problem(matrices, maximize=model.objective.sense == "max")
    if not relax:
        refuse_integers(problem, "pass relax=True")
    # These users read prices, and polishing alone often fails to sharpen those of a degenerate LP.
    if problem.Q is None and not parse_options(options).needs_functions:
        options.setdefault("crossover", "on")
    with _log(options.get("log") or (print if log_to_console else None), log_fn) as log:
        result = solve_for_library(problem, {**options, "log": log})
    if result.status == Status.INTERRUPTED and "callback" not in options:
        raise KeyboardInterrupt
    if result.explanation is not None:
        members = tuple(_named(member, model, matrices) for member in result.explanation.members)
        result.explanation = replace(result.explanation, members=members)
    return _assign(result, model, matrices)


def register() -> None:
    """Make `solver_name="sparsebp"` work in `Model.solve`, and so throughout PyPSA. Other names are
    unaffected.
    """
    if getattr(theirs := Model.solve, "_knows_sparsebp", False):
        return
    signature = inspect.signature(theirs)

    # linopy has no way to add a solver.
    @functools.wraps(theirs)
    def dispatch(model: Model, *arguments: Any, **keywords: Any) -> tuple[str, str]:
        if (arguments[0] if arguments else keywords.get("solver_name")) != _Name.SPARSEBP:
            return theirs(model, *arguments, **keywords)
        given = dict(zip(list(signature.parameters)[1:], arguments, strict=False)) | keywords
        defaults = {name: parameter.default for name, parameter in signature.parameters.items()}
        return solve(
            model, **{name: value for name, value in given.items() if value is not defaults.get(name)}
        )

    dispatch._knows_sparsebp = True  # type: ignore[attr-defined]
    Model.solve = dispatch  # type: ignore[method-assign, assignment]


def _our_options(options: dict[str, Any]) -> dict[str, Any]:
    if (name := options.get("solver_name")) not in (None, _Name.SPARSEBP):
        raise InputError(f"solver_name={name!r} asks for another solver; leave it out to use sparsebp")
    if options.get("io_api") not in (None, *solvers.IO_APIS):
        raise InputError(f"io_api must be one of {', '.join(solvers.IO_APIS)}, not {options['io_api']!r}")
    for keyword in _FILES:
        if options.get(keyword):
            raise InputError(f"{keyword} asks for a file, but linopy's model reaches sparsebp as arrays")
    theirs = ("solver_name", *_FILES, *_WITHOUT_EFFECT)
    return {keyword: value for keyword, value in options.items() if keyword not in theirs}


def _refuse_unsupported(model: Model) -> None:
    if not isinstance(model, Model):
        raise InputError(f"solve takes a linopy Model, not a {type(model).__name__}")
    for kind, members in (
        ("semi-continuous variables", model.variables.semi_continuous),
        ("SOS constraints", model.variables.sos),
        ("indicator constraints", model.indicator_constraints),
    ):
        if names := list(members):
            raise InputError(f"sparsebp solves no integer programs, and so no {kind} such as {names[0]!r}")
    if model.objective.expression.empty:
        raise InputError("No objective has been set on the model; to find any feasible point, minimise 0 * x")


def _problem(matrices: Any, maximize: bool) -> Problem:
    """The matrices leave out what is masked, and have linopy's scaling, which `assign_result` undoes."""
    return Problem(
        matrices.c,
        matrices.A,
        np.where(matrices.sense == "<", -np.inf, matrices.b),
        np.where(matrices.sense == ">", np.inf, matrices.b),
        matrices.lb,
        matrices.ub,
        Q=matrices.Q,
        maximize=maximize,
        integer=matrices.vtypes != "C",
    )


@contextmanager
def _log(show: Callable[[str], object] | None, path: str | PathLike[str] | None) -> Iterator[Any]:
    """The function that takes each line of the log, if any."""
    if path is None:
        yield show
        return
    with open(path, "w", encoding="utf-8", buffering=1) as file:

        def write(line: str) -> None:
            print(line, file=file)
            if show is not None:
                show(line)

        yield write


def _named(member: Culprit, model: Model, matrices: Any) -> Culprit:
    """With a name such as `demand[3]` for `r17`. Naming every row before the solve would be slow."""
    is_row = member.kind == "row"
    owner: Any = model.constraints if is_row else model.variables
    labels = matrices.clabels if is_row else matrices.vlabels
    name, place = owner.get_label_position(int(labels[int(member.name[1:]) - 1]))
    return replace(member, name=f"{name}[{', '.join(map(str, place.values()))}]" if place else name)


def _assign(result: Result, model: Model, matrices: Any) -> tuple[str, str]:
    status = constants.Status.from_termination_condition(_CONDITIONS[result.status])
    status.legacy_status = result.message
    solution = constants.Solution()
    if status.is_ok:
        rows, columns = model.shape
        solution = constants.Solution(
            _by_label(result.x, matrices.vlabels, columns),
            _by_label(result.row_duals, matrices.clabels, rows),
            result.objective,
        )
    report = constants.SolverReport(runtime=result.seconds["total"], barrier_iterations=result.iterations)
    record = _Record(model=model, io_api="direct")
    record.status, record.solution, record.report, record.solver_model = status, solution, report, result
    model.reset_solution()
    return model.assign_result(constants.Result(status, solution, result, _Name.SPARSEBP, report), record)


def _by_label(values: Vector, labels: Any, size: int) -> Vector:
    """The labels of masked and removed entries get NaN."""
    spread = np.full(size, np.nan)
    spread[labels] = values
    return spread
