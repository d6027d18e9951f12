"""What sifting of columns and of rows share: the predicted work, and the way out to the whole problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress

from sparsebp.linalg.state import Breakdown, LinearAlgebra
from sparsebp.methods.driver import Iterate
from sparsebp.methods.linear.primal_dual import PrimalDual
from sparsebp.reductions.standard.linear import StandardForm

# In the units of `cholesky/costs.pyx`, an iteration's work for each entry and each column, and its fixed
# work.
_ENTRY_WORK, _COLUMN_WORK, FIXED_WORK = 30, 100, 1e5
# Sifting needs sides in this ratio, and an iteration on the first working set must save this factor. Chosen
# by trial.
LONG_SIDE, SAVING = 15, 5
# It may take this many iterations in all.
MOST_ITERATIONS = 200


def vector_work(model: StandardForm) -> float:
    """That of an iteration, without its factor."""
    return _ENTRY_WORK * model.A.nnz + _COLUMN_WORK * model.A.columns


def may_sift(model: StandardForm) -> bool:
    return model.diagonal is None and model.start is None and vector_work(model) > SAVING**2 * FIXED_WORK


class Sifting(ABC):
    iteration_limit = 500
    patience = 100.0

    def __init__(
        self, model: StandardForm, algebra: LinearAlgebra, tol: float, say: Callable[[str], None]
    ) -> None:
        self.model, self._algebra, self._tol, self._say = model, algebra, tol, say
        self._points = self._iterates()

    def start(self) -> Iterate:
        return next(self._points)

    advance = start

    def _iterates(self) -> Iterator[Iterate]:
        with suppress(Breakdown):
            yield from self._sifted()
        self._say("Sifting does not pay here; solving the whole problem")
        whole = PrimalDual(self.model, self._algebra, self._tol)
        point = whole.start()
        while True:
            yield point
            point = whole.advance()

    @abstractmethod
    def _sifted(self) -> Iterator[Iterate]:
        """Points of the whole problem, for as long as sifting pays."""
