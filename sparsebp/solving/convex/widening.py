"""A model that is infeasible only through the rounding of its data is solved with its bounds moved a little.

A Farkas ray with multipliers m and gain γ shows that some bound must move by t = γ / Σ|m_k| unit_k units. If
t is within `DATA_ROUNDING`, the ray's own bounds move, those of the rows if they suffice. Should that not do,
all bounds move, further each time, until the model is solved or is infeasible beyond any rounding.
"""

import sys
from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sums import bilinear
from sparsebp.checks.certificates import crossed_bound, farkas_multipliers
from sparsebp.checks.rounded_data import uncrossed, units
from sparsebp.checks.tolerances import DATA_ROUNDING, STORAGE_ROUNDING
from sparsebp.model.problem import BaseProblem, Minimisation
from sparsebp.model.result import Status
from sparsebp.solving.answer import Answer
from sparsebp.solving.context import SolveContext

# The bounds move by this many times the least amount, so that the model has an interior.
_SPARE = 2
# Each further try moves them this many times as far, and at least by the second number of units.
_GROWTH, _LEAST_WIDTH = 30, 1e-13


def despite_rounding(
    problem: BaseProblem,
    lp: Minimisation,
    answer: Answer,
    solve: Callable[[Minimisation], Answer],
    context: SolveContext,
) -> Answer:
    """`answer` says that `lp` is infeasible. It stands unless rounding explains the conflict."""
    unit, wider, width = units(lp), lp, 0.0
    if crossed_bound(lp) is not None:
        wider = lp.with_sides(*uncrossed(*lp.sides(), unit))
        if crossed_bound(wider) is not None:
            return answer
        answer = solve(wider)
    given = wider
    movable = below = above = is_row = np.arange(unit.size) < lp.A.rows
    while answer.status == Status.INFEASIBLE:
        assert answer.ray is not None
        multipliers = farkas_multipliers(given, answer.ray)[0]
        needed = _least_width(given, multipliers, unit)
        exhausted = width == DATA_ROUNDING and np.array_equal(below, above)
        if needed > DATA_ROUNDING or (exhausted and below.all()):
            return answer
        if (by_rows := _least_width(given, multipliers, unit * is_row)) <= DATA_ROUNDING and not exhausted:
            needed = by_rows
        else:
            movable = np.ones(unit.size, bool)
        below, above = (
            (movable, movable) if width else (movable & (multipliers > 0), movable & (multipliers < 0))
        )
        width = min(max(_GROWTH * width, _SPARE * needed, _LEAST_WIDTH * bool(width)), DATA_ROUNDING)
        context.say(f"The conflict may be rounding error; solving again with bounds moved by {width:.0e}")
        lower, upper = given.sides()
        wider = given.with_sides(_moved(lower, -width * unit * below), _moved(upper, width * unit * above))
        answer = solve(wider)
    if answer.status in (Status.OPTIMAL, Status.UNBOUNDED):
        values = np.concatenate((answer.audit.activities, answer.x))
        _warn(problem, lp, wider, values, context)
    return answer


def _least_width(lp: Minimisation, multipliers: Vector, unit: Vector) -> float:
    used = np.where(multipliers == 0, 0.0, np.where(multipliers > 0, *lp.sides()))
    weight = float(np.abs(multipliers) @ unit)
    return max(bilinear(multipliers, used) / weight, sys.float_info.min) if weight else np.inf


def _moved(bounds: Vector, change: Vector) -> Vector:
    """By a few units in the last place at least."""
    least = np.minimum(STORAGE_ROUNDING * np.abs(bounds), DATA_ROUNDING)
    return bounds + np.sign(change) * np.maximum(np.abs(change), least)


def _warn(
    problem: BaseProblem, lp: Minimisation, wider: Minimisation, values: Vector, context: SolveContext
) -> None:
    (lower, upper), (new_lower, new_upper) = lp.sides(), wider.sides()
    violations = np.maximum(lower - values, values - upper)
    if violations.max() <= 0:
        violations = np.fmax(np.fmax(lower - new_lower, new_upper - upper), 0.0)
    k = int(violations.argmax())
    kind, name = "row" if k < lp.A.rows else "column", [*problem.row_names, *problem.column_names][k]
    context.excuse_rounding(f"{kind} {name}", violations[k])
