"""Basis files in the MPS format. docs/reference/output.md defines them.

A file lists how a basis differs from the one in which every row is basic and every column is at its lower
bound. `XU` and `XL` make a column basic and a row nonbasic, and `UL` and `LL` put a column at a bound.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from sparsebp.base.arrays import Indices, Mask, Vector, as_bounds
from sparsebp.base.errors import InputError
from sparsebp.formats.characters import plain_blank, replace_characters
from sparsebp.formats.file_names import model_suffix
from sparsebp.formats.highs_basis import HEADING, highs_codes
from sparsebp.formats.mps.writer import mps_names
from sparsebp.formats.names import QUOTED
from sparsebp.formats.output import compressed_for, write_atomically
from sparsebp.formats.text import StrPath, path_name
from sparsebp.model.basis import BASIC, LOWER, UPPER, ZERO, Basis, basis_of, codes_of
from sparsebp.model.nonlinear import NonlinearProblem
from sparsebp.model.problem import Problem

# The status of the row in a pair, and of the one variable on any other line.
_PAIRS, _SINGLES = {"XU": UPPER, "XL": LOWER}, {"UL": UPPER, "LL": LOWER, "BS": BASIC}
# Gurobi's manual long spelled it with two Ds.
_ENDINGS = ("ENDATA", "ENDDATA")
_COMMENT_STARTS = ("*", "#", "$")
_FIRST_WORD = re.compile(rb"(?:\s++|[*#$].*+)*+(?:NAME|X[UL]|[UL]L|BS)\s", re.IGNORECASE)
# In the fixed layout the names are in columns 5-12 and 15-22, and may hold blanks.
_FIXED_LINE = re.compile(r" \S\S (\S.{0,7})(?:  (.{0,8})(?: .*)?)?")
_FIXED_WIDTH = 8
_FIXED_NAME = re.compile(r"[!-~](?:[ -~]{0,6}[!-~])?")
# Gurobi turns a ranged row into an equation, and names the new slack column so.
_GUROBI_SLACK = "MPS_Rg"
# Clp skips a line with one name. This is what Clp itself adds, and other readers ignore it.
_NO_ROW = "_dummy_"


def write_basis(path: StrPath, problem: Problem | NonlinearProblem, basis: Basis) -> tuple[str, ...]:
    """Returns warnings, on names that had to change."""
    given = problem.column_names, problem.row_names
    codes = codes_of(basis, (len(given[1]), len(given[0]))).tolist()
    keep = _can_be_written([*given[0], *given[1]])
    columns, rows = given if keep else map(mps_names, given)
    nonbasic_rows = (row for row in zip(rows, codes[len(columns) :], strict=True) if row[1] != BASIC)
    title = " ".join("".join(c if c.isprintable() else " " for c in problem.name).split())
    lines = [f"NAME          {title or 'unnamed'}"]
    for column, code in zip(columns, codes, strict=False):
        if code == BASIC:
            row, side = next(nonbasic_rows)
            lines.append(f" {'XU' if side == UPPER else 'XL'} {column:<{_FIXED_WIDTH}}  {row}")
        elif code == UPPER:
            lines.append(f" UL {column:<{_FIXED_WIDTH}}  {_NO_ROW}")
    write_atomically(path, compressed_for(path_name(path), "\n".join((*lines, "ENDATA\n")).encode()))
    return () if keep else ("in the basis file, names that MPS cannot hold were changed as by convert",)


def _can_be_written(names: list[str]) -> bool:
    """Free fields hold any name without blanks, and fixed fields any short one."""
    return all(
        name and name.isprintable() and " " not in name and "\u2212" not in name for name in names
    ) or all(map(_FIXED_NAME.fullmatch, names))


def is_basis(text: bytes, name: str) -> bool:
    """Whether to read this as a basis and not as JSON. The name only decides how garbage is refused."""
    if _FIRST_WORD.match(text) or HEADING.match(text):
        return True
    return model_suffix(Path(name)) == ".bas" and not re.match(rb"\s*\{", text)


def parse_basis(text: bytes, name: str, problem: Problem | NonlinearProblem) -> Basis:
    """The basis of `problem` in the text of the file `name`."""
    reader, number = _Reader(problem), None
    try:
        if HEADING.match(text):
            return reader.basis_from_highs(text)
        for number, line in enumerate(replace_characters(text, plain_blank).decode().split("\n"), 1):
            words = line.split()
            if words and words[0].upper() in _ENDINGS:
                return reader.basis()
            if words and not words[0].startswith(_COMMENT_STARTS) and words[0].upper() != "NAME":
                reader.take(line, words, number)
    except InputError as error:
        raise InputError(error.cause, name, error.line or number) from None
    if not text.strip():
        raise InputError("the basis file is empty", name)
    raise InputError("the basis has no ENDATA; is the file cut off?", name, text.rstrip().count(b"\n") + 1)


class _Names:
    """The model's columns or rows, also as other programs respell them if that leaves no doubt."""

    def __init__(self, names: Sequence[str], first: int) -> None:
        self._names, self._first = list(names), first
        self._exact = {name: k for k, name in enumerate(names, first)}
        self._respelled: dict[str, int] | None = None
        self.most_words = max((name.count(" ") for name in names), default=0) + 1

    def find(self, name: str) -> int | None:
        if (k := self._exact.get(name)) is not None:
            return k
        if self._respelled is None:
            self._respelled = self._other_spellings()
        return self._respelled.get(name, self._respelled.get(name.casefold()))

    def _other_spellings(self) -> dict[str, int]:
        """In any case, with single blanks or with none as Clp has them, and as `convert` writes them."""
        spellings = {
            (blank.join(name.casefold().split()), k)
            for k, name in enumerate(self._names, self._first)
            for blank in ("", " ")
        }
        owners = Counter(spelling for spelling, _ in spellings)
        converted = {name: k for k, name in enumerate(mps_names(self._names), self._first)}
        return {spelling: k for spelling, k in spellings if owners[spelling] == 1} | converted

    def leading(self, words: list[str]) -> Iterator[tuple[int, list[str]]]:
        """Each name that the words start with, longest first, and the words after it."""
        for count in range(min(len(words), self.most_words), 0, -1):
            if (k := self.find(" ".join(words[:count]))) is not None:
                yield k, words[count:]


