"""The fractions in a solution file, and their verification; see docs/reference/output.md.

Beside each exact vector stands its product with the matrix. So no digit can change unnoticed, not even one
that would give another optimum.
"""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpz

from sparsebp.base.errors import InputError
from sparsebp.checks.rational import Numbers, RationalModel
from sparsebp.model.problem import Problem
from sparsebp.model.result import Exact, Status

_FRACTION = re.compile(r"(-?[0-9]+)(?:/([0-9]+))?")
# The most significant digits in the shortest decimal of a double.
_DOUBLE_DIGITS = 17
# For each table of the file, and each key of its entries: the fractions.
Tables = dict[str, dict[str, Numbers]]


def fraction_text(number: Fraction) -> str:
    """GMP converts, since Python refuses an integer of over 4,300 digits."""
    numerator = str(mpz(number.numerator))
    return numerator if number.denominator == 1 else f"{numerator}/{mpz(number.denominator)}"


def exact_tables(model: RationalModel, exact: Exact) -> Tables:
    tables: Tables = {"columns": {}, "rows": {}, "ray": {}}
    columns, rows = tables["columns"], tables["rows"]
    if exact.x is not None:
        columns["exact_value"], rows["exact_activity"] = exact.x, model.times(exact.x)
    if exact.row_duals is not None:
        columns["exact_reduced_cost"], rows["exact_dual"] = (
            model.reduced_costs(exact.row_duals),
            exact.row_duals,
        )
    if exact.ray is not None:
        tables["ray"]["exact_value"] = exact.ray
        if exact.x is None:
            columns["exact_ray"] = [-term for term in model.transposed_times(exact.ray)]
        else:
            rows["exact_ray"] = model.times(exact.ray)
    return tables


def exact_faults(problem: Problem, document: dict[str, Any]) -> Iterator[str]:
    """Why the file proves nothing, if so. `document` is a valid solution file with the problem's names."""
    status, stated = document["status"], _Stated(problem, document)
    if not isinstance(document.get("exact"), dict) or status not in ("optimal", "infeasible", "unbounded"):
        yield "the file holds no exact answer; solve --exact writes one"
        return
    model, optimal = RationalModel(problem), status == Status.OPTIMAL
    exact = Exact(
        x=None if status == Status.INFEASIBLE else stated.vector("columns", "value"),
        row_duals=stated.vector("rows", "dual") if optimal else None,
        ray=None if optimal else stated.vector("ray", "value"),
    )
    tables = exact_tables(model, exact)
    columns, rows = tables["columns"], tables["rows"]
    if exact.x is not None:
        yield from model.outside_bounds(values := [*exact.x, *rows["exact_activity"]])
    if exact.x is not None and optimal:
        yield from model.not_complementary(values, [*columns["exact_reduced_cost"], *rows["exact_dual"]])
        value = stated.number(document["exact"].get("objective"))
        if value != model.cost_of(exact.x) + model.offset or _rounded(value) != document.get("objective"):
            yield "the stated objective is not that of the point"
    elif exact.ray is not None and exact.x is None:
        yield from model.no_conflict([*columns["exact_ray"], *exact.ray])
    elif exact.ray is not None:
        yield from model.no_improving_ray([*exact.ray, *rows["exact_ray"]])
    yield from stated.disagreements(tables)


class _Stated:
    """The numbers as the file gives them, in the model's order."""

    def __init__(self, problem: Problem, document: dict[str, Any]) -> None:
        of_ray = problem.column_names if document["status"] == Status.UNBOUNDED else problem.row_names
        self._names = {"columns": problem.column_names, "rows": problem.row_names, "ray": of_ray}
        self._document, self._most_digits = document, _most_digits(problem)

    def _entries(self, table: str) -> list[dict[str, Any]]:
        by_name = {entry["name"]: entry for entry in self._document.get(table) or ()}
        return [by_name.get(name, {"name": name}) for name in self._names[table]]

    def number(self, text: Any) -> Fraction:
        if isinstance(text, str) and len(text) > 2 * self._most_digits:
            raise InputError(
                f"a fraction has {len(text)} characters, far more than any vertex of this model needs"
            )
        parts = _FRACTION.fullmatch(text) if isinstance(text, str) else None
        if parts is None or not (denominator := int(mpz(parts[2] or "1", 10))):
            raise InputError(f'an exact number must be a string such as "-3/7", not {str(text)[:40]!r}')
        return Fraction(int(mpz(parts[1], 10)), denominator)

    def vector(self, table: str, key: str) -> tuple[Fraction, ...]:
        numbers, common = tuple(self.number(entry.get(f"exact_{key}")) for entry in self._entries(table)), 1
        for denominator in {number.denominator for number in numbers}:
            if math.log10(common := math.lcm(common, denominator)) > self._most_digits:
                raise InputError(
                    "the fractions' common denominator is far longer than any vertex of this model needs"
                )
        return numbers

    def disagreements(self, tables: Tables) -> Iterator[str]:
        """Each product must be the true one, and each decimal of a point the rounding of its fraction."""
        for table, vectors in tables.items():
            for key, numbers in vectors.items():
                decimal = key.removeprefix("exact_")
                for entry, number in zip(self._entries(table), numbers, strict=True):
                    if self.number(entry.get(key)) != number:
                        yield f'"{key}" of {entry["name"]} does not follow from the other numbers'
                    elif decimal in ("value", "dual") and entry.get(decimal) != _rounded(number):
                        yield f'"{decimal}" of {entry["name"]} is not the rounding of "{key}"'


def _rounded(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.nan


def _most_digits(problem: Problem) -> float:
    """Hadamard's bound on a determinant, with the data scaled to integers, and spare rows for c and b."""
    parts: Sequence[Any] = (
        problem.A.data,
        problem.c,
        problem.lower,
        problem.upper,
        problem.row_lower,
        problem.row_upper,
    )
    sizes = np.abs(np.concatenate((*parts, [problem.offset, 1.0])))
    exponents = np.log10(sizes[(sizes > 0) & (sizes < np.inf)])
    return (min(problem.A.shape) + 4) * float(
        np.ptp(exponents) + _DOUBLE_DIGITS + math.log10(sum(problem.A.shape) + 1)
    )
