"""`sparsebp.minimize`: SciPy's arguments and result, and our methods."""

import inspect
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from sparsebp.base.arrays import Vector, as_vector
from sparsebp.base.errors import InputError
from sparsebp.base.interrupts import deferring_ctrl_c
from sparsebp.base.threads import single_threaded
from sparsebp.interfaces.scipy_model import Objective, as_blocks, as_steps, assemble, split_bounds
from sparsebp.interfaces.scipy_options import Request, read_request
from sparsebp.interfaces.scipy_result import Run, as_scipy, point_fields
from sparsebp.methods.driver import Iterate
from sparsebp.methods.nonlinear.common.measure import AuditedIterate
from sparsebp.model.functions.calls import Functions
from sparsebp.model.result import Status
from sparsebp.reductions.standard.nonlinear import BOUND_PUSH, push_inside
from sparsebp.solving.context import Locate, SolveContext
from sparsebp.solving.kinds import require_linear_for_crossover
from sparsebp.solving.local.nonlinear import solve_nonlinear

# The iterates that are kept for the inverse Hessian of a large problem.
_REMEMBERED = 20


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: str | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: dict[str, Any] | None = None,
    **more: Any,
) -> OptimizeResult:
    """Minimise fun(x, *args), with the arguments of `scipy.optimize.minimize`.

    `method` is one of ours; for one of SciPy's, primal-dual runs, with a warning. `options` holds SciPy's
    options and the keywords of `sparsebp.solve`. SciPy passes them as `more` when this is its `method`.
    """
    request = read_request(method, tol, dict(options or {}) | more)
    require_linear_for_crossover(None, request.options)
    start = as_vector("x0", x0)
    if not start.size:
        raise InputError("x0 must hold at least one variable")
    objective = Objective(fun, args if isinstance(args, tuple) else (args,), jac, hess, hessp)
    lower, upper = split_bounds(bounds, start.size)
    context = _CallbackContext(request, objective, callback)
    with deferring_ctrl_c() as context.algebra.ctrl_c, single_threaded(), np.errstate(all="ignore"):
        probe = start if request.options.step is not None else push_inside(start, lower, upper, BOUND_PUSH)
        steps = as_steps(*request.steps, start.size)
        blocks = as_blocks(constraints, probe, lower, upper, steps)
        problem = assemble(objective, blocks, start, lower, upper)
        problem._steps = steps
        result = solve_nonlinear(problem, context)
        # The solve's own functions have tuned differences.
        functions = context.latest.point.model.functions if context.latest else Functions(problem)
        answer = as_scipy(
            result, Run(request, functions, objective, blocks, bounds is not None, context.path)
        )
    if context.reached_target and result.status == Status.INTERRUPTED:
        answer.update(success=True, status=0, message="a feasible point has reached f_target")
    return answer


class _CallbackContext(SolveContext):
    """Shows each iterate to SciPy's kind of callback, which wants x, and keeps SciPy's own limits."""

    def __init__(self, request: Request, objective: Objective, callback: Callable[..., Any] | None) -> None:
        super().__init__(request.options)
        self._request, self._objective = request, objective
        self._watch = None if callback is None else _adapt(callback)
        self.reached_target = False
        self.latest: AuditedIterate | None = None
        self.path: deque[tuple[Vector, Vector]] = deque(maxlen=None if request.return_all else _REMEMBERED)

    def report(self, point: Iterate, locate: Locate | None = None) -> Status | None:
        assert isinstance(point, AuditedIterate)
        stop, self.latest = super().report(point, locate), point
        self.path.append((point.x, self.sense * point.audit.reduced_costs))
        if self._objective.calls >= self._request.most_calls:
            stop = stop or Status.ITERATION_LIMIT
        if self.sense * point.objective <= self._request.target and point.audit.is_feasible(self.tol):
            stop, self.reached_target = Status.INTERRUPTED, True
        if self._watch is None or not self.iterations:
            return stop
        problem = point.point.model.functions.problem
        state = point_fields(point.x, point.audit, problem, self._objective, self.iterations)
        state.fun *= self.sense
        try:
            asked = self._watch(state)
        except StopIteration:
            asked = True
        return Status.INTERRUPTED if asked else stop


def _adapt(callback: Callable[..., Any]) -> Callable[[OptimizeResult], bool]:
    """As in SciPy, only the form with two arguments stops the solve by what it returns."""
    if not callable(callback):
        raise InputError("callback must be a function")
    try:
        parameters = dict(inspect.signature(callback).parameters)
    except ValueError:
        parameters = {}
    required = [p for p in parameters.values() if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]

    def watch(state: OptimizeResult) -> bool:
        if len(required) == 2:
            return bool(callback(state.x, state))
        if set(parameters) == {"intermediate_result"}:
            callback(intermediate_result=state)
        else:
            callback(state.x)
        return False

    return watch
