"""`sparsebp solve`."""

import argparse
import os
import time
from typing import Any

import sparsebp
from sparsebp.cli.answer import as_json, as_text
from sparsebp.cli.terminal import EXIT_CODES, INTERRUPTED, tell, warn
from sparsebp.model.errors import InputError
from sparsebp.model.options import METHODS, TRANSFORMS, parse_options

SUMMARY = "solve the model in a file"
# The flags that reach `sparsebp.solve` as keywords of the same name.
_KEYWORDS = ("method", "transform", "tau", "tol", "time_limit", "max_iterations", "threads", "presolve")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an MPS file, fixed or free, plain or compressed")
    add("--method", choices=METHODS, help=f"default: {METHODS[0]}")
    add("--transform", choices=TRANSFORMS, help=f"for stable; default: {TRANSFORMS[0]}")
    add("--tau", type=float, metavar="X", help="for stable: fix tau; default: chosen at each step")
    add("--tol", type=float, metavar="X", help="relative tolerance; the default depends on the method")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this long, reading not counted")
    add("--max-iterations", type=int, metavar="N", help="stop after N iterations")
    add("--threads", type=int, metavar="N", help="threads for the factorization")
    add("--no-presolve", dest="presolve", action="store_false", help="solve the model as it is written")
    add("--solution", metavar="FILE", help="write the values and the duals to FILE")
    add("--cross-check", action="store_true", help="solve with HiGHS too, and show the difference")
    add("--json", action="store_true", help="print the answer as one JSON object")
    add("--quiet", action="store_true", help="print no iteration log")


def run(arguments: argparse.Namespace) -> int:
    keywords = _solver_keywords(arguments)
    if arguments.solution is not None:
        _check_destination(arguments.solution, arguments.file)

    read = sparsebp.read  # loads the reader, which is no part of the time to read
    start = time.perf_counter()
    problem = read(arguments.file)
    read_seconds = time.perf_counter() - start
    warn(problem.warnings)
    result = sparsebp.solve(problem, log=None if arguments.quiet else tell, **keywords)
    warn(warning for warning in result.warnings if warning not in problem.warnings)

    code, check = EXIT_CODES[result.status], None
    try:
        if arguments.solution is not None:
            from sparsebp.formats.solution import write_solution

            write_solution(arguments.solution, problem, result)
        if arguments.cross_check and code != INTERRUPTED:
            from sparsebp.sweep.cross_check import cross_check

            check = cross_check(arguments.file, problem, result, arguments.time_limit, arguments.threads)
            warn([check.note] if check.note else [])
    finally:
        # Neither a full disk nor Ctrl-C during the cross-check may cost the answer.
        print((as_json if arguments.json else as_text)(problem, result, read_seconds, check))
    return code


def _solver_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options, validated before a long read. A complaint names the flag, not the keyword."""
    keywords = {name: getattr(arguments, name) for name in _KEYWORDS}
    try:
        parse_options(keywords)
    except InputError as error:
        name, _, rest = error.cause.partition(" ")
        if name not in keywords:
            raise
        raise InputError(f"--{name.replace('_', '-')} {rest}") from None
    return keywords


def _check_destination(path: str, model: str) -> None:
    from sparsebp.formats.output import check_writable

    if os.path.exists(path) and os.path.exists(model) and os.path.samefile(path, model):
        raise InputError("--solution would overwrite the model", path)
    check_writable(path)
