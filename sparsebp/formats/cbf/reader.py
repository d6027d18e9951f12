"""A CBF file as a problem. docs/reference/formats.md states the rules."""

import re
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse as sp

from sparsebp.base.arrays import INFINITE_BOUND, Vector
from sparsebp.base.errors import InputError
from sparsebp.formats.names import QUOTED
from sparsebp.model.cones import Cone
from sparsebp.model.problem import Problem, relaxation_warning

_COMMENT, _WORD = re.compile(rb"#[^\n]*+"), re.compile(rb"\S+")
_LATEST_VERSION = 4
# Whether a linear domain has a lower and an upper bound. The other two are cones.
_DOMAINS = {"F": (False, False), "L+": (True, False), "L-": (False, True), "L=": (True, True)}
_OTHER_CONES = {
    "EXP": "exponential cones",
    "POW": "power cones",
    "SVEC": "semidefinite cones",
    "GMEAN": "geometric mean cones",
    "ONENORM": "1-norm cones",
    "INFNORM": "infinity-norm cones",
}
_REFUSED = {
    **dict.fromkeys(("PSDVAR", "PSDCON", "OBJFCOORD", "FCOORD", "HCOORD", "DCOORD"), "semidefinite cones"),
    **dict.fromkeys(("POWCONES", "POW*CONES"), "power cones"),
}
# A model may declare this many rows or columns, or this many for each byte of its file. Each takes memory.
_FREELY_DECLARED, _DECLARED_PER_BYTE = 10**5, 10


