"""`sparsebp solve`."""

from __future__ import annotations

import argparse
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sparsebp
from sparsebp.base.errors import InputError
from sparsebp.base.interrupts import deferring_ctrl_c
from sparsebp.cli import basis_files
from sparsebp.cli.answer import as_json, as_text
from sparsebp.cli.terminal import EXIT_CODES, INTERRUPTED, OutputLost, show, tell, warn
from sparsebp.model.options import CROSSOVERS, FACTORS, INTEGRATORS, METHODS, parse_options, transform_from

if TYPE_CHECKING:
    from sparsebp.model.nonlinear import NonlinearProblem
    from sparsebp.model.problem import Problem
    from sparsebp.model.result import Result
    from sparsebp.peers.cross_check import CrossCheck

SUMMARY = "solve the model in a file"
EXAMPLES = {
    "sparsebp solve model.mps --solution model.sol": "solve a model, and keep its values and duals",
    "sparsebp solve model.mps --method stable --cross-check": (
        "use the paper's barrier-projection method, and compare with HiGHS"
    ),
    "sparsebp solve model.mps --basis model.bas --ranging model.csv": (
        "end at a vertex, with the ranges in which its prices hold"
    ),
    "sparsebp solve infeasible.lp --explain": "show the rows that conflict in an infeasible model",
    "sparsebp solve model.nl --time-limit 60 --json --quiet": (
        "solve a nonlinear model, for a program to read"
    ),
}
# The flags that reach `sparsebp.solve` as keywords of the same name.
_KEYWORDS = (
    *("method", "transform", "integrator", "tau", "step", "alpha", "slack_free"),
    *("tol", "time_limit", "max_iterations", "threads", "factor", "presolve", "explain", "polish", "start"),
    *("exact", "cutoff"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="an MPS, QPS, LP, CBF or .nl file, plain or compressed; - is standard input",
    )
    add("--method", choices=METHODS, help=f"default: {METHODS[0]}")
    add(
        "--transform",
        type=transform_from,
        metavar="NAME",
        help="for stable and newton: exponential, quadratic, or a power of the distance from 1 to 2",
    )
    add(
        "--integrator",
        choices=INTEGRATORS,
        help="for stable; default: auto, integrals where euler cannot work",
    )
    add("--tau", type=float, metavar="X", help="for stable and newton: fix tau; default: chosen at each step")
    add("--step", type=float, metavar="H", help="run the paper's iteration as it is, with this fixed step")
    add("--alpha", type=_numbers, metavar="A", help="for newton: one number, or A,B,... for each variable")
    add("--slack-free", action="store_true", help="for stable: no slacks; needs a strictly feasible start")
    add("--tol", type=float, metavar="X", help="relative tolerance; the default depends on the method")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this long, reading not counted")
    add("--max-iterations", type=int, metavar="N", help="stop after N iterations")
    add("--cutoff", type=float, metavar="X", help="stop once the optimum is known to be worse than X")
    add("--threads", type=int, metavar="N", help="for the factorization; default: all that are allowed")
    add("--factor", choices=FACTORS, help="cholmod: CHOLMOD alone; mumps: across MPI ranks; default: auto")
    add("--no-presolve", dest="presolve", action="store_false", help="solve the model as it is written")
    add("--polish", action="store_true", help="end exactly on the optimal face, at one more factorization")
    add("--crossover", choices=CROSSOVERS, help="pivot to a vertex of an LP; default: auto, only if in doubt")
    add("--exact", action="store_true", help="prove the answer of an LP in rational arithmetic")
    add("--relax", action="store_true", help="violate the rows as little as possible, and then optimise")
    add("--start", metavar="FILE", help="begin from this solution file or MPS basis, matched by name")
    add("--solution", metavar="FILE", help="write the values and the duals to FILE")
    add("--basis", metavar="FILE.bas", help="write the optimal basis in MPS format; implies --crossover on")
    add("--ranging", metavar="FILE.csv", help="write the ranges of costs and bounds; implies --crossover on")
    add("--plot", metavar="FILE", help="draw the convergence in FILE: .png, .svg or .pdf")
    add("--cross-check", action="store_true", help="solve with HiGHS or Ipopt too, and show the difference")
    add(
        "--explain",
        action="store_true",
        help="show the conflicting rows and bounds, or the columns of the ray",
    )
    add("--json", action="store_true", help="print the answer as one JSON object")
    add("--quiet", action="store_true", help="print no iteration log")


def run(arguments: argparse.Namespace) -> int:
    from sparsebp.formats.reading import load_reader

    # Loaded before the solve, which may leave no memory to load them in.
    if arguments.basis is not None:
        from sparsebp.formats.basis import write_basis
    if arguments.solution is not None:
        from sparsebp.formats.solution import write_solution

    keywords = _solver_keywords(arguments)
    _check_destinations(arguments)

    load_reader(Path(arguments.file))
    start = time.perf_counter()
    problem = sparsebp.read(arguments.file)
    read_seconds = time.perf_counter() - start
    warn(problem.warnings)
    basis_files.require_linear(arguments, problem, keywords)
    describe, result = as_json if arguments.json else as_text, None
    try:
        with deferring_ctrl_c() as ctrl_c:
            solve = sparsebp.relax if arguments.relax else sparsebp.solve
            result = solve(problem, log=None if arguments.quiet else tell, **keywords)
            # An impatient press must not cost the file. A pipe that nobody reads can still be left.
            ctrl_c.patience = ctrl_c.presses + 2
            result.warnings += basis_files.unwritten(arguments, result)
            warn(warning for warning in result.warnings if warning not in problem.warnings)
            if arguments.solution is not None:
                write_solution(arguments.solution, problem, result)
            if arguments.basis is not None and result.basis is not None:
                warn(write_basis(arguments.basis, problem, result.basis))
        code = INTERRUPTED if ctrl_c.presses else EXIT_CODES[result.status]
        check = _extras(arguments, problem, result, hurried=code == INTERRUPTED)
    except BaseException:
        # Neither a full disk nor Ctrl-C during the cross-check may cost the answer.
        if result is not None:
            with suppress(OutputLost):
                show(describe(problem, result, read_seconds, None))
        raise
    with deferring_ctrl_c() as ctrl_c:
        show(describe(problem, result, read_seconds, check))
    return INTERRUPTED if ctrl_c.presses else code


def _extras(
    arguments: argparse.Namespace, problem: Problem | NonlinearProblem, result: Result, hurried: bool
) -> CrossCheck | None:
    """The ranging, the plot and the cross-check."""
    if arguments.ranging is not None and result.basis is not None:
        if hurried:
            warn([f"--ranging {arguments.ranging} was not written: the run was interrupted"])
        else:
            basis_files.save_ranging(arguments.ranging, problem, result, arguments.time_limit)
    if arguments.plot is not None:
        from sparsebp.formats.plot import write_plot

        write_plot(arguments.plot, problem.name, result)
    if hurried or not arguments.cross_check:
        return None
    from sparsebp.peers.cross_check import cross_check

    check = cross_check(arguments.file, problem, result, arguments.time_limit, arguments.threads)
    warn([check.note] if check.note else [])
    return check


def _numbers(text: str) -> float | list[float]:
    try:
        return [float(part) for part in text.split(",")] if "," in text else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, or numbers with commas") from None


def _solver_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options, validated before a long read. A complaint names the flag, not the keyword."""
    keywords = {name: getattr(arguments, name) for name in _KEYWORDS}
    for flag in ("ranging", "cross_check", "exact") if arguments.relax else ():
        if getattr(arguments, flag):
            raise InputError(
                f"--{flag.replace('_', '-')} is about the model as written, so it excludes --relax"
            )
    keywords["crossover"] = basis_files.crossover_choice(arguments)
    try:
        parse_options(keywords)
    except InputError as error:
        name, _, rest = error.cause.partition(" ")
        if name not in keywords:
            raise
        raise InputError(f"--{name.replace('_', '-')} {rest}") from None
    return keywords


def _check_destinations(arguments: argparse.Namespace) -> None:
    from sparsebp.formats.output import check_destination, would_overwrite

    taken: dict[str, str] = {}
    for name in ("solution", "basis", "ranging", "plot"):
        if (path := getattr(arguments, name)) is None:
            continue
        check_destination(f"--{name}", path, arguments.file)
        # A new solution or basis may replace the start, since it can serve as the next one.
        if name == "ranging" and arguments.start is not None:
            taken["start"] = arguments.start
        for owner, other in taken.items():
            if would_overwrite(path, other):
                raise InputError(f"--{name} would overwrite the {owner}", path)
        taken[name] = path
    if arguments.plot is not None:
        from sparsebp.formats.plot import check_plot

        check_plot(arguments.plot)
