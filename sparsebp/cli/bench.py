"""`sparsebp bench`."""

from __future__ import annotations

import argparse
import math
from typing import TYPE_CHECKING

from sparsebp.cli.terminal import show, warn
from sparsebp.model.errors import InputError

if TYPE_CHECKING:
    from sparsebp.sweep.runner import Run

SUMMARY = "compare our methods with HiGHS and Ipopt over files and folders"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", metavar="PATH", nargs="+", help="a model file, or a folder of them")
    add("--solvers", metavar="A,B", help="methods, highs-simplex, highs-ipx, highs-hipo, ipopt; default: all")
    add("--tol", type=float, metavar="X", help="for our methods and Ipopt; default: each one's own")
    add("--time-limit", type=float, default=120.0, metavar="SECONDS", help="for each run; default: 120")
    add("--repeat", type=int, default=1, metavar="N", help="keep the fastest of N runs; default: 1")


def run(arguments: argparse.Namespace) -> int:
    from sparsebp.sweep.instances import find_instances, model_suffix
    from sparsebp.sweep.runner import run_instance

    if not arguments.time_limit > 0:
        raise InputError(f"--time-limit must be a positive number of seconds, not {arguments.time_limit}")
    if arguments.repeat < 1:
        raise InputError(f"--repeat must be 1 or more, not {arguments.repeat}")
    if arguments.tol is not None and not 0 < arguments.tol < 1:
        raise InputError(f"--tol must be a number between 0 and 1, not {arguments.tol}")
    instances = find_instances(arguments.paths)
    nonlinear = [model_suffix(instance.path) == ".nl" for instance in instances]
    solvers = _choose_solvers(arguments.solvers, not all(nonlinear), any(nonlinear))

    width = max(len(instance.path.name) for instance in instances) + 2
    show(f"{'file':<{width}}{'solver':<15}{'status':<19}{'error':>8}{'iterations':>12}{'seconds':>10}")
    finished: list[dict[str, Run]] = []
    try:
        for instance in instances:
            runs = {}
            for one in run_instance(instance, solvers, arguments.time_limit, arguments.repeat, arguments.tol):
                runs[one.solver] = one
                show(f"{instance.path.name:<{width}}{_line(one)}")
            finished.append(runs)
    finally:
        # After Ctrl-C, the files that every solver finished still count.
        if finished:
            _print_summary(finished, solvers, any(nonlinear))
    return 0


def _choose_solvers(listed: str | None, linear: bool, nonlinear: bool) -> list[str]:
    """A peer that cannot run is an error when asked for by name, and is otherwise left out."""
    from sparsebp.sweep.highs import PEERS, why_unavailable
    from sparsebp.sweep.ipopt import why_no_ipopt
    from sparsebp.sweep.runner import IPOPT, LP_SOLVERS, NLP_SOLVERS, SOLVERS

    fitting = (LP_SOLVERS if linear else ()) + (NLP_SOLVERS if nonlinear else ())
    chosen = []
    for name in dict.fromkeys(fitting if listed is None else map(str.strip, listed.split(","))):
        if name not in SOLVERS:
            raise InputError(f"unknown solver {name!r}; the solvers are {', '.join(SOLVERS)}")
        cause = why_unavailable(name) if name in PEERS else why_no_ipopt() if name == IPOPT else None
        if cause is None:
            chosen.append(name)
        elif listed is None:
            warn([f"leaving out {name}: {cause}"])
        else:
            raise InputError(f"cannot run {name}: {cause}")
    return chosen


def _line(one: Run) -> str:
    error, seconds = _figure(one.error, ".1e"), _figure(one.seconds, ".4f")
    line = f"{one.solver:<15}{one.status:<19}{error:>8}{one.iterations:>12}{seconds:>10}  {one.note}"
    return line.rstrip()


def _print_summary(finished: list[dict[str, Run]], solvers: list[str], nonlinear: bool) -> None:
    from sparsebp.sweep.highs import PEERS
    from sparsebp.sweep.runner import IPOPT, time_ratio

    bases = [name for name in solvers if name in (*PEERS, IPOPT)] or solvers[:1]
    titles = f"{'optimal':>9}{'as good':>9}" if nonlinear else ""
    titles += "".join(f"{'/ ' + base:>18}" for base in bases)
    show(f"\n{'solver':<15}{'solved':>10}{'wrong':>7}{titles}")
    for solver in solvers:
        solved = f"{sum(runs[solver].solved for runs in finished)}/{len(finished)}"
        wrong = sum(runs[solver].wrong for runs in finished)
        ratios = (time_ratio(finished, solver, base) for base in bases)
        cells = "".join(f"{_figure(ratio, '.2f')} ({count})".rjust(18) for ratio, count in ratios)
        if nonlinear:
            claimed = sum(runs[solver].status == "optimal" for runs in finished)
            cells = f"{claimed:>9}{sum(runs[solver].as_good for runs in finished):>9}{cells}"
        show(f"{solver:<15}{solved:>10}{wrong:>7}{cells}")
    show("\nTime ratios are geometric means over the files that both solved (their number in brackets).")
    if nonlinear:
        show("For .nl files they are over those that both call optimal. Solved: also passes our Kuhn-Tucker")
        show("test, evaluated afresh. As good: solved, and no worse than expected.csv to 1e-5.")
    show("One thread each; presolve is counted and reading is not.")


def _figure(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)
