"""Solution files: strict JSON with one line for each column and row; see docs/reference/output.md."""

import json
import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.errors import InputError
from sparsebp.formats.output import write_atomically
from sparsebp.formats.text import StrPath, load_text, path_name
from sparsebp.model.basis import Basis, BasisStatus
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result, Status

FORMAT_VERSION = 1


@dataclass(kw_only=True, eq=False)
class Solution:
    """A solution file, in the file's order. A number that is null or left out is NaN."""

    status: Status
    method: str
    objective: float
    tol: float
    column_names: list[str] = field(repr=False)
    x: Vector = field(repr=False)
    reduced_costs: Vector = field(repr=False)
    row_names: list[str] = field(repr=False)
    row_activities: Vector = field(repr=False)
    row_duals: Vector = field(repr=False)
    # In the order of `row_names` when infeasible, of `column_names` when unbounded.
    ray: Vector | None = field(default=None, repr=False)
    finished_by: str = "interior"
    widened: bool = False
    basis: Basis | None = field(default=None, repr=False)
    cone_duals: Vector | None = field(default=None, repr=False)
    # The parsed JSON. Its fractions are read only by `check --exact`, which knows how long they may be.
    document: dict[str, Any] = field(default_factory=dict, repr=False)

    def in_order_of(self, row_names: list[str], column_names: list[str]) -> "Solution":
        """The same numbers in a model's order. Both must have the same names."""
        rows = _positions("row", self.row_names, row_names)
        columns = _positions("column", self.column_names, column_names)
        basis = self.basis and Basis(
            tuple(self.basis.columns[k] for k in columns), tuple(self.basis.rows[k] for k in rows)
        )
        return replace(
            self,
            column_names=column_names,
            x=self.x[columns],
            reduced_costs=self.reduced_costs[columns],
            row_names=row_names,
            row_activities=self.row_activities[rows],
            row_duals=self.row_duals[rows],
            ray=None if self.ray is None else self.ray[columns if self.status == Status.UNBOUNDED else rows],
            basis=basis,
        )


def _positions(kind: str, listed: list[str], wanted: list[str]) -> list[int]:
    position = {name: k for k, name in enumerate(listed)}
    if missing := [name for name in wanted if name not in position]:
        raise InputError(
            f"the model's {kind} {missing[0]!r} is missing; is this the solution of another model?"
        )
    if extra := position.keys() - set(wanted):
        raise InputError(f"the model has no {kind} {min(extra)!r}; is this the solution of another model?")
    return [position[name] for name in wanted]


def write_solution(path: StrPath, problem: Problem | NonlinearProblem, result: Result) -> None:
    of_columns, of_rows = (result.basis.columns, result.basis.rows) if result.basis else ((), ())
    exact = _exact_texts(problem, result)
    members = {
        "format_version": str(FORMAT_VERSION),
        "problem": _string(problem.name),
        "status": _string(result.status),
        "method": _string(result.method),
        "finished_by": _string(result.finished_by),
        "objective": _number(result.objective),
        "tol": _number(result.tol),
        "columns": _table(
            problem.column_names,
            of_columns,
            exact["columns"],
            value=result.x,
            reduced_cost=result.reduced_costs,
        ),
        "rows": _table(
            problem.row_names, of_rows, exact["rows"], activity=result.row_activities, dual=result.row_duals
        ),
    }
    if result.widened:
        members["widened"] = "true"
    if result.ray is not None:
        names = problem.column_names if result.status == Status.UNBOUNDED else problem.row_names
        members["ray"] = _table(names, (), exact["ray"], value=result.ray)
    if result.cone_duals is not None:
        members["cone_duals"] = f"[{', '.join(map(_number, result.cone_duals.tolist()))}]"
    if result.exact is not None:
        members["exact"] = json.dumps(exact_summary(result))
    body = ",\n".join(f'  "{key}": {text}' for key, text in members.items())
    write_atomically(path, f"{{\n{body}\n}}\n")


def exact_summary(result: Result) -> dict[str, str | None] | None:
    """The member `exact` of a solution file and of `solve --json`."""
    if result.exact is None:
        return None
    from sparsebp.formats.exact import fraction_text

    return {"objective": None if result.exact.objective is None else fraction_text(result.exact.objective)}


def _exact_texts(problem: Problem | NonlinearProblem, result: Result) -> dict[str, dict[str, list[str]]]:
    if result.exact is None:
        return {"columns": {}, "rows": {}, "ray": {}}
    from sparsebp.checks.rational import RationalModel
    from sparsebp.formats.exact import exact_tables, fraction_text

    return {
        table: {key: list(map(fraction_text, numbers)) for key, numbers in vectors.items()}
        for table, vectors in exact_tables(RationalModel(problem.algebraic()), result.exact).items()
    }


def _string(text: str) -> str:
    """Control and invisible characters are escaped, since the file may go to a terminal. Spaces are not."""
    text = str(text)
    if text.isprintable() or all(c.isprintable() or unicodedata.category(c) == "Zs" for c in text):
        return json.encoder.encode_basestring(text)
    return json.encoder.encode_basestring_ascii(text)


