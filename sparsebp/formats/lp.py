"""The CPLEX LP format. docs/formats.md states the same rules for users."""

import math
import re
from collections import defaultdict
from itertools import islice

import numpy as np
import scipy.sparse as sp

from sparsebp.formats.lp_remarks import doubts, join_ranges
from sparsebp.formats.lp_scanner import Scanner
from sparsebp.formats.names import relaxation_warning, unique
from sparsebp.model.arrays import INFINITE_BOUND
from sparsebp.model.errors import InputError
from sparsebp.model.problem import Problem

_SENSE = rb"(min|max)(imi[sz]e|imum)?"
LP_START = re.compile(rb"(?i)(?:\s|\\[^\n]*+)*+" + _SENSE + rb"(?![\w.])")


def _keywords(
    words: bytes, pattern: bytes = rb"\w+", unless: bytes = rb"[:<>=+-]"
) -> dict[bytes, re.Pattern[bytes]]:
    """What follows a keyword on its line may show that it is only a name."""
    compiled = re.compile(rb"(?i)(?>" + pattern + rb")(?![ \t]*+(" + unless + rb"|free\b))")
    return dict.fromkeys(words.split(), compiled)


_SENSES = _keywords(
    b"min minimize minimise minimum max maximize maximise maximum", rb"\w+([ \t]*:)?", rb"[<>=]"
)
_ROWS = _keywords(
    b"subject such st st. s.t.", rb"(subject[ \t]+to|such[ \t]+that|s\.?t\.?)([ \t]*:(?=\s*\n))?", rb"[:<>=]"
)
_LATER = {
    **_keywords(b"bound bounds", unless=rb"[:<>=+]"),
    **_keywords(b"general generals gen integer integers int binary binaries bin"),
    **_keywords(b"sos sos1 sos2 pwlobj genconstrs end"),
    **_keywords(b"semi semis", rb"semi-(continuous|integer)|\w+"),
    **_keywords(b"lazy user", rb"lazy[ \t]+constraints([ \t]+\d(?=[ \t]*\n))?|user[ \t]+cuts"),
    **_keywords(b"scenario", rb"\w+(?=[ \t]+\w+[ \t]*\n\s*(min|max|subject|bounds))"),
}
KEYWORDS = frozenset(
    word.decode() for word in (*_SENSES, *_ROWS, *_LATER, b"free", b"inf", b"infinity", b"nan")
)
_REFUSED = {
    **dict.fromkeys((b"semi", b"semis"), "semi-continuous columns"),
    **dict.fromkeys((b"sos", b"sos1", b"sos2"), "special ordered sets (SOS)"),
    b"genconstrs": "general constraints",
    b"pwlobj": "piecewise-linear objectives",
    b"user": "user cuts",
    b"scenario": "multiple scenarios",
}
_QUADRATIC = (b"[", b"^", b"*")
_OBJECTIVE = -1


def parse_lp(text: bytes) -> Problem:
    reader = _Reader(text)
    reader.read_objective()
    reader.read_sections()
    return reader.problem(text)


