"""`sparsebp check`."""

from __future__ import annotations

import argparse
from itertools import islice
from typing import TYPE_CHECKING

import sparsebp
from sparsebp.base.errors import InputError
from sparsebp.cli.terminal import show, warn

if TYPE_CHECKING:
    from sparsebp.checks.verification import Test
    from sparsebp.formats.solution import Solution
    from sparsebp.model.nonlinear import NonlinearProblem
    from sparsebp.model.problem import Problem

SUMMARY = "verify a solution or a certificate, without solving"
EXAMPLES = {
    "sparsebp check model.mps model.sol": (
        "verify what `sparsebp solve model.mps --solution model.sol` wrote"
    ),
    "sparsebp check model.mps model.sol --tol 1e-5": "the same at a looser tolerance",
}
# A file cannot buy its own acceptance with a loose tolerance.
_LOOSEST_STATED_TOL = 1e-6
# One changed number can break every row that it is in.
_MOST_FAULTS = 5
_CLAIMS = {"infeasible": "the model is infeasible", "unbounded": "the model is unbounded"}
_IN_DOUBT = (
    "Passed, but in doubt: {} only with the allowance for the rounding of large terms, which can hide an "
    "error in the value."
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model file")
    parser.add_argument("solution", metavar="SOLUTION", help="a file written by solve --solution")
    parser.add_argument("--tol", type=float, metavar="X", help="default: the file's, but at most 1e-6")
    parser.add_argument(
        "--exact", action="store_true", help="verify the fractions of solve --exact, with no tolerance"
    )


def run(arguments: argparse.Namespace) -> int:
    from sparsebp.checks.verification import verify
    from sparsebp.formats.solution import read_solution

    if arguments.tol is not None and not 0 < arguments.tol < 1:
        raise InputError(f"--tol must be a number between 0 and 1, not {arguments.tol}")
    if arguments.tol is not None and arguments.exact:
        raise InputError("--tol does not go with --exact, which has no tolerance")
    solution = read_solution(arguments.solution)
    problem = sparsebp.read(arguments.model)
    warn(problem.warnings)
    try:
        solution = solution.in_order_of(problem.row_names, problem.column_names)
        if arguments.exact:
            return _check_exactly(problem, solution)
    except InputError as error:
        raise InputError(error.cause, arguments.solution) from None
    tol = arguments.tol or (solution.tol if 0 < solution.tol < _LOOSEST_STATED_TOL else _LOOSEST_STATED_TOL)
    tests = verify(problem, solution, tol)
    show("\n".join(line for test in tests for line in _lines(test)))
    subject = "the point and its basis are" if solution.basis else "the point is"
    claim = _CLAIMS.get(solution.status, f"{subject} optimal to {tol:g}")
    if solution.widened:
        claim += ", once bounds are moved by up to 1e-7 for rounding error in the data"
    if all(test.passed for test in tests):
        show(_IN_DOUBT.format(claim) if any(test.in_doubt for test in tests) else f"Verified: {claim}.")
        return 0
    show(f"Rejected: the file does not show that {claim}.")
    if solution.document.get("exact"):
        show("It holds an exact answer, which may be too fine for doubles; verify that with --exact.")
    elif solution.status not in (*_CLAIMS, "optimal"):
        show(f"Nor does it claim to: its status is {solution.status}.")
    elif solution.tol > tol and solution.status not in _CLAIMS:
        show(
            f"It was solved to {solution.tol:g}; to check it at that tolerance, give --tol {solution.tol:g}."
        )
    return 1


def _check_exactly(problem: Problem | NonlinearProblem, solution: Solution) -> int:
    from sparsebp.formats.exact import exact_faults
    from sparsebp.model.problem import lost_digits

    linear = problem.algebraic()
    if linear is None or not linear.is_linear:
        raise InputError("--exact needs a linear program")
    warn(lost_digits(linear))
    claim = _CLAIMS.get(solution.status, "the point is optimal")
    if faults := list(islice(exact_faults(linear, solution.document), _MOST_FAULTS)):
        show(
            "\n".join(
                [*(f"FAILED {fault}" for fault in faults), f"Rejected: the file does not prove that {claim}."]
            )
        )
        return 1
    show(f"Verified in rational arithmetic: {claim}.")
    return 0


def _lines(test: Test) -> list[str]:
    limit = f"at {'least' if test.at_least else 'most'} {test.limit:g}"
    value = f"{test.value:.1e}" if test.value else "0"
    head = f"{'ok' if test.passed else 'FAILED':<7}{test.name}: {value} ({limit})"
    worst = test.worst[: 1 if test.passed else None]
    return [head, *(f"{'':<9}{name}: {size:.1e}" for name, size in worst)]
