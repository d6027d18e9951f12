"""What all the systems of one solve share: the binding, the threads, the deadline and the counters."""

import math
from dataclasses import dataclass, field
from time import perf_counter

from sparsebp.linalg.backends import Backend, Factor, backend
from sparsebp.linalg.threads import available_cores
from sparsebp.model.sparse import Sparse


class Breakdown(ArithmeticError):
    """The arithmetic cannot go on. The message says why."""


class OutOfTime(Exception):
    """The time limit has passed."""


@dataclass
class Core:
    backend: Backend = field(default_factory=backend)
    threads: int = field(default_factory=available_cores)
    deadline: float = math.inf
    analyses: int = 0
    factorizations: int = 0
    seconds: float = 0.0

    def check_time(self) -> None:
        if perf_counter() >= self.deadline:
            raise OutOfTime

    def analyse(self, lower: Sparse, definite: bool, ordering: str = "amd") -> Factor:
        self.check_time()
        started = perf_counter()
        factor = self.backend(lower, definite, ordering)
        self.analyses += 1
        self.seconds += perf_counter() - started
        return factor
