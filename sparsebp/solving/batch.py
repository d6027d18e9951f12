"""`sparsebp.solve_many`: small LPs and QPs as one block-diagonal problem, which shares the cost of the calls.

Each member is scaled by itself, and its answer is audited on its own model. One that does not pass, or that
holds up the others, is solved alone.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.base.interrupts import deferring_ctrl_c
from sparsebp.base.threads import single_threaded
from sparsebp.checks.certificates import crossed_bound
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import Options, parse_options
from sparsebp.model.problem import Minimisation, Problem, minimisation
from sparsebp.model.result import Result, Status
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.stack import solve_stacked
from sparsebp.solving.routes import Routes

# With more nonzeros, a solve's fixed cost is less than what presolve and its own step lengths save.
_MOST_ENTRIES = 2000
# With any other option, each member is solved alone.
_SHARED_OPTIONS = ("tol", "threads", "time_limit", "presolve")


def solve_many(
    problems: Iterable[Problem | NonlinearProblem], method: str | None = None, **options: Any
) -> list[Result]:
    """Solve a batch. Small LPs and convex QPs are solved together, several times as fast as in a loop.

    Args:
        problems: The models, which are left unchanged.
        method: As for `solve`.
        **options: As for `solve`; they hold for each member. With any but `tol`, `threads`, `time_limit` and
            `presolve`, or with another method than the default, the members are solved one by one.

    Returns:
        A `Result` for each, judged on its own. Those solved together share their counts and times, and have
        no `history`. After Ctrl-C the members that are left are `interrupted`.

    Raises:
        InputError: If a model or an option cannot be used.
    """
    chosen = parse_options({"method": method, **options})
    if not isinstance(problems, Iterable):
        raise InputError(f"solve_many takes a sequence of problems, not a {type(problems).__name__}")
    members, results = list(problems), {}
    small = {k: lp for k, member in enumerate(members) if (lp := _small(k, member)) is not None}
    with deferring_ctrl_c() as ctrl_c, single_threaded(), np.errstate(all="ignore"):
        if small and chosen == Options(**{name: getattr(chosen, name) for name in _SHARED_OPTIONS}):
            context = SolveContext(chosen)
            context.algebra.ctrl_c = ctrl_c
            for k, answer in solve_stacked(small, context).items():
                context.sense, context.history = -1.0 if members[k].maximize else 1.0, []
                results[k] = context.result(members[k], Status.OPTIMAL, "", answer.x, answer.y, answer.audit)
        return [results.get(k) or Routes().solve(member, replace(chosen)) for k, member in enumerate(members)]


def _small(k: int, member: Any) -> Minimisation | None:
    if not isinstance(member, Problem | NonlinearProblem):
        raise InputError(f"problems[{k}] is a {type(member).__name__}, and not a Problem")
    if not (isinstance(member, Problem) and member.has_linear_rows):
        return None
    try:
        lp = minimisation(member)
    except InputError as error:
        raise InputError(f"problems[{k}]: {error}") from None
    entries = lp.A.nnz + (0 if lp.Q is None else lp.Q.nnz)
    return lp if entries <= _MOST_ENTRIES and crossed_bound(lp) is None else None
