"""Exact changes of variables that separate nearly dependent columns, or nearly dependent rows.

In a fit against Unix time, or against two parts and their total, a column a_k is nearly Σ r_j a_j. But with
w_j = x_j + r_j x_k,

    Σ a_j x_j + a_k x_k = Σ a_j w_j + (a_k - Σ r_j a_j) x_k.

So w takes the place of x, and column k becomes the small difference, computed without loss of digits. Bounds
on x_j become new rows. Without this, the Gram matrix loses twice the digits in which the columns agree.
Likewise multiples of equations are subtracted from a nearly dependent row, which changes the dual variables.
An LU factorization finds k and r.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sparsebp.base.arrays import Mask, Vector, as_sparse
from sparsebp.base.lazy import sp
from sparsebp.base.sparse import Sparse
from sparsebp.base.sums import residuals
from sparsebp.checks.certificates import is_anchor
from sparsebp.model.problem import Minimisation
from sparsebp.model.result import Status
from sparsebp.reductions.standard.scaling import equilibrate
from sparsebp.solving.answer import Answer, audited
from sparsebp.solving.context import SolveContext
from sparsebp.solving.proofs.purify import farkas_ray, improving_ray
from sparsebp.vertex.lu import BasisLU

# A column is nearly dependent if the difference is below the first share of it. Below the second share, the
# difference is the rounding of the data, and the dependence was meant to be exact.
_NEAR, _ROUNDING = 1e-4, 1e-14
# Each column that is examined costs a product with the matrix. A model with more such columns is simply wide.
_MOST_EXAMINED = 200
# The differences may be nearly dependent in their turn: a polynomial takes one pass for each degree.
_MOST_PASSES = 4
_SPOILED = "rows or columns are so nearly dependent that rounding spoils the answer"


class Separation:
    """`lp` is the model in the new variables. Its first rows stand for those of the original."""

    def __init__(self, original: Minimisation, context: SolveContext) -> None:
        self._original, self._context = original, context
        self._units: Vector | float = 1.0
        # For each pass, the matrix of the r_j, with a column for each k.
        self._of_rows: list[Sparse] = []
        self._of_columns: list[Sparse] = []

    def exists(self) -> bool:
        return self.lp is not self._original

    def describe(self) -> str:
        return ", and with nearly dependent rows or columns replaced by their differences" * self.exists()

    @cached_property
    def lp(self) -> Minimisation:
        lp = self._original
        linear = np.ones(lp.c.size, bool) if lp.Q is None else ~lp.Q.longer_than(0)
        while len(self._of_columns) < _MOST_PASSES and (found := self._differences(lp.A, linear)):
            self._of_columns.append(R := found[0])
            lp = replace(lp, A=found[1], c=_less(lp.c, R.transpose()[0], lp.c))
        if self._of_columns:
            return self._in_like_units(self._with_bounds_as_rows(lp), linear)
        equations = lp.row_lower == lp.row_upper
        while len(self._of_rows) < _MOST_PASSES and (
            found := self._differences(lp.A.transpose()[0], equations)
        ):
            self._of_rows.append(R := found[0])
            level = np.where(equations, lp.row_lower, 0.0)
            lower, upper = (_less(side, R.transpose()[0], level) for side in (lp.row_lower, lp.row_upper))
            lp = replace(lp, A=found[1].transpose()[0], row_lower=lower, row_upper=upper)
        return lp

    def _differences(self, M: Sparse, eligible: Mask) -> tuple[Sparse, Sparse] | None:
        """R, and M (I - R), in which each nearly dependent column has become its difference."""
        long = eligible & M.longer_than(1)
        if np.count_nonzero(long) < 2:
            return None
        # Short columns, such as slacks, would hide the scale of the rows.
        rows, scales, values = equilibrate(part := M.selected(long))
        slacks, places = np.arange(M.rows, dtype=np.int32), long.nonzero()[0]
        scaled, heed_limits = part.with_values(values), self._context.algebra.check_time
        lu = BasisLU(scaled.with_singletons(slacks, np.full(M.rows, -1.0)), heed_limits)
        lu.factorize(np.arange(part.columns, dtype=np.int32), _NEAR)
        columns, is_column, changed = scaled.as_scipy(), lu.basis < part.columns, []
        for k in np.setdiff1d(np.arange(part.columns), lu.basis)[:_MOST_EXAMINED]:
            heed_limits()
            column, r = columns[:, [k]].toarray().ravel(), np.zeros(part.columns)
            solution = lu.solution(column)
            r[lu.basis[is_column]] = solution[is_column]
            # In a wide matrix most columns are exact combinations of others, which does no harm.
            if not np.abs(solution[~is_column]).max(initial=0) > _ROUNDING * np.abs(r).max():
                continue
            r[np.abs(r) < _NEAR * np.abs(r).max()] = 0
            difference = residuals(scaled, r, column, column)[0]
            if _ROUNDING * np.abs(r).max() < np.abs(difference).max() / np.abs(column).max() < _NEAR:
                ratios = np.zeros(M.columns)
                ratios[places] = r * scales / scales[k]
                changed.append(
                    (
                        places[k],
                        sp.csc_array(ratios[:, None]),
                        sp.csc_array((difference / rows / scales[k])[:, None]),
                    )
                )
        if not changed:
            return None
        targets, of_targets, differences = zip(*changed, strict=True)
        into = sp.eye_array(M.columns, format="csr")[list(targets)]
        others = M.with_values(M.data * ~np.isin(M.entry_columns(), targets)).as_scipy()
        R, separated = sp.hstack(of_targets) @ into, others + sp.hstack(differences) @ into
        return as_sparse("R", R, M.columns), as_sparse("A", separated, M.columns)

    def _with_bounds_as_rows(self, lp: Minimisation) -> Minimisation:
        size = lp.c.size
        to_x, moved = sp.eye_array(size, format="csr"), np.zeros(size, bool)
        for R in self._of_columns:
            to_x, moved[R.indices] = to_x - to_x @ R.as_scipy(), True
        bounded = (moved & (np.isfinite(lp.lower) | np.isfinite(lp.upper))).nonzero()[0]
        A = as_sparse("A", sp.vstack([lp.A.as_scipy(), to_x[bounded]], format="csc"), size)
        sides = np.append(lp.row_lower, lp.lower[bounded]), np.append(lp.row_upper, lp.upper[bounded])
        lower, upper = np.where(moved, -np.inf, lp.lower), np.where(moved, np.inf, lp.upper)
        return Minimisation(lp.c, A, *sides, lower, upper, lp.offset, lp.Q)

    def _in_like_units(self, lp: Minimisation, linear: Mask) -> Minimisation:
        """The differences are tiny beside the other columns. So each free one gets a largest entry near 1."""
        largest = abs(lp.A.as_scipy()[: self._original.A.rows]).max(axis=0).toarray().ravel()
        free = linear & np.isinf(lp.lower) & np.isinf(lp.upper) & (largest > 0)
        self._units = units = np.exp2(-np.round(np.log2(np.where(free, largest, 1.0))))
        return replace(lp, c=lp.c * units, A=lp.A.with_values(lp.A.data * units[lp.A.entry_columns()]))

    def restore(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        x, y = x * self._units, y[: self._original.A.rows]
        for R in reversed(self._of_columns):
            x = residuals(R, x, x, x)[0]
        for R in reversed(self._of_rows):
            y = residuals(R, y, y, y)[0]
        return x, y

    def restored(self, answer: Answer) -> Answer:
        """The answer in the original variables. Its status must hold there too."""
        if not self.exists():
            return answer
        lp, tol, algebra = self._original, self._context.tol, self._context.algebra
        restored = replace(audited(lp, *self.restore(answer.x, answer.y), tol), pivoted=answer.pivoted)
        if answer.ray is None:
            if answer.status == Status.OPTIMAL and not restored.audit.is_optimal(tol):
                return restored.ending(Status.NUMERICAL_ERROR, _SPOILED)
            restored.audit.adopt(answer.audit.objective)
            return replace(restored.ending(answer.status, answer.cause), confirmed=True)
        ray = None
        if answer.status == Status.INFEASIBLE:
            ray = farkas_ray(lp, self.restore(answer.x, answer.ray)[1], algebra)
        elif is_anchor(lp, restored.x, tol):
            ray = improving_ray(
                lp.without_curvature(), self.restore(answer.ray, answer.y)[0], algebra, least_gain=0.0
            )
        return (
            restored.ending(Status.NUMERICAL_ERROR, _SPOILED)
            if ray is None
            else restored.proving(answer.status, ray)
        )


def _less(values: Vector, M: Sparse, v: Vector) -> Vector:
    """values - M v, without loss of digits. What is left only by rounding becomes 0."""
    left = residuals(M, v, values, values)[0]
    return np.where(np.abs(left) < _ROUNDING / 10 * np.abs(values), 0.0, left)
