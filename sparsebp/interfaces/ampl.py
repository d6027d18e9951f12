"""The AMPL solver protocol (D. M. Gay, "Hooking Your Solver to AMPL"): options in, and a .sol file out."""

import math
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsebp import __version__
from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.interfaces.common import ALIASES, bound_duals
from sparsebp.model.basis import BasisStatus
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import FACTORS, INTEGRATORS, METHODS, POWERS, parse_options, transform_from
from sparsebp.model.result import Result, Status

# Each status within its range of solve_result_num: solved, infeasible, unbounded, limit, failure.
_CODES = {
    Status.OPTIMAL: 0,
    Status.INFEASIBLE: 200,
    Status.LOCALLY_INFEASIBLE: 201,
    Status.UNBOUNDED: 300,
    Status.ITERATION_LIMIT: 400,
    Status.TIME_LIMIT: 401,
    Status.INTERRUPTED: 402,
    Status.CUTOFF: 403,
    Status.NUMERICAL_ERROR: 500,
}
# The options by the kind of their value, each with its line for `sparsebp -=`.
_SWITCHES = {
    "presolve": "1 (default) or 0: reduce an LP or QP first",
    "polish": "1 (default) or 0: refine the optimum of an LP or QP",
    "slack_free": "1 or 0 (default): the form of method stable that has no slack variables",
    "relax": "1 or 0 (default): solve the relaxation of an integer model",
    "outlev": "1 or 0 (default): print the iteration log",
    "rc": "1 or 0 (default): return the reduced costs in the suffix rc",
}
_NUMBERS = {
    "tau": "the rate at which violations of the rows decay, for stable and newton",
    "step": "a fixed step length for stable and newton",
    "alpha": "the positive factor alpha of newton",
    "tol": "the relative tolerance of the optimality test",
    "time_limit": "the limit in seconds",
    "max_iterations": "the limit on iterations",
    "threads": "the most threads to use",
    "wantsol": "accepted and ignored, since the .sol file is always written",
}
_WORDS = {
    "method": f"one of {', '.join(METHODS)}",
    "transform": f"{', '.join(POWERS)} or a power from 1 to 2, for stable and newton",
    "integrator": f"one of {', '.join(INTEGRATORS)}, for stable",
    "start": "a solution file or basis file to start from",
    "crossover": "auto, on (1) or off (0): end an LP at a vertex, with the suffix sstatus",
    "factor": f"the code that factors: one of {', '.join(FACTORS)}",
}
_OPTIONS = _WORDS | _NUMBERS | _SWITCHES
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# Other AMPL solvers take crossover as a switch, so that spelling works too.
_CROSSOVERS = {"1": "on", "0": "off"} | {word: "on" if truth else "off" for word, truth in _TRUTHS.items()}
# AMPL's sstatus_table: bas, low, upp and btw, and then equ, for nonbasic with equal bounds.
_SSTATUS = {BasisStatus.BASIC: 1, BasisStatus.LOWER: 3, BasisStatus.UPPER: 4, BasisStatus.ZERO: 6}
_SSTATUS_FIXED = 5
# The kind of a suffix: what it belongs to, plus _REAL unless its values are integers.
_VARIABLES, _CONSTRAINTS, _REAL = 0, 1, 4
# The line of a .nl file's header, counted from 0, whose fourth number holds the flags.
_FLAGS_LINE = 5


@dataclass(frozen=True)
class Request:
    """The keywords of `solve`, and the options that concern only this protocol."""

    keywords: dict[str, Any]
    relax: bool
    log: bool
    reduced_costs: bool


def option_list() -> str:
    """A line for each option, in alphabetical order."""
    meanings = _OPTIONS | {alias: f"the same as {name}" for alias, name in ALIASES.items()}
    width = max(map(len, meanings))
    return "\n".join(f"{name:{width}}  {meanings[name]}" for name in sorted(meanings))


def parse_request(environment: str, arguments: list[str]) -> Request:
    """Options as `name=value` or `name value`, or a switch alone. The command line has the last word."""
    try:
        words = shlex.split(re.sub(r"\s*=\s*", "=", environment))
    except ValueError as error:
        raise InputError(f"sparsebp_options cannot be read: {str(error).lower()}") from None
    given = _settings(words) | _settings(arguments)
    relax, log, reduced_costs = (given.pop(name, False) for name in ("relax", "outlev", "rc"))
    # A .sol file is always written.
    given.pop("wantsol", None)
    parse_options(given)
    return Request(given, relax, log, reduced_costs)


