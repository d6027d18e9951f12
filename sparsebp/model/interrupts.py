"""Ctrl-C, put off until the work can stop without loss."""

# `signal` wraps this module in enumerations, at a cost of a tenth of a small solve.
import _signal as signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class CtrlC:
    """A handler of SIGINT that only counts, until its patience is used up."""

    def __init__(self) -> None:
        self.presses, self.patience = 0, 1

    def __call__(self, *_: object) -> None:
        self.presses += 1
        if self.presses > self.patience:
            raise KeyboardInterrupt


@contextmanager
def deferring_ctrl_c() -> Iterator[CtrlC]:
    """Let the work stop where it loses nothing. A handler of the caller's own stays in charge."""
    current = (
        signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None
    )
    if current is not signal.default_int_handler:
        yield current if isinstance(current, CtrlC) else CtrlC()
        return
    signal.signal(signal.SIGINT, handler := CtrlC())
    try:
        yield handler
    finally:
        signal.signal(signal.SIGINT, current)
