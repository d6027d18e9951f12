"""The sections of an MPS file, and the choice between its fixed and free layouts."""

import re
import unicodedata
from collections import defaultdict

import numpy as np

from sparsebp.base.errors import InputError
from sparsebp.formats.characters import names_with_signs, plain_text, respelled
from sparsebp.formats.mps.conventions import MpsFile, Quadratic, Records, build_problem
from sparsebp.formats.mps.scanner import RECORD, Scanner
from sparsebp.formats.names import QUOTED, SIGN_IN_NAME, USER_CUTS, summary
from sparsebp.model.problem import Problem

# CPLEX's sections of further rows. A count may follow the keyword.
_EXTRA_ROWS = ("LAZYCONS", "USERCUTS")
_SCANS = {
    "ROWS": Scanner.scan_rows,
    **dict.fromkeys(_EXTRA_ROWS, Scanner.scan_rows),
    "COLUMNS": Scanner.scan_columns,
    "RHS": Scanner.scan_row_values,
    "RANGES": Scanner.scan_row_values,
    "BOUNDS": Scanner.scan_bounds,
}
_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
_REFUSED = {
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "PWLNAM": "piecewise-linear constraints",
    "PWLCON": "piecewise-linear constraints",
}
# Headers that may have more words on their line.
_TITLED = frozenset(
    {"OBJSENSE", "OBJSENS", "OBJNAME", "REFROW", "QSECTION", "QCMATRIX", "CSECTION", *_EXTRA_ROWS}
)
KEYWORDS = frozenset({"NAME", "ENDATA", *_SCANS, *_QUADRATIC, *_REFUSED, *_TITLED})
_MAXIMIZES = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM"), True),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE", "MINIMUM"), False),
}
# How the start of a file in another format looks.
_OTHER_FORMATS = {
    rb"(?im)\A\s*\\|^\s{0,80}(subject to|such that|s\.t\.|st|(min|max)imi[sz]e)\b": (
        "this looks like the CPLEX LP format, but such a file must begin with Minimize or Maximize"
    ),
    rb"(?m)^NAME.*\n( +\d+){8}\n( +\d+){3}\n": (
        "this is Netlib's packed format; expand it with emps (https://netlib.org/lp/data/emps.c)"
    ),
    rb"(?im)^[^*\n]{0,200}\bROWS +N +\S+ .{0,60000}?\bCOLUMNS ": (
        "the line breaks of this MPS file were lost; each record needs a line of its own"
    ),
    rb"(?i)<!doctype html|<html": "this is a web page, not a model; download the raw file",
    rb"\Aversion https://git-lfs": "this is a Git LFS pointer, not a model; run `git lfs pull`",
}
# Only the start of a file is searched for another format or a comment on the sense, and only its last line of
# 80 columns for ENDATA, so that neither search grows with the file.
_HEAD_BYTES, _TAIL_BYTES = 2**16, 80
_CUT_OFF = "the file ends without ENDATA; it may be cut off"
# How our writer begins a file. It tells names apart by any character.
_WRITTEN_HERE = re.compile(rb"NAME[^\n]*\n(OBJSENSE\n MAX\n)?ROWS\n N objective(_\d+)?\n")


def parse_mps(text: bytes) -> Problem:
    """The problem in clean UTF-8 text."""
    file = _scan(text) if text.isascii() else _scan_typeset(text)
    if odd := names_with_signs(file.row_names + file.column_names) + _joined_fields(file):
        file.warnings.append(summary(SIGN_IN_NAME, [repr(name) for name in odd]))
    file.written_here = bool(_WRITTEN_HERE.match(text))
    return build_problem(file)


def _scan_typeset(text: bytes) -> MpsFile:
    """A name may hold any sign, so the text is made plain only if it cannot be meant as it stands."""
    try:
        file = _scan(text)
    except InputError:
        if (plain := _plain(text)) == text:
            raise
        return _scan(plain)
    twins = {} if _WRITTEN_HERE.match(text) else _twins(file.column_names) | _twins(file.set_names)
    if twins:
        file = _scan(_plain(text))
        places = [f"{known!r} and {name!r}" for name, known in twins.items()]
        file.warnings.append(summary("two spellings of a name are read as one", places))
    return file


def _plain(text: bytes) -> bytes:
    return unicodedata.normalize("NFC", plain_text(text).decode(errors="replace")).encode()


def _twins(names: list[str]) -> dict[str, str]:
    plain = _plain("\n".join(names).encode()).decode().split("\n")
    return respelled(names, dict(zip(names, map(str.strip, plain), strict=False)).__getitem__)


def _joined_fields(file: MpsFile) -> list[str]:
    """Fixed names may hold blanks, but a column `x cost 1` is more likely a record out of place."""
    spaced = [name for name in file.column_names if name.count(" ") > 1]
    rows = set(file.row_names) if spaced else set()
    return [name for name in spaced if name.split()[1] in rows]


def _scan(text: bytes) -> MpsFile:
    """The records, in the layout that fits.

    A file is fixed MPS if every record reads as such, and free MPS otherwise. If it is neither,
    the reading that came further knows the cause.
    """
    failures = []
    for fixed in (True, False):
        scanner = Scanner(text, KEYWORDS, _TITLED, fixed)
        try:
            file = _read_sections(scanner)
        except InputError as error:
            failures.append((scanner.line, not fixed, error.cause, error.line))
            continue
        _apply_sense_comment(file, text[:_HEAD_BYTES])
        return file
    _, _, cause, line = max(failures)
    if not scanner.rows.count and (other := _other_format(text)):
        raise InputError(other)
    if scanner.rows.count and line == text.count(b"\n") + 1 and b"ENDATA" not in text[-_TAIL_BYTES:].upper():
        cause = _CUT_OFF
    raise InputError(cause, line=line)


