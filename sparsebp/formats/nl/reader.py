"""AMPL's .nl files as problems: functions with exact sparse derivatives, and matrices for an LP or QP."""

import re
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sparsebp.base.arrays import Vector, without_zeros
from sparsebp.base.errors import InputError
from sparsebp.expressions.functions import GraphFunctions
from sparsebp.formats.nl.scanner import NlFile
from sparsebp.formats.text import load_text
from sparsebp.model.nonlinear import FUNCTIONS, NonlinearProblem
from sparsebp.model.problem import Problem, relaxation_warning

_SIDES = ("row_lower", "row_upper", "lower", "upper")


class _Matrices(NamedTuple):
    c: Vector
    A: Any
    Q: Any
    offset: float


class NlProblem(NonlinearProblem):
    """A problem whose expressions are known, and with them whether it is an LP or QP."""

    def __init__(self, file: NlFile, **labels: Any) -> None:
        self._functions, self._is_quadratic = GraphFunctions(file.graph), file.graph.is_quadratic_program()
        functions = {name: getattr(self._functions, name) for name in FUNCTIONS}
        sides = {name: getattr(file, name) for name in _SIDES}
        scales = {name: getattr(file, name) for name in ("objective_scale", "row_scales", "column_scales")}
        super().__init__(x0=file.x0, maximize=file.maximize, **functions, **sides, **scales, **labels)

    def algebraic(self) -> Problem | None:
        """With the bounds as they are now. None once the user has replaced a function."""
        replaced = any(getattr(self, name) != getattr(self._functions, name) for name in FUNCTIONS)
        if replaced or self._matrices is None:
            return None
        c, A, Q, offset = self._matrices
        labels = ("maximize", "name", "row_names", "column_names", "integer", "warnings")
        return Problem(c, A, Q=Q, offset=offset, **{name: getattr(self, name) for name in (*_SIDES, *labels)})

    @cached_property
    def _matrices(self) -> _Matrices | None:
        """The Taylor expansion at 0 of an LP or QP. Writers move a linear row's constant into its bounds."""
        functions = self._functions
        origin, no_multipliers = np.zeros(functions.shape[1]), np.zeros(functions.shape[0])
        if not self._is_quadratic or functions.constraints(origin).any():
            return None
        c, offset = functions.gradient(origin), functions.objective(origin)
        A, Q = functions.sparse_jacobian(origin), functions.sparse_hessian(origin, 1.0, no_multipliers)
        if not all(np.isfinite(part).all() for part in (c, A.data, Q.data, offset)):
            return None
        A, Q = without_zeros(A), without_zeros(Q)
        return _Matrices(c, A, Q if Q.nnz else None, offset)


def parse_nl(data: bytes, path: str) -> NlProblem:
    """`path` gives the model its name, and says where the .row and .col files are."""
    file = NlFile(data)
    header, stub = file.header, re.sub(r"(?i)(\.nl)?(\.gz|\.bz2|\.xz)?$", "", path)
    warnings = (
        [f"the file has {header.objectives} objectives; the first is used"] if header.objectives > 1 else []
    )
    warnings += relaxation_warning(int(header.integer.sum()))
    return NlProblem(
        file,
        name="" if path == "-" else Path(stub).name,
        row_names=_names(f"{stub}.row", header.rows, warnings),
        column_names=_names(f"{stub}.col", header.columns, warnings),
        integer=header.integer,
        warnings=warnings,
    )


def _names(path: str, count: int, warnings: list[str]) -> list[str] | None:
    """One name a line. A .row file goes on with the objectives."""
    if not Path(path).is_file():
        return None
    try:
        names = load_text(path).decode().splitlines()
    except InputError as error:
        warnings.append(f"{error}; its names are not used")
        return None
    if len(set(names[:count])) < count or (path.endswith(".col") and any(names[count:])):
        warnings.append(f"{path} does not hold {count} different names; they are not used")
        return None
    return names[:count]
