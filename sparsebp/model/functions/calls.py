"""Calls of the user's functions: shapes checked, values copied, and each matrix on a pattern that stays."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from sparsebp.base.arrays import Indices, Vector, real_array, sound_copy
from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp
from sparsebp.base.sparse import Sparse
from sparsebp.model.functions.compiled import compiled_owner
from sparsebp.model.functions.differences import Differences
from sparsebp.model.functions.patterns import StablePattern, SymmetricPattern
from sparsebp.model.nonlinear import FUNCTIONS, NonlinearProblem
from sparsebp.model.problem import Minimisation


class NotFinite(ArithmeticError):
    """A function returned NaN or infinity. The message says where.

    It may be given as a function, since trial steps meet many of these and show none.
    """

    def __str__(self) -> str:
        return self.args[0]() if callable(self.args[0]) else self.args[0]


class Functions:
    """The problem as a minimisation. Every method may raise NotFinite; a user's own exception passes.

    A derivative in a fixed column is 0 where it is not finite.
    """

    def __init__(self, problem: NonlinearProblem, magnification: float = 1.0) -> None:
        self.problem = problem
        # The factor of the user's objective.
        self.sense = -magnification if problem.maximize else magnification
        self.rows, self.columns = shape = problem.row_lower.size, problem.x0.size
        self._fixed = problem.lower == problem.upper
        self._compiled = {name: compiled_owner(getattr(problem, name), name, shape) for name in FUNCTIONS}
        self.is_compiled = bool(self._compiled["gradient"] and (self._compiled["jacobian"] or not self.rows))
        self._jacobian = StablePattern("jacobian", shape)
        self._hessian = SymmetricPattern("hessian", self.columns)

    def objective(self, x: Vector) -> float:
        if compiled := self._compiled["objective"]:
            value = compiled.objective(x)
        else:
            value = float(_as_vector("objective", self.problem.objective(x.copy()), 1)[0])
        if not math.isfinite(value):
            raise self._faulty_value("objective", x, self.rows, value)
        return self.sense * value

    def constraints(self, x: Vector) -> Vector:
        if self.problem.constraints is None or not self.rows:
            return np.zeros(0)
        if compiled := self._compiled["constraints"]:
            values = compiled.constraints(x)
        else:
            values = _as_vector("constraints", self.problem.constraints(x.copy()), self.rows)
        if not (finite := np.isfinite(values)).all():
            row = int(finite.argmin())
            raise self._faulty_value("constraints", x, row, values[row])
        return values

    def gradient(self, x: Vector) -> Vector:
        if self.problem.gradient is None:
            return self.gradient_differences.gradient(x)
        if compiled := self._compiled["gradient"]:
            gradient = compiled.gradient(x, self._fixed)
        else:
            gradient = _as_vector("gradient", self.problem.gradient(x.copy()), self.columns)
        if not np.isfinite(gradient).all():
            self._require_fixed("gradient", x, gradient, 1.0, 0.0, np.arange(self.columns, dtype=np.int32))
        return self.sense * gradient

    def jacobian(self, x: Vector) -> Sparse:
        if not self.rows:
            return self._jacobian.zero()
        if compiled := self._compiled["jacobian"]:
            matrix = compiled.sparse_jacobian(x, self._fixed)
        elif self.problem.jacobian is None:
            matrix = self._jacobian.fit(self.jacobian_differences.jacobian(x))
        else:
            matrix = self._jacobian.fit(self.problem.jacobian(x.copy()))
        if not np.isfinite(matrix.data).all():
            self._require_fixed("jacobian", x, matrix.data, 0.0, 1.0, matrix.entry_columns(), matrix.indices)
        return matrix

    def linearised(self, x: Vector) -> Minimisation:
        """The gradient and the Jacobian at x as the c and A of an LP, with the problem's bounds."""
        problem = self.problem
        bounds = problem.row_lower, problem.row_upper, problem.lower, problem.upper
        return Minimisation(self.gradient(x), self.jacobian(x), *bounds)

    @cached_property
    def gradient_differences(self) -> Differences:
        differences = Differences(self.objective, 1, self.problem.lower, self.problem.upper)
        differences.fix_steps(*self.problem._steps)
        return differences

    @cached_property
    def jacobian_differences(self) -> Differences:
        problem = self.problem
        return Differences(
            self.constraints, self.rows, problem.lower, problem.upper, problem.jacobian_sparsity
        )

    def hessian(self, x: Vector, weight: float, multipliers: Vector) -> Sparse:
        assert self.problem.hessian is not None
        if compiled := self._compiled["hessian"]:
            matrix = compiled.sparse_hessian(x, self.sense * weight, multipliers, self._fixed)
        else:
            matrix = self._hessian.fit(
                self.problem.hessian(x.copy(), self.sense * weight, multipliers.copy())
            )
        if not np.isfinite(matrix.data).all():
            self._require_fixed(
                "hessian", x, matrix.data, weight, multipliers, matrix.entry_columns(), matrix.indices
            )
        return matrix

    @property
    def warnings(self) -> list[str]:
        return self._hessian.warnings

    def _root_name(self, root: int) -> str:
        return f"row {self.problem.row_names[root]}" if root < self.rows else "the objective"

    def _faulty_value(self, name: str, x: Vector, root: int, value: float) -> NotFinite:
        compiled, point = self._compiled[name], x.copy()

        def message() -> str:
            if compiled and (cause := compiled.explain_value(point, root)):
                return f"{self._root_name(root)}: {cause}"
            place = f" in {self._root_name(root)}" if root < self.rows else ""
            return f"the function {name} returned {value}{place}"

        return NotFinite(message)

    def _require_fixed(
        self,
        name: str,
        x: Vector,
        entries: Vector,
        weight: float,
        multipliers: Vector | float,
        columns: Indices,
        rows: Indices | None = None,
    ) -> None:
        """Zero the entries that are not finite, if all of them belong to fixed columns."""
        faulty, second = ~np.isfinite(entries), name == "hessian"
        ignored = self._fixed[columns] | (self._fixed[rows] if second else False)
        if (faulty <= ignored).all():
            entries[faulty] = 0
            return
        compiled, point, k = self._compiled[name], x.copy(), int((faulty & ~ignored).argmax())
        weights = np.append(np.broadcast_to(multipliers, self.rows), weight).astype(float)

        def message() -> str:
            if compiled and (found := compiled.explain_derivative(point, weights, self._fixed, second)):
                return f"{self._root_name(found[0])}: {found[1]}"
            names = self.problem.column_names
            place = f"column {names[columns[k]]}"
            if rows is not None:
                place = f"{f'row {names[rows[k]]}' if second else self._root_name(rows[k])}, {place}"
            return f"the function {name} returned {entries[k]} in {place}"

        raise NotFinite(message)


def _dense(name: str, values: Any) -> Any:
    if isinstance(values, np.ndarray | float) or not sp.issparse(values):
        return values
    return sound_copy(f"the value of {name}", values.reshape(1, -1) if values.ndim == 1 else values).toarray()


def _as_vector(name: str, values: Any, size: int) -> Vector:
    try:
        vector = real_array(_dense(name, values)).ravel()
    except (TypeError, ValueError):
        vector = None
    if vector is None or values is None:
        raise InputError(f"the function {name} must return real numbers, not a {type(values).__name__}")
    if vector.size != size:
        raise InputError(f"the function {name} returned {vector.size} values instead of {size}")
    return vector


def checked_vector(name: str, values: Any, size: int) -> Vector:
    vector = _as_vector(name, values, size)
    if not (finite := np.isfinite(vector)).all():
        raise NotFinite(f"the function {name} returned {vector[~finite][0]}")
    return vector
