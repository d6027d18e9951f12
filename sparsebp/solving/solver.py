"""`sparsebp.Solver`: one model, solved again and again as its numbers change."""

from dataclasses import replace
from typing import Any

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.base.sparse import Sparse
from sparsebp.checks.certificates import crossed_bound
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Minimisation, Problem, minimisation, rebuilt
from sparsebp.model.result import Result, Status
from sparsebp.solving.context import SolveContext
from sparsebp.solving.fixed_pattern import FixedPattern
from sparsebp.solving.kinds import is_nonconvex, require_linear_for_crossover
from sparsebp.solving.linear import solve_linear
from sparsebp.standard.linear import Standardisation

_NUMBERS = ("c", "A", "Q", "offset", "row_lower", "row_upper", "lower", "upper")


class Solver:
    """A copy of an LP or a convex QP, with its symbolic analysis and its last optimum, for solving it again.

    Args:
        problem: The model, which is copied.
        method: As for `solve`.
        **options: As for `solve`, except that presolve is off unless asked for. What presolve leaves depends
            on the numbers, so with it every solve has an analysis of its own. A change of `factor` or
            `threads` also takes a new one.
    """

    def __init__(self, problem: Problem, method: str | None = None, **options: Any) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"Solver takes a Problem, not a {type(problem).__name__}")
        self._options = {"presolve": False, "method": method, **options}
        parse_options(self._options)
        self._problem = rebuilt(problem)
        self._begin_unanalysed()

    def _begin_unanalysed(self) -> None:
        self._algebra = LinearAlgebra()
        self._pattern = FixedPattern(self._problem.A.shape, self._algebra)
        self._convex: Sparse | None = None

    def __getstate__(self) -> dict[str, Any]:
        """The last optimum is among the options. The analysis lives in CHOLMOD, and a copy repeats it."""
        return {"problem": self._problem, "options": dict(self._options)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._problem, self._options = state["problem"], state["options"]
        self._begin_unanalysed()

    def update(self, **numbers: Any) -> None:
        """Replace any of c, A, Q, offset, row_lower, row_upper, lower and upper. The sizes must stay."""
        if unknown := numbers.keys() - set(_NUMBERS):
            raise InputError(f"update takes {', '.join(_NUMBERS)}, but not {min(unknown)}")
        self._problem = rebuilt(self._problem, **numbers)

    def solve(self, **options: Any) -> Result:
        """Solve from the last optimum, or cold with `start=None`. The options hold for this solve only.

        If that optimum has a basis, as after `crossover="on"`, the simplex method starts from it.
        """
        planned_for = self._algebra.settings
        context = SolveContext(parse_options(self._options | options), self._algebra)
        if planned_for != self._algebra.settings:
            self._algebra.plans.clear()
        if context.options.needs_functions:
            raise InputError("Solver does not take step, slack_free, or an alpha for each variable")
        with context.under_way():
            require_linear_for_crossover(self._problem, context.options)
            lp = minimisation(self._problem)
            self._require_convex(lp, context)
            standardise = Standardisation if context.options.presolve else self._pattern.standardise
            result = solve_linear(self._problem, lp, context, standardise)
        if result.status == Status.OPTIMAL:
            # The caller may write into the arrays that it gets.
            self._options["start"] = replace(result, x=result.x.copy(), row_duals=result.row_duals.copy())
        return result

    def _require_convex(self, lp: Minimisation, context: SolveContext) -> None:
        """The test of Q takes an analysis of its own, so it is repeated only when Q has changed."""
        known, Q = self._convex, lp.Q
        parts = ("indptr", "indices", "data")
        same = known is not None and Q is not None and context.options.method != "dikin"
        if same and all(np.array_equal(getattr(known, part), getattr(Q, part)) for part in parts):
            return
        if is_nonconvex(lp, context):
            raise InputError(
                "Solver needs a convex objective; sparsebp.solve finds a local optimum of this one"
            )
        self._convex = None if context.algebra.should_stop() or crossed_bound(lp) is not None else Q
