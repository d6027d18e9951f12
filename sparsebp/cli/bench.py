"""`sparsebp bench`."""

from __future__ import annotations

import argparse
import math
from typing import TYPE_CHECKING

from sparsebp.cli.terminal import warn
from sparsebp.model.errors import InputError

if TYPE_CHECKING:
    from sparsebp.sweep.runner import Run

SUMMARY = "compare our methods and HiGHS over files and folders"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", metavar="PATH", nargs="+", help="a model file, or a folder of them")
    add("--solvers", metavar="A,B", help="methods, highs-simplex, highs-ipx, highs-hipo; default: all")
    add("--time-limit", type=float, default=120.0, metavar="SECONDS", help="for each run; default: 120")
    add("--repeat", type=int, default=1, metavar="N", help="keep the fastest of N runs; default: 1")


def run(arguments: argparse.Namespace) -> int:
    from sparsebp.sweep.instances import find_instances
    from sparsebp.sweep.runner import run_instance

    if not arguments.time_limit > 0:
        raise InputError(f"--time-limit must be a positive number of seconds, not {arguments.time_limit}")
    if arguments.repeat < 1:
        raise InputError(f"--repeat must be 1 or more, not {arguments.repeat}")
    instances = find_instances(arguments.paths)
    solvers = _choose_solvers(arguments.solvers)

    width = max(len(instance.path.name) for instance in instances) + 2
    print(f"{'file':<{width}}{'solver':<15}{'status':<17}{'error':>8}{'iterations':>12}{'seconds':>10}")
    finished: list[dict[str, Run]] = []
    try:
        for instance in instances:
            runs = {}
            for one in run_instance(instance, solvers, arguments.time_limit, arguments.repeat):
                runs[one.solver] = one
                print(f"{instance.path.name:<{width}}{_line(one)}", flush=True)
            finished.append(runs)
    finally:
        # After Ctrl-C, the files that every solver finished still count.
        if finished:
            _print_summary(finished, solvers)
    return 0


def _choose_solvers(listed: str | None) -> list[str]:
    """A peer that cannot run is an error when asked for by name, and is otherwise left out."""
    from sparsebp.sweep.highs import PEERS, why_unavailable
    from sparsebp.sweep.runner import SOLVERS

    chosen = []
    for name in SOLVERS if listed is None else dict.fromkeys(part.strip() for part in listed.split(",")):
        if name not in SOLVERS:
            raise InputError(f"unknown solver {name!r}; the solvers are {', '.join(SOLVERS)}")
        cause = why_unavailable(name) if name in PEERS else None
        if cause is None:
            chosen.append(name)
        elif listed is None:
            warn([f"leaving out {name}: {cause}"])
        else:
            raise InputError(f"cannot run {name}: {cause}")
    return chosen


def _line(one: Run) -> str:
    error, seconds = _figure(one.error, ".1e"), _figure(one.seconds, ".4f")
    line = f"{one.solver:<15}{one.status:<17}{error:>8}{one.iterations:>12}{seconds:>10}  {one.note}"
    return line.rstrip()


def _print_summary(finished: list[dict[str, Run]], solvers: list[str]) -> None:
    from sparsebp.sweep.highs import PEERS
    from sparsebp.sweep.runner import time_ratio

    bases = [name for name in solvers if name in PEERS] or solvers[:1]
    print(f"\n{'solver':<15}{'solved':>10}{'wrong':>7}" + "".join(f"{'/ ' + base:>18}" for base in bases))
    for solver in solvers:
        solved = f"{sum(runs[solver].solved for runs in finished)}/{len(finished)}"
        wrong = sum(runs[solver].wrong for runs in finished)
        ratios = (time_ratio(finished, solver, base) for base in bases)
        cells = "".join(f"{_figure(ratio, '.2f')} ({count})".rjust(18) for ratio, count in ratios)
        print(f"{solver:<15}{solved:>10}{wrong:>7}{cells}")
    print("\nTime ratios are geometric means over the files that both solved (their number in brackets).")
    print("One thread each; presolve is counted and reading is not.")


def _figure(value: float, style: str) -> str:
    return "-" if math.isnan(value) else format(value, style)
