"""SciPy's objective, bounds and constraints as a NonlinearProblem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, HessianUpdateStrategy, LinearConstraint, NonlinearConstraint
from scipy.sparse.linalg import LinearOperator

from sparsebp.base.arrays import Vector, as_bounds, as_matrix, as_vector
from sparsebp.base.errors import InputError
from sparsebp.model.functions.calls import checked_vector
from sparsebp.model.functions.differences import Differences, StackedJacobian, stack_columns
from sparsebp.model.functions.patterns import SymmetricPattern, checked_matrix
from sparsebp.model.nonlinear import NonlinearProblem

_SCHEMES = ("2-point", "3-point", "cs")
# The absolute and the relative step of each variable in finite differences, if the user has chosen them.
Steps = tuple[Vector | None, Vector | None]


class Objective:
    """`fun` and its derivatives, with `args` applied and the calls counted."""

    def __init__(self, fun: Any, args: tuple[Any, ...], jac: Any, hess: Any, hessp: Any) -> None:
        if not callable(fun):
            raise InputError(f"fun must be a function, not a {type(fun).__name__}")
        self._fun, self._args, self._paired = fun, args, isinstance(jac, int | np.bool_) and bool(jac)
        self._jac = None if self._paired else _derivative("jac", jac)
        self._hess, self._hessp = _derivative("hess", hess), _derivative("hessp", hessp)
        self.has_gradient = self._paired or self._jac is not None
        self.has_hessian = self._hess is not None or self._hessp is not None
        self.calls = self.gradient_calls = self.hessian_calls = 0
        self._last: tuple[Vector, Any] | None = None

    def counts(self) -> dict[str, int]:
        return {"nfev": self.calls, "njev": self.gradient_calls, "nhev": self.hessian_calls}

    def value(self, x: Vector) -> Any:
        self.calls += 1
        returned = self._fun(x.copy(), *self._args)
        if not self._paired:
            return returned
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise InputError("with jac=True, fun must return the value and the gradient")
        self._last = x, returned[1]
        return returned[0]

    def gradient(self, x: Vector) -> Any:
        self.gradient_calls += 1
        if self._jac is not None:
            return self._jac(x, *self._args)
        if self._last is None or not np.array_equal(self._last[0], x):
            self.value(x)
        assert self._last is not None
        return self._last[1]

    def hessian(self, x: Vector) -> Any:
        self.hessian_calls += 1
        if self._hess is not None:
            return _square(self._hess(x.copy(), *self._args), x.size)
        return _from_products(lambda p: self._hessp(x.copy(), p, *self._args), x.size)


@dataclass
class Block:
    """The rows of one constraint. `hessian` is None if they are linear or it is not known."""

    values: Callable[[Vector], Vector]
    jacobian: Callable[[Vector], Any]
    lower: Vector
    upper: Vector
    hessian: Callable[[Vector, Vector], Any] | None = None
    linear: bool = False


def split_bounds(bounds: Any, size: int) -> tuple[Vector, Vector]:
    if bounds is None:
        lower = upper = None
    elif isinstance(bounds, Bounds):
        lower, upper = bounds.lb, bounds.ub
    else:
        try:
            lower, upper = zip(*bounds, strict=True)
        except (TypeError, ValueError):
            raise InputError("bounds must be a Bounds, or a (low, high) pair for each variable") from None
    return _sides("bounds", lower, upper, size)


def as_steps(absolute: Any, relative: Any, size: int) -> Steps:
    def checked(name: str, given: Any) -> Vector | None:
        if given is None:
            return None
        steps = np.abs(as_vector(name, np.ravel(given)[0] if np.size(given) == 1 else given, size))
        if not steps.all():
            raise InputError(f"{name} must not be 0")
        return steps

    return checked("eps", absolute), checked("finite_diff_rel_step", relative)


def as_blocks(constraints: Any, probe: Vector, lower: Vector, upper: Vector, steps: Steps) -> list[Block]:
    """Each nonlinear constraint is evaluated at `probe`, to count its rows."""
    if isinstance(constraints, dict) or not np.iterable(constraints):
        constraints = [] if constraints is None else [constraints]
    return [_block(f"constraints[{k}]", one, probe, lower, upper, steps) for k, one in enumerate(constraints)]


def assemble(
    objective: Objective, blocks: list[Block], x0: Vector, lower: Vector, upper: Vector
) -> NonlinearProblem:
    ends = np.cumsum([block.lower.size for block in blocks], dtype=int)

    def hessian(x: Vector, weight: float, multipliers: Vector) -> Any:
        total = weight * objective.hessian(x)
        for block, share in zip(blocks, np.split(multipliers, ends), strict=False):
            if block.hessian is not None:
                total = total + _square(block.hessian(x.copy(), share), x.size)
        return total

    exact = objective.has_hessian and all(block.linear or block.hessian for block in blocks)
    return NonlinearProblem(
        objective.value,
        x0,
        gradient=objective.gradient if objective.has_gradient else None,
        constraints=lambda x: np.concatenate([block.values(x) for block in blocks]),
        jacobian=StackedJacobian([(block.jacobian, block.lower.size) for block in blocks]),
        hessian=hessian if exact else None,
        row_lower=np.concatenate([[], *(block.lower for block in blocks)]),
        row_upper=np.concatenate([[], *(block.upper for block in blocks)]),
        lower=lower,
        upper=upper,
    )


def _block(name: str, given: Any, probe: Vector, lower: Vector, upper: Vector, steps: Steps) -> Block:
    if isinstance(given, LinearConstraint):
        A = as_matrix(f"{name}.A", given.A, probe.size)
        return Block(A.dot, lambda x: A, *_sides(name, given.lb, given.ub, A.shape[0]), linear=True)
    args: Any = ()
    if isinstance(given, dict):
        kind, args = str(given.get("type")).lower(), given.get("args", ())
        if kind not in ("eq", "ineq"):
            raise InputError(f"{name} needs the type 'eq' or 'ineq', not {given.get('type')!r}")
        given = NonlinearConstraint(given.get("fun"), 0, 0 if kind == "eq" else np.inf, given.get("jac"))
    if not isinstance(given, NonlinearConstraint):
        raise InputError(f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict")
    if not callable(given.fun):
        raise InputError(f"{name} needs a function `fun`")
    rows, jac = np.size(given.fun(probe.copy(), *args)), _derivative(f"{name}.jac", given.jac)

    def values(x: Vector) -> Vector:
        return checked_vector(name, given.fun(x.copy(), *args), rows)

    def jacobian(x: Vector) -> Any:
        return checked_matrix(f"{name}.jac", jac(x.copy(), *args), (rows, x.size))

    differences = Differences(values, rows, lower, upper, None if jac else given.finite_diff_jac_sparsity)
    if given.finite_diff_rel_step is not None:
        steps = as_steps(None, given.finite_diff_rel_step, probe.size)
    differences.fix_steps(*steps)
    sides, hessian = _sides(name, given.lb, given.ub, rows), _derivative(f"{name}.hess", given.hess)
    return Block(values, jacobian if jac else differences, *sides, hessian)


def _sides(name: str, lower: Any, upper: Any, size: int) -> tuple[Vector, Vector]:
    # As in SciPy, one value serves for all.
    lower, upper = (np.ravel(side)[0] if np.size(side) == 1 else side for side in (lower, upper))
    lower, upper = (side.tolist() if isinstance(side, np.ndarray) else side for side in (lower, upper))
    return as_bounds(f"{name}.lb", lower, size, -np.inf), as_bounds(f"{name}.ub", upper, size, np.inf)


def _derivative(name: str, given: Any) -> Any:
    """The function, or None where SciPy would approximate it."""
    if (
        given is None
        or isinstance(given, HessianUpdateStrategy)
        or (isinstance(given, int | np.bool_) and not given)
    ):
        return None
    if isinstance(given, str) and given in _SCHEMES:
        return None
    if not callable(given):
        raise InputError(f"{name} must be a function or one of {', '.join(_SCHEMES)}, not {given!r}")
    return given


def _square(matrix: Any, size: int) -> sp.csc_array:
    if isinstance(matrix, LinearOperator):
        return _from_products(matrix.matvec, size)
    given = checked_matrix("hess", matrix, (size, size))
    # Its sum with a whole matrix would no longer show that this is a triangle.
    rows, columns = given.nonzero()
    is_triangle = (rows < columns).any() != (rows > columns).any()
    return SymmetricPattern("hess", size).fit(given).as_scipy() if is_triangle else given


def _from_products(product: Callable[[Vector], Any], size: int) -> sp.csc_array:
    return stack_columns(
        lambda j: checked_vector("hessp", product(np.eye(1, size, j)[0]), size), (size, size)
    )
