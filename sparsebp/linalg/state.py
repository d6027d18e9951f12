"""Per-solve state of the linear algebra: the CHOLMOD binding, thread count, deadline and counters."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

from sparsebp.base.interrupts import CtrlC
from sparsebp.base.sparse import Sparse
from sparsebp.base.threads import default_threads, limit_openmp
from sparsebp.linalg.cholesky.backends import Backend, backend, backend_can_wait
from sparsebp.linalg.cholesky.cholmod_scikit import ScikitSparse
from sparsebp.linalg.cholesky.elimination_tree import EliminationTree
from sparsebp.linalg.cholesky.factor import Factor
from sparsebp.linalg.cholesky.memory import claim_blas_buffers, memory_is_capped
from sparsebp.linalg.cholesky.timed import TimedFactor


class Breakdown(ArithmeticError):
    """The arithmetic cannot go on. The message says why."""


class OutOfTime(Exception):
    """The time limit has passed, or else would, as a message then says."""


def _first_backend() -> Backend | None:
    """Under a cap on memory, the binding's BLAS must load before the solve has used that up."""
    return None if backend_can_wait() and not memory_is_capped() else backend()


@dataclass
class LinearAlgebra:
    # None while scikit-sparse is installed but not yet loaded.
    backend: Backend | None = field(default_factory=_first_backend)
    # None asks for the default, which is looked up only when a large factor needs it.
    threads: int | None = None
    # The option of that name.
    factor: str = "auto"
    # The paper's methods leave a definite matrix to CHOLMOD, whole, and prefer the Gram matrix to other
    # systems.
    prefers_cholmod: bool = False
    log: Callable[[str], object] | None = None
    deadline: float = math.inf
    ctrl_c: CtrlC = field(default_factory=CtrlC)
    analyses: int = 0
    factorizations: int = 0
    # The seconds in CHOLMOD; the flops of all factorizations, and CHOLMOD's part of those.
    seconds: float = 0.0
    flops: float = 0.0
    cholmod_flops: float = 0.0
    superlu_flops: float = 0.0
    _explained: set[str] = field(default_factory=set)
    # A matrix listed here outlasts the solve, and its plan is kept with it; None until that is made.
    plans: dict[Sparse, Any] = field(default_factory=dict)
    # If it is `lasting`, the system of an NLP is kept too.
    lasting: bool = False
    system: Any = None

    def forget_analyses(self) -> None:
        self.plans, self.system = {}, None

    @property
    def backend_name(self) -> str:
        return (self.backend or ScikitSparse).name

    @property
    def settings(self) -> tuple[object, ...]:
        """What a plan depends on, beside the pattern."""
        return self.factor, self.prefers_cholmod, self.threads

    def blas_threads(self) -> int:
        return self.threads or default_threads()

    def threads_for(self, most: float) -> int:
        """The number of threads for a job that can keep at most so many busy."""
        return 1 if most < 2 else min(int(most), self.blas_threads())

    def should_stop(self) -> bool:
        return self.ctrl_c.presses > 0 or perf_counter() >= self.deadline

    def check_time(self) -> None:
        """Raise OutOfTime after the deadline, or KeyboardInterrupt after Ctrl-C."""
        if self.should_stop():
            raise KeyboardInterrupt if self.ctrl_c.presses else OutOfTime

    def analyse(self, lower: Sparse, supernodal: bool, ordered: bool, flops: float = 0.0) -> TimedFactor:
        """CHOLMOD's symbolic analysis of a lower triangle. Unless that is `ordered`, AMD orders it."""
        if self.backend is None:
            self.backend = backend()
            limit_openmp()
        if supernodal and memory_is_capped():
            claim_blas_buffers(self.backend, self.blas_threads())  # type: ignore[arg-type]
        started = perf_counter()
        factor = self.backend(lower, supernodal, ordered)
        self.seconds += perf_counter() - started
        return TimedFactor(factor, self, supernodal, flops)

    def mumps_ranks(self) -> int:
        """Load MUMPS, or raise InputError, and count the processes that it runs on."""
        from sparsebp.linalg.cholesky.mumps_ranks import ranks

        return ranks().communicator.size

    def analyse_in_mumps(self, lower: Sparse, tree: EliminationTree, positive: int | None) -> Factor:
        """A rank keeps to one thread unless told otherwise, since other ranks may share its cores."""
        from sparsebp.linalg.cholesky.mumps_factor import MumpsFactor, claim_mumps_blas_buffer, with_dense_end

        if capped := memory_is_capped():
            claim_mumps_blas_buffer()
        spread = positive == lower.rows and self.mumps_ranks() > 1
        order, block = with_dense_end(tree) if spread else (tree.order, 0)
        return MumpsFactor(lower, order, positive, 1 if capped else self.threads or 1, block=block)

    def explain(self, why: str) -> None:
        """Tell the log, once, why a matrix is not the Gram matrix, or not for CHOLMOD."""
        if self.log is not None and why not in self._explained:
            self._explained.add(why)
            self.log(f"Factor: {why}")

    def count_superlu(self, flops: float) -> None:
        self.explain("SuperLU takes a matrix that is not symmetric")
        self.factorizations += 1
        self.flops += flops
        self.superlu_flops += flops

    def reset_counters(self) -> None:
        self.analyses = self.factorizations = 0
        self.seconds = self.flops = self.cholmod_flops = self.superlu_flops = 0.0
        self._explained.clear()

    def who_factored(self) -> dict[str, Any]:
        """The `factor` of a result."""
        own = self.flops - self.cholmod_flops - self.superlu_flops
        codes = ["cholmod"] * bool(self.cholmod_flops > 0)
        codes += ["mumps" if self.factor == "mumps" else "sparsebp"] * bool(own > 0)
        code = "+".join(codes + ["superlu"] * bool(self.superlu_flops > 0)) or "none"
        factor = {"code": code, "cholmod_share": self.cholmod_flops / self.flops if self.flops else 0.0}
        return factor | {"ranks": self.mumps_ranks()} if self.factor == "mumps" else factor
