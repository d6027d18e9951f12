"""The linear or quadratic program as the user states it, and the plain form that the solver works on."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparsebp.base.arrays import (
    INFINITE_BOUND,
    Vector,
    as_bounds,
    as_matrix,
    as_names,
    as_sparse,
    as_symmetric,
    as_vector,
    require_size,
)
from sparsebp.base.errors import InputError
from sparsebp.base.lazy import sp
from sparsebp.base.sparse import Sparse
from sparsebp.base.sums import quadratic
from sparsebp.base.vectors import without_unbounded
from sparsebp.model.cones import Cone, cone_table, matrices_of, products_of

# A message cuts off a number here.
_SHOWN_DIGITS = 40


class BaseProblem:
    """What linear and nonlinear problems share: bounds, names and flags."""

    def _set_bounds(
        self,
        shape: tuple[int, int],
        row_lower: ArrayLike | None,
        row_upper: ArrayLike | None,
        lower: ArrayLike | None,
        upper: ArrayLike | None,
    ) -> None:
        rows, columns = shape
        self.row_lower = as_bounds("row_lower", row_lower, rows, -np.inf)
        self.row_upper = as_bounds("row_upper", row_upper, rows, np.inf)
        self.lower = as_bounds("lower", lower, columns, -np.inf)
        self.upper = as_bounds("upper", upper, columns, np.inf)

    def _set_labels(
        self,
        maximize: bool,
        name: str,
        row_names: Sequence[str] | None,
        column_names: Sequence[str] | None,
        integer: ArrayLike,
        warnings: Sequence[str],
    ) -> None:
        self.maximize = bool(maximize)
        self.name = name
        self.row_names = as_names("row_names", row_names, self.row_lower.size, "r")
        self.column_names = as_names("column_names", column_names, self.lower.size, "x")
        self.integer = as_vector("integer", integer, self.lower.size) != 0
        self.warnings = tuple(warnings)


class _OnFirstUse:
    """A reader's matrix becomes SciPy's only when it is asked for: loading that outlasts a small solve."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, problem: "Problem | None", owner: type) -> Any:
        if problem is None or self._name not in problem._as_read:
            return None
        return vars(problem).setdefault(self._name, problem._as_read[self._name].as_scipy())


class Problem(BaseProblem):
    """A linear, quadratic or second-order cone program.

    Minimise or maximise cᵀx + ½xᵀQx + offset, subject to row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper.

    The arguments are copied, and become attributes of the same names, which may be changed between solves.
    A single number serves as the bound of every row or column. None, or 1e20 and beyond, is no bound.

    Args:
        c: The cost of each column.
        A: The matrix of the rows, dense or one of SciPy's sparse kinds. By default there are no rows.
        row_lower: The lower bounds of the rows.
        row_upper: The upper bounds of the rows. For an equation, give both bounds the same value.
        lower: The lower bounds of the columns.
        upper: The upper bounds of the columns.
        Q: A symmetric matrix with both triangles, dense or sparse. None states an LP.
        quadratic_rows: For the index of a row, a symmetric matrix Q_i. That row's activity gains ½xᵀQ_i x.
        cones: A `Cone` for each second-order cone.
        offset: The constant term of the objective.
        maximize: Whether to maximise.
        name: The model's name, for solution files.
        row_names: A name for each row. The default is r1, r2 and so on.
        column_names: A name for each column. The default is x1, x2 and so on.
        integer: Marks the columns that were declared integer. Only the relaxation is solved.
        warnings: The remarks of the reader, for a model that came from a file.
    """

    A: Any = _OnFirstUse()
    _as_read: Mapping[str, Sparse] = MappingProxyType({})
    # Problems that were pickled without these are LPs.
    Q: Any = _OnFirstUse()
    quadratic_rows: Mapping[int, Any] = MappingProxyType({})
    cones: Sequence[Cone] = ()
    # The numbers of its file that have 16 digits or more, as they were written.
    _long_numbers = b""

    def __init__(
        self,
        c: ArrayLike,
        A: Any = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        lower: ArrayLike | None = 0.0,
        upper: ArrayLike | None = None,
        *,
        Q: Any = None,
        quadratic_rows: Mapping[int, Any] | None = None,
        cones: Sequence[Cone] = (),
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        row_names: Sequence[str] | None = None,
        column_names: Sequence[str] | None = None,
        integer: ArrayLike = False,
        warnings: Sequence[str] = (),
    ) -> None:
        self.c = as_vector("c", c)
        self._as_read = {}
        if isinstance(A, Sparse):
            self._as_read["A"] = as_sparse("A", A, self.c.size)
        else:
            self.A = as_matrix("A", A, self.c.size)
        curvature = as_symmetric("Q", Q, self.c.size)
        if isinstance(Q, Sparse) and curvature is not None:
            self._as_read["Q"] = curvature
        else:
            self.Q = None if curvature is None else curvature.as_scipy().copy()
        shape = matrix_of(self, "A").shape
        self.quadratic_rows, self.cones = {}, []
        if quadratic_rows is not None and quadratic_rows != {}:
            self.quadratic_rows = matrices_of(products_of(quadratic_rows, shape), self.c.size)
        if not (isinstance(cones, tuple | list) and not cones):
            cone_table(cones, shape)
            self.cones = [_own_copy(cone) for cone in cones]
        self.offset = float(as_vector("offset", offset, 1)[0])
        self._set_bounds(shape, row_lower, row_upper, lower, upper)
        self._set_labels(maximize, name, row_names, column_names, integer, warnings)

    @property
    def is_linear(self) -> bool:
        return matrix_of(self, "Q") is None and self.has_linear_rows

    @property
    def has_linear_rows(self) -> bool:
        """Whether there is no quadratic row and no cone."""
        return not (self.quadratic_rows or self.cones)

    def algebraic(self) -> "Problem | None":
        """The problem, if it is an LP or QP."""
        return self if self.has_linear_rows else None

    def __repr__(self) -> str:
        rows, columns = self.A.shape
        return f"<Problem {self.name!r}: {rows} rows, {columns} columns, {self.A.nnz} nonzeros>"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds SciPy's matrices."""
        state = vars(self) | {"A": self.A, "Q": self.Q}
        state.pop("_as_read", None)
        return state


