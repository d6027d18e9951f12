"""`--basis` and `--ranging` of `sparsebp solve`: the two files that need a basis."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

import sparsebp
from sparsebp.base.errors import InputError
from sparsebp.cli.terminal import warn
from sparsebp.model.options import parse_options

if TYPE_CHECKING:
    from sparsebp.model.nonlinear import NonlinearProblem
    from sparsebp.model.problem import Problem
    from sparsebp.model.result import Result


def _requested(arguments: argparse.Namespace) -> dict[str, str]:
    paths = {"--basis": arguments.basis, "--ranging": arguments.ranging}
    return {flag: path for flag, path in paths.items() if path is not None}


def crossover_choice(arguments: argparse.Namespace) -> str | None:
    for flag in _requested(arguments):
        if arguments.crossover == "off":
            raise InputError(f"{flag} needs a basis, and with --crossover off there is none")
        return "on"
    return arguments.crossover


def require_linear(
    arguments: argparse.Namespace, problem: Problem | NonlinearProblem, keywords: dict[str, Any]
) -> None:
    """The solver's own refusal would not name the flag that asked for crossover."""
    for flag in _requested(arguments):
        from sparsebp.solving.kinds import require_linear_for_crossover

        try:
            require_linear_for_crossover(problem.algebraic(), parse_options(keywords))
        except InputError as error:
            raise InputError(f"{flag} needs crossover, but {error.cause}") from None


def unwritten(arguments: argparse.Namespace, result: Result) -> tuple[str, ...]:
    """A warning for each file that is left as it was, for want of a basis."""
    if result.basis is not None:
        return ()
    optimal = result.status == "optimal"
    cause = "crossover did not reach one" if optimal else f"the status is {result.status}"
    return tuple(
        f"{flag} {path} was not written: there is no optimal basis, since {cause}"
        for flag, path in _requested(arguments).items()
    )


def save_ranging(
    path: str, problem: Problem | NonlinearProblem, result: Result, time_limit: float | None
) -> None:
    """`time_limit` covers the solve too."""
    from sparsebp.formats.ranging import write_ranging

    left = None if time_limit is None else max(time_limit - result.seconds["total"], 0.0)
    try:
        ends, linear = sparsebp.ranging(problem, result, left), problem.algebraic()
    except TimeoutError as error:
        warn([f"--ranging {path} was not written: {error}"])
        return
    assert linear is not None
    costs, bounds = (ends.cost_lower, ends.cost_upper), (ends.bound_lower, ends.bound_upper)
    write_ranging(path, linear, result, costs, bounds)
