"""The nonlinear program as the user states it."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparsebp.base.arrays import Vector, as_matrix, as_vector
from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp
from sparsebp.base.sparse import Sparse
from sparsebp.base.sums import residuals
from sparsebp.model.problem import BaseProblem, Problem, require_labels

FUNCTIONS = ("objective", "gradient", "constraints", "jacobian", "hessian")


class NonlinearProblem(BaseProblem):
    """A nonlinear program, stated by functions.

    Minimise or maximise f(x), subject to row_lower ≤ c(x) ≤ row_upper and lower ≤ x ≤ upper.

    Bounds are given as for a `Problem`, but here the variables are free by default.

    Args:
        objective: The function f, of the vector x.
        x0: The starting point, which need not be feasible.
        gradient: The gradient of f at x. By default it comes from finite differences.
        constraints: The vector c(x). By default there are no rows.
        jacobian: The derivatives of c at x, as a sparse or dense matrix with a row for each constraint.
            By default they come from finite differences.
        hessian: A function of (x, weight, multipliers) that returns weight·f_xx + Σ multipliers_i·c_i,xx,
            sparse or dense, whole or as one triangle. By default a BFGS update stands in.
        row_lower: The lower bounds of the rows.
        row_upper: The upper bounds of the rows. This or `row_lower` must be a vector, to give their number.
        lower: The lower bounds of the variables.
        upper: The upper bounds of the variables.
        jacobian_sparsity: A matrix with an entry wherever the Jacobian can have one. It lets finite
            differences take several columns at once.
        maximize: Whether to maximise.
        name: The model's name, for solution files.
        row_names: A name for each row.
        column_names: A name for each variable.
        integer: Marks the variables that were declared integer. Only the relaxation is solved.
        warnings: The remarks of the reader, for a model that came from a file.
        objective_scale: A factor that brings the objective's changes near 1. By default the solver chooses.
        row_scales: The same for each row. An entry of 0 leaves that choice to the solver.
        column_scales: The same for each variable.
    """

    # The defaults serve problems that were pickled without these.
    objective_scale: float = 0.0
    row_scales: Any = 0.0
    column_scales: Any = 0.0
    # The absolute and relative steps that a caller of `minimize` has chosen for the gradient's differences.
    _steps: tuple[Vector | None, Vector | None] = (None, None)

    def __init__(
        self,
        objective: Callable[[Vector], Any],
        x0: ArrayLike,
        *,
        gradient: Callable[[Vector], Any] | None = None,
        constraints: Callable[[Vector], Any] | None = None,
        jacobian: Callable[[Vector], Any] | None = None,
        hessian: Callable[[Vector, float, Vector], Any] | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        jacobian_sparsity: Any = None,
        maximize: bool = False,
        name: str = "",
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
        integer: ArrayLike = False,
        warnings: Sequence[str] = (),
        objective_scale: float = 0.0,
        row_scales: ArrayLike = 0.0,
        column_scales: ArrayLike = 0.0,
    ) -> None:
        self.objective, self.gradient, self.hessian = objective, gradient, hessian
        self.constraints, self.jacobian, self.jacobian_sparsity = constraints, jacobian, jacobian_sparsity
        self._set_arrays(x0, row_lower, row_upper, lower, upper)
        self._set_labels(maximize, name, row_names, column_names, integer, warnings)
        self._set_scales(objective_scale, row_scales, column_scales)

    def _set_arrays(self, x0: ArrayLike, row_lower: Any, row_upper: Any, lower: Any, upper: Any) -> None:
        for label in FUNCTIONS:
            function = getattr(self, label)
            if not callable(function) and (function is not None or label == "objective"):
                raise InputError(f"{label} must be a function, not a {type(function).__name__}")
        self.x0 = as_vector("x0", x0)
        rows = _count_rows(self.constraints is not None, row_lower, row_upper)
        self._set_bounds((rows, self.x0.size), row_lower, row_upper, lower, upper)

    def _set_scales(self, objective: float, rows: ArrayLike, columns: ArrayLike) -> None:
        self.objective_scale = abs(float(as_vector("objective_scale", objective, 1)[0]))
        self.row_scales = np.abs(as_vector("row_scales", rows, self.row_lower.size))
        self.column_scales = np.abs(as_vector("column_scales", columns, self.x0.size))

    def algebraic(self) -> Problem | None:
        """The same problem in matrices, if it is known to be an LP or QP."""
        return None

    def __repr__(self) -> str:
        return f"<NonlinearProblem {self.name!r}: {self.row_lower.size} rows, {self.x0.size} columns>"


def validated(problem: NonlinearProblem) -> NonlinearProblem:
    """A copy with arrays of its own, validated anew, since users edit the attributes."""
    new = copy.copy(problem)
    new._set_arrays(new.x0, new.row_lower, new.row_upper, new.lower, new.upper)
    require_labels(new, new.row_lower.size, new.x0.size)
    # Scales that were never set need not follow a change of size.
    rows, columns = (scales if np.any(scales) else 0.0 for scales in (new.row_scales, new.column_scales))
    new._set_scales(new.objective_scale, rows, columns)
    return new


def _count_rows(constrained: bool, *sides: Any) -> int:
    sizes = [np.size(side) for side in sides if side is not None]
    if constrained and not sizes:
        raise InputError("constraints need row_lower or row_upper")
    if not constrained and any(sizes):
        raise InputError("row bounds need constraints")
    return max(sizes, default=0)


class _Quadratic:
    """cᵀx + ½xᵀQx + offset and Ax. Unlike closures, its methods can be pickled."""

    def __init__(self, c: Vector, A: Any, Q: Any, offset: float) -> None:
        self._c, self._A, self._offset = as_vector("c", c), A, offset
        self._Q = as_matrix("Q", sp.csc_array((self._c.size,) * 2) if Q is None else Q, self._c.size)

    def objective(self, x: Vector) -> float:
        return float((self._c + self._curved(x) / 2) @ x) + self._offset

    def gradient(self, x: Vector) -> Vector:
        return self._c + self._curved(x)

    def _curved(self, x: Vector) -> Vector:
        """Qx by compensated sums, since the terms of a nearly singular Q cancel."""
        Q, zeros = Sparse(self._c.size, self._Q.indptr, self._Q.indices, self._Q.data), np.zeros(self._c.size)
        return residuals(Q, zeros - x, zeros, zeros)[0]

    def constraints(self, x: Vector) -> Vector:
        return self._A @ x

    def jacobian(self, x: Vector) -> Any:
        return self._A

    def hessian(self, x: Vector, weight: float, multipliers: Vector) -> Any:
        return self._Q if weight == 1 else weight * self._Q


def as_functions(c: Vector, A: Any, Q: Any, offset: float) -> dict[str, Any]:
    """The keywords of a NonlinearProblem for cᵀx + ½xᵀQx + offset and Ax."""
    functions = _Quadratic(c, A, Q, offset)
    return {name: getattr(functions, name) for name in FUNCTIONS}


class _Restated(NonlinearProblem):
    """An LP or QP that is to be solved as an NLP."""


def is_algebraic(problem: BaseProblem) -> bool:
    """Whether the user gave an LP or QP, in whatever form it is now."""
    if isinstance(problem, _Restated) or not isinstance(problem, NonlinearProblem):
        return True
    return problem.algebraic() is not None


def as_nonlinear(problem: Problem) -> NonlinearProblem:
    """An LP or QP as functions, for what runs on the problem as written. It starts at the point nearest
    to 0 that is 1 inside each bound, or in the middle of a narrower box.
    """
    margin = np.minimum(1.0, (problem.upper - problem.lower) / 2)
    return _Restated(
        x0=np.clip(0.0, problem.lower + margin, problem.upper - margin),
        **as_functions(problem.c, problem.A, problem.Q, problem.offset),
        row_lower=problem.row_lower,
        row_upper=problem.row_upper,
        lower=problem.lower,
        upper=problem.upper,
        maximize=problem.maximize,
        name=problem.name,
        row_names=problem.row_names,
        column_names=problem.column_names,
        integer=problem.integer if np.any(problem.integer) else False,
    )
