"""A model that takes edits. Each is validated whole before it changes anything.

Costs and bounds are written in place. Changes of the matrix are only listed, and `settle` merges them in one
pass.
"""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sparsebp.base.arrays import Indices, Vector, as_bounds, as_entries, as_sparse, as_symmetric, as_vector
from sparsebp.base.errors import InputError
from sparsebp.base.merging import merged
from sparsebp.base.sparse import Sparse
from sparsebp.model import basis
from sparsebp.model.axis import COST, INTEGER, LOWER, UPPER, Axis
from sparsebp.model.editable_cones import EditableCones
from sparsebp.model.nonlinear import NonlinearProblem, validated
from sparsebp.model.problem import Minimisation, Problem, linear_part, rebuilt

_BOUNDS = ("row_lower", "row_upper", "lower", "upper")
_NO_ENTRIES = np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)


class MatrixEdit(NamedTuple):
    """The new position of each old row and column, or -1; and those of the columns with a new entry."""

    row_places: Indices
    column_places: Indices
    touched: Indices


class EditableBounds:
    """What can be edited in any problem."""

    def __init__(self, problem: Problem | NonlinearProblem, sides: Any) -> None:
        self.rows = Axis("row", problem.row_names, basis.BASIC)
        self.columns = Axis("column", problem.column_names, basis.LOWER)
        self._put_bounds({name: getattr(sides, name) for name in _BOUNDS})

    def set_bounds(self, axis: Axis, which: Any, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        slots = axis.find(which)
        axis.table[LOWER, slots], axis.table[UPPER, slots] = _sides(lower, upper, slots.size)

    def _place(self, name: str) -> Vector:
        return (self.rows if name.startswith("row") else self.columns)[
            LOWER if name.endswith("lower") else UPPER
        ]

    def _checked_bounds(self, numbers: dict[str, Any], others: tuple[str, ...]) -> dict[str, Vector]:
        if unknown := numbers.keys() - {*others, *_BOUNDS}:
            raise InputError(f"update takes {', '.join(others + _BOUNDS)}, but not {min(unknown)}")
        return {
            name: as_bounds(
                name, values, self._place(name).size, -np.inf if name.endswith("lower") else np.inf
            )
            for name, values in numbers.items()
            if name in _BOUNDS
        }

    def _put_bounds(self, bounds: dict[str, Vector]) -> None:
        for name, values in bounds.items():
            self._place(name)[:] = values


class EditableNonlinear(EditableBounds):
    def __init__(self, problem: NonlinearProblem) -> None:
        self._given = validated(problem)
        self._given.row_names, self._given.column_names = list(problem.row_names), list(problem.column_names)
        super().__init__(self._given, self._given)

    def update(self, numbers: dict[str, Any]) -> None:
        bounds = self._checked_bounds(numbers, ("x0",))
        self._given.x0 = as_vector("x0", numbers.get("x0", self._given.x0), self.columns.size)
        self._put_bounds(bounds)

    def copy(self) -> NonlinearProblem:
        """It shares the functions."""
        problem = copy.copy(self._given)
        for name in _BOUNDS:
            setattr(problem, name, self._place(name).copy())
        for name in ("x0", "row_names", "column_names"):
            setattr(problem, name, copy.copy(getattr(problem, name)))
        return problem


class EditableProblem(EditableBounds):
    """It holds the minimisation. `edits` lists the changes of the matrix that its owner has yet to follow."""

    def __init__(self, problem: Problem) -> None:
        lp = linear_part(problem)
        super().__init__(problem, lp)
        self.columns[COST][:], self.columns[INTEGER][:] = (
            lp.c,
            as_vector("integer", problem.integer, lp.c.size),
        )
        self._labels = {
            name: getattr(problem, name) for name in ("maximize", "name", "warnings", "_long_numbers")
        }
        self._sense, self._A, self.Q, self._offset = -1.0 if problem.maximize else 1.0, lp.A, lp.Q, lp.offset
        self._conic = None if problem.has_linear_rows else EditableCones(problem)
        self._pending: list[tuple[np.ndarray, np.ndarray, Vector]] = []
        self._settled: SettledProblem | None = None
        self.edits: list[MatrixEdit | None] = []

    def add_rows(
        self, A: Any, lower: ArrayLike | None, upper: ArrayLike | None, names: Sequence[str] | None
    ) -> None:
        (count, columns), i, j, values = as_entries("A", A)
        if columns != self.columns.size:
            raise InputError(f"A has {columns} columns, but the model has {self.columns.size}")
        sides, first = _sides(lower, upper, count), self.rows.slots
        self.rows.append(self.rows.new_names(names, count), *sides)
        self._note(first + i, self.columns.slots_at(j), values)

    def add_columns(
        self,
        c: ArrayLike,
        A: Any,
        lower: ArrayLike | None,
        upper: ArrayLike | None,
        names: Sequence[str] | None,
    ) -> None:
        if A is None:
            (rows, count), (i, j, values) = (self.rows.size, as_vector("c", c).size), _NO_ENTRIES
        else:
            (rows, count), i, j, values = as_entries("A", A, vector_is_column=self.rows.size != 1)
        if rows != self.rows.size:
            raise InputError(f"A has {rows} rows, but the model has {self.rows.size}")
        costs, sides, first = as_vector("c", c, count), _sides(lower, upper, count), self.columns.slots
        self.columns.append(self.columns.new_names(names, count), *sides, self._sense * costs)
        self._note(self.rows.slots_at(i), first + j, values)

    def delete(self, axis: Axis, which: Any) -> None:
        slots = axis.find(which)
        if self._conic is not None:
            self._conic.require_unused(axis.kind, slots)
        axis.delete(slots)
        self._note(*_NO_ENTRIES)

    def set_costs(self, which: Any, values: ArrayLike) -> None:
        slots = self.columns.find(which)
        self.columns.table[COST, slots] = self._sense * as_vector("values", values, slots.size)

    def set_entries(self, rows: Any, columns: Any, values: ArrayLike) -> None:
        i, j = self.rows.find(rows), self.columns.find(columns)
        if i.size != j.size and 1 not in (i.size, j.size):
            raise InputError(f"rows has {i.size} entries and columns {j.size}, but they must come in pairs")
        size = j.size if i.size == 1 else i.size
        self._note(
            i.repeat(size) if i.size == 1 else i,
            j.repeat(size) if j.size == 1 else j,
            as_vector("values", values, size),
        )

    def _note(self, i: np.ndarray, j: np.ndarray, values: Vector) -> None:
        self._pending.append((i, j, values))
        self._settled = None

    def update(self, numbers: dict[str, Any]) -> None:
        self._merge()
        bounds, size = self._checked_bounds(numbers, ("c", "A", "Q", "offset")), self.columns.size
        A, Q, c, offset = self._A, self.Q, self.columns[COST], self._offset
        if "A" in numbers and (A := as_sparse("A", numbers["A"], size)).rows != self.rows.size:
            raise InputError(f"A has {A.rows} rows, but the model has {self.rows.size}")
        if "Q" in numbers and (Q := as_symmetric("Q", numbers["Q"], size)) is not None:
            Q = Q.with_values(self._sense * Q.data)
        if "c" in numbers:
            c = self._sense * as_vector("c", numbers["c"], size)
        if "offset" in numbers:
            offset = self._sense * float(as_vector("offset", numbers["offset"], 1)[0])
        self._put_bounds(bounds)
        self.columns[COST][:], self._offset = c, offset
        if not _equal(A, self._A):
            self._A, self._settled = A, None
            self.edits.append(None)
        if not _equal(Q, self.Q):
            self.Q, self._settled = Q, None

    def _merge(self) -> None:
        if not self._pending:
            return
        pending = self._pending
        i, j, values = map(np.concatenate, zip(*pending, strict=True)) if pending[1:] else pending[0]
        order = np.lexsort((i, j))
        i, j, old = i[order].astype(np.int32), j[order].astype(np.int32), self._A
        rows, columns = self.rows.compact(), self.columns.compact()
        self._A, self._pending = merged(old, self.rows.size, rows, columns, i, j, values[order]), []
        if self.Q is not None and (columns.size > old.columns or self.columns.size < columns.size):
            Q = merged(self.Q, self.columns.size, columns, columns, *_NO_ENTRIES)
            self.Q = Q if Q.nnz else None
        if self._conic is not None:
            self._conic.move(rows, columns)
        self.edits.append(MatrixEdit(rows[: old.rows], columns[: old.columns], columns[j]))

    def settle(self) -> "SettledProblem":
        """The model as it stands. Its vectors are views, which a later edit may change."""
        if self._settled is None:
            self._merge()
            rows, columns = self.rows, self.columns
            lp = Minimisation(
                columns[COST], self._A, rows[LOWER], rows[UPPER], columns[LOWER], columns[UPPER], Q=self.Q
            )
            labels = {
                "row_names": rows.names,
                "column_names": columns.names,
                "integer": columns[INTEGER] != 0,
            }
            conic = {} if self._conic is None else self._conic.stated(columns.size)
            self._settled = SettledProblem(lp, self._labels | labels | conic)
        self._settled.lp.offset = self._offset
        return self._settled

    def copy(self) -> Problem:
        return rebuilt(self.settle())


class SettledProblem(Problem):
    """A `Problem` over the arrays of `lp`, which builds SciPy's matrices only if they are asked for."""

    def __init__(self, lp: Minimisation, labels: dict[str, Any]) -> None:
        self.lp = lp
        self.row_lower, self.row_upper, self.lower, self.upper = (
            lp.row_lower,
            lp.row_upper,
            lp.lower,
            lp.upper,
        )
        vars(self).update(labels)

    def _signed(self, values: Any) -> Any:
        return 0.0 - values if self.maximize else values

    @property
    def is_linear(self) -> bool:
        return self.lp.Q is None and self.has_linear_rows

    c = property(lambda self: self._signed(self.lp.c))  # type: ignore[assignment]
    offset = property(lambda self: self._signed(self.lp.offset))  # type: ignore[assignment]

    @cached_property
    def A(self) -> Any:  # type: ignore[override]
        return self.lp.A.as_scipy()

    @cached_property
    def Q(self) -> Any:
        return self.lp.Q and self.lp.Q.with_values(self._signed(self.lp.Q.data)).as_scipy()


def _sides(lower: ArrayLike | None, upper: ArrayLike | None, size: int) -> tuple[Vector, Vector]:
    return as_bounds("lower", lower, size, -np.inf), as_bounds("upper", upper, size, np.inf)


def _equal(first: Sparse | None, second: Sparse | None) -> bool:
    if first is second or first is None or second is None:
        return first is second
    return all(
        np.array_equal(getattr(first, part), getattr(second, part)) for part in ("indptr", "indices", "data")
    )
