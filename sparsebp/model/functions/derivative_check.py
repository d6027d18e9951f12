"""Compare the derivatives that a user wrote with finite differences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from sparsebp.base.arrays import Vector, as_vector
from sparsebp.base.errors import InputError
from sparsebp.model.functions.calls import Functions, NotFinite
from sparsebp.model.functions.differences import Differences
from sparsebp.model.nonlinear import NonlinearProblem, validated

# Well above the error of a difference, and below that of most mistakes in a formula.
_TOLERANCE = 1e-4
# A difference of values of size v carries a rounding error of up to about this times v.
_ROUNDING = 1e-9
# The default point lies a random share in this range away from x0: near it, but on no round number.
_OFFSETS = (0.01, 0.02)


@dataclass(frozen=True)
class WorstEntry:
    """`error` is |given - estimate| / (1 + |estimate|), less what rounding explains."""

    row: str
    column: str
    given: float
    estimate: float
    error: float

    @property
    def ok(self) -> bool:
        return self.error <= _TOLERANCE


@dataclass(frozen=True)
class DerivativeReport:
    """The worst entry of each derivative that the problem gives. `print` it to read it."""

    worst: dict[str, WorstEntry]
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return all(entry.ok for entry in self.worst.values())

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        lines = [
            f"{name}: {'ok' if entry.ok else 'WRONG'}; worst at ({entry.row}, {entry.column}):"
            f" given {entry.given:.8g}, estimate {entry.estimate:.8g}, error {entry.error:.1e}"
            for name, entry in self.worst.items()
        ]
        return "\n".join([*lines, *self.notes])


def check_derivatives(problem: NonlinearProblem, x: ArrayLike | None = None) -> DerivativeReport:
    """Compare each entry of the given gradient, Jacobian and Hessian with finite differences.

    It takes a few calls of each function for each variable.

    Args:
        problem: The model.
        x: The point of the check. By default it is near x0 and inside the bounds, since many mistakes
            vanish at a round start such as 0.

    Returns:
        A report that can be printed. Its `ok` is true if no error, |given - estimate| / (1 + |estimate|),
            exceeds 1e-4 after an allowance for rounding. `worst` maps "gradient", "jacobian" and "hessian" to
            an entry with `row`, `column`, `given`, `estimate`, `error` and `ok`. `notes` holds remarks, such
            as that the Hessian is not symmetric.
    """
    if not isinstance(problem, NonlinearProblem):
        raise InputError(f"check_derivatives takes a NonlinearProblem, not a {type(problem).__name__}")
    problem = validated(problem)
    point = _near_start(problem) if x is None else as_vector("x", x, problem.x0.size)
    try:
        return _check(Functions(problem), point)
    except NotFinite as error:
        raise InputError(f"{error} at or beside the point of the check") from None


def _near_start(problem: NonlinearProblem) -> Vector:
    x = np.clip(problem.x0, problem.lower, problem.upper)
    below, above = x - problem.lower, problem.upper - x
    reach = np.minimum(np.maximum(1.0, np.abs(x)), np.maximum(below, above))
    return x + np.where(above >= below, reach, -reach) * np.random.default_rng(0).uniform(*_OFFSETS, x.size)


def _check(functions: Functions, x: Vector) -> DerivativeReport:
    problem, worst, notes = functions.problem, {}, []
    # Random weights, so that no term of the Hessian cancels another.
    weight, *rest = np.random.default_rng(1).uniform(0.5, 1.5, 1 + functions.rows)
    multipliers, sense = np.array(rest), functions.sense
    movable = problem.lower < problem.upper

    def compare(
        name: str, given: sp.csc_array, function: Callable[[Vector], Any], rows: Sequence[str]
    ) -> None:
        estimate = Differences(function, len(rows), problem.lower, problem.upper).jacobian(x)
        noise = _ROUNDING * np.abs(np.atleast_1d(function(x)))
        worst[name] = _worst(given.multiply(movable).tocsr(), estimate.tocsr(), noise, rows, problem)

    def lagrangian_gradient(point: Vector) -> Vector:
        return weight * sense * functions.gradient(point) + functions.jacobian(point).tdot(multipliers)

    if problem.gradient is not None:
        gradient = sp.csc_array(sense * functions.gradient(x)[None, :])
        compare("gradient", gradient, lambda point: sense * functions.objective(point), ["objective"])
    if problem.jacobian is not None and functions.rows:
        compare("jacobian", functions.jacobian(x).as_scipy().copy(), functions.constraints, problem.row_names)
    if problem.hessian is not None:
        hessian = functions.hessian(x, sense * weight, multipliers).as_scipy().copy()
        compare("hessian", hessian, lagrangian_gradient, problem.column_names)
        notes += functions.warnings
        if problem.gradient is None or (problem.jacobian is None and functions.rows):
            notes.append("the hessian's estimate is rough, as the first derivatives are differences too")
    return DerivativeReport(worst, tuple(notes) if worst else ("the problem gives no derivatives to check",))


def _worst(
    given: sp.csr_array, estimate: sp.csr_array, noise: Vector, rows: Sequence[str], problem: NonlinearProblem
) -> WorstEntry:
    difference = (given - estimate).tocoo()
    row, column, error = 0, 0, 0.0
    if difference.nnz:
        scale = 1 + np.abs(estimate[difference.row, difference.col])
        errors = (np.abs(difference.data) - noise[difference.row]) / scale
        k = errors.argmax()
        row, column, error = difference.row[k], difference.col[k], max(float(errors[k]), 0.0)
    values = float(given[row, column]), float(estimate[row, column])
    return WorstEntry(rows[row], problem.column_names[column], *values, error)
