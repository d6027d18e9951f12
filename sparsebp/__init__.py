"""Sparse LP, QP and NLP by Evtushenko and Zhadan's stable barrier-projection methods."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sparsebp.base.errors import InputError
    from sparsebp.formats import read
    from sparsebp.formats.writing import write
    from sparsebp.interfaces.scipy_linprog import linprog
    from sparsebp.interfaces.scipy_minimize import minimize
    from sparsebp.model.basis import Basis, BasisStatus
    from sparsebp.model.cones import Cone
    from sparsebp.model.functions.derivative_check import check_derivatives
    from sparsebp.model.nonlinear import NonlinearProblem
    from sparsebp.model.problem import Problem
    from sparsebp.model.result import Exact, Iteration, Result, Status
    from sparsebp.solving import solve
    from sparsebp.solving.analysis.ranging import ranging
    from sparsebp.solving.analysis.trajectory import trajectory
    from sparsebp.solving.batch import solve_many
    from sparsebp.solving.proofs.relaxation import relax
    from sparsebp.solving.solver import Solver

__version__ = "0.3.0"
__all__ = [
    "Basis",
    "BasisStatus",
    "Cone",
    "Exact",
    "InputError",
    "Iteration",
    "NonlinearProblem",
    "Problem",
    "Result",
    "Solver",
    "Status",
    "check_derivatives",
    "linprog",
    "minimize",
    "ranging",
    "read",
    "relax",
    "solve",
    "solve_many",
    "trajectory",
    "write",
]

# Names load on first use, so that a command pays only for what it needs.
_HOMES = {
    "Basis": "model.basis",
    "BasisStatus": "model.basis",
    "ranging": "solving.analysis.ranging",
    "InputError": "base.errors",
    "Cone": "model.cones",
    "Exact": "model.result",
    "Iteration": "model.result",
    "NonlinearProblem": "model.nonlinear",
    "Problem": "model.problem",
    "Result": "model.result",
    "Solver": "solving.solver",
    "Status": "model.result",
    "check_derivatives": "model.functions.derivative_check",
    "linprog": "interfaces.scipy_linprog",
    "minimize": "interfaces.scipy_minimize",
    "read": "formats",
    "relax": "solving.proofs.relaxation",
    "solve": "solving",
    "solve_many": "solving.batch",
    "write": "formats.writing",
    "trajectory": "solving.analysis.trajectory",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sparsebp' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"sparsebp.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
