"""PIQP as a peer, for QPs. It is optional, and loads on first use."""

import math
import time
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from sparsebp.model.problem import Problem
from sparsebp.peers.answer import PeerAnswer
from sparsebp.peers.disputes import Claim

PIQP = "piqp"
_STATUSES = {
    "PIQP_SOLVED": "optimal",
    "PIQP_PRIMAL_INFEASIBLE": "infeasible",
    "PIQP_DUAL_INFEASIBLE": "unbounded",
    "PIQP_MAX_ITER_REACHED": "iteration_limit",
    "PIQP_NUMERICS": "numerical_error",
}


@dataclass(frozen=True, kw_only=True)
class PiqpAnswer(PeerAnswer):
    claim: Claim


def why_no_piqp() -> str | None:
    try:
        import piqp  # noqa: F401
    except ImportError:
        return "piqp is not installed (pip install piqp)"
    return None


def run_piqp(problem: Problem, tol: float | None = None) -> PiqpAnswer:
    """PIQP has no time limit of its own."""
    import piqp

    sense, size, A = -1.0 if problem.maximize else 1.0, problem.c.size, problem.A.tocsr()
    equal = problem.row_lower == problem.row_upper
    ranged = ~equal & (np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))
    P = sp.csc_matrix((size, size) if problem.Q is None else sp.triu(sense * problem.Q))
    equations = sp.csc_matrix(A[equal]), problem.row_lower[equal]
    inequalities = sp.csc_matrix(A[ranged]), problem.row_lower[ranged], problem.row_upper[ranged]
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel") if tol else ():
        setattr(solver.settings, name, tol)
    start = time.perf_counter()
    solver.setup(P, sense * problem.c, *equations, *inequalities, problem.lower, problem.upper)
    status = _STATUSES.get(solver.solve().name, "error")
    seconds, info = time.perf_counter() - start, solver.result.info
    objective = sense * info.primal_obj + problem.offset if status == "optimal" else math.nan
    found, y = solver.result, np.zeros(equal.size)
    y[equal], y[ranged] = -found.y, found.z_l - found.z_u
    return PiqpAnswer(
        status=status,
        objective=objective,
        claim=Claim(solver="PIQP", status=status, objective=objective, x=found.x.copy(), row_duals=sense * y),
        iterations=info.iter,
        seconds=seconds,
        # The other solvers' tolerances are relative too. PIQP's absolute one is 1e-8 by default.
        solver_tol=solver.settings.eps_rel,
    )
