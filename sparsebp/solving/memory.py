"""What a `Solver` remembers of its last answer.

The point and the basis lie in the model's own tables of rows and columns, and so follow its edits.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from sparsebp.model.axis import STATE, VALUE
from sparsebp.model.editable import EditableNonlinear, EditableProblem, SettledProblem
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import Options
from sparsebp.model.result import Result, Status
from sparsebp.solving.answer import Warm
from sparsebp.solving.routes import Routes

if TYPE_CHECKING:
    from sparsebp.vertex.form import SimplexForm

# New rows and columns are scaled one by one, until the model has grown by this factor.
_RESCALED_AFTER = 2


class Memory:
    def __init__(self, model: EditableProblem | EditableNonlinear, stored: dict[str, Any]) -> None:
        self._model, self.has_point, self.has_basis = model, "point" in stored, "basis" in stored
        for key, field in (("point", VALUE), ("basis", STATE)):
            if key in stored:
                model.columns[field][:], model.rows[field][:] = stored[key]
        self._form: SimplexForm | None = None
        # The size of the model when its scales were last chosen as a whole.
        self._scaled_at = 0
        self._interior_work: float | None = None
        self._iterate: Any = None

    def stored(self) -> dict[str, Any]:
        kept = [("point", VALUE)] * self.has_point + [("basis", STATE)] * self.has_basis
        return {
            key: (self._model.columns[field].copy(), self._model.rows[field].copy()) for key, field in kept
        }

    def solved(
        self, problem: SettledProblem | NonlinearProblem, options: Options, own_start: bool, routes: Routes
    ) -> Result:
        columns, rows, warm = (
            self._model.columns,
            self._model.rows,
            Warm(iterate=self._iterate if own_start else None),
        )
        form, self._form = self._form, None
        if isinstance(problem, SettledProblem):
            assert isinstance(self._model, EditableProblem)
            edits, self._model.edits = self._model.edits, []
            if own_start and self.has_basis and problem.is_linear and options.crossover != "off":
                warm.states = np.concatenate((columns[STATE], rows[STATE]), dtype=np.int32, casting="unsafe")
                warm.most_pivots = np.inf if options.max_iterations is None else options.max_iterations
                if form is not None and not edits:
                    form.reload(problem.lp)
                    warm.form = form
                elif (
                    form is not None
                    and len(edits) == 1
                    and edits[0] is not None
                    and warm.states.size <= _RESCALED_AFTER * self._scaled_at
                ):
                    warm.form = form.edited(problem.lp, edits[0], warm.states)
            if warm.form is None:
                self._scaled_at = columns.size + rows.size
            else:
                warm.interior_work = self._interior_work
        if own_start and self.has_point and warm.states is None:
            warm.point = columns[VALUE].copy(), rows[VALUE].copy()
        result = routes.solve(problem, options, warm)
        if result.status == Status.OPTIMAL:
            columns[VALUE][:], rows[VALUE][:] = (
                result.x,
                -result.row_duals if problem.maximize else result.row_duals,
            )
            self.has_point, self.has_basis = True, result.basis is not None
        if warm.states is not None:
            columns[STATE][:], rows[STATE][:] = warm.states[: columns.size], warm.states[columns.size :]
        self._form, self._interior_work, self._iterate = warm.form, warm.interior_work, warm.iterate
        return result
