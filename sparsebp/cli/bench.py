"""`sparsebp bench`."""

from __future__ import annotations

import argparse
import os
import re
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from sparsebp.base.errors import InputError
from sparsebp.cli.terminal import show, tell, warn

if TYPE_CHECKING:
    from sparsebp.sweep.records import Record
    from sparsebp.sweep.runner import Pool, Sweep
    from sparsebp.sweep.sets.instances import Instance
    from sparsebp.sweep.solvers import Solver
    from sparsebp.sweep.workers.jobs import Settings

SUMMARY = "compare our methods with HiGHS, Ipopt, PIQP and Clarabel over files, folders and named sets"
EXAMPLES = {
    "sparsebp bench models --solvers primal-dual,highs-ipx --out results": (
        "compare with HiGHS on a folder of models, and keep the runs"
    ),
    "sparsebp bench model.mps --solvers stable:tau=0.1/1/10 --time-limit 2 --out grid": (
        "try three values of tau"
    ),
}
# Seconds for each run, so that one hard file cannot hold up a sweep.
_TIME_LIMIT = 120.0
_UNITS = {"M": 1e6, "G": 1e9, "T": 1e12}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paths", metavar="PATH", nargs="+", help="a model file, a folder, or netlib, infeasible or kennington"
    )
    add(
        "--solvers",
        metavar="A,B",
        help="methods, as in stable:tau=0.1/1/10, highs-simplex, highs-ipx, highs-hipo, ipopt, piqp, "
        "clarabel; "
        "IPX and HiPO take :crossover=on",
    )
    add(
        "--out", metavar="DIR", help="store the runs here, and go on from those stored; default: keep nothing"
    )
    add("--tol", type=float, metavar="X", help="for every solver; default: each one's own")
    add(
        "--time-limit",
        type=float,
        default=_TIME_LIMIT,
        metavar="SECONDS",
        help="for each run; default: %(default)g",
    )
    add(
        "--memory-limit",
        metavar="SIZE",
        help="for each run, as in 500M or 4G; default: 80%% of the machine's",
    )
    add("--repeat", type=int, default=1, metavar="N", help="keep the fastest of N short runs; default: 1")
    add("--threads", type=int, default=1, metavar="N", help="for each run; default: 1")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time on this machine; default: 1")
    add("--exact", action="store_true", help="judge every solver on an LP against its proved answer")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run(arguments: argparse.Namespace) -> int:
    if not hasattr(os, "fork"):
        raise InputError("bench needs Linux, macOS or WSL")
    from tempfile import TemporaryDirectory

    from sparsebp.sweep.runner import Sweep
    from sparsebp.sweep.sets.instances import find_instances
    from sparsebp.sweep.store import claim

    settings = _settings(arguments)
    instances = find_instances(arguments.paths, warn)
    solvers = _choose_solvers(arguments.solvers, instances, settings.tol)
    with ExitStack() as stack:
        pool = stack.enter_context(closing(_pool(arguments)))
        folder = Path(arguments.out or stack.enter_context(TemporaryDirectory(prefix="sparsebp-")))
        stack.enter_context(claim(folder))
        sweep = Sweep(instances, solvers, settings, folder)
        try:
            _follow(sweep, pool, instances, solvers)
        finally:
            # After Ctrl-C, the files that every solver finished still count.
            _print_summary(sweep.records, instances, solvers)
    return 0


def _settings(arguments: argparse.Namespace) -> Settings:
    from sparsebp.sweep.workers.jobs import Settings

    if not arguments.time_limit > 0:
        raise InputError(f"--time-limit must be a positive number of seconds, not {arguments.time_limit}")
    for flag in ("repeat", "threads", "jobs"):
        if getattr(arguments, flag) < 1:
            raise InputError(f"--{flag} must be 1 or more, not {getattr(arguments, flag)}")
    if arguments.tol is not None and not 0 < arguments.tol < 1:
        raise InputError(f"--tol must be a number between 0 and 1, not {arguments.tol}")
    return Settings(
        time_limit=arguments.time_limit,
        tol=arguments.tol,
        threads=arguments.threads,
        repeat=arguments.repeat,
        exact=arguments.exact,
        memory_limit=None if arguments.memory_limit is None else _bytes(arguments.memory_limit),
    )