def _settings(words: list[str]) -> dict[str, Any]:
    settings, rest = {}, words[::-1]
    while rest:
        name, equals, text = rest.pop().partition("=")
        name = ALIASES.get(name.lower(), name.lower())
        if name not in _OPTIONS:
            raise InputError(f"unknown option {name!r}; the options are {', '.join(_OPTIONS)}")
        if not equals:
            alone = name in _SWITCHES and not (rest and (rest[-1].isdigit() or rest[-1].lower() in _TRUTHS))
            if not (alone or rest):
                raise InputError(f"the option {name} has no value")
            text = "1" if alone else rest.pop()
        settings[name] = _value(name, text)
    return settings


def _value(name: str, text: str) -> Any:
    if name == "crossover":
        return _CROSSOVERS.get(text.lower(), text.lower())
    if name in _WORDS:
        return transform_from(text) if name == "transform" else text
    if name in _SWITCHES and text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"the option {name} must be a number, not {text!r}") from None
    return number != 0 if name in _SWITCHES else int(number) if number.is_integer() else number


def message(result: Result) -> str:
    """What the modelling system shows its user. A blank line would end it."""
    lines = [f"sparsebp {__version__}: {result.status}; {result.iterations} iterations of {result.method}"]
    if result.finished_by == "crossover":
        lines[0] += f"; finished by crossover in {result.pivots} pivot{'s' * (result.pivots != 1)}"
    if result.status == Status.OPTIMAL:
        lines[0] += f"; objective {result.objective:.12g}"
    else:
        lines.append(result.message)
    return "\n".join([*lines, *(f"warning: {warning}" for warning in result.warnings)])


def solution_text(
    problem: NonlinearProblem, result: Result, nl: bytes, reduced_costs: bool, under_ampl: bool
) -> str:
    """The .sol file. It repeats the options in the first line of the .nl file.

    Without -AMPL, the status and the suffixes follow the values only if the header's flags ask for them, as
    in the AMPL Solver Library. CasADi does not ask, and finds the duals and values by counting from the end.
    """
    header = [line.partition(b"#")[0] for line in nl.split(b"\n", _FLAGS_LINE + 1)[: _FLAGS_LINE + 1]]
    flags = header[-1].split()[3:4]
    has_tail = under_ampl or bool(flags and flags[0].isdigit() and int(flags[0]) & 1)
    words = header[0][1:].decode("ascii", "replace").split()
    count = int(words[0]) if words and words[0].isdigit() and int(words[0]) < len(words) else 0
    echoed = words[1 : count + 1] if count else ["1", "1", "0"]
    # With a second option of 3, a tolerance follows, and counts as two more.
    tolerance = words[count + 1 : count + 2] if echoed[1:2] == ["3"] else []
    duals = result.row_duals
    if not np.isfinite(duals).all():
        duals = duals[:0] if has_tail else np.zeros(duals.size)
    sizes = result.row_duals.size, duals.size, result.x.size, result.x.size
    lines = [message(result), "", "Options", len(echoed) + 2 * len(tolerance), *echoed, *sizes, *tolerance]
    lines += [*duals.tolist(), *result.x.tolist()]
    if has_tail:
        lines += _tail(problem, result, reduced_costs)
    return "".join(f"{line}\n" for line in lines)


def _tail(problem: NonlinearProblem, result: Result, reduced_costs: bool) -> list[str]:
    lines = [f"objno 0 {_CODES[result.status]}"]
    if reduced_costs:
        lines += _suffix("rc", _VARIABLES + _REAL, result.reduced_costs.tolist())
    for name, duals in bound_duals(problem, result).items():
        lines += _suffix(name, _VARIABLES + _REAL, duals.tolist())
    if (basis := result.basis) is not None:
        lines += _suffix("sstatus", _VARIABLES, sstatus(basis.columns, problem.lower, problem.upper))
        lines += _suffix("sstatus", _CONSTRAINTS, sstatus(basis.rows, problem.row_lower, problem.row_upper))
    return lines


def _suffix(name: str, kind: int, values: Sequence[float]) -> list[str]:
    """The heading gives the length of the name with its end, and that no table of words follows."""
    entries = [f"{k} {value}" for k, value in enumerate(values) if math.isfinite(value)]
    return [f"suffix {kind} {len(entries)} {len(name) + 1} 0 0", name, *entries] if entries else []


def sstatus(statuses: Sequence[BasisStatus], lower: Vector, upper: Vector) -> list[int]:
    return [
        _SSTATUS_FIXED if fixed and status != BasisStatus.BASIC else _SSTATUS[status]
        for status, fixed in zip(statuses, (lower == upper).tolist(), strict=True)
    ]