def _other_format(text: bytes) -> str | None:
    head = text[:_HEAD_BYTES]
    return next((cause for pattern, cause in _OTHER_FORMATS.items() if re.search(pattern, head)), None)


def _read_sections(scanner: Scanner) -> MpsFile:
    file = MpsFile()
    parts: dict[str, list[Records]] = defaultdict(list)
    while words := scanner.next_line():
        keyword = words[0].upper()
        if keyword == "ENDATA":
            break
        if keyword in _SCANS:
            line, extra = scanner.line, keyword in _EXTRA_ROWS
            rest = words[1].lstrip("0123456789 \t") if extra else words[1]
            if rest and rest[0] not in "*$":
                raise InputError(f"unexpected {rest[:QUOTED]!r} after {keyword}", line=line)
            records = _SCANS[keyword](scanner)
            parts["ROWS" if extra else keyword].append(records)
            if keyword == "USERCUTS" and records.size:
                file.warnings.append(f"{USER_CUTS} (line {line})")
        else:
            _read_header(scanner, file, *words)
    else:
        if not parts and not file.name:
            raise InputError("the file is empty, or holds only comments")
        raise InputError(_CUT_OFF, line=scanner.line)
    if "ROWS" not in parts:
        raise InputError("the file has no ROWS section", line=scanner.line)
    _check_trailer(scanner, file)
    file.sections = {name: _join(parts[name]) for name in ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")}
    file.row_names, file.column_names = scanner.rows.as_list(), scanner.columns.as_list()
    file.set_names = scanner.sets.as_list()
    return file


def _join(parts: list[Records]) -> Records:
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, RECORD), *parts])


def _read_header(scanner: Scanner, file: MpsFile, word: str, rest: str) -> None:
    keyword = word.upper()
    if keyword == "NAME":
        file.name = rest
    elif keyword in ("OBJSENSE", "OBJSENS"):
        sense = _argument(scanner, keyword, rest).split()[0]
        if sense.upper() not in _MAXIMIZES:
            raise InputError(f"OBJSENSE must be MAX or MIN, not {sense[:QUOTED]!r}", line=scanner.line)
        file.maximize = _MAXIMIZES[sense.upper()]
    elif keyword == "OBJNAME":
        file.objective_name = _argument(scanner, keyword, rest)
    elif keyword == "REFROW":
        # The row weights the members of special ordered sets, which are refused.
        _argument(scanner, keyword, rest)
    elif keyword in _QUADRATIC:
        row = rest if keyword in ("QSECTION", "QCMATRIX") else ""
        if keyword == "QCMATRIX" and not row and scanner.has_record():
            raise InputError("QCMATRIX must name its row", line=scanner.line - 1)
        line, records = scanner.line, scanner.scan_quadratic()
        file.quadratic += [Quadratic(keyword, row, line, records)] if records.size else []
    elif keyword == "CSECTION":
        _read_cone(scanner, file, rest)
    elif keyword in _REFUSED:
        _refuse_unless_empty(scanner, keyword)
    else:
        raise InputError(
            f"expected an MPS section, such as ROWS, but found {word[:QUOTED]!r}", line=scanner.line
        )


def _read_cone(scanner: Scanner, file: MpsFile, title: str) -> None:
    """MOSEK's section: a name, a parameter and a type, and then one member a line."""
    line, kind, members = scanner.line, (title.split() or [""])[-1].upper(), []
    while scanner.has_record():
        members.append((" ".join(scanner.next_line() or ()).strip(), scanner.line))
    if not members:
        return
    if kind not in ("QUAD", "RQUAD"):
        raise InputError(f"cones of the type {kind[:QUOTED]!r} are not supported", line=line)
    if kind == "RQUAD" and len(members) < 2:
        raise InputError("a cone of the type RQUAD needs two members", line=line)
    file.cones.append((kind == "RQUAD", members))


def _argument(scanner: Scanner, keyword: str, rest: str) -> str:
    """What follows the keyword, on its line or the next."""
    line = scanner.line
    value = rest or " ".join(scanner.next_line() or ()).strip()
    if not value or value.upper() in KEYWORDS:
        raise InputError(f"{keyword} has no value", line=line)
    return value


def _refuse_unless_empty(scanner: Scanner, keyword: str) -> None:
    line = scanner.line
    if scanner.has_record():
        raise InputError(f"{_REFUSED[keyword]} (section {keyword}) are not supported", line=line)


def _check_trailer(scanner: Scanner, file: MpsFile) -> None:
    """Some writers put the quadratic part after ENDATA, as a second model."""
    first = None
    while words := scanner.next_line():
        first = first or scanner.line
        if words[0].upper() in (*_QUADRATIC, "CSECTION"):
            cause = "quadratic objectives and cones must come before ENDATA; move the section"
            raise InputError(cause, line=scanner.line)
        if words[0].upper() in _REFUSED:
            _refuse_unless_empty(scanner, words[0].upper())
    if first:
        file.warnings.append(f"the text after ENDATA is ignored (from line {first})")


def _apply_sense_comment(file: MpsFile, head: bytes) -> None:
    """PuLP states the sense only in a comment."""
    if file.maximize is None and re.search(rb"(?im)^\*SENSE: *Max", head):
        file.maximize = True
        file.warnings.append("maximising, as the comment *SENSE:Maximize says; most other readers minimise")
