"""AMPL's .nl files, with expressions and sparse derivatives from CasADi, which loads on first use."""

import copy
import re
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparsebp.formats.names import relaxation_warning
from sparsebp.formats.nl_scanner import NlFile
from sparsebp.formats.text import load_text
from sparsebp.model.errors import InputError
from sparsebp.model.nonlinear import NonlinearProblem

# CasADi's expressions share nodes, and not every build guards them.
_BUILDING = threading.Lock()


@dataclass(frozen=True)
class Expressions:
    """The model in CasADi's symbols. `hessian` is that of weight·f + multipliersᵀc."""

    x: Any
    weight: Any
    multipliers: Any
    objective: Any
    gradient: Any
    constraints: Any
    jacobian: Any
    hessian: Any


class NlProblem(NonlinearProblem):
    """A problem that keeps its expressions, so that a peer can be given the same derivatives."""

    expressions: Expressions


def import_casadi() -> Any:
    try:
        import casadi
    except ImportError:
        raise InputError(".nl files need CasADi, which is the extra `nl` (pip install casadi)") from None
    return casadi


def parse_nl(data: bytes, path: str) -> NlProblem:
    """`path` gives the model its name, and says where the .row and .col files are."""
    file, casadi = NlFile(data), import_casadi()
    stub = re.sub(r"(?i)(\.nl)?(\.gz|\.bz2|\.xz)?$", "", path)
    file.warnings += relaxation_warning(int(file.integer.sum()))
    row_names = _names(f"{stub}.row", file.rows, file.warnings)
    column_names = _names(f"{stub}.col", file.columns, file.warnings)
    with _BUILDING:
        model = _differentiate(casadi, file.functions)

        def compiled(output: Any, *more: Any, matrix: bool = False) -> _Evaluator:
            return _Evaluator(casadi.Function("nl", [model.x, *more], [output]), matrix)

        objective = compiled(model.objective)
        problem = NlProblem(
            lambda x: objective(x)[0],
            file.x0,
            gradient=compiled(model.gradient),
            constraints=compiled(model.constraints),
            jacobian=compiled(model.jacobian, matrix=True),
            hessian=compiled(model.hessian, model.weight, model.multipliers, matrix=True),
            row_lower=file.row_lower,
            row_upper=file.row_upper,
            lower=file.lower,
            upper=file.upper,
            maximize=file.maximize,
            name="" if path == "-" else Path(stub).name,
            row_names=row_names,
            column_names=column_names,
            integer=file.integer,
            warnings=file.warnings,
        )
    problem.expressions = model
    return problem


def _differentiate(casadi: Any, text: str) -> Expressions:
    builder = casadi.NlpBuilder()
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.nl")
            path.write_text(text, "ascii")
            builder.import_nl(str(path))
    except OSError as error:
        raise InputError(f"cannot write a temporary copy for CasADi: {error.strerror or error}") from None
    except RuntimeError as error:
        raise InputError(f"CasADi cannot read the file: {str(error).splitlines()[-1]}") from None
    read = casadi.Function("read", [casadi.vertcat(*builder.x)], [builder.f, casadi.vertcat(*builder.g)])
    # Scalar expressions evaluate many times faster than the reader's matrix ones.
    x = casadi.SX.sym("x", read.numel_in(0))
    f, c = (casadi.densify(casadi.vec(part)) for part in read.expand()(x))
    weight, multipliers = casadi.SX.sym("weight"), casadi.SX.sym("multipliers", c.numel())
    hessian = casadi.hessian(weight * f + casadi.dot(multipliers, c), x)[0]
    gradient = casadi.densify(casadi.gradient(f, x))
    return Expressions(x, weight, multipliers, f, gradient, c, casadi.jacobian(c, x), hessian)


class _Evaluator:
    """A CasADi function called through buffers, which skips the conversion of arguments and results."""

    def __init__(self, function: Any, matrix: bool) -> None:
        pattern = function.sparsity_out(0)
        self._function, self._lock = function, threading.Lock()
        self._buffer, self._run = function.buffer()
        self._inputs = [np.zeros(function.nnz_in(k)) for k in range(function.n_in())]
        self._output = np.zeros(pattern.nnz())
        for k, vector in enumerate(self._inputs):
            self._buffer.set_arg(k, vector.data)
        self._buffer.set_res(0, self._output.data)
        self._matrix = None
        if matrix:
            indices, indptr = np.array(pattern.row(), np.int32), np.array(pattern.colind(), np.int32)
            self._matrix = sp.csc_array((self._output, indices, indptr), shape=pattern.shape)

    def __call__(self, *arguments: Any) -> Any:
        with self._lock:
            for vector, argument in zip(self._inputs, arguments, strict=True):
                vector[:] = argument
            self._run()
            values = self._output.copy()
        if self._matrix is None:
            return values
        # SciPy's constructor would check the pattern again at every call.
        matrix = copy.copy(self._matrix)
        matrix.data, matrix.indices, matrix.indptr = values, matrix.indices.copy(), matrix.indptr.copy()
        return matrix

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Evaluator":
        return self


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
