"""From a path to a problem."""

from sparsebp.formats.mps import parse_mps
from sparsebp.formats.text import StrPath, load_text, path_name, replace_lookalikes
from sparsebp.model.errors import InputError
from sparsebp.model.problem import Problem


def read(path: StrPath) -> Problem:
    """Read a fixed or free MPS file, plain or compressed. The path `-` is standard input.

    Raises InputError, with the file, the line and the cause, for a file that is malformed or holds
    more than a linear program. Remarks on a usable file are in `Problem.warnings`.
    """
    name = path_name(path)
    try:
        return parse_mps(replace_lookalikes(load_text(path)))
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None
    except MemoryError:
        raise InputError("there is not enough memory to read this file", name) from None
