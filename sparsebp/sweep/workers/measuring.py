"""One solver on one file, timed and judged. This runs in a process of its own."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import sparsebp
from sparsebp.checks.verification import verify
from sparsebp.formats.nl.reader import NlProblem
from sparsebp.model.nonlinear import NonlinearProblem, is_algebraic
from sparsebp.model.result import Result
from sparsebp.peers.agreement import ACCEPTED_ERROR, VERDICTS
from sparsebp.peers.clarabel import CLARABEL, run_clarabel
from sparsebp.peers.disputes import claim_of, settle
from sparsebp.peers.highs import HIGHS_SOLVERS, time_highs, why_no_highs
from sparsebp.peers.ipopt import IPOPT, IPOPT_TOL, run_ipopt_to_pass
from sparsebp.peers.nonlinear import is_as_good
from sparsebp.peers.piqp import PIQP, run_piqp
from sparsebp.sweep.judging import (
    ENDED_WITH_SIMPLEX,
    READ_BY_US,
    judge,
    judge_dispute,
    judge_nonlinear,
    with_remarks,
)
from sparsebp.sweep.solvers import Solver, parse_solvers
from sparsebp.sweep.workers.isolation import Allow, peak_bytes
from sparsebp.sweep.workers.jobs import REFERENCE, Expected, Job, Reply
from sparsebp.sweep.workers.preparation import solve_for_reference
from sparsebp.sweep.workers.warming import rehearse

# A longer run is not repeated: noise is a small part of its time.
_LONG_SECONDS = 2.0
# A shorter run gets one more try: the first pays for the page faults of a fresh process.
_SHORT_SECONDS = 0.05
# The most iterations stored for a run: enough to draw its convergence.
_HISTORY_STEPS = 200
# A run is killed only this far past its time limit, since solvers look at the clock between iterations.
_GRACE_FACTOR, _GRACE_SECONDS = 1.05, 2


def measure(job: Job, path: Path, toy: Path, allow: Allow) -> Reply:
    """The fastest of the repeats. A run that fails is not repeated, and is the one reported."""
    solver, settings = job.solver, job.settings
    assert solver is not None
    if not rehearse(solver.name, toy, settings.threads, solver.wants_basis):
        return {"status": "wrong_algorithm", "note": "HiGHS's log names another algorithm"}
    runs = [_run(job, solver, path, allow)]
    ruling = _arbitrate(job, runs[0], path, allow)
    runs[0] |= ruling
    if ruling.get("solved"):
        job = replace(job, expected=Expected(runs[0]["status"], runs[0]["objective"]))
    wanted = settings.repeat + (runs[0]["seconds"] < _SHORT_SECONDS)
    while True:
        # A claim holds the solver's memory, and cannot be sent.
        runs[-1].pop("claim", None)
        if len(runs) >= wanted or not _finished(runs[-1]) or runs[-1]["seconds"] > _LONG_SECONDS:
            break
        runs.append(_run(job, solver, path, allow))
    best = min(runs, key=lambda run: (_finished(run), run["seconds"]))
    if best["solved"]:
        best |= ruling
    best |= {"read_seconds": min(run["read_seconds"] for run in runs), "peak_bytes": runs[0]["peak_bytes"]}
    if _finished(best) and best["seconds"] > settings.time_limit:
        best |= {
            "status": "time_limit",
            "solved": False,
            "as_good": False,
            "note": "answered after the limit",
        }
    return best


def _run(job: Job, solver: Solver, path: Path, allow: Allow) -> Reply:
    """For an LP or QP, the reply's `claim` gives the answer with its point, given the problem."""
    runners = {
        **dict.fromkeys(HIGHS_SOLVERS, _run_highs),
        IPOPT: _run_ipopt,
        PIQP: _run_piqp,
        CLARABEL: _run_clarabel,
    }
    return runners.get(solver.name, _run_ours)(job, solver, path, allow)


