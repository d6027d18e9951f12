"""A problem as the lines of a CPLEX LP file."""

import math
import re
from collections.abc import Iterator
from typing import Any

from sparsebp.formats.lp.cplex import KEYWORDS
from sparsebp.formats.lp.remarks import CONSTANT_COMMENT, RANGE_COMMENT
from sparsebp.formats.mps.writer import upper_triangle
from sparsebp.formats.names import WRITTEN_INFINITY, legal, unique
from sparsebp.model.problem import Problem

# What CPLEX, GLPK and HiGHS all take in a name.
_BANNED = re.compile(r"""[^A-Za-z0-9!"#$%&(),.;?@_`'{}|~]""")
# HiGHS reads a leading `inf` or `nan` as a number. CPLEX reads `e1`, `e` or `ee` as an exponent.
_BAD_START = re.compile(r"(?i)[\d.,;]|inf|nan|e(?:[\d.e]|\Z)")
# Some readers limit the length of a line.
_TERMS_A_LINE = 4


def lp_names(names: list[str]) -> list[str]:
    return legal(names, _BANNED, _BAD_START, KEYWORDS)


def lp_lines(problem: Problem) -> Iterator[str]:
    columns = problem.column_names
    if problem.name:
        yield f"\\Problem name: {problem.name}"
    yield "Maximize" if problem.maximize else "Minimize"
    # Every column is listed, so that their order is kept.
    terms = [f"{cost:+} {name}" for cost, name in zip(problem.c.tolist(), columns, strict=True)]
    # Gurobi takes a bare number for a column's name, wherever it stands. This is its own way to write one.
    constant = unique([*columns, "Constant"])[-1] if problem.offset else None
    if constant:
        yield f"{CONSTANT_COMMENT} {constant}"
        terms.append(f"{problem.offset:+} {constant}")
    if problem.Q is not None:
        terms += _bracket(problem.Q, columns, 1.0)
        terms[-1] += " / 2"
    labels = unique([*problem.row_names, "objective", *(f"{name}_upper" for name in problem.row_names)])
    rows = len(problem.row_names)
    yield _statement(labels[rows], terms)
    yield "Subject To"
    yield from _rows(problem, labels[rows + 1 :])
    yield "Bounds"
    for name, lower, upper in zip(columns, problem.lower.tolist(), problem.upper.tolist(), strict=True):
        if lower == upper:
            yield f" {name} = {lower}"
        elif (lower, upper) == (-math.inf, math.inf):
            yield f" {name} free"
        elif (lower, upper) != (0, math.inf):
            yield f" {lower} <= {name} <= {upper:+}"
    if constant:
        yield f" {constant} = 1"
    if problem.integer.any():
        yield "Generals"
        yield from (f" {columns[j]}" for j in problem.integer.nonzero()[0])
    yield "End"


def _rows(problem: Problem, second_names: list[str]) -> Iterator[str]:
    A, columns = problem.A.tocsr(), problem.column_names
    sides = problem.row_lower.tolist(), problem.row_upper.tolist()
    for i, (name, lower, upper) in enumerate(zip(problem.row_names, *sides, strict=True)):
        span = slice(A.indptr[i], A.indptr[i + 1])
        entries = zip(A.data[span].tolist(), A.indices[span].tolist(), strict=True)
        terms = (
            [f"{value:+} {columns[j]}" for value, j in entries]
            or [f"0 {name}" for name in columns[:1]]
            or ["0"]
        )
        if i in problem.quadratic_rows:
            terms += _bracket(problem.quadratic_rows[i], columns, 0.5)
        if lower == upper:
            yield f"{_statement(name, terms)} = {lower}"
        elif upper == math.inf:
            yield f"{_statement(name, terms)} >= {max(lower, -WRITTEN_INFINITY)}"
        elif lower == -math.inf:
            yield f"{_statement(name, terms)} <= {upper}"
        else:
            yield f"{RANGE_COMMENT} {name} {second_names[i]}"
            yield f"{_statement(name, terms)} >= {lower}"
            yield f"{_statement(second_names[i], terms)} <= {upper}"


def _bracket(Q: Any, columns: list[str], factor: float) -> list[str]:
    """The terms of factor·xᵀQx."""
    terms = [
        f"{factor * value:+} {first} ^ 2" if first == second else f"{2 * factor * value:+} {first} * {second}"
        for first, second, value in upper_triangle(Q, columns)
    ]
    terms[0] = f"+ [ {terms[0]}"
    terms[-1] += " ]"
    return terms


def _statement(label: str, terms: list[str]) -> str:
    lines = (" ".join(terms[k : k + _TERMS_A_LINE]) for k in range(0, len(terms), _TERMS_A_LINE))
    return f" {label}: " + "\n   ".join(lines)
