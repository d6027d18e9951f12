"""What the readers of both LP dialects gather, and the problem that it makes."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.lazy import sp
from sparsebp.formats.lp.remarks import constant_column, doubts, join_ranges
from sparsebp.formats.names import summary, unique
from sparsebp.model.problem import Problem, relaxation_warning

LOWER, UPPER = 0, 1
MIXED_RANGE = "the two relations of a range must be both <= or both >="
INFINITE_SIDE = "no value can satisfy this infinite bound (1e20 and beyond is infinite)"
# `start` is the index of the row's first term. The terms before the first row's are the objective's.
ROW = np.dtype([("sides", "f8", 2), ("start", "i8"), ("line", "i4")])
# A bound that the file does not state is NaN. A binary column is also integer.
COLUMN = np.dtype([("sides", "f8", 2), ("integer", "?"), ("binary", "?")])
# A quadratic term, as written. The objective is row -1.
PRODUCT = np.dtype([("value", "f8"), ("first", "i4"), ("second", "i4"), ("row", "i4")])


@dataclass
class LpModel:
    """The file's statements in its own order. An unnamed row has an empty label."""

    names: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    rows: np.ndarray = field(default_factory=lambda: np.empty(0, ROW))
    columns: np.ndarray = field(default_factory=lambda: np.empty(0, COLUMN))
    term_columns: Indices = field(default_factory=lambda: np.empty(0, np.int32))
    term_values: Vector = field(default_factory=lambda: np.empty(0))
    products: np.ndarray = field(default_factory=lambda: np.empty(0, PRODUCT))
    offset: float = 0.0
    maximize: bool = False
    # The places at which each remark applies.
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def problem(self, comments: bytes, row_prefix: str) -> Problem:
        """Some `comments` have a meaning. Unnamed rows are numbered after `row_prefix`."""
        names, sides = self.names, self.rows["sides"].copy()
        c, A, uses = self._linear_terms()
        row_names = self._row_names(row_prefix)
        of_objective, of_rows = (
            self.products[test(self.products["row"], 0)] for test in (np.less, np.greater_equal)
        )
        # Two rows whose linear terms agree may differ in the others.
        rows = np.arange(len(row_names)) if of_rows.size else join_ranges(comments, A, sides, row_names)
        if rows.size < len(row_names):
            A, sides, row_names = A[rows], sides[rows], [row_names[k] for k in rows.tolist()]
        lower, upper = self._column_bounds()
        Q, offset, kept = None, self.offset, slice(None)
        if of_objective.size:
            Q = _hessian(of_objective, len(names)).tocsc()
        uses += np.bincount(np.append(self.products["first"], self.products["second"]), minlength=len(names))
        self.remarks |= doubts(comments, names, uses)
        # The writer puts the constant's column last. It stays a column if the file was edited to use it.
        if (
            constant_column(comments) in names[-1:]
            and uses[-1] == 1
            and c[-1]
            and lower[-1] == upper[-1] == 1
        ):
            offset, kept = offset + c[-1], slice(-1)
            A, Q = A[:, kept], None if Q is None else Q[kept, kept]
        return Problem(
            c[kept],
            A,
            sides[:, LOWER],
            sides[:, UPPER],
            lower[kept],
            upper[kept],
            Q=Q,
            quadratic_rows={int(part["row"][0]): _hessian(part, c[kept].size) for part in _by_row(of_rows)},
            offset=offset,
            maximize=self.maximize,
            row_names=row_names,
            column_names=names[kept],
            integer=self.columns["integer"][kept],
            warnings=self._warnings(),
        )

    def _linear_terms(self) -> tuple[Vector, sp.csc_array, np.ndarray]:
        """The costs, the matrix, and the number of terms that each column has in both."""
        columns, values, size = self.term_columns, self.term_values, len(self.names)
        starts = np.append(self.rows["start"], values.size).astype(
            np.int32 if values.size < 2**31 else np.int64
        )
        first = starts[0]
        c = np.bincount(columns[:first], values[:first], size).astype(float)
        in_objective = np.bincount(columns[:first], minlength=size)
        # The transposition sorts the entries, and keeps the repeated ones.
        A = sp.csr_array((values[first:], columns[first:], starts - first), (self.rows.size, size)).tocsc()
        uses = in_objective + np.diff(A.indptr)
        A.sum_duplicates()
        if (repeated := uses > (in_objective > 0) + np.diff(A.indptr)).any():
            self._note_repeats(np.flatnonzero(repeated[columns]))
        return c, A, uses

    def _note_repeats(self, terms: np.ndarray) -> None:
        """`terms` are those of the columns that repeat within a sum."""
        rows, columns = np.searchsorted(self.rows["start"], terms, "right"), self.term_columns[terms]
        firsts = np.unique(rows.astype(np.int64) * len(self.names) + columns, return_index=True)[1]
        lines = self.rows["line"]
        for row, column in zip(*(np.delete(part, firsts).tolist() for part in (rows, columns)), strict=True):
            place = f"the row on line {lines[row - 1]}" if row else "the objective"
            self.remarks["repeated coefficients are added up"].append(f"{self.names[column]!r} in {place}")

    def _row_names(self, prefix: str) -> list[str]:
        names = labels = self.labels
        if not all(labels):
            names = [label or f"{prefix}{k}" for k, label in enumerate(labels, 1)]
        if len(set(names)) == len(names):
            return names
        names = unique(names, labels)
        for label, name, line in zip(labels, names, self.rows["line"].tolist(), strict=True):
            if label and label != name:
                self.remarks["a repeated row name gets a suffix"].append(f"{label!r} on line {line}")
        return names

    def _column_bounds(self) -> tuple[Vector, Vector]:
        stated, binary = self.columns["sides"].T, self.columns["binary"]
        lower, upper = np.where(np.isnan(stated), [[0.0], [np.inf]], stated)
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        for column in np.flatnonzero((upper < 0) & np.isnan(stated[LOWER])):
            self.remarks["a negative upper bound leaves the lower bound at 0"].append(
                repr(self.names[column])
            )
        return lower, upper

    def _warnings(self) -> list[str]:
        warnings = [summary(remark, places) for remark, places in self.remarks.items()]
        return warnings + relaxation_warning(int(self.columns["integer"].sum()))


def _by_row(products: np.ndarray) -> list[np.ndarray]:
    return np.split(products, np.flatnonzero(np.diff(products["row"])) + 1) if products.size else []


def _hessian(products: np.ndarray, size: int) -> sp.coo_array:
    first, second = products["first"], products["second"]
    return sp.coo_array(
        (np.tile(products["value"], 2), (np.append(first, second), np.append(second, first))), (size, size)
    )
