"""Run solvers on one instance, judge their answers, and compare their times."""

import math
import statistics
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import sparsebp
from sparsebp.model.errors import InputError
from sparsebp.model.options import METHODS
from sparsebp.model.problem import Problem
from sparsebp.sweep.highs import PEERS, run_peer
from sparsebp.sweep.instances import ACCEPTED_ERROR, VERDICTS, Instance, relative_error

SOLVERS = (*METHODS, *PEERS)
_THREADS = 1


@dataclass(frozen=True)
class Run:
    """One solver on one file. A run that is neither solved nor wrong gave up."""

    solver: str
    status: str
    error: float = math.nan
    iterations: int = 0
    seconds: float = math.nan
    solved: bool = False
    wrong: bool = False
    note: str = ""


def run_instance(instance: Instance, solvers: Iterable[str], time_limit: float, repeat: int) -> Iterator[Run]:
    """Each solver's fastest of `repeat` runs. A run that fails is not repeated, and is the one reported."""
    try:
        problem = sparsebp.read(instance.path)
    except InputError as error:
        yield from (Run(solver, "unreadable", note=str(error)) for solver in solvers)
        return
    for solver in solvers:
        runs = [_run(solver, instance, problem, time_limit)]
        while len(runs) < repeat and runs[-1].solved:
            runs.append(_run(solver, instance, problem, time_limit))
        yield min(runs, key=lambda run: (run.solved, run.seconds))


def judge(
    instance: Instance, solver: str, status: str, objective: float, iterations: int, seconds: float
) -> Run:
    """Where no answer is known, a solver's verdict is taken on trust, and the note says so."""
    error = relative_error(objective, instance.objective)
    verdict = status in VERDICTS
    wrong = verdict and (instance.status not in ("", status) or error > ACCEPTED_ERROR)
    checked = not math.isnan(error) if status == "optimal" else bool(instance.status)
    note = "WRONG" if wrong else "unchecked" if verdict and not checked else ""
    return Run(solver, status, error, iterations, seconds, verdict and not wrong, wrong, note)


def time_ratio(files: Iterable[dict[str, Run]], solver: str, base: str) -> tuple[float, int]:
    """The geometric mean of solver's time over base's on the files that both solved, and their number."""
    pairs = ((runs[solver], runs[base]) for runs in files)
    ratios = [ours.seconds / theirs.seconds for ours, theirs in pairs if ours.solved and theirs.solved]
    return statistics.geometric_mean(ratios) if ratios else math.nan, len(ratios)


def _run(solver: str, instance: Instance, problem: Problem, time_limit: float) -> Run:
    if solver in PEERS:
        peer = run_peer(solver, instance.path, problem, time_limit=time_limit, threads=_THREADS)
        return judge(instance, solver, peer.status, peer.objective, peer.iterations, peer.seconds)
    _load(solver)
    start = time.perf_counter()
    result = sparsebp.solve(problem, method=solver, time_limit=time_limit, threads=_THREADS)
    seconds = time.perf_counter() - start
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return judge(instance, solver, str(result.status), result.objective, result.iterations, seconds)


@cache
def _load(method: str) -> None:
    """Solve a toy once, so that the first file is not charged for imports."""
    toy = Problem([1, 2, 3], [[1, 1, 1], [1, -1, 2]], [1, 0], [1, 0])
    if sparsebp.solve(toy, method=method, presolve=False, threads=_THREADS).status == "interrupted":
        raise KeyboardInterrupt