def _arbitrate(job: Job, run: Reply, path: Path, allow: Allow) -> Reply:
    """If the run contradicts a reference that a solver gave, get that solver's point again and check both."""
    open_to_doubt = job.expected.solver and job.stated_status in ("", run["status"])
    if not (run["wrong"] and open_to_doubt) or run.get("checked") is False:
        return {}
    assert job.solver is not None
    label = job.solver.label
    problem, _ = _read(job, path, allow)
    assert isinstance(problem, sparsebp.Problem)
    claim = replace(run["claim"](problem), solver=label)
    if job.expected.solver != REFERENCE:
        (solver,) = parse_solvers(job.expected.solver)
        unhurried = replace(job, settings=replace(job.settings, time_limit=job.settings.untimed_limit))
        rival = replace(_run(unhurried, solver, path, allow)["claim"](problem), solver=solver.label)
    elif why_no_highs("highs-ipx") is None:
        allow(2 * job.settings.untimed_limit)
        rival = replace(solve_for_reference(job, path).claim(problem), solver="the reference")
    else:
        return {"wrong": False, "disputed": True, "note": "disputed: HiGHS is not here to show its point"}
    allow(job.settings.untimed_limit)
    objective = claim.objective if claim.status == "optimal" else math.nan
    own = Expected(claim.status, objective, f"{label}, which refuted the reference", label)
    judgement = {"error": run["error"]} | judge_dispute(settle(problem, claim, rival), own)
    return with_remarks(judgement, run["note"])


def _finished(run: Reply) -> bool:
    return bool(run["solved"] or (run["status"] == "optimal" and not run["wrong"]))


def _start_clock(job: Job, allow: Allow) -> Callable[[], None]:
    return lambda: allow(_GRACE_FACTOR * job.settings.time_limit + _GRACE_SECONDS)


def _read(job: Job, path: Path, allow: Allow) -> tuple["sparsebp.Problem | NonlinearProblem", float]:
    allow(job.settings.untimed_limit)
    start = time.perf_counter()
    problem = sparsebp.read(path)
    return problem, time.perf_counter() - start


def _run_ours(job: Job, solver: Solver, path: Path, allow: Allow) -> Reply:
    settings = job.settings
    options = {"tol": settings.tol, "time_limit": settings.time_limit, "threads": settings.threads}
    problem, read_seconds = _read(job, path, allow)
    _start_clock(job, allow)()
    start = time.perf_counter()
    result = sparsebp.solve(problem, solver.name, **(options | solver.options))
    seconds = time.perf_counter() - start
    allow(settings.untimed_limit)
    reply = _describe(result) | {"seconds": seconds, "read_seconds": read_seconds, "peak_bytes": peak_bytes()}
    status, checked = str(result.status), None
    if solver.wants_basis and status == "optimal":
        reply["has_basis"] = result.basis is not None
    # An NLP has no certificate of unboundedness to check.
    if status in VERDICTS and (status != "unbounded" or is_algebraic(problem)):
        checked = all(test.passed for test in verify(problem, result, min(result.tol, ACCEPTED_ERROR)))
    if isinstance(problem, NonlinearProblem):
        as_good = is_as_good(problem, result.objective, job.expected.objective)
        reply |= judge_nonlinear(job.expected, status, result.objective, checked, as_good, ours=True)
    elif result.widened and checked and job.expected.status == "infeasible":
        reply |= {"solved": True, "wrong": False, "note": "infeasible only by rounding in the data"}
    else:
        reply |= judge(job.expected, status, result.objective, checked)
        reply["claim"] = partial(claim_of, solver.label, result=result)
    return reply | {"checked": checked}


