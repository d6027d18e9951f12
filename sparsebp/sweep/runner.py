"""Run solvers on one instance, judge their answers, and compare their times."""

import math
import statistics
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import sparsebp
from sparsebp.formats.nl import NlProblem
from sparsebp.model.errors import InputError
from sparsebp.model.nonlinear import NonlinearProblem, as_nonlinear
from sparsebp.model.options import METHODS
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result
from sparsebp.sweep.highs import PEERS, run_peer
from sparsebp.sweep.instances import ACCEPTED_ERROR, VERDICTS, Instance, relative_error
from sparsebp.sweep.ipopt import IpoptAnswer, run_ipopt
from sparsebp.sweep.nonlinear import is_as_good, is_kuhn_tucker_point

IPOPT = "ipopt"
LP_SOLVERS = (*METHODS, *PEERS)
NLP_SOLVERS = (*(method for method in METHODS if method != "dikin"), IPOPT)
SOLVERS = (*LP_SOLVERS, IPOPT)
_IPOPT_TOL = 1e-8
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
    # For an NLP: the solver itself says optimal; it is solved with a value as good as the expected one.
    claimed: bool = False
    as_good: bool = False

    @property
    def timed(self) -> bool:
        return self.solved or self.claimed


def run_instance(
    instance: Instance, solvers: Iterable[str], time_limit: float, repeat: int, tol: float | None = None
) -> Iterator[Run]:
    """Each solver's fastest of `repeat` runs. A run that fails is not repeated, and is the one reported."""
    try:
        problem = sparsebp.read(instance.path)
    except InputError as error:
        yield from (Run(solver, "unreadable", note=str(error)) for solver in solvers)
        return
    for solver in solvers:
        runs = [_run(solver, instance, problem, time_limit, tol)]
        while len(runs) < repeat and runs[-1].timed:
            runs.append(_run(solver, instance, problem, time_limit, tol))
        yield min(runs, key=lambda run: (run.timed, run.seconds))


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


def judge_nonlinear(
    instance: Instance,
    problem: NonlinearProblem,
    solver: str,
    answer: Result | IpoptAnswer,
    seconds: float,
    tol: float,
) -> Run:
    """Any Kuhn-Tucker point is a solution. Ipopt is not wrong to fail our test, which it never promised."""
    claimed = answer.status == "optimal"
    solved = claimed and is_kuhn_tucker_point(problem, answer.x, answer.row_duals, tol)
    as_good = solved and is_as_good(problem, answer.objective, instance.objective)
    wrong = claimed and not solved and solver != IPOPT
    note = "WRONG" if wrong else "fails our test" if claimed and not solved else ""
    if solved and not as_good and not math.isnan(instance.objective):
        note = "worse than expected"
    error = relative_error(answer.objective, instance.objective)
    return Run(
        solver, str(answer.status), error, answer.iterations, seconds, solved, wrong, note, claimed, as_good
    )


def time_ratio(files: Iterable[dict[str, Run]], solver: str, base: str) -> tuple[float, int]:
    """The geometric mean of solver's time over base's on the files that both solved, and their number.

    For an NLP, each solver's own word counts: Ipopt's test of optimality is not ours.
    """
    pairs = ((runs[solver], runs[base]) for runs in files)
    ratios = [ours.seconds / theirs.seconds for ours, theirs in pairs if ours.timed and theirs.timed]
    return statistics.geometric_mean(ratios) if ratios else math.nan, len(ratios)


def _run(
    solver: str, instance: Instance, problem: Problem | NonlinearProblem, time_limit: float, tol: float | None
) -> Run:
    nonlinear = isinstance(problem, NonlinearProblem)
    if solver not in (NLP_SOLVERS if nonlinear else LP_SOLVERS):
        return Run(solver, "not_applicable")
    if solver == IPOPT:
        assert isinstance(problem, NlProblem)
        answer = run_ipopt(problem, tol, time_limit)
        return judge_nonlinear(instance, problem, solver, answer, answer.seconds, tol or _IPOPT_TOL)
    if isinstance(problem, Problem) and solver in PEERS:
        peer = run_peer(solver, instance.path, problem, time_limit=time_limit, threads=_THREADS)
        return judge(instance, solver, peer.status, peer.objective, peer.iterations, peer.seconds)
    _load(solver, nonlinear)
    start = time.perf_counter()
    try:
        result = sparsebp.solve(problem, method=solver, tol=tol, time_limit=time_limit, threads=_THREADS)
    except InputError as error:
        return Run(solver, "refused", note=str(error))
    seconds = time.perf_counter() - start
    if result.status == "interrupted":
        raise KeyboardInterrupt
    if isinstance(problem, NonlinearProblem):
        return judge_nonlinear(instance, problem, solver, result, seconds, result.tol)
    return judge(instance, solver, str(result.status), result.objective, result.iterations, seconds)


@cache
def _load(method: str, nonlinear: bool) -> None:
    """Solve a toy once, so that the first file is not charged for imports."""
    toy = Problem([1, 2, 3], [[1, 1, 1], [1, -1, 2]], [1, 0], [1, 0])
    model = as_nonlinear(toy) if nonlinear else toy
    if sparsebp.solve(model, method=method, presolve=False, threads=_THREADS).status == "interrupted":
        raise KeyboardInterrupt
