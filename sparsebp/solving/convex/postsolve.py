"""Presolve as a stage of a solve, and the way back from a method's iterate to an audited answer."""

from dataclasses import dataclass
from time import perf_counter

from sparsebp.base.arrays import Vector
from sparsebp.checks.optimality import Audit
from sparsebp.checks.tolerances import (
    MOST_SENSITIVITY,
    WEIGHT_AT_A_BOUND,
    WEIGHT_IF_FREE,
    confirming_level,
    feasibility_tolerance,
)
from sparsebp.methods.linear.residuals import unexplained_cost
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.presolve.folding import FoldedReduction, fold
from sparsebp.reductions.presolve.reduce import Reduction, presolve
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.solving.answer import Answer, Point, audited
from sparsebp.solving.context import SolveContext

# Even a dense basis of this order is factored within a second. So up to here one confirms the optimum of
# `pdhg`.
_FEW_ROWS = 2000


def presolved(lp: Minimisation, context: SolveContext) -> Reduction | None:
    """None if presolve is off. Folding comes first, since the other rules' choices break symmetry."""
    if not context.options.presolve:
        return None
    started = perf_counter()
    should_stop = context.algebra.should_stop
    if not should_stop() and (folding := fold(lp)):
        context.say_size("Folded by symmetry", folding.lp)
        reduction: Reduction = FoldedReduction(folding, presolve(folding.lp, should_stop))
    else:
        reduction = presolve(lp, should_stop)
    context.presolve_seconds += perf_counter() - started
    if not reduction.conflict:
        context.say_size("After presolve", reduction.lp)
    return reduction


@dataclass
class Postsolve:
    """The maps between `lp` and the standard form of its reduction, on which a method works."""

    lp: Minimisation
    reduction: Reduction | None
    form: Standardisation
    context: SolveContext

    def carry(self, start: Point) -> Point:
        """A point of `lp`, in the standard form."""
        return self.form.carry(*(start if self.reduction is None else self.reduction.carry(*start)))

    def restore(self, x: Vector, u: Vector) -> Point:
        """The inverse of `carry`."""
        point = self.form.restore(x, u)
        return point if self.reduction is None else self.reduction.restore(*point)

    def __call__(self, x: Vector, u: Vector) -> Answer:
        """A point of the standard form, audited on `lp`."""
        point, tol = self.form.restore(x, u), self.context.tol
        answer = audited(self.lp, *(point if self.reduction is None else self.reduction.restore(*point)), tol)
        weight = WEIGHT_AT_A_BOUND if self.context.method.from_paper else 1.0
        free = WEIGHT_IF_FREE if self.context.may_pivot(self.lp) else 1.0
        factors = self.context.method.factors
        level, free = (confirming_level(tol), free) if factors else (feasibility_tolerance(tol), 1.0)
        answer.dual_doubt = unexplained_cost(self.form.model, x, u, weight, free) / level
        answer.confirmed = answer.dual_doubt <= 1 and self._pins_the_value(answer.audit, point)
        if not factors and self.context.may_pivot(self.lp) and self.lp.A.rows <= _FEW_ROWS:
            answer.confirmed = False
        return answer

    def _pins_the_value(self, measured: Audit, reduced: Point) -> bool:
        """Whether the gap is small with no allowance for rounding.

        Undoing a long chain of forcing rows can give multipliers like 1e38, and the gap on `lp` then says
        nothing. That of the reduced model stands in for it.
        """
        tol = self.context.tol
        if self.reduction is None or measured.gap > tol or measured.whole_gap <= MOST_SENSITIVITY:
            return not measured.needs_allowance(tol)
        inner = audited(self.reduction.lp, *reduced, tol).audit
        return inner.whole_gap + abs(inner.objective - measured.objective) / (1 + abs(inner.objective)) <= tol
