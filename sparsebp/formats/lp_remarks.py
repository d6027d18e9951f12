"""What an LP file says beyond its grammar: comments with a meaning, and likely slips."""

import re

import numpy as np
import scipy.sparse as sp

# The format has no ranged row that all readers know. The writer gives two rows, and this comment.
RANGE_COMMENT = "\\ sparsebp: one ranged row:"
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S{1,40}) \*\\")
# The format allows these characters in names, so `2 (x + y)`, `x/2` and `x;` all name new columns.
_FORMULA_END = re.compile(r"([;,]|/[\d.]+)\Z")


def doubts(text: bytes, names: list[str], used: np.ndarray) -> dict[str, list[str]]:
    """Where the file may not mean what it says, by remark. `used` lists the columns of all terms."""
    found = {
        "a name looks like a part of a formula, but is read as one column": [
            repr(name) for name in names if name.count("(") != name.count(")") or _FORMULA_END.search(name)
        ],
        "a column is in neither the objective nor a row": [
            repr(names[column]) for column in (np.bincount(used, minlength=len(names)) == 0).nonzero()[0]
        ],
        "the objective constant in GLPK's comment is left out, as GLPK leaves it out": [
            constant.decode(errors="replace") for constant in _GLPK_CONSTANT.findall(text)
        ],
    }
    return {remark: places for remark, places in found.items() if places}


def join_ranges(text: bytes, A: sp.csr_array, sides: np.ndarray, names: list[str]) -> np.ndarray:
    """The rows that remain once each marked pair of identical rows is one ranged row again."""
    index = {name.encode(): k for k, name in enumerate(names)}
    marked = (
        index.get(name, 0) for name in re.findall(re.escape(RANGE_COMMENT.encode()) + rb" \S+ (\S+)", text)
    )
    second = np.setdiff1d(np.fromiter(marked, int), [0])
    second = second[(np.diff((A[second] != A[second - 1]).indptr) == 0) & ~np.isin(second - 1, second)]
    sides[second - 1, 0] = np.maximum(sides[second - 1, 0], sides[second, 0])
    sides[second - 1, 1] = np.minimum(sides[second - 1, 1], sides[second, 1])
    return np.delete(np.arange(len(names)), second)
