"""`sparsebp.Solver`: one model, solved again and again as its numbers change."""

from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.base.sparse import Sparse
from sparsebp.checks.certificates import crossed_bound
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.model.nonlinear import NonlinearProblem, as_nonlinear
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Minimisation, Problem, minimisation, rebuilt
from sparsebp.model.result import NONCONVEX, Result, Status
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.fixed_pattern import FixedPattern
from sparsebp.solving.kinds import is_nonconvex, require_linear_for_crossover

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
        self._problem: Problem | NonlinearProblem = rebuilt(problem)
        self._begin_unanalysed()

    def _begin_unanalysed(self) -> None:
        self._algebra = LinearAlgebra()
        self._pattern: FixedPattern | None = None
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
        assert isinstance(self._problem, Problem)
        self._problem = rebuilt(self._problem, **numbers)

    def solve(self, **options: Any) -> Result:
        """Solve from the last optimum, or cold with `start=None`. The options hold for this solve only.

        If that optimum has a basis, as after `crossover="on"`, the simplex method starts from it.
        """
        result = self._solved(self._options | options, keeps_analysis=True)
        if result.status == Status.OPTIMAL:
            # The caller may write into the arrays that it gets.
            self._options["start"] = replace(result, x=result.x.copy(), row_duals=result.row_duals.copy())
        return result

    def _solved(self, keywords: dict[str, Any], keeps_analysis: bool) -> Result:
        """The choice of a path. Each is imported only when it is taken, and before the clock starts."""
        problem, planned_for = self._problem, self._algebra.settings
        import_module(
            f"sparsebp.solving.{'convex.linear' if isinstance(problem, Problem) else 'local.nonlinear'}"
        )
        context = SolveContext(parse_options(keywords), self._algebra)
        if planned_for != self._algebra.settings:
            self._algebra.plans.clear()
        with context.under_way():
            require_linear_for_crossover(algebraic := problem.algebraic(), context.options)
            lp = None if algebraic is None else minimisation(algebraic)
            convex = lp is not None and self._is_convex(lp, context)
            if algebraic and lp and convex and not context.options.needs_functions:
                from sparsebp.solving.convex.linear import solve_linear

                if keeps_analysis and not context.options.presolve:
                    self._pattern = self._pattern or FixedPattern(algebraic.A.shape, self._algebra)
                    return solve_linear(algebraic, lp, context, self._pattern.standardise)
                context.retries_as_nlp = (
                    context.method.from_paper and algebraic is not problem and lp.Q is not None
                )
                result = solve_linear(algebraic, lp, context, Standardisation)
                if not (context.retries_as_nlp and context.stalled(result.status)):
                    return result
                context.warnings.append(
                    f"{result.method} began again in its form for an NLP, from the file's start"
                )
            functions = as_nonlinear(problem) if isinstance(problem, Problem) else problem
            if algebraic and lp and not convex:
                context.warnings.append(NONCONVEX)
                # With a fixed step the user asks for the paper's iteration, and nothing else.
                if context.options.step is None:
                    from sparsebp.solving.local.nonconvex import solve_nonconvex

                    return solve_nonconvex(algebraic, lp, functions, context)
            from sparsebp.solving.local.nonlinear import solve_nonlinear

            return solve_nonlinear(functions, context, convex)

    def _is_convex(self, lp: Minimisation, context: SolveContext) -> bool:
        """The test of Q takes an analysis of its own, so it is repeated only when Q has changed."""
        known, Q = self._convex, lp.Q
        same = known is not None and Q is not None and context.method.nonlinear
        if same and all(
            np.array_equal(getattr(known, part), getattr(Q, part)) for part in ("indptr", "indices", "data")
        ):
            return True
        if is_nonconvex(lp, context):
            return False
        self._convex = (
            None if Q is None or context.algebra.should_stop() or crossed_bound(lp) is not None else Q
        )
        return True


def solve_once(problem: Problem | NonlinearProblem, options: dict[str, Any]) -> Result:
    """A `Solver` that is used once needs no copy of the model, and keeps nothing."""
    solver = Solver.__new__(Solver)
    solver.__setstate__({"problem": problem, "options": {}})
    return solver._solved(options, keeps_analysis=False)
