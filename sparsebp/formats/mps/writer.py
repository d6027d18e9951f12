"""A problem as the lines of a free MPS file."""

import math
import re
from collections.abc import Iterator
from typing import Any

import scipy.sparse as sp

from sparsebp.base.arrays import INFINITE_BOUND
from sparsebp.base.errors import InputError
from sparsebp.formats.mps.sections import KEYWORDS
from sparsebp.formats.names import WRITTEN_INFINITY, legal, unique
from sparsebp.model.problem import Problem

_BANNED, _BAD_START = re.compile(r"[\s\x00-\x1f\x7f\u200b\u2212\ufeff]"), re.compile(r"[$*']")
_RESERVED = frozenset(word.lower() for word in (*KEYWORDS, "MARKER"))


def mps_names(names: list[str]) -> list[str]:
    return legal(names, _BANNED, _BAD_START, _RESERVED)


def mps_lines(problem: Problem) -> Iterator[str]:
    names = problem.row_names
    # Set names that are also row or column names would confuse readers. Long ones rule out the fixed layout.
    own = ["objective", "right_hand_side", "row_ranges", "column_bounds"]
    objective, rhs, ranges, bounds = unique([*names, *problem.column_names, *own])[-4:]
    sides = problem.row_lower.tolist(), problem.row_upper.tolist()
    rows = [(name, *_row(name, lower, upper)) for name, lower, upper in zip(names, *sides, strict=True)]
    yield f"NAME {problem.name}".rstrip()
    if problem.maximize:
        yield "OBJSENSE\n MAX"
    yield f"ROWS\n N {objective}"
    yield from (f" {kind} {name}" for name, kind, _, _ in rows)
    yield "COLUMNS"
    yield from _columns(problem, objective)
    yield "RHS"
    if problem.offset:
        yield f" {rhs} {objective} {-problem.offset}"
    yield from (f" {rhs} {name} {value}" for name, _, value, _ in rows if value)
    if any(width for *_, width in rows):
        yield "RANGES"
        yield from (f" {ranges} {name} {width}" for name, _, _, width in rows if width)
    yield "BOUNDS"
    yield from _bounds(problem, bounds)
    if problem.Q is not None:
        yield "QUADOBJ"
        yield from (
            f" {first} {second} {value}"
            for first, second, value in upper_triangle(problem.Q, problem.column_names)
        )
    for row, Q in problem.quadratic_rows.items():
        yield f"QCMATRIX {names[row]}"
        for i, j, value in zip(Q.row.tolist(), Q.col.tolist(), Q.data.tolist(), strict=True):
            yield f" {problem.column_names[i]} {problem.column_names[j]} {value / 2}"
    yield "ENDATA"


def upper_triangle(Q: Any, names: list[str]) -> Iterator[tuple[str, str, float]]:
    """The entries of Q, by the names of their columns."""
    Q = sp.triu(Q, format="coo")
    for i, j, value in sorted(zip(Q.row.tolist(), Q.col.tolist(), Q.data.tolist(), strict=True)):
        yield names[i], names[j], value


def _row(name: str, lower: float, upper: float) -> tuple[str, float, float]:
    """The type, right-hand side and range. The range is a difference, so one side may be off by rounding."""
    if lower == upper:
        return "E", lower, 0.0
    if upper == math.inf:
        # Readers drop a second N row.
        return "G", max(lower, -WRITTEN_INFINITY), 0.0
    if lower == -math.inf:
        return "L", upper, 0.0
    if not 0 < (width := upper - lower) < INFINITE_BOUND:
        raise InputError(
            f"MPS cannot hold the bounds [{lower:g}, {upper:g}] of row {name!r}; write LP format"
        )
    return ("G", lower, width) if abs(lower) <= abs(upper) else ("L", upper, width)


def _columns(problem: Problem, objective: str) -> Iterator[str]:
    A, rows, marked = problem.A, problem.row_names, False
    for j, (name, cost) in enumerate(zip(problem.column_names, problem.c.tolist(), strict=True)):
        if problem.integer[j] != marked:
            marked = not marked
            yield f" MARKER 'MARKER' '{'INTORG' if marked else 'INTEND'}'"
        span = slice(A.indptr[j], A.indptr[j + 1])
        if cost or span.start == span.stop:
            yield f" {name} {objective} {cost}"
        for i, value in zip(A.indices[span].tolist(), A.data[span].tolist(), strict=True):
            yield f" {name} {rows[i]} {value}"
    if marked:
        yield " MARKER 'MARKER' 'INTEND'"


def _bounds(problem: Problem, group: str) -> Iterator[str]:
    """Whatever readers have different defaults for is written out: integer columns, negative upper bounds."""
    sides = problem.lower.tolist(), problem.upper.tolist(), problem.integer.tolist()
    for name, lower, upper, integer in zip(problem.column_names, *sides, strict=True):
        if lower == upper:
            yield f" FX {group} {name} {lower}"
        elif (lower, upper) == (-math.inf, math.inf):
            yield f" FR {group} {name}"
        else:
            if lower == -math.inf:
                yield f" MI {group} {name}"
            elif lower or upper < 0:
                yield f" LO {group} {name} {lower}"
            if upper < math.inf:
                yield f" UP {group} {name} {upper}"
            elif integer:
                yield f" PL {group} {name}"
