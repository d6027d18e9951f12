"""sparsebp as a solver of CVXPY: `problem.solve(solver=SPARSEBP())`, with or without `nlp=True`."""

from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.interfaces.series import Series
from sparsebp.model.cones import Cone
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result

try:
    from cvxpy import settings
    from cvxpy.constraints import SOC, NonNeg, Zero
    from cvxpy.error import SolverError
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
    from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
except ImportError as error:
    raise ImportError("this interface needs CVXPY, which is the extra `cvxpy` (pip install cvxpy)") from error

from sparsebp.interfaces.cvxpy_common import (
    STATUSES,
    Identity,
    merged_options,
    rounded_by_cvxpy,
    run,
    statistics,
)

__all__ = ["SPARSEBP"]


class SPARSEBP(Identity, ConicSolver):
    """The keywords are those of `sparsebp.solve`, and `relax`. CVXPY's `solve` takes all but `method` too."""

    # Otherwise CVXPY 1.9 hands over wrong bounds for its own auxiliary variables. Presolve finds the true
    # ones.
    BOUNDED_VARIABLES = False
    # Integer models must reach us, to be relaxed or refused with a reason.
    MIP_CAPABLE = True
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = (Zero, NonNeg, SOC)  # type: ignore[assignment]

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options
        self._rounded: set[str] = set()

    def supports_quad_obj(self) -> bool:
        return True

    def apply(self, problem: Any) -> Any:
        data, inverse_data = super().apply(problem)
        data[settings.BOOL_IDX], data[settings.INT_IDX] = (
            [int(index[0]) for index in indices] for indices in (problem.x.boolean_idx, problem.x.integer_idx)
        )
        return data, inverse_data

    def lower(self) -> str:
        """With `nlp=True`, CVXPY takes the solver for a name, and looks it up in lower case."""
        from sparsebp.interfaces.cvxpy_nlp import register_variant

        return register_variant(self, self._options)

    def can_solve(self, problem_form: Any) -> bool:
        """A refusal is raised here, because CVXPY's own would give no cause."""
        # Later the variables arrive without their attributes.
        self._rounded |= rounded_by_cvxpy(problem_form._problem.variables())
        if super().can_solve(problem_form):
            return True
        cones = problem_form.cones(quad_obj=problem_form.has_quadratic_objective())
        names = sorted(cone.__name__ for cone in cones if cone not in self.SUPPORTED_CONSTRAINTS)
        raise SolverError(
            f"sparsebp has only second-order cones, and this model needs {', '.join(names)}; "
            "if it is written with smooth functions, use nlp=True"
        )

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Result:
        options = merged_options(self._options, solver_opts or {}, verbose)
        cache = {} if solver_cache is None else solver_cache
        if not warm_start or self.name() not in cache:
            cache[self.name()] = Series()
        try:
            return run(_problem(data), _variables(data), self._rounded, options, cache[self.name()])
        except InputError as error:
            raise SolverError(str(error)) from None

    def invert(self, solution: Result, inverse_data: Any) -> Any:
        status, stats = STATUSES[solution.status], statistics(solution)
        if status == settings.INFEASIBLE and solution.ray is not None:
            return failure_solution(status, stats, self._duals(solution.ray, inverse_data))
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, stats)
        value, point = solution.objective + inverse_data[settings.OFFSET], {self.VAR_ID: solution.x.copy()}
        return Solution(status, value, point, self._duals(solution.row_duals, inverse_data), stats)

    def _duals(self, y: Vector, inverse_data: Any) -> Any:
        """CVXPY's Lagrangian adds yᵀ(Ax - b), and ours subtracts it. The cones' rows have the other sign."""
        constraints, sizes = (
            inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR],
            inverse_data[self.DIMS],
        )
        linear = sizes.zero + sizes.nonneg
        return get_dual_values(np.append(0.0 - y[:linear], y[linear:]), extract_dual_value, constraints)


def _variables(data: Any) -> list[Any]:
    program = data[settings.PARAM_PROB]
    return sorted(program.variables, key=lambda variable: program.var_id_to_col[variable.id])


def _problem(data: Any) -> Problem:
    """From CVXPY's form: minimise ½xᵀPx + cᵀx subject to b - Ax being 0, then nonnegative, then in cones."""
    P, b, c, sizes = data.get(settings.P), data[settings.B], data[settings.C], data[ConicSolver.DIMS]
    lower, upper = np.full(c.size, -np.inf), np.full(c.size, np.inf)
    binary, integer = data[settings.BOOL_IDX], np.zeros(c.size, bool)
    lower[binary], upper[binary] = 0, 1
    integer[binary + data[settings.INT_IDX]] = True
    rows, ends = np.arange(b.size), np.cumsum([sizes.zero + sizes.nonneg, *sizes.soc]).tolist()
    A = sp.diags_array(np.where(rows < ends[0], 1.0, -1.0)) @ data[settings.A]
    sides = np.where(rows < sizes.zero, b, -np.inf), np.where(rows < ends[0], b, np.inf)
    cones = [Cone(range(i, j), of_rows=True, offset=tuple(b[i:j].tolist())) for i, j in pairwise(ends)]
    return Problem(
        c, A, *sides, lower, upper, Q=None if P is None else (P + P.T) / 2, cones=cones, integer=integer
    )
