"""What all the systems of one solve share: the binding, the threads, the reasons to stop and the counters."""

import math
from dataclasses import dataclass, field
from time import perf_counter

from sparsebp.linalg.backends import Backend, Factor, backend
from sparsebp.linalg.memory import claim_blas_buffers, memory_is_capped
from sparsebp.linalg.threads import available_cores, in_turn
from sparsebp.model.arrays import Vector
from sparsebp.model.interrupts import CtrlC
from sparsebp.model.sparse import Sparse

# CHOLMOD calls no BLAS for a matrix with fewer rows.
_LEAST_BLAS_ROWS = 40


class Breakdown(ArithmeticError):
    """The arithmetic cannot go on. The message says why."""


class OutOfTime(Exception):
    """The time limit has passed."""


@dataclass
class Core:
    backend: Backend = field(default_factory=backend)
    threads: int = field(default_factory=available_cores)
    deadline: float = math.inf
    ctrl_c: CtrlC = field(default_factory=CtrlC)
    analyses: int = 0
    factorizations: int = 0
    seconds: float = 0.0

    def should_stop(self) -> bool:
        return bool(self.ctrl_c.presses) or perf_counter() >= self.deadline

    def check_time(self) -> None:
        """Heed the time limit, and Ctrl-C with it."""
        if self.should_stop():
            raise KeyboardInterrupt if self.ctrl_c.presses else OutOfTime

    def analyse(self, lower: Sparse, definite: bool, ordering: str = "amd") -> Factor:
        self.check_time()
        if definite and lower.rows >= _LEAST_BLAS_ROWS and memory_is_capped():
            claim_blas_buffers(self.backend, self.threads)  # type: ignore[arg-type]
        started = perf_counter()
        factor = self.backend(lower, definite, ordering)
        self.analyses += 1
        self.seconds += perf_counter() - started
        return factor

    def factorize(self, factor: Factor, threaded: bool) -> bool:
        self.check_time()
        started = perf_counter()
        done = in_turn(self.threads if threaded else 1, factor.factorize)
        self.factorizations += 1
        self.seconds += perf_counter() - started
        return done

    def solve(self, factor: Factor, rhs: Vector) -> Vector:
        started = perf_counter()
        solution = in_turn(1, factor.solve, rhs)
        self.seconds += perf_counter() - started
        return solution
