"""What a run of PIQP or Clarabel reports."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class PeerAnswer:
    """`seconds` counts the peer's set-up and solve, and not the making of its matrices."""

    status: str
    objective: float
    iterations: int
    seconds: float
    solver_tol: float
