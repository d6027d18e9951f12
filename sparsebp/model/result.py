"""What a solve returns, and what it reports on the way."""

from dataclasses import dataclass, field
from enum import StrEnum
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from sparsebp.base.arrays import Vector
from sparsebp.model.basis import Basis

if TYPE_CHECKING:
    from fractions import Fraction

NONCONVEX = "the quadratic objective is not convex, so it is solved as an NLP and the answer is only local"


class Status(StrEnum):
    """How a solve ended. Each member equals its name in lower case, as in `result.status == "optimal"`.

    Attributes:
        OPTIMAL: The point passes the test of optimality. For a nonconvex model it is a local optimum.
        INFEASIBLE: No point satisfies the constraints, as a certificate proves.
        LOCALLY_INFEASIBLE: No nearby point of an NLP violates the constraints less.
        UNBOUNDED: The objective improves without limit. For an NLP this is evidence, and no proof.
        TIME_LIMIT: The time limit was reached.
        ITERATION_LIMIT: The iteration limit was reached.
        NUMERICAL_ERROR: The method could get no further.
        INTERRUPTED: Ctrl-C or the callback stopped the solve.
        CUTOFF: The optimum, if there is one, is worse than the option `cutoff`.
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    LOCALLY_INFEASIBLE = "locally_infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    NUMERICAL_ERROR = "numerical_error"
    INTERRUPTED = "interrupted"
    CUTOFF = "cutoff"


@dataclass(frozen=True, slots=True, kw_only=True)
class Iteration:
    """One line of the log.

    For an LP or QP, the residuals and the gap are those of the presolved and scaled model.

    Attributes:
        number: The count of iterations so far. The start is 0.
        objective: The objective at this iterate.
        primal_residual: The relative violation of the constraints.
        dual_residual: The relative violation of the conditions on the multipliers.
        gap: The relative gap.
        step: The length of the step that led here.
        seconds: The time since the solve began.
        tau: The τ of that step, the rate at which it reduced the violation of the rows.
        residual_norm: The 2-norm of that violation, which the paper predicts to fall as exp(-τt). It is that
            of the model as the method sees it. None for `primal-dual` on an LP or QP.
        x: In a callback, the value of each of the model's columns. None in `Result.history`, and in an
            auxiliary problem.
        u: Likewise the multipliers of the rows, signed as `Result.row_duals`.
    """

    number: int
    objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    step: float
    seconds: float
    tau: float | None = None
    residual_norm: float | None = None
    x: Vector | None = field(default=None, repr=False, compare=False)
    u: Vector | None = field(default=None, repr=False, compare=False)


def _unpickle_iteration(row: Iteration, state: list[Any]) -> None:
    """A pickle of an earlier release lacks the last fields."""
    for name, value in zip_longest(Iteration.__slots__, state):
        object.__setattr__(row, name, value)


# Before Python 3.11.4, `dataclass` would replace a method of this name.
Iteration.__setstate__ = _unpickle_iteration  # type: ignore[attr-defined]


@dataclass(frozen=True, slots=True)
class Culprit:
    """A `row` or `column`, and its `lower` or `upper` side.

    In a conflict `value` is the bound on that side. On a ray it is the column's rate of change, and that
    side is the one where a bound is missing.
    """

    kind: str
    name: str
    side: str
    value: float


@dataclass(frozen=True, slots=True)
class Explanation:
    """Bounds that cannot hold together, or the columns of a ray. `irreducible`: no bound can be left out."""

    members: tuple[Culprit, ...]
    irreducible: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Exact:
    """An answer that was proved in rational arithmetic. What does not apply to its status is None.

    Attributes:
        objective: The optimum.
        x: The optimal point, or the feasible point from which an unbounded model's ray starts.
        row_duals: The optimal duals, signed as `Result.row_duals`.
        ray: As `Result.ray`.
    """

    objective: "Fraction | None" = None
    x: "tuple[Fraction, ...] | None" = None
    row_duals: "tuple[Fraction, ...] | None" = None
    ray: "tuple[Fraction, ...] | None" = None

    def __repr__(self) -> str:
        """Without the fractions, which may have more digits than Python will print."""
        return "<Exact ray>" if self.objective is None else f"<Exact optimum near {float(self.objective)}>"


@dataclass(kw_only=True, eq=False)
class Result:
    """The answer of a solve, measured on the model as it was given.

    Vectors follow the model's order of columns and rows; an MPS file's free (N) rows are left out. Unless the
    status is `optimal`, they hold the best point seen.

    Attributes:
        status: How the solve ended.
        message: A sentence on the status, with advice after a failure.
        method: The method that ran.
        objective: The objective with its constant, in the model's sense. NaN if infeasible or unbounded.
        x: The value of each column.
        row_duals: The change in the optimum for each unit of a row's bound, when minimising or maximising.
        reduced_costs: The same for the columns: c + Qx - Aᵀ row_duals. For an NLP, c and A are the gradient
            and the Jacobian at x.
        row_activities: Ax, or c(x) for an NLP.
        ray: The certificate, or None. It holds row multipliers when the model is infeasible, and a direction
            when it is unbounded.
        explanation: After `explain=True`, if there is a certificate, an object with `irreducible` and
            `members`. Each member has `kind`, `name`, `side` and `value`, as in the command's JSON.
        iterations: The iterations of the interior method.
        primal_residual: The largest relative violation of a row or bound.
        dual_residual: The largest relative amount by which a multiplier has the wrong sign.
        gap: The relative gap.
        tol: The tolerance that was applied.
        analyses: The number of symbolic analyses.
        factorizations: The number of numeric factorizations.
        backend: The name of the binding through which CHOLMOD is called.
        seconds: The times of `presolve`, `solve` and their `total`, and of two parts of `solve`, which are
            `cholmod` and `crossover`.
        history: Every `Iteration`.
        warnings: The solver's remarks.
        row_names: Those of the problem.
        column_names: Those of the problem.
        finished_by: `crossover` if the answer comes from a basis, and otherwise `interior`.
        pivots: The number of pivots that crossover made.
        factor: The `code` that did the factorizations, and the `cholmod_share` of their arithmetic.
            With MUMPS, also the number of its `ranks`.
        basis: The optimal `Basis`, after `crossover="on"` or a start from a basis. Otherwise None.
        integrator: How `stable` followed its differential equation: `euler` or `integrals`. None for the
            other methods.
        widened: Whether bounds were moved to remove a conflict of the size of rounding. A warning says where.
        exact: After `exact=True`, the answer in fractions, or None if the proof was not finished.
        row_violations: After `relax`, how far each activity lies above its upper bound, or, if negative,
            below its lower one. Otherwise None.
        cone_duals: For a cone program, the multipliers of the members of each `Cone` in turn, which
            `row_duals` or `reduced_costs` include. Then, for each quadratic row and each column in its
            matrix, that matrix's part of the row's dual times its gradient. They complete a `ray`.
    """

    status: Status
    message: str
    method: str
    objective: float
    x: Vector = field(repr=False)
    row_duals: Vector = field(repr=False)
    reduced_costs: Vector = field(repr=False)
    row_activities: Vector = field(repr=False)
    ray: Vector | None = field(default=None, repr=False)
    explanation: Explanation | None = field(default=None, repr=False)
    iterations: int
    primal_residual: float
    dual_residual: float
    gap: float
    tol: float
    analyses: int
    factorizations: int
    backend: str
    seconds: dict[str, float]
    history: list[Iteration] = field(repr=False)
    warnings: tuple[str, ...] = ()
    row_names: tuple[str, ...] = field(default=(), repr=False)
    column_names: tuple[str, ...] = field(default=(), repr=False)
    finished_by: str = "interior"
    pivots: int = 0
    factor: dict[str, Any] | None = None
    basis: Basis | None = field(default=None, repr=False)
    integrator: str | None = None
    widened: bool = False
    exact: Exact | None = None
    row_violations: Vector | None = field(default=None, repr=False)
    cone_duals: Vector | None = field(default=None, repr=False)
