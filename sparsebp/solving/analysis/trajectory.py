"""The paper's differential equations [3, 14, 36, 39, 43], by SciPy's integrators or first integrals."""

import copy
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sparsebp.base.arrays import Vector, as_vector
from sparsebp.base.errors import InputError
from sparsebp.base.threads import single_threaded
from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.methods.linear.sampled_flow import sample_flow
from sparsebp.methods.nonlinear.paper.field import FieldPoint, VectorField
from sparsebp.methods.transforms import Transform
from sparsebp.model.functions.calls import Functions, NotFinite
from sparsebp.model.nonlinear import NonlinearProblem, as_nonlinear
from sparsebp.model.options import Options
from sparsebp.model.problem import Problem, minimisation
from sparsebp.reductions.standard.linear import StandardForm
from sparsebp.reductions.standard.nonlinear import NonlinearStandardForm
from sparsebp.solving.local.nonlinear import require_ordered_bounds

_EXPLICIT = ("DOP853", "RK45", "RK23")
_INTEGRATORS = ("auto", "integrals", *_EXPLICIT, "LSODA", "Radau", "BDF")


@dataclass(frozen=True)
class Trajectory:
    """One row for each time.

    `slacks` has a column for each inequality: p of [32], measured from the row's lower bound if it has
    one, and else from its upper bound. `row_duals` is u(x) of [15], signed as in a `Result`.
    """

    times: Vector
    x: Vector
    slacks: Vector
    row_duals: Vector


def trajectory(
    problem: Problem | NonlinearProblem,
    x0: ArrayLike | None,
    times: ArrayLike,
    *,
    method: str = "stable",
    transform: Any = None,
    tau: float = 1.0,
    alpha: Any = None,
    slack_free: bool = False,
    integrator: str = "auto",
    rtol: float = 1e-9,
    atol: float = 1e-12,
) -> Trajectory:
    """Integrate the differential equation of `stable` or `newton`: [3, 14, 36, 39, 43] of the paper.

    Args:
        problem: The model.
        x0: The point at time 0. None is the problem's own start.
        times: The rising times at which the solution is wanted.
        method: `stable` or `newton`.
        transform: As for `solve` with a fixed step.
        tau: The rate τ at which violations of the rows decay.
        alpha: The vector α of `newton`.
        slack_free: Whether to treat inequalities without slacks, by [39].
        integrator: `integrals` solves the first integrals of `stable` on an LP, from a start strictly inside
            the bounds and with slacks. `auto` takes that where it can, and otherwise DOP853. The others are
            the methods of `scipy.integrate.solve_ivp`. LSODA, Radau and BDF suit stiff problems, but hold a
            dense square matrix.
        rtol: The integrator's relative tolerance. For `integrals`, that of the rows.
        atol: The integrator's absolute tolerance. For `integrals`, the residual at which [7] stops falling.

    Returns:
        An object with `times`, and the arrays `x`, `slacks` and `row_duals`, with a row for each time.

    Raises:
        InputError: For bad input, and for a trajectory that does not reach the last time.
    """
    if method not in ("stable", "newton"):
        raise InputError(f"method must be stable or newton, not {method!r}")
    if integrator not in _INTEGRATORS:
        raise InputError(f"integrator must be one of {', '.join(_INTEGRATORS)}, not {integrator!r}")
    for name, value in (("rtol", rtol), ("atol", atol)):
        if not (isinstance(value, Real) and 0 < value < np.inf):
            raise InputError(f"{name} must be a positive number, not {value!r}")
    # Options allow τ = 0 only with a fixed step, so one is given. The field does not use it.
    options = Options(method=method, transform=transform, tau=tau, alpha=alpha, slack_free=slack_free, step=1)
    times = as_vector("times", times)
    if not times.size or times[0] < 0 or (np.diff(times) <= 0).any():
        raise InputError("times must rise, from 0 or later")
    with single_threaded(), np.errstate(all="ignore"):
        model = NonlinearStandardForm(Functions(_starting_at(problem, x0)))
        field = VectorField(model, algebra := LinearAlgebra(prefers_cholmod=True), options)
        try:
            start = _start(field)
            obstacle = _obstacle_to_integrals(problem, options, start)
            if integrator == "integrals" and obstacle:
                raise InputError(f"the integrator integrals needs {obstacle}")
            if times[-1] == 0 or not start.point.x.size:
                path = np.tile(start.point.x, (times.size, 1))
            elif integrator in ("auto", "integrals") and not obstacle:
                theta = Transform(options.transform or "exponential")
                path = sample_flow(
                    _linear_form(start), start.point.x, times, theta, field.tau, algebra, rtol, atol
                )
            else:
                name = _EXPLICIT[0] if integrator == "auto" else integrator
                path = _integrate(field, start, times, method=name, rtol=rtol, atol=atol)
            return _collect(field, times, path)
        except (Breakdown, NotFinite) as error:
            raise InputError(f"the trajectory does not reach t = {times[-1]:g}: {error}") from None


def _starting_at(problem: Problem | NonlinearProblem, x0: ArrayLike | None) -> NonlinearProblem:
    if not isinstance(problem, Problem | NonlinearProblem):
        raise InputError(f"trajectory takes a Problem or a NonlinearProblem, not a {type(problem).__name__}")
    moved = as_nonlinear(problem) if isinstance(problem, Problem) else copy.copy(problem)
    if x0 is not None:
        moved.x0 = as_vector("x0", x0, moved.x0.size)
    require_ordered_bounds(moved)
    return moved


def _start(field: VectorField) -> FieldPoint:
    try:
        field.velocity(start := field.start())
    except NotFinite as error:
        raise InputError(f"{error} at the starting point") from None
    return start


def _obstacle_to_integrals(problem: Problem | NonlinearProblem, options: Options, start: FieldPoint) -> str:
    """What they need and do not have; nothing if they can be used."""
    if (algebraic := problem.algebraic()) is None or minimisation(algebraic).Q is not None:
        return "a linear program"
    if options.method != "stable" or options.slack_free:
        return "the method stable, with slacks"
    model, x = start.point.model, start.point.x
    return "" if ((model.lower < x) & (x < model.upper)).all() else "a start strictly inside the bounds"


def _linear_form(start: FieldPoint) -> StandardForm:
    point = start.point
    return StandardForm(
        point.gradient, point.A, point.A.dot(point.x) + point.g, point.model.lower, point.model.upper
    )


def _integrate(field: VectorField, start: FieldPoint, times: Vector, **settings: Any) -> Vector:
    from scipy.integrate import solve_ivp

    explicit = settings["method"] in _EXPLICIT

    def velocity(_: float, x: Vector) -> Vector:
        # An explicit integrator answers NaN with a shorter step.
        try:
            return field.velocity(field.at(x)) if np.isfinite(x).all() else x
        except NotFinite:
            if not explicit:
                raise
            return np.full(x.size, np.nan)

    solution = solve_ivp(velocity, (0.0, times[-1]), start.point.x, t_eval=times, **settings)
    if not solution.success:
        raise Breakdown("the integrator's step fell to nothing, where the field is singular or not finite")
    return solution.y.T


def _collect(field: VectorField, times: Vector, path: Vector) -> Trajectory:
    model, states = field.model, map(field.at, path)
    rows = [(state.point.user_x, state.point.x[model.variables :], state.u) for state in states]
    x, values, u = (np.array(part) for part in zip(*rows, strict=True))
    lower, upper = model.lower[model.variables :], model.upper[model.variables :]
    slacks = np.where(np.isfinite(lower), values - lower, upper - values)
    return Trajectory(times, x, slacks, u / model.functions.sense)
