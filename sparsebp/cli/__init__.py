"""The command line: arguments and printing. Each subcommand is a module with `configure` and `run`."""

import io
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise

from sparsebp.base.errors import InputError, is_out_of_memory
from sparsebp.base.interrupts import sigterm_as_ctrl_c
from sparsebp.cli.process import QuickExit, prepare
from sparsebp.cli.terminal import BAD_INPUT, INTERRUPTED, OUT_OF_MEMORY, OutputLost, tell
from sparsebp.linalg.cholesky.limits import FactorFailure, IndexLimit


def console() -> int:
    """`main` for a process that does nothing else, and exits afterwards."""
    words = sys.argv[1:]
    # Not for a sweep, whose peers would inherit the settings.
    if words[:1] != ["solve"] and not _follows_ampl(words):
        return main(words)
    leaving = QuickExit()
    leaving.code = _guarded(_run_prepared, words)
    return leaving.code


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    return _guarded(_run, list(sys.argv[1:] if arguments is None else arguments))


def _guarded(run: Callable[[list[str]], int], words: list[str]) -> int:
    """Turn each expected failure into one message and an exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name from a user's file may lie outside the terminal's character set.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with sigterm_as_ctrl_c():
            return run(words)
    except (IndexLimit, FactorFailure) as error:
        message, code = f"error: {error}", OUT_OF_MEMORY
    except InputError as error:
        message, code = f"error: {error}", BAD_INPUT
    except OutputLost as error:
        message, code = f"error: {error}", error.code
    except KeyboardInterrupt:
        message, code = "interrupted", INTERRUPTED
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        message, code = "error: out of memory; free some, or raise the limit (ulimit -v)", OUT_OF_MEMORY
    # Out here the traceback, and the arrays that it held, are gone.
    tell(f"sparsebp: {message}")
    return code


def _follows_ampl(words: list[str]) -> bool:
    """The flags of an AMPL solver come before its file, where none of our commands has a flag."""
    first = words[0] if words else ""
    return "-AMPL" in words or first in ("-=", "-s") or first.startswith("-o")


def _run_prepared(words: list[str]) -> int:
    prepare()
    return _run(words)


def _run(words: list[str]) -> int:
    if _follows_ampl(words):
        from sparsebp.cli import ampl

        return ampl.run(words)
    # Before the arguments are parsed, so that only rank 0 complains of them.
    if words[:1] == ["solve"] and ("--factor=mumps" in words or ("--factor", "mumps") in pairwise(words)):
        from sparsebp.cli.ranks import serve_unless_first

        if serve_unless_first():
            return 0
    # Imported here so that Ctrl-C while NumPy loads is caught too.
    from sparsebp.cli.parser import build_parser

    parsed = build_parser().parse_args(words)
    return parsed.run(parsed)
