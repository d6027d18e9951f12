"""The command line: arguments and printing. Each subcommand is a module with `configure` and `run`."""

import io
import os
import sys
from collections.abc import Sequence

from sparsebp.cli.terminal import BAD_INPUT, BROKEN_PIPE, INTERRUPTED, tell
from sparsebp.model.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name from a user's file may lie outside the terminal's character set.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Imported here so that Ctrl-C while NumPy loads is caught too.
        from sparsebp.cli.parser import build_parser

        parsed = build_parser().parse_args(arguments)
        code = parsed.run(parsed)
        print(end="", flush=True)
        return code
    except InputError as error:
        tell(f"sparsebp: error: {error}")
        return BAD_INPUT
    except MemoryError:
        tell("sparsebp: error: out of memory")
        return 1
    except KeyboardInterrupt:
        tell("sparsebp: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
