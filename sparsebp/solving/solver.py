"""`sparsebp.Solver`: one model, edited and solved again and again."""

import threading
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from sparsebp.base.errors import InputError
from sparsebp.model.editable import EditableNonlinear, EditableProblem
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.options import METHODS, Options, parse_options
from sparsebp.model.problem import Problem
from sparsebp.model.result import Result, Status
from sparsebp.solving.memory import Memory
from sparsebp.solving.routes import Routes

Which = Sequence[int] | Sequence[str] | ArrayLike


class Solver:
    """A copy of a model that can be edited, and all that makes its next solve short.

    `which` is a sequence of indices or of names. A scalar stands for a vector, and None for no bound. A
    refused edit raises `InputError` and changes nothing. Of an NLP only the bounds can be edited, but its
    functions may change their values between solves.

    Args:
        problem: The model, which is copied.
        method: As for `solve`.
        **options: As for `solve`, except that presolve is off unless a basis is kept. What presolve leaves
            depends on the numbers, so with it every solve has an analysis of its own. A change of `factor` or
            `threads` also takes a new one.
    """

    def __init__(
        self, problem: Problem | NonlinearProblem, method: str | None = None, **options: Any
    ) -> None:
        if not isinstance(problem, Problem | NonlinearProblem):
            raise InputError(f"Solver takes a Problem or a NonlinearProblem, not a {type(problem).__name__}")
        parse_options(options := {"method": method, **options})
        self.__setstate__({"problem": problem, "options": options})

    def __getstate__(self) -> dict[str, Any]:
        """The factors and the analysis are left out, and a copy repeats them."""
        state = {"problem": self.problem, "options": dict(self._options), "edited": self._edited}
        return state | self._memory.stored()

    def __setstate__(self, state: dict[str, Any]) -> None:
        problem, self._options, self._edited = state["problem"], state["options"], state.get("edited", False)
        self._model = EditableProblem(problem) if isinstance(problem, Problem) else EditableNonlinear(problem)
        self._routes, self._memory = Routes(lasting=True), Memory(self._model, state)
        self._parsed: dict[bool, Options] = {}
        self._in_use = _InUse()

    @property
    def problem(self) -> Any:
        """A copy of the model as it now stands."""
        return self._model.copy()

    def add_rows(
        self,
        A: Any,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        """Append the rows lower ≤ Ax ≤ upper. A has the model's columns."""
        with self._in_use:
            self._matrices().add_rows(A, lower, upper, names)
            self._edited = True

    def add_columns(
        self,
        c: ArrayLike,
        A: Any = None,
        lower: ArrayLike | None = 0.0,
        upper: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        """Append columns with the costs c. A has the model's rows."""
        with self._in_use:
            self._matrices().add_columns(c, A, lower, upper, names)
            self._edited = True

    def delete_rows(self, which: Which) -> None:
        """The other rows keep their names and their order."""
        with self._in_use:
            self._matrices().delete(self._model.rows, which)
            self._edited = True

    def delete_columns(self, which: Which) -> None:
        """The other columns keep their names and their order."""
        with self._in_use:
            self._matrices().delete(self._model.columns, which)
            self._edited = True

    def set_costs(self, which: Which, values: ArrayLike) -> None:
        """Replace the costs of some columns."""
        with self._in_use:
            self._matrices().set_costs(which, values)
            self._edited = True

    def set_entries(self, rows: Which, columns: Which, values: ArrayLike) -> None:
        """Put `values[k]` in row `rows[k]` and column `columns[k]`. A zero removes the entry."""
        with self._in_use:
            self._matrices().set_entries(rows, columns, values)
            self._edited = True

    def set_bounds(self, which: Which, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        """Replace both bounds of some columns."""
        with self._in_use:
            self._model.set_bounds(self._model.columns, which, lower, upper)
            self._edited = True

    def set_row_bounds(self, which: Which, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        """Replace both bounds of some rows."""
        with self._in_use:
            self._model.set_bounds(self._model.rows, which, lower, upper)
            self._edited = True

    def update(self, **numbers: Any) -> None:
        """Replace any of c, A, Q, offset, row_lower, row_upper, lower and upper whole. The sizes must stay.

        An NLP takes the four bounds, and `x0` for its next cold solve.
        """
        with self._in_use:
            self._model.update(numbers)

    def _matrices(self) -> EditableProblem:
        if not isinstance(self._model, EditableProblem):
            raise InputError(
                "only the bounds of a NonlinearProblem can be edited; its functions may change their values"
            )
        return self._model

    def solve(self, **options: Any) -> Result:
        """Solve from the last answer, or cold with `start=None`. The options hold for this solve only."""
        with self._in_use:
            model = self._model
            problem = model.settle() if isinstance(model, EditableProblem) else model.copy()
            chosen = self._chosen(options, isinstance(problem, Problem) and problem.is_linear)
            own_start = "start" not in options and chosen.start is None
            result = self._memory.solved(problem, chosen, own_start, self._routes)
            if result.status == Status.OPTIMAL and self._options.pop("start", None) is not None:
                self._parsed.clear()
            return result

    def _chosen(self, options: dict[str, Any], is_lp: bool) -> Options:
        """An LP that is edited keeps a basis, unless the user chose a method or ruled out crossover."""
        may_pivot = is_lp and (self._edited or self._memory.has_basis)
        if not options and may_pivot in self._parsed:
            return self._parsed[may_pivot]
        keywords = self._options | options
        chosen = parse_options(keywords)
        if may_pivot and chosen.crossover == "auto" and chosen.method == METHODS[0]:
            chosen.crossover = "on"
        if keywords.get("presolve") is None:
            chosen.presolve = chosen.crossover == "on" or not isinstance(self._model, EditableProblem)
        if not options:
            self._parsed[may_pivot] = chosen
        return chosen


class _InUse:
    """An edit from a callback, or from another thread, would change the arrays under a running kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        if not self._lock.acquire(blocking=False):
            raise InputError("this Solver is in use; edit it or solve it again once its solve has returned")

    def __exit__(self, *_: object) -> None:
        self._lock.release()
