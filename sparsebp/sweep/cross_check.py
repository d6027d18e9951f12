"""A second opinion on one answer."""

import math
from dataclasses import dataclass
from pathlib import Path

from sparsebp.formats.nl import NlProblem
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result
from sparsebp.sweep.highs import run_peer, why_unavailable
from sparsebp.sweep.instances import ACCEPTED_ERROR, VERDICTS, relative_error
from sparsebp.sweep.ipopt import run_ipopt, why_no_ipopt
from sparsebp.sweep.nonlinear import AS_GOOD

_PEER = "highs-ipx"


@dataclass(frozen=True, kw_only=True)
class CrossCheck:
    """A peer's answer. `reader` says who read the file; `agrees` is None unless both have a verdict."""

    solver: str = "HiGHS"
    status: str
    objective: float = math.nan
    difference: float = math.nan
    agrees: bool | None = None
    reader: str | None = None
    note: str | None = None


def cross_check(
    path: str,
    problem: Problem | NonlinearProblem,
    result: Result,
    time_limit: float | None = None,
    threads: int | None = None,
) -> CrossCheck:
    if isinstance(problem, NonlinearProblem):
        return _ask_ipopt(problem, result, time_limit)
    if cause := why_unavailable(_PEER):
        return CrossCheck(status="unavailable", note=f"no cross-check: {cause}")
    peer = run_peer(_PEER, Path(path), problem, time_limit=time_limit, threads=threads, reference=True)
    difference = relative_error(result.objective, peer.objective)
    agrees = _agree(result, peer.status, difference)
    advice = "; its reader may understand the file differently" if peer.own_reader else ""
    return CrossCheck(
        solver=f"HiGHS {peer.version}",
        status=peer.status,
        objective=peer.objective,
        difference=difference,
        agrees=agrees,
        reader="highs" if peer.own_reader else "sparsebp",
        note=f"HiGHS disagrees with this answer{advice}" if agrees is False else None,
    )


def _ask_ipopt(problem: NonlinearProblem, result: Result, time_limit: float | None) -> CrossCheck:
    assert isinstance(problem, NlProblem)
    if cause := why_no_ipopt():
        return CrossCheck(solver="Ipopt", status="unavailable", note=f"no cross-check: {cause}")
    peer = run_ipopt(problem, min(result.tol, 1e-8), time_limit)
    difference = relative_error(result.objective, peer.objective)
    agrees = None
    if {str(result.status), peer.status} <= {*VERDICTS, "locally_infeasible"}:
        close = peer.status != "optimal" or difference <= max(AS_GOOD, 10 * result.tol)
        agrees = bool(
            result.status.removeprefix("locally_") == peer.status.removeprefix("locally_") and close
        )
    return CrossCheck(
        solver="Ipopt",
        status=peer.status,
        objective=peer.objective,
        difference=difference,
        agrees=agrees,
        reader="casadi",
        note="Ipopt ends elsewhere; the problem may have several local optima" if agrees is False else None,
    )


def _agree(result: Result, status: str, difference: float) -> bool | None:
    if result.status not in VERDICTS:
        return None
    if status == "no_optimum":
        return result.status != "optimal"
    if status not in VERDICTS:
        return None
    if result.status == status == "optimal":
        return bool(difference <= max(ACCEPTED_ERROR, 10 * result.tol))
    return result.status == status
