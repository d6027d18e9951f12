"""The untimed work on a file: unpacking it, sizing it up, and finding its answer."""

from pathlib import Path

import sparsebp
from sparsebp.base.errors import InputError
from sparsebp.formats.nl.reader import NlProblem
from sparsebp.formats.text import load_bytes
from sparsebp.model.problem import Problem
from sparsebp.peers.highs import HighsAnswer, time_highs
from sparsebp.sweep.sets.catalogue import recognise
from sparsebp.sweep.sets.instances import checksum
from sparsebp.sweep.workers.jobs import Expected, Job, Reply


def unpack(job: Job, target: Path) -> Reply:
    """Write the expanded content to `target`, in place of the file before. The reply is empty on success."""
    for old in target.parent.iterdir():
        old.unlink()
    try:
        content = load_bytes(job.path)
    except InputError as error:
        return _unreadable(error)
    if checksum(Path(job.path)) != job.sha256:
        return {"status": "unreadable", "note": "the file cannot be opened, or changed during the sweep"}
    partial = target.with_name("partial")
    partial.write_bytes(content)
    partial.rename(target)
    return {}


def survey(job: Job, path: Path) -> Reply:
    reply: Reply = {"expected": job.expected}
    if not job.expected.is_complete and (entry := recognise(path.read_bytes())):
        reply["expected"] = Expected(entry.status, entry.objective, entry.source)
    try:
        problem = sparsebp.read(path)
    except InputError as error:
        return reply | _unreadable(error)
    assert isinstance(problem, Problem | NlProblem)
    return reply | {
        "nonlinear": isinstance(problem, NlProblem),
        "quadratic": isinstance(problem, Problem) and problem.Q is not None,
        "conic": isinstance(problem, Problem) and not problem.has_linear_rows,
        "rows": len(problem.row_lower),
        "columns": len(problem.lower),
        "nonzeros": _nonzeros(problem),
    }


def _nonzeros(problem: Problem | NlProblem) -> int:
    if (algebraic := problem if isinstance(problem, Problem) else problem.algebraic()) is not None:
        return int(algebraic.A.nnz)
    assert isinstance(problem, NlProblem)
    assert problem.jacobian is not None
    return int(problem.jacobian(problem.x0).nnz)


def solve_for_reference(job: Job, path: Path) -> HighsAnswer:
    return time_highs("highs-ipx", path, job.shape, time_limit=job.settings.untimed_limit, reference=True)


def reference(job: Job, path: Path) -> Reply:
    answer = solve_for_reference(job, path)
    source = f"HiGHS {answer.version} with crossover"
    return {"status": answer.status, "objective": answer.objective, "source": source}


def proof(job: Job, path: Path) -> Reply:
    """A model that is infeasible only by the rounding of its data is none to judge floating point by."""
    problem, limit = sparsebp.read(path), job.settings.untimed_limit
    result = sparsebp.solve(problem, exact=True, time_limit=limit)
    if result.exact is None or (
        result.status == "infeasible" and sparsebp.solve(problem, time_limit=limit).widened
    ):
        return {"status": "unproved"}
    return {"status": str(result.status), "objective": result.objective}


def _unreadable(error: InputError) -> Reply:
    return {
        "status": "unreadable",
        "note": f"line {error.line}: {error.cause}" if error.line else error.cause,
    }
