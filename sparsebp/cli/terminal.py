"""Exit codes, and writing to standard output and standard error. Control characters are spelled out."""

import os
import sys
from collections.abc import Iterable
from typing import TextIO

from sparsebp.base.errors import printable

OUT_OF_MEMORY = 1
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
    "cutoff": 5,
    "numerical_error": 6,
    "interrupted": INTERRUPTED,
}


class OutputLost(Exception):
    """Standard output cannot be written. `code` is the exit code."""

    def __init__(self, error: OSError) -> None:
        super().__init__(f"cannot write to standard output: {error.strerror}")
        self.code = BROKEN_PIPE if isinstance(error, BrokenPipeError) else BAD_INPUT


def show(text: str, end: str = "\n") -> None:
    try:
        print(printable(text), end=end, flush=True)
    except OSError as error:
        _abandon(sys.stdout)
        raise OutputLost(error) from None


def tell(line: str) -> None:
    """A log that cannot be written is dropped: it must not cost the answer."""
    # With standard error closed, print would fall back to standard output and spoil the answer.
    if sys.stderr is not None:
        try:
            print(printable(line), file=sys.stderr, flush=True)
        except OSError:
            _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Python would fail again on what is left in the buffer, when it flushes at exit."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")
