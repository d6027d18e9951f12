"""The solver behind `problem.solve(nlp=True, solver=SPARSEBP())`.

With `nlp=True` CVXPY takes no solver object, only names from two tables. `SOLVER_MAP_NLP` holds solvers, and
`NLP_SOLVER_VARIANTS` holds a solver's name together with keywords. Each `SPARSEBP` object is such a variant.
"""

import weakref
from dataclasses import dataclass
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.constraints import NonNeg
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.defines import NLP_SOLVER_VARIANTS, SOLVER_MAP_NLP
from cvxpy.reductions.solvers.nlp_solvers.nlp_solver import NLPsolver

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.interfaces.cvxpy_common import (
    STATUSES,
    Identity,
    merged_options,
    rounded_by_cvxpy,
    run,
    statistics,
)
from sparsebp.interfaces.cvxpy_oracles import nonlinear_problem
from sparsebp.model.result import Result, Status

# The keyword under which a variant hands over its `_Call`.
_CALL = "sparsebp_call"
# CVXPY adds this key to the answer that it has chosen among several starts.
_ALL_OBJECTIVES = "all_objs_from_best_of"
# Which of several starts is best, before objectives are compared. A start that met a limit comes next.
_PREFERENCE = {Status.UNBOUNDED: 0, Status.OPTIMAL: 1, Status.LOCALLY_INFEASIBLE: 3, Status.INFEASIBLE: 3}
_AT_A_LIMIT = 2


@dataclass
class _Call:
    """One call of CVXPY's `solve`, which with `best_of` runs the solver several times."""

    defaults: dict[str, Any]
    best: Result | None = None

    def record(self, result: Result) -> None:
        if self.best is None or _rank(result) < _rank(self.best):
            self.best = result


def _rank(result: Result) -> tuple[int, float]:
    return _PREFERENCE.get(result.status, _AT_A_LIMIT), result.objective


def register_variant(owner: object, defaults: dict[str, Any]) -> str:
    """The name under which the next nonlinear solve finds these options. It lasts as long as the owner."""
    solver, name = NonlinearSolver(), f"sparsebp_{id(owner)}"
    SOLVER_MAP_NLP.setdefault(solver.name(), solver)
    if name not in NLP_SOLVER_VARIANTS:
        weakref.finalize(owner, NLP_SOLVER_VARIANTS.pop, name, None)
    NLP_SOLVER_VARIANTS[name] = solver.name(), {_CALL: _Call(defaults)}
    return name


class NonlinearSolver(Identity, NLPsolver):
    """The last step of CVXPY's chain, which receives a smooth minimisation."""

    def apply(self, problem: Any) -> tuple[Any, Any]:
        return problem, problem

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> dict[str, Any]:
        given = dict(solver_opts or {})
        call = given.pop(_CALL, None) or _Call({})
        options = {"polish": False, **merged_options(call.defaults, given, verbose)}
        try:
            # `stable` never calls a Hessian, whose pattern alone can be large.
            exact = _is_exact(options.pop("hessian_approximation", "exact"))
            problem = nonlinear_problem(data, with_hessian=exact and options.get("method") != "stable")
            result = run(problem, data.variables(), rounded_by_cvxpy(data.variables()), options)
        except InputError as error:
            raise SolverError(str(error)) from None
        if result.status == Status.NUMERICAL_ERROR:
            raise SolverError(f"sparsebp failed: {result.message}")
        call.record(result)
        return {"result": result, "call": call}

    def invert(self, solution: dict[str, Any], inverse_data: Any) -> Any:
        # CVXPY 1.9.4 would choose the worst start of a maximisation, or one that stopped while infeasible.
        several = _ALL_OBJECTIVES in solution
        result = solution["call"].best if several else solution["result"]
        status, stats = STATUSES[result.status], statistics(result)
        if several:
            stats[settings.EXTRA_STATS] = {_ALL_OBJECTIVES: solution[_ALL_OBJECTIVES], "result": result}
        variables, constraints = inverse_data.variables(), inverse_data.constraints
        # Convex constraints have no local minimum of the violation but the global one.
        if result.status == Status.LOCALLY_INFEASIBLE and all(map(_is_convex, constraints)):
            status = settings.INFEASIBLE
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, stats)
        # CVXPY's multiplier of an inequality is never negative, whichever way it is written.
        duals = _split(0.0 - result.row_duals, constraints)
        duals.update({row.id: 0.0 - duals[row.id] for row in constraints if isinstance(row, NonNeg)})
        return Solution(status, result.objective, _split(result.x.copy(), variables), duals, stats)


def _is_exact(approximation: Any) -> bool:
    """The option has the name and the values that CVXPY's users know from Ipopt."""
    if approximation not in ("exact", "limited-memory"):
        raise InputError(f"hessian_approximation must be exact or limited-memory, not {approximation!r}")
    return approximation == "exact"


def _is_convex(constraint: Any) -> bool:
    """CVXPY's rules take an odd power for convex by confining it to x ≥ 0, which `nlp=True` does not do."""
    nodes = [constraint]
    while nodes:
        power = getattr(node := nodes.pop(), "p_used", None)
        if power is not None and power > 1 and power % 2 == 1:
            return False
        nodes += node.args
    return constraint.is_dcp()


def _split(vector: Vector, owners: list[Any]) -> dict[int, Any]:
    """The part of each variable or constraint, in its shape, by its id."""
    ends = np.cumsum([owner.size for owner in owners], dtype=int)
    return {
        owner.id: vector[end - owner.size : end].reshape(owner.shape, order="F")
        for owner, end in zip(owners, ends, strict=True)
    }
