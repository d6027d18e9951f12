"""The basis files of HiGHS. Version 1 lists the statuses in the model's order, and version 2 with names."""

import re
from collections.abc import Callable

import numpy as np

from sparsebp.base.arrays import Indices
from sparsebp.base.errors import InputError
from sparsebp.formats.names import QUOTED
from sparsebp.model.basis import BASIC, LOWER, UPPER, ZERO

HEADING = re.compile(rb"\s*HiGHS(?:_basis_file)? v(\d+)\s")
# HiGHS's last status is nonbasic, at whichever bound there is.
_CODES = {"0": LOWER, "1": BASIC, "2": UPPER, "3": ZERO, "4": LOWER}
# Gives the place of a name among the columns, then the rows, or None.
Find = Callable[[str], int | None]


def highs_codes(text: bytes, shape: tuple[int, int], find_column: Find, find_row: Find) -> Indices:
    """The codes of the columns, then the rows. Raises InputError, with a line."""
    lines = [(k, line.strip()) for k, line in enumerate(text.decode().split("\n"), 1) if line.strip()]
    version = lines[0][1].rpartition("v")[2]
    if version not in ("1", "2"):
        raise InputError(f"HiGHS's basis files are read in versions 1 and 2, not {version[:QUOTED]}", line=1)
    if [line for _, line in lines[1:2]] != ["Valid"]:
        raise InputError("HiGHS had no valid basis when it wrote this file", line=2)
    rows, columns = shape
    codes, at = np.full(columns + rows, -1, np.int32), 2
    for kind, first, count, find in (("Columns", 0, columns, find_column), ("Rows", columns, rows, find_row)):
        number, heading = lines[min(at, len(lines) - 1)]
        if heading != f"# {kind} {count}":
            cause = f"the basis does not fit: expected '# {kind} {count}', but found {heading[:QUOTED]!r}"
            raise InputError(cause, line=number)
        body = lines[at + 1 : at + 1 + (count if version == "2" else min(count, 1))]
        at += 1 + len(body)
        if version == "1":
            entries = [(number, word) for number, line in body for word in line.split()]
        else:
            entries = [(number, line.rpartition(" ")[2]) for number, line in body]
        if len(entries) != count:
            raise InputError(f"{count} statuses must follow, not {len(entries)}", line=number)
        places: list[int | None] = list(range(first, first + count))
        if version == "2":
            named = [find(line.rpartition(" ")[0]) for _, line in body]
            # For a model without names HiGHS makes up c0, c1, … and r0, r1, …
            made_up = all(line.startswith(f"{kind[0].lower()}{k} ") for k, (_, line) in enumerate(body))
            places = places if made_up and None in named else named
        for place, (number, word) in zip(places, entries, strict=True):
            if place is None or codes[place] >= 0:
                raise InputError("the basis does not fit: this name is unknown or repeated", line=number)
            if word not in _CODES:
                raise InputError(f"a status is a digit from 0 to 4, not {word[:QUOTED]!r}", line=number)
            codes[place] = _CODES[word]
    return codes
