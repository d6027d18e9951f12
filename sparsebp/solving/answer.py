"""A point of an LP or QP with its audit and its status: what the stages of a solve hand to one another."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.base.vectors import clipped
from sparsebp.checks.optimality import Audit, audit
from sparsebp.checks.tolerances import AGREEMENT, DISTANT, MOST_DOUBT, STORAGE_ROUNDING
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status

if TYPE_CHECKING:
    from sparsebp.methods.driver import Iterate
    from sparsebp.vertex.form import SimplexForm

UNCONFIRMED = "the optimum could not be confirmed"
# The columns' values and the rows' duals.
Point = tuple[Vector, Vector]


@dataclass
class Warm:
    """What an earlier solve has left. `form` has the factors of the basis `states`, if it is there."""

    point: Point | None = None
    states: Indices | None = None
    form: "SimplexForm | None" = None
    most_pivots: float = np.inf
    # The predicted work of a cold solve's iterations, for each entry of the model.
    interior_work: float | None = None
    # Of a cone program: the shape of its standard form, and the last iterate in that.
    iterate: "tuple[object, Iterate] | None" = None


@dataclass
class Answer:
    """x and the row duals y, audited, with the certificate if there is one."""

    x: Vector
    y: Vector
    audit: Audit
    status: Status = Status.NUMERICAL_ERROR
    cause: str = ""
    ray: Vector | None = None
    # An optimum is confirmed if its gap is small with no allowance for rounding, and its multipliers are
    # feasible to rounding. A slight violation could otherwise hide a better point far away.
    confirmed: bool = False
    # The worst reduced cost of the wrong sign on the scaled model, over the level that confirmation asks for.
    dual_doubt: float = 0.0
    # Whether crossover gave this answer, and the codes of its basis if it is optimal.
    pivoted: bool = False
    basis: Indices | None = None

    @property
    def failed(self) -> bool:
        return self.status == Status.NUMERICAL_ERROR

    @property
    def in_doubt(self) -> bool:
        return self.failed or (self.status == Status.OPTIMAL and not self.confirmed)

    def proving(self, status: Status, ray: Vector) -> "Answer":
        return replace(self, status=status, cause="", ray=ray)

    def ending(self, status: Status, cause: str = "") -> "Answer":
        return replace(self, status=status, cause=cause, ray=None, basis=None)

    def unless_doubtful(self, lp: Minimisation, tol: float) -> "Answer":
        """An optimum that no stage could confirm is withdrawn, if there is a sign that it is wrong."""
        if self.status != Status.OPTIMAL or self.confirmed:
            return self
        doubtful = self.dual_doubt > MOST_DOUBT or (lp.Q is None and self.is_lost_in_rounding(tol))
        return self.ending(Status.NUMERICAL_ERROR, UNCONFIRMED) if doubtful else self

    def agrees_with(self, other: "Answer", tol: float) -> bool:
        """Whether the two values are as close as two optima should be."""
        value = self.audit.objective
        return abs(other.audit.objective - value) <= AGREEMENT * tol * (1 + abs(value))

    def is_lost_in_rounding(self, tol: float) -> bool:
        """Whether the point of an LP lies so far out along a flat edge that rounding has moved its value.

        The value is also the sum of multiplier × activity. Where those terms are as large as the terms of
        cᵀx, every optimum suffers the same rounding, and this one is as good as any.
        """
        measured = self.audit
        if measured.objective_rounding <= AGREEMENT * tol * (1 + abs(measured.objective)):
            return False
        terms = np.abs(self.y) @ np.abs(measured.activities) + np.abs(measured.reduced_costs) @ np.abs(self.x)
        return bool(measured.objective_rounding > DISTANT * STORAGE_ROUNDING * terms)


def audited(lp: Minimisation, x: Vector, y: Vector, tol: float) -> Answer:
    """Put x within its bounds and give y the signs that its rows allow, then measure what is left."""
    x, y = clipped(x, lp.lower, lp.upper), lp.signed(y)
    return Answer(x, y, audit(lp, x, y, tol))


def origin(lp: Minimisation, tol: float) -> Answer:
    return audited(lp, np.zeros(lp.A.columns), np.zeros(lp.A.rows), tol)
