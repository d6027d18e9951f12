"""Presolve: the order of the rules, and the way back to the original model.

Cheap rules run from queues until nothing changes, and costlier ones sweep the model in rounds. Each reduction
records its undo, so that an optimum of the reduced model gives one of the original, with its duals. Presolve
decides no status: apparent infeasibility or unboundedness only sets `conflict`. The rules are listed in
docs/explanation/presolve.md.
"""

from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.presolve.columns import absorb_slacks, bind_single_locks, reduce_columns
from sparsebp.reductions.presolve.dependence import drop_dependent_equations
from sparsebp.reductions.presolve.dominance import fix_dominated
from sparsebp.reductions.presolve.parallel import merge_parallel_columns, merge_parallel_rows
from sparsebp.reductions.presolve.propagation import propagate_bounds
from sparsebp.reductions.presolve.rows import reduce_rows
from sparsebp.reductions.presolve.substitution import (
    substitute_doubletons,
    substitute_free_columns,
    substitute_with_fill,
)
from sparsebp.reductions.presolve.workspace import Workspace

Rule = Callable[[Workspace], None]

# Each sweeps the model at most once a round. Split free columns merge before a substitution can hide them.
SWEEPS: tuple[Rule, ...] = (
    drop_dependent_equations,
    merge_parallel_columns,
    bind_single_locks,
    substitute_doubletons,
    substitute_free_columns,
    absorb_slacks,
    fix_dominated,
    merge_parallel_rows,
    propagate_bounds,
    substitute_with_fill,
)
# The others depend on a column's cost, and so leave alone the columns that Q touches.
_ROW_SWEEPS: tuple[Rule, ...] = (merge_parallel_rows, propagate_bounds)
# These find what they can in the model as written.
_ONCE: tuple[Rule, ...] = (drop_dependent_equations,)
# Late rounds remove little, and each sweep costs a pass over the model. These limits were chosen by trial.
MAX_ROUNDS = 20
# A sweep runs again once the reductions since its last start exceed this share of the remaining lines.
PROGRESS = 0.01
# The same for a sweep whose own reductions stayed below PROGRESS.
PROGRESS_AFTER_LITTLE = 0.1
# The length of a suspected Farkas ray: so large that the costs, which postsolve adds in, round away.
RAY_LENGTH = 1e20


class Reduction:
    """The reduced model `lp`, not to be solved if `conflict` is set, and how often each rule fired."""

    def __init__(self, original: Minimisation, work: Workspace) -> None:
        self._shape = original.A.rows, original.A.columns
        self._journal = work.journal
        self._rows, row_lower, row_upper = work.remaining(0)
        self._columns, lower, upper = work.remaining(1)
        self.conflict, self.counts = work.conflict, work.counts()
        self.edited = bool(work.journal) or work.remaining_lines < sum(self._shape)
        A = work.compress() if self.edited else original.A
        self.lp = Minimisation(work.costs(), A, row_lower, row_upper, lower, upper, work.offset, original.Q)
        self._Q, self._fixed = original.Q, work.fixed_quadratic_values()
        if self._Q is not None and A.columns < self._Q.columns:
            Q = self._Q.selected(work.remaining_columns(), rows_too=True)
            self.lp.Q = Q if Q.nnz else None
            if self._fixed is not None:
                gradient = self._Q.tdot(self._fixed)
                self.lp.c += gradient[self._columns]
                self.lp.offset += float(gradient @ self._fixed) / 2

    def carry(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """A point of the original model and its row duals, in the reduced one."""
        x, y = x.copy(), y.copy()
        self._journal.carry(x, y)
        return x[self._columns], y[self._rows]

    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """The primal values and row duals of the original model, from those of the reduced one."""
        if not self.edited:
            return x, y
        rows, columns = self._shape
        full_x, full_y, full_z = np.zeros(columns), np.zeros(rows), np.zeros(columns)
        full_x.put(self._columns, x)
        full_y.put(self._rows, y)
        if self._Q is not None and self._fixed is not None:
            full_z = self._Q.tdot(full_x + self._fixed)
        full_z.put(self._columns, self.lp.gradient(x) - self.lp.A.tdot(np.ascontiguousarray(y)))
        self._journal.undo(full_x, full_y, full_z)
        return full_x, full_y

    def suspect(self) -> Vector | None:
        """After a conflict: the original rows' multipliers that lead to the most violated row."""
        lp = self.lp
        A, rising = lp.A, lp.A.data > 0
        ends = lp.lower[A.entry_columns()], lp.upper[A.entry_columns()]
        least = np.bincount(A.indices, A.data * np.where(rising, *ends), A.rows)
        most = np.bincount(A.indices, A.data * np.where(~rising, *ends), A.rows)
        excess = np.maximum(least - lp.row_upper, lp.row_lower - most)
        if not (excess > 0).any():
            return None
        row, y = excess.argmax(), np.zeros(A.rows)
        y[row] = RAY_LENGTH if lp.row_lower[row] > most[row] else -RAY_LENGTH
        return self.restore(np.zeros(A.columns), y)[1]


def presolve(lp: Minimisation, should_stop: Callable[[], bool] = lambda: False) -> Reduction:
    """Reduce a copy of `lp`. Once `should_stop`, it ends with what it has."""
    work = Workspace(lp)
    _apply(work, _ROW_SWEEPS if work.all_quadratic() else SWEEPS, should_stop)
    return Reduction(lp, work)


def _apply(work: Workspace, sweeps: tuple[Rule, ...], should_stop: Callable[[], bool]) -> None:
    if not _empty_queues(work, should_stop):
        return
    due = dict.fromkeys(sweeps, 0.0)
    for _ in range(MAX_ROUNDS):
        for sweep in sweeps:
            if (before := work.reductions()) < due[sweep]:
                continue
            # Fill comes last, since it can block reductions that add none.
            if sweep is substitute_with_fill and before >= due[substitute_free_columns]:
                continue
            if work.conflict or should_stop():
                return
            sweep(work)
            work.queue_postponed()
            if not _empty_queues(work, should_stop):
                return
            lines = work.remaining_lines
            fruitful = work.reductions() - before > PROGRESS * lines
            share = PROGRESS if fruitful else PROGRESS_AFTER_LITTLE
            due[sweep] = np.inf if sweep in _ONCE else before + 1 + int(share * lines)
        if work.reductions() < min(due.values()):
            return


def _empty_queues(work: Workspace, should_stop: Callable[[], bool]) -> bool:
    """The cheap rules, on the rows and columns that changed, until none is left. False if told to stop."""
    while work.has_work():
        if should_stop():
            return False
        reduce_columns(work)
        reduce_rows(work)
    return True
