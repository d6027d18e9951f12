"""What a solve returns, and what it reports on the way."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from sparsebp.base.arrays import Vector
from sparsebp.model.basis import Basis

NONCONVEX = "the quadratic objective is not convex, so it is solved as an NLP and the answer is only local"


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    LOCALLY_INFEASIBLE = "locally_infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    NUMERICAL_ERROR = "numerical_error"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, slots=True, kw_only=True)
class Iteration:
    """One line of the log. The residuals and the gap are relative, on the model that the method sees."""

    number: int
    objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    step: float
    seconds: float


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


@dataclass(kw_only=True, eq=False)
class Result:
    """The answer, measured on the user's model. Unless `optimal`, the vectors hold the best point seen.

    `objective` is NaN when the status is `infeasible` or `unbounded`. `seconds` has the keys `presolve`,
    `solve` and `total`, and for two parts of `solve`, `cholmod` and `crossover`. `finished_by` is `interior`
    or `crossover`. An optimum has a `basis` after `crossover="on"`, or after a start from a basis.
    `factor` has the `code` that factored (`cholmod`, `sparsebp`, `cholmod+sparsebp` or `none`), and the
    `cholmod_share` of the flops.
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