def matrix_of(problem: Problem, name: str) -> Any:
    """A or Q, as a `Sparse` if no one has asked for it since it was read."""
    if name in vars(problem) or name not in problem._as_read:
        return getattr(problem, name)
    return problem._as_read[name]


def _own_copy(cone: Cone) -> Cone:
    if isinstance(cone.members, tuple | range) and isinstance(cone.offset, tuple | None):
        return cone
    offset = None if cone.offset is None else tuple(map(float, cone.offset))
    return Cone(tuple(map(int, cone.members)), cone.rotated, cone.of_rows, offset)


_ARGUMENTS = tuple(inspect.signature(Problem).parameters)


def require_labels(problem: BaseProblem, rows: int, columns: int) -> None:
    """After a row or column has been cut out or added, the old names would label the wrong numbers."""
    require_size("row_names", problem.row_names, rows)
    require_size("column_names", problem.column_names, columns)


def relaxation_warning(count: int) -> list[str]:
    columns = "1 integer column is" if count == 1 else f"{count} integer columns are"
    return [f"{columns} treated as continuous: only the relaxation is solved"] if count else []


def rebuilt(problem: Problem, **changes: Any) -> Problem:
    """A copy, validated anew, since users edit the arrays."""
    arguments = {name: getattr(problem, name) for name in _ARGUMENTS}
    copy = Problem(**arguments | changes)
    copy._long_numbers = problem._long_numbers
    return copy


def lost_digits(problem: Problem) -> list[str]:
    """A warning if the model's file states a number that is not the shortest decimal of any double."""
    from decimal import Decimal

    for word in problem._long_numbers.decode().lower().replace("d", "e").split():
        if 0 < abs(value := float(word)) < INFINITE_BOUND and Decimal(word) != Decimal(repr(value)):
            shown = word if len(word) <= _SHOWN_DIGITS else f"{word[:_SHOWN_DIGITS]}..."
            return [
                f"the file gives more digits than a double holds: exact arithmetic takes {shown} as {value}"
            ]
    return []


@dataclass(slots=True)
class Minimisation:
    """Minimise cᵀx + offset subject to row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper. No names.

    With Q it is a QP, whose objective has ½xᵀQx too.
    """

    c: Vector
    A: Sparse
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    offset: float = 0.0
    Q: Sparse | None = None

    def describe(self) -> str:
        curved = "" if self.Q is None else f", and {self.Q.nnz} in Q"
        return f"{self.A.rows} rows, {self.A.columns} columns, {self.A.nnz} nonzeros{curved}"

    def gradient(self, x: Vector) -> Vector:
        return self.c if self.Q is None else quadratic(self.c, None, self.Q, x)[1]

    def objective(self, x: Vector) -> float:
        return quadratic(self.c, None, self.Q, x)[0] + self.offset

    def without_curvature(self) -> "Minimisation":
        """The LP with the further rows Qx = 0. Its improving rays are those of the QP."""
        if self.Q is None:
            return self
        A = as_sparse("A", sp.vstack([self.A.as_scipy(), self.Q.as_scipy()], format="csc"), self.c.size)
        sides = (np.concatenate((side, np.zeros(self.c.size))) for side in (self.row_lower, self.row_upper))
        return Minimisation(self.c, A, next(sides), next(sides), self.lower, self.upper, self.offset)

    def sides(self) -> tuple[Vector, Vector]:
        """The lower and the upper bounds of the rows, then the columns."""
        return np.concatenate((self.row_lower, self.lower)), np.concatenate((self.row_upper, self.upper))

    def with_sides(self, lower: Vector, upper: Vector) -> "Minimisation":
        """The same LP with other bounds, given as by `sides`."""
        rows = self.A.rows
        return Minimisation(
            self.c, self.A, lower[:rows], upper[:rows], lower[rows:], upper[rows:], self.offset, self.Q
        )

    def signed(self, y: Vector) -> Vector:
        """The row duals y, without those whose sign points at an infinite bound."""
        return without_unbounded(y, self.row_lower, self.row_upper)


def minimisation(problem: Problem) -> Minimisation:
    """An LP or QP as a minimisation. It is validated again, since users edit the arrays."""
    if not problem.has_linear_rows:
        raise InputError("this needs an LP or QP, but the model has quadratic rows or cones")
    return linear_part(problem)


def linear_part(problem: Problem) -> Minimisation:
    """Likewise, without the rows' quadratic terms and the cones."""
    c = as_vector("c", problem.c)
    A = as_sparse("A", matrix_of(problem, "A"), c.size)
    rows, columns = A.rows, A.columns
    require_labels(problem, rows, columns)
    sense = -1.0 if problem.maximize else 1.0
    Q = as_symmetric("Q", matrix_of(problem, "Q"), columns)
    return Minimisation(
        -c if problem.maximize else c,
        A,
        as_bounds("row_lower", problem.row_lower, rows, -np.inf),
        as_bounds("row_upper", problem.row_upper, rows, np.inf),
        as_bounds("lower", problem.lower, columns, -np.inf),
        as_bounds("upper", problem.upper, columns, np.inf),
        sense * float(as_vector("offset", problem.offset, 1)[0]),
        Q.with_values(-Q.data) if Q is not None and problem.maximize else Q,
    )