def _describe(result: Result) -> Reply:
    assert result.factor is not None
    count = len(result.history)
    kept = (
        result.history[k] for k in np.linspace(0, count - 1, min(count, _HISTORY_STEPS)).round().astype(int)
    )
    steps = ((step.number, step.seconds, step.primal_residual, step.dual_residual, step.gap) for step in kept)
    numbers = ("objective", "primal_residual", "dual_residual", "gap")
    return {name: float(getattr(result, name)) for name in numbers} | {
        "status": str(result.status),
        "solver_tol": result.tol,
        "iterations": int(result.iterations),
        "finished_by": result.finished_by,
        "pivots": int(result.pivots),
        "factor": result.factor["code"],
        "cholmod_share": result.factor["cholmod_share"],
        "crossover_seconds": result.seconds["crossover"],
        "presolve_seconds": result.seconds["presolve"],
        "cholmod_seconds": result.seconds["cholmod"],
        "history": [[float(f"{value:.6g}") for value in step] for step in steps],
    }


def _run_highs(job: Job, solver: Solver, path: Path, allow: Allow) -> Reply:
    settings = job.settings
    allow(settings.untimed_limit)
    answer = time_highs(
        solver.name,
        path,
        job.shape,
        time_limit=settings.time_limit,
        threads=settings.threads,
        tol=settings.tol,
        crossover=solver.wants_basis,
        on_start=_start_clock(job, allow),
    )
    allow(settings.untimed_limit)
    if not answer.ran(solver.name):
        answer = replace(answer, status="wrong_algorithm")
    reply = judge(job.expected, answer.status, answer.objective)
    notes = [reply["note"], "" if answer.own_reader else READ_BY_US]
    if answer.ipm_iterations and answer.iterations > answer.ipm_iterations:
        notes.append(ENDED_WITH_SIMPLEX)
    same = (
        "status",
        "objective",
        "iterations",
        "finished_by",
        "pivots",
        "seconds",
        "read_seconds",
        "own_reader",
        "primal_residual",
        "dual_residual",
        "gap",
    )
    reply |= {name: getattr(answer, name) for name in same}
    if solver.wants_basis and answer.status == "optimal":
        reply["has_basis"] = answer.has_basis
    return reply | {
        "solver_tol": answer.tol,
        "claim": answer.claim,
        "peak_bytes": peak_bytes(),
        "note": "; ".join(filter(None, notes)),
    }


def _run_piqp(job: Job, solver: Solver, path: Path, allow: Allow) -> Reply:
    problem, read_seconds = _read(job, path, allow)
    assert isinstance(problem, sparsebp.Problem)
    _start_clock(job, allow)()
    answer = run_piqp(problem, job.settings.tol)
    allow(job.settings.untimed_limit)
    reply = vars(answer) | {"read_seconds": read_seconds, "peak_bytes": peak_bytes()}
    reply["claim"] = lambda _: answer.claim
    return reply | judge(job.expected, answer.status, answer.objective)


def _run_clarabel(job: Job, solver: Solver, path: Path, allow: Allow) -> Reply:
    (problem, read_seconds), settings = _read(job, path, allow), job.settings
    assert isinstance(problem, sparsebp.Problem)
    _start_clock(job, allow)()
    answer = run_clarabel(problem, settings.time_limit, settings.threads, settings.tol)
    reply = vars(answer) | {"read_seconds": read_seconds, "peak_bytes": peak_bytes()}
    return reply | judge(job.expected, answer.status, answer.objective)


def _run_ipopt(job: Job, solver: Solver, path: Path, allow: Allow) -> Reply:
    problem, read_seconds = _read(job, path, allow)
    assert isinstance(problem, NlProblem)
    tol = job.settings.tol or IPOPT_TOL
    answer = run_ipopt_to_pass(problem, tol, job.settings.time_limit, _start_clock(job, allow))
    allow(job.settings.untimed_limit)
    same = ("status", "objective", "iterations", "seconds", "checked")
    reply = {name: getattr(answer, name) for name in same}
    reply |= {"solver_tol": answer.tol, "read_seconds": read_seconds, "peak_bytes": peak_bytes()}
    as_good = is_as_good(problem, answer.objective, job.expected.objective)
    return reply | judge_nonlinear(
        job.expected, answer.status, answer.objective, answer.checked, as_good, ours=False
    )
