"""A second opinion on one answer."""

import math
from dataclasses import dataclass
from pathlib import Path

from sparsebp.checks.kuhn_tucker import audit_nonlinear
from sparsebp.formats.nl.reader import NlProblem
from sparsebp.model.functions.calls import NotFinite
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result
from sparsebp.peers.agreement import ACCEPTED_ERROR, AS_GOOD, VERDICTS, relative_error
from sparsebp.peers.disputes import claim_of, settle
from sparsebp.peers.highs import run_highs, why_no_highs
from sparsebp.peers.ipopt import IPOPT_TOL, IpoptAnswer, run_ipopt, why_no_ipopt

_PEER = "highs-ipx"
# After a loose solve, values this many tolerances apart still agree: the gap bounds the error only roughly.
_TOLERANCES_APART = 10
# By whether our answer and the peer's are refuted: the value of `wrong`, and the warning's opening.
_BLAME = {
    (False, False): (None, "HiGHS disagrees with this answer"),
    (True, False): ("sparsebp", "HiGHS disagrees, and this answer is wrong"),
    (False, True): ("peer", "HiGHS disagrees, but its answer is wrong"),
    (True, True): ("both", "HiGHS disagrees, and both answers are wrong"),
}


@dataclass(frozen=True, kw_only=True)
class CrossCheck:
    """A peer's answer. `reader` says who read the file; `agrees` is None unless both have a verdict.

    After a disagreement, `wrong` is `sparsebp`, `peer` or `both` if checking the answers shows that.
    """

    solver: str = "HiGHS"
    status: str
    objective: float = math.nan
    difference: float = math.nan
    agrees: bool | None = None
    reader: str | None = None
    note: str | None = None
    wrong: str | None = None


def cross_check(
    path: str,
    problem: Problem | NonlinearProblem,
    result: Result,
    time_limit: float | None = None,
    threads: int | None = None,
) -> CrossCheck:
    if isinstance(problem, NonlinearProblem):
        return _ask_ipopt(problem, result, time_limit)
    if cause := why_no_highs(_PEER) if problem.has_linear_rows else "HiGHS takes no cones or quadratic rows":
        return CrossCheck(status="unavailable", note=f"no cross-check: {cause}")
    peer = run_highs(_PEER, Path(path), problem, time_limit=time_limit, threads=threads, reference=True)
    difference = relative_error(result.objective, peer.objective)
    agrees = _agree(result, peer.status, difference)
    wrong, note = None, None
    if agrees is False:
        claims = claim_of("sparsebp", problem, result), peer.claim(problem)
        ruling = settle(problem, *claims, max(result.tol, ACCEPTED_ERROR))
        wrong, opening = _BLAME[ruling.refuted]
        note = f"{opening}: {ruling.reason}"
    return CrossCheck(
        solver=f"HiGHS {peer.version}",
        status=peer.status,
        objective=peer.objective,
        difference=difference,
        agrees=agrees,
        reader="highs" if peer.own_reader else "sparsebp",
        note=note,
        wrong=wrong,
    )


def _ask_ipopt(problem: NonlinearProblem, result: Result, time_limit: float | None) -> CrossCheck:
    assert isinstance(problem, NlProblem)
    if cause := why_no_ipopt():
        return CrossCheck(solver="Ipopt", status="unavailable", note=f"no cross-check: {cause}")
    peer = run_ipopt(problem, min(result.tol, IPOPT_TOL), time_limit)
    difference = relative_error(result.objective, peer.objective)
    agrees = None
    if {str(result.status), peer.status} <= {*VERDICTS, "locally_infeasible"}:
        close = peer.status != "optimal" or difference <= max(AS_GOOD, _TOLERANCES_APART * result.tol)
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
        note=_compare_local(problem, result, peer) if agrees is False else None,
    )


def _compare_local(problem: NonlinearProblem, result: Result, peer: IpoptAnswer) -> str:
    """Answers to an NLP are local, so neither refutes the other. Say what each point is."""
    tol, findings = max(result.tol, ACCEPTED_ERROR), []
    answers: dict[str, Result | IpoptAnswer] = {"sparsebp": result, "Ipopt": peer}
    for name, answer in answers.items():
        if answer.status == "optimal":
            try:
                measured = audit_nonlinear(problem, answer.x, answer.row_duals, tol)
            except NotFinite:
                measured = None
            if measured is None or not measured.is_feasible(tol):
                findings.append(f"{name}'s point is not feasible")
            elif measured.is_optimal(tol):
                findings.append(f"{name}'s is a Kuhn-Tucker point")
            else:
                findings.append(f"{name}'s point is feasible but fails the test of optimality")
    found = f": {', and '.join(findings)}" if findings else ""
    return f"Ipopt ends elsewhere{found}; the problem may have several local optima"


def _agree(result: Result, status: str, difference: float) -> bool | None:
    if result.status not in VERDICTS:
        return None
    if status == "no_optimum":
        return result.status != "optimal"
    if status not in VERDICTS:
        return None
    if result.status == status == "optimal":
        return bool(difference <= max(ACCEPTED_ERROR, _TOLERANCES_APART * result.tol))
    return result.status == status