class _Reader:
    def __init__(self, text: bytes) -> None:
        self.scan = Scanner(text, _SENSES)
        self.labels: list[str] = []
        self.row_lines: list[int] = []
        self.row_sides: list[list[float]] = []
        self.sides: tuple[dict[int, float], dict[int, float]] = {}, {}
        self.integer: dict[int, bool] = {}  # True for a binary column
        self.remarks: dict[str, list[str]] = defaultdict(list)

    def _refuse(self, feature: str) -> InputError:
        return InputError(f"{feature} are not supported", line=self.scan.line)

    def _label(self) -> str:
        if self.scan.kind != "label":
            return ""
        label = self.scan.word.decode()
        self.scan.advance()
        return label

    def read_objective(self) -> None:
        scan = self.scan
        if scan.kind != "section":
            raise scan.error("Minimize or Maximize")
        self.maximize, scan.keywords = scan.word.startswith(b"max"), _ROWS | _LATER
        scan.advance()
        self._label()
        line = scan.line
        self.offset = scan.terms(_OBJECTIVE)[0]
        if [name.lower() for name in islice(scan.column_index, 3)] == [
            b"multi",
            b"objectives",
        ] and scan.kind == "label":
            raise InputError("multiple objectives are not supported", line=line)
        while scan.word == b"[":
            scan.bracket()
            if scan.kind != "sign":
                break
            self.offset += scan.terms(_OBJECTIVE)[0]
        if scan.word in _QUADRATIC:
            raise InputError("quadratic objectives need brackets, as in + [ 2 x ^ 2 ] / 2", line=scan.line)
        if not math.isfinite(self.offset):
            raise InputError("the objective constant is not finite", line=scan.previous_line)
        if scan.kind not in ("section", "end"):
            raise scan.error("+ or - before the next term, or Subject To")

    def read_sections(self) -> None:
        scan = self.scan
        scan.keywords, listing = _LATER, False
        while scan.kind == "section" and (section := scan.word) != b"end":
            if listing and scan.spelling in scan.column_index:
                cause = f"{scan.spelling.decode()!r} may be a column or a section here; rename the column"
                raise InputError(cause, line=scan.line)
            listing = section.startswith((b"gen", b"int", b"bin"))
            scan.advance()
            if (
                section == b"general"
                and scan.word.lower() == b"constraints"
                and scan.line == scan.previous_line
            ):
                raise self._refuse("general constraints")
            while scan.kind not in ("section", "end"):
                if section in _REFUSED:
                    raise self._refuse(_REFUSED[section])
                if section in _ROWS or section == b"lazy":
                    self._read_row()
                elif section.startswith(b"bound"):
                    self._read_bound()
                else:
                    column = scan.column()
                    self.integer[column] = section.startswith(b"bin") or self.integer.get(column, False)
        if scan.kind == "end":
            raise InputError("the file ends without End; it may be cut off", line=scan.line)
        scan.advance()
        if scan.kind != "end":
            raise scan.error("nothing after End")

    def _relation(self) -> int:
        """-1 for ≤, 0 for =, 1 for ≥."""
        scan = self.scan
        if scan.word in _QUADRATIC:
            raise self._refuse("quadratic constraints")
        if scan.kind != "relation":
            raise scan.error("<=, >= or =")
        relation = (b">" in scan.word) - (b"<" in scan.word)
        scan.advance()
        return relation

    def _sides(self, relation: int, value: float) -> dict[int, float]:
        """The bounds, 0 for the lower and 1 for the upper, that `... relation value` sets."""
        sides = {side: value for side, other in ((0, -1), (1, 1)) if relation != other}
        if not (sides.get(0, 0) < INFINITE_BOUND and sides.get(1, 0) > -INFINITE_BOUND):
            cause = "no value can satisfy this infinite bound (1e20 and beyond is infinite)"
            raise InputError(cause, line=self.scan.previous_line)
        return sides

    def _read_row(self) -> None:
        """`sum relation number`, `number relation sum`, or `number relation sum relation number`."""
        scan, row = self.scan, len(self.labels)
        self.row_lines.append(scan.line)
        self.labels.append(self._label())
        left, count = scan.terms(row)
        relation = self._relation()
        if count:
            sides = self._sides(relation, scan.number() - left)
        else:
            constant, count = scan.terms(row, right=True)
            sides = (
                self._sides(-relation, left - constant) if count else self._sides(relation, constant - left)
            )
            if count and scan.kind == "relation":
                if not relation or self._relation() != relation:
                    raise InputError(
                        "the two relations of a range must be both <= or both >=", line=scan.line
                    )
                sides |= self._sides(relation, scan.number() - constant)
        if scan.word in _QUADRATIC:
            raise self._refuse("quadratic constraints")
        if scan.word == b"->":
            raise self._refuse("indicator constraints")
        if scan.line == scan.previous_line and scan.kind not in ("label", "end"):
            raise scan.error("the end of the line after the right-hand side, which must be one number")
        self.row_sides.append([sides.get(0, -math.inf), sides.get(1, math.inf)])

    def _read_bound(self) -> None:
        scan, sides = self.scan, {}
        line = scan.line
        if scan.kind == "sign" or scan.at_number():
            value = scan.number()
            sides = self._sides(-self._relation(), value)
        name, column = scan.word.decode(), scan.column()
        if not sides and scan.word.lower() == b"free":
            sides = {0: -math.inf, 1: math.inf}
            scan.advance()
        elif not sides or scan.kind == "relation":
            second = self._sides(self._relation(), scan.number())
            if second.keys() & sides.keys():
                raise InputError("the two relations of a range must be both <= or both >=", line=line)
            sides |= second
        if any(column in self.sides[side] for side in sides):
            self.remarks["a column's bound is replaced by a later one"].append(f"{name!r} on line {line}")
        for side, value in sides.items():
            self.sides[side][column] = value

    def problem(self, text: bytes) -> Problem:
        scan = self.scan
        names = [name.decode() for name in scan.column_index]
        entries = np.array(scan.values), (np.array(scan.rows) + 1, np.array(scan.columns))
        matrix = sp.csr_array(entries, shape=(len(self.labels) + 1, len(names)))
        if matrix.nnz < len(scan.values):
            self._note_repeats(*entries[1], names)
        row_names = unique([label or f"r{k}" for k, label in enumerate(self.labels, 1)], self.labels)
        for label, name, line in zip(self.labels, row_names, self.row_lines, strict=True):
            if label and label != name:
                self.remarks["a repeated row name gets a suffix"].append(f"{label!r} on line {line}")
        A, sides = matrix[1:], np.array(self.row_sides).reshape(-1, 2)
        kept = join_ranges(text, A, sides, row_names)
        lower, upper, integer = self._column_bounds(names)
        self.remarks |= doubts(text, names, np.concatenate((scan.columns, scan.firsts, scan.seconds)))
        products = sp.csc_array((scan.products, (scan.firsts, scan.seconds)), shape=(len(names),) * 2)
        title = re.search(rb"(?i)\\ *Problem name *: *(.*)", text[:4096])
        return Problem(
            matrix[[0]].toarray()[0],
            A[kept],
            sides[kept, 0],
            sides[kept, 1],
            lower,
            upper,
            Q=products + products.T,
            offset=self.offset,
            maximize=self.maximize,
            name=title[1].decode(errors="ignore").strip() if title else "",
            row_names=[row_names[k] for k in kept],
            column_names=names,
            integer=integer,
            warnings=self._warnings(),
        )

    def _note_repeats(self, rows: np.ndarray, columns: np.ndarray, names: list[str]) -> None:
        firsts = np.unique(rows.astype(np.int64) * len(names) + columns, return_index=True)[1]
        for k in np.delete(np.arange(rows.size), firsts):
            place = f"the row on line {self.row_lines[rows[k] - 1]}" if rows[k] else "the objective"
            self.remarks["repeated coefficients are added up"].append(f"{names[columns[k]]!r} in {place}")

    def _column_bounds(self, names: list[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        lower, upper, integer = np.zeros(len(names)), np.full(len(names), np.inf), np.zeros(len(names), bool)
        for bounds, stated in zip((lower, upper), self.sides, strict=True):
            bounds[list(stated)] = list(stated.values())
        integer[list(self.integer)] = True
        binary = [column for column, is_binary in self.integer.items() if is_binary]
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        for column in (upper < 0).nonzero()[0]:
            if column not in self.sides[0]:
                self.remarks["a negative upper bound leaves the lower bound at 0"].append(repr(names[column]))
        return lower, upper, integer

    def _warnings(self) -> list[str]:
        warnings = [
            f"{remark} ({places[0]}{f', and {len(places) - 1} more' if places[1:] else ''})"
            for remark, places in self.remarks.items()
        ]
        return warnings + relaxation_warning(len(self.integer))
