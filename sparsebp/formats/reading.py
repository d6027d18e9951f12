"""From a path to a problem."""

import re
from importlib import import_module
from pathlib import Path

from sparsebp.base.errors import InputError
from sparsebp.formats.characters import plain_blank, replace_characters, substitute
from sparsebp.formats.file_names import model_suffix
from sparsebp.formats.text import StrPath, as_text, load_bytes, path_name
from sparsebp.formats.tokens import long_numbers
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem

# The first line of a .nl file: g for text or b for binary, then AMPL's options.
_NL_START = re.compile(rb"[gb](\d+\s|[ \t]*[#\n])")
# An LP file may begin with a variable g1, but no number or comment can follow that.
_NOT_LP = re.compile(rb"[gb]\d*+\s++[\d#]")
_CBF_START = re.compile(rb"(?:\s++|#[^\n]*+)*+VER\s++[\d#]")
# What text captured from a terminal may hold. A name in fixed MPS may too, so they go only after a failure.
_COLOUR_CODE = re.compile(rb"\x1b\[[\d;]*+[mK]")


def read(path: StrPath) -> Problem | NonlinearProblem:
    """Read an MPS, QPS, LP, CBF or .nl file, plain or compressed.

    Args:
        path: The file. `-` is standard input.

    Returns:
        A `NonlinearProblem` for a .nl file, and otherwise a `Problem`. Remarks on the file are in its
            `warnings`.

    Raises:
        InputError: If the file is malformed, or holds what sparsebp cannot solve.
    """
    name = path_name(path)
    try:
        data = load_bytes(name)
        if not (data.startswith(b"b") and _NL_START.match(data)):
            data = as_text(data)
        try:
            return _parse(data, name)
        except InputError:
            if _NL_START.match(data) or not _COLOUR_CODE.search(data):
                raise
        return _parse(substitute(_COLOUR_CODE, lambda _: b"", data), name)
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this file", name) from None


def load_reader(path: Path) -> None:
    """Import what a file of this name is likely to need, for a caller that will time `read`."""
    readers = {".nl": ["nl.reader"], ".cbf": ["cbf.reader"]}
    for module in readers.get(model_suffix(path), ["lp.dialects", "mps.sections"]):
        import_module(f"sparsebp.formats.{module}")


def _parse(data: bytes, name: str) -> Problem | NonlinearProblem:
    """Each reader is imported only for its own files."""
    if _CBF_START.match(data):
        from sparsebp.formats.cbf.reader import parse_cbf

        return _noting_digits(parse_cbf(data), data)
    if not (data.startswith(b"b") and _NL_START.match(data)):
        if not _NOT_LP.match(data):
            from sparsebp.formats.lp.dialects import find_dialect, parse_dialect

            if dialect := find_dialect(data):
                return _noting_digits(parse_dialect(data, dialect), data)
        data = replace_characters(data, plain_blank)
    if not _NL_START.match(data):
        from sparsebp.formats.mps.sections import parse_mps

        return _noting_digits(parse_mps(data), data)
    from sparsebp.formats.nl.reader import parse_nl

    return parse_nl(data, name)


def _noting_digits(problem: Problem, text: bytes) -> Problem:
    """Only exact arithmetic minds lost digits, so the numbers are merely kept here."""
    problem._long_numbers = long_numbers(text)
    return problem
