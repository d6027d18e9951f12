"""The one exception for bad input, and text from a file made safe to print."""

import errno
import re

# What a terminal obeys rather than shows: controls but tab and newline, and marks that reorder text.
_CONTROLS = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """The text with each control character spelled out, as in `\\x1b`."""
    return _CONTROLS.sub(lambda control: control[0].encode("unicode_escape").decode(), text)


def is_out_of_memory(error: Exception) -> bool:
    """The loader, the system and scikit-sparse each have their own way to say so."""
    if isinstance(error, ImportError):
        return "failed to map segment" in str(error) or "allocate memory" in str(error)
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return isinstance(error, MemoryError) or type(error).__name__ == "CholmodOutOfMemoryError"


class InputError(ValueError):
    """A file, model or option that cannot be used.

    Attributes:
        cause: What is wrong.
        path: The file, if there is one.
        line: The line of that file, if there is one.
    """

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line) if part is not None)
        return printable(f"{place}: {self.cause}" if place else self.cause)
