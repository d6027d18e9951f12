"""Why an LP has no optimum, in the user's names: a small conflict, or the columns of a ray."""

from time import perf_counter

import numpy as np

from sparsebp.base.arrays import Vector
from sparsebp.base.lazy import sp
from sparsebp.checks.certificates import crossed_bound, farkas_multipliers
from sparsebp.linalg.state import OutOfTime
from sparsebp.model.options import Options
from sparsebp.model.problem import Minimisation, Problem, minimisation
from sparsebp.model.result import Culprit, Explanation, Status
from sparsebp.solving.answer import Answer
from sparsebp.solving.context import SolveContext
from sparsebp.solving.convex.pipeline import optimise

# Multipliers below these shares of the largest are dropped in turn, until the rest still conflict.
_NOISE_LEVELS = (1e-6, 1e-9, 1e-12)
# The search for few rows takes this many solves. A row weighs 1 / (its share of the largest multiplier +
# this).
_REWEIGHTINGS, _WEIGHT_FLOOR = 3, 0.1


def explain(problem: Problem, lp: Minimisation, answer: Answer, context: SolveContext) -> Explanation | None:
    """A Farkas ray in `answer` is replaced by that of the small conflict."""
    if answer.ray is None:
        return None
    if answer.status == Status.UNBOUNDED:
        ray = answer.ray
        moving = sorted(ray.nonzero()[0], key=lambda j: -abs(ray[j]))
        sides = ("lower", "upper")
        columns = (
            Culprit("column", problem.column_names[j], sides[int(ray[j] > 0)], float(ray[j])) for j in moving
        )
        return Explanation(tuple(columns), irreducible=False)
    if (crossed := crossed_bound(lp)) is not None:
        return Explanation(tuple(_culprit(problem, lp, crossed, sign) for sign in (1, -1)), irreducible=True)
    context.say("Looking for a small conflict, through auxiliary problems solved by primal-dual")
    conflict = _Conflict(lp, answer.ray, context)
    try:
        conflict.seek_fewer_rows()
        conflict.sparsify()
        irreducible = conflict.filter()
    except (OutOfTime, KeyboardInterrupt):
        irreducible = False
    answer.ray = conflict.y
    members = (
        _culprit(problem, lp, int(k), conflict.multipliers[k]) for k in conflict.multipliers.nonzero()[0]
    )
    return Explanation(tuple(members), irreducible)


def _culprit(problem: Problem, lp: Minimisation, k: int, sign: float) -> Culprit:
    side, column = "lower" if sign > 0 else "upper", k - lp.A.rows
    if column < 0:
        return Culprit("row", problem.row_names[k], side, float(getattr(lp, f"row_{side}")[k]))
    return Culprit("column", problem.column_names[column], side, float(getattr(lp, side)[column]))


class _Conflict:
    """A Farkas ray y. Its members are the bounds, of the rows and then the columns, that it uses."""

    def __init__(self, lp: Minimisation, y: Vector, context: SolveContext) -> None:
        self._lp, self._context = lp, context
        self._A = sp.csr_array(lp.A.as_scipy())
        self._take(y)

    def _take(self, y: Vector) -> None:
        self.y, self.multipliers = y, farkas_multipliers(self._lp, y)[0]

    def _solve(self, problem: Problem, crossover: str = "auto") -> Answer:
        algebra = self._context.algebra
        algebra.check_time()
        quiet = SolveContext(
            Options(time_limit=max(algebra.deadline - perf_counter(), 0.0), crossover=crossover)
        )
        quiet.algebra = algebra
        answer = optimise(minimisation(problem), quiet)
        if answer.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        return answer

    def _only(self, multipliers: Vector) -> Minimisation:
        """The LP with only the bounds that these multipliers use."""
        lower, upper = self._lp.sides()
        return self._lp.with_sides(
            np.where(multipliers > 0, lower, -np.inf), np.where(multipliers < 0, upper, np.inf)
        )

    def seek_fewer_rows(self) -> None:
        """Among all rays, seek one with few rows, by reweighted 1-norms (Candès, Wakin and Boyd, 2008).

        The duals of: minimise t with each row relaxed by t·w_i, are the ray with the least Σ w_i |y_i|.
        """
        lp, lengths = self._lp, abs(self._A).max(axis=1).toarray().ravel()
        weights = lengths = np.where(lengths > 0, lengths, 1.0)
        free = np.full(lengths.size, np.inf)
        sides = np.append(lp.row_lower, -free), np.append(free, lp.row_upper)
        bounds, costs = (np.append(lp.lower, 0), np.append(lp.upper, np.inf)), np.append(0 * lp.c, 1)
        for _ in range(_REWEIGHTINGS):
            A = sp.block_array([[self._A, weights[:, None]], [self._A, -weights[:, None]]])
            y = self._solve(Problem(costs, A, *sides, *bounds), "on").y.reshape(2, -1).sum(axis=0)
            if not (largest := np.abs(y * lengths).max(initial=0.0)) > 0:
                return
            y[np.abs(y * lengths) < _NOISE_LEVELS[-1] * largest] = 0
            if np.count_nonzero(y) < np.count_nonzero(self.y):
                self._try(farkas_multipliers(lp, y)[0])
            weights = lengths / (np.abs(y * lengths) / largest + _WEIGHT_FLOOR)

    def sparsify(self) -> None:
        """Move to a vertex of the set of rays, whose members are irreducible (Gleeson and Ryan, 1990).

        Each multiplier gets a factor t ≥ 0. Uneven costs make the optimum unique, and so a vertex.
        """
        m = self.multipliers
        members = m.nonzero()[0]
        shares = m[members] * np.where(m > 0, *self._lp.sides())[members]
        balance = sp.hstack([self._A.T, sp.eye_array(self._lp.A.columns)], format="csc")[:, members]
        matrix = sp.vstack([balance @ sp.diags_array(m[members]), shares[None, :] / shares.sum()])
        target = np.append(np.zeros(self._lp.A.columns), 1.0)
        costs = np.random.default_rng(0).uniform(1, 2, members.size)
        t = np.zeros(m.size)
        t[members] = self._solve(Problem(costs, matrix, target, target)).x
        for noise in _NOISE_LEVELS:
            if self._try(m * (t > noise * t.max())) == Status.INFEASIBLE:
                return

    def filter(self) -> bool:
        """Chinneck's deletion filter, on blocks of members. True if each one left was shown to be needed."""
        tested, proved, block = np.zeros(self.multipliers.size, bool), True, 1
        while (open_members := ((self.multipliers != 0) & ~tested).nonzero()[0]).size:
            rest = self.multipliers.copy()
            rest[open_members[:block]] = 0
            status = self._try(rest)
            if status != Status.INFEASIBLE and block == 1:
                tested[open_members[0]], proved = True, proved and status == Status.OPTIMAL
            block = 2 * block if status == Status.INFEASIBLE else max(block // 4, 1)
        return proved

    def _try(self, multipliers: Vector) -> Status:
        only = self._only(multipliers)
        rows = multipliers[: only.A.rows].nonzero()[0]
        A = self._A[rows]
        columns = np.unique(A.indices)
        bounds = only.row_lower[rows], only.row_upper[rows], only.lower[columns], only.upper[columns]
        answer = self._solve(Problem(np.zeros(columns.size), A[:, columns], *bounds))
        if answer.ray is not None:
            y = np.zeros(self.y.size)
            y[rows] = answer.ray
            self._take(y)
        return answer.status