class _Reader:
    """Variables are numbered as in `codes_of`: the columns, then the rows."""

    def __init__(self, problem: Problem | NonlinearProblem) -> None:
        self._names = [*problem.column_names, *problem.row_names]
        self._n = n = len(problem.column_names)
        self._columns, self._rows = _Names(problem.column_names, 0), _Names(problem.row_names, n)
        self._has_lower = _finite(problem.lower, n, problem.row_lower, len(self._names) - n, -np.inf)
        self._has_upper = _finite(problem.upper, n, problem.row_upper, len(self._names) - n, np.inf)
        self._codes: Indices = np.full(len(self._names), BASIC, np.int32)
        self._codes[:n] = LOWER
        self._lines: dict[int, int] = {}
        # Those that changed sides without a partner, and rows whose slack column in Gurobi is basic.
        self._unpaired: list[int] = []
        self._slack_rows: list[int] = []

    def take(self, line: str, words: list[str], number: int) -> None:
        indicator, fields = words[0].upper(), words[1:]
        if indicator not in _PAIRS and indicator not in _SINGLES:
            hint = "; this is a model, not a basis" if indicator in ("ROWS", "OBJSENSE") else ""
            raise InputError(
                f"a line of an MPS basis starts with XU, XL, UL or LL, not {_quoted(words)}{hint}"
            )
        if len(fields) < 1 + (indicator in _PAIRS):
            raise InputError(f"{indicator} needs a column{' and a row' if indicator in _PAIRS else ''}")
        fixed = (
            [field.strip() for field in match.groups("")] if (match := _FIXED_LINE.fullmatch(line)) else []
        )
        # Only a name with a blank needs the fixed layout.
        has_blank = " " in "".join(fixed) and max(self._columns.most_words, self._rows.most_words) > 1
        readings = [fixed, fields] if has_blank else [fields]
        if indicator in _PAIRS:
            self._take_pair(readings, _PAIRS[indicator], number)
        else:
            self._take_single(readings, _SINGLES[indicator], number)

    def _take_pair(self, readings: list[list[str]], side: int, number: int) -> None:
        unknown = None
        for fields in readings:
            for column, rest in self._columns.leading(fields):
                for row, _ in self._rows.leading(rest):
                    self._set(column, BASIC, number)
                    self._set(row, side, number)
                    return
                unknown = unknown or (rest and _misfit("row", rest))
        fields = readings[-1]
        if (owner := self._row_of_slack(fields[0])) is None or (other := self._rows.find(fields[1])) is None:
            raise unknown or _misfit("column", readings[0])
        self._slack_rows.append(owner)
        self._set(other, side, number)

    def _take_single(self, readings: list[list[str]], code: int, number: int) -> None:
        for names in (self._columns, self._rows):
            for k, _ in (found for fields in readings for found in names.leading(fields)):
                if (code == BASIC) == (k < self._n):
                    self._unpaired.append(k)
                self._set(k, code, number)
                return
        if self._row_of_slack(readings[-1][0]) is None:
            raise _misfit("column", readings[0])

    def _row_of_slack(self, name: str) -> int | None:
        return self._rows.find(name.removeprefix(_GUROBI_SLACK)) if name.startswith(_GUROBI_SLACK) else None

    def _set(self, k: int, code: int, number: int) -> None:
        if k in self._lines:
            raise InputError(f"{self._describe(k)} already has a status, from line {self._lines[k]}")
        self._codes[k], self._lines[k] = code, number

    def _describe(self, k: int) -> str:
        return f"the {'column' if k < self._n else 'row'} {self._names[k]!r}"

    def basis_from_highs(self, text: bytes) -> Basis:
        shape = self._codes.size - self._n, self._n
        self._codes = highs_codes(text, shape, self._columns.find, self._rows.find)
        return self.basis()

    def basis(self) -> Basis:
        codes, has_lower, has_upper = self._codes, self._has_lower, self._has_upper
        rows = codes.size - self._n
        codes[self._slack_rows] = BASIC
        if np.count_nonzero(codes == BASIC) > rows:
            # Clp writes BS for a free column that is not basic.
            free = [k for k in self._unpaired if not (has_lower[k] or has_upper[k])]
            codes[free] = ZERO
            self._unpaired = [k for k in self._unpaired if codes[k] != ZERO]
        if (count := np.count_nonzero(codes == BASIC)) != rows:
            cause = f"the basis does not fit: {count} columns and rows are basic, but {rows} must be"
            for k in self._unpaired:
                if (codes[k] == BASIC) == (count > rows):
                    raise InputError(f"{cause}; {self._describe(k)} has no partner", line=self._lines[k])
            raise InputError(cause)
        # With one bound there is no choice. CPLEX and Gurobi write XL for a tight row of either sense.
        only_side = np.where(has_lower, LOWER, np.where(has_upper, UPPER, ZERO))
        return basis_of(np.where((codes == BASIC) | (has_lower & has_upper), codes, only_side), self._n)


def _finite(of_columns: Vector, columns: int, of_rows: Vector, rows: int, none: float) -> Mask:
    bounds = as_bounds("a bound", of_columns, columns, none), as_bounds("a bound", of_rows, rows, none)
    return np.isfinite(np.concatenate(bounds))


def _quoted(words: list[str]) -> str:
    return repr(words[0][:QUOTED])


def _misfit(kind: str, words: list[str]) -> InputError:
    return InputError(f"the basis does not fit: the model has no {kind} {_quoted(words)}")
