"""Exit codes, and messages on standard error."""

import sys
from collections.abc import Iterable

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141
EXIT_CODES = {
    "optimal": 0,
    "infeasible": 3,
    "locally_infeasible": 3,
    "unbounded": 4,
    "time_limit": 5,
    "iteration_limit": 5,
    "numerical_error": 6,
    "interrupted": INTERRUPTED,
}


def tell(line: str) -> None:
    # With standard error closed, print would fall back to standard output and spoil the answer.
    if sys.stderr is not None:
        print(line, file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")
