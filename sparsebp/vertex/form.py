"""An LP in the form of the simplex methods, min cᵀx with [A, -I] x = 0, and the way back.

Unlike the standard form of the interior methods it keeps every column and gives every row a slack, so
its bases are those of the model. It is scaled by powers of two, until a typical bound and cost are near 1.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.model.basis import LOWER, UPPER
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.scaling import equilibrate, typical_size
from sparsebp.vertex.tableau import Tableau

# On the scaled model, a basic value or a dual below this is likely the rounding error of a 0.
_NOISE = 1e-14


class SimplexForm:
    """A variable of the model is `units` times that of the tableau, and a reduced cost `prices` times its."""

    def __init__(self, lp: Minimisation, heed_limits: Callable[[], None]) -> None:
        self.lp, rows, self.columns = lp, lp.A.rows, lp.A.columns
        row_scales, column_scales, values = equilibrate(lp.A)
        matrix = lp.A.with_values(values).with_singletons(
            np.arange(rows, dtype=np.int32), np.full(rows, -1.0)
        )
        self.bounds = np.concatenate((lp.lower, lp.row_lower)), np.concatenate((lp.upper, lp.row_upper))
        scales = np.concatenate((column_scales, 1 / row_scales))
        self.units = scales * typical_size(self.bounds[0] / scales, self.bounds[1] / scales)
        self.prices = typical_size(lp.c * column_scales) / scales
        # The tableau reads these arrays at each `solve`.
        self.cost = np.concatenate((lp.c, np.zeros(rows))) / self.prices
        self.lower, self.upper = self.bounds[0] / self.units, self.bounds[1] / self.units
        self.tableau = Tableau(matrix, self.cost, self.lower, self.upper, heed_limits)

    def point(self, noise: float = 0.0) -> tuple[Vector, Vector]:
        """The basic solution's x and row duals. Scaled values up to `noise` become exactly 0."""
        tableau, n = self.tableau, self.columns
        x, y, states = tableau.values[:n], tableau.reduced_costs[n:], tableau.states[:n]
        x = np.where(np.abs(x) > noise, x * self.units[:n], 0.0)
        np.copyto(x, self.lp.lower, where=states == LOWER)
        np.copyto(x, self.lp.upper, where=states == UPPER)
        return x, np.where(np.abs(y) > noise, y * self.prices[n:], 0.0)

    def points(self) -> Iterator[tuple[Vector, Vector]]:
        """The basic solution with exact zeros, and then as it was computed, in case those were no noise."""
        return map(self.point, (_NOISE, 0.0))

    def states(self) -> Indices:
        """The basis. A fixed nonbasic variable is at the bound that the sign of its reduced cost picks."""
        states, z = self.tableau.states, self.tableau.reduced_costs
        fixed = (self.bounds[0] == self.bounds[1]) & ((states == LOWER) | (states == UPPER))
        return np.where(fixed, np.where(z < 0, UPPER, LOWER), states).astype(np.int32)
