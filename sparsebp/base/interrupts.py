"""Ctrl-C and SIGTERM, put off until the work can stop without loss."""

# `signal` wraps this module in enumerations, at a cost of a tenth of a small solve.
import _signal as signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = signal.SIGINT, signal.SIGTERM


class CtrlC:
    """Counts signals, and raises only after more than `patience` presses. `name` is the latest signal's."""

    def __init__(self) -> None:
        self.presses, self.patience, self.name = 0, 1, "Ctrl-C"

    def __call__(self, number: int, _: object) -> None:
        if number == signal.SIGTERM:
            # Repeats count once: `timeout` signals the process, and then its whole group.
            self.presses, self.name = max(self.presses, 1), "SIGTERM"
            return
        self.presses, self.name = self.presses + 1, "Ctrl-C"
        if self.presses > self.patience:
            raise KeyboardInterrupt


class deferring_ctrl_c:
    """Put off each signal that would raise KeyboardInterrupt. A caller's own handler stays in charge."""

    def __enter__(self) -> CtrlC:
        handler, self._deferred = CtrlC(), []
        for number in _SIGNALS if _in_main_thread() else ():
            if isinstance(current := signal.getsignal(number), CtrlC):
                handler = current
            elif current is signal.default_int_handler:
                self._deferred.append(number)
        for number in self._deferred:
            signal.signal(number, handler)
        return handler

    def __exit__(self, *_: object) -> None:
        for number in self._deferred:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """For a command, which exits once it is interrupted. A library's caller might run on instead."""
    if not _in_main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _in_main_thread() -> bool:
    return threading.get_ident() == threading.main_thread().ident
