"""An LP in the form of the simplex methods, min cᵀx with [A, -I] x = 0, and the way back.

Unlike the standard form of the interior methods it keeps every column and gives every row a slack, so
its bases are those of the model. It is scaled by powers of two, until a typical bound and cost are near 1.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sparsebp.base.arrays import Indices, Vector
from sparsebp.model.editable import MatrixEdit
from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.scaling import equilibrate
from sparsebp.vertex.scaled import (
    basic_point,
    fill_in_scales,
    load_numbers,
    moved_variables,
    signed_states,
    with_logicals,
)
from sparsebp.vertex.tableau import Tableau

# On the scaled model, a basic value or a dual below this is likely the rounding error of a 0.
_NOISE = 1e-14


class SimplexForm:
    """A variable of the model is `units` times that of the tableau, and a reduced cost `prices` times its."""

    def __init__(
        self, lp: Minimisation, heed_limits: Callable[[], None], scales: Vector | None = None
    ) -> None:
        if scales is None:
            of_rows, of_columns, _ = equilibrate(lp.A)
            scales = np.concatenate((of_columns, 1 / of_rows))
        self.scales, self.columns, self._heed_limits = scales, lp.A.columns, heed_limits
        # The tableau reads the first three at each `solve`.
        self.cost, self.lower, self.upper, self.units, self.prices = np.empty((5, scales.size))
        self.reload(lp)
        self.tableau = Tableau(with_logicals(lp.A, scales), self.cost, self.lower, self.upper, heed_limits)

    def reload(self, lp: Minimisation) -> None:
        """Take the costs and bounds of an LP with the same matrix."""
        self.lp = lp
        load_numbers(self, lp)

    def edited(self, lp: Minimisation, edit: MatrixEdit, states: Indices) -> "SimplexForm":
        """The form after an edit of the matrix, with the basis `states` and the old scales and weights."""
        places, scales, same_basis = moved_variables(edit, lp.A.columns, self.scales, states)
        fill_in_scales(lp.A, scales)
        form = SimplexForm(lp, self._heed_limits, scales)
        form.tableau.take_over(self.tableau, places, same_basis)
        if same_basis:
            form.tableau.states[:] = states
        else:
            form.tableau.load(states)
        return form

    def point(self, noise: float = 0.0) -> tuple[Vector, Vector]:
        """The basic solution's x and row duals. Scaled values up to `noise` become exactly 0."""
        return basic_point(self, noise)

    def points(self) -> Iterator[tuple[Vector, Vector]]:
        """The basic solution with exact zeros, and then as it was computed, in case those were no noise."""
        return map(self.point, (_NOISE, 0.0))

    def states(self) -> Indices:
        return signed_states(self)
