"""The scaled standard form of an LP or a QP: a slack for each inequality [32], and no fixed columns.

Rows and columns are equilibrated, and then x and the costs are divided by their typical sizes. All factors
are powers of two, so scaling and its undo add no rounding error.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparsebp.base.arrays import Mask, Vector
from sparsebp.base.sparse import Sparse
from sparsebp.base.sums import quadratic, residuals
from sparsebp.base.vectors import all_below, dot, product
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.forming import multiply, scaled_curvature, with_slacks
from sparsebp.reductions.standard.scaling import equilibrate, equilibrate_curved, typical_size


@dataclass(slots=True)
class StandardForm:
    """Minimise cᵀx + offset subject to Ax = b and lower ≤ x ≤ upper, where lower < upper: problem [11].

    A QP adds ½xᵀQx, with Q = diag(`diagonal`) + H. `unit` times the objective is that of the user's
    minimisation. `start` holds the x and u of an earlier solution.
    """

    c: Vector
    A: Sparse
    b: Vector
    lower: Vector
    upper: Vector
    offset: float = 0.0
    unit: float = 1.0
    diagonal: Vector | None = None
    H: Sparse | None = None
    start: tuple[Vector, Vector] | None = None

    def evaluate(self, x: Vector) -> tuple[float, Vector]:
        """The objective and its gradient."""
        if self.diagonal is None:
            return dot(self.c, x) + self.offset, self.c
        value, gradient = quadratic(self.c, self.diagonal, self.H, x)
        return value + self.offset, gradient

    def curved(self, d: Vector) -> Vector:
        """d plus the diagonal of Q, which needs no kept column in the Gram system."""
        return d if self.diagonal is None else d + self.diagonal


class Standardisation:
    """`model` is the LP or QP in standard form, and `restore` takes its points back.

    A slack is the row's activity and carries the row's bounds. Nothing is shifted by a bound, so a huge
    one costs no digits.
    """

    def __init__(self, lp: Minimisation) -> None:
        self._sides = lp.lower, lp.upper
        self._fixed: Vector | None = None
        if not all_below(lp.lower, lp.upper):
            self._fixed = np.where(self.moving, 0.0, lp.lower)
            lp = _without_fixed(lp, self.moving, self._fixed)
        rows, columns, values = (
            equilibrate(lp.A) if lp.Q is None else equilibrate_curved(lp.A, _unit_curvature(lp))
        )
        self.slacks, c, self._A, b, lower, upper = with_slacks(lp, rows, columns, values)
        self.model = model = StandardForm(c, self._A, b, lower, upper)
        x_size, costs = typical_size(b, lower, upper), [c]
        if lp.Q is not None:
            model.diagonal, H = scaled_curvature(lp.Q, columns, x_size).padded(c.size).split()
            cost_size = typical_size(c, model.diagonal)
            model.H, costs = H if H.nnz else None, [c, model.diagonal, H.data]
        else:
            cost_size = typical_size(c)
        # Powers of two, so the reciprocals are exact.
        multiply(1 / x_size, b, lower, upper)
        multiply(1 / cost_size, *costs)
        multiply(x_size, columns)
        multiply(cost_size, rows)
        model.unit = x_size * cost_size
        model.offset = lp.offset / model.unit
        self._column_scale, self._row_scale = columns, rows

    @cached_property
    def moving(self) -> Mask:
        """The columns that are not fixed."""
        return np.less(*self._sides)

    def carry(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """The inverse of `restore`."""
        scaled = (x if self._fixed is None else x[self.moving]) / self._column_scale
        if self.slacks.size:
            scaled = np.concatenate((scaled, np.zeros(self.slacks.size)))
            scaled[self._column_scale.size :] = self._A.dot(scaled)[self.slacks]
        return scaled, y / self._row_scale

    def restore(self, x: Vector, u: Vector) -> tuple[Vector, Vector]:
        whole = moved = product(x, self._column_scale)
        if self._fixed is not None:
            whole = self._fixed.copy()
            whole[self.moving] = moved
        return whole, product(u, self._row_scale)


def _unit_curvature(lp: Minimisation) -> Sparse:
    """Q with entries near 1, so that the equilibration does not depend on the units of the objective."""
    assert lp.Q is not None
    return lp.Q.with_values(lp.Q.data / typical_size(lp.Q.data))


def _without_fixed(lp: Minimisation, moving: Mask, fixed: Vector) -> Minimisation:
    return Minimisation(
        lp.gradient(fixed)[moving],
        lp.A.selected(moving),
        *residuals(lp.A, fixed, lp.row_lower, lp.row_upper),
        lp.lower[moving],
        lp.upper[moving],
        lp.objective(fixed),
        None if lp.Q is None else lp.Q.selected(moving, rows_too=True),
    )
