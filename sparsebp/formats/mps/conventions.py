"""What the records of an MPS file mean. docs/reference/formats.md states the rules."""

import sys
from dataclasses import dataclass, field
from decimal import Context, Decimal
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparsebp.base.arrays import INFINITE_BOUND, Mask, Vector, without_zeros
from sparsebp.base.errors import InputError
from sparsebp.base.sparse import Sparse
from sparsebp.formats.mps.quadratic import quadratic_parts
from sparsebp.formats.mps.scanner import BOUND_TYPES, ROW_TYPES
from sparsebp.formats.names import QUOTED
from sparsebp.model.problem import Problem, relaxation_warning

# Arrays of mps_scanner.RECORD, in the order of the file.
Records = NDArray[np.void]
# Twice the digits of a double, whatever precision the caller has set for its own decimals.
_DECIMALS = Context(prec=34)


class Quadratic(NamedTuple):
    """A section of Q. `row` is the one that QSECTION or QCMATRIX names, if any."""

    keyword: str
    row: str
    line: int
    records: Records


@dataclass
class MpsFile:
    """A file as it was scanned. The rows include those of type N."""

    name: str = ""
    written_here: bool = False
    maximize: bool | None = None
    objective_name: str | None = None
    sections: dict[str, Records] = field(default_factory=dict)
    quadratic: list[Quadratic] = field(default_factory=list)
    # Whether each is rotated, and its members with their lines.
    cones: list[tuple[bool, list[tuple[str, int]]]] = field(default_factory=list)
    row_names: list[str] = field(default_factory=list)
    column_names: list[str] = field(default_factory=list)
    set_names: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def warn(self, remark: str, records: Records, names: list[str], key: str = "index") -> None:
        """One line for all the records, with the first as the example."""
        if records.size:
            first = records[records["line"].argmin()]
            more = f", and {records.size - 1} more" if records.size > 1 else ""
            self.warnings.append(f"{remark} ({names[first[key]]!r} on line {first['line']}{more})")

    def rows_of_type(self, letter: str) -> Mask:
        return self.sections["ROWS"]["kind"] == ROW_TYPES.index(letter)


def build_problem(file: MpsFile) -> Problem:
    constraints = ~file.rows_of_type("N")
    objective = _objective_row(file)
    matrix = _coefficients(file)
    rhs = _last_of_each(file, _first_set(file, "RHS"), "right-hand side", file.row_names)
    row_lower, row_upper = _row_bounds(file, rhs)
    lower, upper, integer = _column_bounds(file)
    file.warnings += relaxation_warning(int(integer.sum()))
    entries = file.sections["COLUMNS"]
    costs = entries[entries["index"] == objective]
    return Problem(
        np.bincount(costs["group"], costs["value"], len(file.column_names)),
        _keep_rows(matrix, constraints),
        row_lower[constraints],
        row_upper[constraints],
        lower,
        upper,
        **quadratic_parts(file, objective),
        offset=_constant(rhs[rhs["index"] == objective]),
        maximize=bool(file.maximize),
        name=file.name,
        row_names=list(compress(file.row_names, constraints.tolist())),
        column_names=file.column_names,
        integer=integer,
        warnings=file.warnings,
    )


def _objective_row(file: MpsFile) -> int:
    """The N row that OBJNAME names, or else the first; -1 if there is none."""
    free = file.sections["ROWS"][file.rows_of_type("N")]
    candidates = free["index"].tolist()
    if file.objective_name is not None:
        candidates = [row for row in candidates if file.row_names[row] == file.objective_name]
        if not candidates:
            raise InputError(f"OBJNAME names {file.objective_name[:QUOTED]!r}, which is not a row of type N")
    if not candidates:
        file.warnings.append("there is no row of type N, so the objective is zero")
        return -1
    others = free[free["index"] != candidates[0]]
    file.warn("rows of type N other than the objective are dropped", others, file.row_names)
    return candidates[0]


def _constant(rhs: Records) -> float:
    """The right-hand side of the objective row is minus the constant."""
    if rhs.size and np.isinf(rhs["value"][0]):
        raise InputError("the objective constant is not finite", line=int(rhs["line"][0]))
    return 0.0 - rhs["value"].sum()


def _coefficients(file: MpsFile) -> Sparse:
    """All rows, with repeated entries added up."""
    entries, rows = file.sections["COLUMNS"], len(file.row_names)
    positions = entries["group"].astype(np.int64) * rows + entries["index"]
    order = np.argsort(positions, kind="stable")
    positions, values = positions[order], entries["value"][order]
    if not (is_first := np.diff(positions, prepend=-1) > 0).all():
        file.warn("repeated coefficients are added up", entries[order[~is_first]], file.column_names, "group")
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.add.reduceat(values, np.flatnonzero(is_first))
        positions, order = positions[is_first], order[is_first]
    starts = np.searchsorted(positions, np.arange(len(file.column_names) + 1, dtype=np.int64) * rows)
    return Sparse(rows, starts.astype(np.int32), entries["index"][order], values)


def _keep_rows(matrix: Sparse, keep: Mask) -> Sparse:
    matrix, new_index = without_zeros(matrix, keep[matrix.indices]), np.cumsum(keep, dtype=np.int32) - 1
    return Sparse(int(keep.sum()), matrix.indptr, new_index[matrix.indices], matrix.data)


