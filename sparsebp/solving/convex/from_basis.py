"""The solve of an LP from a basis, by the simplex methods, for as long as that is cheaper than a cold solve.

Both costs are predicted from counts of operations and never from the clock, so a run can be repeated to the
bit.
"""

import math

import numpy as np

from sparsebp.checks.optimality import dual_bound
from sparsebp.linalg.plan import choose_plan
from sparsebp.linalg.state import LinearAlgebra, OutOfTime
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.reductions.presolve.folding import fold
from sparsebp.reductions.presolve.reduce import presolve
from sparsebp.reductions.standard.linear import Standardisation
from sparsebp.solving.answer import Answer, audited
from sparsebp.solving.context import SolveContext, status_after
from sparsebp.solving.convex.crossover import finished
from sparsebp.solving.convex.pivoting import Pivoting
from sparsebp.vertex.form import SimplexForm

# The cost of a cold solve with crossover, in the tableau's unit of work, the visit of one entry, as fitted to
# Netlib and MIPLIB: a fixed part, and a part for each nonzero, row and column.
_FIXED_WORK, _WORK_PER_ENTRY = 5.6e5, 150
# Further parts, known after presolve and an analysis: for each entry that is left, and for each unit of the
# predicted work of an iteration.
_WORK_PER_REDUCED_ENTRY, _WORK_PER_ITERATION = 70, 17
# Pivots may use the first share of it, which leaves room for the analysis and for the error of the fit. From
# the last basis of a `Solver` they mostly end soon, and may use the second.
_SHARE, _SHARE_IN_A_LOOP = 0.22, 0.7
# The steps between two looks at the limits and the cutoff. A callback sees every step.
_STEPS_BETWEEN_CHECKS = 16


class _Stop(Exception):
    """Pivoting ends with this status, or with None in favour of the interior method."""


def from_basis(lp: Minimisation, context: SolveContext) -> Answer | None:
    """The basis may be singular or infeasible. None if the interior method is to take over."""
    context.say("Starting from a basis, with the simplex method")
    warm = context.warm
    # An exception may leave the factors half made.
    known, warm.form = warm.form, None
    pivoting = _Resolving(lp, context, known)
    form, cause = pivoting.form, "the starting basis led nowhere"
    try:
        context.algebra.check_time()
        if known is None:
            assert warm.states is not None
            form.tableau.load(warm.states)
        answer = pivoting.clean_up()
        warm.form, warm.states = form, form.tableau.states
    except (OutOfTime, KeyboardInterrupt, _Stop) as stop:
        status = stop.args[0] if isinstance(stop, _Stop) else status_after(stop)
        if status is not None:
            if form.tableau.pivots:
                warm.states = form.tableau.states
            warm.form = form if isinstance(stop, _Stop) else None
            return audited(lp, *form.point(), context.tol).ending(status)
        answer, cause = None, f"{form.tableau.pivots} pivots from the basis had used up their allowance"
    finally:
        pivoting.close()
    lost = answer is not None and answer.status == Status.OPTIMAL and answer.is_lost_in_rounding(context.tol)
    if answer is not None and answer.confirmed and not lost:
        return finished(answer, context)
    warm.form = None
    context.warnings.append(f"{cause}, so the interior method began again without it")
    context.say(f"Going over to the interior method: {cause}")
    return None


class _Resolving(Pivoting):
    """Between steps it serves the callback, and looks at the cutoff and at the work done."""

    def __init__(self, lp: Minimisation, context: SolveContext, form: SimplexForm | None) -> None:
        super().__init__(lp, context, form=form)
        self._share = _SHARE_IN_A_LOOP if context.options.start is None else _SHARE
        watched = context.options.callback is not None or context.warm.most_pivots < math.inf
        self.form.tableau.steps_between_checks = 1 if watched else _STEPS_BETWEEN_CHECKS

    def between_steps(self) -> None:
        super().between_steps()
        lp, context, tableau = self._lp, self._context, self.form.tableau
        if context.options.callback is not None:
            answer = audited(lp, *self.form.point(), context.tol)
            if context.report_pivot(answer.x, answer.y, answer.audit):
                raise _Stop(Status.INTERRUPTED)
        if context.options.cutoff is not None:
            x, y = self.form.point()
            if context.is_cut_off(lp.objective(x)) and context.is_cut_off(dual_bound(lp, y)):
                raise _Stop(Status.CUTOFF)
        warm, entries = context.warm, _entries(lp)
        excess = tableau.lu.work / self._share - _FIXED_WORK - _WORK_PER_ENTRY * entries
        if excess > 0 and warm.interior_work is None:
            warm.interior_work = _interior_work(lp, context) / entries
        if excess > (warm.interior_work or 0) * entries or tableau.pivots >= warm.most_pivots:
            raise _Stop(None)


def _entries(lp: Minimisation) -> int:
    return lp.A.nnz + lp.A.rows + lp.A.columns


def _interior_work(lp: Minimisation, context: SolveContext) -> float:
    """What the iterations of a cold solve would cost, as presolve and an analysis predict it."""
    algebra = LinearAlgebra(threads=1, deadline=context.algebra.deadline, ctrl_c=context.algebra.ctrl_c)
    if context.options.presolve:
        reduction = presolve(folding.lp if (folding := fold(lp)) else lp, algebra.should_stop)
        if reduction.conflict or not reduction.lp.A.rows:
            return 0.0
        lp = reduction.lp
    try:
        iteration = choose_plan(Standardisation(lp).model.A, None, algebra).work
    except MemoryError:
        return np.inf
    return _WORK_PER_REDUCED_ENTRY * _entries(lp) + _WORK_PER_ITERATION * iteration
