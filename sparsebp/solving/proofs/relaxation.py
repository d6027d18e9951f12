"""`sparsebp.relax`: the least total violation of the rows, and the best objective at that violation.

1. Minimise Σ (p_i + q_i) subject to row_lower ≤ Ax + p - q ≤ row_upper, p, q ≥ 0, and end at a vertex.
2. Its optima are the points that are complementary to its duals. Optimise the objective over those.
3. Move each violated bound to the row's activity, and solve that model. This gives the audit and the duals.
"""

from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import parse_options
from sparsebp.model.problem import Problem, rebuilt
from sparsebp.model.result import Result, Status
from sparsebp.solving import solve

# Beside the cost 1 of a unit of violation, a multiplier below this share of its terms is a rounded 0.
_ZERO_MULTIPLIER = 1e-9
# A violation below this share of its row's terms is rounding error.
_ZERO_VIOLATION = 1e-12
# The warning names this many rows.
_MOST_NAMED = 5
# The options that the first two solves take too.
_SHARED_OPTIONS = ("method", "threads", "factor", "log", "presolve", "max_iterations")


def relax(problem: Problem | NonlinearProblem, method: str | None = None, **options: Any) -> Result:
    """Find the least total violation of the rows, and then the best objective among such points.

    Each row counts in its own units, and the bounds of the columns hold.

    Args:
        problem: An LP or QP, which is left unchanged.
        method: As for `solve`.
        **options: As for `solve`.

    Returns:
        The answer for the model whose rows' bounds are moved by its `row_violations`. A warning names the
        largest. For a feasible model they are all 0.

    Raises:
        InputError: If the model or an option cannot be used.
    """
    options = {"method": method, **options}
    limit, started = parse_options(options).time_limit, perf_counter()
    algebraic = problem.algebraic() if isinstance(problem, Problem | NonlinearProblem) else None
    if algebraic is None:
        raise InputError("relax needs a Problem whose rows are linear")
    model = rebuilt(algebraic)

    def run(stage: Problem, keywords: dict[str, Any]) -> Result:
        left = None if limit is None else max(limit - (perf_counter() - started), 0.0)
        keywords = keywords | {"time_limit": left}
        return solve(stage, **keywords)

    shared = {name: options.get(name) for name in _SHARED_OPTIONS}
    elastic = _elastic(model)
    stages = [run(elastic, shared | {"crossover": "on"})]
    if stages[0].status == Status.OPTIMAL:
        face = _optimal_face(elastic, stages[0], model)
        stages.append(run(face, shared | {"crossover": "on" if face.Q is None else "auto"}))
    x = stages[-1 if stages[-1].status == Status.OPTIMAL else 0].x[: model.c.size]
    activities = model.A @ x
    violations = np.maximum(activities - model.row_upper, 0) + np.minimum(activities - model.row_lower, 0)
    violations[np.abs(violations) <= _ZERO_VIOLATION * (abs(model.A) @ np.abs(x))] = 0
    crossed = model.row_lower > model.row_upper
    lower = np.where((violations < 0) | crossed, np.minimum(activities, model.row_lower), model.row_lower)
    upper = np.where((violations > 0) | crossed, np.maximum(activities, model.row_upper), model.row_upper)
    result = run(rebuilt(model, row_lower=lower, row_upper=upper), options)
    if result.status == Status.OPTIMAL and stages[-1].status != Status.OPTIMAL:
        result = replace(result, status=stages[-1].status, message=stages[-1].message)
    result.iterations += sum(stage.iterations for stage in stages)
    result.seconds["solve"] += perf_counter() - started - result.seconds["total"]
    result.seconds["total"] = result.seconds["presolve"] + result.seconds["solve"]
    return replace(result, row_violations=violations, warnings=result.warnings + _named(model, violations))


def _elastic(model: Problem) -> Problem:
    """Between two crossed bounds the total violation is constant, so those are exchanged."""
    rows, identity = model.A.shape[0], sp.eye_array(model.A.shape[0])
    sides = np.minimum(model.row_lower, model.row_upper), np.maximum(model.row_lower, model.row_upper)
    return Problem(
        np.append(np.zeros(model.c.size), np.ones(2 * rows)),
        sp.hstack([model.A, identity, -identity], format="csc"),
        *sides,
        np.append(model.lower, np.zeros(2 * rows)),
        np.append(model.upper, np.where(np.isfinite(np.concatenate(sides)), np.inf, 0.0)),
    )


def _optimal_face(elastic: Problem, least: Result, model: Problem) -> Problem:
    """Each row or column with a multiplier is held at its bound."""
    y, z, more = least.row_duals, least.reduced_costs, elastic.c.size - model.c.size
    terms = elastic.c + abs(elastic.A).T @ np.abs(y)
    return Problem(
        np.append(model.c, np.zeros(more)),
        elastic.A,
        *_held(elastic.row_lower, elastic.row_upper, np.where(np.abs(y) > _ZERO_MULTIPLIER, y, 0.0)),
        *_held(elastic.lower, elastic.upper, np.where(np.abs(z) > _ZERO_MULTIPLIER * terms, z, 0.0)),
        Q=None if model.Q is None else sp.block_diag([model.Q, sp.csc_array((more, more))], format="csc"),
        maximize=model.maximize,
    )


def _held(lower: Vector, upper: Vector, multipliers: Vector) -> tuple[Vector, Vector]:
    at_lower, at_upper = (multipliers > 0) & np.isfinite(lower), (multipliers < 0) & np.isfinite(upper)
    return np.where(at_upper, upper, lower), np.where(at_lower, lower, upper)


def _named(model: Problem, violations: Vector) -> tuple[str, ...]:
    if not (count := np.count_nonzero(violations)):
        return ()
    worst = np.argsort(-np.abs(violations))[: min(count, _MOST_NAMED)]
    named = ", ".join(f"{model.row_names[k]} by {violations[k]:.6g}" for k in worst)
    more = f", and {count - worst.size} more" if count > worst.size else ""
    return (f"this is the answer of a relaxed model, with these rows' bounds moved: {named}{more}",)
