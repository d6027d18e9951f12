"""`primal-dual` on many scaled models at once, as the blocks of one.

The blocks share their step lengths and μ. One with no optimum shortens every step, and shows itself by an x
or u that grows; it is then left out, and the others begin again.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.sparse import Sparse
from sparsebp.checks.tolerances import feasibility_tolerance
from sparsebp.linalg.convexity import is_convex, is_semidefinite
from sparsebp.linalg.state import OutOfTime
from sparsebp.methods.driver import Iterate, drive
from sparsebp.methods.linear.primal_dual import PrimalDual
from sparsebp.methods.linear.residuals import objective_size
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.reductions.standard.linear import StandardForm, Standardisation
from sparsebp.solving.answer import Answer
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.postsolve import Postsolve

# A run has stalled after this many iterations that have not halved its error.
_IDLE = 6
# A new beginning costs a small share of solving each alone, so there may be this many.
_MOST_RUNS = 5
# Members that fail their audit get this many further iterations.
_LAST_STEPS = 3


def solve_stacked(lps: dict[int, Minimisation], context: SolveContext) -> dict[int, Answer]:
    """The confirmed optima that were found."""
    answers: dict[int, Answer] = {}
    with suppress(OutOfTime, KeyboardInterrupt):
        curvatures = [lp.Q for lp in lps.values() if lp.Q is not None]
        if curvatures and not is_semidefinite(_diagonal_blocks(curvatures), context.algebra):
            lps = {k: lp for k, lp in lps.items() if lp.Q is None or is_convex(lp, context.algebra)}
        members = {k: Postsolve(lp, None, Standardisation(lp), context) for k, lp in lps.items()}
        for _ in range(_MOST_RUNS):
            if not members:
                break
            run = _Run(members, answers, context)
            members = run.without_suspects()
    return answers


class _Run:
    def __init__(
        self, members: dict[int, Postsolve], answers: dict[int, Answer], context: SolveContext
    ) -> None:
        self._members, self._answers, self._tol = members, answers, context.tol
        models = [member.form.model for member in members.values()]
        self._model = _stacked(models)
        self._last: Iterate | None = None
        self._columns, self._rows = _ends([m.c for m in models]), _ends([m.b for m in models])
        self._of_column, self._of_row = (
            np.repeat(np.arange(len(models)), np.diff(ends)) for ends in (self._columns, self._rows)
        )
        self._offsets = np.array([model.offset for model in models])
        self._floors = np.array([objective_size(0.0, model.unit) for model in models])
        self._record, self._idle, self._audits = np.inf, 0, 0
        context.iterations = 0
        context.begin_method()
        drive(PrimalDual(self._model, context.algebra, self._tol / len(models)), self._judge, context.report)
        context.algebra.check_time()

    def _judge(self, point: Iterate) -> Status | None:
        self._last, self._idle = point, self._idle + 1
        if point.error < self._record / 2:
            self._record, self._idle = point.error, 0
        if point.gap <= self._tol and max(point.primal, point.dual) <= feasibility_tolerance(self._tol):
            self._audit(point)
        if self._audits > _LAST_STEPS or self._members.keys() <= self._answers.keys():
            return Status.OPTIMAL
        return Status.NUMERICAL_ERROR if self._idle >= _IDLE else None

    def _audit(self, point: Iterate) -> None:
        """The gap of the whole bounds that of each member, whose scaled gap must be small too."""
        terms = point.x * (self._model.c + self._model.evaluate(point.x)[1]) / 2
        sizes = self._floors + np.abs(self._offsets + np.bincount(self._of_column, terms, len(self._members)))
        close = point.gap * objective_size(point.objective, 1.0) <= self._tol * sizes
        self._audits += bool(close.any())
        columns, rows = self._columns, self._rows
        for place, (k, postsolve) in enumerate(self._members.items()):
            if close[place] and k not in self._answers:
                x, u = point.x[columns[place] : columns[place + 1]], point.u[rows[place] : rows[place + 1]]
                answer = postsolve(x, u)
                if answer.confirmed and answer.audit.is_optimal(self._tol):
                    self._answers[k] = answer

    def without_suspects(self) -> dict[int, Postsolve]:
        """The members to try again: none whose log size is nearer to the largest than to the median."""
        if self._last is None or self._audits:
            return {}
        sizes = np.ones(len(self._members))
        np.fmax.at(sizes, self._of_column, np.abs(self._last.x))
        np.fmax.at(sizes, self._of_row, np.abs(self._last.u))
        usual = sizes < np.sqrt(sizes.max() * np.median(sizes))
        return dict(member for member, keep in zip(self._members.items(), usual, strict=True) if keep)


def _ends(vectors: Sequence[Vector]) -> list[int]:
    return np.cumsum([0, *map(len, vectors)]).tolist()


def _stacked(models: list[StandardForm]) -> StandardForm:
    c, b, lower, upper = (
        np.concatenate([getattr(model, name) for model in models]) for name in ("c", "b", "lower", "upper")
    )
    whole = StandardForm(c, _diagonal_blocks([model.A for model in models]), b, lower, upper)
    if any(model.diagonal is not None for model in models):
        whole.diagonal = np.concatenate([0 * m.c if m.diagonal is None else m.diagonal for m in models])
    if any(model.H is not None for model in models):
        empty = Sparse(0, np.zeros(1, np.int32), np.zeros(0, np.int32), np.zeros(0))
        whole.H = _diagonal_blocks([model.H or empty.padded(model.c.size) for model in models])
    return whole


def _diagonal_blocks(blocks: list[Sparse]) -> Sparse:
    rows, columns, entries = np.array([(block.rows, block.columns, block.nnz) for block in blocks]).T
    ends = np.concatenate([block.indptr[1:] for block in blocks]) + np.repeat(
        entries.cumsum() - entries, columns
    )
    indices = np.concatenate([block.indices for block in blocks]) + np.repeat(rows.cumsum() - rows, entries)
    data = np.concatenate([block.data for block in blocks])
    return Sparse(int(rows.sum()), np.append(0, ends).astype(np.int32), indices.astype(np.int32), data)