def _first_set(file: MpsFile, section: str) -> Records:
    """A section may hold alternative sets of values under different names. The first is the model's."""
    records = file.sections[section]
    named = records["group"] >= 0
    others = named & (records["group"] != records["group"][named][:1]) if named.any() else named
    remark = f"only the first set in {section} is used, and entries of the others are ignored"
    file.warn(remark, records[others], file.set_names, "group")
    return records[~others] if others.any() else records


def _last_of_each(file: MpsFile, records: Records, what: str, names: list[str]) -> Records:
    """One record for each row or column: the last."""
    order = np.arange(records.size)
    last = np.full(len(names), -1)
    np.maximum.at(last, records["index"], order)
    stands = last[records["index"]] == order
    if stands.all():
        return records
    file.warn(f"a {what} is replaced by a later one", records[~stands], names)
    return records[stands]


def _extended(values: Vector) -> Vector:
    return np.where(np.abs(values) >= INFINITE_BOUND, np.copysign(np.inf, values), values)


def _refuse(records: Records, names: list[str], what: str, cause: str) -> None:
    if records.size:
        first = records[0]
        cause = f"{what} {names[first['index']]!r} {cause} (1e20 and beyond is infinite)"
        raise InputError(cause, line=int(first["line"]))


def _row_bounds(file: MpsFile, rhs: Records) -> tuple[Vector, Vector]:
    """With a range R, an L row is [b - |R|, b] and a G row [b, b + |R|]. On an E row, R's sign picks."""
    free, equal, less, greater = (file.rows_of_type(letter) for letter in "NELG")
    b = np.zeros(free.size)
    b[rhs["index"]] = _extended(rhs["value"])
    b[free] = 0.0
    lower, upper = np.where(less, -np.inf, b), np.where(greater, np.inf, b)
    impossible = (lower == np.inf) | (upper == -np.inf)
    cause = "has an infinite right-hand side that no value can satisfy"
    _refuse(rhs[impossible[rhs["index"]]], file.row_names, "row", cause)

    ranges = _last_of_each(file, _first_set(file, "RANGES"), "range", file.row_names)
    rows, width = ranges["index"], _extended(ranges["value"])
    file.warn("a range on a row of type N is ignored", ranges[free[rows]], file.row_names)
    _refuse(ranges[np.isinf(b[rows])], file.row_names, "row", "has a range but an infinite right-hand side")
    down = less[rows] | (equal[rows] & (width < 0))
    other = _sums(b[rows], np.where(down, -1, 1) * np.abs(width), in_decimal=not file.written_here)
    lower[rows[down]], upper[rows[~down]] = other[down], other[~down]
    return lower, upper


def _sums(first: Vector, second: Vector, in_decimal: bool) -> Vector:
    """People mean 0.1 + 0.2 to be 0.3. A range that a program computed in doubles is added in doubles."""
    sums = first + second
    for k in np.flatnonzero(
        np.isfinite(sums) & ((first % 1 != 0) | (np.nan_to_num(second) % 1 != 0)) & in_decimal
    ):
        terms = [Decimal(repr(float(term))) for term in (first[k], second[k])]
        if all(len(term.as_tuple().digits) <= sys.float_info.dig for term in terms):
            sums[k] = float(_DECIMALS.add(*terms))
    return sums


def _of_types(bounds: Records, *types: str) -> Mask:
    return np.array([name in types for name in BOUND_TYPES])[bounds["kind"]]


def _one_side(
    file: MpsFile, bounds: Records, side: str, stated: list[str], implied: dict[str, float]
) -> Records:
    """The bounds in force on one side. Types in `stated` give a number; those in `implied` stand for one."""
    records = bounds[_of_types(bounds, *stated, *implied)]
    records["value"] = _extended(records["value"])
    for name, value in implied.items():
        records["value"][_of_types(records, name)] = value
    records = _last_of_each(file, records, f"column's {side} bound", file.column_names)
    impossible = records["value"] == (np.inf if side == "lower" else -np.inf)
    cause = f"has an infinite {side} bound that no value can satisfy"
    _refuse(records[impossible], file.column_names, "column", cause)
    return records


def _column_bounds(file: MpsFile) -> tuple[Vector, Vector, Mask]:
    """The lower and upper bounds, and which columns are integer."""
    entries, bounds = file.sections["COLUMNS"], _first_set(file, "BOUNDS")
    lowers = _one_side(file, bounds, "lower", ["LO", "LI", "FX"], {"FR": -np.inf, "MI": -np.inf, "BV": 0})
    uppers = _one_side(file, bounds, "upper", ["UP", "UI", "FX"], {"FR": np.inf, "PL": np.inf, "BV": 1})

    integer = np.zeros(len(file.column_names), dtype=bool)
    integer[entries["group"][entries["kind"] == 1]] = True
    # A marked column that BOUNDS does not mention is binary.
    lower, upper = np.zeros(integer.size), np.where(integer, 1.0, np.inf)
    upper[bounds["index"]] = np.inf
    integer[bounds["index"][_of_types(bounds, "LI", "UI", "BV")]] = True

    negative = uppers[uppers["value"] < 0]
    freed = negative[~np.isin(negative["index"], lowers["index"])]
    remark = "a negative upper bound with no lower bound makes the lower bound -infinity"
    file.warn(remark, freed, file.column_names)
    lower[freed["index"]] = -np.inf
    lower[lowers["index"]] = lowers["value"]
    upper[uppers["index"]] = uppers["value"]
    return lower, upper, integer
