"""The option `start`: an earlier solution or basis, matched to the model by name."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from sparsebp.base.arrays import Indices, Vector, as_vector, real_array
from sparsebp.base.errors import InputError
from sparsebp.model.basis import BASIC, LOWER, Basis, codes_of
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem
from sparsebp.solving.answer import Point
from sparsebp.solving.context import SolveContext

_NO_MATCH = "the start has a value for no column of this model; names must match"


def starting_basis_or_point(problem: Problem, context: SolveContext) -> tuple[Indices | None, Point | None]:
    """For an LP or QP: the codes of the start's basis if it has one that may be used, and else its point."""
    if context.options.start is None:
        return None, None
    start, path = _loaded(problem, context.options.start)
    basis = start if isinstance(start, Basis) else getattr(start, "basis", None)
    if basis is None or not problem.is_linear or context.options.crossover == "off":
        return None, _point(problem, start, path, context)
    try:
        if basis is start:
            return codes_of(basis, problem.A.shape), None
        codes = codes_of(basis, (len(start.row_names), len(start.column_names))).astype(float)
        columns = _matched(problem.column_names, start.column_names, codes[: len(start.column_names)])
        rows = _matched(problem.row_names, start.row_names, codes[len(start.column_names) :])
        if columns.size and np.isnan(columns).all():
            raise InputError(_NO_MATCH)
        # The count of basic variables may now be wrong, which the factorization mends.
        return np.concatenate((np.nan_to_num(columns, nan=LOWER), np.nan_to_num(rows, nan=BASIC))).astype(
            np.int32
        ), None
    except InputError as error:
        raise InputError(error.cause, path) from None


def starting_point(problem: Problem | NonlinearProblem, context: SolveContext) -> Point | None:
    """x, and the row duals of the minimisation. A new column starts as near 0 as it may, or at its x0."""
    if context.options.start is None:
        return context.warm.point
    return _point(problem, *_loaded(problem, context.options.start), context)


def _loaded(problem: Problem | NonlinearProblem, start: Any) -> tuple[Any, str | None]:
    """The start, and its path if it was read from a file."""
    if not isinstance(start, str | os.PathLike):
        return start, None
    from sparsebp.formats.basis import is_basis, parse_basis
    from sparsebp.formats.solution import parse_solution
    from sparsebp.formats.text import load_text, path_name

    text, name = load_text(start), path_name(start)
    return parse_basis(text, name, problem) if is_basis(text, name) else parse_solution(text, name), name


def _point(
    problem: Problem | NonlinearProblem, start: Any, path: str | None, context: SolveContext
) -> Point | None:
    if start is None:
        return None
    if isinstance(start, Basis):
        raise InputError("only an LP can start from a basis, and not with crossover off", path)
    rows, columns = problem.row_names, problem.column_names
    if not hasattr(start, "row_duals"):
        return as_vector("start", start, len(columns)), np.zeros(len(rows))
    x, y = _matched(columns, start.column_names, start.x), _matched(rows, start.row_names, start.row_duals)
    known = np.isfinite(x)
    if x.size and not known.any():
        raise InputError(_NO_MATCH, path)
    if not known.all():
        example = f"{np.count_nonzero(~known)} of the columns, such as {columns[known.argmin()]!r}"
        context.warnings.append(f"the start has no value for {example}")
    otherwise = np.clip(0.0, problem.lower, problem.upper) if isinstance(problem, Problem) else problem.x0
    return np.where(known, x, otherwise), np.where(np.isfinite(y), -y if problem.maximize else y, 0.0)


def _matched(wanted: Sequence[str], names: Sequence[str], values: Vector) -> Vector:
    """The values in the order of `wanted`, with NaN for a name that has none."""
    try:
        values = real_array(values)
    except (TypeError, ValueError):
        raise InputError("the start must hold real numbers") from None
    if values.shape != (len(names),):
        raise InputError(f"the start has {values.size} values for {len(names)} names")
    if tuple(wanted) == tuple(names):
        return values
    position = {name: k for k, name in enumerate(names)}
    return np.append(values, np.nan)[np.array([position.get(name, -1) for name in wanted], int)]