def _bytes(size: str) -> float:
    match = re.fullmatch(r"(\d*\.?\d+) ?([MGT])B?", size.upper())
    if not match or float(match[1]) == 0:
        raise InputError(f"--memory-limit must be a size such as 500M or 4G, not {size!r}")
    return float(match[1]) * _UNITS[match[2]]


def _choose_solvers(listed: str | None, instances: list[Instance], tol: float | None) -> list[Solver]:
    """A peer that cannot run is an error when asked for by name, and is otherwise left out."""
    from sparsebp.formats.file_names import model_suffix
    from sparsebp.peers.clarabel import CLARABEL, why_no_clarabel
    from sparsebp.peers.highs import HIGHS_SOLVERS, why_no_highs
    from sparsebp.peers.ipopt import IPOPT, why_no_ipopt
    from sparsebp.peers.piqp import PIQP, why_no_piqp
    from sparsebp.sweep.solvers import SOLVERS, parse_solvers

    kinds = {
        (instance.nonlinear, *(model_suffix(instance.path) == suffix for suffix in (".qps", ".cbf")))
        for instance in instances
    }
    chosen = []
    for solver in parse_solvers(",".join(SOLVERS) if listed is None else listed):
        name = solver.name
        # PIQP solves LPs too, but is their peer only on request.
        if listed is None and not any(solver.suits(*kind) and (kind[1] or name != PIQP) for kind in kinds):
            continue
        # pdhg would spend the whole time limit on many a small, hard LP.
        if listed is None and name == "pdhg":
            continue
        ask = {IPOPT: why_no_ipopt, PIQP: why_no_piqp, CLARABEL: why_no_clarabel}.get(name, lambda: None)
        cause = why_no_highs(name, tol) if name in HIGHS_SOLVERS else ask()
        if cause is None:
            chosen.append(solver)
        elif listed is None:
            warn([f"leaving out {name}: {cause}"])
        else:
            raise InputError(f"cannot run {name}: {cause}")
    return chosen


def _pool(arguments: argparse.Namespace) -> Pool:
    from sparsebp.sweep.workers.cluster import ClusterPool
    from sparsebp.sweep.workers.local import LocalPool

    if not arguments.scheduler:
        return LocalPool(arguments.jobs)
    if arguments.jobs != 1:
        raise InputError("--jobs is for this machine; with --scheduler, the cluster's workers set the number")
    return ClusterPool(arguments.scheduler)


def _follow(sweep: Sweep, pool: Pool, instances: list[Instance], solvers: list[Solver]) -> None:
    from tqdm import tqdm

    from sparsebp.sweep.summary import heading, run_line

    total, done = len(instances) * len(solvers), len(sweep.records)
    if done:
        tell(f"{done} of {total} runs are stored already")
    if done == total:
        return
    widths = max(4, *(len(one.name) for one in instances)), max(len(one.label) for one in solvers)
    show(heading(widths))
    hidden = sys.stderr is None or not sys.stderr.isatty()
    with tqdm(total=total, initial=done, unit="run", leave=False, disable=hidden) as bar:
        for record in sweep.run(pool):
            bar.clear()
            show(run_line(widths, record))
            bar.update(len(sweep.records) - bar.n)
            bar.refresh()


def _print_summary(records: list[Record], instances: list[Instance], solvers: list[Solver]) -> None:
    from collections import Counter

    from sparsebp.sweep.summary import linear_summary, nonlinear_summary

    counts, labels = Counter(record.instance for record in records), [solver.label for solver in solvers]
    for nonlinear, summary in ((False, linear_summary), (True, nonlinear_summary)):
        names = {
            one.name for one in instances if one.nonlinear == nonlinear and counts[one.name] == len(labels)
        }
        for line in summary([record for record in records if record.instance in names], labels):
            show(line)
