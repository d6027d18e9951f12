"""The choice of a path for a model. A path is imported only when it is taken, before the clock starts."""

from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np

from sparsebp.base.interrupts import deferring_ctrl_c
from sparsebp.base.sparse import Sparse
from sparsebp.base.threads import single_threaded
from sparsebp.checks.certificates import crossed_bound
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.model.editable import SettledProblem
from sparsebp.model.nonlinear import NonlinearProblem, as_nonlinear
from sparsebp.model.options import Options
from sparsebp.model.problem import Minimisation, Problem, minimisation
from sparsebp.model.result import NONCONVEX, Result
from sparsebp.solving.answer import Warm
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.fixed_pattern import FixedPattern
from sparsebp.solving.kinds import is_nonconvex, require_linear_for_crossover


@cache
def _path(name: str) -> ModuleType:
    return import_module(f"sparsebp.solving.{name}")


def _minimisation(problem: Problem) -> Minimisation:
    return problem.lp if isinstance(problem, SettledProblem) else minimisation(problem)


class Routes:
    """If it is `lasting`, it keeps the analysis and the test of convexity for the next solve."""

    def __init__(self, lasting: bool = False) -> None:
        self._algebra, self._lasting = LinearAlgebra(lasting=lasting), lasting
        self._pattern: FixedPattern | None = None
        self._convex: Sparse | None = None

    def solve(
        self, problem: Problem | NonlinearProblem, options: Options, warm: Warm | None = None
    ) -> Result:
        is_conic = isinstance(problem, Problem) and not problem.has_linear_rows
        _path(
            "quadratic_rows"
            if is_conic
            else "convex.linear"
            if isinstance(problem, Problem)
            else "local.nonlinear"
        )
        planned_for = self._algebra.settings
        context = SolveContext(options, self._algebra, warm)
        if planned_for != self._algebra.settings:
            self._algebra.forget_analyses()
        # Overflow is seen in the iterates, and gets a status.
        with deferring_ctrl_c() as self._algebra.ctrl_c, single_threaded(), np.errstate(all="ignore"):
            require_linear_for_crossover(algebraic := problem.algebraic(), options)
            if is_conic:
                return _path("quadratic_rows").solve_with_quadratic_rows(problem, context)
            lp = None if algebraic is None else _minimisation(algebraic)
            convex = lp is not None and self._is_convex(lp, context)
            if algebraic and lp and convex and not options.needs_functions:
                context.retries_as_nlp = (
                    context.method.from_paper and algebraic is not problem and lp.Q is not None
                )
                result = self._solve_convex(algebraic, lp, context)
                if not (context.retries_as_nlp and context.stalled(result.status)):
                    return result
                context.warnings.append(
                    f"{result.method} began again in its form for an NLP, from the file's start"
                )
            if options.cutoff is not None:
                context.warnings.append(
                    "cutoff is ignored: it serves LPs and convex QPs, without step or slack_free"
                )
            functions = as_nonlinear(problem) if isinstance(problem, Problem) else problem
            if algebraic and lp and not convex:
                context.warnings.append(NONCONVEX)
                # With a fixed step the user asks for the paper's iteration, and nothing else.
                if options.step is None:
                    return _path("local.nonconvex").solve_nonconvex(algebraic, lp, functions, context)
            return _path("local.nonlinear").solve_nonlinear(functions, context, convex)

    def _solve_convex(self, problem: Problem, lp: Minimisation, context: SolveContext) -> Result:
        if not self._lasting or context.options.presolve:
            return _path("convex.linear").solve_linear(problem, lp, context)
        if self._pattern is None or self._pattern.shape != (lp.A.rows, lp.A.columns):
            self._pattern = FixedPattern((lp.A.rows, lp.A.columns), self._algebra)
            self._algebra.forget_analyses()
        return _path("convex.linear").solve_linear(problem, lp, context, self._pattern.standardise)

    def _is_convex(self, lp: Minimisation, context: SolveContext) -> bool:
        """The test of Q takes an analysis of its own, so it is repeated only when Q has changed."""
        if lp.Q is None or (lp.Q is self._convex and context.method.nonlinear):
            return True
        if is_nonconvex(lp, context):
            return False
        self._convex = None if context.algebra.should_stop() or crossed_bound(lp) is not None else lp.Q
        return True