def _number(value: float) -> str:
    """The shortest text that reads back to the same double."""
    return repr(float(value)) if math.isfinite(value) else "null"


def _table(
    names: Sequence[str], statuses: Sequence[str], exact: dict[str, list[str]], **vectors: Vector
) -> str:
    template = '    {"name": %s' + "".join(f', "{key}": %s' for key in vectors)
    words = ({"basis": statuses} if statuses else {}) | exact
    template += "".join(f', "{key}": "%s"' for key in words) + "}"
    numbers = (map(_number, vector.tolist()) for vector in vectors.values())
    fields = map(_string, names), *numbers, *words.values()
    lines = ",\n".join(template % entry for entry in zip(*fields, strict=True))
    return f"[\n{lines}\n  ]" if lines else "[]"


def read_solution(path: StrPath) -> Solution:
    """Read a solution file. Members that this version does not know are ignored."""
    return parse_solution(load_text(path), path_name(path))


def parse_solution(text: bytes, name: str) -> Solution:
    try:
        document = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"not a solution file: invalid JSON ({error.msg})", name, error.lineno) from None
    except RecursionError:
        raise InputError("not a solution file: the JSON is nested too deeply", name) from None
    try:
        return _solution(document)
    except InputError as error:
        raise InputError(error.cause, name) from None


def _solution(document: Any) -> Solution:
    _check_version(document)
    if document.get("status") not in list(Status):
        raise InputError(f'"status" must be one of {", ".join(Status)}')
    method, finished_by = (
        _read_string(document, "method", ""),
        _read_string(document, "finished_by", "interior"),
    )
    status = Status(document["status"])
    column_names, x, reduced_costs = _read_table(document, "columns", "value", "reduced_cost")
    row_names, activities, duals = _read_table(document, "rows", "activity", "dual")
    return Solution(
        status=status,
        method=method,
        objective=_read_number(document, "objective"),
        tol=_read_number(document, "tol"),
        column_names=column_names,
        x=x,
        reduced_costs=reduced_costs,
        row_names=row_names,
        row_activities=activities,
        row_duals=duals,
        ray=_read_ray(document, column_names if status == Status.UNBOUNDED else row_names),
        finished_by=finished_by,
        widened=document.get("widened") is True,
        basis=_read_basis(document["columns"], document["rows"]),
        cone_duals=_read_cone_duals(document.get("cone_duals")),
        document=document,
    )


def _check_version(document: Any) -> None:
    version = document.get("format_version") if isinstance(document, dict) else None
    if not isinstance(version, float):
        raise InputError('not a solution file: it has no "format_version" number')
    if version != FORMAT_VERSION:
        raise InputError(f"format_version is {version:g}, but this sparsebp reads version {FORMAT_VERSION}")


def _read_string(document: dict[str, Any], key: str, default: str) -> str:
    if not isinstance(value := document.get(key, default), str):
        raise InputError(f'"{key}" must be a string')
    return value


def _read_number(entry: dict[str, Any], key: str) -> float:
    value = entry.get(key)
    if value is None:
        return math.nan
    if not isinstance(value, float) or not math.isfinite(value):
        owner = f" of {entry['name']!r}" if "name" in entry else ""
        raise InputError(f'"{key}"{owner} must be a finite number or null')
    return value


def _read_table(document: dict[str, Any], table: str, *keys: str) -> tuple[Any, ...]:
    """The names, then a vector for each key."""
    entries = document.get(table)
    if not isinstance(entries, list):
        raise InputError(f'"{table}" must be a list')
    if not all(isinstance(entry, dict) and isinstance(entry.get("name"), str) for entry in entries):
        raise InputError(f'each entry of "{table}" must be an object with a "name" string')
    names = [entry["name"] for entry in entries]
    if len(set(names)) < len(names):
        raise InputError(f'"{table}" lists {Counter(names).most_common(1)[0][0]!r} more than once')
    return names, *(np.array([_read_number(entry, key) for entry in entries], float) for key in keys)


def _read_basis(columns: list[dict[str, Any]], rows: list[dict[str, Any]]) -> Basis | None:
    entries, known = columns + rows, list(BasisStatus)
    if all(entry.get("basis") is None for entry in entries):
        return None
    for entry in entries:
        if entry.get("basis") not in known:
            raise InputError(f'"basis" of {entry["name"]!r} must be one of {", ".join(known)}')
    statuses = tuple(BasisStatus(entry["basis"]) for entry in entries)
    return Basis(statuses[: len(columns)], statuses[len(columns) :])


def _read_cone_duals(values: Any) -> Vector | None:
    if values is None:
        return None
    if not isinstance(values, list) or not all(value is None or isinstance(value, float) for value in values):
        raise InputError('"cone_duals" must be a list of numbers')
    return np.array(values, float)


def _read_ray(document: dict[str, Any], names: list[str]) -> Vector | None:
    if document.get("ray") is None:
        return None
    values = dict(zip(*_read_table(document, "ray", "value"), strict=True))
    if values.keys() != set(names):
        raise InputError('"ray" must list every column when the status is unbounded, and otherwise every row')
    return np.array([values[name] for name in names], float)
