"""What an LP file says beyond its grammar: comments with a meaning, and likely slips."""

from __future__ import annotations

import re

import numpy as np

from sparsebp.base.errors import printable
from sparsebp.base.lazy import sp
from sparsebp.formats.characters import names_with_signs
from sparsebp.formats.lp.formulas import formula_like
from sparsebp.formats.names import SIGN_IN_NAME

# The format has no ranged row that all readers know. The writer gives two rows, and this comment.
RANGE_COMMENT = "\\ sparsebp: one ranged row:"
# Nor has it a constant that all readers know. The writer gives a column fixed at 1, and this comment.
CONSTANT_COMMENT = "\\ sparsebp: the objective's constant:"
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S{1,40}) \*\\")


def constant_column(comments: bytes) -> str | None:
    """The name of the column that stands for the objective's constant."""
    match = re.search(re.escape(CONSTANT_COMMENT.encode()) + rb" (\S+)", comments)
    return match[1].decode() if match else None


def doubts(comments: bytes, names: list[str], uses: np.ndarray) -> dict[str, list[str]]:
    """Where the file may not mean what it says, by remark. `uses` counts the terms of each column."""
    found = {
        "a name looks like a part of a formula, but is read as one column": [
            repr(name) for name in formula_like(names)
        ],
        SIGN_IN_NAME: [repr(name) for name in names_with_signs(names)],
        "a column is in neither the objective nor a row": [
            repr(names[column]) for column in (uses == 0).nonzero()[0]
        ],
        "the objective constant in GLPK's comment is left out, as GLPK leaves it out": [
            printable(constant.decode(errors="replace")) for constant in _GLPK_CONSTANT.findall(comments)
        ],
    }
    return {remark: places for remark, places in found.items() if places}


def join_ranges(comments: bytes, A: sp.csc_array, sides: np.ndarray, names: list[str]) -> np.ndarray:
    """The rows that remain once each marked pair of identical rows is one ranged row again."""
    marked = re.findall(re.escape(RANGE_COMMENT.encode()) + rb" \S+ (\S+)", comments)
    if not marked:
        return np.arange(len(names))
    wanted = {name.decode(errors="replace") for name in marked}
    second = np.flatnonzero(np.fromiter(map(wanted.__contains__, names), bool)[1:]) + 1
    differing = (A[second] != A[second - 1]).indices
    second = second[(np.bincount(differing, minlength=second.size) == 0) & ~np.isin(second - 1, second)]
    sides[second - 1, 0] = np.maximum(sides[second - 1, 0], sides[second, 0])
    sides[second - 1, 1] = np.minimum(sides[second - 1, 1], sides[second, 1])
    return np.delete(np.arange(len(names)), second)
