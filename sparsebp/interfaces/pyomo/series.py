"""Successive solves of one changing model, each with what it can use of those before.

| The model is | The start | Presolve | The analysis |
| --- | --- | --- | --- |
| New | Cold | On | New |
| An LP or convex QP with other rows, columns or sense | The last optimum | On | New |
| An LP or convex QP with the same ones | The last optimum | Off | Kept by a `Solver` |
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
    def __init__(self) -> None:
        self._optimum: Result | None = None
        self._solver: Solver | None = None
        self._layout: tuple[list[str], list[str], bool] | None = None

    def solve(self, problem: NonlinearProblem, options: dict[str, Any]) -> Result:
        """The user's `start` and `presolve`, if among the options, overrule the table above."""
        result = None
        layout = problem.row_names, problem.column_names, problem.maximize
        algebraic = problem.algebraic()
        if algebraic is not None and _is_convex(algebraic):
            result = self._solve_convex(algebraic, problem.x0, layout == self._layout, options)
        if result is None:
            self._solver = None
            keywords: dict[str, Any] = {"start": self._local_start(problem)} | options
            result = solve(problem, **keywords)
        self._layout = layout
        if result.status == Status.OPTIMAL:
            # The caller may write into the arrays that it gets.
            self._optimum = replace(result, x=result.x.copy(), row_duals=result.row_duals.copy())
        return result

    def _solve_convex(
        self, problem: Problem, x0: Vector, same_layout: bool, options: dict[str, Any]
    ) -> Result:
        if same_layout and self._solver is not None:
            self._solver.update(**{name: getattr(problem, name) for name in _NUMBERS})
        else:
            self._solver = Solver(problem)
        start = self._last_optimum_for(problem, np.clip(x0, problem.lower, problem.upper))
        return self._solver.solve(**{"start": start, "presolve": not same_layout} | options)

    def _local_start(self, problem: NonlinearProblem) -> Result | None:
        """Where optima are local, the values that the user has set choose among them, and must be kept."""
        start = self._last_optimum_for(problem, problem.x0)
        return start if start is not None and np.array_equal(start.x, problem.x0) else None

    def _last_optimum_for(self, problem: Problem | NonlinearProblem, otherwise: Vector) -> Result | None:
        """With a value for every column, and with its basis only if that still fits."""
        if (last := self._optimum) is None:
            return None
        rows, columns = tuple(problem.row_names), tuple(problem.column_names)
        if (rows, columns) == (last.row_names, last.column_names):
            return last
        known = dict(zip(last.column_names, last.x.tolist(), strict=True))
        x = np.array(list(map(known.get, columns, otherwise.tolist())))
        return replace(last, x=x, column_names=columns, basis=None)


def _is_convex(problem: Problem) -> bool:
    return problem.Q is None or (lp := minimisation(problem)).Q is None or is_convex(lp, LinearAlgebra())