def parse_cbf(text: bytes) -> Problem:
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: bytes) -> None:
        self._text = _COMMENT.sub(b"", text)
        self._words, self._at = self._text.split(), 0
        self._most = min(_FREELY_DECLARED + _DECLARED_PER_BYTE * len(text), 2**31 - 1)
        self._sizes, self._warnings = {"VAR": 0, "CON": 0}, list[str]()

    def _error(self, cause: str, at: int | None = None) -> InputError:
        """At a word, which is by default the last one read."""
        place = min(self._at - 1 if at is None else at, len(self._words) - 1)
        word = next(islice(_WORD.finditer(self._text), place, None))
        return InputError(cause, line=self._text.count(b"\n", 0, word.start()) + 1)

    def _take(self, count: int) -> list[bytes]:
        self._at += count
        if self._at > len(self._words):
            raise self._error("the file ends within a section; it may be cut off")
        return self._words[self._at - count : self._at]

    def _word(self) -> str:
        return self._take(1)[0][:QUOTED].decode(errors="replace")

    def _count(self) -> int:
        if not ((word := self._word()).isascii() and word.isdigit()):
            raise self._error(f"expected a count, but found {word!r}")
        if int(word) > self._most:
            raise self._error(f"the count {word} is more than a file of this size can use")
        return int(word)

    def read(self) -> Problem:
        sections: dict[str, Any] = {}
        while self._at < len(self._words):
            if (keyword := self._word()) == "CHANGE":
                self._warnings.append("only the first instance is read, and not the changes after CHANGE")
                break
            if keyword in sections:
                raise self._error(f"there is a second section {keyword}")
            sections[keyword] = self._section(keyword)
        for keyword in ("OBJSENSE", "VAR"):
            if keyword not in sections:
                raise self._error(f"the file has no section {keyword}")
        return self._problem(sections)

    def _section(self, keyword: str) -> Any:
        if keyword == "VER":
            if not 1 <= (version := self._count()) <= _LATEST_VERSION:
                raise self._error(f"version {version} of CBF is not known")
            return version
        if keyword == "OBJSENSE":
            if (sense := self._word()).upper() not in ("MIN", "MAX"):
                raise self._error(f"OBJSENSE must be MIN or MAX, not {sense!r}")
            return sense.upper() == "MAX"
        if keyword in self._sizes:
            return self._domains(keyword)
        if keyword == "OBJBCOORD":
            return self._table(1, None)[0, 0]
        fields = {
            "INT": ("VAR",),
            "OBJACOORD": ("VAR", None),
            "BCOORD": ("CON", None),
            "ACOORD": ("CON", "VAR", None),
        }
        if keyword in fields:
            return self._table(self._count(), *fields[keyword])
        if keyword in _REFUSED:
            raise self._error(f"{_REFUSED[keyword]} (section {keyword}) are not supported")
        raise self._error(f"expected a CBF section, such as VAR, but found {keyword!r}")

    def _domains(self, keyword: str) -> list[tuple[str, int]]:
        self._sizes[keyword], header, domains = self._count(), self._at, []
        for _ in range(self._count()):
            if (name := self._word()) not in (*_DOMAINS, "Q", "QR"):
                other = next((kind for key, kind in _OTHER_CONES.items() if key in name), None)
                raise self._error(
                    f"{other} ({name}) are not supported" if other else f"{name!r} is no cone of CBF"
                )
            if (size := self._count()) < {"Q": 1, "QR": 2}.get(name, 0):
                raise self._error(f"a cone {name} cannot have the size {size}")
            domains.append((name, size))
        if (total := sum(size for _, size in domains)) != self._sizes[keyword]:
            raise self._error(
                f"{keyword} declares {self._sizes[keyword]}, but its cones hold {total}", header
            )
        return domains

    def _table(self, count: int, *fields: str | None) -> Vector:
        """Records whose fields are indices into VAR or CON, or None for a value."""
        first, words = self._at, self._take(count * len(fields))
        try:
            table = np.array(list(map(float, words))).reshape(count, len(fields))
        except ValueError:
            table = np.array(list(map(_number, words))).reshape(count, len(fields))
        limits = np.array([INFINITE_BOUND if field is None else self._sizes[field] for field in fields])
        is_value = np.array([field is None for field in fields])
        if not (good := (np.abs(table) < limits) & (is_value | (table == np.floor(np.abs(table))))).all():
            field, word = (
                fields[good.argmin() % len(fields)],
                words[good.argmin()][:QUOTED].decode(errors="replace"),
            )
            wanted = (
                "a number below 1e20"
                if field is None
                else f"an index below {self._sizes[field]}, the size of {field}"
            )
            raise self._error(f"expected {wanted}, but found {word!r}", first + int(good.argmin()))
        return table

    def _problem(self, sections: dict[str, Any]) -> Problem:
        rows, columns = self._sizes["CON"], self._sizes["VAR"]
        c, b = (
            _summed(sections.get(key, np.zeros((0, 2))), size)
            for key, size in (("OBJACOORD", columns), ("BCOORD", rows))
        )
        entries, integer = sections.get("ACOORD", np.zeros((0, 3))), np.zeros(columns, bool)
        A = sp.csc_array((entries[:, 2], tuple(entries[:, :2].T.astype(np.int32))), (rows, columns))
        if A.nnz < len(entries):
            self._warnings.append("repeated coefficients are added up")
        integer[sections.get("INT", np.zeros((0, 1)))[:, 0].astype(int)] = True
        return Problem(
            c,
            A,
            *_bounds(sections.get("CON", []), 0.0 - b),
            *_bounds(sections["VAR"], np.zeros(columns)),
            cones=_cones(sections["VAR"], None) + _cones(sections.get("CON", []), b.tolist()),
            offset=sections.get("OBJBCOORD", 0.0),
            maximize=sections["OBJSENSE"],
            integer=integer,
            warnings=self._warnings + relaxation_warning(int(integer.sum())),
        )


def _number(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def _summed(records: Vector, size: int) -> Vector:
    return np.bincount(records[:, 0].astype(int), records[:, 1], size).astype(float)


def _bounds(domains: list[tuple[str, int]], level: Vector) -> tuple[Vector, Vector]:
    sides = np.array([_DOMAINS.get(name, _DOMAINS["F"]) for name, _ in domains], bool).reshape(-1, 2)
    lower, upper = np.repeat(sides, np.array([size for _, size in domains], int), axis=0).T
    return np.where(lower, level, -np.inf), np.where(upper, level, np.inf)


def _cones(domains: list[tuple[str, int]], offset: list[float] | None) -> list[Cone]:
    cones, end = [], 0
    for name, size in domains:
        first, end = end, end + size
        if name not in _DOMAINS:
            shift = tuple(offset[first:end]) if offset and any(offset[first:end]) else None
            cones.append(Cone(range(first, end), name == "QR", offset is not None, shift))
    return cones
