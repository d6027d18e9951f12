"""The files of a benchmark, and the answers expected of them."""

import csv
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from sparsebp.model.errors import InputError

_MODEL_SUFFIXES = (".mps", ".nl")
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
# The largest error of an answer that counts as right.
ACCEPTED_ERROR = 1e-6
# The statuses that claim something about the model.
VERDICTS = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Instance:
    """A model file. An empty status or a NaN objective means that it is not known."""

    path: Path
    status: str = ""
    objective: float = math.nan


def relative_error(objective: float, expected: float) -> float:
    return abs(objective - expected) / (1 + abs(expected))


def model_suffix(path: Path) -> str:
    """The suffix that names the format: `.mps` for `afiro.MPS.gz`."""
    return (path.with_suffix("") if path.suffix.lower() in _COMPRESSED_SUFFIXES else path).suffix.lower()


def find_instances(paths: Iterable[str]) -> list[Instance]:
    """The files named and the models in the folders named, with the answers of `expected.csv` beside them."""
    files = dict.fromkeys(file for path in paths for file in _model_files(Path(path)))
    tables = {folder: _read_expected(folder / "expected.csv") for folder in {file.parent for file in files}}
    return [Instance(file, *tables[file.parent].get(file.name, ("", math.nan))) for file in files]


def _model_files(path: Path) -> list[Path]:
    try:
        if path.is_file():
            return [path]
        files = sorted(file for file in path.iterdir() if model_suffix(file) in _MODEL_SUFFIXES)
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", str(path)) from None
    if not files:
        raise InputError(f"this folder holds no {' or '.join(_MODEL_SUFFIXES)} file", str(path))
    return files


def _read_expected(path: Path) -> dict[str, tuple[str, float]]:
    if not path.exists():
        return {}
    try:
        rows = csv.DictReader(path.read_text("utf-8-sig", "replace").splitlines(), restval="")
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", str(path)) from None
    try:
        return {row["file"]: (row["status"], float(row["objective"] or "nan")) for row in rows}
    except KeyError as error:
        raise InputError(f"the column {error} is missing", str(path), 1) from None
    except (ValueError, csv.Error) as error:
        raise InputError(str(error), str(path), rows.line_num) from None
