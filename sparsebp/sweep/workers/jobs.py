"""What a sweep asks of a worker."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from sparsebp.sweep.solvers import Solver

# A worker's reply: fields of a `Record`.
Reply = dict[str, Any]
# In place of a solver's label: HiGHS with crossover, which gives the first reference for a file.
REFERENCE = "reference"
# The source of an exact answer.
PROVED = "proved in rational arithmetic"
# Untimed work gets so many time limits, and at least so many seconds: generous, as they only end a hang.
_UNTIMED_FACTOR, _UNTIMED_SECONDS = 5, 60.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    time_limit: float
    tol: float | None = None
    threads: int = 1
    repeat: int = 1
    # In bytes. None leaves it to the worker's machine.
    memory_limit: float | None = None
    # Whether each LP is judged against its proved answer.
    exact: bool = False

    @property
    def untimed_limit(self) -> float:
        """The seconds allowed for work that is not a timed solve: reading, checking, a reference."""
        return max(_UNTIMED_SECONDS, _UNTIMED_FACTOR * self.time_limit)


@dataclass(frozen=True)
class Expected:
    """An empty status or a NaN objective means that it is not known.

    `solver` is the label of the solver that gave the answer, and is empty for a stated or published one.
    """

    status: str = ""
    objective: float = math.nan
    source: str = ""
    solver: str = ""

    @property
    def is_complete(self) -> bool:
        return self.status not in ("", "optimal") or not math.isnan(self.objective)


@dataclass(frozen=True, kw_only=True)
class Job:
    """A `survey` finds a model's size and its entry in the catalogue. A `reference` asks HiGHS.

    A `proof` finds the exact answer of an LP.
    """

    task: Literal["survey", "proof", "reference", "run"]
    path: str
    sha256: str
    suffix: str
    settings: Settings
    solver: Solver | None = None
    expected: Expected
    # The status in expected.csv, which no solver can overrule.
    stated_status: str = ""
    # Rows and columns by our reader; None if it refuses the file.
    shape: tuple[int, int] | None = None
