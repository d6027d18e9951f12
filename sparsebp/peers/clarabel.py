"""Clarabel as a peer, for cone programs. It is optional, and loads on first use."""

import math
import time

import numpy as np
import scipy.sparse as sp

from sparsebp.checks.cones.program import ConeProgram
from sparsebp.model.problem import Problem
from sparsebp.peers.answer import PeerAnswer

CLARABEL = "clarabel"
# An answer that is "almost" solved counts as optimal, and is then judged by its value.
_STATUSES = {
    "Solved": "optimal",
    "AlmostSolved": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "MaxIterations": "iteration_limit",
    "MaxTime": "time_limit",
}


def why_no_clarabel() -> str | None:
    try:
        import clarabel  # noqa: F401
    except ImportError:
        return "clarabel is not installed (pip install clarabel)"
    return None


def run_clarabel(
    problem: Problem, time_limit: float | None, threads: int | None, tol: float | None = None
) -> PeerAnswer:
    import clarabel

    program, settings = ConeProgram(problem), clarabel.DefaultSettings()
    lp, lines = program.lp, program.every_line
    lower, upper = lp.sides()
    equal = lower == upper
    below, above = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    A = sp.vstack([lines[equal], -lines[below], lines[above], -_turned(program)])
    b = np.concatenate((lower[equal], -lower[below], upper[above], program.turned(program.offset)))
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(below.sum() + above.sum()))]
    cones += map(clarabel.SecondOrderConeT, np.diff(program.starts).tolist())
    P = sp.csc_matrix((lp.c.size,) * 2 if lp.Q is None else sp.triu(lp.Q.as_scipy()))
    settings.verbose, settings.max_threads = False, threads or 0
    settings.time_limit = math.inf if time_limit is None else time_limit
    for name in ("tol_gap_abs", "tol_gap_rel", "tol_feas") if tol else ():
        setattr(settings, name, tol)
    A, start = sp.csc_matrix(A), time.perf_counter()
    found = clarabel.DefaultSolver(P, lp.c, A, b, cones, settings).solve()
    seconds, status = time.perf_counter() - start, _STATUSES.get(str(found.status), "numerical_error")
    value = (
        (-1.0 if problem.maximize else 1.0) * (found.obj_val + lp.offset) if status == "optimal" else math.nan
    )
    return PeerAnswer(
        status=status,
        objective=value,
        iterations=found.iterations,
        seconds=seconds,
        solver_tol=settings.tol_gap_rel,
    )


def _turned(program: ConeProgram) -> sp.csr_array:
    """Clarabel has no rotated cones."""
    first, every = program.heads[program.rotated], np.arange(program.offset.size)
    diagonal, root = np.ones(every.size), np.full(first.size, 0.5**0.5)
    diagonal[first], diagonal[first + 1] = root, -root
    places = np.concatenate((every, first, first + 1)), np.concatenate((every, first + 1, first))
    return sp.csr_array((np.concatenate((diagonal, root, root)), places), (every.size,) * 2) @ program.B
