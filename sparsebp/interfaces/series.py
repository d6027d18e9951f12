"""Successive solves of a library's model that arrives whole each time, with what each can use of those
before.

| The model is | The start | Presolve | The analysis |
| --- | --- | --- | --- |
| New | Cold | On | New |
| An LP or convex QP with other rows, columns or sense | The last optimum | On | New |
| An LP or convex QP with the same ones | The last optimum | Only with a basis | Kept by a `Solver` |
| A cone program | Cold | On | New |
| Anything else | Its own values, and the last duals if those values are the last optimum | | New |
"""

from dataclasses import replace
from typing import Any

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.linalg.convexity import is_convex
from sparsebp.linalg.state import LinearAlgebra
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem, minimisation
from sparsebp.model.result import Result, Status
from sparsebp.solving import solve
from sparsebp.solving.solver import Solver

_NUMBERS = ("c", "A", "Q", "offset", "row_lower", "row_upper", "lower", "upper")


class Series:
    """`solver` holds the last model, if that was an LP or a convex QP."""

    def __init__(self) -> None:
        self._optimum: Result | None = None
        self.solver: Solver | None = None
        self._layout: object = None

    def solve(self, problem: Problem | NonlinearProblem, **options: Any) -> Result:
        """The user's `start` and `presolve`, if among the options, overrule the table above."""
        layout = problem.row_names, problem.column_names, problem.maximize, problem.integer.tobytes()
        same, self._layout = layout == self._layout, layout
        x0 = np.zeros(problem.lower.size) if isinstance(problem, Problem) else problem.x0
        algebraic = problem.algebraic()
        if isinstance(problem, Problem) and algebraic is None:
            self.solver = None
            return solve(problem, **options)
        if algebraic is None or not (algebraic is problem or is_convex_problem(algebraic)):
            self.solver, start = None, self._last_optimum_for(problem, x0)
            # Where optima are local, the values that the user has set choose among them, and must be kept.
            unmoved = start is not None and np.array_equal(start.x, x0)
            return self._noted(solve(problem, **{"start": start if unmoved else None, **options}))
        if same and self.solver is not None:
            self.solver.update(**{name: getattr(algebraic, name) for name in _NUMBERS})
            return self._noted(self.solver.solve(**options))
        self.solver, start = (
            Solver(algebraic),
            self._last_optimum_for(problem, np.clip(x0, problem.lower, problem.upper)),
        )
        return self._noted(self.solver.solve(**{"start": start, "presolve": True} | options))

    def solve_edited(self, **options: Any) -> Result:
        """After the caller has edited `solver` itself."""
        assert self.solver is not None
        self._layout = None
        return self._noted(self.solver.solve(**options))

    def _noted(self, result: Result) -> Result:
        if result.status == Status.OPTIMAL:
            # The caller may write into the arrays that it gets.
            self._optimum = replace(result, x=result.x.copy(), row_duals=result.row_duals.copy())
        return result

    def _last_optimum_for(self, problem: Problem | NonlinearProblem, otherwise: Vector) -> Result | None:
        """With a value for every column, and with its basis if the columns are the same."""
        if (last := self._optimum) is None or (columns := tuple(problem.column_names)) == last.column_names:
            return last
        known = dict(zip(last.column_names, last.x.tolist(), strict=True))
        x = np.array(list(map(known.get, columns, otherwise.tolist())))
        return replace(last, x=x, column_names=columns, basis=None)


def is_convex_problem(problem: Problem) -> bool:
    return problem.Q is None or (lp := minimisation(problem)).Q is None or is_convex(lp, LinearAlgebra())
