"""A factor in CHOLMOD whose calls are timed, and never overlap those of another solve."""

from time import perf_counter
from typing import Protocol

from sparsebp.base.arrays import Vector
from sparsebp.base.threads import TURN, in_turn
from sparsebp.linalg.cholesky.cholmod_cvxopt import Cvxopt
from sparsebp.linalg.cholesky.cholmod_scikit import ScikitSparse

# A factorization with fewer flops keeps to one BLAS thread, since waking more has a cost. Chosen by trial.
_THREADED_FLOPS = 2e8


class SolveState(Protocol):
    """The time in CHOLMOD and the thread count of the solve that owns a factor."""

    seconds: float

    def blas_threads(self) -> int: ...


class TimedFactor:
    def __init__(
        self, factor: ScikitSparse | Cvxopt, state: SolveState, supernodal: bool, flops: float
    ) -> None:
        self._factor, self._state, self.order = factor, state, factor.order
        self._supernodal, self._threaded = supernodal, supernodal and flops > _THREADED_FLOPS

    def factorize(self) -> bool:
        started = perf_counter()
        done = in_turn(self._state.blas_threads() if self._threaded else 1, self._factor.factorize)
        self._state.seconds += perf_counter() - started
        return done

    def positive_pivots(self) -> int:
        # The supernodal LLᵀ checks its own pivots; the simplicial LDLᵀ accepts any sign.
        return self.order.size if self._supernodal else self._factor.positive_pivots()

    def solve(self, rhs: Vector) -> Vector:
        started = perf_counter()
        with TURN:
            solution = self._factor.solve(rhs)
        self._state.seconds += perf_counter() - started
        return solution
